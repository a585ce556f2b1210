"""Pronounce a word that no lexicon has."""

import re
from collections.abc import Mapping

from hmmtts.text.tokens import Pronunciation

_SOUNDS = dict(
    pair.split(":")
    for pair in "ch:ch sh:sh th:th ph:f ng:ng ck:k ee:iy1 ea:iy1 oo:uw1 ou:aw1 ai:ey1 er:er0 a:ae1 "
    "e:eh1 i:ih1 o:aa1 u:ah1 y:iy0 c:k h:hh j:jh q:k x:s".split()
)


def guess(word: str, overrides: Mapping[str, Pronunciation]) -> Pronunciation:
    letters = re.sub(r"(?<=...)e$", "", re.sub(r"([^aeo])\1", r"\1", word))
    return tuple(
        _SOUNDS.get(part, part) for part in re.findall("|".join(_SOUNDS) + "|[a-z]", letters)
    )
