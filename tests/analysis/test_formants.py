import numpy as np
import pytest
from scipy import signal

from hmmtts.analysis.formants import cascade, fit_formants

HERTZ, BANDWIDTHS = np.array([600, 1300, 2400, 3400, 4400]), np.array([80, 100, 150, 200, 250])
HZ = np.linspace(0, 5000, 321)


def pair(hertz, bandwidth):
    pole = np.exp((-np.pi * bandwidth + 2j * np.pi * hertz) / 10000)
    return np.poly([*np.atleast_1d(pole), *np.atleast_1d(pole).conj()]).real


@pytest.mark.parametrize("zero", [270, 450])
def test_a_cascade_gives_back_its_formants_and_its_nasal_zero(zero):
    poles = np.convolve(pair(HERTZ, BANDWIDTHS), pair(270, 100))
    response = signal.freqz(pair(zero, 100), poles, HZ, fs=10000)[1]
    source = signal.freqz(1, [1, -0.9], HZ, fs=10000)[1]

    found = fit_formants(np.abs(response * source)[None] ** 2, 5000)

    assert found.nasal_zero[0] == zero
    assert found.hertz[0] == pytest.approx(HERTZ, rel=0.01)
    assert found.bandwidths[0] == pytest.approx(BANDWIDTHS, rel=0.05)
    np.testing.assert_allclose(cascade(HZ, found, 5000)[0], response / response[0], rtol=0.05)
