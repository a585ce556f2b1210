"""The text of an .htsvoice's decision trees, read and written."""

import re
from dataclasses import dataclass, field

import numpy as np

from hmmtts.arrays import Ints
from hmmtts.hsmm import Forest
from hmmtts.labels.questions import PatternQuestions

Question = tuple[str, tuple[str, ...]]  # name, patterns

_QUESTION = re.compile(r'\s*QS\s+(\S+)\s*\{((?:"[^"]*"|[^"}])*+)\}')
_HEADING = re.compile(r"\{\*\}\[(\d+)\]")
_LEAF_NUMBER = re.compile(r'(?<!\d)(\d{1,9})"?$')


@dataclass
class Trees:
    """The trees of one block as they are read. Faults raise ValueError."""

    roots: list[int] = field(default_factory=list)
    questions: list[int] = field(default_factory=list)
    children: list[int] = field(default_factory=list)
    records: list[list[int]] = field(default_factory=list)  # each tree's leaves, counted from 0
    leaves: int = 0

    def forest(self) -> Forest:
        children = np.array(self.children, np.int64).reshape(-1, 2)
        return Forest(np.array(self.roots), np.array(self.questions, np.int64), children)

    def add(self, tokens: list[str], places: dict[str, int]) -> None:
        self.records.append([])
        if len(tokens) == 1:
            self.roots.append(self._leaf(tokens[0]))
            return
        if tokens[:1] != ["{"] or tokens[-1] != "}" or len(tokens) % 4 != 2 or len(tokens) == 2:
            raise ValueError("is cut short, or a node lacks one of its four parts")
        first = len(self.questions)
        numbers = {node: first + i for i, node in enumerate(tokens[1:-1:4])}
        self.roots.append(first)
        for i in range(1, len(tokens) - 1, 4):
            node, question, *children = tokens[i : i + 4]
            if (place := places.get(question.strip('"'))) is None:
                raise ValueError(f"node {node} asks the undefined question {question}")
            for child in children:
                if child[0] not in "-0123456789":
                    self.children.append(self._leaf(child))
                elif numbers.get(child, 0) > len(self.questions):
                    self.children.append(numbers.pop(child))
                else:
                    raise ValueError(f"node {node} leads to node {child}, which does not follow it")
            self.questions.append(place)
        if len(numbers) != 1 or len(self.records[-1]) != len(self.questions) - first + 1:
            raise ValueError("has a node that no other leads to")

    def _leaf(self, name: str) -> int:
        found = _LEAF_NUMBER.search(name[-12:])
        if not found:
            raise ValueError(f"the leaf {name} has no number")
        self.records[-1].append(int(found[1]) - 1)
        self.leaves += 1
        return -self.leaves


def read_trees(text: str, known: dict[Question, int]) -> Trees:
    """Read one block, and add its questions to `known`, which all the blocks share."""
    questions, *parts = _HEADING.split(text)
    places = {}
    position = 0
    while found := _QUESTION.match(questions, position):
        name = found[1].strip('"')
        patterns = re.findall(r'"([^"]*)"|([^\s,"]+)', found[2])
        question = name, tuple(quoted or bare for quoted, bare in patterns)
        places[name] = known.setdefault(question, len(known))
        position = found.end()
    if rest := questions[position:].strip():
        raise ValueError(f"cannot read {rest[:40]!r}")
    trees = Trees()
    for number, (state, body) in enumerate(zip(parts[::2], parts[1::2], strict=True), 2):
        try:
            if int(state) != number:
                raise ValueError(f"stands where tree [{number}] should")
            trees.add(body.split(), places)
        except ValueError as error:
            raise ValueError(f"tree [{state}]: {error}") from None
    return trees


def write_trees(forest: Forest, questions: PatternQuestions, stem: str) -> tuple[str, list[Ints]]:
    """Return a block's text, and the leaves of each tree in the order of their records."""
    lines = []
    for place in np.unique(forest.questions):
        patterns = ",".join(f'"{pattern}"' for pattern in questions.patterns[place])
        lines.append(f"QS {questions.names[place]} {{ {patterns} }}")
    orders = []
    for state, root in enumerate(forest.roots.tolist(), 2):
        lines += ["", f"{{*}}[{state}]"]
        nodes, leaves = ([root], []) if root >= 0 else ([], [~root])
        rows = []
        for number, node in enumerate(nodes):  # the list grows as it is walked
            names = []
            for child in forest.children[node].tolist():
                if child >= 0:
                    names.append(str(-len(nodes)))
                    nodes.append(child)
                else:
                    leaves.append(~child)
                    names.append(f'"{stem}_s{state}_{len(leaves)}"')
            rows.append(f" {-number} {questions.names[forest.questions[node]]} {' '.join(names)}")
        lines += ["{", *rows, "}"] if rows else [f' "{stem}_s{state}_1"']
        orders.append(np.array(leaves))
    return "\n".join(lines) + "\n", orders
