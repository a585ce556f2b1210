"""Regression classes: groups of spectral leaves that share a transform.

The top of each state's decision tree is cut into branches, and a binary tree joins the branches
of all states by how alike they sound.
"""

import heapq
from dataclasses import dataclass

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.hsmm import Forest

_BRANCHES = 300
_CLASSES = 32
_COEFFICIENTS = 13
_SILENCE_DEPTH = 4.0  # nepers below the loud leaves


@dataclass(frozen=True, eq=False, repr=False)
class RegressionTree:
    """The spectral leaves' share of speech, and a regression tree over them.

    Node 0 is all speech, and a node's parent comes before it. Pause leaves are in no class.
    """

    shares: Floats  # (leaves,) of all frames outside pauses
    classes: Ints  # (leaves,) each leaf's deepest node, or -1 for a pause
    parents: Ints  # (nodes,); -1 for the root


def guess_regression_tree(forest: Forest, statics: Floats) -> RegressionTree:
    """For an imported voice, which has no occupancies: all leaves alike, the quiet ones pauses."""
    levels = statics[:, 0]
    silent = levels < np.quantile(levels, 0.9) - _SILENCE_DEPTH
    return build_regression_tree(forest, statics, np.ones(len(levels)), silent)


def build_regression_tree(
    forest: Forest, statics: Floats, frames: Floats, pauses: Bools
) -> RegressionTree:
    """`frames` counts each leaf's frames of speech; `pauses` marks the leaves of pauses."""
    shares = np.where(pauses, 0, frames + 1e-3)
    shares /= shares.sum()
    branches = _cut(forest, shares)
    weights = np.bincount(branches, shares).astype(np.float64)
    centres = np.zeros((len(weights), min(_COEFFICIENTS, statics.shape[1])))
    np.add.at(centres, branches, statics[:, : centres.shape[1]] * shares[:, None])
    centres /= np.maximum(weights, 1e-30)[:, None]
    nodes, parents = _join(centres, weights)
    classes = np.where(pauses, -1, nodes[branches])
    return RegressionTree(shares.astype(np.float32), classes.astype(np.int32), parents)


def membership(regression_tree: RegressionTree) -> Bools:
    """Return (leaves, nodes): whether a leaf lies under a node."""
    under = regression_tree.classes[:, None] == np.arange(len(regression_tree.parents))
    for node in range(len(regression_tree.parents) - 1, 0, -1):
        under[:, regression_tree.parents[node]] |= under[:, node]
    return under


def _cut(forest: Forest, shares: Floats) -> Ints:
    """Open the most used node again and again, and return each leaf's branch."""
    children = forest.children.tolist()
    mass = {~leaf: share for leaf, share in enumerate(shares.tolist())}
    for node in range(len(children) - 1, -1, -1):
        mass[node] = mass[children[node][0]] + mass[children[node][1]]
    heap = sorted((-mass[root], root) for root in forest.roots.tolist())
    closed: list[int] = []
    while heap and len(heap) + len(closed) < _BRANCHES:
        _, link = heapq.heappop(heap)
        if link < 0:
            closed.append(link)
        else:
            for child in children[link]:
                heapq.heappush(heap, (-mass[child], child))
    branch = {link: i for i, link in enumerate(closed + [link for _, link in heap])}
    for node, pair in enumerate(children):
        if node in branch:
            branch.update(dict.fromkeys(pair, branch[node]))
    return np.array([branch[~leaf] for leaf in range(len(shares))])


def _join(centres: Floats, weights: Floats) -> tuple[Ints, Ints]:
    """Halve the most scattered class again and again; return branches' nodes, nodes' parents."""
    nodes, parents = np.zeros(len(weights), np.int32), [-1]
    while len(parents) < 2 * _CLASSES - 1:
        means = np.zeros((len(parents), centres.shape[1]))
        np.add.at(means, nodes, centres * weights[:, None])
        means /= np.maximum(np.bincount(nodes, weights, len(parents)), 1e-30)[:, None]
        gaps = centres - means[nodes]
        scatter = np.bincount(nodes, weights * np.sum(gaps**2, axis=1))
        node = int(scatter.argmax())
        if scatter[node] < 1e-9:
            break
        inside = nodes == node
        points, mass = gaps[inside], weights[inside]
        axis = np.linalg.eigh((points * mass[:, None]).T @ points)[1][:, -1]
        side = points @ (axis * np.sign(axis[np.abs(axis).argmax()])) > 0
        nodes[inside] = len(parents) + side
        parents += [node, node]
    return nodes, np.array(parents, np.int32)
