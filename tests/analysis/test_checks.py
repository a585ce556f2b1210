import numpy as np
import pytest
import soundfile
import soxr
from scipy import signal

import hmmtts
from hmmtts.alignment.phone_posteriors import why_not_speech
from hmmtts.analysis.checks import speech_fault, usable_band
from hmmtts.audio.audio import Audio
from tests.analysis.source_filter import RATE, features_of, utterance
from tests.analysis.spoiling import in_room

SECONDS = np.arange(2 * RATE) / RATE
NOISE = np.random.default_rng(0).standard_normal(len(SECONDS))
TONE = np.sin(2 * np.pi * 440 * SECONDS)
GATE = np.sin(2 * np.pi * 2 * SECONDS) > 0
HUM = sum(np.sin(2 * np.pi * 250 * k * SECONDS) / k**3 for k in range(1, 6))
NOT_SPEECH = {
    "zeros": (0 * NOISE, "silent"),
    "an offset": (0 * NOISE + 0.2, "silent"),
    "white noise": (NOISE, "noise"),
    "rumble": (np.cumsum(NOISE), "noise"),
    "bursts": (NOISE * GATE, "noise"),
    "a tone": (TONE, "tone"),
    "beeps": (TONE * GATE, "tone"),
    "a sweep": (signal.chirp(SECONDS, 100, 2, 3000), "tone"),
    "a throbbing hum": (HUM * (1.1 + np.sin(6 * SECONDS)) + NOISE / 1000, "tone"),
    "a buzz": (np.sign(TONE), "steady"),
    "a tone in noise": (TONE + 0.1 * NOISE, "steady"),
}


def band(samples, rate=RATE):
    return usable_band(Audio(samples.astype(np.float32), rate))


@pytest.fixture(
    scope="module", params=["made", "slt-test/wav/arctic_b0490", "bdl-100/wav/arctic_a0001"]
)
def speech(request):
    if request.param == "made":
        return utterance()
    return soundfile.read(request.getfixturevalue("shared") / "corpora" / f"{request.param}.flac")[
        0
    ]


@pytest.mark.parametrize("name", NOT_SPEECH)
def test_what_is_not_speech_is_named(name):
    samples, word = NOT_SPEECH[name]
    assert word in speech_fault(features_of(samples))


def test_speech_passes_even_when_padded_or_clipped(speech):
    for samples in (speech, np.pad(speech, 3 * RATE), np.clip(20 * speech, -1, 1)):
        assert speech_fault(features_of(samples)) is None


def test_speech_passes_when_it_is_dull_or_echoes(speech):
    dull = signal.sosfilt(signal.butter(2, 500, fs=RATE, output="sos"), speech)
    for samples in (dull, in_room(dull), in_room(speech, 1.0)):
        assert speech_fault(features_of(samples)) is None


def test_a_voice_as_narrow_as_a_tone_passes_by_its_phones_and_no_tone_does(average):
    spoken = hmmtts.say("We all knew a man who ran a mile.", "slt", mean_pitch=300).samples
    dull = features_of(signal.sosfilt(signal.butter(4, 400, fs=RATE, output="sos"), spoken))
    assert "tone" in speech_fault(dull)
    assert why_not_speech(dull, average.settings) is None
    assert all(why_not_speech(features_of(x), average.settings) for x, _ in NOT_SPEECH.values())


def test_a_dull_voice_that_changes_little_passes_since_its_overtones_come_and_go():
    overtones = sum(np.sin(2 * np.pi * 250 * k * SECONDS) for k in range(6, 14))
    bursts = overtones * (np.sin(9 * SECONDS) > 0.85) / 100
    samples = HUM * (2.5 + np.sin(6 * SECONDS)) + bursts + NOISE / 1000
    assert speech_fault(features_of(samples)) is None


def test_wide_band_speech_lacks_nothing(speech):
    assert band(speech) == band(np.pad(speech, 3 * RATE)) == (0, 8000)


def test_speech_that_was_once_at_8_khz_is_noticed(speech):
    narrow = soxr.resample(speech, RATE, 8000)
    for rate in (8000, 16000, 44100):
        assert 3500 < band(soxr.resample(narrow, 8000, rate), rate)[1] <= 4000


@pytest.mark.parametrize("hiss", [0.0, 1e-3])
def test_a_telephone_band_is_noticed_under_hiss(speech, hiss):
    samples = signal.sosfilt(signal.butter(8, [300, 3400], "band", fs=RATE, output="sos"), speech)
    low, high = band(samples + hiss * np.random.default_rng(0).standard_normal(len(samples)))
    assert 200 < low < 400 and 3200 < high < 4200
