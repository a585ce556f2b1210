"""A sentence as the front end hands it over: phrases, words, syllables and phones."""

from dataclasses import dataclass
from enum import IntEnum

PAUSE = "pau"


class Division(IntEnum):
    """The parts of a text, from small to large."""

    SENTENCE = 0
    PARAGRAPH = 1
    SCENE = 2
    CHAPTER = 3


@dataclass(frozen=True)
class Syllable:
    phones: tuple[str, ...]
    vowel: str | None
    stressed: bool = False
    accented: bool = False
    stress: str = ""  # as the lexicon has it: 1 (primary), 2 or 0, or empty if it marks none
    tone: str = ""  # in raised figures


@dataclass(frozen=True)
class Word:
    text: str  # as spoken, in lower case
    syllables: tuple[Syllable, ...]
    word_class: str = "content"  # or aux, cc, det, in, md, pps, to, wp
    punctuation: str = ""  # the mark that follows it, if that ends a phrase
    guessed: bool = False  # the pronunciation is not from a lexicon
    # Its written word, in code points of the input. "$3.50" gives five words with one place.
    offset: int = 0
    length: int = 0
    written: str = ""  # the same without markup, so with entities decoded
    marks: tuple[str, ...] = ()  # the names of the SSML marks that fall at its start

    @property
    def phones(self) -> tuple[str, ...]:
        return tuple(phone for syllable in self.syllables for phone in syllable.phones)

    @property
    def stressed_phones(self) -> tuple[str, ...]:
        """The phones as a lexicon writes them, with its stress and its tone after each vowel."""
        items = []
        for s in self.syllables:
            for phone in s.phones:
                items.append(phone + s.stress * (phone == s.vowel))
                items += [s.tone] if s.tone and phone == (s.vowel or s.phones[-1]) else []
        return tuple(items)


@dataclass(frozen=True)
class Mark:
    """An SSML mark that no word directly follows, such as one before a break or at the end."""

    name: str
    seconds: float = 0.0  # after the end of the last word, or else after the start of the speech


@dataclass(frozen=True)
class Phrase:
    words: tuple[Word, ...]
    end_tone: str = "L-L%"  # or L-H%, H-H%, NONE


@dataclass(frozen=True)
class Sentence:
    """Phrases of words. One pause stands before the first phrase, and one after every phrase."""

    phrases: tuple[Phrase, ...]
    opens: Division = Division.SENTENCE  # the largest part of the text that starts with it

    @property
    def words(self) -> tuple[Word, ...]:
        return tuple(word for phrase in self.phrases for word in phrase.words)
