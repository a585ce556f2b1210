import numpy as np
from scipy.optimize import minimize

from hmmtts.adaptation.statistics import node_statistics, row_statistics
from hmmtts.adaptation.transforms.cmllr import estimate_transform, structural_transforms
from hmmtts.voice.regression_tree import membership
from tests.adaptation.synthetic import drawn

SIZE = 6
IDENTITY = np.eye(SIZE, SIZE + 1)


def test_a_known_transform_is_undone(average):
    random = np.random.default_rng(0)
    matrix, bias = np.eye(40), np.zeros(40)
    matrix[:SIZE, :SIZE] += random.normal(0, 0.15, (SIZE, SIZE))
    bias[:SIZE] = random.normal(0, 0.3, SIZE)
    statistics = row_statistics([drawn(average, 20000, matrix, bias)], average.spectrum, SIZE)
    inverse = np.linalg.inv(matrix[:SIZE, :SIZE])

    transform = IDENTITY
    for _ in range(20):
        transform = estimate_transform(statistics, transform, 0.0)

    np.testing.assert_allclose(transform[:, :-1], inverse, atol=0.05)
    np.testing.assert_allclose(transform[:, -1], -inverse @ bias[:SIZE], atol=0.15)


def test_a_strong_prior_holds_the_matrix_and_leaves_the_bias_free(average):
    occupancies = drawn(average, 2000, 1.3 * np.eye(40), bias=0.5)
    statistics = row_statistics([occupancies], average.spectrum, SIZE)
    transform = estimate_transform(statistics, IDENTITY, 1e8)
    np.testing.assert_allclose(transform[:, :-1], np.eye(SIZE), atol=1e-2)
    assert np.abs(transform[:, -1]).max() > 0.4


def test_a_class_with_little_speech_inherits_its_parents_transform(average):
    regression_tree = average.regression_tree
    nodes = node_statistics(
        [drawn(average, 300, bias=0.2)], average.spectrum, regression_tree, SIZE
    )
    transforms = structural_transforms(nodes, regression_tree.parents, IDENTITY, 500)
    np.testing.assert_array_equal(transforms[-1], transforms[regression_tree.parents[-1]])
    assert not np.array_equal(transforms[1], transforms[2])


def test_csmaplr_maximises_each_classs_posterior_about_its_parents_transform(average):
    """The oracle scores the frames themselves, and climbs by a general optimiser."""
    stream, tree, size, prior_frames = average.spectrum, average.regression_tree, 3, 50
    parts = [
        drawn(average, 300, scale * np.eye(40), bias, chosen=membership(tree)[:, node])
        for node, scale, bias in ((1, 1.3, 0.3), (2, 0.8, -0.2))
    ]
    nodes = node_statistics(parts, stream, tree, size)
    found = structural_transforms(nodes, tree.parents, np.eye(size, size + 1), prior_frames)

    def most_probable(parts, prior, matrix_frames, bias_frames):
        leaves = np.concatenate([x.leaves["mcep"] for x in parts])
        x, means, variances = (
            values.reshape(-1, 3, 40)[:, :, :size].astype(float)
            for values in (
                np.vstack([x.observations["mcep"] for x in parts]),
                stream.means[leaves],
                stream.variances[leaves],
            )
        )
        # For each row: the frames' weighted centre, and their scatter about it.
        weights = (1 / variances[:, 0]).sum(0)
        centres = (1 / variances[:, 0]).T @ x[:, 0] / weights[:, None]
        scatter = np.einsum("twi,twj->ij", 1 / variances, x**2) - weights[:, None] * centres**2

        def loss(flat):
            transform = flat.reshape(prior.shape)
            gaps, change = x @ transform[:, :-1].T - means, transform - prior
            gaps[:, 0] += transform[:, -1]
            moved = np.sum(change[:, :-1] * centres, axis=1) + change[:, -1]
            held = matrix_frames * np.sum(scatter * change[:, :-1] ** 2)
            held += bias_frames * weights @ moved**2
            jacobian = 3 * len(x) * np.linalg.slogdet(transform[:, :-1])[1]
            return (np.sum(gaps**2 / variances) + held / len(x)) / 2 - jacobian

        return minimize(loss, prior.ravel()).x.reshape(prior.shape)

    root = most_probable(parts, np.eye(size, size + 1), prior_frames, 0)
    np.testing.assert_allclose(found[0], root, atol=2e-3)
    for node, part in enumerate(parts, 1):
        expected = most_probable([part], root, 4 * prior_frames, 200)
        np.testing.assert_allclose(found[node], expected, atol=2e-3)
