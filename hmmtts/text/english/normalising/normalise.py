"""Turn written English into the words that a reader would say.

The text is read from left to right. At each place, the rules for what starts there are tried in
order, and the first that has an answer moves us on. Letters that no rule takes are a word.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache
from importlib import import_module

from hmmtts.text.characters import without_accents
from hmmtts.text.english.normalising.letters import read_letters
from hmmtts.text.english.normalising.preparing import prepare
from hmmtts.text.english.normalising.roman_numerals import read_roman
from hmmtts.text.english.pronunciation.dictionary import look_up
from hmmtts.text.english.rules import ANY_SIGN, DIGIT, JOINED, Match, Rule
from hmmtts.text.tokens import MARKS, Token, punctuate
from hmmtts.text.written_words import divide, join_touching

# The modules that hold rules, in the order in which they are tried. A plain sentence needs only
# the first group, so the others are imported on use.
WORD_MODULES = ("dates", "abbreviations", "money", "addresses")
MODULES = (
    "latex", "addresses", "times", "dates", "codes", "abbreviations", "money", "quantities",
    "integers", "operators", "punctuation",
)  # fmt: skip

_LONGEST_WORD = 45  # letters; a longer run is read in pieces
_NEXT = re.compile(r"\s*(?:([A-Za-z]+(?:'[A-Za-z]+)*)(?=[.,;:!?\"')]*(?:\s|$))|(\S))")
_LETTERS = r"[^\W\d_]+(?:'[^\W\d_]+)*"
# These have rules too, but only before a stop or a figure.
_EVERYDAY_WORDS = ("a", "i", "no", "may", "sun", "sat", "art", "and")


# From a text and a place in it to the words there that a user's lexicon has.
Listed = Callable[[str, int], list[Token]]


def normalise(text: str, listed: Listed | None, unspoken: list[str]) -> list[Token]:
    """Return the words to say. A user's lexicon goes ahead of every rule."""
    prepared = prepare(text)
    tokens = _read(prepared.text, listed, unspoken)
    for token in tokens:
        token.move(*prepared.place(token.offset, token.offset + token.length))
    join_touching(tokens)
    return tokens


def _read(text: str, listed: Listed | None, unspoken: list[str]) -> list[Token]:
    tokens: list[Token] = []
    at = 0
    while found := _NEXT.match(text, at):
        at = found.start(found.lastindex or 0)
        if listed and (words := listed(text, at)):
            tokens += words
            at = words[-1].offset + words[-1].length
        elif found[2] == "'" and tokens and _is_loose_possessive(text, at, tokens[-1]):
            tokens[-1].text += "'s"
            at += 2
            tokens[-1].move(tokens[-1].offset, at)
        elif found[2] in (".", ",", "?") and not text[at + 1 : at + 2].strip():
            punctuate(tokens, found[2])
            at += 1
        else:
            match, spoken, rule = read_at(text, at, is_plain_word=bool(found[1]))
            if spoken is None:
                unspoken.append(match[0])
            count = len(tokens)
            add_spoken(tokens, spoken or "")
            for token in tokens[count:]:
                token.capitalised = match[0].istitle()
                token.sign = match[0][0] if rule and rule.names_sign else ""
            divide(tokens[count:], match[0], at, _read_alone)
            at = match.end()
    return tokens


@lru_cache(maxsize=1024)
def _read_alone(written: str) -> list[str]:
    return [token.text for token in _read(written, None, [])]


def add_spoken(tokens: list[Token], spoken: str) -> None:
    """Append the answer of a rule."""
    for word in spoken.split():
        if word in MARKS:
            punctuate(tokens, word)
        elif len(word) <= _LONGEST_WORD:
            tokens.append(Token(word.lower(), spelled=word[0].isupper()))
        else:
            letters, step = word.replace("'", ""), _LONGEST_WORD // 3
            tokens += [Token(letters[i : i + step]) for i in range(0, len(letters), step)]


def read_at(text: str, at: int, is_plain_word: bool) -> tuple[Match, str | None, Rule | None]:
    """Return what is written here, what to say for it if anything can be, and the rule used."""
    letters = re.compile(_LETTERS).match(text, at)
    for rule in _rules_at(text, at, letters[0] if letters else "", is_plain_word):
        match = re.compile(rule.pattern).match(text, at)
        if match and (spoken := rule.read(match)) is not None:
            return match, spoken, rule
    if letters:
        return *_read_word(letters), None
    sign = re.compile(r"(?s)(.)\1*").match(text, at)
    assert sign is not None
    return sign, None, None


def _rules_at(text: str, at: int, word: str, is_plain_word: bool) -> tuple[Rule, ...]:
    if not word:
        is_number = text[at].isdecimal() or (
            text[at] == "."
            and text[at + 1 : at + 2].isdecimal()
            and not text[at - 1 : at].isalnum()
        )
        return _rules_for(MODULES, DIGIT) if is_number else _rules_for(MODULES, text[at], ANY_SIGN)
    if not is_plain_word or word in ("x", "X") or word.startswith("WW"):
        return _rules_for(MODULES, JOINED, word, word.lower())
    after = text[at + len(word) : at + len(word) + 3]
    if word.lower() in _EVERYDAY_WORDS and after[:1] != "." and not any(map(str.isdigit, after)):
        return ()
    return _rules_for(WORD_MODULES, word, word.lower())


@lru_cache(maxsize=4096)
def _rules_for(modules: tuple[str, ...], *starts: str) -> tuple[Rule, ...]:
    return tuple(rule for rule in all_rules(modules) if not rule.starts.isdisjoint(starts))


@cache
def all_rules(modules: tuple[str, ...] = MODULES) -> tuple[Rule, ...]:
    return tuple(rule for name in modules for rule in import_module(f"{__package__}.{name}").rules)


def _is_loose_possessive(text: str, at: int, owner: Token) -> bool:
    """Find the "'s" that a rule has left behind, as in "2024's" and "the U.S.'s"."""
    is_joined = text[at - 1].isascii() and (text[at - 1].isalnum() or text[at - 1] == ".")
    is_ending = text[at + 1 : at + 2] in ("s", "S") and not text[at + 2 : at + 3].isalnum()
    return is_joined and is_ending and not owner.punctuation and "'" not in owner.text


def _read_word(letters: Match) -> tuple[Match, str | None]:
    text, at = letters.string, letters.start()
    if not letters[0].isascii():
        # Take Latin letters and others apart, so that neither hides the other.
        is_latin = _is_latin(text[at])
        end = next(
            (
                i
                for i in range(at, letters.end())
                if text[i] != "'" and _is_latin(text[i]) != is_latin
            ),
            letters.end(),
        )
        letters = re.compile(_LETTERS).match(text, at, end) or letters
        if not is_latin:
            return letters, _read_greek(letters[0])
    word = letters[0].lower()
    if word in ("em", "n", "til", "tis", "twas") and text[at - 1 : at] == "'":
        return letters, "'" + word
    if word.endswith("in") and text[letters.end() : letters.end() + 1] == "'" and not look_up(word):
        return letters, word + "'" if look_up(word + "g") else read_letters(letters)
    return letters, read_roman(letters) or read_letters(letters)


def _is_latin(letter: str) -> bool:
    plain = without_accents(letter.lower())
    return plain.isascii() and plain.isalpha()


def _read_greek(letters: str) -> str | None:
    """Name a Greek letter that stands alone, as in "π" or "α-helix"."""
    name = unicodedata.name(letters[0], "").split()
    if len(letters) > 1 or name[:1] != ["GREEK"] or len(name) != 4:
        return None
    return name[-1].lower().replace("lamda", "lambda")
