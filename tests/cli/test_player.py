import time

import miniaudio
import numpy as np
import pytest

import hmmtts
from hmmtts.audio import player
from hmmtts.errors import InputError

TONE = np.sin(np.arange(3200) * 2 * np.pi * 500 / 16000).astype("f") / 2


@pytest.fixture
def heard(monkeypatch):
    """What miniaudio's device that plays to nowhere, in real time, has been given."""
    given, start = bytearray(), miniaudio.PlaybackDevice.start

    def noting(source):
        data = b""
        while True:
            given.extend(data := source.send((yield data)))

    def start_noting(device, source):
        next(noted := noting(source))
        start(device, noted)

    monkeypatch.setattr(miniaudio.PlaybackDevice, "start", start_noting)
    monkeypatch.setattr(player, "_BACKENDS", [miniaudio.Backend.NULL])
    return given


def test_speech_is_played_whole_and_before_the_rest_is_made(heard):
    def blocks():
        yield TONE
        deadline = time.monotonic() + 60
        while not heard:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        yield TONE

    player.play(blocks(), 16000)

    samples = np.frombuffer(heard, "<i2")[::3] / 32768
    np.testing.assert_allclose(samples[100:-100], np.tile(TONE, 2)[100:-100], atol=0.01)


def test_audio_plays_itself(heard):
    hmmtts.Audio(TONE, 16000).play()
    assert len(heard) == 2 * 3 * len(TONE)


def test_a_device_that_takes_nothing_is_not_waited_for(heard, monkeypatch):
    monkeypatch.setattr(miniaudio.PlaybackDevice, "start", lambda *_: None)
    monkeypatch.setattr(player, "_STALLED_SECONDS", 0)
    with pytest.raises(InputError, match="has stopped"):
        player.play([TONE], 16000)


def test_with_no_device_there_is_one_line(cli, monkeypatch):
    monkeypatch.setattr(player, "_BACKENDS", [miniaudio.Backend.AAUDIO])  # Android's

    assert "found no audio device" in cli.refuses("say", "Hello.")
