import numpy as np
import pytest

from hmmtts.evaluation.dtw import warping_path


def cost(first, second, path):
    return np.linalg.norm(first[path[:, 0]] - second[path[:, 1]], axis=1).sum()


def least_cost(first, second):
    """Oracle: the shortest path through the grid as a graph."""
    from scipy.sparse.csgraph import dijkstra

    distances = np.linalg.norm(first[:, None] - second, axis=2)
    cell = np.arange(distances.size).reshape(distances.shape)
    graph = np.zeros((cell.size, cell.size))
    for source, target in (
        (cell[:-1], cell[1:]),
        (cell[:, :-1], cell[:, 1:]),
        (cell[:-1, :-1], cell[1:, 1:]),
    ):
        graph[source.ravel(), target.ravel()] = distances.ravel()[target.ravel()]
    return distances[0, 0] + dijkstra(graph, indices=0)[-1]


@pytest.mark.parametrize("lengths", [(1, 1), (1, 6), (7, 1), (9, 14), (20, 11)])
def test_path_is_the_shortest_through_the_grid(lengths):
    rng = np.random.default_rng(sum(lengths))
    first, second = (rng.normal(size=(length, 3)) for length in lengths)

    path = warping_path(first, second)

    assert path[0].tolist() == [0, 0] and (path[-1] + 1).tolist() == list(lengths)
    assert set(map(tuple, np.diff(path, axis=0))) <= {(0, 1), (1, 0), (1, 1)}
    assert cost(first, second, path) == pytest.approx(least_cost(first, second), rel=1e-5)


@pytest.mark.parametrize("length", [701, 1500])
def test_banded_search_finds_the_exact_path_of_a_retimed_sequence(length):
    rng = np.random.default_rng(0)
    first = np.cumsum(rng.normal(size=(1001, 6)), axis=0)
    places = (np.linspace(0, 1, length) ** 2 * 1000).astype(int)
    second = first[places] + rng.normal(scale=0.3, size=(length, 6))

    banded = warping_path(first, second, exact_cells=10_000)

    np.testing.assert_array_equal(banded, warping_path(first, second))
