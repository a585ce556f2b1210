"""Untied statistics as a network's examples, kept in files that every worker maps.

An example is one phone. Its inputs are its context's answers and then a bit for each speaker, and
its targets are its states' own means.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hmmtts.arrays import Floats, Ints, Packed
from hmmtts.dsp.features import PITCH, SPECTRUM
from hmmtts.files.output import atomic_file
from hmmtts.training.checkpoint import TrainingModel, state_questions
from hmmtts.training.estimation.network import Examples
from hmmtts.training.estimation.untying import UntiedStatistics
from hmmtts.voice.correction import VOICED
from hmmtts.voice.model import DURATIONS

_LONGEST = 0.3  # seconds that a phone counts for at most, so that no pause outweighs many
_EMPHASIS = {PITCH: 1.0, DURATIONS: 1.0}  # the spectrum has its own, and the rest 0.5
_LEAST_ANSWERS = 4  # a question with fewer of either answer teaches nothing


@dataclass(frozen=True)
class Output:
    """Where one head lies among the outputs, and how its values were standardised."""

    columns: slice
    centre: Floats  # (width,)
    scale: Floats


@dataclass(frozen=True)
class StoredExamples:
    stem: Path
    questions: Ints
    groups: Ints
    emphasis: Floats
    outputs: dict[str, Output]

    def open(self) -> Examples:
        answers, targets, weights = (
            np.asarray(np.load(f"{self.stem}-{part}.npy", mmap_mode="r"))
            for part in ("answers", "targets", "weights")
        )
        return Examples(answers, self.questions, targets, weights, self.groups, self.emphasis)


def store_examples(
    model: TrainingModel, untied: UntiedStatistics, names: Sequence[str], speakers: Sequence[str]
) -> StoredExamples:
    """`names` are the network's heads, and `speakers` those who get an input."""
    contexts = untied.answers()
    phones = [part.rows.shape[1] for part in untied.parts(DURATIONS)]
    who = np.array([[own == name for name in speakers] for own in untied.speakers], bool)
    answers = np.hstack([contexts, np.packbits(who, axis=1).repeat(phones, axis=0)])
    speaker_bits = 8 * contexts.shape[1] + np.arange(len(speakers))
    shapes = {
        name: (1 if name == DURATIONS else model.voice.states, leaf_values(model, name).shape[1])
        for name in names
    }
    bounds = np.cumsum([0, *(trees * width for trees, width in shapes.values())])
    targets = np.empty((len(answers), bounds[-1]), np.float32)
    weights: list[Floats] = []
    groups, emphasis, outputs = [], [], {}
    for place, (name, shape) in enumerate(shapes.items()):
        columns = slice(bounds[place], bounds[place + 1])
        values = targets[:, columns].reshape(-1, *shape)
        own = _read_targets(untied, name, values, longest_state(model))
        outputs[name] = Output(columns, *_standardise(values, own))
        first = sum(part.shape[1] for part in weights)
        places = first + np.arange(own[0].size).reshape(own.shape[1:])
        groups.append(np.broadcast_to(places, shape).ravel())
        weights.append(own.reshape(len(own), -1) / max(own.mean(), 1e-9))
        windows = len(model.voice.spectrum.windows)
        emphasis.append(np.tile(_emphasis(name, outputs[name].scale, windows), shape[0]))
    stem = untied.folders[0].parent / f"examples-{names[0]}"
    arrays = {"answers": answers, "targets": targets, "weights": np.hstack(weights)}
    for part, array in arrays.items():
        with atomic_file(f"{stem}-{part}.npy", durable=False) as file:
            np.save(file, array)
    return StoredExamples(
        stem,
        np.append(_informative(contexts, state_questions(model)), speaker_bits),
        np.concatenate(groups),
        np.concatenate(emphasis).astype(np.float32),
        outputs,
    )


def longest_state(model: TrainingModel) -> int:
    """The most frames that a state counts for, as an example."""
    return model.voice.settings.frames(_LONGEST / model.voice.states)


def _informative(answers: Packed, questions: Ints) -> Ints:
    sample = np.unpackbits(answers[:: len(answers) // 30_000 + 1], axis=1)[:, questions]
    said = sample.sum(axis=0, dtype=np.int64)
    return questions[np.minimum(said, len(sample) - said) >= _LEAST_ANSWERS]


def leaf_values(model: TrainingModel, name: str) -> Floats:
    voiced = model.voice.pitch.voiced
    assert voiced is not None
    return voiced if name == VOICED else model.voice.models[name].means


def _read_targets(untied: UntiedStatistics, name: str, values: Floats, longest: int) -> Floats:
    """Fill `values`, (phones, trees, width), with each state's own mean, and return the weights."""
    weights, done = [], 0
    for part in untied.parts(PITCH if name == VOICED else name):
        pair = (part.frames, part.counts) if name == VOICED else (part.counts, part.sums)
        counts, sums = (x.swapaxes(0, 1) for x in pair)
        values[done : done + len(sums)] = sums / np.maximum(counts, 1e-6)
        weights.append(np.minimum(counts, longest))
        done += len(sums)
    if name == DURATIONS:  # pauses vary so much that they would take all the network's attention
        np.minimum(values, 3 * longest, out=values)
    return np.concatenate(weights)


def _standardise(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Scale `values` in place; return what was subtracted and what they were divided by."""
    step = max(len(values) // 8192, 1)
    sample = values[::step].reshape(-1, values.shape[2])
    mass = np.broadcast_to(weights[::step], values[::step].shape).reshape(sample.shape) + 1e-9
    centre = np.average(sample, axis=0, weights=mass)
    scale = np.sqrt(np.average((sample - centre) ** 2, axis=0, weights=mass)) + 1e-6
    values -= centre
    values /= scale
    return centre, scale


def _emphasis(name: str, scale: Floats, windows: int) -> Floats:
    """Return each output's weight in the loss: for cepstra, their deviation over the mean one."""
    if name != SPECTRUM:
        return np.full(len(scale), _EMPHASIS.get(name, 0.5))
    by_window = scale.reshape(windows, -1)
    return (by_window / by_window.mean(axis=1, keepdims=True)).ravel()
