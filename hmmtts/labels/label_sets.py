"""The labels of many utterances: a folder of files, or an HTK master label file (MLF)."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path, PureWindowsPath

from hmmtts.errors import InputError
from hmmtts.files.output import PathLike
from hmmtts.files.text import read_text, unreadable
from hmmtts.labels.label_files import MLF_HEADING, Labels, parse_labels

_Entries = Iterator[tuple[str, Callable[[], Labels]]]

_ENTRY = re.compile(r'"([^"]+)"(?:\s*[-=]>\s*"?([^"]+)"?)?')


class LabelSet(Mapping[str, Labels]):
    """Labels by the utterance's stem. Each is parsed when asked for, so that a faulty one raises
    InputError then and spoils no other."""

    def __init__(self, readers: dict[str, Callable[[], Labels]]) -> None:
        self._readers = readers

    def __getitem__(self, stem: str) -> Labels:
        return self._readers[stem]()

    def __contains__(self, stem: object) -> bool:
        return stem in self._readers

    def __iter__(self) -> Iterator[str]:
        return iter(self._readers)

    def __len__(self) -> int:
        return len(self._readers)


def read_label_set(path: PathLike) -> LabelSet:
    """Find the utterances of a folder, an MLF or a single label file."""
    readers: dict[str, Callable[[], Labels]] = {}
    path = Path(path)
    for stem, reader in _folder(path) if os.path.isdir(path) else _file(path):
        if readers.setdefault(stem, reader) is not reader:
            raise InputError(
                f"{path}: has two sets of labels for {stem}; name the one folder or file to use"
            )
    if not readers:
        raise InputError(f"{path}: holds no labels; give .lab files or an MLF")
    return LabelSet(dict(sorted(readers.items())))


def _folder(folder: Path, pattern: str = "") -> _Entries:
    """Read the .lab files, in subfolders too; failing those, the MLFs."""
    files = []

    def refuse(error: OSError) -> None:
        raise unreadable(error.filename, error)

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith((".", "__MACOSX"))]
        files += [Path(parent, name) for name in names if not name.startswith(".")]
    labels = [file for file in files if fnmatchcase(file.name.lower(), pattern or "*.lab")]
    for file in labels:
        yield file.stem, partial(_read_file, file)
    if not labels and not pattern:
        for file in sorted(files):
            if file.suffix.lower() == ".mlf":
                yield from _file(file)


def _read_file(path: Path) -> Labels:
    return parse_labels(enumerate(read_text(path).split("\n"), 1), str(path))


def _file(path: Path) -> _Entries:
    text = read_text(path)
    lines = list(enumerate(map(str.strip, text.split("\n")), 1))
    if not text.lstrip().startswith(MLF_HEADING):
        yield path.stem, partial(parse_labels, lines, str(path))
        return
    remaining = ((number, line) for number, line in lines if line and line != MLF_HEADING)
    for number, line in remaining:
        entry = _ENTRY.fullmatch(line)
        # Windows' rules part a name at either kind of slash, so no stem can leave a folder.
        name = PureWindowsPath(entry[1]) if entry else None
        if not entry or not name or not name.stem.strip(".") or not entry[1].isprintable():
            raise InputError(f'{path}, line {number}: an entry should start here with "*/name.lab"')
        if entry[2]:
            yield from _folder(path.parent / entry[2], name.name.lower())
            continue
        body = []
        for row in remaining:
            if row[1] == ".":
                break
            body.append(row)
        else:
            raise InputError(f"{path}, line {number}: this entry is cut short; end it with a `.`")
        yield name.stem, partial(parse_labels, body, f"{path} ({name.stem})")
