"""Encode and tag sound files through libsndfile, and AAC through FFmpeg."""

import io
import struct
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import soundfile
import soxr

from hmmtts.arrays import Floats, Ints
from hmmtts.audio.wav import to_pcm16
from hmmtts.errors import InputError, warn

_CODECS = {
    "wav": ("WAV", "PCM_16"),
    "flac": ("FLAC", "PCM_16"),
    "aiff": ("AIFF", "PCM_16"),
    "aif": ("AIFF", "PCM_16"),
    "mp3": ("MP3", "MPEG_LAYER_III"),
    "ogg": ("OGG", "VORBIS"),
    "opus": ("OGG", "OPUS"),
}
AAC_CONTAINERS = {"aac": "adts", "m4a": "mp4", "m4b": "mp4"}
AAC_FRAME = 1024  # samples in a packet
_LOSSLESS = ("wav", "flac", "aiff", "aif")
_MPEG_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
_RATES = {
    **dict.fromkeys(("mp3", *AAC_CONTAINERS), _MPEG_RATES),
    "opus": (8000, 12000, 16000, 24000, 48000),
}
_PICTURES = {b"\xff\xd8\xff": "jpeg_pipe", b"\x89PN": "png_pipe"}  # the kinds that MP4 can hold
_LOSSY_PEAK = 0.85  # a lossy codec's output overshoots its input
_BLOCK = 65536  # the Vorbis encoder overflows the stack on one very long write
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


# By FFmpeg's names: title, artist, album, track and genre.
Tags = Mapping[str, str]


def codec_rate(rate: int, format: str) -> int:
    """Return this rate, or the next one up if the codec does not have it."""
    return next((r for r in _RATES.get(format, (rate,)) if r >= rate), 48000)


def encode(chunks: Iterable[Floats], rate: int, format: str) -> bytes:
    write_encoded(buffer := io.BytesIO(), chunks, rate, format)
    return buffer.getvalue()


def write_encoded(
    file: BinaryIO,
    chunks: Iterable[Floats],
    rate: int,
    format: str,
    tags: Tags | None = None,
    is_long: bool = False,
) -> None:
    """Encode a chunk at a time, into a file that can seek."""
    file_rate = codec_rate(rate, format)
    blocks = _pcm_blocks(chunks, rate, file_rate, lossy=format not in _LOSSLESS)
    if format in AAC_CONTAINERS:
        return _write_aac(file, blocks, file_rate, format, is_long)
    try:
        _write_sound(file, blocks, file_rate, format, None, tags or {})
    except soundfile.SoundFileError as error:
        raise InputError(f"cannot write {format} at {rate} Hz ({error}); write WAV") from None


def write_blocks(
    blocks: Iterable[Floats | Ints], rate: int, format: str, compression: float | None = None
) -> bytes:
    """Encode the samples as they are, through libsndfile. `compression` goes from 0 to 1."""
    _write_sound(buffer := io.BytesIO(), blocks, rate, format, compression, {})
    return buffer.getvalue()


def join_aac(
    file: BinaryIO,
    parts: Iterable[tuple[Path, int]],
    format: str,
    tags: Tags,
    cover: bytes,
    chapters: Callable[[], Sequence[tuple[str, int]]],
) -> None:
    """Copy M4A files into one without decoding. Each part is a file, and its length in samples.

    A packet overlaps the next, so each part must start and end in silence and fill whole packets.
    `chapters` is asked last, for each one's title and first sample.
    """
    import av

    with _aac_container(file, format) as joined:
        joined.metadata.update({**tags, "media_type": "2"})  # iTunes' number for an audiobook
        stream, at = None, 0
        for path, length in parts:
            with av.open(str(path), "r", "mp4") as part:
                if stream is None:
                    stream = joined.add_stream_from_template(part.streams.audio[0])
                    sample = Fraction(1, part.streams.audio[0].rate)
                    _attach(cover if format != "aac" else b"", joined)
                for packet in part.demux():
                    if packet.pts is not None and 0 <= packet.pts < length:  # not the priming
                        packet.stream, packet.duration = stream, AAC_FRAME
                        packet.pts = packet.dts = at + packet.pts
                        joined.mux_one(packet)
            at += length
        ends = [*(start for _, start in chapters()[1:]), at]
        joined.set_chapters(
            [
                {"id": i, "start": start, "end": end, "time_base": sample, "metadata": {"title": x}}
                for i, ((x, start), end) in enumerate(zip(chapters(), ends, strict=False))
            ]
        )


def _attach(cover: bytes, container: Any) -> None:
    import av

    try:
        with av.open(io.BytesIO(cover), "r", _PICTURES[cover[:3]]) as picture:
            packet = next(picture.demux())
            next(iter(packet.decode()))
            packet.stream = stream = container.add_stream_from_template(picture.streams.video[0])
    except (KeyError, StopIteration, av.FFmpegError):
        if cover:
            warn("the book's cover is not a JPEG or PNG picture, and is left out")
        return
    stream.disposition = av.stream.Disposition.attached_pic.value
    container.mux_one(packet)


def _write_sound(
    file: BinaryIO,
    blocks: Iterable[Floats | Ints],
    rate: int,
    format: str,
    compression: float | None,
    tags: Tags,
) -> None:
    container, codec = _CODECS[format]
    # Through a descriptor, libsndfile sees a full disk; its callbacks would swallow the error.
    target = file if isinstance(file, io.BytesIO) else file.fileno()
    with soundfile.SoundFile(
        target, "w", rate, 1, codec, None, container, False, compression_level=compression
    ) as sound:
        for key, value in tags.items():
            setattr(sound, "tracknumber" if key == "track" else key, value)
        for block in blocks:
            sound.write(block)
    if container == "OGG":
        _fix_serial(file)


def _pcm_blocks(chunks: Iterable[Floats], rate: int, file_rate: int, lossy: bool) -> Iterator[Ints]:
    for chunk in chunks:
        if file_rate != rate:
            chunk = soxr.resample(np.ascontiguousarray(chunk), rate, file_rate)
        peak = np.abs(chunk).max(initial=0)
        if lossy and _LOSSY_PEAK < peak < np.inf:
            chunk = chunk * (_LOSSY_PEAK / peak)
        pcm = to_pcm16(chunk)
        for start in range(0, len(pcm), _BLOCK):
            yield pcm[start : start + _BLOCK]


def _aac_container(file: BinaryIO, format: str) -> Any:
    import av

    options = {"fflags": "+bitexact"} | ({"brand": f"{format.upper()} "} if format != "aac" else {})
    return av.open(file, "w", AAC_CONTAINERS[format], container_options=options)


def _write_aac(
    file: BinaryIO, blocks: Iterable[Ints], rate: int, format: str, is_long: bool
) -> None:
    import av

    written = 0
    with _aac_container(file, format) as container:
        # The default coder takes twice as long as making the speech, to gain 1 dB of 40.
        settings = {"aac_coder": "fast"} if is_long else {}
        stream = container.add_stream(
            "aac", rate, settings, layout="mono", bit_rate=min(4 * rate, 96000)
        )
        for block in blocks:
            frame = av.AudioFrame.from_ndarray(block[None].astype(np.int16), "s16", "mono")
            frame.sample_rate, frame.pts = rate, written
            container.mux(stream.encode(frame))
            written += len(block)
        container.mux(stream.encode(None))


def _fix_serial(ogg: BinaryIO) -> None:
    """Replace the random stream number, so that the same audio gives the same bytes (RFC 3533)."""
    ogg.seek(0)
    while page := bytearray(ogg.read(27)):
        page += ogg.read(page[26])
        page += ogg.read(sum(page[27:]))
        page[14:18] = b"hmmt"
        page[22:26] = bytes(4)
        # Ogg's checksum is zlib's with the bit order reversed and no inversion at either end.
        reflected = zlib.crc32(page.translate(_REVERSED_BITS), 0xFFFFFFFF) ^ 0xFFFFFFFF
        page[22:26] = struct.pack(">I", reflected).translate(_REVERSED_BITS)
        ogg.seek(-len(page), io.SEEK_CUR)
        ogg.write(page)
