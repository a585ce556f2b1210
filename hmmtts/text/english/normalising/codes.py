"""Read figures that name and do not count: telephones, versions, models, scores and the like."""

import re

from hmmtts.text.english import numbers
from hmmtts.text.english.normalising.integers import is_code
from hmmtts.text.english.rules import (
    DIGIT,
    END,
    JOINED,
    Match,
    Rules,
    is_name,
    is_plural,
    text_after,
    text_before,
    word_after,
    word_before,
    words_before,
)
from hmmtts.text.english.units import CURRENCIES, is_unit
from hmmtts.text.english.word_classes import word_set

rules = Rules()

_BEFORE_RANGE = word_set("pages pp lines years between")
_BEFORE_TELEPHONE = word_set("call dial phone ring tel telephone fax number text")
_BEFORE_VERSION = word_set(
    "version versions ver v release update upgrade patch build firmware kernel section figure fig "
    "table chapter exercise equation theorem clause rule python ruby perl php java node go rust "
    "lua linux ubuntu debian ios ipados macos os android windows django gcc qt minecraft"
)
# The number after one of these is a name. So is one after a capital within a sentence.
_BEFORE_NAME = word_set(
    "room suite flight route highway hwy interstate bus train gate apartment apt unit error status "
    "http form model boeing airbus cessna porsche peugeot fiat ferrari nokia xbox intel levi's"
)
_BEFORE_AMOUNT = word_set(
    "page chapter psalm sonnet article section episode number volume line verse act fortune total "
    "nasdaq dow ftse nikkei january february march april may june july august september october "
    "november december monday tuesday wednesday thursday friday saturday sunday"
)
_RATING = r"(?i)\b(?:rat(?:e[ds]?|ing)|scor|g[ai]ve|got|review|stars?\b|solid|grade|marks?\b)"
_PLACE = word_set("page step slide question part round episode day attempt item level chapter")


@rules.add(
    r"\+\d{1,3}(?:[ .-]?\(\d{1,4}\))?(?:[ .-]?\d){7,12}(?!\d)"
    r"|(?:1[ .-])?(?:\(\d{3}\) ?|\d{3}[ .-])\d{3}[ .-]\d{4}(?!\d)"
    r"|0\d{2,4}(?: \d{3,6}){1,2}(?!\d)|\d{4}(?: \d{4}){3}(?!\d)"
    r"|(?=[\d-]*\d{3})(?=[\d-]{8})\d+(?:-\d+){2,}",
    {"(212) 555-0187": "two one two five five five zero one eight seven"},
    starts=(DIGIT, "+", "("),
)
def _telephone_or_card(match: Match) -> str:
    return numbers.digit_groups(match[0])


@rules.add(
    r"(?:1-)?8\d\d-(?=[A-Z]{2})(?<=[0-8]{3}-)", {"1-800-FLOWERS": "one eight hundred flowers"}
)
def _telephone_with_letters(match: Match) -> str:
    return numbers.digit_groups(match[0]) + " ,"


@rules.add(r"\d{3}(?:-\d| 0)\d{3}(?!\d)", {"555-0142": "five five five zero one four two"})
def _local_telephone(match: Match) -> str | None:
    before = word_before(match).lower().rstrip(".:")
    is_round = match[0].endswith("00") and match[0][2] == "0" and match[0][4] != "0"
    is_range = before in _BEFORE_RANGE or (is_round and before not in _BEFORE_TELEPHONE)
    return None if is_range else numbers.digit_groups(match[0])


@rules.add(
    r"(\d+)-(\d+)(?![.,]?\d|%)",
    {
        "52-7719304": "five two seven seven one nine three zero four",
        "order number 12-345": "order number one two three four five",
    },
)
def _identifier(match: Match) -> str | None:
    """The ends of a range of long numbers are round, or near to each other."""
    first, last = match[1], match[2]
    is_near = len(first) == len(last) and first[:2] == last[:2]
    is_range = first.zfill(len(last)) < last.zfill(len(first)) and (is_near or last.endswith("00"))
    is_long = max(len(first), len(last)) > 4 and not is_range and not is_unit(word_after(match))
    if word_before(match).lower().rstrip(".") in _BEFORE_RANGE or "=" in text_after(match)[:2]:
        return None
    is_named = len(match[0]) > 4 and is_code(match)
    return numbers.digit_groups(match[0]) if is_long or is_named else None


@rules.add(
    r"\d\d?(?:-\d\d?){2,}(?![-\d]|\.\d| ?=)",
    {"a 4-4-2 formation": "a four four two formation", "They are 10-2-1": "they are ten two one"},
)
def _series(match: Match) -> str:
    return " ".join(map(_count_or_digits, match[0].split("-")))


@rules.add(
    rf"50-50{END}|24/7(?:/365)?{END}|50/50{END}|20/20{END}|9/11{END}|7-11{END}(?! [a-z]+s\b)",
    {"24/7": "twenty four seven"},
)
def _set_phrase(match: Match) -> str:
    return " ".join(map(numbers.in_pairs, re.findall(r"\d+", match[0])))


@rules.add(
    r"(?<![\w/])(\d{1,3}(?:\.\d\d?)?)/(\d{1,3})(?![/\d]|\.\d)",
    {
        "I rate it 8/10": "i rate it eight out of ten",
        "4.5/5": "four point five out of five",
        "Step 2/7": "step two of seven",
    },
)
def _out_of(match: Match) -> str | None:
    if float(match[1]) > int(match[2]) or word_after(match) == "of" or is_unit(word_after(match)):
        return None
    said = numbers.decimal(match[1]), numbers.cardinal(match[2])
    if word_before(match).lower() in _PLACE:
        return " of ".join(said)
    is_rated = (match[2] == "100" and len(match[1]) > 1) or re.search(
        _RATING, text_before(match)[-30:] + " " + word_after(match)
    )
    is_score = int(match[2]) >= 5 and (is_rated or "." in match[1] or is_plural(word_after(match)))
    return (
        " out of ".join(said) if is_score and word_after(match) not in ("cups", "inches") else None
    )


@rules.add(
    r"(?<=-\d{4})x(?=\d)|(?<=-\d{4} )x(?=\d)",
    {"555-0142 x12": "five five five zero one four two extension twelve"},
    starts=["x"],
)
def _extension(match: Match) -> str:
    return "extension"


@rules.add(
    r"(?<=[a-z\d]):(\d{4,5})\b", {"localhost:8080": "localhost port eighty eighty"}, starts=":"
)
def _port(match: Match) -> str | None:
    is_host = re.search(r"(?:localhost|\d\.\d+\.\d+)$", text_before(match))
    return f"port {numbers.in_pairs(match[1])}" if is_host else None


@rules.add(r"v(?=\d+\b)|V(?=\d+\.\d)", {"v2": "version two"}, starts=["v"])
def _version_sign(match: Match) -> str:
    return "version"


@rules.add(
    r"\d+(?:\.\d+){2,}(?:\.[x*](?!\w))?|\d+(?:\.\d+)?\.[x*](?!\w)|\d+\.[1-9]\d(?![\d%])",
    {
        "2.0.14": "two point zero point fourteen",
        "Python 3.12": "python three point twelve",
        "4.x": "four point x",
        "10.0.0.1": "one zero dot zero dot zero dot one",
    },
)
def _version(match: Match) -> str | None:
    parts = match[0].split(".")
    is_named = word_before(match).lower().rstrip(".") in _BEFORE_VERSION
    if len(parts) == 4 and not is_named and parts[3].isdigit():  # a network address
        return " dot ".join(map(numbers.digits, parts))
    if len(parts) == 2 and parts[1].isdigit() and (not is_named or is_unit(word_after(match))):
        return None
    return " point ".join(_count_or_digits(p) if p.isdigit() else "X" for p in parts)


def _count_or_digits(written: str) -> str:
    return numbers.digits(written) if written[0] == "0" else numbers.cardinal(written)


@rules.add(
    rf"([45]\d\d)(?: ?\(([a-z])\)(?:\((\d)\))?|(?<=40[13])([kKb])(s)?{END})",
    {"a 403(b)": "a four oh three b", "501(c)(3)": "five oh one c three", "401k": "four oh one k"},
)
def _section_of_tax_law(match: Match) -> str:
    letter = (match[2] or match[4]).upper() + "'s" * bool(match[5])
    return f"{numbers.in_pairs(match[1])} {letter} {numbers.digits(match[3] or '')}"


@rules.add(
    rf"(?<=[A-Z])(\d\d?)s{END}|(7[0-8]7)s{END}",
    {"MP3s": "m p threes", "747s": "seven forty sevens"},
)
def _plural_of_model(match: Match) -> str:
    return numbers.plural(numbers.in_pairs(match[1] or match[2]))


@rules.add(
    r"(?<=[A-Za-z])\d+(?![.,]?\d)|(?<=[A-Z]-)\d{3}(?![.,]?\d)"
    r"|(?<=[A-Za-z]\d-)\d{3,}|\d{5,}(?=[A-Z]\b|[A-Za-z]+\d)|\d{3,4}(?=[piB]\b|p\d|x\d)",
    {"A380": "a three eighty", "1080p": "ten eighty p", "RS-232": "r s two thirty two"},
)
def _figures_among_letters(match: Match) -> str:
    return numbers.in_pairs(match[0])


@rules.add(
    r"[1-9]\d{2,3}(?![\w%°]|[.,:/]\d)(?:-(\d00)\b(?<=7\d7-\d00))?",
    {
        "Room 101": "room one oh one",
        "an Airbus 320": "an airbus three twenty",
        "my RTX 4090": "my r t x forty ninety",
        "the 737-800": "the seven thirty seven eight hundred",
    },
)
def _number_in_name(match: Match) -> str | None:
    (before, earlier), after = words_before(match), word_after(match)
    label = before.lower().rstrip(".")
    if (
        is_code(match)
        or is_unit(after)
        or after in ("hundred", "thousand", "million", "billion", "times")
    ):
        return None
    is_brand = is_name(before) and bool(earlier) and earlier[-1] not in ".!?:"
    is_brand = is_brand and label not in _BEFORE_AMOUNT and before not in CURRENCIES
    is_brand = is_brand and not (
        is_plural(after) or after in ("of", "more") or text_after(match)[:1] == "-"
    )
    is_model = label in ("a", "the") and re.fullmatch(r"7[0-8]7(?:-\d00)?|404", match[0])
    if not (label in _BEFORE_NAME or is_brand or (is_model and not is_plural(after))):
        return None
    return " ".join(map(numbers.in_pairs, match[0].split("-")))


@rules.add(rf"WW(II?|[12]){END}", {"WWII": "world war two"}, starts=[JOINED])
def _world_war(match: Match) -> str:
    return "world war " + ("one" if match[1] in "I1" else "two")
