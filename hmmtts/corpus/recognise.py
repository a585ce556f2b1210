"""Work out what a path holds, and hand it to the readers."""

from pathlib import Path

from hmmtts.corpus.entries import Entry
from hmmtts.corpus.layouts.festvox import read_festvox
from hmmtts.corpus.layouts.libri import read_libri
from hmmtts.corpus.layouts.plain import read_plain
from hmmtts.corpus.tree import Tree

_READERS = (read_festvox, read_libri)


def read_entries(path: Path) -> list[Entry]:
    tree = Tree.scan(path)
    entries = [entry for reader in _READERS for entry in reader(tree)]
    return [*entries, *read_plain(tree, alone=not entries)]
