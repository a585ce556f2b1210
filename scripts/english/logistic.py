"""Logistic regression on named features."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import optimize, sparse, special


def fit_logistic(
    examples: Sequence[tuple[Sequence[str], bool, float]], variances: Mapping[str, float]
) -> dict[str, float]:
    """Maximise the weighted log likelihood plus the log of a Gaussian prior on each weight.

    An example is its features, its class and its weight. Only features with a variance are used.
    """
    columns = {name: i for i, name in enumerate(variances)}
    rows = [[columns[name] for name in names if name in columns] for names, _, _ in examples]
    starts = np.cumsum([0, *map(len, rows)])
    x = sparse.csr_array((np.ones(starts[-1]), np.concatenate(rows), starts))
    signs = np.array([1.0 if is_true else -1.0 for _, is_true, _ in examples])
    weights = np.array([weight for _, _, weight in examples])
    deviations = np.sqrt(list(variances.values()))

    def cost(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        margins = signs * (x @ (scaled * deviations))
        slope = deviations * (x.T @ (weights * signs * special.expit(-margins)))
        return weights @ np.logaddexp(0, -margins) + scaled @ scaled / 2, scaled - slope

    best = optimize.minimize(cost, np.zeros(len(columns)), jac=True, method="L-BFGS-B", tol=1e-6).x
    return dict(zip(columns, (best * deviations).round(2).tolist(), strict=True))
