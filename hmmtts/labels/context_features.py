"""A user's own context features, and the questions that the trees may ask of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from hmmtts.arrays import Bools
from hmmtts.entry_points import load_installed
from hmmtts.errors import InputError
from hmmtts.labels.contexts import Contexts
from hmmtts.labels.questions import PatternQuestions, QuestionSet, questions_from_data
from hmmtts.labels.sentence import Sentence

# Gives a number or a string for each word, each syllable or each phone.
ContextFeature = Callable[[Sentence], Sequence[Any]]

_MOST_NUMBERS, _MOST_STRINGS = 16, 200  # that are asked of one feature


@dataclass(frozen=True)
class ExtendedQuestions(QuestionSet):
    """`base`, and then whether a feature is at most some number, or equals some string."""

    base: QuestionSet
    tests: tuple[tuple[str, float | str], ...]  # a feature's name, and that number or string
    features: Mapping[str, ContextFeature] = field(default_factory=dict, compare=False)

    @classmethod
    def fitted(
        cls,
        base: QuestionSet,
        features: Mapping[str, ContextFeature],
        sentences: Sequence[Sentence],
    ) -> "ExtendedQuestions":
        """Ask of the commonest strings in these sentences, and of the numbers' quantiles."""
        tests: list[tuple[str, float | str]] = []
        for name, feature in features.items():
            values = [x for one in sentences for x in by_phone(name, feature, one)]
            if numbers := [x for x in values if isinstance(x, float)]:
                limits = np.quantile(numbers, np.linspace(0, 1, _MOST_NUMBERS), method="lower")
                asked = set(numbers if len(set(numbers)) <= _MOST_NUMBERS else limits.tolist())
                tests += [(name, x) for x in sorted(asked)]
            strings, counts = np.unique(
                [x for x in values if isinstance(x, str)], return_counts=True
            )
            tests += [(name, x) for x in strings[(-counts).argsort()[:_MOST_STRINGS]].tolist()]
        return cls(base, tuple(tests), features)

    @cached_property
    def names(self) -> tuple[str, ...]:  # type: ignore[override]
        own = (f"{name}=={x}" if isinstance(x, str) else f"{name}<={x:g}" for name, x in self.tests)
        return (*self.base.names, *own)

    @cached_property
    def _functions(self) -> dict[str, ContextFeature]:
        names = dict.fromkeys(name for name, _ in self.tests)
        found = {x: self.features.get(x) or load_installed("contexts", x) for x in names}
        if missing := [name for name, function in found.items() if function is None]:
            raise InputError(
                f"the voice needs the context feature {missing[0]}; install the package that has "
                "it, or give it to hmmtts.load as contexts=[...]"
            )
        return found

    def answer(self, contexts: Contexts) -> Bools:
        if (sentence := contexts.sentence) is None:
            raise InputError(
                f"labels lack the voice's context feature {self.tests[0][0]}; give text"
            )
        own = np.zeros((len(contexts), len(self.tests)), bool)
        if all(word.text for word in sentence.words):  # not merely recognised phones
            values = {name: by_phone(name, x, sentence) for name, x in self._functions.items()}
            for column, (name, asked) in enumerate(self.tests):
                own[:, column] = [_passes(value, asked) for value in values[name]]
        return np.hstack([self.base.answer(contexts), own])

    def as_patterns(self) -> PatternQuestions:
        raise InputError(
            f"the voice asks of the context feature {self.tests[0][0]}, which no HTS label holds; "
            "train it without, or on labels and questions of your own"
        )

    def to_data(self) -> dict[str, Any]:
        return {"base": self.base.to_data(), "tests": list(map(list, self.tests))}

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "ExtendedQuestions":
        tests = tuple((str(x), y if isinstance(y, str) else float(y)) for x, y in data["tests"])
        if not 0 < len(tests) <= 100 * _MOST_STRINGS:
            raise ValueError("the context features have no questions, or too many")
        return cls(questions_from_data(data["base"]), tests)

    @property
    def utterance_level(self) -> Bools:
        return np.pad(self.base.utterance_level, (0, len(self.tests)))

    @property
    def current_phone(self) -> Bools:
        return np.pad(self.base.current_phone, (0, len(self.tests)))


def by_phone(name: str, feature: ContextFeature, sentence: Sentence) -> list[float | str | None]:
    """Return a value for each phone of the sentence's contexts; None for a pause."""
    given = [float(x) if isinstance(x, Real | np.bool_) else str(x) for x in feature(sentence)]
    words = [len(word.phones) for word in sentence.words]
    syllables = [len(x.phones) for word in sentence.words for x in word.syllables]
    sizes = next((x for x in (words, syllables, [1] * sum(words)) if len(x) == len(given)), None)
    if sizes is None or any(isinstance(x, float) and not np.isfinite(x) for x in given):
        raise InputError(
            f"the context feature {name} gave {len(given)} values for {len(words)} words; "
            "give a finite number or a string for each word, each syllable or each phone"
        )
    spread = (value for value, size in zip(given, sizes, strict=True) for _ in range(size))
    values: list[float | str | None] = [None]
    for phrase in sentence.phrases:
        values += [*(next(spread) for word in phrase.words for _ in word.phones), None]
    return values


def _passes(value: float | str | None, asked: float | str) -> bool:
    return (
        value <= asked if isinstance(value, float) and isinstance(asked, float) else value == asked
    )
