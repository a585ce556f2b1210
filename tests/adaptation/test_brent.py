import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from hmmtts.adaptation.brent import find_peak


@pytest.mark.parametrize("seed", range(12))
def test_it_finds_scipys_peak_in_few_steps(seed):
    random = np.random.default_rng(seed)
    centre, skew, calls = random.uniform(-1.3, 1.3), random.uniform(0.2, 4), []

    def hill(x):
        calls.append(x)
        return skew * (x - centre) - np.exp(skew * (x - centre))

    found = find_peak(hill, -1, 1, 1e-5)
    assert len(calls) < (22 if abs(centre) < 1 else 30)  # golden sections alone take 25
    oracle = minimize_scalar(lambda x: -hill(x), bounds=(-1, 1), options={"xatol": 1e-7})
    assert found == pytest.approx(oracle.x, abs=3e-5)


def test_a_flat_function_ends():
    assert -1 <= find_peak(lambda x: 0.0, -1, 1, 1e-5) <= 1
