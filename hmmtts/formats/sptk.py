"""Features as SPTK's raw files: headerless little-endian float32, frame after frame.

`STEM.mgc` has order + 1 values a frame, on the 16-bit scale. `STEM.lf0` has ln Hz, or -1e10 when
unvoiced. `STEM.bap`, which may be absent, has each band's aperiodicity in dB.
"""

import os
from pathlib import Path

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.dsp.features import (
    APERIODICITY,
    FULL_SCALE,
    LOWPASS,
    PITCH,
    SPECTRUM,
    AcousticFeatures,
    Settings,
)
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike, write_atomically
from hmmtts.files.text import unreadable

UNVOICED = -1e10

_LF0_RANGE = np.log(10.0), np.log(20_000.0)
_LARGEST_VALUE = 1e3
_FRAME_SLACK = 5  # SPTK's pitch and cepstrum commands disagree by a few frames


def feature_files(path: PathLike) -> list[Path]:
    """Return an .mgc file, and those that may go with it."""
    return [Path(path), *(Path(path).with_suffix(x) for x in (".lf0", ".bap", ".lpf"))]


def write_features(
    path: PathLike, features: AcousticFeatures, settings: Settings, own: bool = False
) -> None:
    """Write the .mgc file `path` and the others beside it. `own` says that we chose its name."""
    mgc = features.mcep.astype(np.float64)
    mgc[:, 0] += np.log(FULL_SCALE / settings.full_scale)
    if settings.gamma:  # SPTK folds the gain into the coefficients, as its `ignorm` does
        scale = np.exp(settings.gamma * mgc[:, :1])
        mgc = np.hstack([(scale - 1) / settings.gamma, scale * mgc[:, 1:]])
    lf0 = np.nan_to_num(features.lf0, nan=UNVOICED)
    tracks = mgc, lf0, features.bap, features.streams.get(LOWPASS)
    for file, track in zip(feature_files(path), tracks, strict=True):
        if track is None:  # it would be read as a part of these features
            file.unlink(missing_ok=True)
        else:
            write_atomically(file, track.astype("<f4").tobytes(), own or track is not mgc)


def read_features(stem: PathLike, settings: Settings) -> AcousticFeatures:
    """Read the files beside `stem`. They do not state their order or rate: `settings` does."""
    base = os.fspath(stem)
    lf0 = _read(f"{base}.lf0")
    voiced = lf0 > UNVOICED / 10
    if not ((lf0 >= _LF0_RANGE[0]) & (lf0 <= _LF0_RANGE[1]))[voiced].all():
        raise InputError(f"{base}.lf0: not log F0; write ln Hz, and -1e10 for unvoiced frames")
    mgc = _table(f"{base}.mgc", len(lf0), settings.order + 1)
    if settings.gamma:
        scale = 1 + settings.gamma * mgc[:, :1]
        if scale.min() <= 0:
            raise InputError(f"{base}.mgc: does not have gamma {settings.gamma:.3g}; check it")
        mgc = np.hstack([np.log(scale) / settings.gamma, mgc[:, 1:] / scale])
    mgc[:, 0] -= np.log(FULL_SCALE / settings.full_scale)
    tracks = {SPECTRUM: mgc, PITCH: np.where(voiced, lf0, np.nan)[:, None]}
    if os.path.exists(f"{base}.bap"):
        bap = _table(f"{base}.bap", len(lf0), len(settings.band_edges) - 1)
        tracks[APERIODICITY] = np.minimum(bap, 0)
    if os.path.exists(f"{base}.lpf") and (size := os.path.getsize(f"{base}.lpf")):
        tracks[LOWPASS] = _table(f"{base}.lpf", len(lf0), size // 4 // len(lf0) | 1)
    return AcousticFeatures.of(tracks)[: min(map(len, tracks.values()))]


def _read(path: str) -> Floats:
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise unreadable(path, error) from None
    values = np.frombuffer(data[: len(data) // 4 * 4], "<f4")
    if not data or len(data) % 4 or not np.isfinite(values).all():
        raise InputError(f"{path}: is empty, cut short or not float32; write it with `x2x +df`")
    return values.astype(np.float64)


def _table(path: str, frames: int, width: int) -> Floats:
    values = _read(path)
    if len(values) % width or abs(len(values) // width - frames) > _FRAME_SLACK:
        raise InputError(
            f"{path}: has {len(values) / frames:.1f} values for each frame of pitch, not {width}; "
            "check its order, and that it is whole"
        )
    if np.abs(values).max() > _LARGEST_VALUE:
        raise InputError(f"{path}: has values out of range; write it as little-endian float32")
    return values.reshape(-1, width)
