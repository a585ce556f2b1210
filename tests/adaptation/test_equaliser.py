from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from hmmtts.adaptation.equaliser import match_long_term_spectrum
from hmmtts.adaptation.occupancies import find_occupancies, pause_phones
from hmmtts.adaptation.statistics import state_occupancies
from hmmtts.adaptation.visits import best_path
from hmmtts.analysis.analyse import analyse
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.hsmm import Posterior
from hmmtts.vocoder.straight import synthesise
from hmmtts.voice.states import look_up_states
from tests.adaptation.generated import TEXT, own_speech

HERTZ = np.linspace(0, 8000, 257)


@pytest.fixture(scope="module")
def found_filter(average):
    """Return the filter that is found for the voice's own samples under known gains in nepers."""
    voice = average.with_stream("mcep", post_filter=np.eye(40), equaliser=np.full(40, 0.1))

    def found(gains, bands=((0.0, 8000.0),), text=TEXT, has_text=True):
        speech = own_speech(average, text)
        samples = synthesise(speech.features, average.settings)
        spectrum = np.fft.rfft(samples)
        spectrum *= np.exp(np.interp(np.linspace(0, 8000, len(spectrum)), HERTZ, gains))
        heard = replace(speech.recording, samples=np.fft.irfft(spectrum).astype("f"))
        if has_text:
            answers = average.questions.answer(speech.alignment.contexts)
            states, pauses = (
                look_up_states(average, answers),
                pause_phones(average, speech.alignment),
            )
            posterior = Posterior.of(np.diff(speech.alignment.ends, prepend=0))
            path = state_occupancies({}, states, posterior, pauses, answers)
        else:
            untold = replace(speech, features=analyse(samples, average.settings), alignment=None)
            (path,) = map(best_path, find_occupancies(average, [untold], np.eye(40, 41)))
        recordings = [
            replace(speech, recording=replace(heard, quality=SimpleNamespace(band=x)))
            for x in bands
        ]
        stream = match_long_term_spectrum(voice, recordings, [path] * len(bands)).spectrum
        return log_spectrum(stream.equaliser[None], voice.settings, 512)[0][0]

    return found


def test_a_gain_comes_back_up_to_the_limit_whatever_filter_the_voice_had(found_filter):
    for gain in (0.4, -2):
        assert found_filter(np.full(257, gain)).mean() == pytest.approx(max(gain, -1), abs=0.03)


@pytest.mark.parametrize("has_text", [True, False])
def test_a_ripple_comes_back(found_filter, has_text):
    gains = 0.3 * np.sin(HERTZ * np.pi / 1500)
    errors = (found_filter(gains, has_text=has_text) - gains)[5:200]
    assert errors.std() < (0.3 if has_text else 0.8) * gains.std()


def test_a_band_that_any_recording_lacks_keeps_the_voices_own_sound(found_filter):
    found = found_filter(np.full(257, -0.5), bands=[(300.0, 8000.0), (0.0, 4000.0)])
    expected = {100: 0, 300: 0, 600: -0.5, 3200: -0.5, 4000: 0, 7000: 0}
    assert np.interp(list(expected), HERTZ, found) == pytest.approx([*expected.values()], abs=0.06)


def test_with_no_transcript_a_sentence_of_sibilants_does_not_brighten_the_voice(found_filter):
    def treble(text):
        return found_filter(np.zeros(257), text=text, has_text=False)[HERTZ > 5000].mean()

    # Model-written.
    hissing = treble("Six sisters see the swans swim across the seas, as Susan sews socks.")
    assert abs(hissing - treble("We all knew a man who ran a mile along a narrow lane.")) < 0.25
