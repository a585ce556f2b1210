"""Where a reader pauses between two marks of punctuation.

Logistic regression gives the odds of a pause at each place, from the words around it and the
syllables to the next pause on either side. The likeliest place is taken, and each half is judged
again. scripts/english/train_phrase_breaks.py fits the weights to readers of LibriSpeech.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import accumulate

from hmmtts.labels.sentence import Word
from hmmtts.text.english.pronunciation.dictionary import DATA
from hmmtts.text.english.pronunciation.homographs import word_class
from hmmtts.text.english.word_classes import SPEECH_VERBS, word_set

WEIGHTS = DATA / "break_weights.txt"  # lines of "feature weight"
LEAST_ODDS = -0.8  # ln; lower gives more recall and less precision, as the script's --tune shows

# In syllables: a stretch that is never parted, one that always is, and the shortest part.
_SHORT_STRETCH, _LONGEST_PHRASE, _SHORTEST_PHRASE = 12, 28, 4
_JOINERS = ("and", "or", "nor", "by", "to")
# Two of one set, with a joiner between them, are one phrase. They are too rare to be learnt.
_PAIRED = (
    word_set(
        "up down in out on off back forth to fro here there now then again over far wide near"
    ),
    word_set("one two three four five six seven eight nine ten twenty half more less so other"),
    word_set("day night black white life death right wrong left good bad evil sooner later"),
    word_set("ladies gentlemen men women boys girls husband wife father mother bread butter"),
    word_set(
        "backward forward backwards forwards hither thither first last all by large once twice"
    ),
)
_SCALES = word_set("hundred thousand million billion point")


def best_break(words: Sequence[Word], weights: Mapping[str, float] | None = None) -> int:
    """Return the number of words before a pause in this stretch, or 0 if it needs none."""
    ends = list(accumulate(len(word.syllables) for word in words))
    if ends[-1] <= _SHORT_STRETCH:
        return 0
    texts, weights = [word.text for word in words], weights or trained_weights()
    best, best_odds = 0, LEAST_ODDS if ends[-1] <= _LONGEST_PHRASE else -math.inf
    for cut, left in enumerate(ends[:-1], 1):
        if min(left, ends[-1] - left) >= _SHORTEST_PHRASE and not _is_fixed(texts, cut):
            odds = sum(weights.get(name, 0) for name in features(texts, cut, left, ends[-1] - left))
            if odds > best_odds:
                best, best_odds = cut, odds
    return best


def features(words: Sequence[str], cut: int, left: int, right: int) -> Iterator[str]:
    """Name what is true of the place before `words[cut]`, with so many syllables on each side."""
    near = [words[i] if 0 <= i < len(words) else "<>" for i in range(cut - 3, cut + 3)]
    _, earlier, before, after, later, _ = near
    l3, l2, l1, r1, r2, r3 = ("said" if x in SPEECH_VERBS else word_class(x) for x in near)
    yield from ("bias", f"left={_scale(left)}", f"right={_scale(right)}")
    yield from (f"-1={before}", f"+1={after}", f"-2={earlier}", f"+2={later}")
    yield from (f"-1+1={before},{after}", f"+1+2={after},{later}", f"-2-1={earlier},{before}")
    yield from (f"L={l1}", f"R={r1}", f"L2={l2}", f"R2={r2}", f"R3={r3}")
    yield from (f"LR={l1},{r1}", f"LL={l2},{l1}", f"RR={r1},{r2}", f"L+1={l1},{after}")
    yield from (f"-1R={before},{r1}", f"+1R={after},{r2}", f"LRR={l1},{r1},{r2}")
    yield from (f"LLR={l2},{l1},{r1}", f"RRR={r1},{r2},{r3}", f"LLL={l3},{l2},{l1}")
    yield from (f"-1end={before[-3:]}", f"-1size={min(len(before), 10)}", f"+1end={after[-3:]}")
    if r1 == "and":
        yield f"joins={l1 == r2}"


@cache
def trained_weights() -> dict[str, float]:
    items = WEIGHTS.read_text(encoding="ascii").split()
    return dict(zip(items[::2], map(float, items[1::2]), strict=True))


def _scale(syllables: int) -> int:
    return min(round(2 * math.log2(syllables)), 10)


def _is_fixed(words: Sequence[str], cut: int) -> bool:
    """Say whether the place is within a number, or a phrase such as "up and down"."""
    for i in (cut - 1, cut):
        if 0 < i < len(words) - 1 and words[i] in _JOINERS:
            pair = {words[i - 1], words[i + 1]}
            if len(pair) == 1 or any(pair <= paired for paired in _PAIRED):
                return True
    return words[cut] in _SCALES or (words[cut - 1] in _SCALES and word_class(words[cut]) == "many")
