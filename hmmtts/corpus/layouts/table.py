"""A table of audio, text and speaker: CSV, TSV, or bar-separated as LJSpeech's is."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from pathlib import Path, PurePosixPath

from hmmtts.corpus.entries import Entry, merge_lists, parse_times, parts_named, read_listing
from hmmtts.corpus.layouts.plain import is_documentation, speaker_folder
from hmmtts.corpus.layouts.table_columns import Columns, columns_from_contents, columns_from_header
from hmmtts.corpus.speakers import parse_sex
from hmmtts.corpus.tree import Tree, bare_name, fold, is_audio
from hmmtts.errors import InputError, warn
from hmmtts.files.table import split_rows

_DELIMITERS = "\t|;,"
_SAMPLE_ROWS = 100
_TITLE_ROWS = 20

_Row = tuple[int, list[str]]  # line number, cells
_Find = Callable[[str], Path | None]


@dataclass(frozen=True)
class _Shape:
    delimiter: str
    columns: Columns
    first_line: int  # what comes before is a title or a header


def read_tables(tree: Tree) -> list[Entry]:
    """Read every table in the tree that pairs recordings with text."""
    stems = {fold(path.stem) for path in tree.audio()}
    sidecars = [path for path in tree.named(r".+\.txt") if fold(bare_name(path.stem)) in stems]
    candidates = tree.named(r".+\.(csv|tsv|psv)")
    if stems and not sidecars:
        candidates += [path for path in tree.named(r".+\.txt") if not is_documentation(path)]
    tables = {}
    for path in candidates:
        try:
            entries = read_table(path, read_listing(path), tree)
        except InputError as error:
            warn(str(error))
            continue
        # One that only repeats what another layout has read is that corpus's paperwork.
        if entries and not any(entry.audio and tree.is_taken(entry.audio) for entry in entries):
            tables[path] = entries
    merged = merge_lists(tables)
    tree.take([*tables, *(entry.audio for entry in merged)])
    return merged


def read_table(path: Path, text: str, tree: Tree) -> list[Entry]:
    """Return a table's rows; none if it has no column of recordings and one of text."""
    find = cache(lambda cell: tree.find(cell, (path.parent, tree.root, Path.cwd())))
    shape = _find_shape(text, find)
    if shape is None:
        return []
    rows = [row for row in split_rows(text, shape.delimiter) if row[0] >= shape.first_line]
    entries, unread = [], []
    for number, cells in rows:
        fields = _fields(cells, shape)
        if _is_utterance(fields, find):
            entries.append(_entry(fields, find, path, number, tree))
        elif not cells[0].startswith("#") and not columns_from_header(cells):
            unread.append(number)
    if unread:
        warn(f"{path}: passed over line {', '.join(map(str, unread[:9]))}, with no recording named")
    return entries


def _find_shape(text: str, find: _Find) -> _Shape | None:
    def names_audio(cell: str) -> bool:
        found = find(cell)
        return is_audio(found or PurePosixPath(cell))

    samples = {d: list(islice(split_rows(text, d), _SAMPLE_ROWS)) for d in _DELIMITERS}
    for delimiter, rows in samples.items():
        for number, cells in rows[:_TITLE_ROWS]:
            if columns := columns_from_header(cells):
                return _Shape(delimiter, _ids_if_not_counted(columns, rows), number + 1)
    scored = []
    for delimiter, rows in samples.items():
        table = [_trimmed(_rejoin_prose(cells, delimiter)) for _, cells in rows]
        if columns := columns_from_contents(table, names_audio):
            audio = columns.roles["audio"]
            named = [cells[1:] and any(map(names_audio, cells[audio:][:1])) for cells in table]
            first = next((i for i, is_named in enumerate(named) if is_named), 0)
            # Rows before the first with audio are titles, unless they look like it.
            while first and _looks_like(table[first - 1], table[first], audio):
                first -= 1
            scored.append((sum(map(bool, named)), _Shape(delimiter, columns, rows[first][0])))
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


def _looks_like(row: list[str], model: list[str], audio: int) -> bool:
    return (
        len(row) > max(audio, 1)
        and bool(re.fullmatch(r"\S*[\d_/-]\S*", row[audio]))
        and (abs(len(row[audio]) - len(model[audio])) < 4 and row[audio][:2] == model[audio][:2])
    )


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


def _fields(cells: list[str], shape: _Shape) -> dict[str, str]:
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


def _is_utterance(fields: dict[str, str], find: _Find) -> bool:
    audio = fields["audio"]
    if columns_from_header([audio, fields["text"]]) or (audio.startswith("#") and not find(audio)):
        return False
    return bool(fields["text"] or is_audio(PurePosixPath(audio)) or find(audio))


def _entry(fields: dict[str, str], find: _Find, table: Path, number: int, tree: Tree) -> Entry:
    reference = fields["audio"]
    audio = find(reference)
    times = parse_times(fields.get("start") or "0", fields.get("end") or "-1")
    start, end = times or (0.0, None)
    id = fields.get("id") or (audio.stem if audio else bare_name(reference))
    if not fields.get("id") and (start or end):
        id += f"-{round(start * 1000):08d}"
    where = f"{table.name} line {number}"
    fault = None
    if audio is None:
        fault = f"{where}: the audio file {reference!r} is missing; restore it or correct the path"
    elif times is None:
        fault = f"{where}: its start and end are not times in seconds; correct them"
    return Entry(
        id=id or f"{table.stem}-line-{number}",
        speaker=fields.get("speaker") or _speaker(audio or table, table, tree),
        audio=audio,
        text=fields["text"],
        sex=parse_sex(fields.get("sex", "")),
        start=start,
        end=end,
        parts=parts_named([*tree.folders(table), table.stem, fields.get("part", "")]),
        fault=fault,
        named=bool(fields.get("id")),
    )


def _speaker(audio: Path, table: Path, tree: Tree) -> str:
    """With no speaker column, folders name the speakers as in a plain corpus."""
    return speaker_folder(tree, audio if tree.holds(audio) else table)
