"""The speaker's stays in the voice's states, beside the means that the voice has for them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hmmtts.adaptation.statistics import Occupancies
from hmmtts.alignment.forced import AlignedRecording
from hmmtts.arrays import Floats, Ints
from hmmtts.dsp.features import SPECTRUM
from hmmtts.hsmm.generation import generate_trajectory
from hmmtts.voice.model import DURATIONS, VoiceModel
from hmmtts.voice.states import look_up_states


class Visits(NamedTuple):
    """A row for each stay in a state, or for each phone if the model is the durations'."""

    leaves: Ints
    weights: Floats  # from 0 to 1
    residuals: Floats  # (visits, width): the frames' mean less the state's; 0 if there is none
    hidden: Floats  # (phones, units) of the model's network, for as many rows as it describes


def best_path(part: Occupancies) -> Occupancies:
    """Give each frame's whole weight to its likeliest state, so that a row is a frame, in order."""
    order = np.lexsort((-part.weights, part.frames))
    frames, firsts = np.unique(part.frames[order], return_index=True)
    leaves = {name: x[order[firsts]] for name, x in part.leaves.items()}
    if part.visits is None:
        opens = (np.diff(frames, prepend=-2) != 1) | (np.diff(leaves[SPECTRUM], prepend=-1) != 0)
        visits = np.cumsum(opens) - 1
    else:
        visits = part.visits[order[firsts]]
    weights = np.bincount(part.frames, part.weights)[frames].astype(np.float32)
    return replace(part, frames=frames, weights=weights, leaves=leaves, visits=visits)


def visited_states(voice: VoiceModel, path: Occupancies) -> dict[str, tuple[Ints, Floats]]:
    """Return each model's leaves and means, by `path.visits`. With no text, only the spectrum's."""
    assert path.visits is not None
    if path.answers is None:
        leaves = path.leaves[SPECTRUM][np.unique(path.visits, return_index=True)[1]]
        return {SPECTRUM: (leaves, voice.spectrum.means[leaves])}
    states = look_up_states(voice, path.answers)
    models = states.streams | {DURATIONS: states.durations}
    return {name: (x.leaves, x.means.reshape(len(x.leaves), -1)) for name, x in models.items()}


def path_trajectory(voice: VoiceModel, path: Occupancies, count: int | None = None) -> Floats:
    """Return the spectrum that the voice generates for the first frames of the path."""
    assert path.visits is not None
    stream, (leaves, means) = voice.spectrum, visited_states(voice, path)[SPECTRUM]
    visits, lengths = np.unique(path.visits[:count], return_counts=True)
    variances = stream.variances[leaves[visits]]
    return generate_trajectory(means[visits], variances, lengths, stream.windows, quick=True)


def find_visits(
    voice: VoiceModel, recordings: Sequence[AlignedRecording], paths: Sequence[Occupancies]
) -> dict[str, Visits]:
    """Return them for each of the voice's models that the recordings show."""
    found: dict[str, list[Visits]] = {}
    pairs = sorted(zip(recordings, paths, strict=True), key=lambda x: x[1].answers is None)
    for aligned, path in pairs:  # those that the networks describe come first
        tracks, hidden = voice.observe(aligned.features), dict[str, Floats]()
        if (answers := path.answers) is not None:
            for network in voice.corrections:
                hidden |= dict.fromkeys(network.heads, network.hidden(answers))
        for name, (leaves, means) in visited_states(voice, path).items():
            if name == DURATIONS and path.durations is not None:
                own: tuple[Floats, Floats] = np.ones(len(leaves)), path.durations - means
            elif name in tracks:
                own = _mean_residuals(path, tracks[name], means)
            else:
                continue
            found.setdefault(name, []).append(Visits(leaves, *own, hidden.get(name, np.zeros(0))))
    return {
        name: Visits._make(
            np.concatenate([x for x in column if len(x)] or column)
            for column in zip(*parts, strict=True)
        )
        for name, parts in found.items()
    }


def _mean_residuals(path: Occupancies, track: Floats, means: Floats) -> tuple[Floats, Floats]:
    assert path.visits is not None
    gaps = track[path.frames] - means[path.visits]
    weights = path.weights[:, None] * np.isfinite(gaps)
    counts, sums = (
        sum_by(path.visits, x, len(means)) for x in (weights, weights * np.nan_to_num(gaps))
    )
    frames = np.bincount(path.visits, minlength=len(means))
    return counts[:, 0] / np.maximum(frames, 1), (sums / np.maximum(counts, 1e-12)).astype("f")


def sum_by(groups: Ints, values: Floats, count: int) -> Floats:
    """Return the sum of the rows in each group, (count, width)."""
    return np.column_stack([np.bincount(groups, column, count) for column in values.T])
