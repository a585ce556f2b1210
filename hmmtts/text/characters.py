"""Bring the many ways to type a text to one, so that none of them changes what is said."""

import re
import unicodedata
from collections.abc import Callable

from hmmtts.errors import InputError
from hmmtts.text.aligned import AlignedText

MAX_TOKEN_LENGTH = 1000
ENTITY = r"&(?:#[0-9]{1,8}|#[xX][0-9a-fA-F]{1,8}|[A-Za-z][A-Za-z0-9]{1,31});?"  # of HTML
CHECK_BOXES = {"x": " ☑ ", "X": " ☑ ", " ": " ☐ "}  # by what Markdown has between the brackets
# LaTeX in running text. As in Pandoc, single dollars must hug it, and no figure may follow.
MATH = (
    r"\$\$[^$]{1,900}\$\$|\\\((?:(?!\\[()])[\s\S]){1,900}\\\)"
    r"|\\\[(?=[^\]]{0,900}[\\^_=])(?:(?!\\[\[\]])[\s\S]){1,900}\\\]"
    r"|(?<![\w$\\])\$(?![\s,.;:)]|[\d.,]+[a-zA-Z]?,? [A-Za-z]{2})"
    r"[^$]{1,300}(?<![\s\\(/-])\$(?!(?!th)[\w$({])"
)
# Where a word was broken at a line's end. PDF readers give U+FFFE or U+0002 for the hyphen.
SOFT_BREAK = r"[\xad\ufffe\x02](?:[ \t\r]*\n\s*)?|[-‐¬][ \t\r]*\n\s*"

# Every dash becomes a hyphen or an em dash.
_PUNCTUATION = {
    "'": "‘’‚‛ʼʻ´`′＇",
    '"': "“”„‟«»‹›″「」『』",
    "-": "‐‑‒–−﹣",
    "—": "―⸺⸻",
    ".": "。।॥։۔።",
    ",": "、،",
    ";": "؛",
    "?": "؟‽\u037e",
    "/": "⁄∕",
    "~": "∼〜",
    " ": "\u200b\x00",
}
_TRANSLATION = {mark: plain for plain, marks in _PUNCTUATION.items() for mark in marks}
# ECMA-48 control sequences, such as the colours in text piped from another program.
_TERMINAL_CODE = r"\x1b\[[0-?]*[ -/]*[@-~]"
# Old PDF files set an accent as a character of its own, before its letter; a cedilla, after it.
_LOOSE_ACCENTS = dict(zip("´`¨ˆ˜ˇ˚", "\u0301\u0300\u0308\u0302\u0303\u030c\u030a", strict=True))
_LOOSE_ACCENT = r"(?:[¨ˆ˜ˇ˚]|(?<=[^\W\d_])(?<!\b[dDlLoO])[´`](?=[aeiouıE]))[A-Za-zı]|[cC]¸"
_HANGUL_LETTERS = "[\uac00-\ud7a3]?[\u1100-\u11ff]+"
_UNACCENTED = str.maketrans(
    {"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "đ": "d", "ð": "th", "þ": "th", "ł": "l", "ı": "i"}
)


def clean(text: str) -> str:
    """Return NFKC text with plain quotes and dashes and with nothing invisible but spaces."""
    return text if _is_clean(text) else clean_aligned(AlignedText.at(text)).text


def clean_aligned(text: AlignedText) -> AlignedText:
    if _is_clean(text.text):
        return text
    if set("\xad\ufffe\x02\n") & set(text.text):
        text = text.sub(rf"(?<=[^\W\d_])(?:{SOFT_BREAK})(?=[^\W\d_])", "")
    if _LOOSE_ACCENTS.keys() & set(text.text) or "¸" in text.text:
        text = text.sub(_LOOSE_ACCENT, _accented)
    if "\x1b" in text.text:
        text = text.sub(_TERMINAL_CODE, "")
    text = text.translate({character: _plain(character) for character in set(text.text)})
    # NFKC is done a character and then a cluster at a time, so that each keeps its own place.
    marks = "".join(sorted(c for c in set(text.text) if unicodedata.category(c)[0] == "M"))
    cluster = _HANGUL_LETTERS + (rf"|\S?[{marks}]{{1,30}}" if marks else "")
    if marks or re.search("[\u1100-\u11ff]", text.text):
        text = text.sub(cluster, lambda found: unicodedata.normalize("NFC", found[0]))
    return text


def _is_clean(text: str) -> bool:
    is_plain = text.isascii() and text.replace("\n", "").isprintable()
    return is_plain and "`" not in text and "-\n" not in text


def _accented(found: re.Match[str]) -> str:
    accent, letter = found[0][0], found[0][1]
    return accent + "\u0327" if letter == "¸" else letter.replace("ı", "i") + _LOOSE_ACCENTS[accent]


def _plain(character: str) -> str:
    """Joiners, soft hyphens and the like are dropped; other control characters part words."""
    if character in _TRANSLATION:  # before NFKC, which would split "´" in two
        return _TRANSLATION[character]
    category = unicodedata.category(character)
    if category == "Cf" or "\ufe00" <= character <= "\ufe0f" or character == "\ufffe":
        return ""
    if category in ("Cc", "Cs") and not character.isspace():
        return " "
    return "".join(_TRANSLATION.get(c, c) for c in unicodedata.normalize("NFKC", character))


def has_dotless_i(text: str) -> bool:
    """Say whether I is the capital of ı, as in Turkish. One such name in a long text is not."""
    turkish = text.count("İ") + text.count("ı")
    return turkish > 0.02 * (text.count("i") + text.count("I"))


def lower_case(text: str, dotless_i: bool) -> str:
    return (text.replace("I", "ı") if dotless_i else text).replace("İ", "i").lower()


def without_accents(word: str) -> str:
    """Fold a lower-case word of Latin letters to a to z where it can be."""
    if word.isascii():
        return word
    letters = unicodedata.normalize("NFKD", word).translate(_UNACCENTED)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def check_length(token: str, counts: Callable[[str], bool]) -> None:
    """Refuse an endless run of the characters that the language would try to say."""
    if len(token) <= MAX_TOKEN_LENGTH:
        return
    # A run of one sign, such as a ruled line, is read as one.
    if sum(map(counts, re.sub(r"([\W_])\1+", r"\1", token))) > MAX_TOKEN_LENGTH:
        raise InputError(
            f"the text has over {MAX_TOKEN_LENGTH} characters with no space, starting "
            f"{token[:20]!r}; split them or take them out"
        )
