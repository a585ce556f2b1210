"""Training the networks that correct the leaves' means: one for sound, one for prosody."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmmtts.adaptation.reshaping import halved
from hmmtts.arrays import Floats
from hmmtts.training.clustering import state_questions
from hmmtts.training.items import Model, Progress
from hmmtts.training.network import Examples, Schedule, fit_network
from hmmtts.training.run import Run
from hmmtts.training.statistics import DURATIONS, FRAMES, Layout, models
from hmmtts.training.untying import Untied, untie
from hmmtts.voice.correction import Correction, Head, Layer

_MOST_PHONES = 250_000  # bounds memory; networks this small gain little from more
_LONGEST = 12.0  # frames: a long pause must not outweigh many phones
_EMPHASIS = {"mcep": 1.0, "bap": 0.5, "lf0": 1.0, "voiced": 0.5, DURATIONS: 1.0}


def correct(
    progress: Progress,
    run: Run,
    *,
    spectrum_share: float = 0.85,
    prosody_share: float = 0.85,
    epochs: int = 20,
    dropout: float = 0.1,
    decay: float = 0.1,
    width: int = 0,
) -> Progress:
    """A share is the network's part of a mean; the leaf has the rest. Width 0 fits the corpus."""
    phones = sum(int(item.spoken.sum()) for item in progress.items)
    width = width or int(np.clip(64 * round(phones**0.5 / 40), 128, 512))
    sound = Schedule((width, width), epochs, dropout, decay)
    prosody = Schedule((width // 2, width // 2), epochs, 2 * dropout, 3 * decay)
    with untie(progress, run) as (progress, untied):
        untied, model = untied.at_most(_MOST_PHONES), progress.model
        tasks = [
            (model, untied, ("mcep", "bap"), sound, spectrum_share, run.seed),
            (model, untied, ("lf0", "voiced", DURATIONS), prosody, prosody_share, run.seed),
        ]
        corrections = tuple(run.map("networks", _train, tasks))
    return replace(
        progress, model=replace(model, voice=replace(model.voice, corrections=corrections))
    )


def _train(
    model: Model, untied: Untied, names: Sequence[str], schedule: Schedule, share: float, seed: int
) -> Correction:
    answers, questions = untied.answers(), state_questions(model)
    leaf_values = {name: _leaf_values(model, name) for name in names}
    shapes = {
        name: (1 if name == DURATIONS else model.voice.states, x.shape[1])
        for name, x in leaf_values.items()
    }
    bounds = np.cumsum([0, *(trees * width for trees, width in shapes.values())])
    targets = np.empty((len(answers), bounds[-1]), np.float32)
    weights: list[Floats] = []
    groups, emphasis, scalings = [], [], {}
    for place, name in enumerate(names):
        values = targets[:, bounds[place] : bounds[place + 1]].reshape(-1, *shapes[name])
        own = _read_targets(model, untied, name, values)
        scalings[name] = centre, scale = _standardise(values, own)
        first = sum(part.shape[1] for part in weights)
        columns = first + np.arange(own[0].size).reshape(own.shape[1:])
        groups.append(np.broadcast_to(columns, shapes[name]).ravel())
        weights.append(own.reshape(len(own), -1) / max(own.mean(), 1e-9))
        emphasis.append(
            np.tile(
                _emphasis(name, scale, len(model.voice.streams["mcep"].windows)), shapes[name][0]
            )
        )
    examples = Examples(
        answers,
        questions,
        targets,
        np.hstack(weights),
        np.concatenate(groups),
        np.concatenate(emphasis).astype(np.float32),
    )
    *hidden, output = fit_network(examples, schedule, seed)
    inputs = np.zeros((len(model.voice.questions), hidden[0].weights.shape[1]), np.float32)
    inputs[questions] = hidden[0].weights
    hidden[0] = Layer(inputs, hidden[0].bias)
    heads = {}
    for place, name in enumerate(names):
        (centre, scale), columns = scalings[name], slice(bounds[place], bounds[place + 1])
        factor = share * np.tile(scale, shapes[name][0])
        layer = Layer(
            halved(output.weights[:, columns] * factor),
            (output.bias[columns] * factor).astype(np.float32),
        )
        heads[name] = Head(layer, halved(share * (leaf_values[name] - centre)))
    return Correction(tuple(Layer(halved(x.weights), x.bias) for x in hidden), heads)


def _leaf_values(model: Model, name: str) -> Floats:
    voiced = model.voice.streams["lf0"].voiced
    assert voiced is not None
    return voiced if name == "voiced" else models(model.voice)[name].means


def _read_targets(model: Model, untied: Untied, name: str, values: Floats) -> Floats:
    """Fill `values`, (phones, trees, width), with each state's own mean, and return the weights."""
    source = "lf0" if name == "voiced" else name
    layout = Layout.of(models(model.voice)[source])
    weights, done = [], 0
    for part in untied.parts(source):
        rows = np.asarray(part).transpose(1, 0, 2)
        counts, sums, _ = layout.split(rows)
        if name == "voiced":
            counts, sums = rows[:, :, FRAMES : FRAMES + 1], counts
        values[done : done + len(rows)] = sums / np.maximum(counts, 1e-6)
        weights.append(np.minimum(counts, _LONGEST))
        done += len(rows)
    if name == DURATIONS:  # pauses vary so much that they would take all the network's attention
        np.minimum(values, 3 * _LONGEST, out=values)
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
    """Cepstra that vary most are heard most, so they count for more than standardising leaves."""
    if name != "mcep":
        return np.full(len(scale), _EMPHASIS[name])
    by_window = scale.reshape(windows, -1)
    return (by_window / by_window.mean(axis=1, keepdims=True)).ravel()
