import numpy as np
import pytest
from scipy import signal

from hmmtts.dsp.cepstrum import frequency_response, log_spectrum, spectrum_to_cepstra
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.vocoder.interface import VoiceQuality
from hmmtts.vocoder.tract import move_formants
from tests.analysis.source_filter import tract

RESPONSE = 0.01 * signal.freqz([1], tract(), np.linspace(0, np.pi, 513))[1]
LOG_AMPLITUDE = np.log(np.abs(RESPONSE))[None]


@pytest.fixture
def pysptk():
    return pytest.importorskip("pysptk")


@pytest.mark.filterwarnings("ignore:pkg_resources")
def test_mel_cepstra_agree_with_sptk(pysptk):
    expected = pysptk.sp2mc(np.abs(RESPONSE) ** 2, 39, 0.42)
    np.testing.assert_allclose(
        spectrum_to_cepstra(LOG_AMPLITUDE, Settings())[0], expected, atol=1e-6
    )


@pytest.mark.filterwarnings("ignore:pkg_resources")
def test_generalised_cepstra_are_sptks_with_the_gain_taken_out(pysptk):
    settings = Settings(gamma=-1 / 3)
    cepstra = spectrum_to_cepstra(LOG_AMPLITUDE, settings)
    theirs = pysptk.ignorm(np.r_[np.exp(cepstra[0, 0]), cepstra[0, 1:]], settings.gamma)
    expected = pysptk.mgc2sp(theirs, settings.alpha, settings.gamma, 1024).real
    np.testing.assert_allclose(log_spectrum(cepstra, settings, 1024)[0][0], expected, atol=0.02)


@pytest.mark.parametrize("gamma", [0.0, -1 / 3, -0.5, -1.0])
def test_an_all_pole_filter_comes_back_in_amplitude_and_phase(gamma):
    settings = Settings(order=79, gamma=gamma)
    amplitude, phase = log_spectrum(spectrum_to_cepstra(LOG_AMPLITUDE, settings), settings, 1024)
    assert np.abs(np.exp(amplitude + 1j * phase) / RESPONSE - 1).max() < 0.1


@pytest.mark.parametrize("gamma", [0.0, -0.5])
def test_gain_moves_only_the_first_coefficient(gamma):
    quiet, loud = spectrum_to_cepstra(LOG_AMPLITUDE + np.array([[0], [2]]), Settings(gamma=gamma))
    np.testing.assert_allclose(loud - quiet, 2 * np.eye(40)[0], atol=1e-6)


@pytest.mark.parametrize("gamma", [0.0, -0.5])
@pytest.mark.parametrize("warp", [-0.1, 0.1])
def test_a_positive_warp_raises_a_formant_by_the_all_pass_map(gamma, warp):
    settings = Settings(gamma=gamma)
    cepstra = spectrum_to_cepstra(LOG_AMPLITUDE, settings)
    plain = AcousticFeatures(cepstra, np.zeros(1))
    axes = (move_formants(plain, settings, VoiceQuality(warp=value))[1] for value in (0, warp))
    before, after = (log_spectrum(cepstra, axis, 8192)[0].argmax() * np.pi / 4096 for axis in axes)
    assert np.tan(after / 2) / np.tan(before / 2) == pytest.approx(
        (1 + warp) / (1 - warp), rel=0.01
    )


def test_a_pole_on_the_unit_circle_stays_finite():
    amplitude, phase = log_spectrum(np.array([[0.0, 1.0]]), Settings(order=1, gamma=-1.0), 64)
    assert amplitude.max() <= 9 and np.isfinite(phase).all()


@pytest.mark.parametrize("gain", [-300.0, -8.0, 0.0, 3.0])
def test_the_response_is_the_exponential_of_the_log_spectrum(gain):
    cepstra = np.random.default_rng(0).normal(0, 2, (20, 40)) / np.arange(1, 41)
    cepstra[:, 0] = gain
    amplitude, phase = log_spectrum(cepstra, Settings(), 384)
    exact = np.exp(amplitude + 1j * phase.astype(float))
    np.testing.assert_allclose(frequency_response(cepstra, Settings(), 384), exact, 0.01, 1e-14)
