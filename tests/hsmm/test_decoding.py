from itertools import product

import numpy as np
import pytest

from hmmtts.hsmm.decoding import NO_OUTPUT, START, Graph, decode, left_to_right

pytestmark = pytest.mark.usefixtures("either_form")


@pytest.mark.parametrize("seed", range(10))
def test_the_best_path_of_any_graph_is_found(seed):
    """The oracle folds the two null nodes into a matrix of transitions, and tries every path."""
    random = np.random.default_rng(seed)
    table, columns = random.normal(size=(6, 3)), np.array([0, 1, 2, 1, NO_OUTPUT, NO_OUTPUT])
    sources = np.tile([0, 1, 2, 3, 4, 5, START], (6, 1))
    weights = np.where(random.random((6, 7)) < 0.7, random.normal(size=(6, 7)), -np.inf)
    weights[4, 4:6] = weights[5, 5] = -np.inf
    folded = weights.copy()
    for null in (4, 5):
        folded = np.maximum(folded, folded[:, null, None] + folded[null])
    paths = np.array([x for x in product(range(4), repeat=6) if x[-1] in (0, 3)])
    steps = folded[paths, np.insert(paths[:, :-1], 0, START, axis=1)]
    totals = (steps + table[range(6), columns[paths]]).sum(1)

    path, total = decode(table, Graph(columns, sources, weights, np.array([0, 3])))

    assert total == pytest.approx(totals.max(), abs=1e-5)
    assert totals[(paths == path).all(1)] == pytest.approx(totals.max())


@pytest.mark.parametrize("beam", [np.inf, 50.0])
@pytest.mark.parametrize("visited", [[2, 5], [0, 1, 2, 5, 6], [2, 3, 4, 5]])
def test_a_run_of_optional_nodes_is_skipped_whole_at_either_end_too(visited, beam):
    optional, path = np.array([1, 1, 0, 1, 1, 0, 1], bool), np.repeat(visited, 70)
    table = np.where(path[:, None] == np.arange(7), 0.0, -1.0)
    assert (decode(table, left_to_right(np.arange(7), optional), beam)[0] == path).all()


@pytest.mark.parametrize("beam", [np.inf, 50.0])
def test_too_few_frames_have_no_likelihood(beam):
    chain = left_to_right(np.arange(50), np.zeros(50, bool))
    assert decode(np.zeros((49, 50)), chain, beam)[1] == -np.inf
    assert decode(np.zeros((50, 50)), chain, beam)[0].tolist() == list(range(50))
