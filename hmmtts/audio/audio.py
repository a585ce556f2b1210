"""A mono recording, and saving it."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from hmmtts.arrays import Floats
from hmmtts.audio.wav import encode_wav, write_wav_stream
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike, is_stream, streaming_file, write_atomically
from hmmtts.files.replacing import check_output

FORMATS = ("wav", "flac", "mp3", "ogg", "opus", "aac", "m4a", "m4b", "aiff", "aif")


@dataclass(frozen=True, eq=False, repr=False)
class Audio:
    """Mono sound, `seconds` long. NumPy takes it as an array, and a notebook shows a player."""

    samples: Floats  # (samples,), float32, full scale at ±1
    rate: int  # Hz

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples", np.asarray(self.samples, np.float32))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Floats:
        return np.array(self.samples, dtype, copy=copy)

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.seconds:.2f} s at {self.rate} Hz>"

    def _repr_html_(self) -> str:
        from base64 import b64encode

        sound = b64encode(encode_audio(self)).decode()
        return f'<audio controls src="data:audio/wav;base64,{sound}"></audio>'

    def play(self) -> None:
        """Play it on the system's default device, and return when it has ended."""
        from hmmtts.audio.player import play

        play([self.samples], self.rate)

    def save(
        self, path: PathLike | BinaryIO, *, format: str | None = None, force: bool = False
    ) -> None:
        """Write to an open file, or atomically to a path. By default its name gives the format.

        WAV is 16-bit. Samples beyond full scale turn the whole recording down instead of clipping.
        A file that is not audio is replaced only with `force`.
        """
        if not isinstance(path, str | os.PathLike):
            name = getattr(path, "name", "")
            kind = Path(name).suffix.lower()[1:] if isinstance(name, str) else ""
            path.write(encode_audio(self, format or (kind if kind in FORMATS else "wav")))
            return
        check_output(path, "audio", force=force)
        write_atomically(path, encode_audio(self, format or output_format(path)))


Chunk = TypeVar("Chunk", bound=Audio)


def resampled(chunks: Iterable[Chunk], rate: int | None) -> Iterator[Chunk]:
    """Yield chunks at another rate, or given None as they are. The filter's delay ends the last."""
    resampler = None
    for chunk in chunks:
        if rate is None or rate == chunk.rate:
            yield chunk
            continue
        import soxr

        resampler = resampler or soxr.ResampleStream(chunk.rate, rate, 1)
        samples = resampler.resample_chunk(np.ascontiguousarray(chunk.samples))
        # Clipped, as writing would turn a whole chunk down for one peak that the filter raised.
        yield replace(chunk, samples=samples.clip(-0.999, 0.999), rate=rate)
    if resampler and rate:
        yield type(chunk)(resampler.resample_chunk(np.zeros(0, np.float32), last=True), rate)


def output_format(path: PathLike) -> str:
    """Return the format that a file's name asks for: WAV when it has no extension."""
    extension = Path(path).suffix.lower().removeprefix(".")
    if extension in FORMATS:
        return extension
    if not extension or is_stream(path):
        return "wav"
    raise InputError(
        f"{path}: cannot write .{extension} audio; end the name in .{', .'.join(FORMATS)}"
    )


def encode_audio(audio: Audio, format: str = "wav") -> bytes:
    """Return the bytes of an audio file in one of `FORMATS`."""
    if format == "wav":
        return encode_wav(audio.samples, audio.rate)
    if format not in FORMATS:
        raise InputError(f"cannot write {format!r} audio; choose from {', '.join(FORMATS)}")
    from hmmtts.audio.encoders import encode

    return encode([audio.samples], audio.rate, format)


def save_stream(chunks: Iterable[Floats], rate: int, path: PathLike, own: bool = False) -> None:
    """Save samples as they are made; a file appears only once it is whole.

    WAV holds one chunk in memory. The other formats also hold their encoded bytes.
    """
    format = output_format(path)
    with streaming_file(path, own) as file:
        if format == "wav":
            write_wav_stream(chunks, rate, file)
        else:
            from hmmtts.audio.encoders import encode

            file.write(encode(chunks, rate, format))
