"""Open audio by its content, never its extension, and give its samples with every channel.

libsndfile loads far sooner than FFmpeg, so it reads every format that it can read whole.
"""

import io
import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import BinaryIO

import numpy as np
import soundfile

from hmmtts.arrays import Floats
from hmmtts.audio import sphere
from hmmtts.audio.source import LOSSY_SLACK_SECONDS, Source, cut_short
from hmmtts.errors import InputError

_SIGNATURES = (b"RIFF", b"RF64", b"fLaC", b"OggS", b"FORM", b"ID3", b"\x1aE\xdf\xa3")
_BLOCK_VALUES = 2**20
_UNKNOWN_FRAMES = 2**62  # libsndfile reports the largest 64-bit number
# Recorders on a pipe leave zero, or a number from here up (SoX's AIFF has the lowest).
_PLACEHOLDER_BYTES = 0x7EFF0000
_SLACK_BYTES = 64  # some writers count the header, or padding, as data
_MAX_CHUNKS = 1000
_MAX_OGG_PAGE = 65307
_MAX_TRAILING_TAG = 1024  # bytes

_raw_rate: ContextVar[int | None] = ContextVar("raw_rate", default=None)


@contextmanager
def reading_raw_at(rate: int | None) -> Iterator[None]:
    """Give the rate of headerless .raw files, in Hz. None keeps any that is already given."""
    token = _raw_rate.set(_raw_rate.get() if rate is None else rate)
    try:
        yield
    finally:
        _raw_rate.reset(token)


class _Sequential(soundfile.SoundFile):
    """Stops soundfile's seek after each read, which fails on a FLAC of unset length."""

    def seekable(self) -> bool:
        return False


class _Memory(io.BytesIO):
    """A damaged header can ask for any position, and an error in a C callback is only printed."""

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        try:
            return super().seek(offset, whence)
        except (ValueError, OverflowError):
            return -1


@contextmanager
def open_source(file: BinaryIO, name: str) -> Iterator[Source]:
    """Open a seekable file. Only the header is read until blocks are asked for."""
    head = file.read(32)
    size = file.seek(0, io.SEEK_END)
    if not head:
        raise InputError(f"{name}: the file is empty; record or copy it again")
    if head.startswith(b"version https://git-lfs"):
        raise InputError(f"{name}: is a Git LFS pointer, not audio; run `git lfs pull`")
    if head.startswith(sphere.MAGIC):
        yield sphere.open_sphere(file, name)
        return
    counted_mp3 = _is_counted_mp3(file, head, size)
    known = head.startswith(_SIGNATURES) or head[4:8] == b"ftyp" or counted_mp3
    if name.lower().endswith(".raw") and not known:
        if (rate := _raw_rate.get()) is None:
            raise InputError(f"{name}: has no header to give its rate; give it with --raw-rate")
        yield _raw_source(file, size // 2, rate)
        return
    if _is_cut_ogg(file, head, size):
        raise cut_short(name)
    # libsndfile guesses the length of other MPEG audio, and takes a length of zero at its word.
    whole = counted_mp3 or not head.startswith((b"ID3", b"\xff"))
    sound = _open_libsndfile(file) if whole and _has_length(file, head, size, name) else None
    if sound is not None and sound.format != "MP3" and sound.subtype.startswith("MPEG"):
        sound.close()  # MP3 inside WAV, whose length is guessed too
    if sound is None or sound.closed:
        from hmmtts.audio.ffmpeg import open_with_ffmpeg

        with open_with_ffmpeg(file, name) as source:
            yield source
        return
    with sound:
        frames = sound.frames if sound.frames < _UNKNOWN_FRAMES else None
        yield Source(
            sound.samplerate,
            sound.channels,
            frames,
            lambda first, last: _decode(sound, frames, first, last, name),
        )


def _open_libsndfile(file: BinaryIO) -> soundfile.SoundFile | None:
    file.seek(0)
    try:
        if isinstance(file, io.BytesIO):
            return _Sequential(_Memory(file.getvalue()))
        # libsndfile reads a descriptor without calling back into Python, and closes it.
        return _Sequential(os.dup(file.fileno()))
    except soundfile.SoundFileError:
        return None


def _decode(
    sound: soundfile.SoundFile, frames: int | None, first: int, last: int, name: str
) -> Iterator[Floats]:
    step = _BLOCK_VALUES // sound.channels
    try:
        at = sound.seek(first) if first and frames is not None else 0
        while at < last:
            block = sound.read(min(step, last - at), dtype="float32", always_2d=True)
            if not len(block):
                break
            yield block[max(0, first - at) :]
            at += len(block)
    except soundfile.SoundFileError:
        raise cut_short(name) from None
    slack = LOSSY_SLACK_SECONDS * sound.samplerate if sound.format in ("MP3", "OGG") else 0
    if frames is not None and at + slack < min(last, frames):
        raise cut_short(name)


def _raw_source(file: BinaryIO, frames: int, rate: int) -> Source:
    """Headerless 16-bit mono, as in HTS demos and Sphinx corpora, in the smoother byte order."""

    def blocks(first: int, last: int) -> Iterator[Floats]:
        file.seek(2 * first)
        data = file.read(2 * (min(last, frames) - first))
        readings = (np.frombuffer(data, order).astype(np.float32) for order in ("<i2", ">i2"))
        yield min(readings, key=lambda x: float(np.abs(np.diff(x)).sum()))[:, None] / 32768

    return Source(rate, 1, frames, blocks)


def _has_length(file: BinaryIO, head: bytes, size: int, name: str) -> bool:
    """False for WAV or AIFF whose length was left at zero. One that is cut short is refused."""
    if head[:4] not in (b"RIFF", b"RIFX", b"FORM") or head[8:11] not in (b"WAV", b"AIF"):
        return True
    at = 12
    for _ in range(_MAX_CHUNKS):
        file.seek(at)
        chunk = file.read(12)
        if len(chunk) < 8:
            break
        kind, declared = struct.unpack_from("<4sI" if head[:4] == b"RIFF" else ">4sI", chunk)
        present = size - at - 8
        if kind in (b"data", b"SSND"):
            if present + _SLACK_BYTES < declared < _PLACEHOLDER_BYTES:
                raise cut_short(name)
            return bool(declared) or not present or chunk[8:] in (b"LIST", b"id3 ")
        at += 8 + declared + declared % 2
    return True


def _is_cut_ogg(file: BinaryIO, head: bytes, size: int) -> bool:
    """Whether the last page is shorter than its table of segments says (RFC 3533)."""
    if not head.startswith(b"OggS"):
        return False
    file.seek(max(0, size - _MAX_OGG_PAGE))
    tail = file.read()
    page = tail[max(0, tail.rfind(b"OggS\x00")) :]
    return len(page) < 27 or len(page) < 27 + page[26] + sum(page[27 : 27 + page[26]])


def _is_counted_mp3(file: BinaryIO, head: bytes, size: int) -> bool:
    """Whether a Xing or Info frame counts the whole file, and not the first of several joined."""
    start = 0
    if head.startswith(b"ID3"):
        start = 10 + sum(byte << 7 * (3 - i) for i, byte in enumerate(head[6:10]))
    file.seek(start)
    frame = file.read(64)
    tag = max(frame.find(b"Xing"), frame.find(b"Info"))
    if not frame.startswith(b"\xff") or not 0 <= tag <= len(frame) - 16:
        return False
    flags, _, counted_bytes = struct.unpack_from(">3I", frame, tag + 4)
    return flags & 3 == 3 and size - start < counted_bytes + _MAX_TRAILING_TAG
