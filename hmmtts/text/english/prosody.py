"""Pitch accents, phrase breaks and the tune of a question."""

import re
from collections.abc import Sequence

from hmmtts.labels.sentence import Word
from hmmtts.text.english.word_classes import (
    DETERMINERS,
    FORMS_OF_BE,
    FORMS_OF_HAVE,
    MODALS,
    OBJECTS,
    PREPOSITIONS,
    QUESTION_WORDS,
    SPEECH_VERBS,
    SUBJECTS,
    SUBORDINATORS,
    UNACCENTED,
    word_set,
)
from hmmtts.text.syllables import with_accent
from hmmtts.text.tokens import SENTENCE_ENDS

_AUXILIARIES = MODALS | FORMS_OF_BE | FORMS_OF_HAVE
_CONJUNCTIONS = word_set("and but or nor so yet")
_LEANS_FORWARD = (
    DETERMINERS
    | PREPOSITIONS
    | SUBORDINATORS
    | _AUXILIARIES
    | _CONJUNCTIONS
    | word_set("i he she we they as than that very not mister missus doctor saint point")
)
_TAG = r"(?P<subject>(?:[A-Z][\w'’-]*\.?\s+){1,3})(?P<verb>[a-z]+)\s*(?P<following>\w*)"
_AFTER_TAG = word_set("with as in to at from again and when while after back out him her me them")
_NUMBER_SCALES = word_set("hundred thousand million billion")


def place_accents(words: Sequence[Word]) -> tuple[Word, ...]:
    """Add to the content words' accents those that depend on the place in the phrase."""
    placed = list(words)
    if words[0].text in QUESTION_WORDS and words[-1].punctuation == "?":
        placed[0] = with_accent(words[0])
    # "Yes, I can", "come in": the last word takes the accent if it is stranded or none has one.
    last = words[-1]
    stranded = bool(last.punctuation) and last.text in _AUXILIARIES
    if stranded or not any(syllable.accented for word in placed for syllable in word.syllables):
        at = -2 if len(words) > 1 and last.text in OBJECTS else -1
        if any(syllable.stressed for syllable in placed[at].syllables):
            placed[at] = with_accent(placed[at])
    return tuple(placed)


def asks_for_information(words: Sequence[Word]) -> bool:
    """Say whether the question that ends these words falls: "Why?" does, "Really?" rises."""
    start = len(words) - 1
    while start and words[start - 1].punctuation not in SENTENCE_ENDS:
        start -= 1
    clause_starts = [start] + [i + 1 for i in range(start, len(words) - 1) if words[i].punctuation]
    falls = False
    for i in clause_starts:
        opening = [word.text for word in words[i : i + 4]]
        if opening[0] == "or" and start < i == clause_starts[-1]:
            return True  # the last of several choices
        while len(opening) > 1 and opening[0] in _CONJUNCTIONS | PREPOSITIONS | {"then", "well"}:
            del opening[0]
        if opening[0].partition("'")[0] in QUESTION_WORDS:
            # After "Did you see Ann," a "who" opens a relative clause.
            falls = falls or i == start or words[start].text not in _AUXILIARIES
        elif opening[0] in _AUXILIARIES and opening[1:2] and opening[1] in SUBJECTS | DETERMINERS:
            falls = False  # "When it rains, do you stay in?"
    return falls


def opens_with_tag(text: str) -> bool:
    """Find the "I asked" or "Mr. Holmes cried softly" that follows a quotation."""
    found = re.match(_TAG, text)
    if not found or found["verb"] not in SPEECH_VERBS:
        return False
    # "Holmes said nothing" and "He asked for tea" are sentences of their own.
    is_name = found["subject"].split()[0].lower() not in UNACCENTED - {"i"}
    following = found["following"]
    return is_name and (not following or following.endswith("ly") or following in _AFTER_TAG)


def break_score(before: str, after: str) -> float:
    """Rate a pause between two words: best before a clause, worst after a word like "the"."""
    if before in _LEANS_FORWARD or before in _NUMBER_SCALES or after in _NUMBER_SCALES:
        return -3.0
    if after == "but" or after in SUBORDINATORS:
        return 3.0
    if after in _CONJUNCTIONS or after in ("that", "as", "before", "after"):
        return 2.2
    if after in SUBJECTS - OBJECTS:
        return 2.0
    if after == "of" or after in OBJECTS:
        return -1.0
    if after in PREPOSITIONS or after in _AUXILIARIES:
        return 1.3
    return 0.5 if after in UNACCENTED else -0.5
