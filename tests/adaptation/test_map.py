import numpy as np
from scipy.spatial.distance import cdist

from hmmtts.adaptation.adapt import adapt_voice
from hmmtts.adaptation.methods import choose_method
from hmmtts.adaptation.statistics import leaf_sums
from hmmtts.adaptation.transforms.map import (
    FRAMES_PER_OBSERVATION,
    OWN_VARIANCE,
    extended_map_means,
    map_means,
)
from tests.adaptation.generated import own_speech
from tests.adaptation.synthetic import drawn


def test_map_reaches_a_leafs_own_mean_only_with_much_speech(average):
    stream, leaf = average.spectrum, average.regression_tree.shares.argmax()
    only = np.arange(len(stream.means)) == leaf

    def moved(frames, **prior):
        occupancies = drawn(average, frames, bias=1.0, chosen=only)
        return (map_means(stream, [occupancies], "mcep", **prior) - stream.means)[:, 5]

    assert moved(3)[leaf] < 0.25 < 0.9 < moved(10000)[leaf]
    assert moved(3, variance=OWN_VARIANCE)[leaf] < 0.1
    # A prior that is worth as many frames as were heard gives the midpoint.
    halfway = moved(10000, variance=FRAMES_PER_OBSERVATION / 10000)[leaf]
    np.testing.assert_allclose(halfway, 0.5, atol=0.01)
    np.testing.assert_allclose(moved(5)[~only], 0, atol=1e-6)


def test_extended_map_is_the_posterior_mean_under_its_covariance(average):
    stream, tree = average.spectrum, average.regression_tree
    occupancies, speech = [drawn(average, 600, bias=0.2)], tree.classes >= 0
    counts, sums = (x[speech] for x in leaf_sums(occupancies, "mcep", stream))
    places = (stream.means / np.sqrt(tree.shares @ stream.variances))[speech][:, np.r_[:20, 40:53]]
    covariance = 0.4 * np.exp(-cdist(places, places) / 2) + 0.1 * np.eye(len(places))
    precision = np.linalg.inv(covariance) + np.diag(counts[:, 0] / FRAMES_PER_OBSERVATION)
    pull = (sums - counts * stream.means[speech]) / FRAMES_PER_OBSERVATION

    moves = extended_map_means(stream, occupancies, tree) - stream.means

    np.testing.assert_allclose(moves[speech], np.linalg.solve(precision, pull), atol=1e-5)
    np.testing.assert_allclose(moves[~speech], 0, atol=1e-6)


def test_auto_moves_the_leaves_that_a_sentence_never_visits(average):
    recordings = [own_speech(average).recording]
    plain, auto = (
        adapt_voice(average, recordings, choose_method(x), True) for x in ("eigenvoice", "auto")
    )
    counts = leaf_sums(auto.spectrum.occupancies, "mcep", average.spectrum)[0][:, 0]
    unheard = (counts == 0) & (average.regression_tree.classes >= 0)
    moves = auto.voice.spectrum.statics - plain.voice.spectrum.statics
    assert abs(moves[unheard]).max(axis=1).min() > 1e-4
