from fractions import Fraction
from math import comb, factorial

import numpy as np
import pytest

from hmmtts.vtln import compose_warps, warp_frequency, warping_matrix


@pytest.mark.filterwarnings("ignore:pkg_resources")
@pytest.mark.parametrize("alpha", [-0.42, -0.1, 0.0, 0.03, 0.55])
@pytest.mark.parametrize("order", [1, 12, 32, 39])
def test_matrix_agrees_with_sptk(alpha, order):
    pysptk = pytest.importorskip("pysptk")
    expected = np.array([pysptk.freqt(row, order, alpha) for row in np.eye(order + 1)]).T
    np.testing.assert_allclose(warping_matrix(alpha, order), expected, atol=1e-12)


def test_matrix_agrees_with_equation_6_in_exact_arithmetic():
    alpha = Fraction(1, 10)

    def entry(m, k):
        return sum(
            comb(k, n)
            * Fraction(factorial(m + n - 1), factorial(m + n - k) * factorial(k - 1))
            * (-1) ** (n + m + k)  # the paper's sign convention is the opposite of SPTK's
            * alpha ** (2 * n + m - k)
            for n in range(max(0, k - m), k + 1)
        )

    expected = [[float(entry(m, k)) for k in range(1, 21)] for m in range(1, 21)]
    np.testing.assert_allclose(warping_matrix(0.1, 20)[1:, 1:], expected, atol=1e-12)


def test_determinant_has_its_closed_form():
    _, log_determinant = np.linalg.slogdet(warping_matrix(0.08, 39))
    assert log_determinant == pytest.approx(39 * 40 / 2 * np.log(1 - 0.08**2))


def test_two_warps_in_a_row_are_their_composition():
    omega = np.linspace(0, np.pi, 50)
    twice = warp_frequency(warp_frequency(omega, 0.42), -0.07)
    np.testing.assert_allclose(twice, warp_frequency(omega, compose_warps(0.42, -0.07)), atol=1e-12)
