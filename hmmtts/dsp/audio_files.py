"""Read audio files of any format as mono."""

import io

import numpy as np
import soundfile

from hmmtts.dsp.audio import Audio
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike
from hmmtts.files.text import unreadable


def read_audio(path: PathLike, start: float = 0.0, end: float | None = None) -> Audio:
    try:
        with open(path, "rb") as file:
            audio = decode_audio(file.read(), str(path))
    except OSError as error:
        raise unreadable(path, error) from None
    last = None if end is None else round(end * audio.rate)
    return Audio(audio.samples[round(start * audio.rate) : last], audio.rate)


def decode_audio(data: bytes, name: str) -> Audio:
    try:
        samples, rate = soundfile.read(io.BytesIO(data), dtype="float32", always_2d=True)
    except soundfile.SoundFileError:
        raise InputError(f"{name}: not audio that can be read; convert it to WAV") from None
    return Audio(np.mean(samples, axis=1), rate)


def resample(audio: Audio, rate: int) -> Audio:
    """Return the recording at another rate, with the same timing."""
    if audio.rate == rate:
        return audio
    import soxr

    return Audio(soxr.resample(np.ascontiguousarray(audio.samples), audio.rate, rate), rate)
