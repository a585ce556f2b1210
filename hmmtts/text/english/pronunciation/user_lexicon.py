"""Find the entries of a user's lexicon in a text, with their possessives and plurals."""

import re
from collections.abc import Iterator, Mapping

from hmmtts.text.english.normalising.letters import is_shouted
from hmmtts.text.english.pronunciation.dictionary import look_up
from hmmtts.text.english.pronunciation.morphology import add_s, is_common
from hmmtts.text.english.pronunciation.unknown_words import guess
from hmmtts.text.english.word_classes import UNACCENTED
from hmmtts.text.tokens import Pronunciation, Token
from hmmtts.text.written_words import share_out

_SHORT_WORD = 4  # letters; the dictionary's words that are no longer than this are seldom names


class UserLexicon:
    """An entry in lower case stands for its word in any case."""

    def __init__(self, entries: Mapping[str, Pronunciation]) -> None:
        self._entries = entries
        self._reach = max(map(len, entries)) + len("es")

    def read(self, text: str, at: int) -> list[Token]:
        """Return the words of the longest entry that is written here, if there is one."""
        if text[at - 1 : at].isalnum() and text[at].isalnum():
            return []
        for end in range(min(len(text), at + self._reach), at, -1):
            after = text[end : end + 2]
            if after[:1].isalnum() or (after[:1] == "'" and after[1:].isalpha()):
                continue
            if phones := self._sound(text, at, end):
                return _tokens(text[at:end], at, phones)
        return []

    def _sound(self, text: str, at: int, end: int) -> Pronunciation | None:
        written = text[at:end]
        for stem in (written, *_stems(written)):
            phones = self._entries.get(stem)
            if phones and stem.isupper():
                word = re.compile(".+").match(text, at, end)
                phones = None if word and is_shouted(word) else phones
            phones = phones or self._entries.get(stem.lower())
            if stem.isupper() and stem not in self._entries:  # a name in a heading
                phones = phones or self._entries.get(stem.title())
            if phones and stem == written:
                return phones
            if phones and _is_inflected(written.lower(), stem.lower()):
                return add_s(phones)
        return None


def is_other_word(written: str, phones: Pronunciation) -> bool:
    """Say whether capitals tell an entry from an ordinary word, as in "Polish" and "SAT".

    Whole lexicons are written in capitals, so a word in them counts only if it is said as initials.
    """
    word = written.lower()
    usual = look_up(word) if written != word else None
    if usual and written.isupper():
        return _syllables(usual) < len(word) <= _syllables(phones)
    return bool(usual) and (len(word) <= _SHORT_WORD or is_common(word, look_up))


def _syllables(phones: Pronunciation) -> int:
    return sum(phone[-1].isdigit() for phone in phones)


def _stems(written: str) -> Iterator[str]:
    lower = written.lower()
    if lower.endswith("'s"):
        yield written[:-2]
    elif lower.endswith("s") and not lower.endswith("ss") and len(lower) > 2:
        yield written[:-1]
        if re.search("(?:[sxzo]|[cs]h)es$", lower):
            yield written[:-2]
        if lower.endswith("ies"):
            yield written[:-3] + ("y" if written[-1] == "s" else "Y")


def _is_inflected(form: str, stem: str) -> bool:
    """The dictionary shows that "his" is no plural of "hi", nor "Andreas" of "Andrea"."""
    listed, usual = look_up(form), look_up(stem)
    if not listed or form.endswith("'s"):
        return True
    if form in UNACCENTED or not usual:
        return False
    if len(stem) > _SHORT_WORD:  # its vowels may be listed in two ways
        return listed[-1] == add_s(usual)[-1]
    return [phone[:2] for phone in listed] == [phone[:2] for phone in add_s(usual)]


def _tokens(written: str, at: int, phones: Pronunciation) -> list[Token]:
    """Give each of several words its part of the phones, by the way that it usually sounds."""
    words = list(re.finditer(r"\S+", written))
    parts = [phones]
    if len(words) > 1:
        letters = (re.sub(r"[^a-z']", "", word[0].lower())[:45] or "a" for word in words)
        shared = share_out((phones,), [(look_up(x) or guess(x, {}),) for x in letters])
        parts = [sum(part, ()) for part in shared]
    if not all(map(_syllables, parts)):
        words, parts = list(re.finditer(".+", written)), [phones]
    return [
        Token(word[0].lower(), pronunciation=part, offset=at + word.start(), length=len(word[0]))
        for word, part in zip(words, parts, strict=True)
    ]
