"""Play speech aloud as it is made."""

import os
import time
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from itertools import chain

import miniaudio
import numpy as np
import soxr

from hmmtts.arrays import Floats
from hmmtts.audio.wav import to_pcm16
from hmmtts.errors import InputError

_RATE = 48000  # as most devices have; miniaudio's own resampler is linear
_PERIOD_SECONDS, _PERIODS = 0.05, 3  # of the device's buffer
_AHEAD_SECONDS = 2  # of speech that waits for the device
_STALLED_SECONDS = 10
# Its last resort would play to nowhere.
_BACKENDS = [x for x in miniaudio.Backend if x.name not in ("NULL", "CUSTOM")]


def find_player() -> None:
    """Refuse now if there is nothing to play through."""
    _open_device().close()


def play(blocks: Iterable[Floats], rate: int) -> None:
    waiting = bytearray()  # 16-bit samples, which the device's thread takes from the front

    def feed() -> Generator[bytes, int, None]:
        data = b""
        while True:
            data = bytes(waiting[: 2 * (yield data)])
            del waiting[: len(data)]

    def wait_until(seconds_left: float) -> None:
        deadline = time.monotonic() + len(waiting) / (2 * _RATE) + _STALLED_SECONDS
        while len(waiting) > 2 * _RATE * seconds_left:
            if time.monotonic() > deadline:
                raise InputError("the audio device has stopped; check it, or write a file with -o")
            time.sleep(_PERIOD_SECONDS)

    with closing(_open_device()) as device:
        next(source := feed())
        device.start(source)
        resampler = soxr.ResampleStream(rate, _RATE, 1)
        for block in chain(_without_late_silence(blocks, rate), [None]):
            samples = np.ascontiguousarray(() if block is None else block, np.float32)
            samples = resampler.resample_chunk(samples, last=block is None)
            waiting += to_pcm16(samples.clip(-0.999, 0.999)).tobytes()
            wait_until(_AHEAD_SECONDS)
        wait_until(0)
        time.sleep(_PERIOD_SECONDS * (_PERIODS + 1))


def _open_device() -> miniaudio.PlaybackDevice:
    # ALSA prints a line for each device that it tries.
    errors = os.dup(2)
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    try:
        return miniaudio.PlaybackDevice(
            nchannels=1,
            sample_rate=_RATE,
            buffersize_msec=round(1000 * _PERIOD_SECONDS),
            callback_periods=_PERIODS,
            backends=_BACKENDS,
            app_name="hmmtts",
        )
    except miniaudio.MiniaudioError:
        raise InputError("found no audio device to play through; write a file with -o") from None
    finally:
        os.dup2(errors, 2)
        os.close(errors)


def _without_late_silence(blocks: Iterable[Floats], rate: int) -> Iterator[Floats]:
    """Drop the pause before a sentence if waiting for its text has already made one."""
    played_at = float("inf")  # when all so far will have been heard
    for block in blocks:
        now, seconds = time.monotonic(), len(block) / rate
        if block.any() or now < played_at + seconds:
            played_at = (now if played_at == float("inf") else max(played_at, now)) + seconds
            yield block
