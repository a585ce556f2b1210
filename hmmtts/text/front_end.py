"""What every language does: text to tokens, tokens to words, words to a sentence."""

import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from hmmtts.errors import InputError, warn
from hmmtts.labels.sentence import Phrase, Sentence, Word
from hmmtts.text.aligned import AlignedText
from hmmtts.text.characters import MAX_TOKEN_LENGTH
from hmmtts.text.options import DEFAULT_OPTIONS, TextOptions
from hmmtts.text.passages import QUOTED_END, Layout, passages
from hmmtts.text.phrasing import group_sentences, predict_pauses, scored_break
from hmmtts.text.tokens import (
    PHRASE_BREAK,
    SENTENCE_BREAK,
    SENTENCE_ENDS,
    Pronunciation,
    Token,
    punctuate,
)

# The kinds of SSML's `say-as` that ask for each character's name.
SPELLED_KINDS = (
    "characters",
    "character",
    "spell-out",
    "letters",
    "verbatim",
    "digits",
    "tts:char",
)

_PROSE = frozenset("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ .,?!'\"-")
_CONTEXT = 400  # characters before a passage that show how its lines are laid out


class Language(ABC):
    """A front end. Instances are immutable and picklable."""

    name: str
    code = "und"  # its BCP 47 tag; this one means "undetermined"
    phones: dict[str, tuple[str, ...]]  # phone -> the names of its classes; no pause
    tones: tuple[str, ...] = ()  # those that its syllables may have
    stand_in: str  # any word that it can say, to hold the place of one that markup dictates

    def words(self, text: str) -> list[Word]:
        """Pronounce a whole transcript. A word that cannot be said is an error here, since a
        recording would hold sound that its labels lack."""
        unspoken: list[str] = []
        tokens = self.tokens(text, unspoken)
        # A reader says "slash" for "/", but nothing for a picture.
        if pictures := [token.sign for token in tokens if not token.sign.isascii()]:
            from hmmtts.text.signs import without_sign_names

            unspoken += pictures
            tokens = without_sign_names(tokens, pictures)
        if lost := [part for part in unspoken if any(map(str.isalnum, part))]:
            raise InputError(
                f"{_quoted(lost)} cannot be said in {self.name}; "
                "write it out in words, or add it to a lexicon"
            )
        if not tokens:
            raise InputError("the text has no words to say; write what is spoken")
        self.warn_unspoken(unspoken)
        return self.pronounce(tokens)

    def sentence(self, words: Sequence[Word], pauses: Sequence[bool] | None = None) -> Sentence:
        """Group words into phrases. `pauses[i]` puts a pause after word i; None predicts them."""
        if not words:
            raise InputError("the text has no words to say; write what is spoken")
        if pauses is None:
            pauses = predict_pauses(words, self.best_break)
        ends = [i + 1 for i in range(len(words) - 1) if pauses[i]] + [len(words)]
        return Sentence(
            tuple(
                Phrase(self.accent(words[start:end]), self.end_tone(words, end))
                for start, end in zip([0, *ends], ends, strict=False)
            )
        )

    def sentences(
        self, text: str | Iterable[str], options: TextOptions = DEFAULT_OPTIONS
    ) -> Iterator[Sentence]:
        """Read text lazily, in sentences of bounded length. What cannot be said is warned of."""
        for tokens in group_sentences(self.token_stream(text, options), self.break_score):
            yield replace(self.sentence(self.pronounce(tokens)), opens=tokens[0].opens)

    def token_stream(
        self, text: str | Iterable[str], options: TextOptions, closing_mark: str = "."
    ) -> Iterator[Token]:
        """Read text a passage at a time. Each token has its place in the whole."""
        offset, before, layout = 0, "", Layout()
        for passage, is_complete in passages(text, self.may_abbreviate):
            unspoken: list[str] = []
            may_be_lone = options.names_lone_sign and not before.strip()
            tokens = self._lone_sign(passage) if may_be_lone and is_complete is not False else []
            tokens = tokens or self._passage_tokens(passage, before, options, unspoken)
            self.warn_unspoken(unspoken)
            punctuate(tokens, closing_mark if is_complete is None else "." * is_complete)
            layout.mark(passage, before, tokens)
            for token, following in pairwise(tokens):
                token.runs_on = self._is_tagged(passage, token, following)
            for token in tokens:
                token.written = passage[token.offset : token.offset + token.length]
                token.offset += offset
            yield from tokens
            offset, before = offset + len(passage), (before + passage)[-_CONTEXT:]

    def _is_tagged(self, passage: str, last: Token, following: Token) -> bool:
        """Say whether a sentence goes on after a quotation, as in '"Come in!" said Holmes'."""
        if last.punctuation not in SENTENCE_ENDS or following.opens:
            return False
        gap = passage[last.offset + last.length : following.offset]
        after = passage[following.offset : following.offset + _CONTEXT]
        is_quoted = re.fullmatch(rf"[^\w\n]*{QUOTED_END}\s*(?:[-–—]\s+)?[*_]*", gap) is not None
        return is_quoted and (after[:1].islower() or self.opens_with_tag(after))

    def check_length(self, text: AlignedText, source: str, name: str, markup: str) -> None:
        """Refuse now, by its line in `source`, a word that would be too long when it is read."""
        for run in re.finditer(rf"(?<!\S)\S{{{MAX_TOKEN_LENGTH + 1},}}", text.text):
            try:
                with warnings.catch_warnings(action="ignore"):
                    for _ in self.token_stream(run[0], TextOptions(markup)):
                        pass
            except InputError as error:
                line = source.count("\n", 0, text.starts[run.start()]) + 1
                raise InputError(f"{name}, line {line}: {error}") from None

    def _passage_tokens(
        self, passage: str, before: str, options: TextOptions, unspoken: list[str]
    ) -> list[Token]:
        """Lines and lists -> stray markup -> footnote marks -> emoji -> words -> named signs."""
        if not passage.strip():
            return []
        level = options.punctuation
        if level == "some" and "\n" not in before and _PROSE.issuperset(passage.strip()):
            return self.tokens(passage, unspoken)  # with nothing more to import or compile
        from hmmtts.text import footnotes, scripts, signs
        from hmmtts.text.markup import plain

        text, is_plain = AlignedText.at(passage), options.markup == "text"
        if is_plain:
            text = plain.mark_lines(passage, before, self.leans_forward, self.is_unit)
        if level in ("none", "some"):  # else the listener wants to hear what is written
            text = footnotes.without_footnote_marks(plain.shed_markdown(text) if is_plain else text)
        text = scripts.plain_letters(text)
        text = signs.name_emoji(text, (lambda *_: "") if level == "none" else self.sign_name)
        missed: list[str] = []
        tokens = self._phrase_tokens(text, missed)
        if not "".join(missed).isascii():
            text, missed = scripts.transliterated(text, lambda x: bool(self.tokens(x, []))), []
            tokens = self._phrase_tokens(text, missed)
        unspoken += missed
        if level in ("most", "all"):
            read = partial(self._sign_tokens, unspoken=unspoken)
            return signs.name_punctuation(passage, tokens, level, read)
        return signs.without_sign_names(tokens) if level == "none" else tokens

    def _phrase_tokens(self, text: AlignedText, unspoken: list[str]) -> list[Token]:
        tokens: list[Token] = []
        breaks = PHRASE_BREAK + SENTENCE_BREAK
        for part in re.finditer(f"([^{breaks}]*)([{breaks}]?)", text.text):
            for token in self.tokens(part[1], unspoken):
                start = part.start() + token.offset
                token.move(*text.place(start, start + token.length))
                tokens.append(token)
            if part[2] and tokens and not tokens[-1].punctuation:
                punctuate(tokens, "," if part[2] == PHRASE_BREAK else ".")
        return tokens

    def _lone_sign(self, passage: str) -> list[Token]:
        if len(passage.strip()) > 3 or any(map(str.isalnum, passage)):
            return []
        from hmmtts.text.signs import lone_sign

        sign = lone_sign(passage)
        tokens = self._sign_tokens(sign, 1, []) if sign else []
        for token in tokens:
            token.offset, token.length = passage.index(sign or ""), 1
        return tokens

    def _sign_tokens(self, sign: str, count: int, unspoken: list[str]) -> list[Token]:
        name = self.sign_name(sign, count)
        if name is None:
            unspoken.append(sign)
        return self.tokens(name, unspoken) if name else []

    def read_sound(self, written: str, word: str) -> Pronunciation:
        """Read what a lexicon gives for a word: its phones, or else a respelling."""
        try:
            return self.read_phones(written, word)
        except InputError as error:
            items = written.split()
            phones = [x for x in items if x in self.phones or x.lower() in self.phones]
            has_slip = 2 * len(phones) > len(items) and not re.search(r"[a-z]{4}", written)
            is_letters = re.fullmatch(r"[^\W\d_]+(?:[-'’ .]+[^\W\d_]+)*\.?", written)
            if has_slip or not is_letters or not (respelt := self.respelt(written)):
                raise InputError(f"{error}, or respell it in letters") from None
            return respelt

    def respelt(self, written: str) -> Pronunciation:
        """Return the sound of ordinary writing, or nothing if a part of it cannot be said."""
        unspoken: list[str] = []
        words = self.pronounce(self.tokens(written, unspoken))
        return () if unspoken else tuple(phone for w in words for phone in w.stressed_phones)

    def warn_unspoken(self, unspoken: Sequence[str]) -> None:
        if unspoken:
            warn(f"{_quoted(unspoken)} cannot be said in {self.name} and is left out")

    @abstractmethod
    def tokens(self, text: str, unspoken: list[str]) -> list[Token]:
        """Turn text into the words to say, and add what has no reading to `unspoken`.

        Each token's `offset` and `length` give its written word in `text`.
        """

    @abstractmethod
    def pronounce(self, tokens: Sequence[Token]) -> list[Word]:
        """Return one word for each token."""

    @abstractmethod
    def read_phones(self, written: str, word: str = "", alphabet: str = "") -> Pronunciation:
        """Read a pronunciation that a user wrote for a word, or raise InputError."""

    @abstractmethod
    def with_lexicon(self, path: Path) -> "Language":
        """Return this language with the file's pronunciations ahead of its own."""

    @abstractmethod
    def to_data(self) -> dict[str, Any]:
        """Return plain JSON data from which `language_from_data` rebuilds this language."""

    @abstractmethod
    def may_abbreviate(self, word: str) -> bool:
        """Say whether a full stop after this written word might not end the sentence."""

    @abstractmethod
    def break_score(self, before: str, after: str) -> float:
        """Rate a pause between two words, as `phrasing.BreakScore` describes."""

    def say_as(self, text: str, kind: str, form: str, unspoken: list[str]) -> list[Token] | None:
        """Read text as SSML's `say-as` asks, or return None if this language cannot."""
        if kind not in SPELLED_KINDS:
            return None
        return self.tokens(
            " ".join(self.sign_name(c, 1) or c for c in text.strip() or text), unspoken
        )

    def best_break(self, words: Sequence[Word]) -> int:
        """Return the number of words before a pause in a stretch with no marks, or 0 for none."""
        return scored_break(words, self.break_score)

    def with_pauses(self, readings: Iterable[tuple[str, Sequence[bool]]]) -> "Language":
        """Learn where to break phrases, from transcripts and whether a pause follows each word."""
        return self

    def sign_name(self, sign: str, count: int) -> str | None:
        """Return text that names a sign or an emoji, written `count` times in a row, if it can."""
        return None

    def opens_with_tag(self, text: str) -> bool:
        """Say whether a text that opens with a capital names who spoke: "Holmes said"."""
        return False

    def is_unit(self, word: str) -> bool:
        """Say whether a word is a unit of measure, so that "-2" before it is negative."""
        return False

    def leans_forward(self, word: str) -> bool:
        """Say whether a word, such as an article, can hardly end a phrase."""
        return self.break_score(word, "") < -2

    def accent(self, words: Sequence[Word]) -> tuple[Word, ...]:
        """Place the pitch accents of one phrase."""
        return tuple(words)

    def end_tone(self, words: Sequence[Word], end: int) -> str:
        """Return the boundary tone of the phrase that stops before `words[end]`."""
        mark = words[end - 1].punctuation
        if mark == "?":
            return "H-H%"
        if mark in (".", "!", ";", ":") or (end == len(words) and mark != ","):
            return "L-L%"
        return "L-H%"


def _quoted(parts: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(parts))
    shown = ", ".join(repr(part[:30]) for part in distinct[:5])
    return shown + (f" (and {len(distinct) - 5} more)" if len(distinct) > 5 else "")
