"""A user's own streams: raw float32 files that lie beside the recordings."""

from pathlib import Path

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.errors import InputError

_SLACK = 2  # frames
_LARGEST = 1e6  # as a voice's means


def stream_path(audio: Path, suffix: str) -> Path:
    return audio.with_name(audio.stem + "." * suffix[:1].isalnum() + suffix)


def read_stream(path: Path, size: int, frames: int, first: int | None = None) -> Floats:
    """Return (frames, size). With `first`, the recording is a part of its file, from that frame."""
    try:
        rows, rest = divmod(path.stat().st_size, 4 * size)
        excess = rows - frames if first is None else min(rows - first - frames, 0)
        if rest or abs(excess) > _SLACK or rows <= (first or 0):
            raise InputError(
                f"{path}: holds {rows + rest / (4 * size):g} frames of {size} float32 values, and "
                f"its recording has {frames + (first or 0)}; check its size and its frame period"
            )
        values = np.fromfile(path, "<f4", frames * size, offset=4 * size * (first or 0))
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}; put that stream beside its recording"
        ) from None
    if not (np.abs(values) < _LARGEST).all():
        raise InputError(
            f"{path}: has a value that is NaN or over a million; fill any gaps, and write float32"
        )
    return values.reshape(-1, size).take(np.arange(frames), axis=0, mode="clip")
