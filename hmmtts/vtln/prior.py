"""The prior over warps: a mixture of beta densities on (-1, 1) (equation 19)."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from hmmtts.arrays import Floats

_LEAST_DEVIATION = 0.005  # a handful of speakers must not give a spike


def fit_prior(groups: Iterable[ArrayLike]) -> Floats:
    """Return (groups, 2): p and q of a beta density with each group's mean and variance.

    A group holds some speakers' warps, such as the women's or the men's.

    >>> fit_prior([[-0.05, -0.01], [0.01, 0.05]]).round()
    array([[1211., 1286.],
           [1286., 1211.]])
    """
    means, deviations = np.array([(np.mean(x), np.std(x)) for x in map(np.asarray, groups)]).T
    centres, variances = (means + 1) / 2, (np.maximum(deviations, _LEAST_DEVIATION) / 2) ** 2
    totals = centres * (1 - centres) / variances - 1
    return np.column_stack([centres * totals, (1 - centres) * totals])


USUAL_PRIOR = fit_prior([(-0.05, -0.01), (0.01, 0.05)])  # adults' sexes are about 0.06 apart


def log_prior(prior: Floats, alpha: float) -> float:
    """Return ln p(alpha) under the equal mixture `prior`, (components, p and q) (equation 19).

    Each component is normalised; the paper's sum leaves that out, which favours the wider.

    >>> round(log_prior(np.array([[1.0, 1.0]]), 0.3), 3)  # uniform on (-1, 1)
    -0.693
    """
    terms = [
        (p - 1) * math.log1p(alpha)
        + (q - 1) * math.log1p(-alpha)
        - (p + q - 1) * math.log(2)  # the change of variable from (0, 1)
        + math.lgamma(p + q)
        - math.lgamma(p)
        - math.lgamma(q)
        for p, q in prior.tolist()
    ]
    return float(np.logaddexp.reduce(terms) - math.log(len(terms)))
