"""Read one run of letters: as a word, as initials, or as several words run together."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby, product

from hmmtts.text.characters import without_accents
from hmmtts.text.english.pronunciation.dictionary import DATA, look_up
from hmmtts.text.english.pronunciation.morphology import derive, is_common
from hmmtts.text.english.pronunciation.unknown_words import spell
from hmmtts.text.english.rules import (
    Match,
    spelled,
    starts_sentence,
    text_after,
    text_before,
    word_after,
    word_before,
)
from hmmtts.text.english.word_classes import UNACCENTED, word_set

_TWO_LETTER_WORDS = word_set(
    "ah am an as at be by do go ha he hi if in is me my no of oh on or ow ox so to uh um up we ye"
)
# Initials that the dictionary knows only as words or names.
_INITIALS = word_set(
    "aba abs ada ama ami ats coo doa doe dui eds ems er est eta ets hud ide ira led mia mit nas "
    "pac pos sas sat sec til ups vat who"
)
# Initials that look like words, and are none in any case.
_ALWAYS_INITIALS = word_set((DATA / "initialisms.txt").read_text(encoding="ascii"))
# Sounds that are written with no vowel, and often drawn out.
_NOISES = word_set("brr grr hmm hmph mhm mmm pfft psst shh tsk zzz")
_MOST_DRAWN_OUT = 3  # letters of one word
_ONSET = r"(?:[bcdfgptk]?[lr]|s?[cpkt][lrh]?|s[mnwlh]|[tdg]w|wh|q|[^aeiouy])?"
_CODA = r"(?:[lrnms]?[^aeiouy]|[cstgp]h|ck|ct|ft|pt)?s?"
_NEAR = 16  # characters in which lower case shows that capitals are not just the text's style


def is_pronounceable(word: str) -> bool:
    """Say whether the consonants at both ends and between the vowels could be English."""
    first, *inner = re.split("[aeiouy]+", word)
    if not inner or re.search("[aeiou]{3}|aa|ii|uu", word):
        return False
    last = inner.pop()
    return bool(
        re.fullmatch(_ONSET, first)
        and re.fullmatch(_CODA, last)
        and all(re.fullmatch(_CODA + _ONSET, cluster) for cluster in inner)
    )


def read_letters(match: Match) -> str:
    """Return what to say for the matched letters, which may hold apostrophes."""
    written = match[0]
    word = written.lower()
    text, start, end = match.string, match.start(), match.end()
    if len(word) == 1:
        return _single_letter(match)
    touches_digit = text[start - 1 : start].isdigit() or text[end : end + 1].isdigit()
    if "&" in (text[start - 1 : start], text[end : end + 1]) and written.isupper():
        touches_digit = True  # "AT&T" is read like "AT4"
    if (
        touches_digit
        and len(word) <= 3
        and (written.isupper() or not look_up(word) or len(word) < 3)
    ):
        return spelled(without_accents(word))
    return _read(written, written.isupper() and is_shouted(match))


@lru_cache(maxsize=4096)
def _read(written: str, shouted: bool) -> str:
    word = written.lower()
    if not word.isascii():
        return word
    if noises := _NOISES.intersection(_shortened(word)):
        return min(noises)
    if laugh := re.fullmatch("(ha|he|ho|la|na)\\1{2,}h?", word):
        return " ".join([laugh[1].replace("he", "hee")] * (len(word) // 2))
    stem = written.removesuffix("s").removesuffix("'") if written[-1] == "s" else written
    if shouted:
        stem = written.removesuffix("'S")
    if word in _ALWAYS_INITIALS and written != "Eu":
        return spelled(word)
    if len(stem) > 1 and stem.isupper() and stem.isalpha():
        if re.search(r"(.)\1\1", stem) and len(stem) > 3 and _read(word, False) != word:
            return _read(word, False)  # "NOOOO"
        if _is_initials(stem.lower(), shouted):
            return spelled(stem) + ("'s" if stem != written else "")
        return word
    if known := look_up(word):
        is_spelled = word.isalpha() and len(known) > len(word) and _is_spelled_out(word)
        return spelled(word) if is_spelled else word
    if not (written.islower() or written.isupper() or written.istitle() or "'" in word):
        parts = re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", written)
        if len(parts[-1]) == 2 and parts[-1][0].isupper() and parts[-1][1] == "s":  # "PhDs"
            return _read(written[:-1], False) + "'s"
        if parts[0] not in ("Mc", "Mac", "De", "Di", "La", "Le"):
            return " ".join(spelled(p) if len(p) == 1 else _read(p, False) for p in parts)
    if word.isalpha() and _cannot_be_word(word):
        return spelled(word)
    is_drawn_out = re.search(r"(.)\1\1|([ahouwy])\2$", word)
    known_forms = [short for short in _shortened(word) if is_drawn_out and look_up(short)]
    # The dictionary has the names Soo and Noo too.
    return next((form for form in known_forms if form not in ("soo", "noo", "goo")), word)


def _shortened(word: str) -> Iterator[str]:
    """Yield the spellings that a drawn-out word such as "soooo" may stand for, longest first."""
    runs = ["".join(run) for _, run in groupby(word)]
    if sum(len(run) > 1 for run in runs) <= _MOST_DRAWN_OUT:
        choices = (dict.fromkeys([run[:3], run[:2], run[0]]) for run in runs)
        yield from map("".join, product(*choices))


def _is_initials(word: str, shouted: bool) -> bool:
    if word in _ALWAYS_INITIALS:
        return True
    if look_up(word):
        if _is_spelled_out(word):
            return True
        if shouted:
            return False
        is_short = len(word) == 2 and word not in _TWO_LETTER_WORDS
        return is_short or word in _INITIALS or not any(letter in "aeiouy" for letter in word)
    if shouted:
        return _cannot_be_word(word)
    if len(word) <= 3 or word in _INITIALS:
        return True
    return len(word) <= 6 and not is_pronounceable(word) and not derive(word, look_up)


def _cannot_be_word(word: str) -> bool:
    has_vowel = any(letter in "aeiouy" for letter in word)
    if not has_vowel or len(word) <= 3:
        return not has_vowel or not is_pronounceable(word)
    return len(word) == 4 and not re.match(rf"(?:{_ONSET}|[gkp]n|kh|wr|thr)[aeiouy]", word)


def _is_spelled_out(word: str) -> bool:
    """Say whether the dictionary's sound for a word is the names of its letters."""
    listed, names = look_up(word) or (), spell(word)
    return len(listed) == len(names) and all(
        a.rstrip("012") == b.rstrip("012") for a, b in zip(listed, names, strict=True)
    )


def is_shouted(match: Match) -> bool:
    """Say whether the words around are in capitals too, so that capitals mean nothing."""
    before, after = text_before(match), text_after(match)
    around = before[-_NEAR:] + after[:_NEAR]
    left, right = before.split()[::-1][:2], after.lstrip(".,!?;:\"'").split()[:2]
    if match[0] == "US" and left[:1] == ["THE"]:
        return False
    # A list of initials is no shouting.
    if not any(map(_is_word_in_capitals, (before + " " + after).split())):
        return False
    if around.isupper() or (match[0] in ("US", "IT") and left and _is_verb_in_capitals(left[0])):
        return True
    runs = (left, right, left[:1] + right[:1])
    return any(
        len(run) == 2 and all(w.isupper() and not w.endswith(",") for w in run) for run in runs
    )


@lru_cache(maxsize=4096)
def _is_word_in_capitals(item: str) -> bool:
    word = item.strip(".,!?;:\"'()").replace("'", "")
    if len(word) < 2 or not word.isupper() or not _read(word, False).islower():
        return False
    return word.lower() in UNACCENTED or is_common(word.lower(), look_up)


def _is_verb_in_capitals(item: str) -> bool:
    """Tell "HELP US" from "NATO US"."""
    word = item.lower().removesuffix("e")
    return item.isupper() and any(look_up(stem + "ing") for stem in (word, word + word[-1:]))


def _single_letter(match: Match) -> str:
    written = match[0]
    if not written.isascii():
        return written.lower()
    if written not in "aAI" and (written != "i" or text_before(match)[-1:].isdigit()):
        return written.upper()
    before, after = text_before(match), text_after(match)
    if before[-1:].isdigit() or after[:1].isdigit() or "&" in (before[-1:], after[:1]):
        return written.upper()
    signs = before.rstrip()[-1:] + after.lstrip()[:1]
    if any(unicodedata.category(sign) == "Sm" and sign not in "|~→" for sign in signs):
        is_article = written == "a" and len(word_after(match)) > 1 and word_after(match).isalpha()
        return "a" if is_article else written.upper()
    if written in "iI":
        return "i"
    if after[:1] == "-" or before[-1:] == "-":  # "A-list", but "once-a-day"
        return "A" if written == "A" and not is_shouted(match) else "a"
    previous, following = word_before(match), word_after(match)
    is_in_series = any(
        len(w) == 1 and w.isalpha() and w not in "IiAa" for w in (previous, following)
    )
    if is_in_series and (following[:1].isupper() <= (written == "A")) and len(following) <= 1:
        return "A"
    if (not following and after.strip("\"'*_")[:1] in ".,;:!?)") or following in (
        "and",
        "or",
        "is",
        "to",
    ):
        return "A"
    if written == "a" or starts_sentence(match) or is_shouted(match):
        return "a"
    return "a" if following[:1].isupper() and len(following) > 1 else "A"
