"""Training's sufficient statistics and their estimates, against weighted means of the frames."""

from dataclasses import replace

import numpy as np
import pytest

from hmmtts.hsmm import Posterior, Statistics
from hmmtts.hsmm.statistics import VISITS
from hmmtts.training.estimation.embedded import AlignedUtterance
from hmmtts.training.estimation.prior import Prior
from hmmtts.voice.model import DURATIONS
from tests.voice.toy_voice import toy_voice

VOICE = toy_voice(order=1)


def mean_and_variance(values, weights):
    weights, values = weights[:, None] * np.isfinite(values), np.nan_to_num(values)
    mean = np.average(values, 0, weights)
    return mean, np.average((values - mean) ** 2, 0, weights)


@pytest.mark.parametrize("name", ["mcep", "lf0"])
def test_a_leaf_takes_the_moments_of_its_frames_and_an_unseen_one_those_of_all(name, either_form):
    random, model = np.random.default_rng(0), VOICE.streams[name]
    values = random.normal(3, 2, (50, model.means.shape[1])).astype("f")
    values[:, 1] = 3  # so the floor applies
    if name == "lf0":
        values[random.random(values.shape) < [0.3, 0.6, 0]] = np.nan
    states, frames = (
        random.integers(10, size=200, dtype="i"),
        random.integers(50, size=200, dtype="i"),
    )
    weights, leaves = random.random(200, "f"), np.arange(10) % 3
    totals = model.statistics(4)

    totals.add_frames(values, Posterior(0.0, None, None, None, states, frames, weights), leaves)
    found = totals.estimate(0.01)

    assert totals.rows[:, VISITS].tolist() == [4, 3, 3, 0]
    for leaf in range(4):
        own = weights * (leaves[states] == leaf) if leaf < 3 else weights
        mean, variance = mean_and_variance(values[frames], own)
        np.testing.assert_allclose(found.means[leaf], mean, rtol=1e-4)
        np.testing.assert_allclose(found.variances[leaf], np.maximum(variance, 0.01), rtol=1e-4)
        if name == "lf0" and leaf < 3:
            voiced = np.average(np.isfinite(values[frames]), 0, own)
            np.testing.assert_allclose(found.voiced[leaf], np.minimum(voiced, 0.99), rtol=1e-4)


def test_durations_are_counted_by_phone_at_the_average_tempo():
    lengths = np.random.default_rng(0).integers(1, 9, (4, 5))
    totals = {DURATIONS: VOICE.durations.statistics(1)}
    aligned = AlignedUtterance(None, {}, None, Posterior.of(lengths.ravel()))
    aligned.add_to(totals, {DURATIONS: np.zeros(4, int)}, tempo=1.5)
    found = totals[DURATIONS].estimate(0)
    np.testing.assert_allclose(found.means[0], (lengths / 1.5).mean(0), rtol=1e-5)
    np.testing.assert_allclose(found.variances[0], (lengths / 1.5).var(0), rtol=1e-5)


@pytest.mark.parametrize("name", ["mcep", "lf0", DURATIONS])
def test_a_priors_statistics_give_back_its_gaussians_and_count_by_its_weight(name):
    random, phones = np.random.default_rng(0), np.array([1, 0, 1])
    shapes = {"mcep": (5, 3, 6), "lf0": (5, 3, 3), DURATIONS: (1, 3, 5)}
    means, variances = ({x: random.uniform(1, 4, s) for x, s in shapes.items()} for _ in range(2))
    prior = Prior(None, phones, means, variances, random.uniform(0.1, 1, (5, 3, 3)), 1.0)

    found = replace(prior, weight=0.25).statistics(name)

    expected = means[name], variances[name][:, phones]
    np.testing.assert_allclose(found.moments(), expected, rtol=1e-4)
    frames = 0.25 * (1 if name == DURATIONS else means[DURATIONS][0].T)
    np.testing.assert_allclose(found.frames[..., 0], frames, rtol=1e-5)
    assert (found.rows[..., VISITS] == 0.25).all()
    if name == "lf0":
        np.testing.assert_allclose(found.counts / frames[..., None], prior.voiced, 1e-5)


@pytest.mark.parametrize(("shape", "tying"), [((3, 2), [0, 1]), ((2, 1), [0, 1]), ((3, 1), [0, 2])])
def test_frames_that_do_not_fit_are_refused(shape, tying):
    with pytest.raises(ValueError, match="do not fit"):
        Statistics.zeros(2, 1).add_frames(np.zeros(shape), Posterior.of([2, 1]), tying)
