"""The settings of the warp's estimator, and the paper's seven combinations of them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class WarpSettings:
    """How the objective is weighed. `TECHNIQUES` has the paper's Table IV, as "t1" to "t7".

    >>> TECHNIQUES["t7"] == WarpSettings(jacobian=False)
    True
    """

    jacobian: bool = True  # count ln |A|
    prior_scale: float = 0.0  # the weight of ln p(alpha)
    likelihood_scale: float = 1.0  # psi of equation 20
    coefficients: int | None = 13  # the first cepstra, c0 included, that are scored; None for all
    prior_per_frame: bool = False  # the prior counts for every frame, and not once

    def size(self, available: int) -> int:
        """Return how many of the `available` cepstra are scored."""
        return min(self.coefficients or available, available)


TECHNIQUES = {
    "t1": WarpSettings(coefficients=None),
    "t2": WarpSettings(jacobian=False, coefficients=None),
    "t3": WarpSettings(prior_scale=10, coefficients=None),
    "t4": WarpSettings(likelihood_scale=3, coefficients=None),
    "t5": WarpSettings(prior_scale=10, likelihood_scale=3, coefficients=None),
    "t6": WarpSettings(),
    "t7": WarpSettings(jacobian=False),
}
