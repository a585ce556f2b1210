"""Decision trees as flat arrays, walked for all phones and states at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hmmtts.arrays import Bools, Ints


@dataclass(frozen=True, eq=False)
class Forest:
    """A tree per state. A link is an inner node's number or, if negative, ~leaf.

    Nodes and leaves are numbered through all the trees, tree by tree; a child node's number is
    above its parent's. `grow_tree` makes a forest of one tree, and `join` one of several.

    >>> tree = Forest(np.array([0]), np.array([1]), np.array([[~0, ~1]]))  # asks question 1
    >>> Forest.join([tree, tree]).leaves(np.array([[True, False], [False, True]]))
    array([[0, 2],
           [1, 3]])
    """

    roots: Ints  # (trees,) links
    questions: Ints  # (nodes,) the column of the answers that each asks for
    children: Ints  # (nodes, 2) links for no and yes

    @classmethod
    def join(cls, forests: Sequence["Forest"]) -> "Forest":
        """Return the trees of all, with the later ones' nodes and leaves numbered on."""
        roots, children, nodes, leaves = [], [], 0, 0
        for x in forests:
            roots.append(np.where(x.roots < 0, x.roots - leaves, x.roots + nodes))
            children.append(np.where(x.children < 0, x.children - leaves, x.children + nodes))
            nodes, leaves = nodes + len(x.questions), leaves + x.leaf_count
        questions = np.concatenate([x.questions for x in forests])
        return cls(np.concatenate(roots), questions, np.concatenate(children))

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


def possible_leaves(forest: Forest, answers: Bools, known: Bools) -> Bools:
    """Mark (phones, trees, leaves) that can be reached if only `known` questions are sure."""
    trees = len(forest.roots)
    found = np.zeros((len(answers) * trees, forest.leaf_count), bool)
    walks, links = np.arange(len(found)), np.tile(forest.roots, len(answers))
    while len(links):
        found[walks[links < 0], ~links[links < 0]] = True
        walks, nodes = walks[links >= 0], links[links >= 0]
        asked = forest.questions[nodes, None]
        ways = ~known[asked] | (answers[walks[:, None] // trees, asked] == [False, True])
        walks, links = walks.repeat(ways.sum(axis=1)), forest.children[nodes][ways]
    return found.reshape(len(answers), trees, -1)
