"""Bring letters that a language cannot read to plain Latin ones, so that no word is lost."""

import re
import unicodedata
from collections.abc import Callable, Iterator

from hmmtts.text.aligned import AlignedText, Edit
from hmmtts.text.characters import without_accents

# Letters in circles and squares, and small capitals. Some also serve as emoji or in IPA, so those
# count only in a text that has one of the others.
_STYLED = "Ⓐ-Ⓩ\U0001f150-\U0001f169\U0001f170-\U0001f189ᴀʙᴄᴅᴇꜰғɢʜɪᴊᴋʟᴍɴᴏᴘǫꞯʀꜱᴛᴜᴠᴡʏᴢ"
_LONE = "(?<![🇦-🇿])[🇦-🇿](?![🇦-🇿])"  # two of these are a flag
_SURELY_STYLED = rf"(?![Ⓜ🅰🅱🅾🅿ʙғɢʜɪʟɴǫʀʏ])[{_STYLED}]|[🅰🅱🅾🅿]{{2}}|{_LONE}"
_LOOKALIKES = {"ғ": "f", "ǫ": "q"}  # which stand in for small capitals that fonts lack
_LONGEST_WORD = 20  # letters; a script with no spaces is read in pieces


def plain_letters(text: AlignedText) -> AlignedText:
    if text.text.isascii() or not re.search(_SURELY_STYLED, text.text):
        return text
    from anyascii import anyascii

    return text.sub(
        f"([{_STYLED}]|{_LONE})\ufe0f?", lambda m: _LOOKALIKES.get(m[1], anyascii(m[1]).lower())
    )


def transliterated(text: AlignedText, can_say: Callable[[str], bool]) -> AlignedText:
    """Rewrite each run of other letters than Latin ones, if the language has no sound for it."""
    return text.edited(_transliterations(text.text, can_say))


def _transliterations(text: str, can_say: Callable[[str], bool]) -> Iterator[Edit]:
    others = "".join(sorted(filter(_is_other_letter, set(text))))
    for found in re.finditer(f"[{others}][{others}\u0300-\u036f]*", text) if others else ():
        run, (start, end) = found[0], found.span()
        if any(map(str.isalpha, run)) and not can_say(run) and can_say(latin := _in_latin(run)):
            # A letter or two within a Latin word are look-alikes or phonetic signs.
            is_word = len(run) > 2 or unicodedata.east_asian_width(run[0]) == "W"
            space = " " * (is_word and not unicodedata.name(run[0], "").startswith("LATIN"))
            before, after = text[start - 1 : start].isalnum(), text[end : end + 1].isalnum()
            yield start, end, space * before + latin + space * after


def _is_other_letter(character: str) -> bool:
    """Count combining marks too: they are the vowels of the Indic scripts."""
    if unicodedata.category(character)[0] == "M":
        return character > "\u036f"
    return character.isalpha() and not without_accents(character.lower()).isascii()


def _in_latin(run: str) -> str:
    """Name the script of a word that has no transliteration, or one with no vowels to say."""
    from anyascii import anyascii

    script = unicodedata.name(run[0], "unknown").split()[0].lower()
    is_syllabic = script in ("cjk", "hangul")
    latin = (" " * is_syllabic).join(map(anyascii, run)).lower()
    latin = re.sub(r"[^a-z ]", "", latin)
    # Many scripts with no capitals leave vowels unwritten.
    lacks_vowels = run.lower() == run.upper() and 4 * len(re.findall("[aeiouy]", latin)) < len(
        latin
    )
    if not latin.strip() or script in ("arabic", "hebrew") or (lacks_vowels and not is_syllabic):
        return f"{script} word"
    latin = re.sub(rf"\S{{{_LONGEST_WORD}}}(?=\S{{4}})", r"\g<0> ", latin)
    return latin.capitalize() if run[0].isupper() else latin
