"""The yes-or-no questions that decision trees ask of a phone's context."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hmmtts.arrays import Bools, Ints
from hmmtts.labels.contexts import Codes, Contexts
from hmmtts.labels.layout import COLUMN, DIALECTS, FIELDS, field_patterns
from hmmtts.labels.wildcards import Wildcards

MAX_QUESTIONS = 50_000
MAX_PATTERN_BYTES = 500_000  # of distinct patterns; the HTS demo's 1,483 questions have 10,000
_MAX_VALUES = 5_000
_BLOCK = 256  # phones


class QuestionSet(ABC):
    names: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.names)

    @abstractmethod
    def answer(self, contexts: Contexts) -> Bools:
        """Return (phones, questions)."""

    @abstractmethod
    def as_patterns(self) -> "PatternQuestions":
        """Return HTS questions that give the same answers."""

    @abstractmethod
    def to_data(self) -> dict[str, Any]:
        """Return plain JSON data for `questions_from_data`."""

    @property
    @abstractmethod
    def utterance_level(self) -> Bools:
        """Which questions ask only of the utterance's size."""

    @property
    @abstractmethod
    def current_phone(self) -> Bools:
        """Which questions ask only of p3."""


@dataclass(frozen=True)
class FieldQuestions(QuestionSet):
    """Each asks whether one English field has one of some values."""

    names: tuple[str, ...]
    fields: tuple[str, ...]
    values: tuple[tuple[str, ...], ...]

    def answer(self, contexts: Contexts) -> Bools:
        places, other, bits = self._bit_sets
        table = contexts.table
        # The clip sends every number that no question names to `other`.
        lookup = np.array([*range(other + 1), *(places.get(s, other) for s in table.symbols[::-1])])
        rows = lookup[np.minimum(table.codes, other)]
        fields = np.arange(len(FIELDS))[:, None]
        words = np.empty((len(rows), bits.shape[2]), np.uint64)
        for start in range(0, len(rows), _BLOCK):
            block = slice(start, start + _BLOCK)
            words[block] = np.bitwise_or.reduce(bits[fields, rows[block].T])
        return np.unpackbits(words.view(np.uint8), axis=1, count=len(self)).view(bool)

    @cached_property
    def _bit_sets(self) -> tuple[dict[str, int], int, Ints]:
        """For each field and value, a bit per question. Values run: numbers, `other`, symbols."""
        codes = Codes()
        asked = np.array([codes[value] for values in self.values for value in values], np.intp)
        other = int(asked.max(initial=0)) + 1
        if other + len(codes.symbols) > _MAX_VALUES:
            raise ValueError(f"questions name over {_MAX_VALUES} values")
        questions = np.repeat(np.arange(len(self)), [len(values) for values in self.values])
        columns = np.array([COLUMN[field] for field in self.fields], np.intp)[questions]
        shape = len(FIELDS), other + 1 + len(codes.symbols), 8 * (len(self) // 64 + 1)
        bits = np.zeros(shape, np.uint8)
        where = columns, np.where(asked < 0, other - asked, asked), questions // 8
        np.bitwise_or.at(bits, where, (128 >> questions % 8).astype(np.uint8))
        places = {symbol: other + 1 + i for i, symbol in enumerate(codes.symbols)}
        return places, other, bits.view(np.uint64)

    def as_patterns(self) -> "PatternQuestions":
        return PatternQuestions(self.names, tuple(map(field_patterns, self.fields, self.values)))

    def to_data(self) -> dict[str, Any]:
        values = [" ".join(values) for values in self.values]
        return {"names": list(self.names), "fields": list(self.fields), "values": values}

    @property
    def utterance_level(self) -> Bools:
        return np.array([field.startswith("j") for field in self.fields], bool)

    @property
    def current_phone(self) -> Bools:
        return np.array([field == "p3" for field in self.fields], bool)


@dataclass(frozen=True)
class PatternQuestions(QuestionSet):
    """Each asks whether a label, in any language, matches one of some wildcard patterns."""

    names: tuple[str, ...]
    patterns: tuple[tuple[str, ...], ...]
    dialect: str = "festival"  # in which our front end writes labels for them

    def answer(self, contexts: Contexts) -> Bools:
        return self._wildcards.match(contexts.labels(self.dialect))

    @cached_property
    def _wildcards(self) -> Wildcards:
        return Wildcards(self.patterns)

    def as_patterns(self) -> "PatternQuestions":
        return self

    def to_data(self) -> dict[str, Any]:
        patterns = [" ".join(patterns) for patterns in self.patterns]
        return {"names": list(self.names), "patterns": patterns, "dialect": self.dialect}

    @property
    def utterance_level(self) -> Bools:
        # The last section is n+n-n both in English (J) and in Japanese (K).
        return self._all_like(r"\*(/[JK]:[\d?x]+\+\*|\+[\d?]+-\*|-[\d?]+)")

    @property
    def current_phone(self) -> Bools:
        return self._all_like(r"\*-[^*+]+\+\*")

    def _all_like(self, expression: str) -> Bools:
        like = re.compile(expression).fullmatch
        return np.array([all(map(like, patterns)) for patterns in self.patterns], bool)

    @property
    def is_too_large(self) -> bool:
        distinct = {pattern for patterns in self.patterns for pattern in patterns}
        return len(self) > MAX_QUESTIONS or len("".join(distinct).encode()) > MAX_PATTERN_BYTES


def questions_from_data(data: Mapping[str, Any]) -> QuestionSet:
    """Undo `to_data`. Malformed data raises one of the built-in errors."""
    names = tuple(map(str, data["names"]))
    tests = tuple(tuple(test.split()) for test in data.get("values", data.get("patterns")))
    if len(tests) != len(names) or len(names) > MAX_QUESTIONS:
        raise ValueError("the questions do not match their names, or are too many")
    if "patterns" in data:
        patterns = PatternQuestions(names, tests, data["dialect"])
        if patterns.dialect not in DIALECTS or patterns.is_too_large:
            raise ValueError("the questions have an unknown dialect or too many patterns")
        return patterns
    questions = FieldQuestions(names, tuple(data["fields"]), tests)
    if len(questions.fields) != len(names):
        raise ValueError("the questions do not match their fields")
    _ = questions._bit_sets  # finds unknown fields now, and not in mid-speech
    return questions
