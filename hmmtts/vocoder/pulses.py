"""When the vocoder excites its filter: once a period if voiced, once a frame if not."""

from typing import NamedTuple

import numpy as np

from hmmtts.arrays import Bools, Floats
from hmmtts.dsp.features import Features, Settings

_LOWEST_HZ = 20.0


class Pulses(NamedTuple):
    times: Floats  # samples, fractional and rising
    periods: Floats  # samples
    voiced: Bools


def place_pulses(features: Features, settings: Settings) -> Pulses:
    """Cover frames * period samples. Each voiced stretch starts with a pulse, for a clean onset."""
    hop, voiced = settings.period, features.voiced
    changes = np.flatnonzero(np.diff(voiced)) + 1
    parts = []
    for first, last in zip([0, *changes], [*changes, len(voiced)], strict=True):
        edges = np.maximum(np.arange(first, last + 1) - 0.5, 0) * hop
        if voiced[first]:
            limits = np.log([_LOWEST_HZ, settings.rate / 4])
            hertz = np.exp(np.clip(features.lf0[first:last].astype(np.float64), *limits))
            cycles = np.concatenate([[0], np.cumsum(hertz * np.diff(edges) / settings.rate)])
            times = np.interp(np.arange(np.ceil(cycles[-1] - 1e-6)), cycles, edges)
            periods = settings.rate / np.interp(times, np.arange(first, last) * hop, hertz)
        else:
            times, periods = edges[:-1], np.diff(edges)
        parts.append((times, periods, np.full(len(times), voiced[first])))
    return Pulses(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def at_times(rows: Floats, frames: Floats) -> Floats:
    """Interpolate rows linearly at fractional frame numbers, in float32."""
    frames = np.clip(frames, 0, len(rows) - 1)
    before = frames.astype(np.intp)
    share = (frames - before).astype(np.float32)[:, None]
    early = rows[before].astype(np.float32)
    return early + share * (rows[np.minimum(before + 1, len(rows) - 1)].astype(np.float32) - early)
