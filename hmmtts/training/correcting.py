"""Training the networks that correct the leaves' means: one for sound, one for prosody."""

from dataclasses import replace

import numpy as np

from hmmtts.adaptation.reshaping import halved
from hmmtts.training import network
from hmmtts.training.examples import StoredExamples, leaf_values, store_examples
from hmmtts.training.items import Model, Progress
from hmmtts.training.network import REPLICAS, Fit, Schedule
from hmmtts.training.run import Run
from hmmtts.training.statistics import DURATIONS
from hmmtts.training.untying import untie
from hmmtts.voice.correction import Correction, Head, Layer

_MOST_PHONES = 200_000  # bounds memory; networks this small gain little from more
_HEADS = ("mcep", "bap"), ("lf0", "voiced", DURATIONS)


def correct(
    progress: Progress,
    run: Run,
    *,
    spectrum_share: float = 0.8,
    prosody_share: float = 0.75,
    epochs: int = 20,
    dropout: float = 0.1,
    decay: float = 0.1,
    width: int = 0,
) -> Progress:
    """A share is the network's part of a mean; the leaf has the rest. Width 0 fits the corpus."""
    phones = sum(int(item.spoken.sum()) for item in progress.items)
    width = width or int(np.clip(64 * round(phones**0.5 / 40), 128, 320))
    schedules = (
        Schedule((width, width), epochs, dropout, decay),
        Schedule((width // 2, width // 2), epochs, 2 * dropout, 3 * decay),
    )
    with untie(progress, run, _MOST_PHONES) as (progress, untied):
        model = progress.model
        stored = list(run.map("examples", store_examples, [(model, untied, x) for x in _HEADS]))
        jobs = list(zip(stored, schedules, strict=True))
        fits = [network.start_fit(x.open(), schedule, run.seed) for x, schedule in jobs]
        for epoch in range(epochs):
            tasks = [
                (fit, *job, epoch, replica, run.seed)
                for fit, job in zip(fits, jobs, strict=True)
                for replica in range(REPLICAS)
            ]
            done = list(run.map(f"epoch {epoch + 1} of {epochs}", _epoch, tasks))
            fits = [network.average_fits(x) for x in (done[:REPLICAS], done[REPLICAS:])]
    shares = spectrum_share, prosody_share
    corrections = tuple(_correction(model, *x) for x in zip(stored, fits, shares, strict=True))
    voice = replace(model.voice, corrections=corrections)
    return replace(progress, model=replace(model, voice=voice))


def _epoch(
    fit: Fit, stored: StoredExamples, schedule: Schedule, epoch: int, replica: int, seed: int
) -> Fit:
    return network.run_epoch(fit, stored.open(), schedule, epoch, replica, seed)


def _correction(model: Model, stored: StoredExamples, fit: Fit, share: float) -> Correction:
    first, *hidden, last = network.finished_layers(fit)
    inputs = np.zeros((len(model.voice.questions), len(first.bias)), np.float32)
    inputs[stored.questions] = first.weights
    heads = {}
    for name, output in stored.outputs.items():
        weights, bias = last.weights[:, output.columns], last.bias[output.columns]
        factor = share * np.tile(output.scale, len(bias) // len(output.scale))
        layer = Layer(halved(weights * factor), (bias * factor).astype(np.float32))
        heads[name] = Head(layer, halved(share * (leaf_values(model, name) - output.centre)))
    layers = Layer(inputs, first.bias), *hidden
    return Correction(tuple(Layer(halved(x.weights), x.bias) for x in layers), heads)
