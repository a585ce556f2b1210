"""The method `warp`. Known warps are made with WORLD and interpolation, not with our own code."""

from pathlib import Path

import numpy as np
import pytest
import pyworld
from scipy.signal import resample_poly

import hmmtts
from hmmtts.adaptation.warps.measure import at_rate, measure_warp
from hmmtts.api.adaptation_input import AdaptationInput
from hmmtts.api.adapting import run_adaptation
from hmmtts.audio.audio import Audio
from hmmtts.corpus.load import load_corpus

# Model-written.
TEXT = "The young judge walked slowly past the old stone church, and nobody followed her home."
RELEASED = Path(__file__).parents[1] / "voice/released/format-1.voice"


def all_pass(omega, alpha):
    return np.angle((np.exp(1j * omega) - alpha) / (1 - alpha * np.exp(1j * omega)))


def through_world(audio, alphas):
    """Yield the speech with its formants raised by each warp."""
    samples = audio.samples.astype(float)
    f0, envelope, aperiodicity = pyworld.wav2world(samples, audio.rate)
    omega = np.linspace(0, np.pi, envelope.shape[1])
    for alpha in alphas:
        sources = np.abs(all_pass(omega, -alpha))
        warped = np.exp([np.interp(sources, omega, row) for row in np.log(envelope)])
        made = pyworld.synthesize(f0, warped, aperiodicity, audio.rate)
        yield Audio(0.5 * made / np.abs(made).max(), audio.rate)


def measured(voice, audio):
    return measure_warp(voice, [hmmtts.analyse(audio)], [(0, audio.rate / 2)])


@pytest.fixture(scope="module")
def speech():
    return hmmtts.say(TEXT, "average")


def test_a_known_warp_comes_back_whole(average, speech):
    known = np.array([-0.25, -0.12, 0, 0.12, 0.25])
    found = np.array([measured(average, x).alpha for x in through_world(speech, known)])
    np.testing.assert_allclose(found - found[2], -known, rtol=0.1, atol=0.005)


def test_a_known_warp_comes_back_from_six_seconds_of_every_reader(average, shared):
    known, slopes = np.array([-0.12, 0, 0.12]), []
    for utterances in load_corpus([shared / "corpora/libri-dev"]).by_speaker().values():
        audio = Audio(np.concatenate([x.read().samples for x in utterances[:3]])[:96000], 16000)
        found = [measured(average, x).alpha for x in through_world(audio, known)]
        slopes.append(-np.polyfit(known, found, 1)[0])
    assert 0.9 < np.mean(slopes) < 1.1
    assert min(slopes) > 0.8


def test_the_warp_falls_steadily_as_a_recording_is_sped_up(average, speech):
    faster = (Audio(resample_poly(speech.samples, 10, down), 16000) for down in range(8, 14))
    assert np.diff([measured(average, x).alpha for x in faster]).max() < -0.02


def test_a_voice_finds_its_own_speech_unwarped_and_pitch_does_not_count(average, speech):
    assert measured(average, speech).alpha == pytest.approx(0, abs=0.012)
    high = hmmtts.say(TEXT, "average", pitch=4)
    assert measured(average, high).alpha == pytest.approx(0, abs=0.02)


def test_auto_reports_the_warp_and_its_interval_with_or_without_a_transcript():
    child = hmmtts.say(TEXT, "average", warp=0.15, mean_pitch=280)
    alone = run_adaptation(
        hmmtts.load("average"), AdaptationInput(child), "warp", spectrum_only=True
    )[1]
    auto = run_adaptation(
        hmmtts.load("average"), AdaptationInput(child, TEXT), "auto", spectrum_only=True
    )[1]
    low, high = auto["alpha_interval"]
    assert low < auto["alpha"] == alone["alpha"] < high < low + 0.05
    assert auto["alpha"] == pytest.approx(-0.15, abs=0.025)


def test_less_speech_gives_a_wider_interval(average, speech):
    short, long = (
        np.ptp(measured(average, Audio(samples, 16000)).interval)
        for samples in (speech.samples[:16000], np.tile(speech.samples, 4))
    )
    assert short > 1.5 * long


def test_it_works_on_a_released_voice():
    higher, lower = (hmmtts.say(TEXT, "slt", warp=x) for x in (0.1, -0.1))
    alphas = [
        run_adaptation(hmmtts.load(RELEASED), AdaptationInput(x), "warp", pulses=False)[1]["alpha"]
        for x in (higher, lower)
    ]
    assert alphas[1] - alphas[0] == pytest.approx(0.2, rel=0.1)


@pytest.mark.parametrize("rate", [16000, 24000, 48000])
def test_a_warp_at_another_rate_moves_the_third_formant_alike(rate):
    def moved(alpha, rate):
        return all_pass(2 * np.pi * 2700 / rate, alpha) * rate

    assert moved(at_rate(0.1, rate), rate) == pytest.approx(moved(0.1, 16000))
