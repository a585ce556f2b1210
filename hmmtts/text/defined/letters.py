"""A language whose phones are the letters of its transcripts, which also show how it is spelt."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from hmmtts.errors import InputError, warn
from hmmtts.text.characters import clean, has_dotless_i, lower_case
from hmmtts.text.defined.ipa import phone_classes
from hmmtts.text.defined.language import DefinedLanguage, language_data
from hmmtts.text.defined.learning import common_words
from hmmtts.text.defined.phone_set import letter_classes
from hmmtts.text.defined.transcription import TONE_MARKS, raised, without_tone_marks

MAX_LETTERS = 400

_NAMES = {"x": "X", "'": "ʔ"}  # in labels, "x" means that there is no phone
_DIGITS = "0123456789"
# English, French, Italian, Dutch and others write an apostrophe where a sound is left out.
_ELISION = r"(?:[cdjlmnost]|\w*qu|\w*ll|un)'\w+|\w+'(?:[dmnst]|ll|re|ve|clock)"
# Turkish writes one between a name and its endings.
_ENDINGS = (
    r"\w{3,}(?:[^aeiouıöü]'(?=[aeiuıü])|'(?![aeiuıü]))"
    r"(?:[dt][ae]n?|[dt][ıiuü]r?|y?l[ae]r?|[nsy]?[ıiuü][nmz]?|[ny]?[ae]|l[ıiuü]k?|ki|[cç][ae]){1,4}"
)
_LEAST_ELIDED = 0.8  # of the words with an apostrophe
_LONGEST_WORD = 40
_LEAST_TONAL = 0.4  # of the words
_LEAST_DIGIT_WORDS, _LEAST_DIGIT_SHARE = 3, 0.003  # of the distinct words


def letters_language(texts: Iterable[str]) -> DefinedLanguage:
    text = clean(" ".join(texts))
    others = {ord(c): " " for c in set(text) if unicodedata.category(c)[0] not in "LM"}
    written = text.translate(others | {ord(c): c for c in "'" + _DIGITS}).split()
    dotless_i = has_dotless_i(text)
    items = [lower_case(item, dotless_i) for item in written]
    tone_digits = _tone_digits(items)
    extra = (tone_digits or _digit_letters(items)) + _apostrophe(items)
    spaces = {ord(digit): " " for digit in _DIGITS if digit not in extra}
    parts = " ".join(items).translate(spaces).split()
    words = Counter(x if "'" in extra else x.strip("'") for x in parts if x.strip("'" + _DIGITS))
    marks = _tone_marks(words)
    sounds = {c: without_tone_marks(c, marks) for word in words for c in _opened(word)}
    sounds |= {digit: ("", raised(digit)) for digit in tone_digits}
    if "'" not in extra:
        sounds.pop("'", None)
    letters = sorted({letter for plain, _ in sounds.values() for letter in plain})
    _check_alphabet(letters)
    # Any vowel may take any tone, whether or not the transcripts have the two together.
    vowels = [letter for letter in letters if "vowel" in _classes(letter)]
    toned = [unicodedata.normalize("NFC", v + mark) for v in ("", *vowels) for mark in marks]
    sounds |= {c: without_tone_marks(c, marks) for c in toned if len(c) == 1}
    tones = sorted({tone for _, tone in sounds.values() if tone})
    rules = {letter: _NAMES.get(letter, letter) for letter in letters}
    rules |= {c: " ".join([*map(rules.__getitem__, x), tone]) for c, (x, tone) in sounds.items()}
    data = language_data(
        "letters",
        phones={_NAMES.get(letter, letter): list(_classes(letter)) for letter in letters},
        rules=[f"{letter} -> {phones.strip()}" for letter, phones in sorted(rules.items())],
        word_classes={word: "det" for word in common_words(words) if len(word) <= 4},
        stress="first",
        tones=tones,
        extra_letters=extra,
        dotless_i=dotless_i,
    )
    return DefinedLanguage(data)


def _check_alphabet(letters: Sequence[str]) -> None:
    if not letters:
        raise InputError("the letters language takes its alphabet from transcripts; give some")
    if len(letters) > MAX_LETTERS:
        raise InputError(
            f"the transcripts use {len(letters)} different letters, and the limit is "
            f"{MAX_LETTERS}; write them in an alphabet, or make a language folder with a lexicon"
        )


def _opened(word: str) -> str:
    return "".join(
        unicodedata.normalize("NFD", c) if "\uac00" <= c <= "\ud7a3" else c for c in word
    )


def _classes(letter: str) -> tuple[str, ...]:
    if letter in "'" + _DIGITS:
        return phone_classes("ʔ") if letter == "'" else ("consonant",)
    return letter_classes(letter)


def _tone_digits(items: Sequence[str]) -> str:
    """Tones end syllables, so they come after letters in many words and hardly ever start one."""
    words = [item for item in items if not item.isdigit()]
    tonal = [word for word in words if re.search(r"[^0-9'][0-9]", word)]
    opening = sum(word[0] in _DIGITS for word in words)
    digits = sorted(set("".join(tonal)) & set(_DIGITS))
    is_tonal = len(tonal) > max(_LEAST_TONAL * len(words), 20 * opening)
    return "".join(digits) if is_tonal and len(digits) > 1 else ""


def _digit_letters(items: Sequence[str]) -> str:
    """A digit is a letter if it is in many words, and in some of them between letters."""
    words = {item for item in items if not item.isdigit()}
    least = max(_LEAST_DIGIT_WORDS, _LEAST_DIGIT_SHARE * len(words))
    mixed = [word for word in words if not set(word).isdisjoint(_DIGITS)]
    return "".join(
        digit
        for digit in _DIGITS
        if sum(digit in word for word in mixed) >= least
        and any(re.search(f"[^0-9]{digit}[^0-9]", word) for word in mixed)
    )


def _apostrophe(written: Sequence[str]) -> str:
    """Return it if it is a letter, and not a sign of elision or of where a Turkish name ends."""
    inner = sorted({word for item in written if "'" in (word := item.strip("'"))})
    silent = [x for x in inner if re.fullmatch(f"{_ELISION}|{_ENDINGS}", x[:_LONGEST_WORD])]
    if len(silent) < _LEAST_ELIDED * len(inner):
        return "'"
    if inner:
        warn(
            f"the apostrophe, as in {inner[0][:30]!r}, is taken to have no sound; "
            "if it has one, give it a rule in a language folder"
        )
    return ""


def _tone_marks(words: Counter[str]) -> str:
    """Marks are tones if many words have one, and there are several that each go on most vowels."""
    opened = {word: unicodedata.normalize("NFD", word) for word in words}
    bearers: dict[str, set[str]] = {mark: set() for mark in TONE_MARKS}
    for vowel, marks in re.findall("([aeiouyɛɔ])([\u0300-\u036f]+)", " ".join(opened.values())):
        for mark in bearers.keys() & set(marks):
            bearers[mark].add(vowel)
    tonal = {mark for mark, vowels in bearers.items() if len(vowels) > 2}
    marked = sum(count for word, count in words.items() if not tonal.isdisjoint(opened[word]))
    if len(tonal) < 2 or marked < _LEAST_TONAL * words.total():
        return ""
    # Vietnamese has a hook for a tone, and a circumflex for a vowel; Yoruba's dot is a vowel's too.
    tonal |= {mark for mark in "\u0301\u0304\u0300\u030c" if bearers[mark]}
    shared = {"\u0323", "\u0303"}
    return "".join(sorted(tonal - {"\u0302"} | shared if "\u0309" in tonal else tonal - shared))
