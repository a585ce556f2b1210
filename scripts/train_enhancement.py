"""Train the network of hmmtts/analysis/enhancement.py on clean corpora. It needs PyTorch.

    python scripts/train_enhancement.py CORPUS... [--shares SHARE...] [--steps N] [-o FILE]

hmmtts/analysis/data/NOTICE.md says what the shipped network was trained on.
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from residual_network import ResidualNetwork, fit, save, stack, taps
from safetensors.torch import load_file
from simulated_recordings import RATE, Simulator, own_noise
from torch import Tensor, nn
from torch.nn import functional

from hmmtts.analysis import enhancement
from hmmtts.analysis.conditioning import condition
from hmmtts.analysis.enhancement import BAND_HZ, DILATIONS
from hmmtts.arrays import Floats
from hmmtts.corpus.load import load_corpus

WIDTH = 96
BATCH_FRAMES = 2600
SPEAKER_SECONDS = 150
MOST_OWN_NOISE = 10 ** (-30 / 10)
# Spectra are compared as power ** 0.1: nearly as cepstra compare them, but forgiving in silence.
COMPRESSION = 0.1
LOUDNESS = 0.45  # the power in the long-term spectrum that adaptation matches
IMPORTANCE = 200, 2.0, 0.08, 0.08, 0.1, 3.0, 12.0  # of each of `losses`


class Network(ResidualNetwork):
    """`enhancement.run_network`, for batches."""

    def __init__(self) -> None:
        super().__init__(WIDTH, DILATIONS)
        bands = len(BAND_HZ)
        self.frames, self.summary = nn.Linear(3 * bands, WIDTH), nn.Linear(2 * bands, WIDTH)
        self.pool, self.whole = nn.Linear(WIDTH, WIDTH), nn.Linear(WIDTH + 2 * bands, WIDTH)
        self.gains = nn.Linear(WIDTH + bands, bands)
        self.shares, self.totals = nn.Linear(WIDTH, 2 * bands), nn.Linear(4, WIDTH)
        self.levels, self.colouration = nn.Linear(WIDTH, 3), nn.Linear(WIDTH, bands)

    def forward(
        self, frames: Tensor, summary: Tensor, weights: Tensor, energy: Tensor
    ) -> tuple[Tensor, ...]:
        hidden = self.frames(taps(frames, 1)) + self.summary(summary)[:, None]
        hidden, weights = self.blocks(hidden, weights), weights[:, None]
        pooled = (weights @ self.pool(hidden).relu())[:, 0]
        share_logits = self.shares(hidden).unflatten(2, (2, -1))
        shares = share_logits.detach().sigmoid()
        totals = (shares * energy[:, :, None]).sum((1, 3)), (weights @ shares.mean(3))[:, 0]
        whole = self.whole(torch.cat([pooled, summary], 1))
        whole = (whole + self.totals(torch.log(torch.cat(totals, 1) + 1e-4) / 2 + 2)).relu()
        log_gains = 1 - functional.softplus(self.gains(torch.cat([hidden, frames], 2)))
        return 10 * self.levels(whole) - 20, log_gains, self.colouration(whole), share_logits


def read_speakers(corpus: Path) -> list[Floats]:
    """Return each speaker's quieter recordings, end to end."""
    speakers = []
    for utterances in load_corpus([corpus], require_text=False).by_speaker().values():
        clips: list[Floats] = []
        for utterance in utterances:
            if sum(map(len, clips)) < SPEAKER_SECONDS * RATE:
                samples = condition(utterance.read(), RATE)
                if own_noise(enhancement.band_power(samples, RATE)) < MOST_OWN_NOISE:
                    clips.append(samples.astype(np.float16))
        if sum(map(len, clips)) > 20 * RATE:
            speakers.append(np.concatenate(clips))
    return speakers


def losses(network: Network, simulator: Simulator) -> Tensor:
    """Return a batch's errors: spectrum, long-term spectrum, three levels, colouration, shares."""
    simulator.renew()
    frames = int(simulator.random.integers(90, 440))  # 1.5 to 7 s
    examples = [simulator.example(frames) for _ in range(BATCH_FRAMES // frames)]
    inputs = stack([enhancement.network_input(example.power) for example in examples])
    power, target, levels, colouration, shares = stack(examples)
    found_levels, log_gains, found_colouration, share_logits = network(*inputs)
    # Each band is judged against its own mean, down to 40 dB below it.
    scale = target.mean(1, keepdim=True) + 1e-6 * target.mean((1, 2), keepdim=True) + 1e-20
    enhanced, target = power * torch.exp(2 * log_gains) / scale + 1e-4, target / scale + 1e-4
    spectrum = (enhanced**COMPRESSION - target**COMPRESSION).square().mean()
    # Least squares alone turns a masked band down too far, and a voice would keep that.
    bias = torch.log((enhanced**LOUDNESS).mean(1) / (target**LOUDNESS).mean(1)) / LOUDNESS
    level_errors = functional.smooth_l1_loss(found_levels, levels, reduction="none", beta=2).mean(0)
    in_room = levels[:, 1] > -18
    colour = ((found_colouration - colouration).square().mean(1) * in_room).mean()
    # Which bands of which frames are intruded on teaches far more than one level for them all.
    sharing = functional.binary_cross_entropy_with_logits(share_logits, shares)
    return torch.stack([spectrum, bias.square().mean(), *level_errors, colour, sharing])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpora", nargs="+", type=Path)
    parser.add_argument("--shares", nargs="+", type=float, help="of the examples, by corpus")
    parser.add_argument("--steps", type=int, default=4000)
    parser.add_argument("--start", type=Path, help="weights to go on from")
    parser.add_argument("-o", "--output", type=Path, default=enhancement.WEIGHTS)
    options = parser.parse_args()
    corpora = [read_speakers(corpus) for corpus in options.corpora]
    counts = np.array([len(speakers) for speakers in corpora])
    print("speakers:", *counts, flush=True)
    shares = np.repeat((options.shares or counts) / counts, counts)
    speakers = [speech for corpus in corpora for speech in corpus]
    bank = min(options.steps // 5 + 1, 1000)
    simulator = Simulator(speakers, shares / shares.sum(), np.random.default_rng(0), bank)
    torch.manual_seed(0)
    network = Network()
    if options.start:
        network.load_state_dict(load_file(options.start))
    fit(network, lambda: losses(network, simulator), IMPORTANCE, options.steps)
    weights = save(network, options.output)
    inputs = enhancement.network_input(simulator.example(200).power)
    expected = network(*stack([inputs]))[:3]
    for ours, theirs in zip(enhancement.run_network(weights, inputs), expected, strict=True):
        np.testing.assert_allclose(ours, theirs[0].detach(), atol=1e-2)


if __name__ == "__main__":
    main()
