"""Find a table's delimiter and first row, and cut its rows into named fields."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path, PurePosixPath

from hmmtts.corpus.layouts.table_columns import Columns, columns_from_contents, columns_from_header
from hmmtts.corpus.tree import is_audio
from hmmtts.files.table import split_rows

_DELIMITERS = "\t|;,"
_SAMPLE_ROWS = 100
_TITLE_ROWS = 20

_Row = tuple[int, list[str]]  # line number, cells
Find = Callable[[str], Path | None]  # from a cell to the file that it names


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
