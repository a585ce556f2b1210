"""Decision trees as flat arrays, walked for all phones and states at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hmmtts.arrays import Bools, Ints


@dataclass(frozen=True)
class Forest:
    """A tree per state. A link is an inner node's number or, if negative, ~leaf.

    Nodes and leaves are numbered through all the trees, tree by tree; a child node's number is
    above its parent's.
    """

    roots: Ints  # (trees,) links
    questions: Ints  # (nodes,) places in the voice's question set
    children: Ints  # (nodes, 2) links for no and yes

    @property
    def leaf_count(self) -> int:
        return len(self.questions) + len(self.roots)

    def leaves(self, answers: Bools) -> Ints:
        """Return the leaf of each phone in each tree, (phones, trees), from (phones, questions)."""
        trees, flat, children = len(self.roots), answers.ravel(), self.children.ravel()
        links = np.tile(self.roots, len(answers))
        walking = np.flatnonzero(links >= 0)
        nodes, rows = links[walking], walking // trees * answers.shape[1]
        while len(walking):
            links[walking] = nodes = children[nodes + nodes + flat[rows + self.questions[nodes]]]
            (inner,) = (nodes >= 0).nonzero()
            if len(inner) < len(nodes):
                walking, nodes, rows = walking[inner], nodes[inner], rows[inner]
        return ~links.reshape(-1, trees)

    def possible_leaves(self, answers: Bools, known: Bools) -> Bools:
        """Mark (phones, trees, leaves) that can be reached if only `known` questions are sure."""
        trees = len(self.roots)
        found = np.zeros((len(answers) * trees, self.leaf_count), bool)
        walks, links = np.arange(len(found)), np.tile(self.roots, len(answers))
        while len(links):
            found[walks[links < 0], ~links[links < 0]] = True
            walks, nodes = walks[links >= 0], links[links >= 0]
            asked = self.questions[nodes, None]
            ways = ~known[asked] | (answers[walks[:, None] // trees, asked] == [False, True])
            walks, links = walks.repeat(ways.sum(axis=1)), self.children[nodes][ways]
        return found.reshape(len(answers), trees, -1)


def leaves_of_all(forests: Sequence[Forest], answers: Bools) -> list[Ints]:
    """Return each forest's `leaves` from one walk, whose time goes by its depth alone."""
    starts = np.cumsum([0, *(len(forest.questions) for forest in forests[:-1])])
    pairs = list(zip(forests, starts, strict=True))
    joined = Forest(
        np.concatenate([x.roots + start * (x.roots >= 0) for x, start in pairs]),
        np.concatenate([x.questions for x in forests]),
        np.concatenate([x.children + start * (x.children >= 0) for x, start in pairs]),
    )
    return np.hsplit(joined.leaves(answers), np.cumsum([len(x.roots) for x in forests[:-1]]))
