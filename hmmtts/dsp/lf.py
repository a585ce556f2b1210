"""The Liljencrants-Fant model of the glottal flow derivative (Cabral et al., equation 1).

Times are parts of the period, the return phase ends with the period, and the excitation Ee is 1.
A shape is an array whose last axis holds (tp, te, ta), with tp < te < 2 tp and te + ta < 1.
"""

import numpy as np

from hmmtts.arrays import Complexes, Floats

RD_RANGE = (0.3, 2.7)


def shape_from_rd(rd: Floats | float) -> Floats:
    """Fant's (1995) map from the one shape parameter, which runs from tense to lax."""
    rd = np.asarray(rd, np.float64)
    ta = (4.8 * rd - 1) / 100
    rk = (11.8 * rd + 22.4) / 100
    rg = rk / (4 * (0.11 * rd / (0.5 + 1.2 * rk) - ta))
    tp = 1 / (2 * rg)
    return np.stack([tp, tp * (1 + rk), ta], axis=-1)


def shape_from_quotients(open_: float, speed: float, return_: float) -> Floats:
    """Invert equations 2 to 4."""
    te = open_ - return_
    return np.array([te * speed / (1 + speed), te, return_])


def quotients(shape: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the open, speed and return quotients (equations 2 to 4)."""
    tp, te, ta = np.moveaxis(shape, -1, 0)
    return te + ta, tp / (te - tp), ta


class LFPulse:
    """Pulses of shapes (..., 3), with the constraints solved.

    The methods take points along a last axis, and put time zero at the excitation te.
    """

    def __init__(self, shape: Floats) -> None:
        tp, self.te, self.ta = np.moveaxis(np.asarray(shape, np.float64), -1, 0)[..., None]
        self.omega = np.pi / tp
        self.sine, self.cosine = np.sin(self.omega * self.te), np.cos(self.omega * self.te)
        self.epsilon = self._solve_continuity()
        self.alpha = self._solve_balance()

    def waveform(self, times: Floats) -> Floats:
        """Return the flow derivative; it is zero outside -te to 1 - te."""
        early, late = np.clip(times, -self.te, 0), np.clip(times, 0, 1 - self.te)
        opening = -np.exp(self.alpha * early) * np.sin(self.omega * (early + self.te)) / self.sine
        closing = (self._floor - np.exp(-self.epsilon * late)) / (self.epsilon * self.ta)
        return np.where(times <= 0, opening, closing)

    def flow(self, times: Floats) -> Floats:
        """Return the integral of the waveform."""
        early, late = np.clip(times, -self.te, 0), np.clip(times, 0, 1 - self.te)
        return self._opening_area(self.alpha, early) + self._closing_area(late)

    def spectrum(self, cycles: Floats) -> Complexes:
        """Return the Fourier transform at `cycles` per period, which is free of aliasing."""
        turn, rest = 2j * np.pi * cycles, 1 - self.te
        s = self.alpha - turn
        opening = s * self.sine - self.omega * (self.cosine - np.exp(-s * self.te))
        opening /= -self.sine * (s**2 + self.omega**2)
        half = np.exp(-turn * rest / 2)
        closing = self._floor * rest * np.sinc(cycles * rest) * half
        closing -= (1 - self._floor * half**2) / (self.epsilon + turn)
        return opening + closing / (self.epsilon * self.ta)

    @property
    def _floor(self) -> Floats:
        return np.exp(-self.epsilon * (1 - self.te))

    def _opening_area(self, alpha: Floats, until: Floats | float) -> Floats:
        angle = self.omega * (until + self.te)
        end = np.exp(alpha * until) * (alpha * np.sin(angle) - self.omega * np.cos(angle))
        start = self.omega * np.exp(-alpha * self.te)
        return -(end + start) / (self.sine * (alpha**2 + self.omega**2))

    def _closing_area(self, until: Floats) -> Floats:
        decay = np.expm1(-self.epsilon * until) / self.epsilon
        return (self._floor * until + decay) / (self.epsilon * self.ta)

    def _solve_continuity(self) -> Floats:
        """Newton's method on epsilon ta = 1 - exp(-epsilon (1 - te)), from above the root."""
        rest, epsilon = 1 - self.te, 1 / self.ta
        for _ in range(16):
            decay = np.exp(-epsilon * rest)
            epsilon = epsilon - (epsilon * self.ta - 1 + decay) / (self.ta - rest * decay)
        return epsilon

    def _solve_balance(self) -> Floats:
        """Bisect for the growth at which the flow ends where it began."""
        closing = self._closing_area(1 - self.te)
        alpha, step = 20 / self.te, 40 / self.te
        for _ in range(36):
            step = step / 2
            alpha = alpha + step * np.sign(self._opening_area(alpha, 0.0) + closing)
        return alpha
