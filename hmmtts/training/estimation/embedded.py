"""Embedded re-estimation of an HSMM (Zen et al., 2007): the E-step on each shard of the corpus,
and the M-step on the sum of their sufficient statistics."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from hmmtts.alignment.trellis import SCORED_COEFFICIENTS, build_trellis
from hmmtts.arrays import Ints
from hmmtts.dsp.features import Tracks
from hmmtts.hsmm import Posterior, Statistics, forward_backward
from hmmtts.hsmm.segmentations import BAND
from hmmtts.training.checkpoint import Shard, TrainingModel, TrainingUtterance
from hmmtts.voice.model import DURATIONS
from hmmtts.voice.states import States, look_up_together

_LOOKED_UP_TOGETHER = 16  # utterances


@dataclass(frozen=True)
class AlignedUtterance:
    utterance: TrainingUtterance  # with its new ends
    observations: Tracks  # normalised
    states: States
    posterior: Posterior

    @property
    def leaves(self) -> dict[str, Ints]:
        streams = {name: stream.leaves for name, stream in self.states.streams.items()}
        return {**streams, DURATIONS: self.states.durations.leaves}

    def add_to(
        self, totals: dict[str, Statistics], tying: Mapping[str, Ints], tempo: float
    ) -> None:
        """`tying` has each state's row of `totals`; for the durations, each phone's."""
        found, phones = self.posterior, len(tying[DURATIONS])
        for name, values in self.observations.items():
            totals[name].add_frames(values, found, tying[name])
        durations, squares = found.durations / tempo, found.squared_durations / tempo**2
        totals[DURATIONS].add_values(
            durations.reshape(phones, -1), tying[DURATIONS], squares.reshape(phones, -1)
        )


@dataclass(frozen=True)
class Accumulators:
    statistics: dict[str, Statistics]  # of the leaves of each of the voice's models
    log_likelihood: float
    utterances: tuple[TrainingUtterance, ...]


def align_shard(
    model: TrainingModel, shard: Shard, band: int = BAND, coefficients: int = SCORED_COEFFICIENTS
) -> Iterator[AlignedUtterance]:
    """Run forward-backward on each utterance, within `band` frames of its last alignment."""
    for (utterance, features), states in zip(shard, _states(model, shard.utterances), strict=True):
        assert utterance.ends is not None
        observations = model.voice.observe(features)
        trellis = build_trellis(states, observations, coefficients, shard.normalisation.tempo)
        posterior = forward_backward(*trellis, near=utterance.ends, band=band)
        yield AlignedUtterance(
            replace(utterance, ends=posterior.ends), observations, states, posterior
        )


def _states(model: TrainingModel, utterances: Sequence[TrainingUtterance]) -> Iterator[States]:
    for start in range(0, len(utterances), _LOOKED_UP_TOGETHER):
        answers = [*map(model.answers, utterances[start : start + _LOOKED_UP_TOGETHER])]
        yield from look_up_together(model.voice, answers, corrected=False)


def sum_tied(
    model: TrainingModel, alignments: Iterator[AlignedUtterance], tempo: float
) -> Accumulators:
    """Sum the utterances' sufficient statistics by leaf."""
    totals = {name: part.statistics() for name, part in model.voice.models.items()}
    likelihood, utterances = 0.0, []
    for aligned in alignments:
        aligned.add_to(totals, aligned.leaves, tempo)
        likelihood += aligned.posterior.log_likelihood
        utterances.append(aligned.utterance)
    return Accumulators(totals, likelihood, tuple(utterances))


def expect(model: TrainingModel, shard: Shard) -> Accumulators:
    """The E-step. The contexts do not change, so they are not sent back."""
    totals = sum_tied(model, align_shard(model, shard), shard.normalisation.tempo)
    return replace(
        totals,
        utterances=tuple(replace(utterance, answers=None) for utterance in totals.utterances),
    )


def add_accumulators(parts: Iterator[Accumulators]) -> Accumulators:
    first = next(parts)
    likelihood, utterances = first.log_likelihood, list(first.utterances)
    for part in parts:
        for name, statistics in part.statistics.items():
            first.statistics[name].rows[:] += statistics.rows
        likelihood += part.log_likelihood
        utterances += part.utterances
    return Accumulators(first.statistics, likelihood, tuple(utterances))


def maximise_model(model: TrainingModel, statistics: dict[str, Statistics]) -> TrainingModel:
    parts = model.voice.models.items()
    new = {name: part.estimated(statistics[name], model.floors[name]) for name, part in parts}
    return replace(model, voice=model.voice.with_models(new))


def with_ends(
    utterances: Sequence[TrainingUtterance], realigned: Sequence[TrainingUtterance]
) -> tuple[TrainingUtterance, ...]:
    ends = {utterance.id: utterance.ends for utterance in realigned}
    return tuple(
        replace(utterance, ends=ends.get(utterance.id, utterance.ends)) for utterance in utterances
    )
