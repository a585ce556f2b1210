"""The stage `units`: the recordings themselves, indexed by the states that align with them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import log_softmax

from hmmtts.alignment.trellis import SCORED_COEFFICIENTS
from hmmtts.analysis.conditioning import condition
from hmmtts.analysis.pitch.marks import mark_periods
from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.audio.vorbis import encode_vorbis
from hmmtts.corpus.manifest import Utterance
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.dsp.frames import cut, fill_gaps
from hmmtts.files.stored import StoredBytes
from hmmtts.progress import report_progress
from hmmtts.training.checkpoint import Checkpoint, Shard, TrainingModel, TrainingUtterance
from hmmtts.training.runtime.run import Run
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

_RIDGE = 0.05  # of each column's variance, added to the covariance that tells phones apart


class _Indexed(NamedTuple):
    """Some recordings, end to end."""

    spoken: Ints
    costs: Floats  # (phones,)
    positions: Ints
    lengths: Ints
    means: Floats
    predictions: Floats
    intervals: Ints
    sound: bytes


def units(
    checkpoint: Checkpoint,
    run: Run,
    *,
    prune: float = 0.05,
    quality: float = 0.9,
    most_minutes: float = 240.0,
) -> Checkpoint:
    """`prune` is the share of each phone's examples, the worst aligned, that is never chosen."""
    model = checkpoint.model
    kept = _covering(checkpoint, most_minutes * 60 / model.voice.settings.frame_seconds)
    tasks = [
        (model, shard, [checkpoint.recordings[x.id] for x in shard.utterances], quality)
        for shard in checkpoint.shards(kept)
    ]
    parts = list(run.map("units", _index, tasks))
    spoken, costs, positions, lengths, means, predictions, intervals = (
        np.concatenate(column) for column in zip(*(part[:-1] for part in parts), strict=True)
    )
    low, high = means.min(axis=0), means.max(axis=0)
    centres, steps = (low + high) / 2, np.maximum(high - low, 1e-6) / 254
    cepstra = slice(predictions.shape[1] - 1)
    predictions[:, cepstra] = (predictions[:, cepstra] - centres[cepstra]) / steps[cepstra]
    predictions[:, -1] /= DURATION_STEP
    inventory = UnitInventory(
        model.inventory,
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
    report_progress(f"  {len(kept)} of {len(checkpoint.utterances)} recordings kept")
    return checkpoint.with_voice(replace(model.voice, units=inventory))


def _covering(checkpoint: Checkpoint, frames: float) -> list[TrainingUtterance]:
    """Greedily keep the utterances that add most to the diphones kept so far, for their length."""
    utterances = checkpoint.utterances
    lengths = np.array([x.frames for x in utterances])
    if lengths.sum() <= frames:
        return list(utterances)
    phones = [x.phones[x.spoken].astype(np.int64) for x in utterances]
    owners = np.repeat(np.arange(len(phones)), [len(x) - 1 for x in phones])
    pairs = np.concatenate([x[:-1] * len(checkpoint.model.inventory) + x[1:] for x in phones])
    diphones = np.unique(pairs, return_inverse=True)[1]
    counts, kept = np.zeros(diphones.max() + 1), np.zeros(len(phones), bool)
    while True:
        gains = np.bincount(owners, 1 / (1 + counts[diphones]), len(phones)) / lengths
        best = int(np.where(kept, -1, gains).argmax())
        if kept.any() and lengths[kept].sum() + lengths[best] > frames:
            return [utterances[place] for place in np.flatnonzero(kept)]
        kept[best] = True
        np.add.at(counts, diphones[owners == best], 1)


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
    return -log_softmax(scores, axis=1)[np.arange(len(spoken)), phones].astype(np.float32)


def _index(
    model: TrainingModel, shard: Shard, recordings: list[Utterance], quality: float
) -> _Indexed:
    settings, rows = model.voice.settings, []
    for (utterance, features), recording in zip(shard, recordings, strict=True):
        assert utterance.ends is not None
        lengths = np.diff(utterance.ends, prepend=0)
        start = np.array([utterance.span.start * settings.period])
        whole = condition(recording.read(), settings.rate)
        samples = cut(whole, start, utterance.frames * settings.period)[0]
        tracks = [features.mcep[:, :SCORED_COEFFICIENTS], fill_gaps(features.lf0), features.voiced]
        means = np.add.reduceat(np.column_stack(tracks), utterance.ends - lengths)
        answers = model.answers(utterance)
        states = look_up_states(model.voice, answers)
        predicted = states.spectrum.means[:, : min(settings.order + 1, PREDICTED_CEPSTRA)]
        rows.append(
            (
                utterance.phones[utterance.spoken],
                _distances(states, features, lengths),
                position_codes(model.voice.questions, answers),
                lengths,
                (means / lengths[:, None]).astype(np.float32),
                np.hstack([predicted, states.durations.means], dtype=np.float32),
                _intervals(samples, features, settings),
                samples,
            )
        )
    *columns, samples = map(np.concatenate, zip(*rows, strict=True))
    return _Indexed._make([*columns, encode_vorbis(samples, settings.rate, quality)])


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
