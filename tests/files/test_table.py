import csv
import io
import random

import pytest

from hmmtts.files.table import split_rows


@pytest.mark.parametrize("delimiter", ",;\t|")
def test_reads_what_the_csv_module_writes(delimiter):
    choose = random.Random(0).choices
    rows = [["a" + "".join(choose('ab",;\t|', k=5)) for _ in range(3)] for _ in range(200)]
    rows[5][1] = "two\nlines"
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, lineterminator="\n").writerows(rows)
    assert [cells for _, cells in split_rows(file.getvalue(), delimiter)] == rows


@pytest.mark.parametrize("delimiter", ",|")
def test_an_unbalanced_quote_swallows_no_row(delimiter):
    text = 'a|"It began\n\nb|and ended."\n'.replace("|", delimiter)
    assert list(split_rows(text, delimiter)) == [(1, ["a", '"It began']), (3, ["b", 'and ended."'])]


@pytest.mark.parametrize("wrong", ",;")
def test_undoes_a_spreadsheet_that_cut_the_rows_at_another_mark(wrong):
    rows = [["a", 'One, "two"; three', 'Four, five; "six"'], ["b", "Yes", "No"]]
    cut = ["|".join(row).split(wrong) for row in rows]
    file = io.StringIO()
    writer = csv.writer(file, delimiter=wrong, lineterminator="\n")
    writer.writerows(row + [""] * (3 - len(row)) for row in cut)
    assert [cells for _, cells in split_rows(file.getvalue(), "|")] == rows
