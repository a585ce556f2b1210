"""What lies between written text and pronounced words."""

from dataclasses import dataclass

from hmmtts.labels.sentence import Division, Syllable, Word

# Phones as a lexicon lists them: a vowel may end in a stress digit, 0, 1 (primary) or 2.
# A tone is an item of its own, in raised figures, after its syllable's vowel.
Pronunciation = tuple[str, ...]
RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"

SENTENCE_ENDS = frozenset(".?!")
# When marks meet, as in `?",`, the later one of these stands.
MARKS = tuple("-,:;.!?")
# Unicode's separators of lines and paragraphs. Markup puts them where no reading may reach across.
PHRASE_BREAK, SENTENCE_BREAK = "\u2028", "\u2029"


@dataclass(slots=True)
class Token:
    """One word to be spoken."""

    text: str  # in lower case
    punctuation: str = ""  # one of - , : ; . ! ? if a phrase ends here
    spelled: bool = False  # the name of a letter: "a" as in "a b c"
    capitalised: bool = False
    sign: str = ""  # the sign that this word only names, as "slash" does
    pronunciation: Pronunciation | None = None  # given, so not looked up
    opens: Division = Division.SENTENCE
    runs_on: bool = False  # its mark ends a quotation, and not the sentence
    # As in `Word`, but within the text that was read, until `move` gives the place in the input.
    offset: int = 0
    length: int = 0
    written: str = ""
    marks: tuple[str, ...] = ()

    def move(self, start: int, end: int) -> None:
        self.offset, self.length = start, end - start

    def pronounced(self, syllables: tuple[Syllable, ...], word_class: str, guessed: bool) -> Word:
        place = self.offset, self.length, self.written, self.marks
        return Word(self.text, syllables, word_class, self.punctuation, guessed, *place)


def is_tone(item: str) -> bool:
    return not item.strip(RAISED)


def has_phones(pronunciation: Pronunciation) -> bool:
    return not all(map(is_tone, pronunciation))


def punctuate(tokens: list[Token], mark: str) -> None:
    """End a phrase at the last token, unless a stronger mark already does."""
    if tokens and mark:
        tokens[-1].punctuation = max(tokens[-1].punctuation or mark, mark, key=MARKS.index)
