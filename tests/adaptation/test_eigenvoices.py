import numpy as np
from scipy.linalg import block_diag

from hmmtts.adaptation.statistics import leaf_sums
from hmmtts.adaptation.transforms.eigenvoices import (
    RegressionStatistics,
    Regressors,
    SpeakerPrior,
    describe,
    fit_prior,
    most_probable,
    speaker_equations,
    voice_prior,
)
from tests.adaptation.synthetic import drawn


def test_the_structured_solve_agrees_with_a_dense_one():
    random = np.random.default_rng(0)
    roots = random.normal(size=(4, 5, 7))
    gram, spread = roots[:3] @ roots[:3].mT, roots[3] @ roots[3].T
    pull, voices, scales = random.normal(size=(3, 5)), random.normal(size=(2, 5, 3)), [1, 2, 0.5]
    flat = voices.mT.reshape(2, -1)
    covariance = np.kron(np.diag(scales), spread) + flat.T @ flat
    expected = np.linalg.solve(block_diag(*gram) + np.linalg.inv(covariance), pull.ravel())

    theta, weights = most_probable(
        RegressionStatistics(gram, pull), SpeakerPrior(voices, spread, np.array(scales))
    )

    np.testing.assert_allclose(theta.T.ravel(), expected, atol=1e-8)
    np.testing.assert_allclose(weights, flat @ np.linalg.solve(covariance, expected), atol=1e-8)


def test_the_fitted_prior_has_the_covariance_that_the_speakers_were_drawn_from():
    """Each speaker's theta is seen through noise, which a plain sample covariance would keep."""
    random, speakers = np.random.default_rng(0), 2000
    spread, scales = np.array([[1.0, 0.6, 0], [0.6, 2, 0], [0, 0, 1.5]]), np.array([1.0, 3.0])
    thetas = random.multivariate_normal(np.zeros(3), spread, (speakers, 2)) * scales[:, None] ** 0.5
    seen = thetas + random.normal(0, 0.5**0.5, thetas.shape)
    equations = [RegressionStatistics(np.tile(2 * np.eye(3), (2, 1, 1)), 2 * x) for x in seen]
    start = SpeakerPrior(np.zeros((0, 3, 2)), np.eye(3), np.ones(2))

    prior, _ = fit_prior(equations, start, Regressors(np.eye(3), np.ones(2)), np.ones(3) / 3)

    for cepstrum, scale in enumerate(scales):
        voices = prior.eigenvoices[:, :, cepstrum]
        found = prior.scales[cepstrum] * prior.spread + voices.T @ voices
        np.testing.assert_allclose(found / scale, spread, rtol=0.12, atol=0.1)
    assert not prior.eigenvoices[:, 2].any()  # the constant is the microphone's too


def test_leaves_that_were_never_heard_move_with_the_rest(average):
    stream, bias = average.spectrum, 0.3 * np.eye(40)[2]
    counts, sums = leaf_sums([drawn(average, 400, bias=bias)], "mcep", stream)
    regressors = describe(stream, average.regression_tree)
    equations = speaker_equations(
        stream, regressors, counts[:, :40], sums[:, :40], stream.means[:, :40]
    )
    offsets = regressors.values @ most_probable(equations, voice_prior(average, regressors))[0]
    unheard = (counts[:, 0] == 0) & (average.regression_tree.classes >= 0)
    np.testing.assert_allclose(offsets[unheard].mean(0), bias, atol=0.07)
    assert not offsets[average.regression_tree.classes < 0].any()
