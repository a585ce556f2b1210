"""The English front end."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from hmmtts.labels.sentence import Syllable, Word
from hmmtts.text.characters import clean
from hmmtts.text.english import breaks, prosody
from hmmtts.text.english.normalising.abbreviations import ABBREVIATIONS
from hmmtts.text.english.normalising.dates import MONTHS
from hmmtts.text.english.normalising.normalise import add_spoken, normalise
from hmmtts.text.english.phones import ONSETS, PHONES, VOWELS
from hmmtts.text.english.pronunciation.dictionary import look_up
from hmmtts.text.english.pronunciation.homographs import choose_sound
from hmmtts.text.english.pronunciation.unknown_words import guess, spell
from hmmtts.text.english.pronunciation.weak_forms import weak_form
from hmmtts.text.english.units import is_unit, unit_name
from hmmtts.text.english.word_classes import LABEL_CLASS, UNACCENTED
from hmmtts.text.front_end import Language
from hmmtts.text.syllables import syllabify
from hmmtts.text.tokens import Pronunciation, Token


class English(Language):
    name = "english"
    code = "en-US"
    phones = PHONES
    stand_in = "Thing"

    def __init__(self, overrides: Mapping[str, Pronunciation] | None = None) -> None:
        self.overrides = dict(overrides or {})
        self._listed = None
        if overrides:
            from hmmtts.text.english.pronunciation.user_lexicon import UserLexicon

            self._listed = UserLexicon(self.overrides).read

    def tokens(self, text: str, unspoken: list[str]) -> list[Token]:
        return normalise(text, self._listed, unspoken)

    def pronounce(self, tokens: Sequence[Token]) -> list[Word]:
        words: list[Word] = []
        next_phone = ""
        # Backwards, because "the" depends on the sound that follows it.
        for i in reversed(range(len(tokens))):
            token = tokens[i]
            phones, guessed = self._pronunciation(tokens, i, next_phone)
            is_plain = not token.spelled
            word_class = LABEL_CLASS.get(token.text, "content") if is_plain else "content"
            syllables = _syllables(phones, not (is_plain and token.text in UNACCENTED))
            words.append(token.pronounced(syllables, word_class, guessed))
            next_phone = phones[0]
        return words[::-1]

    def _pronunciation(
        self, tokens: Sequence[Token], i: int, next_phone: str
    ) -> tuple[Pronunciation, bool]:
        token = tokens[i]
        if token.pronunciation:
            return token.pronunciation, False
        if token.spelled:
            return spell(token.text), False
        if token.text in self.overrides:
            return self.overrides[token.text], False
        previous = tokens[i - 1].text if i and not tokens[i - 1].punctuation else ""
        following = tokens[i + 1].text if i + 1 < len(tokens) and not token.punctuation else ""
        known = (
            weak_form(token.text, previous, following, next_phone)
            or choose_sound(tokens, i)
            or look_up(token.text)
        )
        return (known, False) if known else (guess(token.text, self.overrides), True)

    def read_phones(self, written: str, word: str = "", alphabet: str = "") -> Pronunciation:
        from hmmtts.text.english.pronunciation.written_phones import read_phones

        return read_phones(written, word, alphabet)

    def read_sound(self, written: str, word: str) -> Pronunciation:
        letters = written.lower().split()
        is_spelt = written.isascii() and word.isalpha() and letters == list(word)  # "S Q L"
        return spell(word) if is_spelt else super().read_sound(written, word)

    def respelt(self, written: str) -> Pronunciation:
        from hmmtts.text.english.pronunciation.written_phones import read_syllables

        read = super().respelt
        parts = [read_syllables(item) or read(item) for item in written.split()]
        return sum(parts, ()) if "-" in written and all(parts) else read(written)

    def say_as(self, text: str, kind: str, form: str, unspoken: list[str]) -> list[Token] | None:
        from hmmtts.text.english.say_as import ORDINARY, read_as

        spoken = read_as(text, kind, form, unspoken)
        if spoken is None:
            return self.tokens(text, unspoken) if kind in ORDINARY else None
        tokens: list[Token] = []
        add_spoken(tokens, spoken)
        return tokens

    def sign_name(self, sign: str, count: int) -> str | None:
        from hmmtts.text.english.sign_names import sign_name

        return sign_name(sign, count)

    def opens_with_tag(self, text: str) -> bool:
        return prosody.opens_with_tag(text)

    def is_unit(self, word: str) -> bool:
        return is_unit(word)

    def with_lexicon(self, path: Path) -> "English":
        from hmmtts.text.english.pronunciation.user_lexicon import is_other_word
        from hmmtts.text.lexicon_files import fold_case, read_lexicon

        entries = read_lexicon(path, self.read_sound)
        return English(self.overrides | fold_case(entries, str.lower, is_other_word))

    def to_data(self) -> dict[str, Any]:
        lexicon = {word: " ".join(phones) for word, phones in sorted(self.overrides.items())}
        return {"name": self.name, "lexicon": lexicon}

    def may_abbreviate(self, word: str) -> bool:
        letters = clean(word).strip().rsplit("-")[-1].lstrip("\"'([0123456789").lower()
        return (
            len(letters) == 1
            or "." in letters
            or letters in ABBREVIATIONS
            or letters in MONTHS
            or letters == "rs"
            or bool(letters and unit_name(letters, True))
        )

    def break_score(self, before: str, after: str) -> float:
        return prosody.break_score(before, after)

    def best_break(self, words: Sequence[Word]) -> int:
        return breaks.best_break(words)

    def accent(self, words: Sequence[Word]) -> tuple[Word, ...]:
        return prosody.place_accents(words)

    def end_tone(self, words: Sequence[Word], end: int) -> str:
        if words[end - 1].punctuation == "?" and prosody.asks_for_information(words[:end]):
            return "L-L%"
        return super().end_tone(words, end)


@lru_cache(maxsize=2048)
def _syllables(pronunciation: Pronunciation, accented: bool) -> tuple[Syllable, ...]:
    syllables = syllabify(pronunciation, PHONES, VOWELS, ONSETS)
    return syllables if accented else tuple(replace(s, accented=False) for s in syllables)
