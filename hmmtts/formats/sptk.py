"""Features as SPTK's raw files: headerless little-endian float32, frame after frame.

`STEM.mgc` has order + 1 values a frame, on the 16-bit scale. `STEM.lf0` has ln Hz, or -1e10 when
unvoiced. `STEM.bap` has each band's aperiodicity in dB.
"""

import os
from pathlib import Path

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.dsp.features import (
    APERIODICITY,
    FULL_SCALE,
    LARGEST_VALUE,
    LOWPASS,
    PITCH,
    PITCH_LIMITS,
    SPECTRUM,
    AcousticFeatures,
    Settings,
    Tracks,
)
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike, write_atomically
from hmmtts.files.text import unreadable

UNVOICED = -1e10
MAX_WIDTH = 128

_LF0_RANGE = np.log(PITCH_LIMITS)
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


def read_features(path: PathLike, settings: Settings, order: int | None = None) -> Tracks:
    """Read an .mgc file, and those of its stem that are beside it or in folders beside its own.

    The order is taken from the length of the .lf0 file, or else from `order` or `settings`.
    """
    mgc_file, *others = feature_files(path)
    pitch, bap, lowpass = (_find(file) for file in others)
    values, tracks = _read(mgc_file), {}
    if pitch:
        voiced = (lf0 := _read(pitch)) > UNVOICED / 10
        if not ((lf0 >= _LF0_RANGE[0]) & (lf0 <= _LF0_RANGE[1]))[voiced].all():
            raise InputError(f"{pitch}: not log F0; write ln Hz, and -1e10 for unvoiced frames")
        tracks[PITCH] = np.where(voiced, lf0, np.nan)[:, None]
    width = settings.order + 1 if order is None else order + 1
    frames = len(lf0) if pitch else len(values) // width
    if order is None and pitch:
        width = _width(values, frames, width)
    tracks[SPECTRUM] = mgc = _table(mgc_file, values, frames, width)
    if order is None and (likelier := _likelier_width(values, width)):
        raise InputError(
            f"{mgc_file}: seems to be of the order {likelier - 1}, not {width - 1}; "
            + (f"check that {pitch} is whole" if pitch else "give --order, or its .lf0 file")
        )
    if settings.gamma:
        scale = 1 + settings.gamma * mgc[:, :1]
        if scale.min() <= 0:
            raise InputError(f"{mgc_file}: does not have gamma {settings.gamma:.3g}; check it")
        mgc[:] = np.hstack([np.log(scale) / settings.gamma, mgc[:, 1:] / scale])
    mgc[:, 0] -= np.log(FULL_SCALE / settings.full_scale)
    for name, file in (APERIODICITY, bap), (LOWPASS, lowpass):
        if file and pitch:
            values = _read(file)
            width = _width(values, frames, settings.stream_sizes.get(name, 1))
            tracks[name] = _table(file, values, frames, width)
    frames = min(map(len, tracks.values()))
    return {name: track[:frames] for name, track in tracks.items()}


def _find(file: Path) -> Path | None:
    """Merlin and the HTS demo keep each stream in a folder of its name: mgc/a.mgc, lf0/a.lf0."""
    folder, places = Path(os.path.abspath(file)).parent, [file]
    if folder.name.lower() == "mgc":
        places.append(folder.with_name(file.suffix[1:]) / file.name)
    return next((x for x in places if os.path.exists(x)), None)


def _width(values: Floats, frames: int, usual: int) -> int:
    """Return the width that gives nearest to so many frames, and `usual` if that will do."""
    if len(values) % usual == 0 and abs(len(values) // usual - frames) <= _FRAME_SLACK:
        return usual
    counts = range(max(frames - _FRAME_SLACK, 1), frames + _FRAME_SLACK + 1)
    fitting = [n for n in counts if len(values) % n == 0 and len(values) // n <= MAX_WIDTH]
    return len(values) // min(fitting, key=lambda n: abs(n - frames)) if fitting else usual


def _likelier_width(values: Floats, width: int) -> int | None:
    """A frame is like the next, so the values repeat at their true width and less at any other."""
    sample = values[:20_000]
    lags = range(2, min(MAX_WIDTH, len(sample) // 10))
    steps = {lag: np.abs(sample[lag:] - sample[:-lag]).mean() for lag in lags}
    best = min(steps, key=steps.__getitem__, default=width)
    return best if width in steps and steps[best] < 0.7 * steps[width] else None


def _read(path: Path) -> Floats:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from None
    values = np.frombuffer(data[: len(data) // 4 * 4], "<f4")
    if not data or len(data) % 4 or not np.isfinite(values).all():
        raise InputError(f"{path}: is empty, cut short or not float32; write it with `x2x +df`")
    return values.astype(np.float64)


def _table(path: Path, values: Floats, frames: int, width: int) -> Floats:
    if len(values) % width or abs(len(values) // width - frames) > _FRAME_SLACK:
        raise InputError(
            f"{path}: has {len(values)} values, which are not {frames} frames of {width}; "
            "check its order, and that it is whole"
        )
    if np.abs(values).max() > LARGEST_VALUE:
        raise InputError(f"{path}: has values out of range; write it as little-endian float32")
    return values.reshape(-1, width)
