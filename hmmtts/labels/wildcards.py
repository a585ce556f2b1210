"""Match thousands of HTS wildcard patterns against many labels at once.

The patterns' literal parts go into a trie, which every position of every label walks together.
As in hts_engine, `*` is any run of bytes and `?` is one byte.
"""

import re
from collections.abc import Sequence

import numpy as np

from hmmtts.arrays import Bools

_START, _END, _ANY = b"\x02", b"\x03", ord("?")
_BLOCK = 1024  # labels


class Wildcards:
    """Groups of patterns; a group matches a label if one of its patterns matches all of it."""

    def __init__(self, groups: Sequence[Sequence[str]]) -> None:
        self._count = len(groups)
        members: dict[str, list[int]] = {}
        for number, group in enumerate(groups):
            for pattern in group:
                members.setdefault(pattern, []).append(number)

        edges: dict[tuple[int, int], int] = {}  # (node, byte) -> node; 0 is dead and 1 the root
        found: dict[int, list[int]] = {}
        self._partial: dict[int, list[tuple[re.Pattern[bytes], list[int]]]] = {}
        for pattern, numbers in members.items():
            parts = [part for part in (_START + pattern.encode() + _END).split(b"*") if part]
            literals = [part for part in parts if part not in (_START, _END)] or [_START]
            node = 1
            for byte in max(literals, key=len):
                node = edges.setdefault((node, byte), len(edges) + 2)
            if len(literals) == 1:
                found.setdefault(node, []).extend(numbers)
            else:  # the longest literal only proposes labels
                self._partial.setdefault(node, []).append((_expression(parts), numbers))

        # Columns: 0 for bytes in no pattern, 1 for `?`, then the others.
        alphabet = sorted({byte for _, byte in edges} - {_ANY} | {*_START, *_END})
        self._columns = np.zeros(256, np.intp)
        self._columns[alphabet] = np.arange(len(alphabet)) + 2
        self._next = np.zeros((len(edges) + 2, len(alphabet) + 2), np.int32)
        nodes, read = np.array(list(edges), np.intp).reshape(-1, 2).T
        self._next[nodes, np.where(read == _ANY, 1, self._columns[read])] = list(edges.values())
        self._sizes = np.zeros(len(self._next), np.intp)
        self._sizes[list(found)] = [len(numbers) for numbers in found.values()]
        self._firsts = np.cumsum(self._sizes) - self._sizes
        self._groups = np.array([n for node in sorted(found) for n in found[node]], np.intp)
        self._is_partial = np.zeros(len(self._next), bool)
        self._is_partial[list(self._partial)] = True

    def match(self, labels: Sequence[str]) -> Bools:
        """Return (labels, groups)."""
        matches = np.zeros((len(labels), self._count), bool)
        for start in range(0, len(labels), _BLOCK):
            block = [_START + label.encode() + _END for label in labels[start : start + _BLOCK]]
            self._mark(block, matches[start : start + _BLOCK])
        return matches

    def _mark(self, labels: list[bytes], matches: Bools) -> None:
        # A spare byte after each label stops every walk there.
        lengths = np.array([len(label) + 1 for label in labels])
        owners = np.repeat(np.arange(len(labels)), lengths)
        columns = self._columns[np.frombuffer(b"\0".join(labels) + b"\0", np.uint8)]
        ends = np.cumsum(lengths)
        columns[ends - 1] = 0
        is_text = np.ones(len(columns), bool)
        is_text[np.concatenate([ends - 1, ends - 2, ends - lengths])] = False

        places = np.arange(len(columns))
        nodes = np.ones(len(columns), np.int32)
        while len(places):
            literal = self._next[nodes, columns[places]]
            wild = self._next[nodes, 1] * is_text[places]
            by_literal, by_wild = np.flatnonzero(literal), np.flatnonzero(wild)
            nodes = np.concatenate([literal[by_literal], wild[by_wild]])
            places = np.concatenate([places[by_literal], places[by_wild]]) + 1

            sizes = self._sizes[nodes]
            offsets = np.repeat(self._firsts[nodes] - np.cumsum(sizes) + sizes, sizes)
            groups = self._groups[offsets + np.arange(len(offsets))]
            matches[np.repeat(owners[places], sizes), groups] = True
            proposed = self._is_partial[nodes]
            for node, row in set(zip(nodes[proposed], owners[places[proposed]], strict=True)):
                for expression, numbers in self._partial[node]:
                    if expression.match(labels[row]):
                        matches[row, numbers] = True


def _expression(parts: list[bytes]) -> re.Pattern[bytes]:
    """Take each part at its first place: that is enough for stars, and never backtracks."""
    escaped = [re.escape(part).replace(rb"\?", b"[^\x02\x03]") for part in parts]
    return re.compile(b"".join(b"(?>.*?%b)" % part for part in escaped), re.DOTALL)
