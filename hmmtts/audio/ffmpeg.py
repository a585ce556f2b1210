"""Decode with FFmpeg, through PyAV, what libsndfile cannot: M4A, MP4, WebM, AAC and others."""

import io
import itertools
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO

import av
import numpy as np
from av.container import InputContainer

from hmmtts.arrays import Floats
from hmmtts.audio.source import LOSSY_SLACK_SECONDS, Source, cut_short
from hmmtts.errors import InputError, warn

_OPTIONS = {
    # Playlists and scripts name other files and URLs. None of these formats is one, and with no
    # protocol FFmpeg could open nothing if it were.
    "format_whitelist": "mov,matroska,aac,mp3,asf,amr,wv,ape,shn,wav,aiff,caf,ogg,avi,mpegts",
    "protocol_whitelist": "none",
    # Opening a file decodes a little of each stream. Only these need that; video is never decoded.
    "codec_whitelist": "aac,aac_latm,ac3,mp2,mp2float,mp3float,shorten",
}
# Before version 19, PyAV refuses a file with a tag that is not UTF-8 unless told otherwise.
_LENIENT_TAGS: dict[str, Any] = (
    {"metadata_errors": "replace"} if int(av.__version__[:2]) < 19 else {}
)
_PREROLL_SECONDS = 0.5  # decoded before a segment, since each packet depends on earlier ones


@contextmanager
def open_with_ffmpeg(file: BinaryIO, name: str) -> Iterator[Source]:
    """Open the file's first audio track. Its first packet gives the rate and the channels."""
    with _container(file, name) as container:
        stream = container.streams.best("audio")
        if stream is None:
            raise InputError(f"{name}: has no sound track; give a file with audio")
        opening = next(_decoded(container, name), None)
        if opening is None:
            raise cut_short(name)
        rate, layout, origin = opening.sample_rate, opening.layout, opening.time or 0.0
        # MP4 has a table of its packets. Matroska has a length, unless a browser recorded it.
        # The others' lengths are guesses from the bit rate.
        frames, stated = None, 0.0
        if "mp4" in container.format.name and stream.frames and stream.duration:
            stated = float(stream.duration * (stream.time_base or 0))
            frames = round(stated * rate)
        elif "matroska" in container.format.name and len(container.streams) == 1:
            stated = (container.duration or 0) / av.time_base - origin

    def blocks(first: int, last: int) -> Iterator[Floats]:
        last = last if frames is None else min(last, frames)
        with _container(file, name) as container:
            decoded, seconds = _decoded_from(container, first / rate, origin, name)
            at = round(seconds * rate)
            for block in _converted(decoded, rate, layout):
                if at + len(block) > first:
                    yield block[max(first - at, 0) : max(last - at, 0)]
                at += len(block)
                if at >= last:
                    return
        if at / rate + LOSSY_SLACK_SECONDS < 0.98 * stated:  # a recorder's clock may have gaps
            raise cut_short(name)

    yield Source(rate, layout.nb_channels, frames, blocks)


class _Unnamed(io.RawIOBase):
    """A file with no name, so that FFmpeg goes by its content, and whose seeks never raise."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        file.seek(0)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def read(self, size: int = -1, /) -> bytes:
        return self.file.read(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        try:
            return self.file.seek(offset, whence)
        except (OSError, ValueError, OverflowError):  # a damaged header can ask for any position
            return -1


@contextmanager
def _container(file: BinaryIO, name: str) -> Iterator[InputContainer]:
    try:
        container = av.open(_Unnamed(file), "r", container_options=dict(_OPTIONS), **_LENIENT_TAGS)
    except av.FFmpegError:
        raise InputError(
            f"{name}: not audio that can be read, or damaged; copy it again or convert it to WAV"
        ) from None
    with container:
        try:
            yield container
        except av.FFmpegError:
            raise cut_short(name) from None


def _decoded(container: InputContainer, name: str) -> Iterator[av.AudioFrame]:
    """Decode from the current position. A bad packet is skipped, with a warning."""
    stream = container.streams.best("audio")
    assert isinstance(stream, av.AudioStream)
    if stream.codec_context is None:
        raise InputError(f"{name}: its audio codec is unknown or protected; convert it to WAV")
    heard = warned = False
    # PyAV raises IndexError at the end of a file in which a further stream began late.
    with suppress(IndexError):
        for packet in container.demux(stream):
            try:
                frames = stream.decode(packet)
            except av.FFmpegError:
                if heard and not warned:
                    warn(f"{name}: a damaged part of its audio is skipped; listen to it")
                    warned = True
                continue
            heard = heard or bool(frames)
            yield from frames


def _decoded_from(
    container: InputContainer, seconds: float, origin: float, name: str
) -> tuple[Iterator[av.AudioFrame], float]:
    """Decode from a little before `seconds`, and return the time of the first sample too.

    Times count from `origin`, the time stamp of the file's first sample.
    """
    stream = container.streams.best("audio")
    assert stream is not None
    if seconds <= 2 * _PREROLL_SECONDS or not stream.time_base or container.format.name == "shn":
        return _decoded(container, name), 0.0
    container.seek(int((origin + seconds - _PREROLL_SECONDS) / stream.time_base), stream=stream)
    decoded = _decoded(container, name)
    # The first frame may have lost the codec's start-up samples, so the second one is timed.
    timed = next(itertools.islice(decoded, 1, None), None)
    if timed is None or timed.time is None or timed.time - origin > seconds:
        container.seek(0)
        return _decoded(container, name), 0.0
    return itertools.chain([timed], decoded), timed.time - origin


def _converted(
    frames: Iterator[av.AudioFrame], rate: int, layout: av.AudioLayout
) -> Iterator[Floats]:
    """Give float32 (frames, channels) at one rate and layout, though a stream may change both."""
    for _, run in itertools.groupby(frames, lambda x: (x.format.name, x.layout.name, x.rate)):
        resampler = av.AudioResampler("flt", layout, rate)
        for frame in itertools.chain(run, [None]):
            for converted in resampler.resample(frame):
                yield np.reshape(converted.to_ndarray(), (-1, layout.nb_channels))
