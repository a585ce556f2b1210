from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from hmmtts.adaptation.equaliser import _loudness, match_long_term_spectrum
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.synthesis.generation import generate
from hmmtts.vocoder.straight import synthesise
from tests.adaptation.generated import own_speech

HERTZ = np.linspace(0, 8000, 257)


@pytest.fixture(scope="module")
def found_filter(average):
    """Return the filter that is found for the voice's own samples under known gains in nepers."""
    speech = own_speech(average)
    samples = synthesise(generate(average, speech.transcript.contexts), average.settings)

    def found(gains, bands=((0.0, 8000.0),), voice=average):
        spectrum = np.fft.rfft(samples)
        spectrum *= np.exp(np.interp(np.linspace(0, 8000, len(spectrum)), HERTZ, gains))
        heard = np.append(np.fft.irfft(spectrum), np.zeros(8000)).astype("f")
        recordings = [
            replace(speech.recording, samples=heard, quality=SimpleNamespace(band=x)) for x in bands
        ]
        voice = match_long_term_spectrum(voice, [replace(speech, recording=x) for x in recordings])
        trust = speech.speech.sum() / (speech.speech.sum() + 100 / len(bands))
        return log_spectrum(voice.spectrum.equaliser[None], voice.settings, 512)[0][0] / trust

    return found


def test_a_gain_comes_back_up_to_the_limit_whatever_filter_the_voice_had(average, found_filter):
    stream = replace(average.spectrum, equaliser=np.full(40, 0.1))
    voice = replace(average, streams=average.streams | {"mcep": stream})
    for gain in (0.4, -2):
        found = found_filter(np.full(257, gain), voice=voice)
        np.testing.assert_allclose(found, max(gain, -1), atol=0.02)


def test_a_ripple_comes_back(found_filter):
    gains = 0.3 * np.sin(HERTZ * np.pi / 1500)
    np.testing.assert_allclose(found_filter(gains)[5:200], gains[5:200], atol=0.07)


def test_a_band_that_any_recording_lacks_keeps_the_voices_own_sound(found_filter):
    found = found_filter(np.full(257, -0.5), bands=[(300.0, 8000.0), (0.0, 4000.0)])
    expected = {100: 0, 300: 0, 600: -0.5, 3200: -0.5, 4000: 0, 7000: 0}
    assert np.interp(list(expected), HERTZ, found) == pytest.approx([*expected.values()], abs=0.06)


def test_loudness_leaves_out_pauses_and_is_flat_for_white_noise(average):
    noise = np.random.default_rng(0).normal(size=64000).astype("f")
    levels = np.repeat([1, 0.1, 0.01, 0.01], 16000)
    whole, faded = (_loudness([x], average.settings, 0.3, 1e-3) for x in (noise, noise * levels))
    assert len(faded) / len(whole) == pytest.approx(0.5, abs=0.02)
    np.testing.assert_allclose(whole.mean(0), whole.mean(), rtol=0.1)


def test_with_no_transcript_a_sentence_of_sibilants_does_not_brighten_the_voice(average):
    def treble(text):
        speech = own_speech(average, text)
        samples = synthesise(generate(average, speech.transcript.contexts), average.settings)
        heard = replace(
            speech, recording=replace(speech.recording, samples=samples), alignment=None
        )
        cepstra = match_long_term_spectrum(average, [heard]).spectrum.equaliser
        return log_spectrum(cepstra[None], average.settings, 512)[0][0][HERTZ > 5000].mean()

    # Model-written.
    hissing = treble("Six sisters see the swans swim across the seas, as Susan sews socks.")
    assert abs(hissing - treble("We all knew a man who ran a mile along a narrow lane.")) < 0.25
