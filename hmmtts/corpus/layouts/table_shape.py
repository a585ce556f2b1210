"""Find a table's delimiter and first row, and which of its columns holds what."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path, PurePosixPath
from statistics import StatisticsError, correlation

from hmmtts.corpus.entries import parse_times
from hmmtts.corpus.speakers import parse_sex
from hmmtts.corpus.tree import is_audio
from hmmtts.files.table import split_rows

_DELIMITERS = "\t|;,"
_SAMPLE_ROWS = 100
_TITLE_ROWS = 20
_IPA = re.compile("[\u0250-\u02bb\u02c8-\u02d1]")  # its own letters, and marks of stress and length

_Row = tuple[int, list[str]]  # line number, cells
Find = Callable[[str], Path | None]  # from a cell to the file that it names

# For each role, the headings that mean it, the preferred first.
HEADINGS = {
    "audio": "audio audiofile audiopath audiofilepath audiofilename wav wavfile wavpath "
    "wavfilename path filepath file filename fname recording clip utterancename",
    "text": "normalizedtext normalisedtext textnormalized normalizedtranscription "
    "normalisedtranscription text transcript transcription sentence words prompt utterance",
    "phonemes": "phonemes phones ipa phonetic phonetics phonetictranscription pronunciation",
    "speaker": "speaker speakerid speakername spk spkid clientid talker reader voice",
    "sex": "sex gender",
    "id": "id utteranceid uttid utt",
    "start": "start starttime begin begintime startseconds offset",
    "end": "end endtime stop endseconds",
    "duration": "duration",
    "part": "part split subset set",
}
_NOT_TEXT = HEADINGS["speaker"].split() + HEADINGS["part"].split()

Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Columns:
    roles: dict[str, int]  # always has "audio" and "text"
    width: int
    spare_text: int | None = None  # the text as printed, for rows with no normalised text


@dataclass(frozen=True)
class Shape:
    delimiter: str
    columns: Columns
    first_line: int  # what comes before is a title or a header


def find_shape(text: str, find: Find) -> Shape | None:
    def names_audio(cell: str) -> bool:
        found = find(cell)
        return is_audio(found or PurePosixPath(cell))

    samples = {d: list(islice(split_rows(text, d), _SAMPLE_ROWS)) for d in _DELIMITERS}
    for delimiter, rows in samples.items():
        for number, cells in rows[:_TITLE_ROWS]:
            if columns := columns_from_header(cells):
                return Shape(delimiter, _ids_if_not_counted(columns, rows), number + 1)
    scored = []
    for delimiter, rows in samples.items():
        table = [_trimmed(_rejoin_prose(cells, delimiter)) for _, cells in rows]
        if columns := columns_from_contents(table, names_audio):
            audio = columns.roles["audio"]
            named = [cells[1:] and any(map(names_audio, cells[audio:][:1])) for cells in table]
            first = next((i for i, is_named in enumerate(named) if is_named), 0)
            while first and _lacks_only_its_audio(table[first - 1], audio):
                first -= 1
            scored.append((sum(map(bool, named)), Shape(delimiter, columns, rows[first][0])))
    return max(scored, key=lambda pair: pair[0])[1] if scored else None


def _ids_if_not_counted(columns: Columns, rows: list[_Row]) -> Columns:
    """A column headed "id" that only numbers the rows does not name the utterances."""
    column = columns.roles.get("id")
    if column is None:
        return columns
    values = [cells[column].strip() for _, cells in rows if column < len(cells)]
    numbers = [value for value in values if value.isdigit()]
    if not numbers or numbers != [str(i + (numbers[0] == "1")) for i in range(len(numbers))]:
        return columns
    return replace(columns, roles={role: i for role, i in columns.roles.items() if role != "id"})


def _lacks_only_its_audio(cells: list[str], audio: int) -> bool:
    """Tell a row whose recording is missing from a title, or headings in another language."""
    if len(cells) <= max(audio, 1) or " " in cells[audio]:
        return False
    return any(map(str.isdigit, cells[audio])) or any(len(cell.split()) > 2 for cell in cells)


def _rejoin_prose(cells: list[str], delimiter: str) -> list[str]:
    """Undo the splitting of unquoted prose: its commas have a space after, delimiters none."""
    spaced = [cell.startswith(" ") for cell in cells[1:]]
    if delimiter not in ",;" or not spaced or spaced[0]:
        return cells
    joined = cells[:1]
    for cell, continues in zip(cells[1:], spaced, strict=True):
        joined.append(joined.pop() + delimiter + cell if continues else cell)
    return joined


def _trimmed(cells: list[str]) -> list[str]:
    trimmed = [cell.strip() for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return trimmed


def row_fields(cells: list[str], shape: Shape) -> dict[str, str]:
    columns = shape.columns
    text = columns.roles["text"]
    if (surplus := len(_trimmed(cells)) - columns.width) > 0:
        # The text is the only cell that may hold the delimiter unquoted.
        end = text + surplus + 1
        cells = [*cells[:text], shape.delimiter.join(cells[text:end]), *cells[end:]]
    cells = [cell.strip() for cell in cells] + [""] * columns.width
    fields = {role: cells[column] for role, column in columns.roles.items()}
    if not fields["text"] and columns.spare_text is not None:
        fields["text"] = cells[columns.spare_text]
    return fields


def columns_from_header(cells: Sequence[str]) -> Columns | None:
    """Read a row as headings, if it names a column of text and one of files or ids."""
    names = [plain_heading(cell) for cell in cells]
    found = {
        role: [names.index(heading) for heading in headings.split() if heading in names]
        for role, headings in HEADINGS.items()
    }
    roles = {role: columns[0] for role, columns in found.items() if columns}
    if "audio" not in roles and "id" in roles:
        roles["audio"] = roles.pop("id")
    if not {"audio", "text"} <= roles.keys():
        return None
    normalised = "normali" in names[roles["text"]] and len(found["text"]) > 1
    width = max(column for column, name in enumerate(names) if name) + 1
    return Columns(roles, width, found["text"][1] if normalised else None)


def columns_from_contents(rows: Rows, names_audio: Callable[[str], bool]) -> Columns | None:
    """Tell the columns of a table with no known header: files, then the wordiest, then names."""
    votes = Counter(i for row in rows for i, cell in enumerate(row) if names_audio(cell))
    if not votes:
        return None
    # An id may name the same file as the path beside it; the path has the extension.
    audio = max(votes, key=lambda i: (votes[i], any("." in cell for cell in _column(rows, i))))
    headed = {
        i for row in rows[:1] for i, cell in enumerate(row) if plain_heading(cell) in _NOT_TEXT
    }
    rows = [row for row in rows if audio < len(row) and names_audio(row[audio])]
    width = max(map(len, rows))
    roles = {"audio": audio}
    free = [i for i in range(width) if 2 * votes[i] <= len(rows) and any(_column(rows, i))]
    free = [i for i in free if i != audio]
    sexes = [i for i in free if all(map(parse_sex, filter(None, _column(rows, i))))]
    worded = [
        i for i in free if i not in {*sexes, *headed} and any(map(_is_prose, _column(rows, i)))
    ]
    if not worded:
        return None
    phonemes = _phoneme_columns(rows, worded)
    worded, free = ([i for i in columns if i not in phonemes] for columns in (worded, free))
    if phonemes:
        roles["phonemes"] = phonemes[0]
    text = max(worded, key=lambda i: (_word_count(rows, i), len(set(_column(rows, i)))))
    # LJSpeech has its text twice: as printed, and then as read out.
    versions = [i for i in worded if i == text or _share_words(rows, i, text)]
    roles["text"] = versions[-1]
    names = [
        i
        for i in free
        if i not in versions and _may_be_names(_column(rows, i), _column(rows, text))
    ]
    if times := _time_columns(rows, audio, free):
        roles["start"], roles["end"] = times
    if names := [i for i in names if i not in times]:
        roles["speaker"] = next((i for i in names if i not in sexes), names[0])
    if sexes:
        roles["sex"] = sexes[0]
    return Columns(roles, width, versions[0] if versions[1:] else None)


def _column(rows: Rows, index: int) -> list[str]:
    return [row[index] if index < len(row) else "" for row in rows]


def _has_letters(cell: str) -> bool:
    return any(map(str.isalpha, cell))


def _is_prose(cell: str) -> bool:
    """Letters, and not a code such as p225."""
    return _has_letters(cell) and not re.fullmatch(r"[\w-]*[\d_][\w-]*", cell, re.ASCII)


def plain_heading(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.lower())


def _word_count(rows: Rows, index: int) -> int:
    return sum(len(cell.split()) for cell in set(_column(rows, index)))


def _share_words(rows: Rows, one: int, other: int) -> bool:
    pairs = [
        pair for pair in zip(_column(rows, one), _column(rows, other), strict=True) if all(pair)
    ]
    shared = sum(bool(set(a.lower().split()) & set(b.lower().split())) for a, b in pairs)
    return 2 * shared > len(pairs)


def _phoneme_columns(rows: Rows, worded: list[int]) -> list[int]:
    """Return the columns that look far more like phonemes than another column of words does.

    Phonemes are in IPA, or are short symbols with spaces between them.
    """

    def likeness(cell: str) -> float:
        symbols = cell.split()
        is_spaced = len(symbols) > 2 and len("".join(symbols)) < 2.5 * len(symbols)
        return is_spaced + min(10 * len(_IPA.findall(cell)) / max(len(cell), 1), 1)

    varied = [i for i in worded if 2 * len(set(_column(rows, i))) > len(rows)]
    scores = {i: sum(map(likeness, _column(rows, i))) / len(rows) for i in varied}
    return [i for i, score in scores.items() if score > min(scores.values()) + 0.4]


def _time_columns(rows: Rows, audio: int, free: list[int]) -> tuple[int, ...]:
    """Where rows share a recording, find two neighbouring columns that bound its segments."""
    if len(set(_column(rows, audio))) < len(rows):
        for i in (i for i in free if i + 1 in free):
            spans = map(parse_times, _column(rows, i), _column(rows, i + 1))
            if sum(bool(x and x[0] < (x[1] or 0)) for x in spans) > 0.8 * len(rows):
                return i, i + 1
    return ()


def _may_be_names(cells: list[str], texts: list[str]) -> bool:
    """Not durations, lengths, sizes or a row count, nor a translation or other second text."""
    filled = list(filter(None, cells))
    if 2 * sum(map(_has_letters, filled)) >= len(filled):  # fewer are slips, such as n/a
        all_differ = len(set(cells)) == len(cells)
        return not (all_differ and sum(len(cell.split()) for cell in cells) > 3 * len(cells))
    pairs = [(int(x[:18]), text) for x, text in zip(cells, texts, strict=True) if x.isdecimal()]
    if 2 * len(pairs) <= len(filled):
        return False
    is_length = any(
        sum(abs(number - length(text)) <= length(text) / 10 for number, text in pairs)
        > 0.7 * len(pairs)
        for length in (len, lambda text: len(text.encode()), lambda text: len(text.split()))
    )
    # Numbered speakers have several rows each, where a measure seldom repeats.
    is_measure = len(cells) > 4 and len(set(cells)) > 0.6 * len(cells)
    with suppress(StatisticsError):  # too few rows, or one value in all
        follows_text = correlation(*zip(*((n, len(x)) for n, x in pairs), strict=True)) > 0.8
        is_measure = is_measure or (follows_text and len(set(cells)) > 4)
    return not (is_length or is_measure)
