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
