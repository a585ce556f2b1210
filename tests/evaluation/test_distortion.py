from dataclasses import replace

import numpy as np
import pytest

from hmmtts.audio.audio import Audio
from hmmtts.audio.reading import resample
from hmmtts.controls.table import Controls
from hmmtts.dsp.cepstrum import spectrum_to_cepstra
from hmmtts.dsp.features import Settings
from hmmtts.errors import InputError
from hmmtts.evaluation.distortion import frame_distortion, mel_cepstra, speech_scores
from hmmtts.formats.voices import load_voice
from tests.synthesis.speaking import speak


def speech_mcd(*arguments):
    return speech_scores(*arguments)["mcd"]


def spoken(text="The birch canoe slid on the smooth planks.", **controls):
    return Audio(np.concatenate(list(speak(text, load_voice("slt"), Controls(**controls)))), 16000)


def test_distortion_is_the_rms_gap_between_level_matched_spectra():
    cepstra = np.random.default_rng(0).normal(scale=0.2, size=(2, 10, 40))
    spectra_db = 20 * np.log10(np.abs(np.exp(np.fft.fft(cepstra, n=512))))

    expected = np.std(spectra_db[0] - spectra_db[1], axis=1)

    np.testing.assert_allclose(frame_distortion(*cepstra), expected, rtol=1e-10)


def test_frames_that_do_not_pair_are_refused():
    with pytest.raises(ValueError, match="do not pair"):
        frame_distortion(np.zeros((1, 40)), np.zeros((5, 40)))


def test_generalised_cepstra_are_measured_as_the_same_spectrum():
    spectrum = np.cos(np.outer([2, 3], np.linspace(0, np.pi, 513)))
    plain = Settings()
    generalised = replace(plain, gamma=-1 / 3)

    converted = mel_cepstra(spectrum_to_cepstra(spectrum, generalised), generalised)

    assert frame_distortion(spectrum_to_cepstra(spectrum, plain), converted).max() < 0.05


def test_level_padding_and_sample_rate_hardly_count():
    audio = spoken()
    padded = Audio(np.pad(audio.samples * 0.1, 16000), 16000)

    assert speech_mcd(audio, audio) == 0
    assert speech_mcd(audio, padded) < 0.5
    assert speech_mcd(resample(audio, 8000), audio) < 0.5


def test_tempo_counts_for_less_than_timbre_and_other_words_for_most():
    audio, warped = spoken(), spoken(warp=0.1)

    slower = speech_mcd(audio, spoken(rate=0.7))
    other = speech_mcd(audio, spoken("Four hours of steady work faced us."))

    assert slower < speech_mcd(audio, warped) < other
    assert speech_mcd(warped, audio) == pytest.approx(speech_mcd(audio, warped), abs=1e-3)


def test_silence_is_refused_by_name():
    silence = Audio(np.zeros(8000), 16000)
    with pytest.raises(InputError, match=r"^b\.wav: is silent"):
        speech_mcd(spoken("Yes."), silence, ("a.wav", "b.wav"))
