"""Split delimited text, whether a spreadsheet quoted it or a script wrote it with no quoting."""

import csv
import re
from collections.abc import Iterator

_MAX_CELL_LINES = 20


def split_rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each row that is not blank, with its line number. Cells are not trimmed.

    A row whose quotation marks are not CSV quoting is split as it stands, so one unbalanced
    mark never swallows the rows after it.
    """
    lines = _as_before_spreadsheet(text.split("\n"), delimiter)
    at = 0
    while at < len(lines):
        cells, used = lines[at].split(delimiter), 1
        if '"' in lines[at]:
            cells, used = _quoted(lines[at : at + _MAX_CELL_LINES], delimiter) or (cells, 1)
        if len(cells) == 1:  # a spreadsheet that took the row for one cell has quoted all of it
            cells = cells[0].split(delimiter)
        if any(cell.strip() for cell in cells):
            yield at + 1, cells
        at += used


def _as_before_spreadsheet(lines: list[str], delimiter: str) -> list[str]:
    """Undo a spreadsheet that cut the rows at their commas, and saved them padded and quoted."""
    for wrong in ",;".replace(delimiter, ""):
        if not any(line.endswith(wrong) for line in lines):
            continue
        try:
            rows = [next(csv.reader([line], delimiter=wrong, strict=True)) for line in lines]
        except csv.Error:
            continue
        filled = [row for row in rows if any(row)]
        if len(set(map(len, filled))) == 1 and delimiter in filled[-1][0]:
            return [wrong.join(row).rstrip(wrong) for row in rows]
    return lines


def _quoted(lines: list[str], delimiter: str) -> tuple[list[str], int] | None:
    padding = re.compile(rf'(?<=") +(?={re.escape(delimiter)}|$)')
    reader = csv.reader(
        (padding.sub("", line) + "\n" for line in lines),
        delimiter=delimiter,
        strict=True,
        skipinitialspace=True,
    )
    try:
        cells = next(reader)
    except csv.Error:
        return None
    # Prose has commas and semicolons after a line break too, but then a space follows.
    next_row = re.escape(delimiter) + (r"\S" if delimiter in ",;" else "")
    if any(re.search(next_row, cell.partition("\n")[2]) for cell in cells):
        return None
    return cells, reader.line_num
