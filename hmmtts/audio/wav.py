"""Write 16-bit mono WAV with NumPy alone, whole or as a stream."""

import struct
from collections.abc import Iterable
from typing import BinaryIO

import numpy as np

from hmmtts.arrays import Floats, Ints
from hmmtts.errors import InputError

# What SoX and FFmpeg take for "read on to the end" when they meet it in a pipe.
_UNKNOWN_BYTES = 0x7FFFF000
_HEADER_BYTES = 44


def to_pcm16(samples: Floats) -> Ints:
    """Return little-endian 16-bit samples, all turned down together if any would not fit."""
    samples = np.asarray(samples)
    if samples.dtype == np.float32 and np.abs(samples).max(initial=0) <= 32767 / 32768:
        return np.rint(samples * 32768).astype("<i2")  # as exact, and quicker
    scaled = samples.astype(np.float64) * 32768
    if not np.isfinite(scaled).all():
        raise InputError("the audio holds NaN or infinite samples and cannot be written")
    if scaled.max(initial=0) > 32767 or scaled.min(initial=0) < -32768:
        scaled *= 32766 / np.abs(scaled).max()
    return np.rint(scaled).astype("<i2")


def encode_wav(samples: Floats, rate: int) -> bytes:
    data = to_pcm16(samples).tobytes()
    return _header(rate, len(data)) + data


def stream_header(rate: int) -> bytes:
    """Return the header of a WAV whose length is not known yet."""
    return _header(rate, _UNKNOWN_BYTES)


def write_wav_stream(chunks: Iterable[Floats], rate: int, file: BinaryIO) -> None:
    """Write and flush each chunk as it comes, then fill in the sizes if the file can seek.

    Nothing is written until the first chunk exists, so a refusal leaves a pipe empty.
    """
    start = file.tell() if file.seekable() else None
    header = stream_header(rate)
    size = 0
    for chunk in chunks:
        data = to_pcm16(chunk).tobytes()
        file.write(header + data)
        file.flush()
        header = b""
        size += len(data)
    if header:
        file.write(_header(rate, 0))
    elif start is not None and not _appends(file):
        file.seek(start)
        file.write(_header(rate, size))
        file.seek(start + _HEADER_BYTES + size)
    file.flush()


def _appends(file: BinaryIO) -> bool:
    """Whether every write lands at the end whatever the position, as after a shell's `>>`."""
    try:
        import fcntl
        import os

        return bool(fcntl.fcntl(file.fileno(), fcntl.F_GETFL) & os.O_APPEND)
    except (ImportError, OSError):  # Windows, whose shells only seek to the end, or memory
        return "a" in getattr(file, "mode", "")


def _header(rate: int, data_bytes: int) -> bytes:
    largest = 0xFFFFFFFF  # beyond 4 GiB the sizes stay unset
    return struct.pack(
        "<4sI4s4sIHHIIHH4sI",
        *(b"RIFF", min(data_bytes + _HEADER_BYTES - 8, largest), b"WAVE"),
        *(b"fmt ", 16, 1, 1, rate, 2 * rate, 2, 16),
        *(b"data", min(data_bytes, largest)),
    )
