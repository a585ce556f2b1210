"""A small network that measures noise, echo and a second voice, and turns them down.

It reads the log power in 72 bands every 16 ms, and sees half a second on either side. There are
three outputs:

- levels: of the noise, the echo and a second voice, in dB against the speech;
- a gain for each band and frame, which gives the speech without them;
- the room's colouration: its gain in each band, as far as it can be told from the speaker's.

`scripts/train_enhancement.py` trains it on clean speech in simulated noise and rooms.
"""

from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hmmtts.analysis.stft import apply_gains, stft_blocks, stft_hop
from hmmtts.arrays import Floats
from hmmtts.dsp.convolutions import Weights, linear, residual_blocks, taps
from hmmtts.files.weights import load_weights

WEIGHTS = Path(__file__).with_name("data") / "enhancement.safetensors"
# Single bins up to 1 kHz, so that the harmonics of two voices are resolved.
BAND_HZ = np.concatenate([31.25 * np.arange(2, 32), np.geomspace(1000, 7400, 42)])
DILATIONS = (1, 2, 4, 8, 16, 1)
_CONTEXT_FRAMES = 25  # pauses count up to 0.4 s from speech, however long they last
_ACTIVE = 10 ** (-20 / 10)  # power, against the loud frames
_DEEPEST = 10 ** (-70 / 10)  # a band's power, against the mean of all bands


class NetworkInput(NamedTuple):
    frames: Floats  # (frames, bands) log power, less that of the band's mean
    summary: Floats  # (2 * bands,) the mean spectrum, and each band's floor below it
    weights: Floats  # (frames,) for means over the recording; they sum to 1
    energy: Floats  # (frames, bands) each one's share of the recording's


class Degradation(NamedTuple):
    levels: Floats  # (3,) noise, echo and second voice, in dB against the speech
    log_gains: Floats  # (frames, bands) ln amplitude
    colouration: Floats  # (bands,) ln amplitude


def estimate_degradation(samples: Floats, rate: int) -> Degradation:
    return run_network(load_weights(WEIGHTS), network_input(band_power(samples, rate)))


def apply_band_gains(samples: Floats, rate: int, log_gains: Floats) -> Floats:
    """Apply gains (frames, bands), in ln amplitude. Those of the end bands hold beyond them."""
    to_bins = _triangles(rate)
    return apply_gains(samples, rate, lambda block, _: np.exp(log_gains[block] @ to_bins))


def band_power(samples: Floats, rate: int) -> Floats:
    """Return the mean power of each band's bins, (frames, bands)."""
    return np.concatenate(
        [np.abs(x) ** 2 @ filterbank(rate) for _, x in stft_blocks(samples, rate)]
    )


@cache
def filterbank(rate: int) -> Floats:
    """Return triangular filters (bins, bands) of unit area."""
    hertz = np.fft.rfftfreq(2 * stft_hop(rate), 1 / rate)
    inside = (hertz > BAND_HZ[0] - 10) & (hertz < BAND_HZ[-1] + 200)
    filters = (_triangles(rate) * inside).T
    return filters / np.maximum(filters.sum(axis=0), 1e-6)


def network_input(power: Floats) -> NetworkInput:
    """Normalise `band_power`, so that the level of the recording does not count."""
    total = power.sum(axis=1)
    active = total >= _ACTIVE * np.sort(total)[-min(8, len(total))]  # the loudest may be a click
    near = np.convolve(active, np.ones(2 * _CONTEXT_FRAMES + 1))[_CONTEXT_FRAMES:-_CONTEXT_FRAMES]
    used = (near > 0) & (total >= min(_DEEPEST**1.5 * total.max(), total[active].min()))
    power = power / (power[used].mean() + 1e-30) + _DEEPEST
    mean = np.log10(power[used].mean(axis=0))
    frames = (np.maximum(np.log10(power) - mean, -6) + 1.5) / 1.5
    floor = np.sort(frames[used], axis=0)[used.sum() // 10]
    summary = np.concatenate([mean / 1.5 + 0.5, floor])
    energy = power * np.gradient(BAND_HZ).astype(np.float32)
    weights = (used / used.sum()).astype(np.float32)
    return NetworkInput(frames, summary, weights, energy / energy.sum())


def run_network(weights: Weights, inputs: NetworkInput) -> Degradation:
    layer = partial(linear, weights)
    embedded = layer("frames", taps(inputs.frames, 1)) + layer("summary", inputs.summary)
    hidden = residual_blocks(weights, embedded, DILATIONS, inputs.weights)
    pooled = inputs.weights @ np.maximum(layer("pool", hidden), 0)
    # The part of each band's power that is noise, and the part that is a second voice.
    shares = 0.5 + 0.5 * np.tanh(layer("shares", hidden) / 2).reshape(len(hidden), 2, -1)
    totals = np.einsum("tkb,tb->k", shares, inputs.energy), inputs.weights @ shares.mean(axis=2)
    whole = layer("whole", np.concatenate([pooled, inputs.summary]))
    whole = np.maximum(whole + layer("totals", np.log(np.concatenate(totals) + 1e-4) / 2 + 2), 0)
    logits = layer("gains", np.hstack([hidden, inputs.frames]))
    # A soft ceiling of 1 neper: a room takes power from onsets too.
    log_gains = 1 - np.logaddexp(0, logits)
    return Degradation(10 * layer("levels", whole) - 20, log_gains, layer("colouration", whole))


@cache
def _triangles(rate: int) -> Floats:
    """Return the weights (bands, bins) of linear interpolation from bands to STFT bins."""
    hertz = np.fft.rfftfreq(2 * stft_hop(rate), 1 / rate)
    return np.array([np.interp(hertz, BAND_HZ, row) for row in np.eye(len(BAND_HZ))], np.float32)
