"""The speech parameters that analysis gives and vocoders take, and the settings of both."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from hmmtts.arrays import Bools, Floats

Tracks = dict[str, Floats]  # by stream, (frames, width)

SPECTRUM, PITCH, APERIODICITY = "mcep", "lf0", "bap"  # the streams that analysis gives
LOWPASS = "lowpass"  # an HTS voice has these filters in place of the aperiodicity
FRAME_SECONDS = 0.005
USUAL_PITCH = 150.0  # Hz, where there is no voiced frame to go by
# All-pass constants that approximate the mel scale, by sample rate (the HTS demo's table).
_MEL_ALPHAS = {8000: 0.31, 10000: 0.35, 12000: 0.37, 16000: 0.42, 22050: 0.45, 32000: 0.45,
               44100: 0.53, 48000: 0.55}  # fmt: skip
_BAND_EDGES = (0, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1)  # parts of the Nyquist frequency

FULL_SCALE = 32768.0  # of 16-bit samples, to which HTS and SPTK refer c0
PITCH_LIMITS = (10.0, 20_000.0)  # Hz, of features that come from outside
LARGEST_VALUE = 1e3  # in their other streams


@dataclass(frozen=True)
class Settings:
    rate: int = 16000
    period: int = 80  # samples; frame t is centred on sample t * period
    order: int = 39
    alpha: float = 0.42
    gamma: float = 0.0  # 0 for mel-cepstra, -1/c for mel-generalised cepstra
    band_edges: tuple[float, ...] = (0.0, 1000.0, 2000.0, 4000.0, 6000.0, 8000.0)  # Hz
    full_scale: float = 1.0  # the sample scale that c0 refers to: 32768 in HTS voices

    @classmethod
    def for_rate(cls, rate: int, order: int = 39, gamma: float = 0.0) -> "Settings":
        alpha = float(np.interp(rate, list(_MEL_ALPHAS), list(_MEL_ALPHAS.values())))
        nyquist = rate / 2
        inner = [edge * min(nyquist, 8000.0) for edge in _BAND_EDGES[:-1]]
        period = round(rate * FRAME_SECONDS)
        return cls(rate, period, order, round(alpha, 3), gamma, (*inner, nyquist))

    @property
    def frame_seconds(self) -> float:
        return self.period / self.rate

    def frames(self, seconds: float) -> int:
        """Return the nearest whole number of frames, at least one."""
        return max(round(seconds / self.frame_seconds), 1)

    @property
    def stream_sizes(self) -> dict[str, int]:
        """The values in a frame of each stream that analysis gives."""
        return {SPECTRUM: self.order + 1, PITCH: 1, APERIODICITY: len(self.band_edges) - 1}


@dataclass(eq=False)
class AcousticFeatures:
    """Static parameters, a row per frame."""

    mcep: Floats  # (frames, order + 1), of natural-log amplitude
    lf0: Floats  # (frames,), ln Hz; NaN where unvoiced
    bap: Floats | None = None  # (frames, bands), aperiodicity in dB, at most 0
    streams: Tracks = field(default_factory=dict)  # any others that the voice has

    @staticmethod
    def of(tracks: Tracks) -> "AcousticFeatures":
        """The inverse of `tracks`."""
        rest = dict(tracks)
        mcep, lf0, bap = rest.pop(SPECTRUM), rest.pop(PITCH), rest.pop(APERIODICITY, None)
        return AcousticFeatures(mcep, lf0[:, 0], bap, rest)

    @property
    def tracks(self) -> Tracks:
        """Every stream that is there, as (frames, size)."""
        bap = {} if self.bap is None else {APERIODICITY: self.bap}
        return {SPECTRUM: self.mcep, PITCH: self.lf0[:, None], **bap, **self.streams}

    def __len__(self) -> int:
        return len(self.lf0)

    def __getitem__(self, frames: slice) -> Self:
        return self.map_tracks(lambda track: track[frames])

    def map_tracks(self, change: Callable[[Any], Any]) -> Self:
        arrays: dict[str, Any] = {k: x for k, x in vars(self).items() if isinstance(x, np.ndarray)}
        own, others = ({k: change(x) for k, x in part.items()} for part in (arrays, self.streams))
        return replace(self, **own, streams=others)

    @property
    def voiced(self) -> Bools:
        return ~np.isnan(self.lf0)


def join_features(parts: Sequence[AcousticFeatures]) -> AcousticFeatures:
    tracks = [part.tracks for part in parts]
    return AcousticFeatures.of({k: np.concatenate([x[k] for x in tracks]) for k in tracks[0]})


def median_pitch(lf0: Floats) -> float | None:
    """Return the median of the voiced frames in Hz, or None if there are none."""
    voiced = np.sort(lf0[~np.isnan(lf0)])
    return math.exp(voiced[len(voiced) // 2]) if len(voiced) else None
