import numpy as np
import pytest

from hmmtts.dsp.lf import LFPulse, quotients, shape_from_quotients, shape_from_rd
from tests.analysis.lf_vowels import fant_shape, lf_pulse

SHAPES = [*map(fant_shape, (0.3, 1.0, 2.7)), (0.5, 0.9, 0.099), (0.1, 0.15, 0.0005)]
PHASES = (np.arange(20000) + 0.5) / 20000


@pytest.mark.parametrize("shape", SHAPES)
def test_pulse_flow_and_spectrum_match_a_numerical_solution(shape):
    pulse, expected = LFPulse(np.array(shape)), lf_pulse(PHASES, *shape)
    times, cycles = PHASES - shape[1], np.array([0.5, 1, 2, 7.3, 40])
    transform = np.exp(-2j * np.pi * np.outer(cycles, times)) @ expected / len(PHASES)

    np.testing.assert_allclose(pulse.waveform(times), expected, atol=1e-3)
    np.testing.assert_allclose(pulse.flow(times), np.cumsum(expected) / len(PHASES), atol=1e-4)
    np.testing.assert_allclose(pulse.spectrum(cycles), transform, atol=1e-5)


def test_any_valid_shape_meets_both_constraints():
    random = np.random.default_rng(0)
    te = random.uniform(0.1, 0.95, 200)
    tp, ta = te * random.uniform(0.53, 0.9, 200), random.uniform(1e-5, 0.9, 200) * (1 - te)
    pulse = LFPulse(np.column_stack([tp, te, np.minimum(ta, 0.15 * te)]))

    np.testing.assert_allclose(pulse.waveform(np.array([0, 1e-12])), -1, atol=1e-5)
    np.testing.assert_allclose(pulse.flow(1 - te[:, None]), 0, atol=1e-7)


def test_rd_follows_fant_and_the_quotients_invert():
    shape = shape_from_rd(1.4)
    np.testing.assert_allclose(shape, fant_shape(1.4))
    np.testing.assert_allclose(shape_from_quotients(*quotients(shape)), shape)
