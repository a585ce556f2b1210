"""One clip, as recorders and editors save it, gives one warp."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr

import hmmtts

RATE = 16000
LOSSLESS, DEGRADED = 0.005, 0.01


@pytest.fixture(scope="module")
def warp(cli, clip):
    options = ("--text", clip[1], "--method", "t6", "--spectrum-only", "-o", "me.voice")
    return lambda path: cli.json("adapt", path, *options)["alpha"]


@pytest.fixture(scope="module")
def samples(clip):
    return 0.5 * soundfile.read(clip[0])[0]


@pytest.fixture(scope="module")
def plain(warp, clip, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("plain"))
        return warp(clip[0])


@pytest.mark.parametrize(
    ("name", "kind", "coding", "rate", "tolerance"),
    [
        ("a.WAV", "WAV", "PCM_24", 22050, LOSSLESS),
        ("a.mp3", "WAV", "FLOAT", 96000, LOSSLESS),
        ("a.txt", "FLAC", "PCM_16", 44100, LOSSLESS),
        ("a", "AIFF", "PCM_32", 48000, LOSSLESS),
        ("a.sph", "NIST", "PCM_16", RATE, LOSSLESS),
        ("a.ogg", "OGG", "VORBIS", RATE, 0.02),
        ("a.wav", "WAV", "PCM_16", 8000, 0.03),
    ],
)
def test_formats_and_rates(warp, plain, samples, name, kind, coding, rate, tolerance):
    soundfile.write(name, soxr.resample(samples, RATE, rate), rate, coding, format=kind)
    assert warp(name) == pytest.approx(plain, abs=tolerance)


FAULTS = {
    "one silent channel": lambda x: np.column_stack([0 * x, x]),
    "one inverted channel": lambda x: np.column_stack([x, -x]),
    "offset": lambda x: x + 0.2,
    "30 dB down": lambda x: x * 10**-1.5,
    "hum": lambda x: x + 0.02 * np.sin(2 * np.pi * 50 * np.arange(len(x)) / RATE),
    "zeros around": lambda x: np.pad(x, 2 * RATE),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_faults_of_recording(warp, plain, samples, fault):
    soundfile.write("a.wav", FAULTS[fault](samples), RATE)
    assert warp("a.wav") == pytest.approx(plain, abs=DEGRADED)


def test_a_quiet_recording_does_not_make_a_quiet_voice(samples):
    voices = [hmmtts.adapt("average", samples * gain) for gain in (1, 0.03)]
    loud, quiet = (hmmtts.say("Hello there.", voice).samples.std() for voice in voices)
    assert quiet == pytest.approx(loud, rel=0.1)


@pytest.mark.parametrize("kind", ["silence", "noise", "tone"])
def test_what_is_not_speech_is_refused_by_name(cli, kind):
    times = np.arange(2 * RATE) / RATE
    noise = np.random.default_rng(0).normal(0, 0.1, len(times))
    sounds = {"silence": 0 * times, "noise": noise, "tone": 0.3 * np.sin(2 * np.pi * 220 * times)}
    soundfile.write("odd.wav", sounds[kind], RATE)
    assert "odd.wav" in cli.refuses("adapt", "odd.wav", "-o", "me.voice")
    assert not Path("me.voice").exists()
