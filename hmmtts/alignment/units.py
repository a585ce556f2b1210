"""An inventory of units, from recordings and the states that align with them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hmmtts.alignment.trellis import SCORED_COEFFICIENTS
from hmmtts.analysis.pitch.marks import mark_periods
from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.audio.vorbis import encode_vorbis
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.dsp.frames import fill_gaps
from hmmtts.files.stored import StoredBytes
from hmmtts.voice.model import VoiceModel
from hmmtts.voice.states import States, look_up_states
from hmmtts.voice.units import (
    DURATION_STEP,
    LF0,
    LONGEST_INTERVAL,
    MARK_STEPS,
    PREDICTED_CEPSTRA,
    UnitInventory,
    position_codes,
)

PRUNE = 0.05  # the share of each phone's examples, the worst aligned, that is never chosen
QUALITY = 0.9  # of the Vorbis coding
_RIDGE = 0.05  # of each column's variance, added to the covariance that tells phones apart


class AlignedTake(NamedTuple):
    """One aligned recording."""

    samples: Floats  # (frames * period,)
    features: AcousticFeatures
    phones: Ints  # places in the inventory's phones
    answers: Bools  # (phones, questions)
    lengths: Ints  # (states,) in frames


class Indexed(NamedTuple):
    """Some recordings, end to end."""

    spoken: Ints
    costs: Floats  # (phones,)
    positions: Ints
    lengths: Ints
    means: Floats
    predictions: Floats
    intervals: Ints
    sound: bytes


def index_takes(
    voice: VoiceModel, takes: Sequence[AlignedTake], quality: float = QUALITY
) -> Indexed:
    settings, rows = voice.settings, []
    for samples, features, phones, answers, lengths in takes:
        tracks = [features.mcep[:, :SCORED_COEFFICIENTS], fill_gaps(features.lf0), features.voiced]
        means = np.add.reduceat(np.column_stack(tracks), np.cumsum(lengths) - lengths)
        states = look_up_states(voice, answers)
        predicted = states.spectrum.means[:, : min(settings.order + 1, PREDICTED_CEPSTRA)]
        rows.append(
            (
                phones,
                _distances(states, features, lengths),
                position_codes(voice.questions, answers),
                lengths,
                (means / lengths[:, None]).astype(np.float32),
                np.hstack([predicted, states.durations.means], dtype=np.float32),
                _intervals(samples, features, settings),
                samples,
            )
        )
    *columns, samples = map(np.concatenate, zip(*rows, strict=True))
    return Indexed._make([*columns, encode_vorbis(samples, settings.rate, quality)])


def build_inventory(
    phones: tuple[str, ...], parts: Sequence[Indexed], prune: float = PRUNE
) -> UnitInventory:
    spoken, costs, positions, lengths, means, predictions, intervals = (
        np.concatenate(column) for column in zip(*(part[:-1] for part in parts), strict=True)
    )
    low, high = means.min(axis=0), means.max(axis=0)
    centres, steps = (low + high) / 2, np.maximum(high - low, 1e-6) / 254
    cepstra = slice(predictions.shape[1] - 1)
    predictions[:, cepstra] = (predictions[:, cepstra] - centres[cepstra]) / steps[cepstra]
    predictions[:, -1] /= DURATION_STEP
    return UnitInventory(
        phones,
        spoken,
        _best_aligned(spoken, costs, 1 - prune),
        positions,
        _confusions(spoken, np.column_stack([np.delete(means, LF0, axis=1), np.log(lengths)])),
        lengths,
        np.rint((means - centres) / steps).astype(np.int8),
        steps,
        centres,
        np.rint(np.clip(predictions, -127, 127)).astype(np.int8),
        intervals,
        StoredBytes(b"".join(part.sound for part in parts)),
        np.cumsum([0, *(len(part.sound) for part in parts)]),
        np.cumsum([0, *(part.lengths.sum() for part in parts)]),
    )


def _best_aligned(spoken: Ints, costs: Floats, share: float) -> Bools:
    usable = np.zeros(len(spoken), bool)
    for phone in np.unique(spoken):
        own = spoken == phone
        usable[own] = costs[own] <= np.quantile(costs[own], share, method="higher")
    return usable


def _confusions(spoken: Ints, units: Floats) -> Floats:
    """Return -ln P(phone | sound) for each recorded phone, by linear discriminant analysis.

    Its sound is its rows of `units`, and the nearest row of each neighbour. Speakers slur: an
    example may fit its own states well, and another phone's better.
    """
    own = units.reshape(len(spoken), -1, units.shape[1])
    parts = np.roll(own[:, -1:], 1, axis=0), own, np.roll(own[:, :1], -1, axis=0)
    sounds = np.concatenate(parts, axis=1, dtype=np.float32).reshape(len(spoken), -1)
    sounds = (sounds - sounds.mean(axis=0)) / (sounds.std(axis=0) + 1e-6)
    _, phones, counts = np.unique(spoken, return_inverse=True, return_counts=True)
    means = np.array([sounds[phones == phone].mean(axis=0) for phone in range(len(counts))])
    gaps = sounds - means[phones]
    weights = np.linalg.solve(gaps.T @ gaps / len(gaps) + _RIDGE * np.eye(gaps.shape[1]), means.T)
    scores = sounds @ weights - np.vecdot(means, weights.T) / 2 + np.log(counts)
    own = scores[np.arange(len(spoken)), phones]
    return (np.logaddexp.reduce(scores, axis=1) - own).astype(np.float32)


def _distances(states: States, features: AcousticFeatures, lengths: Ints) -> Floats:
    """Return how far each phone's frames and length lie from its states, in variances."""
    mcep, durations = states.spectrum, states.durations
    scored = features.mcep[:, :SCORED_COEFFICIENTS]
    means, variances = (
        np.repeat(x[:, : scored.shape[1]], lengths, axis=0) for x in (mcep.means, mcep.variances)
    )
    frames, usual, spread = (
        x.reshape(len(durations.leaves), -1).sum(axis=1)
        for x in (lengths, durations.means, durations.variances)
    )
    distances = ((scored - means) ** 2 / variances).sum(axis=1)
    spectrum = np.add.reduceat(distances, np.cumsum(frames) - frames) / frames
    return spectrum + (frames - usual) ** 2 / spread


def _intervals(samples: Floats, features: AcousticFeatures, settings: Settings) -> Ints:
    """Mark each period, and unvoiced sound about once a frame."""
    f0 = np.nan_to_num(np.exp(features.lf0.astype(np.float64)))
    hop, marks, voiced = settings.period, [0.0], []

    def fill_up_to(end: float) -> None:
        count = max(round((end - marks[-1]) / hop), 1)
        marks.extend(np.linspace(marks[-1], end, count + 1)[1:])
        voiced.extend([False] * count)

    for stretch in mark_periods(samples, f0, settings.rate, hop):
        stretch = stretch[(stretch > marks[-1] + hop / 4) & (stretch < len(samples) - hop / 4)]
        if len(stretch) > 1 and np.diff(stretch).max() < LONGEST_INTERVAL * hop - 1:
            fill_up_to(stretch[0])
            marks.extend(stretch[1:])
            voiced.extend([True] * (len(stretch) - 1))
    fill_up_to(len(samples))
    steps = np.diff(np.rint(np.multiply(marks, MARK_STEPS))).astype(np.int16)
    return np.where(voiced, steps, -steps)
