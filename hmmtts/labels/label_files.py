"""Read HTS labels: with or without times, by phone or by state, from a file, a folder or an MLF."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path, PureWindowsPath

import numpy as np

from hmmtts.arrays import Bools, Floats
from hmmtts.errors import InputError, warn
from hmmtts.files.output import PathLike
from hmmtts.files.text import read_text, unreadable
from hmmtts.labels.contexts import Contexts, label_contexts
from hmmtts.labels.dialects import mismatch
from hmmtts.labels.layout import ABSENT, SILENCES
from hmmtts.labels.questions import PatternQuestions, QuestionSet

TICKS = 10_000_000  # HTK's time units in a second
MAX_LABEL_LENGTH = 4096
MLF_HEADING = "#!MLF!#"
_LENGTH_SLACK = 0.25  # seconds

_TIME = r"\"?(\d{1,18}(?:\.\d*)?(?:[eE][-+]?\d\d?)?)\"?"
_TIMES = re.compile(rf"{_TIME}[\s,;]+{_TIME}[\s,;]+")
_STATE = re.compile(r"(.+)\[(\d{1,3})\]")
_SECTION = re.compile(r"/[A-Z]:")

_ENTRY = re.compile(r'"([^"]+)"(?:\s*[-=]>\s*"?([^"]+)"?)?')


@dataclass(frozen=True, eq=False, repr=False)
class Labels:
    """One utterance, a label per phone."""

    name: str  # the file, for messages
    labels: tuple[str, ...]
    times: Floats | None = None  # (phones, 2): start and end in seconds
    state_ends: Floats | None = None  # (phones, states) in seconds, if it has a line for each

    @property
    def contexts(self) -> Contexts:
        return label_contexts(self.labels)

    def length_difference(self, seconds: float) -> str | None:
        """Say how the times miss a recording's length, as they do if only one was trimmed."""
        excess = 0.0 if self.times is None else self.times[-1, 1] - seconds
        if abs(excess) <= _LENGTH_SLACK:
            return None
        return f"ends {abs(excess):.1f} s {'after' if excess > 0 else 'before'} its recording"


_Entries = Iterator[tuple[str, Callable[[], Labels]]]


@dataclass(eq=False, repr=False)
class _Row:
    line: int
    label: str
    state: int | None
    times: tuple[float, float] | None


class _LabelFault(Exception):
    """The line, and the cause with its remedy."""


def read_labels(path: PathLike) -> Labels:
    """Read one utterance. `read_label_set` reads folders and MLFs of several."""
    text = read_text(path)
    if not text.lstrip().startswith(MLF_HEADING):
        return parse_labels(enumerate(text.split("\n"), 1), str(path))

    entries = read_label_set(path)
    if len(entries) > 1:
        raise InputError(f"{path}: holds {len(entries)} utterances; give --out-dir for them")
    return next(iter(entries.values()))


def parse_labels(lines: Iterable[tuple[int, str]], name: str) -> Labels:
    """Read numbered lines. The states of a phone become one label."""
    content = [(n, line.strip()) for n, line in lines if line.strip(" \t\xa0,;")]
    content = [(n, line) for n, line in content if line.split(maxsplit=1)[:1] not in ([], ["#"])]
    if len(content) > 1 and _is_title(content[0][1], content[1][1]):
        warn(f"{name}: line {content[0][0]} is taken for a heading and left out")
        del content[0]
    if not content:
        raise InputError(f"{name}: has no labels; give a line for each phone")
    try:
        rows = [_read_row(number, line) for number, line in content]
        _check_layout(rows)
        _order_times(rows)
        states, rows = rows, _join_states(rows)
    except _LabelFault as fault:
        raise InputError(f"{name}, line {fault.args[0]}: {fault.args[1]}") from None
    last = re.match(r"[^-]*-([^+]+)\+([^=]+)=", rows[-1].label)
    if last and last[2] not in (*ABSENT, last[1]):
        warn(f"{name}: may be cut short, as its last label is followed by {last[2][:20]!r}")
    labels = tuple(row.label for row in rows)
    if rows[0].times is None:
        return Labels(name, labels)
    times = np.array([row.times for row in rows])
    # No utterance is as short as a millisecond, so such times are in seconds.
    unit = TICKS if times.max() >= TICKS / 1000 else 1
    ends = np.array([row.times for row in states])[:, 1].reshape(len(rows), -1) / unit
    return Labels(name, labels, times / unit, None if states is rows else ends)


def check_dialect(questions: QuestionSet, labels: Labels, answers: Bools) -> None:
    if not isinstance(questions, PatternQuestions):
        return
    if answers.size and not answers.any():
        raise InputError(
            f"{labels.name}: matches none of the voice's questions; give full-context labels for it"
        )
    if cause := mismatch(questions.patterns, labels.labels):
        warn(f"the labels are not in the voice's dialect: {cause}")


def _is_title(first: str, second: str) -> bool:
    return not (first[0].isdigit() or "^" in first or "+" in first or first in SILENCES) and bool(
        _SECTION.search(second) or (_TIMES.match(second) and len(first.split()) != 2)
    )


def _read_row(number: int, line: str) -> _Row:
    if len(line) > MAX_LABEL_LENGTH:
        raise _LabelFault(
            number, f"over the limit of {MAX_LABEL_LENGTH} characters; check the file"
        )
    timed = _TIMES.match(line)
    label, *rest = line[timed.end() if timed else 0 :].split() or [""]
    label = label.rstrip(",;").strip('"')
    state = _STATE.fullmatch(label) if label.endswith("]") else None
    label = state[1] if state else label
    # Aligners add a score, or the model's name after its first state.
    is_extra = all(part == label or re.fullmatch(r"-?[\d.]+", part) for part in rest)
    is_open = "[" in label and re.search(r"\d\[\d*$", label)
    is_cut = not label or is_open or (not timed and (rest or label.isdigit()))
    if is_cut or not is_extra:
        raise _LabelFault(
            number, "is cut short or is not a label; write `label` or `start end label`"
        )
    times = (float(timed[1]), float(timed[2])) if timed else None
    return _Row(number, label, int(state[2]) if state else None, times)


def _check_layout(rows: list[_Row]) -> None:
    """Every label has the same sections, and the last of them whole."""
    layouts = [_layout(row.label) for row in rows]
    fullest = max(layouts, key=lambda layout: (len(layout[0]), len(layout[1])))
    for row, (sections, ending) in zip(rows, layouts, strict=True):
        is_cut = ending != fullest[1] and fullest[1].startswith(ending)
        if len(rows) == 1 and "^" in row.label:  # nothing to compare with, but the usual layouts
            is_cut = "v+v-v" not in ending
        if (sections != fullest[0] or is_cut) and row.label not in SILENCES:
            raise _LabelFault(
                row.line, "the label is cut short or lacks fields; write the file again"
            )


def _layout(label: str) -> tuple[str, str]:
    """Return the section marks, and the last section with `v` for each value."""
    sections = _SECTION.findall(label)
    ending = label.rpartition(sections[-1])[2] if sections else ""
    return "".join(sections), re.sub(r"\w+", "v", ending)


def _order_times(rows: list[_Row]) -> None:
    """Check the times. Where they start again from 0, files were joined: make them run on."""
    offset = last_start = last_end = 0.0
    for row in rows:
        if (row.times is None) != (rows[0].times is None):
            raise _LabelFault(row.line, "only some lines have times; give them on all or on none")
        if row.times:
            start, end = row.times
            if start == 0 < last_start:
                offset, last_start = offset + last_end, 0
            if not last_start <= start <= end:
                raise _LabelFault(row.line, "the times run backwards; put the lines in order")
            row.times, last_start, last_end = (offset + start, offset + end), start, end


def _join_states(rows: list[_Row]) -> list[_Row]:
    if all(row.state is None for row in rows):
        return rows
    count = max(max(row.state or 0 for row in rows) - 1, 1)
    phones = []
    for start in range(0, len(rows), count):
        states = rows[start : start + count]
        first, last = states[0], states[-1]
        for state, row in enumerate(states, 2):
            if (row.label, row.state) != (first.label, state):
                raise _LabelFault(
                    row.line, f"state [{state}] of the phone belongs here; align again"
                )
        if len(states) < count:
            raise _LabelFault(last.line, f"cut short before state [{count + 1}]; align again")
        times = (first.times[0], last.times[1]) if first.times and last.times else None
        phones.append(_Row(first.line, first.label, None, times))
    return phones


class LabelSet(Mapping[str, Labels]):
    """Labels by the utterance's stem. Each is parsed when asked for, so that a faulty one raises
    InputError then and spoils no other."""

    def __init__(self, path: Path, readers: dict[str, Callable[[], Labels]]) -> None:
        self.path, self._readers = path, readers

    def stem_for(self, id: str, recording: Path) -> str:
        """Return the name of an utterance's labels: its id, or else its recording's."""
        if (stem := id if id in self else recording.stem) not in self:
            raise InputError(f"{self.path}: has no labels for it; add {stem}.lab")
        return stem

    def of(self, id: str, recording: Path) -> Labels:
        return self[self.stem_for(id, recording)]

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
    return LabelSet(path, dict(sorted(readers.items())))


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
