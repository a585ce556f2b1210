"""The flat start: monophones from each utterance's phones, with no times.

A speech and pause model gives the first segmentation: phones are spread evenly over the speech.
Each pass then finds the pauses by Viterbi search, and re-estimates by forward-backward.
"""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace

import numpy as np

from hmmtts.alignment.pauses import choose_pauses
from hmmtts.alignment.speech_and_pause import find_speech
from hmmtts.alignment.trellis import build_trellis
from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.dsp.features import PITCH, Settings
from hmmtts.hsmm import Forest, Posterior, Statistics, forward_backward
from hmmtts.training.checkpoint import (
    Checkpoint,
    Shard,
    TrainingModel,
    TrainingUtterance,
    phone_bits,
)
from hmmtts.training.estimation.embedded import (
    Accumulators,
    AlignedUtterance,
    add_accumulators,
    maximise_model,
    sum_tied,
)
from hmmtts.training.recipe_values import Topology
from hmmtts.training.runtime.run import Run
from hmmtts.voice.model import DURATIONS, Stream, TiedGaussians
from hmmtts.voice.states import look_up_states

_COEFFICIENTS = 13
_DURATION_FLOOR = 0.5  # frames squared
# A phone's mean duration in seconds, and each state's deviation as a part of its own mean.
_FIRST_DURATION, _FIRST_PAUSE_DURATION = (0.0875, 0.7), (0.2, 1.25)
_PASS_FRAMES = 36_000  # three minutes
# In the first half of the passes: the frames' weight against the durations, which rises as in
# deterministic annealing (Ueda and Nakano, 1998), and the frames of the means' prior.
_EARLY_SCALES, _EARLY_PRIOR = (0.0125, 0.1), 10.0


def blank_models(
    settings: Settings, topology: Topology, phones: int
) -> tuple[dict[str, Stream], TiedGaussians]:
    """Return streams and durations with a leaf for every phone and state, and no values yet."""

    def blank(trees: int, width: int) -> tuple[Forest, Floats, Floats]:
        forest = _forest_over_bits(max(phones - 1, 1).bit_length(), trees)
        shape = forest.leaf_count, width
        return forest, np.zeros(shape, np.float32), np.ones(shape, np.float32)

    def stream(size: int, suffix: str = "") -> Stream:
        return Stream(*blank(states, size * len(windows)), windows, suffix=suffix)

    states, windows = topology.states, topology.windows
    streams = {name: stream(size) for name, size in settings.stream_sizes.items()}
    streams |= {own.name: stream(own.size, own.suffix) for own in topology.streams}
    streams[PITCH] = replace(streams[PITCH], voiced=streams[PITCH].variances / 2)
    return streams, TiedGaussians(*blank(1, states))


def monophones(
    checkpoint: Checkpoint, run: Run, *, passes: int = 8, minutes: float = 20.0
) -> Checkpoint:
    """Train on the shortest `minutes` of utterances, where a first guess is least wrong."""
    utterances = _shortest(checkpoint, minutes)
    model, shards = checkpoint.model, checkpoint.shards(utterances)
    speech = _speech(checkpoint, utterances)
    seeds = [
        (model, shard, [speech.get(utterance.id) for utterance in shard.utterances])
        for shard in shards
    ]
    totals = add_accumulators(run.map("seed", _seed, seeds))
    model = _first_model(model, totals.statistics)
    # A few minutes are enough to improve an alignment, so parts take turns.
    turns = max(round(sum(utterance.frames for utterance in utterances) / _PASS_FRAMES), 1)
    latest: dict[int, Accumulators] = {}
    scales = np.geomspace(*_EARLY_SCALES, passes // 2).tolist()
    for number in range(1, passes + 1):
        # Soft alignments and smoothed models at first let later passes undo a mistake.
        early = number <= len(scales)
        scale = scales[number - 1] if early else 1.0
        tasks = [(model, x, scale) for x in checkpoint.shards(utterances[number % turns :: turns])]
        totals = add_accumulators(run.map(f"pass {number}", _search_and_sum, tasks))
        if early:
            model = share_variances(maximise_model(model, totals.statistics), totals.statistics)
        else:  # incremental EM (Neal and Hinton, 1998): each part's latest statistics count
            latest[number % turns] = replace(totals, utterances=())
            summed = add_accumulators(iter(deepcopy([*latest.values()])))
            model = maximise_model(model, summed.statistics)
        frames = sum(utterance.frames for utterance in totals.utterances)
        checkpoint = checkpoint.with_pass(totals.log_likelihood / scale / frames)
    return replace(checkpoint, model=model)


def search_shard(
    model: TrainingModel, shard: Shard, scale: float = 1.0
) -> Iterator[AlignedUtterance]:
    """Align each utterance afresh with the monophones, finding its pauses."""
    tempo = shard.normalisation.tempo
    table = look_up_states(model.voice, phone_bits(np.arange(len(model.inventory))))
    for utterance, features in shard:
        observations = model.voice.observe(features)
        trellis = build_trellis(
            table.of_phones(utterance.phones), observations, _COEFFICIENTS, tempo
        )
        chosen = choose_pauses(trellis, utterance.optional, model.voice.settings)
        assert chosen is not None  # preparation skips what is too short for its phones
        spoken, ends = chosen
        trellis = trellis.of_states(np.repeat(spoken, model.voice.states)).scaled(scale)
        posterior = forward_backward(*trellis, near=ends, band=12)
        utterance = replace(utterance, spoken=spoken, ends=posterior.ends)
        yield AlignedUtterance(
            utterance, observations, table.of_phones(utterance.phones[spoken]), posterior
        )


def _search_and_sum(model: TrainingModel, shard: Shard, scale: float) -> Accumulators:
    return sum_tied(model, search_shard(model, shard, scale), shard.normalisation.tempo)


def _shortest(checkpoint: Checkpoint, minutes: float) -> list[TrainingUtterance]:
    """Return so many minutes: each speaker's shortest utterance, then their next, and so on."""
    ranked = [
        (rank, utterance.frames, utterance.id, utterance)
        for group in checkpoint.by_speaker().values()
        for rank, utterance in enumerate(sorted(group, key=lambda utterance: utterance.frames))
    ]
    utterances = [entry[-1] for entry in sorted(ranked)]
    limit = minutes * 60 / checkpoint.voice.settings.frame_seconds
    count = 1 + np.searchsorted(np.cumsum([utterance.frames for utterance in utterances]), limit)
    return sorted(
        utterances[:count], key=lambda utterance: utterance.id
    )  # mixes the lengths, for even shards


def _speech(checkpoint: Checkpoint, utterances: list[TrainingUtterance]) -> dict[str, Bools]:
    """Mark the speech in each utterance that has no times, by a model for each speaker."""
    found: dict[str, Bools] = {}
    for group in checkpoint.by_speaker(
        [utterance for utterance in utterances if utterance.ends is None]
    ).values():
        speech = find_speech(
            np.concatenate([utterance.features().mcep[:, 0].copy() for utterance in group]),
            checkpoint.voice.settings.frame_seconds,
        )
        parts = np.split(speech, np.cumsum([utterance.frames for utterance in group])[:-1])
        found.update(zip((utterance.id for utterance in group), parts, strict=True))
    return found


def _seed(model: TrainingModel, shard: Shard, speech: list[Bools | None]) -> Accumulators:
    def guesses() -> Iterator[AlignedUtterance]:
        for (utterance, features), marks in zip(shard, speech, strict=True):
            states = look_up_states(model.voice, model.answers(utterance))
            count = len(states.durations.means)
            if marks is not None:
                placed = spread_states(marks, model.pauses(utterance), model.voice.states)
            else:
                assert utterance.ends is not None  # the labels came with times
                placed = np.searchsorted(utterance.ends, np.arange(utterance.frames), side="right")
            frames = np.arange(utterance.frames, dtype=np.int32)
            lengths, weights = np.zeros(count), np.ones(utterance.frames, np.float32)
            posterior = Posterior(0.0, lengths, lengths, frames[:0], placed, frames, weights)
            yield AlignedUtterance(utterance, model.voice.observe(features), states, posterior)

    return sum_tied(model, guesses(), 1.0)


def spread_states(speech: Bools, pauses: Bools, per_phone: int) -> Ints:
    """Give each frame a state: the phones' evenly through the speech, and the pauses' elsewhere.

    `speech` is by frame, and `pauses` by phone.
    """
    states = np.arange(len(pauses) * per_phone).reshape(-1, per_phone)
    if pauses.all() or not pauses.any() or not speech.any():
        return np.arange(len(speech)) * states.size // len(speech)
    placed = np.empty(len(speech), np.int64)
    phones, silence = states[~pauses].ravel(), states[pauses].ravel()
    placed[speech] = phones[np.arange(speech.sum()) * len(phones) // speech.sum()]
    placed[~speech] = silence[np.arange((~speech).sum()) % len(silence)]
    return placed


def _first_model(model: TrainingModel, statistics: dict[str, Statistics]) -> TrainingModel:
    variances = {name: statistics[name].pooled().moments()[1] for name in model.voice.streams}
    floors = {
        name: np.maximum(model.floors[name] * x, _least_variance(x))
        for name, x in variances.items()
    }
    floors[DURATIONS] = np.full(model.voice.states, _DURATION_FLOOR)
    return share_variances(maximise_model(replace(model, floors=floors), statistics), statistics)


def _least_variance(corpus: Floats) -> Floats:
    """A floor that holds for a constant column too, whatever the scale of its stream."""
    return np.clip(1e-4 * corpus, 1e-12, 1e-7) + 1e-7 * (corpus < 1e-12)


def share_variances(
    model: TrainingModel, statistics: dict[str, Statistics], prior: float = _EARLY_PRIOR
) -> TrainingModel:
    """Give all states their pooled variance, and all phones but pauses one duration density.

    `prior` frames draw each mean to the corpus's, or a rare phone would keep its first frames.
    """
    parts = model.voice.models
    for name, stream in model.voice.streams.items():
        counts = np.broadcast_to(statistics[name].counts, stream.variances.shape)
        mean, variance = (np.average(x, 0, counts + 1e-9) for x in (stream.means, stream.variances))
        means = stream.means + (mean - stream.means) * prior / (counts + prior + 1e-9)
        variances = np.tile(variance, (len(counts), 1))
        parts[name] = replace(stream, means=means.astype("f"), variances=variances.astype("f"))
    voice, durations = model.voice, model.voice.durations
    first = np.tile(_FIRST_DURATION, (len(durations.means), 1))
    first[np.flatnonzero(np.isin(model.inventory, voice.pauses))] = _FIRST_PAUSE_DURATION
    means = np.tile(first[:, :1] / voice.settings.frame_seconds / voice.states, voice.states)
    parts[DURATIONS] = replace(durations, means=means, variances=(first[:, 1:] * means) ** 2)
    return replace(model, voice=model.voice.with_models(parts))


def _forest_over_bits(bits: int, trees: int) -> Forest:
    """Full binary trees that ask for a number's bits, highest first, so that leaf n is number n."""
    leaves = 1 << bits
    nodes = np.arange(leaves - 1)
    questions = bits - 1 - np.log2(nodes + 1).astype(int)
    heap = 2 * nodes[:, None] + (1, 2)
    children = [
        np.where(heap < len(nodes), heap + tree * len(nodes), ~(heap - len(nodes) + tree * leaves))
        for tree in range(trees)
    ]
    return Forest(
        np.arange(trees) * len(nodes), np.tile(questions, trees), np.concatenate(children)
    )
