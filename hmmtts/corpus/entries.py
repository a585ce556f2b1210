"""What a layout says of each utterance, before any check, and pairing audio with transcripts."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from hmmtts.corpus.tree import bare_name, fold
from hmmtts.errors import InputError, warn
from hmmtts.files.text import read_text
from hmmtts.labels.timing import Interval

_PART = re.compile(r"(?:^|[-_])(train|dev|test|eval|valid|val)(?:ing|ation)?(?:$|[-_\d])")
_NOISE = re.compile(r"</?s>|(?<!\S)(<[\w/-]+>|\[[\w/-]+\]|\+\+\w+\+\+|!SIL)(?!\S)")
_UNKNOWN_WORD = re.compile(r"[<\[](unk|oov|spoken_noise|unintelligible)[>\]]", re.IGNORECASE)


@dataclass(frozen=True)
class Entry:
    id: str
    speaker: str
    audio: Path | None = None
    text: str | None = None
    sex: str | None = None
    start: float = 0.0
    end: float | None = None
    channel: int | None = None
    raw_rate: int | None = None  # Hz, where the corpus gives it for headerless audio
    parts: tuple[str, ...] = ()
    named: bool = False  # the corpus chose the id, so a clash is a fault and not shared stems
    fault: str | None = None  # why it cannot be used
    text_fault: str | None = None  # why it has no text; it may still serve without
    left_out: str | None = None  # why the corpus itself does not choose it
    phonemes: str = ""
    cues: tuple[Interval, ...] = ()  # the text in parts, with loose times
    text_file: Path | None = None  # which gave the text
    speaker_is_folder: bool = False  # nothing but a folder's name says who speaks
    is_whole: bool = False  # a manifest lists it, so it is cut only if it is over the limit
    seconds: float = 0.0  # of one that a manifest lists as unused, without its audio


def is_newer(path: Path, other: Path) -> bool:
    return path.stat().st_mtime_ns > other.stat().st_mtime_ns


def parts_named(names: Iterable[str]) -> tuple[str, ...]:
    """Return the parts that folders or lists stand for: train-clean-100 is also "train"."""
    found = [match for name in names if (match := _PART.search(name.lower()))]
    return tuple(sorted({part for match in found for part in (match[1], match.string)}))


def parse_times(start: str, end: str) -> tuple[float, float | None] | None:
    """Read a segment's bounds, as seconds or clock times; an end of -1 is the end of the file."""
    try:
        first, last = _seconds(start), _seconds(end)
    except ValueError:
        return None
    if not (0 <= first < 1e9 and (last == -1 or 0 <= last < 1e9)):
        return None
    return first, None if last == -1 else last


def _seconds(time: str) -> float:
    """Read 75.5, 75,5, 1:15.5 or 0:01:15,500."""
    *larger, seconds = time.replace(",", ".").split(":")
    if larger and (larger[2:] or "-" in time or float(seconds) >= 60):
        raise ValueError(time)
    return round(float(seconds) + sum(int(x) * 60**n for n, x in enumerate(larger[::-1], 1)), 9)


def segment_id(name: str, start: float) -> str:
    """Name a part of a recording by its start in milliseconds, so that the names sort by time."""
    return f"{name}-{round(start * 1000):08d}"


def with_noises_removed(entry: Entry) -> Entry:
    """Drop the tags that recognisers' transcripts carry: <s>, <sil>, [noise], ++BREATH++."""
    if unknown := _UNKNOWN_WORD.search(entry.text or ""):
        reason = f"its transcript has {unknown[0]} in place of a word; write what is said"
        return replace(entry, text=None, text_fault=reason)
    return replace(entry, text=entry.text and _NOISE.sub(" ", entry.text))


def merge_lists(lists: Mapping[Path, Iterable[Entry]]) -> list[Entry]:
    """Join lists that may overlap, as a whole and its parts do, so each utterance is there once.

    It is a fault for one list to have it twice, or for two to give it different text.
    """
    merged: dict[tuple[object, ...], tuple[Path, Entry]] = {}
    for path, entries in lists.items():
        for entry in entries:
            key = (fold(entry.id), entry.audio or entry.speaker, entry.start, entry.channel)
            first_path, first = merged.setdefault(key, (path, entry))
            if first is entry:
                continue
            fault = first.fault
            if first_path == path:
                fault = f"its id is used twice in {path.name}; keep one"
            elif (first.text or "").split() != (entry.text or "").split():
                fault = (
                    f"its id is used twice, with other text in {first_path} and {path}; keep one"
                )
            parts = tuple(sorted({*first.parts, *entry.parts}))
            merged[key] = path, replace(first, parts=parts, fault=fault)
    return [entry for _, entry in merged.values()]


def read_listing(path: Path) -> str:
    """As `read_text`, but a pipe that lies in a corpus is refused and not waited on."""
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{path}: is not a regular file; replace it with one")
    return read_text(path)


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the lines that are not blank, trimmed, with their numbers."""
    for number, line in enumerate(text.split("\n"), 1):
        if line := line.strip():
            yield number, line


def report_unread(path: Path, numbers: list[int], form: str) -> None:
    if numbers:
        others = f" and {len(numbers) - 1} more" if numbers[1:] else ""
        warn(f"{path}: passed over line {numbers[0]}{others}; a line should be `{form}`")


@dataclass(frozen=True)
class _Line:
    id: str
    text: str
    path: Path
    number: int


class Transcripts:
    """The transcripts of one set of recordings, by id in any letter case."""

    def __init__(self) -> None:
        self._lines: dict[str, _Line] = {}
        self._clashes: dict[str, str] = {}
        self._paired: set[str] = set()
        self._unreadable: str | None = None

    def __contains__(self, id: str) -> bool:
        return fold(id) in self._lines

    def read(
        self,
        path: Path,
        pattern: re.Pattern[str],
        form: str,
        lines: Callable[[str], Iterable[tuple[int, str]]] = numbered_lines,
    ) -> None:
        """Add each line that `pattern` splits into `id` and `text`; `form` shows one."""
        try:
            text = read_listing(path)
        except InputError as error:
            self._unreadable = str(error)
            warn(str(error))
            return
        unread = []
        for number, line in lines(text):
            if match := pattern.fullmatch(line):
                self.add(bare_name(match["id"]), match["text"] or "", path, number)
            elif not line.startswith((";", "#")):
                unread.append(number)
        report_unread(path, unread, form)

    def add(self, id: str, text: str, path: Path, number: int) -> None:
        line = _Line(id, text.strip(), path, number)
        first = self._lines.setdefault(fold(id), line)
        # Discs and subsets repeat whole files, which is harmless while they agree.
        if first is not line and (first.path == path or first.text != line.text):
            self._clashes[fold(id)] = (
                f"its id is used twice, at {first.path.name} line {first.number} "
                f"and {path.name} line {number}; keep one"
            )

    def pair(self, entry: Entry) -> Entry:
        """Return the entry with its text, or with the reason that it has none."""
        key = fold(entry.id)
        self._paired.add(key)
        if key in self._clashes:
            return replace(entry, fault=self._clashes[key])
        if key not in self._lines:
            return replace(entry, text_fault=self._unreadable)
        return replace(entry, text=self._lines[key].text, text_file=self._lines[key].path)

    def unpaired(self) -> list[str]:
        """Return the ids that no recording has asked for."""
        return [line.id for key, line in self._lines.items() if key not in self._paired]
