"""A language whose words, numbers and phones come from eSpeak NG.

eSpeak NG reads a phrase at a time, which gives liaison and weak forms, but does not say which
written word a phone is from. So each word is also read alone, and the two readings are aligned.
"""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from hmmtts.errors import warn
from hmmtts.text.aligned import AlignedText
from hmmtts.text.characters import check_length, clean, clean_aligned, without_accents
from hmmtts.text.defined.language import PAUSES, language_data
from hmmtts.text.defined.phonemic import PhonemicLanguage
from hmmtts.text.defined.segmenting import is_unspaced
from hmmtts.text.espeak import library
from hmmtts.text.espeak.figures import has_ordinal_stop, ordinal, rewrite_figures
from hmmtts.text.espeak.library import Words, phonemise
from hmmtts.text.espeak.stress import STRESS_MARK, with_marked_stress
from hmmtts.text.tokens import Pronunciation, Token, punctuate
from hmmtts.text.written_words import share_out

PREFIX = "espeak:"
_NAME_OF = "\ue000"  # before a sign, asks for its name
_HAN = "\u3400-\u9fff\uf900-\ufaff\U00020000-\U000323af"
_SILENT = "\"'*_~^|/\\<>¡¿"
_PHRASE_PHONES = 200  # read together; the library's buffers for a clause are fixed
_LONGEST_WORD = 40  # characters
_SCRIPT_NAME_PHONES = 5
# Where eSpeak NG's code is not the tag that screen readers and SSML use.
_TAGS = {"cmn": "zh", "cmn-latn-pinyin": "zh-Latn", "en": "en-GB"}


@dataclass
class _Item:
    """A written word, number or sign."""

    text: str
    start: int
    end: int
    words: Words | None = None  # if they are not for the phrase to decide
    punctuation: str = ""


class EspeakLanguage(PhonemicLanguage):
    def __init__(self, data: Mapping[str, Any]) -> None:
        super().__init__(data)
        self.voice, self.version = str(data["espeak"]["code"]), str(data["espeak"]["version"])
        self.stand_in = "100"

    def tokens(self, text: str, unspoken: list[str]) -> list[Token]:
        _check_version(self.version)
        for run in text.split():
            check_length(run, counts=str.isascii)
        prepared = rewrite_figures(clean_aligned(AlignedText.at(text)).sub(r"\s+", " "), self.voice)
        tokens: list[Token] = []
        for phrase in self._phrases(prepared.text, unspoken):
            for item, words in zip(phrase, self._read(phrase, prepared.text), strict=True):
                written = self.lower(item.text.lstrip(_NAME_OF))
                is_word = len(words) == 1 and not re.search(r"\d", written)
                is_picture = unicodedata.category(written[0]) == "So" and written not in "°©®№"
                for phones in words:
                    # eSpeak NG gives no spelling for the words of a number, so their IPA stands in.
                    name = written if is_word else "".join(p.rstrip("012") for p in phones)
                    tokens.append(Token(name, pronunciation=phones, sign=written * is_picture))
                    tokens[-1].move(*prepared.place(item.start, item.end))
                punctuate(tokens, item.punctuation)
        return tokens

    def _phrases(self, text: str, unspoken: list[str]) -> Iterator[list[_Item]]:
        phrase: list[_Item] = []
        for start, end in self._spans(text):
            written, last = text[start:end], phrase[-1] if phrase else None
            listed = self._listed(written)
            if written in PAUSES and not listed:
                if last and not (written == "." and self._takes_stop(phrase, text, start)):
                    marked = [Token("", last.punctuation)]
                    punctuate(marked, PAUSES[written])
                    last.punctuation = marked[0].punctuation
                continue
            item = _Item(written, start, end, (tuple(listed.split()),) if listed else None)
            if written[0] == _NAME_OF and written[1:]:
                item.words = library.name_sign(self.voice, written[1])
            if item.words is None and written in _SILENT:
                continue
            if not (self._can_say(written) if item.words is None else item.words):
                unspoken.append(written.lstrip(_NAME_OF))
                continue
            if last and last.punctuation:
                yield phrase
                phrase = []
            phrase.append(item)
        if phrase:
            yield phrase

    def read_sound(self, written: str, word: str) -> Pronunciation:
        """Nearly any letter is IPA too, so a word with none of IPA's own signs is a respelling."""
        is_plain = re.search(r"\S{3}", written) and not re.search(
            r"[\u0250-\u02ff\d/\[:']", written
        )
        return (self.respelt(written) if is_plain else ()) or super().read_sound(written, word)

    def _listed(self, word: str) -> str | None:
        return self.lexicon.get(word) or self.lexicon.get(self.lower(word))

    def _cased(self, entries: Mapping[str, Pronunciation]) -> dict[str, Pronunciation]:
        from hmmtts.text.lexicon_files import fold_case

        return fold_case(entries, self.lower)

    def _spans(self, text: str) -> Iterator[tuple[int, int]]:
        marks = "".join(sorted(c for c in set(text) if unicodedata.category(c)[0] == "M"))
        letter = rf"(?:[^\W_{_HAN}]|[{marks}\u0300])"
        inner = rf"(?:(?:['.-]|(?<=\d)[,:/](?=\d))?{letter})"
        word = rf"(?:(?<!\S)-(?=\d))?{letter}{inner}{{0,{_LONGEST_WORD}}}"
        pattern = re.compile(rf"{_NAME_OF}\S|{word}|([^\w\s])\1*|\S")
        at = 0
        while found := pattern.search(text, at):
            start, at = found.span()
            end = start + 1 if found[1] else at  # a run of one sign is read as one
            for longer in range(min(len(text), start + self.longest_entry), end, -1):
                splits_word = text[longer - 1].isalnum() and text[longer : longer + 1].isalnum()
                if self._listed(text[start:longer]) and (
                    not splits_word or is_unspaced(text[longer - 1])
                ):
                    end = at = longer
                    break
            yield start, end

    def _takes_stop(self, phrase: Sequence[_Item], text: str, at: int) -> bool:
        """Say whether a full stop belongs to the last item, an ordinal or an abbreviation."""
        last = phrase[-1]
        following = re.match(r" *([\w']*)", text[at + 1 : at + _LONGEST_WORD])
        after = following[1] if following else ""
        if last.end != at:
            return False
        opens_sentence = not after or (after[0].isupper() and self._is_function_word(after))
        if re.fullmatch(r"[0-9]{1,2}", last.text) and has_ordinal_stop(self.voice):
            run = [item.text for item in phrase[-3:-1] if not item.text.isdigit()]
            is_month = any(item.words and item.text.isdigit() for item in phrase[-2:-1])
            if is_month or not opens_sentence:
                last.words = ordinal(self.voice, last.text, self.lower("".join(run[-1:]))) or None
            return not opens_sentence
        goes_on = after[:1].islower() or (after[:1].isdigit() and len(last.text) < 4)
        if goes_on or (self._is_abbreviation(last.text) and not opens_sentence):
            last.end += len(library.clauses(self.voice, f"{last.text}. A")) == 1
            return True
        return False

    def _is_function_word(self, word: str) -> bool:
        said = phonemise(self.voice, f"{word} 100")[:1]
        return self.lower(word) in self.word_classes or any(map(_is_unstressed, said))

    def _is_abbreviation(self, word: str) -> bool:
        """An initial, a word with a stop in it or with no vowel, or one that eSpeak NG knows."""
        plain = without_accents(word.lower())
        if not word[-1:].isalpha() or word.lower() == word.upper():
            return False
        is_bare = re.fullmatch("[b-df-hj-np-tv-xzбвгджзклмнпрстфхцчшщ]{2,4}", plain) is not None
        if (len(word) == 1 and word.isupper()) or "." in word or (is_bare and not word.isupper()):
            return True
        return len(word) < 7 and len(library.clauses(self.voice, f"{word}. A")) == 1

    def _can_say(self, word: str) -> bool:
        """For a script that the language lacks, eSpeak NG would say "Chinese letter" for each."""
        if without_accents(word.lower()).isascii() or not word.isalpha():
            is_named = word.isascii() or unicodedata.category(word[0])[0] in "LNS" or word in "§‰"
            return is_named and bool(phonemise(self.voice, word))
        probe = word * 2 if len(word) == 1 and is_unspaced(word) else word
        phones = [phone for said in phonemise(self.voice, probe) for phone in said]
        opening = " ".join(phones[:_SCRIPT_NAME_PHONES])
        is_spelt = len(phones) >= _SCRIPT_NAME_PHONES * len(probe) and len(probe) > 1
        return bool(phones) and not (is_spelt and " ".join(phones).count(opening) >= len(probe))

    def _read(self, phrase: Sequence[_Item], text: str) -> list[Words]:
        """Return each item's words as they sound in the phrase."""
        marked = [text[item.start : item.end].lstrip(_NAME_OF) for item in phrase]
        written = [re.sub(STRESS_MARK, "", word) for word in marked]
        alone = [phonemise(self.voice, word) for word in written]
        shared: list[Words] = []
        for start, end in _stretches(alone):
            joined = "".join(
                word
                if is_unspaced(word[-1]) and text[item.end : item.end + 1] != " "
                else word + " "
                for word, item in zip(written[start:end], phrase[start:end], strict=True)
            )
            shared += share_out(phonemise(self.voice, joined.strip()), alone[start:end])
        return [
            item.words or with_marked_stress(self.voice, word, a or b)
            for item, word, a, b in zip(phrase, marked, shared, alone, strict=True)
        ]

    def word_class(self, token: Token) -> str:
        """A word that eSpeak NG leaves unstressed is a function word too."""
        is_weak = token.pronunciation and _is_unstressed(token.pronunciation)
        is_given = token.text in self.lexicon
        return "det" if is_weak and not is_given else super().word_class(token)

    def is_guessed(self, token: Token) -> bool:
        return False

    def may_abbreviate(self, word: str) -> bool:
        plain = clean(word).strip().lstrip("\"'([¡¿")
        if plain.replace(".", "").isdigit():
            return has_ordinal_stop(self.voice) and len(plain.rpartition(".")[2]) < 3
        is_short = 0 < len(plain) < 4 and plain.lower() != plain.upper()
        return is_short or super().may_abbreviate(word) or self._is_abbreviation(plain[:20])

    def sign_name(self, sign: str, count: int) -> str | None:
        if sign.isalnum():
            return None
        name = sign if unicodedata.category(sign[0]) == "So" else _NAME_OF + sign
        return f"{name} {count}" if count > 1 else name


def espeak_language(code: str) -> EspeakLanguage:
    found = library.find_language(code)
    first, _, rest = found.partition("-")
    tag = _TAGS.get(found) or (f"{first}-{rest.upper()}" if len(rest) == 2 else found)
    espeak = {"code": found, "version": library.version()}
    data = language_data(PREFIX + found, code=tag, espeak=espeak, dotless_i=first in ("tr", "az"))
    return EspeakLanguage(data)


@cache
def _check_version(trained: str) -> None:
    if (installed := library.version()) != trained:
        warn(
            f"the voice was trained with eSpeak NG {trained[:20]}, and this is {installed}; "
            "if words sound wrong, install that version or train again"
        )


def _stretches(alone: Sequence[Words]) -> Iterator[tuple[int, int]]:
    """Cut a phrase where it would be too long for eSpeak NG, which then drops words."""
    start = count = 0
    for i, words in enumerate(alone):
        size = sum(len(word) + 1 for word in words)
        if count and count + size > _PHRASE_PHONES:
            yield start, i
            start, count = i, 0
        count += size
    yield start, len(alone)


def _is_unstressed(phones: Pronunciation) -> bool:
    return not any(phone[-1] == "1" for phone in phones)
