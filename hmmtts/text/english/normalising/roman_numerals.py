"""Tell Roman numerals from words and initials, and read them as counts or as a ruler's number."""

from hmmtts.text.english import numbers
from hmmtts.text.english.pronunciation.dictionary import look_up
from hmmtts.text.english.rules import (
    Match,
    is_name,
    text_after,
    text_before,
    word_after,
    words_before,
)
from hmmtts.text.english.word_classes import PREPOSITIONS, SPEECH_VERBS, UNACCENTED, word_set

_COUNTED = word_set(
    "act annex appendix article book bowl canto category chapter class division episode figure "
    "grade level mark number page part phase plate psalm round scene section series stage step "
    "table tier title type unit version volume vol. ch. pt. war"
)
_RULERS = word_set(
    "adrian albert alexander alfonso alfred amenhotep anne antiochus baldwin basil benedict "
    "boniface carl carlos casimir catherine charles christian clement cleopatra conrad "
    "constantine cyrus darius david edmund edward elizabeth emmanuel eric felipe ferdinand "
    "francis franz frederick friedrich george gregory gustav haakon harald harold hassan henry "
    "innocent isabella ivan james john joseph juan julius justinian karl leo leopold louis ludwig "
    "manuel margaret margrethe martin mary maximilian mehmed michael murad napoleon "
    "nicholas olaf oscar otto paul pedro peter philip pius ptolemy rainier rameses ramses richard "
    "robert rudolf selim sixtus stephen suleiman thutmose umberto urban victor vladimir wilhelm "
    "william xerxes"
)
_ROYAL_TITLES = word_set("king queen pope emperor empress tsar czar prince pharaoh sultan")
_RECURRING = word_set("century dynasty olympiad congress corps legion winter summer")
_HEADINGS = _COUNTED | word_set(
    "adventure case day dialogue discourse essay fit hymn lecture lesson letter night ode period "
    "poem problem question rule sermon session sketch song sonnet stave story tale"
)
_NO_HEADINGS = UNACCENTED | SPEECH_VERBS | word_set("say think even poor good only plan press")
_NOT_NUMERALS = word_set("MIX DIV CD DC MD CM MM CV MC CC DI MI LI XL XXX")


def read_roman(match: Match) -> str | None:
    """Read the matched word if it is a numeral where it stands."""
    written = match[0].removesuffix("'s")
    if written.strip("IVXLCDM") and written.strip("ivx"):
        return None
    value = numbers.roman_value(written.upper())
    if value is None:
        return None
    before, earlier = words_before(match)
    ending = match[0][len(written) :]
    is_counted = before.lower() in _COUNTED
    is_heading = _is_in_heading(match)
    is_ruler = is_name(before) and (before.lower() in _RULERS or earlier.lower() in _ROYAL_TITLES)
    if is_heading and not is_ruler and (value <= 10 or len(written) > 1):
        return numbers.cardinal(value)
    if written.upper() == "I" and not _is_one(match, is_counted):
        return None
    if len(written) == 1 and value > 10:
        return None  # "Appendix C"
    if is_counted and (written != "X" or before.lower() in ("chapter", "part", "book", "volume")):
        return numbers.cardinal(value) + ending
    is_initial = len(written) == 1 and text_after(match)[:1] == "." and is_name(_beyond_stop(match))
    if is_ruler and written.isupper() and value < 40 and not is_initial:
        return f"the {numbers.ordinal(value)}{ending}"
    if (
        len(written) == 1
        or written in _NOT_NUMERALS
        or (before.lower() in ("an", "the") and value == 4)
    ):
        return None
    if written.islower():
        return numbers.cardinal(value) if written not in ("vi", "xi", "xxx") else None
    if value <= 4 and is_name(before) and earlier.lower() in _RULERS:  # "John Smith III"
        return f"the {numbers.ordinal(value)}{ending}"
    if before.lower() == "the" and word_after(match).lower() in _RECURRING:
        return numbers.ordinal(value)
    if value > 1000 and len(written) > 3:
        return numbers.year(str(value)) + ending
    return numbers.cardinal(value) + ending if value < 40 or len(written) > 3 else None


def _is_in_heading(match: Match) -> bool:
    """Find "ADVENTURE I." and "Stave V: The End", but not "Said I." or "Malcolm X."."""
    before, after = text_before(match).strip(" #*_"), text_after(match).rstrip(" *_")
    kind = before.lower()
    if not (before.isupper() or before.istitle()) or not match[0].isupper():
        return False
    if kind in _HEADINGS:
        is_closed = after[:1] in ".:—" and (match[0] != "X" or kind not in ("type", "class"))
        return is_closed or (before.isupper() and word_after(match) in ("THE", "A"))
    is_noun = kind.isalpha() and look_up(kind + "s") and kind not in _NO_HEADINGS
    return bool(is_noun and after == "." and not match[0].strip("IVX"))


def _beyond_stop(match: Match) -> str:
    return [*text_after(match)[1:].split(), ""][0].rstrip(".,;:!?")


def _is_one(match: Match, is_counted: bool) -> bool:
    """Tell "Part I" and "Charles I" from "the part I like" and "I told Charles I would"."""
    before, earlier = words_before(match)
    after = word_after(match).lower()
    cannot_be_subject = not after or after in ("of", "and", "is", "has", "to", "in")
    if before.isupper() or before.islower():
        return (
            is_counted
            and cannot_be_subject
            and (not earlier or before.islower() or earlier == "WORLD")
        )
    if is_counted:
        return True
    is_subject = not earlier or earlier[-1] in ".!?,;:" or earlier.lower() in PREPOSITIONS - {"to"}
    return cannot_be_subject or is_subject or earlier.lower() in _ROYAL_TITLES
