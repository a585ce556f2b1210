"""The context of every phone in an utterance, as a table of integers or as HTS labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from hmmtts.arrays import Ints
from hmmtts.errors import InputError
from hmmtts.labels.fields import Value, sentence_rows
from hmmtts.labels.layout import (
    COLUMN,
    DIALECTS,
    FIELDS,
    MARKS,
    centre_phone,
    label_expression,
    unguarded,
)
from hmmtts.labels.sentence import PAUSE, Sentence


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A number stands for itself, and a negative code for `symbols[~code]`."""

    codes: Ints  # (phones, fields)
    symbols: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Contexts:
    """Made from a sentence it holds a table; made from labels it holds them as they were given."""

    phones: tuple[str, ...]
    source: Table | tuple[str, ...]
    sentence: Sentence | None = None

    def __len__(self) -> int:
        return len(self.phones)

    @cached_property
    def table(self) -> Table:
        """The English fields. Raises InputError for labels of another layout."""
        return self.source if isinstance(self.source, Table) else _parse(self.source)

    def labels(self, dialect: str = "festival") -> list[str]:
        """Return a label per phone. Labels that were given are never converted."""
        if isinstance(self.source, Table):
            return _format(self.source, dialect)
        return list(self.source)


class Codes(dict[Value, int]):
    """Gives each new value its code in a table."""

    def __init__(self) -> None:
        self.symbols: list[str] = []

    def __missing__(self, value: Value) -> int:
        text = str(value)
        if text.isascii() and text.isdigit() and len(text) < 10 and text == str(int(text)):
            code = int(text)
        else:
            code = ~len(self.symbols)
            self.symbols.append(text)
        self[value] = code
        return code


def sentence_contexts(sentence: Sentence) -> Contexts:
    phones = [PAUSE]
    for phrase in sentence.phrases:
        phones += [*(phone for word in phrase.words for phone in word.phones), PAUSE]
    return Contexts(tuple(phones), _tabulate(sentence_rows(sentence)), sentence)


def label_contexts(labels: Sequence[str]) -> Contexts:
    """Take full-context labels of any language, without times or state numbers."""
    return Contexts(tuple(map(centre_phone, labels)), tuple(map(unguarded, labels)))


def _tabulate(rows: Sequence[Sequence[Value]]) -> Table:
    codes = Codes()
    flat = np.fromiter(map(codes.__getitem__, chain.from_iterable(rows)), np.int32)
    return Table(flat.reshape(-1, len(FIELDS)), tuple(codes.symbols))


def _parse(labels: Sequence[str]) -> Table:
    expression = label_expression()
    rows = []
    for number, label in enumerate(labels, 1):
        found = expression.fullmatch(label)
        if not found:
            raise InputError(
                f"label {number} ({label[:40]!r}) is not a whole English full-context label; "
                "mend it, or use a voice that was trained on labels of its kind"
            )
        rows.append(found.groups())
    return _tabulate(rows)


def _format(table: Table, dialect_name: str) -> list[str]:
    dialect = DIALECTS[dialect_name]
    codes = table.codes.copy()
    content = codes[:, COLUMN["e5"]]
    content[content >= 0] += dialect.content_offset
    rows = [[c if c >= 0 else table.symbols[~c] for c in row] for row in codes.tolist()]
    for end in (0, len(rows) - 1):
        for column in range(5):
            if 0 <= end + 2 - column < len(rows):
                rows[end + 2 - column][column] = dialect.end_silence
    marks = list(MARKS)
    marks[COLUMN["h3"]] = dialect.phrase_mark
    template = "{}".join(marks)
    labels = [template.format(*row) for row in rows]
    if dialect.word_places:
        places = _word_places(codes, "p6", "b4"), _word_places(codes[::-1], "p7", "b5")[::-1]
        return list(map("{}/K:{}_{}".format, labels, *places))
    return labels


def _word_places(codes: Ints, in_syllable: str, in_word: str) -> list[Value]:
    """Count the phones since the last one that is first in both of these fields."""
    phones, syllables = codes[:, COLUMN[in_syllable]], codes[:, COLUMN[in_word]]
    rows = np.arange(len(codes))
    places = rows + 1 - np.maximum.accumulate(rows * ((phones == 1) & (syllables == 1)))
    return [place if phone > 0 else "x" for place, phone in zip(places, phones, strict=True)]
