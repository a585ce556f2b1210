from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal

from hmmtts.adaptation.statistics import Occupancies
from hmmtts.adaptation.transforms.map import _PRIOR_VARIANCES, _SENTENCE_VARIANCE, map_adapt
from hmmtts.adaptation.visits import Visits, best_path
from hmmtts.voice.states import look_up_states
from tests.adaptation.generated import own_speech


def visits_of(offsets, leaves, deviations):
    noise = np.random.default_rng(1).normal(size=offsets[leaves].shape) * deviations
    return Visits(leaves, np.ones(len(leaves)), offsets[leaves] + noise, np.zeros(0))


def test_extended_map_is_the_posterior_mean_under_the_likeliest_prior(average):
    """The oracle is a dense Gaussian process over the visits themselves."""
    stream, tree, random = average.spectrum, average.regression_tree, np.random.default_rng(0)
    seen = random.choice(np.flatnonzero(tree.classes >= 0), 40, replace=False)
    leaves = np.append(seen, random.choice(seen, 80))
    places = stream.means / np.sqrt(tree.shares @ stream.variances)
    kernel = np.exp(-cdist(places, places[leaves]) / np.median(cdist(places, places[seen])))
    visits = visits_of(kernel @ random.normal(0, 0.05, (120, 120)), leaves, 1.0)
    statics = visits.residuals[:, :40]

    def evidence(variance):
        covariance = variance * kernel[leaves] + np.eye(120)
        noises = np.mean(statics * np.linalg.solve(covariance, statics), axis=0)
        density = multivariate_normal(cov=covariance).logpdf((statics / np.sqrt(noises)).T)
        return np.sum(density - 60 * np.log(noises))

    best = max(_PRIOR_VARIANCES, key=evidence)
    expected = best * kernel @ np.linalg.solve(best * kernel[leaves] + np.eye(120), statics)

    moves = map_adapt(average, "mcep", visits).spectrum.statics - stream.statics

    assert 0 < best < _SENTENCE_VARIANCE
    np.testing.assert_allclose(moves, expected * (tree.classes >= 0)[:, None], atol=2e-3)


@pytest.mark.parametrize("name", ["mcep", "bap", "durations"])
def test_leaves_follow_real_offsets_and_not_noise(average, name):
    model, random = average.models[name], np.random.default_rng(0)
    seen = np.argsort(-average.regression_tree.shares[: len(model.means)])[:100]
    leaves, deviations = random.choice(seen, 3000), np.sqrt(model.variances)
    offsets = random.normal(0, 0.5, deviations.shape) * deviations

    def error(true):
        moved = map_adapt(average, name, visits_of(true, leaves, deviations[leaves])).models[name]
        return np.mean(((moved.means - model.means - true) / deviations)[seen] ** 2)

    assert error(offsets) < 0.06  # of 0.25
    assert error(0 * offsets) < 0.003  # the leaves' own frames would give 0.033


def test_the_network_learns_what_the_leaves_cannot_hold(average):
    text = "Fresh fish is cheaper in the market on Thursday mornings than it is anywhere else."
    answers = average.questions.answer(own_speech(average, text).transcript.contexts).repeat(4, 0)
    (network,) = (x for x in average.corrections if "bap" in x.heads)
    hidden, old = network.hidden(answers), look_up_states(average, answers).streams["bap"]
    true = (hidden - hidden.mean(0)) @ np.random.default_rng(0).normal(size=(hidden.shape[1], 75))
    visits = Visits(old.leaves, np.ones(len(old.leaves)), true.reshape(-1, 15), hidden)

    def error(visits):
        new = look_up_states(map_adapt(average, "bap", visits), answers).streams["bap"]
        return np.mean((new.means - old.means - visits.residuals) ** 2)

    assert error(visits) < 0.8 * error(visits._replace(hidden=np.zeros(0)))


def test_with_no_text_a_visit_is_a_run_of_frames_in_their_likeliest_leaf():
    frames, weights = np.array([0, 0, 1, 1, 2, 4]), np.array([0.6, 0.3, 0.2, 0.5, 1, 0.4])
    soft = Occupancies({}, frames, weights, {"mcep": np.array([7, 8, 8, 7, 9, 9])})
    path = best_path(soft)
    assert path.leaves["mcep"].tolist() == [7, 7, 9, 9] and path.visits.tolist() == [0, 0, 1, 2]
    np.testing.assert_allclose(path.weights, [0.9, 0.7, 1, 0.4])
    assert best_path(replace(soft, visits=np.arange(6))).visits.tolist() == [0, 3, 4, 5]
