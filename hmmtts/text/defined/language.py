"""A language that is all data: phones, a lexicon, spelling rules and replacements."""

import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from hmmtts.errors import InputError, InputWarning, warn
from hmmtts.labels.sentence import Syllable, Word
from hmmtts.text.aligned import AlignedText
from hmmtts.text.characters import check_length, clean, clean_aligned, lower_case, without_accents
from hmmtts.text.defined.ipa import split_phones
from hmmtts.text.defined.learning import learn_breaks
from hmmtts.text.defined.segmenting import is_unspaced, segment
from hmmtts.text.defined.spelling_rules import SpellingRules, parse_rule
from hmmtts.text.defined.transcription import read_transcription
from hmmtts.text.front_end import Language
from hmmtts.text.syllables import syllabify, without_accent
from hmmtts.text.tokens import MARKS, Pronunciation, Token, has_phones, is_tone, punctuate

# The syllable that is stressed when a pronunciation marks none.
STRESS_PLACES = {"none": None, "first": 0, "last": -1, "penultimate": -2, "antepenultimate": -3}
PAUSES = {mark: mark for mark in MARKS} | dict.fromkeys("—()[]{}", ",")
_SILENT = "\"'*_¡¿"
_LONGEST_WORD = 60  # letters; a longer run, as in a script with no spaces, is read in pieces
_LONGEST_RUN = 2000
_LONG_RUN = 15  # letters; in any script, one this long may be words with no spaces between them


def language_data(name: str, **parts: Any) -> dict[str, Any]:
    """Return the data of a language that has only these parts."""
    empty: dict[str, Any] = {
        key: {} for key in ("phones", "lexicon", "replacements", "word_classes")
    }
    return {"name": name, **empty, "rules": [], "stress": "none", "onsets": [], **parts}


class DefinedLanguage(Language):
    """`data` is the result of `to_data`; folders and the letters language both come down to it."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.data = dict(data)
        self.name = str(data["name"])
        self.phones = {phone: tuple(classes) for phone, classes in data["phones"].items()}
        self.vowels = {phone for phone, classes in self.phones.items() if "vowel" in classes}
        self.lexicon: dict[str, str] = dict(data["lexicon"])
        self.replacements: dict[str, str] = dict(data["replacements"])
        self.word_classes: dict[str, str] = dict(data["word_classes"])
        self.stress_place = STRESS_PLACES[data["stress"]]
        # Voices from before these keys lack them, and go on reading as they did.
        self.code = str(data.get("code", self.code))
        self.tones = tuple(map(str, data.get("tones", ())))
        self.extra_letters = str(data.get("extra_letters", ""))  # digits and the apostrophe
        self.digits_are_tones = bool(data.get("digits_are_tones"))
        self.dotless_i = bool(data.get("dotless_i"))
        self.segments_runs = bool(data.get("segments_runs"))
        self.breaks = {w: (float(a), float(b)) for w, (a, b) in data.get("breaks", {}).items()}
        rules = [parse_rule(line) for line in data["rules"]]
        self.rules = SpellingRules(rules)
        clusters = {tuple(onset.split()) for onset in data["onsets"]}
        self.onsets = clusters | {(phone,) for phone in self.phones} if clusters else None
        self.longest_entry = max(map(len, [*self.lexicon, *self.replacements]), default=0)
        spellings = [*self.lexicon, *(rule.letters for rule in rules)]
        sayable = (w for w in spellings if w.strip(self.extra_letters) and self._sound(w)[0])
        self.stand_in = next((w for w in sayable if w not in self.replacements), "")

    def tokens(self, text: str, unspoken: list[str]) -> list[Token]:
        tokens: list[Token] = []
        prepared = self._prepare(text)
        for offset, item in self._items(prepared.text):
            parts = [item]
            if item in self.replacements:
                parts = [part for _, part in self._items(self.replacements[item])]
            for part in parts:
                if part in PAUSES:
                    punctuate(tokens, PAUSES[part])
                elif part not in _SILENT:
                    phones, missed = self._sound(part)
                    if missed:
                        unspoken.append(missed if phones else part)
                    if phones:
                        tokens.append(Token(part, pronunciation=phones))
                        tokens[-1].move(*prepared.place(offset, offset + len(item)))
        return tokens

    def _prepare(self, text: str) -> AlignedText:
        for item in text.split():
            check_length(item, counts=self.rules.by_letter.__contains__)
        # İ is the one letter whose lower case is longer.
        cleaned = clean_aligned(AlignedText.at(text)).translate({"İ": self.lower("İ")})
        cleaned = cleaned.sub(r"\s+", " ")  # for entries of several words
        return cleaned._replace(text=self.lower(cleaned.text))

    def lower(self, text: str) -> str:
        return lower_case(text, self.dotless_i)

    def _items(self, text: str) -> Iterator[tuple[int, str]]:
        """Yield the words and signs with their offsets."""
        at = 0
        while at < len(text):
            end = self._end_of_word(text, at, _LONGEST_WORD)
            if self.segments_runs and (words := self._words_of_run(text, at, end)):
                for word in words:
                    yield at, word
                    at += len(word)
                continue
            end = self._end_of_entry(text, at, end)
            joins = text[at - 1 : at].isalnum() and text[end : end + 1].isalnum()
            if not text[at].isspace() and not (text[at:end] == "-" and joins):
                yield at, text[at:end]
            at = end

    def _end_of_word(self, text: str, at: int, most: int) -> int:
        """A digit that is a letter is one only among others, so that a number stays a number."""
        end = at
        while end < min(len(text), at + most) and (
            _is_letter(text[end])
            or text[end] in self.extra_letters
            or (text[end] == "'" and end > at and _is_letter(text[end + 1 : end + 2]))
        ):
            end += 1
        return end if any(map(_is_letter, text[at:end])) else at + 1

    def _words_of_run(self, text: str, at: int, end: int) -> list[str]:
        """Match a run with no spaces against the lexicon; return nothing if it is one word."""
        is_script = is_unspaced(text[at:end])
        if not (is_script or (end - at >= _LONG_RUN and not self.data["rules"])):
            return []
        run = text[at : self._end_of_word(text, at, _LONGEST_RUN)]
        words = segment(run, self.lexicon, self.longest_entry)
        is_matched = is_script or all(word in self.lexicon for word in words)
        return (
            words if is_matched and max(map(len, words)) <= min(len(run) - 1, _LONGEST_WORD) else []
        )

    def _end_of_entry(self, text: str, at: int, end: int) -> int:
        """Reach further if the lexicon or the replacements list more, such as "sr." or "10"."""
        for longer in range(min(len(text), at + self.longest_entry), end, -1):
            is_listed = text[at:longer] in self.lexicon or text[at:longer] in self.replacements
            if is_listed and not (
                text[longer - 1].isalnum() and text[longer : longer + 1].isalnum()
            ):
                return longer
        return end

    def _sound(self, word: str) -> tuple[Pronunciation, str]:
        """Return a word's phones, and those of its letters that have no sound."""
        if word in self.lexicon:
            return tuple(self.lexicon[word].split()), ""
        if "\uac00" <= max(word) <= "\ud7a3":  # Hangul is an alphabet once its blocks are opened
            word = unicodedata.normalize("NFD", word)
        if self.extra_letters and word.isdigit():
            return (), word
        phones, missed = self.rules.read(word)
        if missed:
            known = self.rules.by_letter
            plain = "".join(c if c in known else without_accents(c) for c in word)
            phones, missed = self.rules.read(plain)
        return (phones, missed) if has_phones(phones) or not phones else ((), word)

    def pronounce(self, tokens: Sequence[Token]) -> list[Word]:
        words = []
        for token in tokens:
            phones = self._with_stress(token.pronunciation or self._sound(token.text)[0])
            word = token.pronounced(
                self.syllables(phones), self.word_class(token), self.is_guessed(token)
            )
            words.append(word if word.word_class == "content" else without_accent(word))
        return words

    def syllables(self, phones: Pronunciation) -> tuple[Syllable, ...]:
        return syllabify(phones, self.phones, self.vowels, self.onsets)

    def word_class(self, token: Token) -> str:
        return self.word_classes.get(token.text, "content")

    def is_guessed(self, token: Token) -> bool:
        return self.name != "letters" and bool(self.lexicon) and token.text not in self.lexicon

    def _with_stress(self, phones: Pronunciation) -> Pronunciation:
        vowels = [i for i, phone in enumerate(phones) if phone in self.vowels]
        is_marked = any(phone not in self.phones and not is_tone(phone) for phone in phones)
        if is_marked or not vowels or self.stress_place is None:
            return phones
        at = vowels[max(self.stress_place, -len(vowels))]
        stressed = phones[at] + "1"
        return phones if stressed in self.phones else (*phones[:at], stressed, *phones[at + 1 :])

    def read_phones(self, written: str, word: str = "", alphabet: str = "") -> Pronunciation:
        is_bracketed = written[:1] + written[-1:] in ("//", "[]")
        items = (written[1:-1] if is_bracketed else written).split()
        is_phones = all(item in self.phones or is_tone(item) for item in items)
        if self.name == "letters" and not is_phones:
            respelt, missed = self._sound(self.lower(clean("".join(items))))
            items = items if missed else list(respelt)
        elif len(items) == 1 and items[0].rstrip("0123456789") not in self.phones:
            items = split_phones(items[0])
        phones = read_transcription(
            items, self.phones, self.vowels.__contains__, self.digits_are_tones
        )
        check_phones(phones, self.phones)
        if not has_phones(phones):
            raise InputError(f"{word[:30]!r} has no phones; give at least one")
        return phones

    def with_lexicon(self, path: Path) -> Self:
        from hmmtts.text.lexicon_files import read_lexicon

        entries = self._cased(read_lexicon(path, self.read_sound, self.lower))
        tones = {item for phones in entries.values() for item in phones if is_tone(item)}
        return self.with_data(
            lexicon=self.lexicon | {word: " ".join(phones) for word, phones in entries.items()},
            tones=sorted(tones.union(self.tones)),
        )

    def _cased(self, entries: Mapping[str, Pronunciation]) -> dict[str, Pronunciation]:
        """Text is read in lower case, so of two entries that differ in case the first stands."""
        folded: dict[str, Pronunciation] = {}
        for word, phones in entries.items():
            if folded.setdefault(self.lower(word), phones) != phones:
                warn(f"the lexicon has {word!r} in two cases; the first entry is used")
        return folded

    def with_pauses(self, readings: Iterable[tuple[str, Sequence[bool]]]) -> Self:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # given already
            read = [([word.text for word in self.words(text)], pauses) for text, pauses in readings]
        return self.with_data(breaks=learn_breaks(read))

    def with_data(self, **changes: Any) -> Self:
        return type(self)(self.data | changes)

    def to_data(self) -> dict[str, Any]:
        return self.data

    def may_abbreviate(self, word: str) -> bool:
        listed = self.lower(clean(word)).strip().lstrip("\"'([¡¿") + "."
        return listed in self.replacements or listed in self.lexicon

    def break_score(self, before: str, after: str) -> float:
        """Go by the readers' pauses. Failing those, a function word leans on what follows it."""
        opens = self.breaks.get(after, (2.0 * (after in self.word_classes), 0.0))[0]
        return opens + self.breaks.get(before, (0.0, -3.0 * (before in self.word_classes)))[1]


def check_phones(phones: Sequence[str], known: Mapping[str, Sequence[str]]) -> None:
    for phone in phones:
        has_stress = phone[-1] in "012" and "vowel" in known.get(phone[:-1], ())
        if phone not in known and not has_stress and not is_tone(phone):
            raise InputError(
                f"{phone[:30]!r} is not a phone of the language; use {' '.join(list(known)[:60])}"
            )


def _is_letter(character: str) -> bool:
    """Count combining marks too: they are the vowels of the Indic scripts."""
    return bool(character) and unicodedata.category(character)[0] in "LM"
