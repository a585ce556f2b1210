"""Decide which written word each spoken word belongs to."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby

from hmmtts.text.tokens import Pronunciation, Token, has_phones

_Words = tuple[Pronunciation, ...]

_MOST_PARTS = 8  # a longer expression, such as a formula, counts as one written word


def divide(
    tokens: Sequence[Token], written: str, offset: int, read_alone: Callable[[str], Sequence[str]]
) -> None:
    """Give their places to the tokens of one expression, which is written at `offset`.

    "4 Jul 1976" is read as a whole, but is three written words. The tokens are cut into one run
    for each, so that the most of them begin like a word of that part when it is read alone.
    """
    if not tokens:
        return
    if tokens[-1].punctuation == "." and "." not in written[:-1].rpartition(" ")[2]:
        written = written.removesuffix(".")  # the sentence's own
    parts = list(re.finditer(r"\S*[^\s,]", written)) if " " in written else []
    if not 1 < len(parts) <= min(len(tokens), _MOST_PARTS):
        for token in tokens:
            token.move(offset, offset + len(written))
        return
    cues = [{word[:2] for word in read_alone(part[0])} for part in parts]
    # Viterbi: best[k] is the score and the part of each token so far, on the best path to part k.
    best: list[tuple[int, tuple[int, ...]]] = [(0, (0,))]
    for token in tokens[1:]:
        paths = [
            max(best[max(k - 1, 0) : k + 1], key=lambda path: path[0])
            for k in range(min(len(best) + 1, len(parts)))
        ]
        best = [(s + (token.text[:2] in cues[k]), (*path, k)) for k, (s, path) in enumerate(paths)]
    for token, k in zip(tokens, best[-1][1], strict=True):
        token.move(offset + parts[k].start(), offset + parts[k].end())


def join_touching(tokens: Sequence[Token]) -> None:
    """Make one written word of those with nothing between them, such as the halves of "MP3"."""
    first = end = 0
    for i, token in enumerate([*tokens, None]):
        if i and (token is None or token.offset > end):
            for member in tokens[first:i] if i - first > 1 else ():
                member.move(tokens[first].offset, end)
            first = i
        if token:
            end = max(end, token.offset + token.length)


def share_out(whole: _Words, alone: Sequence[_Words]) -> list[_Words]:
    """Give each written word its part of a phrase's phones, by how it sounds `alone`."""
    from difflib import SequenceMatcher

    if len(whole) == sum(map(len, alone)):
        remaining = iter(whole)
        return [tuple(next(remaining) for _ in words) for words in alone]
    owners = [(i, k) for i, words in enumerate(alone) for k, w in enumerate(words) for _ in w]
    expected = [phone.rstrip("012") for words in alone for word in words for phone in word]
    phones = [phone for word in whole for phone in word]
    matcher = SequenceMatcher(None, expected, [p.rstrip("012") for p in phones], autojunk=False)
    found: list[tuple[int, int]] = []
    for _, start, end, first, last in matcher.get_opcodes() if owners else ():
        # A phone that is only in the phrase, as in liaison, goes to the word before it.
        span = owners[start:end] or owners[max(start - 1, 0) :][:1]
        found += [span[n * len(span) // (last - first)] for n in range(last - first)]
    shared: list[_Words] = [()] * len(alone)
    for (i, _), part in groupby(zip(found, phones, strict=False), key=lambda pair: pair[0]):
        shared[i] += (tuple(phone for _, phone in part),)
    return [words if all(map(has_phones, words)) else () for words in shared]
