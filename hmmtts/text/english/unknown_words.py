"""Pronounce a word that no lexicon has: by its parts, by its spelling, or letter by letter."""

from collections.abc import Mapping
from functools import lru_cache

from hmmtts.text.characters import without_accents
from hmmtts.text.english.dictionary import look_up
from hmmtts.text.english.morphology import add_s, derive
from hmmtts.text.tokens import Pronunciation

_LETTER_NAMES = (
    "ey1,b iy1,s iy1,d iy1,iy1,eh1 f,jh iy1,ey1 ch,ay1,jh ey1,k ey1,eh1 l,eh1 m,eh1 n,ow1,p iy1,"
    "k y uw1,aa1 r,eh1 s,t iy1,y uw1,v iy1,d ah1 b ax0 l y uw0,eh1 k s,w ay1,z iy1"
)
_LETTERS = dict(zip("abcdefghijklmnopqrstuvwxyz", _LETTER_NAMES.split(","), strict=True))


def spell(letters: str) -> Pronunciation:
    """Name each letter; a closing "'s" is a plural or a possessive."""
    if letters.endswith("'s"):
        return add_s(spell(letters[:-2]))
    return tuple(phone for letter in letters for phone in _LETTERS.get(letter, "").split())


def guess(word: str, overrides: Mapping[str, Pronunciation]) -> Pronunciation:
    def known(part: str) -> Pronunciation | None:
        return overrides.get(part) or look_up(part)

    plain = without_accents(word)
    if word.endswith("é") and not known(plain):  # as in "soufflé"
        return (*guess(plain[:-1], overrides), "ey2")
    # "didnt" and "youre"
    for ending in ("t", "re", "ve", "ll"):
        if plain.endswith(ending) and (phones := known(f"{plain[: -len(ending)]}'{ending}")):
            return phones
    return derive(plain, known) or _from_spelling(plain)


@lru_cache(maxsize=4096)
def _from_spelling(word: str) -> Pronunciation:
    from hmmtts.text.english.letter_to_sound import trained_network  # only unknown words need it

    if word.endswith("'s"):
        return add_s(_from_spelling(word[:-2]))
    if any(letter in "aeiouy" for letter in word):
        phones = trained_network().read(word)
        if any(phone[-1].isdigit() for phone in phones):
            return phones
    return spell(word)
