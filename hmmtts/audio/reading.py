"""Turn a file, bytes or an array into mono `Audio` with finite samples."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from hmmtts.arrays import Floats
from hmmtts.audio.audio import Audio
from hmmtts.audio.channels import to_mono
from hmmtts.audio.decoders import open_source
from hmmtts.audio.source import Source
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike
from hmmtts.files.text import unreadable

AudioLike = PathLike | Audio | tuple[ArrayLike, int] | ArrayLike

ARRAY_RATE = 16000  # Hz, for an array that comes with no rate
MIN_RATE, MAX_RATE = 4000, 384000
MAX_SECONDS = 3600.0  # of one reading; a segment may lie anywhere in a longer file
MAX_VALUES = 2**29  # samples times channels: 2 GiB as floats
_MAX_PIPE_BYTES = 2**30
_MOST_USUAL_CHANNELS, _MAX_ARRAY_CHANNELS = 8, 64
_BLOCK_SECONDS = 30
_END_SLACK = 0.5  # seconds that a segment may pass the file's end, as in Kaldi


@dataclass(frozen=True)
class AudioInfo:
    rate: int
    seconds: float
    channels: int


def read_audio(
    path: PathLike,
    start: float = 0.0,
    end: float | None = None,
    *,
    channel: int | None = None,
    max_seconds: float = MAX_SECONDS,
) -> Audio:
    """Read a recording, or its part between two times in seconds, or one channel (from 0).

    One longer than `max_seconds` is refused from its header, before any decoding.
    """
    with _open(path) as file:
        channels, rate = _read(file, str(path), start, end, max_seconds)
    if channel is not None:
        channels = channels[:, channel : channel + 1]
    return _to_audio(channels, rate, str(path))


def read_blocks(
    path: PathLike, start: float = 0.0, end: float | None = None, channel: int | None = None
) -> Iterator[Audio]:
    """As `read_audio`, for a recording of any length, in blocks of half a minute."""
    with _open(path) as file, open_source(file, str(path)) as source:
        rate, held, count = _check_rate(source.rate, str(path)), [], 0
        last = sys.maxsize if end is None else round(end * rate)
        for block in source.blocks(round(start * rate), last):
            held.append(block if channel is None else block[:, channel : channel + 1])
            count += len(block)
            while count >= (size := _BLOCK_SECONDS * rate):
                whole, rest = np.split(np.concatenate(held), [size])
                held, count = [rest], len(rest)
                yield _to_audio(whole, rate, str(path))
        if count:
            yield _to_audio(np.concatenate(held), rate, str(path))


def decode_audio(data: bytes, name: str, max_seconds: float = MAX_SECONDS) -> Audio:
    """As `read_audio`, for a file's bytes; `name` is for messages."""
    return _to_audio(*_read(io.BytesIO(data), name, 0.0, None, max_seconds), name)


def audio_info(path: PathLike) -> AudioInfo:
    """Return the rate and length, decoding only a file whose header does not state them."""
    with _open(path) as file, open_source(file, str(path)) as source:
        _check_rate(source.rate, str(path))
        frames = source.frames
        if frames is None:
            frames = sum(len(block) for block in source.blocks(0, sys.maxsize))
        if not frames:
            raise _no_samples(str(path))
        return AudioInfo(source.rate, frames / source.rate, source.channels)


def as_audio(given: AudioLike, max_seconds: float = MAX_SECONDS) -> Audio:
    """Take a path, an `Audio`, an (array, rate) pair or a bare array at 16 kHz.

    Integer arrays are scaled by their type's range. Channels may lie along either axis.
    """
    if isinstance(given, str | os.PathLike):
        return read_audio(given, max_seconds=max_seconds)
    if isinstance(given, bytes):
        return decode_audio(given, "the audio bytes", max_seconds)
    if is_table(given):
        raise InputError(
            f"an array of over {_MOST_USUAL_CHANNELS} columns looks like features, not audio; "
            "give samples, or for so many channels an (array, rate) pair"
        )
    name = "the audio array"
    values: object = given
    rate: object = ARRAY_RATE
    if isinstance(given, Audio):
        values, rate = given.samples, given.rate
    elif isinstance(given, tuple) and len(given) == 2:
        # scipy.io.wavfile puts the rate first.
        values, rate = given[::-1] if isinstance(given[0], Real) else given
    whole_rate = _check_rate(rate, name)
    channels = _as_channels(values, name)
    if len(channels) > max_seconds * whole_rate:
        raise _too_long(name, max_seconds)
    return _to_audio(channels, whole_rate, name)


def is_table(given: Any) -> bool:
    """Whether this is a bare array with more columns, and more rows, than audio has channels."""
    try:
        return np.ndim(given) == 2 and min(np.shape(given)) > _MOST_USUAL_CHANNELS
    except ValueError:  # rows of unequal length
        return False


def resample(audio: Audio, rate: int) -> Audio:
    """Return the recording at another rate, with the same timing."""
    if audio.rate == rate:
        return audio
    import soxr

    return Audio(soxr.resample(np.ascontiguousarray(audio.samples), audio.rate, rate), rate)


def segment_fault(start: float, end: float | None, seconds: float) -> str | None:
    """Say what is wrong with a segment of a file that is `seconds` long, if anything."""
    last = seconds if end is None else end
    if 0 <= start < min(last, seconds) and last <= seconds + _END_SLACK:
        return None
    return f"the segment from {start:g} to {last:g} s is not within its {seconds:.2f} s"


@contextmanager
def _open(path: PathLike) -> Iterator[BinaryIO]:
    if "\0" in str(path):
        raise unreadable(repr(str(path)), FileNotFoundError())
    try:
        if os.path.isfile(path):
            with open(path, "rb", buffering=0) as file:
                yield file
            return
        with open(path, "rb") as pipe:
            copy = io.BytesIO()
            while block := pipe.read(2**20):
                copy.write(block)
                if copy.tell() > _MAX_PIPE_BYTES:
                    raise InputError(f"{path}: over the 1 GiB limit for a pipe; save it to a file")
        copy.seek(0)
        yield copy
    except OSError as error:
        raise unreadable(path, error) from None


def _read(
    file: BinaryIO, name: str, start: float, end: float | None, max_seconds: float
) -> tuple[Floats, int]:
    with open_source(file, name) as source:
        _check_rate(source.rate, name)
        if source.frames == 0:
            raise _no_samples(name)
        seconds = np.inf if source.frames is None else source.frames / source.rate
        if fault := segment_fault(start, end, seconds):
            raise InputError(f"{name}: {fault}; correct the times")
        return _read_frames(source, start, end, max_seconds, name), source.rate


def _read_frames(
    source: Source, start: float, end: float | None, limit: float, name: str
) -> Floats:
    most = int(min(limit * source.rate, MAX_VALUES // source.channels))
    first = round(start * source.rate)
    last = first + most + 1
    if end is not None:
        last = min(last, round(end * source.rate))
    if source.frames is None or min(last, source.frames) - first <= most:
        blocks = list(source.blocks(first, last)) or [np.empty((0, 1), np.float32)]
        channels = np.concatenate(blocks) if len(blocks) > 1 else blocks[0]
        if len(channels) <= most:
            return channels
    raise _too_long(name, most / source.rate)


def _to_audio(channels: Floats, rate: int, name: str) -> Audio:
    if not channels.size:
        raise _no_samples(name)
    peak = max(channels.max(), -channels.min())
    if not np.isfinite(peak):
        at = np.argmin(np.isfinite(channels).all(axis=1)) / rate
        raise InputError(f"{name}: has NaN or infinite samples from {at:.2f} s; export it again")
    # Floating-point audio may pass full scale, or be on the 16-bit scale.
    if peak > 1:
        channels = channels / peak
    return Audio(to_mono(channels.astype(np.float32, copy=False), rate, name), rate)


def _as_channels(values: object, name: str) -> Floats:
    """Return (samples, channels) floats."""
    try:
        array = np.asarray(values)
    except ValueError:  # rows of unequal length
        array = np.asarray(None)
    if array.dtype.kind not in "fiu" or array.ndim not in (1, 2):
        raise InputError(
            f"cannot take this {type(values).__name__} as audio; "
            "give a path, an array of samples, or an (array, rate) pair"
        )
    if array.ndim == 1:
        array = array[:, None]
    elif array.shape[0] < array.shape[1]:
        array = array.T
    if array.shape[1] > _MAX_ARRAY_CHANNELS:
        raise InputError(f"{name}: its shape is {array.shape}; give (samples, channels)")
    if array.dtype.kind == "f":
        return array
    # A list of Python integers arrives as 64-bit, and is 16-bit audio in practice.
    half_range = 2 ** (15 if array.itemsize == 8 else 8 * array.itemsize - 1)
    return array / half_range - (array.dtype.kind == "u")


def _check_rate(rate: object, name: str) -> int:
    if not isinstance(rate, Real) or not MIN_RATE <= float(rate) <= MAX_RATE:
        shown = rate if isinstance(rate, Real) else type(rate).__name__
        raise InputError(
            f"{name}: its sample rate ({shown}) is not between {MIN_RATE} and {MAX_RATE} Hz; "
            "correct the rate or resample it"
        )
    return round(float(rate))


def _no_samples(name: str) -> InputError:
    return InputError(f"{name}: holds no audio samples; record or copy it again")


def _too_long(name: str, seconds: float) -> InputError:
    return InputError(f"{name}: longer than the limit of {seconds:g} s; cut it into shorter parts")
