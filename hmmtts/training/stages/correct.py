"""The stage `correct`: two networks that correct the leaves' means, for sound and for prosody."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hmmtts.dsp.features import APERIODICITY, PITCH, SPECTRUM
from hmmtts.training.checkpoint import Checkpoint, TrainingModel
from hmmtts.training.estimation import network
from hmmtts.training.estimation.examples import StoredExamples, leaf_values, store_examples
from hmmtts.training.estimation.network import REPLICAS, Hyperparameters, NetworkState
from hmmtts.training.estimation.untying import untie
from hmmtts.training.runtime.run import Run
from hmmtts.training.stages.speaker_space import modelled_speakers
from hmmtts.voice.correction import VOICED, Correction, Head, Layer, round_to_float16
from hmmtts.voice.model import DURATIONS

_MOST_PHONES = 200_000  # bounds memory; networks this small gain little from more
_HEADS = (SPECTRUM, APERIODICITY), (PITCH, VOICED, DURATIONS)  # a user's streams keep their leaves
# Examples between averagings. A small corpus's epoch takes little longer than sending the network.
_ROUND_PHONES = 28_000
_EXAMPLES = 100_000  # in all epochs: a small corpus needs more passes, by held-out MCD
_RATE = 0.09  # over the root of the width; by the loss on held-out sentences of slt

Job = tuple[StoredExamples, Hyperparameters]


def correct(
    checkpoint: Checkpoint,
    run: Run,
    *,
    spectrum_share: float = 0.8,
    prosody_share: float = 0.75,
    epochs: int = 0,
    dropout: float = 0.05,
    decay: float = 0.1,
    width: int = 0,
    speakers: bool = True,
) -> Checkpoint:
    """A share is the network's part of a mean; the leaf has the rest.

    0 for `width` or `epochs` fits the corpus. With `speakers`, the networks of an average voice
    are also told who is speaking.
    """
    names = modelled_speakers(checkpoint) if speakers else []
    phones = sum(int(utterance.spoken.sum()) for utterance in checkpoint.utterances)
    width = width or int(np.clip(64 * round(phones**0.5 / 40), 128, 320))
    epochs = epochs or int(np.clip(round(_EXAMPLES / phones), 12, 20))
    schedules = [
        Hyperparameters((size, size), epochs, *regularisers, rate=_RATE / max(size, 64) ** 0.5)
        for size, regularisers in (
            (width, (dropout, decay)),
            (width // 2, (2 * dropout, 3 * decay)),
        )
    ]
    with untie(checkpoint, run, _MOST_PHONES) as (checkpoint, untied):
        model = checkpoint.model
        stored = list(
            run.map("examples", store_examples, [(model, untied, x, names) for x in _HEADS])
        )
        states = _train_networks(list(zip(stored, schedules, strict=True)), epochs, phones, run)
    shares = spectrum_share, prosody_share
    corrections = tuple(
        _correction(model, len(names), *x) for x in zip(stored, states, shares, strict=True)
    )
    voice = replace(model.voice, corrections=corrections)
    return checkpoint.with_voice(voice)


def _train_networks(jobs: list[Job], epochs: int, phones: int, run: Run) -> list[NetworkState]:
    """The networks take turns, so workers train one while the other's replicas are averaged."""
    together = max(_ROUND_PHONES // phones, 1)

    def start(state: NetworkState, job: Job, first: int) -> Iterator[NetworkState]:
        span = range(first, min(first + together, epochs))
        tasks = [(state, job, span, replica, run.seed) for replica in range(REPLICAS)]
        return run.map(f"epoch {span.stop} of {epochs}", _train, tasks)

    running = [
        start(network.initial_state(x.open(), how, run.seed), (x, how), 0) for x, how in jobs
    ]
    for first in range(together, epochs, together):
        for place, job in enumerate(jobs):
            running[place] = start(network.average_states(list(running[place])), job, first)
    return [network.average_states(list(replicas)) for replicas in running]


def _train(state: NetworkState, job: Job, epochs: range, replica: int, seed: int) -> NetworkState:
    examples, schedule = job[0].open(), job[1]
    for epoch in epochs:
        state = network.run_epoch(state, examples, schedule, epoch, replica, seed)
    return state


def _correction(
    model: TrainingModel, speakers: int, stored: StoredExamples, state: NetworkState, share: float
) -> Correction:
    first, *hidden, last = network.finished_layers(state)
    inputs = np.zeros((len(model.voice.questions), len(first.bias)), np.float32)
    asked = len(stored.questions) - speakers
    inputs[stored.questions[:asked]] = first.weights[:asked]
    # The bias takes the mean speaker. Until the speaker space is made, a vector picks speakers.
    mean_speaker = state.centre[asked:] @ first.weights[asked:]
    speaker_weights = first.weights[asked:] - mean_speaker if speakers else None
    heads = {}
    for name, output in stored.outputs.items():
        weights, bias = last.weights[:, output.columns], last.bias[output.columns]
        factor = share * np.tile(output.scale, len(bias) // len(output.scale))
        layer = Layer(round_to_float16(weights * factor), (bias * factor).astype(np.float32))
        heads[name] = Head(
            layer, round_to_float16(share * (leaf_values(model, name) - output.centre))
        )
    layers = Layer(inputs, first.bias + mean_speaker), *hidden
    return Correction(
        tuple(Layer(round_to_float16(x.weights), x.bias) for x in layers), heads, speaker_weights
    )
