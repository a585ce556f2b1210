"""Choosing what to read next: a greedy cover of the diphones and the kinds of sentence.

Source of the method: van Santen and Buchsbaum, Eurospeech 1997.
"""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hmmtts.errors import InputError, InputWarning
from hmmtts.labels.sentence import PAUSE, Sentence
from hmmtts.text.language import Language

LEAST_WORDS, MOST_WORDS = 3, 20  # of a sentence that is easy to read in one breath

_DECAY = 0.1  # what a diphone is worth again, each time that it has been read
_OVERHEAD_PHONES = 15  # any take costs about this much, to start and to stop
_KIND_SHARES = {"?": 0.15, "!": 0.08}  # the least part of all takes that should end so
_SCARCE_KIND = 4.0  # times its worth, while a kind has less


class Prompt(NamedTuple):
    text: str
    diphones: frozenset[tuple[str, str]]
    phones: int
    kind: str  # "?", "!" or "."

    @classmethod
    def of(cls, text: str, language: Language) -> "Prompt":
        """A text that cannot be said covers nothing."""
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                return _prompt(text, list(language.sentences(text)))
        except InputError:
            return _prompt(text, [])


def _prompt(text: str, sentences: Sequence[Sentence]) -> Prompt:
    phones = [PAUSE]
    for phrase in (phrase for sentence in sentences for phrase in sentence.phrases):
        phones += [*(phone for word in phrase.words for phone in word.phones), PAUSE]
    mark = sentences[-1].words[-1].punctuation if sentences else ""
    kind = next((kind for kind in _KIND_SHARES if kind in mark), ".")
    return Prompt(text, frozenset(pairwise(phones)), len(phones), kind)


def prompts_in(text: str, language: Language) -> Iterator[Prompt]:
    """Yield a text's sentences that are short, and have no figures, which may be read many ways."""
    for sentence in language.sentences(text):
        first, last = sentence.words[0], sentence.words[-1]
        start = first.offset - len(re.findall(r"[^\w\s]*\Z", text[: first.offset][-9:])[0])
        end = last.offset + last.length
        end += len(re.findall(r"\A(?:[^\w\s]|\s[?!»])*", text[end : end + 9])[0])
        written = " ".join(text[start:end].split())
        if LEAST_WORDS <= len(sentence.words) <= MOST_WORDS and not re.search(r"\d", written):
            yield _prompt(written, [sentence])


def same_words(text: str) -> str:
    """The form in which two texts count as one sentence."""
    return " ".join(re.findall(r"\w+", re.sub("['’]", "", text.casefold())))


def choose_prompts(candidates: Iterable[Prompt], read: Sequence[Prompt]) -> Iterator[Prompt]:
    """Yield the candidates that are not yet `read`, each the best after those before it.

    The best is worth most for its length, and a diphone that was read n times is worth 0.1^n.
    """
    done = {same_words(x.text) for x in read}
    unread = [
        x for key, x in {same_words(x.text): x for x in candidates}.items() if key not in done
    ]
    places = {x: n for n, x in enumerate(sorted({x for one in unread for x in one.diphones}))}
    rows = np.repeat(np.arange(len(unread)), [len(x.diphones) for x in unread])
    columns = np.array(
        [n for x in unread for n in sorted(map(places.__getitem__, x.diphones))], int
    )
    heard = Counter(diphone for x in read for diphone in x.diphones)
    worth = _DECAY ** np.array([min(heard[diphone], 100) for diphone in places], float)
    costs = np.array([x.phones + _OVERHEAD_PHONES for x in unread], float)
    kinds, counts = np.array([x.kind for x in unread]), Counter(x.kind for x in read)
    for _ in unread:
        scarce = [x for x, share in _KIND_SHARES.items() if counts[x] + 1 <= share * counts.total()]
        gains = np.bincount(rows, worth[columns], len(unread)) + 1e-200
        best = int(np.argmax(gains / costs * np.where(np.isin(kinds, scarce), _SCARCE_KIND, 1)))
        yield unread[best]
        worth[columns[rows == best]] *= _DECAY
        costs[best] = -1
        counts[unread[best].kind] += 1
