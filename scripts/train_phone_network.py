"""Train the network that tells English phones apart. It needs PyTorch.

    python scripts/train_phone_network.py CORPUS... [--steps N] [-o FILE]

Its targets are the alignments of the voice `average`, adapted to each speaker. It also hears every
utterance in simulated noise and rooms, enhanced as adaptation would enhance it. Frequencies are
scaled at random, as by another vocal tract, and bands are masked.
"""

import argparse
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from residual_network import ResidualNetwork, fit, save, stack, taps
from simulated_recordings import RATE, Random, spoil
from torch import Tensor, nn
from torch.nn import functional

import hmmtts
from hmmtts.adaptation.adapt import adapt_voice
from hmmtts.adaptation.methods import choose_method
from hmmtts.alignment import phone_posteriors as posteriors
from hmmtts.alignment.forced import align_speaker
from hmmtts.alignment.phone_posteriors import DILATIONS, HERTZ, PARTS, PHONES, SMOOTHING
from hmmtts.alignment.recordings import Clip, prepare_recordings
from hmmtts.analysis.activity import speech_frames
from hmmtts.arrays import Floats, Ints
from hmmtts.audio.audio import Audio
from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest import Utterance
from hmmtts.dsp.features import Settings
from hmmtts.errors import InputWarning

WIDTH, BATCH_FRAMES = 160, 4000
PART_OF_STATE = np.array([0, 0, 1, 2, 2])
SPOILT_COPIES, SPOILT_SHARE = 2, 0.4
LARGEST_SCALE, WIDEST_MASK, LONGEST_MASK = 1.2, 7, 8


class Example(NamedTuple):
    takes: list[Floats]  # mel-cepstra as recorded, then of the spoilt copies
    classes: Ints  # of each frame


class Network(ResidualNetwork):
    """`phone_posteriors.run_network`, for batches."""

    def __init__(self) -> None:
        super().__init__(WIDTH, DILATIONS)
        self.frames = nn.Linear(3 * len(HERTZ), WIDTH)
        self.classes = nn.Linear(WIDTH, PARTS * len(PHONES))

    def forward(self, frames: Tensor, shares: Tensor) -> Tensor:
        return self.classes(self.blocks(self.frames(taps(frames, 1)), shares))


def speaker_examples(utterances: Sequence[Utterance], random: Random) -> Iterator[Example]:
    voice, clips = hmmtts.load("average"), {u.id: Clip(u.id, u.read(), u.text) for u in utterances}
    recordings = prepare_recordings(voice, list(clips.values()), print, enhanced=False)
    adapted = adapt_voice(voice, recordings[:12], choose_method("auto"), pulses=False).voice
    for aligned in align_speaker(adapted, recordings)[0]:
        if found := aligned.alignment:
            phones = np.array([PHONES.index(x) for x in found.contexts.phones])
            classes = (PARTS * phones[:, None] + PART_OF_STATE).ravel()
            clean = aligned.recording
            copies = [Audio(spoil(clean.samples, random) / 20, RATE) for _ in range(SPOILT_COPIES)]
            spoilt = prepare_recordings(voice, [Clip(clean.name, x) for x in copies], print)
            takes = [x.features.mcep.astype(np.float16) for x in (clean, *spoilt)]
            frames = np.zeros(len(clean.features), np.intp)
            frames[aligned.span] = classes.repeat(np.diff(found.ends, prepend=0))
            yield Example(takes, np.where(frames < PARTS, 0, frames))


def excerpt(example: Example, hops: int, random: Random) -> tuple[Floats, Floats, Ints]:
    """Return masked envelopes, each hop's share in their mean, and the classes."""
    spoilt = example.takes[1:] if random.random() < SPOILT_SHARE else []
    mcep = spoilt[random.integers(len(spoilt))] if spoilt else example.takes[0]
    # Read faster or slower, and from the start again if it is short.
    rows = random.uniform(1.7, 2.3) * np.arange(hops)
    rows = (rows + random.uniform(0, max(len(mcep) - rows[-1], 1))).astype(int) % len(mcep)
    mcep = mcep[rows].astype(np.float32)
    frames = posteriors.envelopes(mcep, Settings(), LARGEST_SCALE ** random.uniform(-1, 1))
    first = random.integers(-WIDEST_MASK, len(HERTZ))
    frames[:, max(first, 0) : max(first + random.integers(WIDEST_MASK), 0)] = 0
    for start in random.integers(hops, size=hops // 100):
        frames[start : start + random.integers(LONGEST_MASK)] = 0
    speech = speech_frames(mcep[:, 0])
    return frames, speech / speech.sum(), example.classes[rows]


def train(examples: Sequence[Example], steps: int, output: Path) -> None:
    random = np.random.default_rng(0)
    # A long utterance is drawn more often, but less than by its length, for the children's sake.
    chances = np.sqrt([len(x.classes) for x in examples])

    def losses() -> Tensor:
        hops = int(random.choice([100, 200, 250, 400, 500]))
        chosen = random.choice(len(examples), BATCH_FRAMES // hops, p=chances / chances.sum())
        frames, shares, classes = stack([excerpt(examples[i], hops, random) for i in chosen])
        logits = network(frames, shares).flatten(0, 1)
        error = functional.cross_entropy(logits, classes.long().ravel(), label_smoothing=SMOOTHING)
        return error[None]

    torch.manual_seed(0)
    network = Network()
    fit(network, losses, [1.0], steps)
    weights, inputs = save(network, output), excerpt(examples[0], 200, random)[:2]
    expected = network(*stack([inputs]))[0].detach()
    np.testing.assert_allclose(posteriors.run_network(weights, *inputs), expected, atol=1e-2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpora", nargs="+", help="English speech with transcripts")
    parser.add_argument("--steps", type=int, default=24_000)
    parser.add_argument("-o", "--output", type=Path, default=posteriors.WEIGHTS)
    options, random = parser.parse_args(), np.random.default_rng(0)
    warnings.simplefilter("ignore", InputWarning)
    speakers = load_corpus(options.corpora).by_speaker().values()
    examples = [x for utterances in speakers for x in speaker_examples(utterances, random)]
    train(examples, options.steps, options.output)


if __name__ == "__main__":
    main()
