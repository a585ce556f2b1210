"""Read numbers by what stands around them: money, measures, fractions, years and counts."""

import re

from hmmtts.text.english import numbers
from hmmtts.text.english.dates import MONTHS
from hmmtts.text.english.rules import (
    END,
    INTEGER,
    NUMBER,
    Match,
    Rule,
    full_stop,
    is_name,
    table,
    text_after,
    text_before,
    word_after,
    word_before,
)
from hmmtts.text.english.units import CURRENCIES, unit_name
from hmmtts.text.english.word_classes import PREPOSITIONS, UNACCENTED, word_set

_SCALES = table("k=thousand, m=million, mm=million, mn=million, b=billion, bn=billion, t=trillion")
_SCALE = rf"(?i:[ -]?(?:thousand|[mb]illion|trillion|bn)|mm|mn|[kmbt]){END}"
_CURRENCY = "|".join(map(re.escape, CURRENCIES))
_UNIT = r"(?:(?:sq|cu|fl)\.? )?(?:° ?[CF]\b|°[A-Zcf]?|[%‰¢]|[A-Za-zμΩ]{1,4}[23]?)"
_UNIT_END = rf"(?:(?<=[%‰¢°])|{END})(?!'[a-z])"
_FRACTION = r"(\d{1,3})/(\d{1,4})(?![/\d]|\.\d)"
_PERIODS = "hour|day|week|month|year|night|person|minute|second|gallon|pound|mile"
_BEFORE_YEAR = word_set(
    "in since until till year circa c. ca. during spring summer fall autumn winter early late mid "
    "born died copyright © ad a.d."
)
_BEFORE_CODE = word_set("code pin zip id extension ext. passcode password isbn serial account")
_IRREGULAR_PLURALS = word_set("people men women children feet staff sheep fish")
_LONGEST_COUNT = 9  # digits; a longer run with no commas is an identifier unless it is round


def _is_attributive(match: Match) -> bool:
    """Tell "a 5 km run", whose unit is singular, from "run 5 km"."""
    after = word_after(match).lower()
    is_noun = after.isalpha() and after not in UNACCENTED and after not in PREPOSITIONS
    return is_noun and word_before(match).lower() in ("a", "an")


def _money(match: Match) -> str:
    per = match["per"] and (unit_name(match["per"], True) or match["per"].lower())
    return _sum_of_money(match) + (f" per {per}" if per else "")


def _sum_of_money(match: Match) -> str:
    one, many, small_one, small_many = CURRENCIES[match["currency"]]
    name = one if _is_attributive(match) else many
    if word_after(match) in (one, many):  # "$5 million dollars"
        one = name = ""
    scale = (match["scale"] or "").strip(" -").lower()
    whole, _, part = match["amount"].partition(".")
    units = (whole or "0").replace(",", "").lstrip("0")
    if scale or match["upper"] or len(part) > 2 or (part and not small_one):
        upper = f"to {numbers.decimal(match['upper'])}" if match["upper"] else ""
        return f"{numbers.decimal(match['amount'])} {upper} {_SCALES.get(scale, scale)} {name}"
    cents = int(part.ljust(2, "0"))
    large = f"{numbers.cardinal(whole or 0)} {one if units == '1' else name}"
    small = f"{numbers.cardinal(cents)} {small_one if cents == 1 else small_many}"
    if not cents:
        return large
    return f"{large} and {small}" if units else small


def _amount(written: str) -> str:
    mixed = re.fullmatch(r"(?:(\d+)[ -])?(\d+)/(\d+)", written)
    if not mixed:
        return numbers.decimal(written)
    part = numbers.fraction(mixed[2], mixed[3])
    if not mixed[1]:
        return part
    return f"{numbers.cardinal(mixed[1])} and " + re.sub("^one (?=half|quarter|third)", "a ", part)


def _measure(match: Match) -> str | None:
    amount, gap, unit, per = match["amount"], match["gap"], match["unit"], match["per"]
    is_range = text_before(match).endswith("-") and text_before(match)[-2:-1].isdigit()
    is_one = (amount == "1" and not is_range) or re.fullmatch(r"\d+/\d+", amount) is not None
    name = unit_name(unit, is_one or gap == "-" or _is_attributive(match))
    per_name = per and (unit_name(per, True) or (per if re.fullmatch(_PERIODS, per) else None))
    if not name or (per and not per_name):
        return None
    # "5 in the morning" is no length.
    if (
        unit == "in"
        and gap
        and not (match["stop"] or per or re.match(r" (x|by|long|wide|tall)\b", text_after(match)))
    ):
        return None
    return f"{_amount(amount)} {name}" + (f" per {per_name}" if per else "") + _stop(match)


def _stop(match: Match) -> str:
    return " ." if match["stop"] and word_after(match)[:1].isupper() else full_stop(match)


def _height(match: Match) -> str:
    feet = f"{numbers.cardinal(match[1])} {unit_name('ft', match[1] == '1')}"
    return f"{feet} {numbers.decimal(match[2])} {unit_name('in', match[2] == '1')}"


def _inches(match: Match) -> str | None:
    if '"' in match.string[max(0, match.start() - 400) : match.start()]:
        return None  # it closes a quotation
    return (
        f"{numbers.decimal(match[1])} {unit_name('in', match[1] == '1' or _is_attributive(match))}"
    )


def _fraction(match: Match) -> str | None:
    top, bottom = match[2], match[3]
    if (top, bottom) in (("24", "7"), ("50", "50"), ("20", "20"), ("9", "11")):
        return None if match[1] else f"{numbers.cardinal(top)} {numbers.cardinal(bottom)}"
    if 0 < int(top) < int(bottom) and (int(bottom) <= 100 or bottom == "1000"):
        return _amount(re.sub("[a-z]", "", match[0]))
    joint = "out of" if top == bottom else "over"
    return None if match[1] else f"{numbers.cardinal(top)} {joint} {numbers.cardinal(bottom)}"


def _is_year(match: Match) -> bool:
    before, after = word_before(match).lower(), word_after(match)
    value = int(match[0])
    if not 1000 < value < 2200:
        return False
    if before in _BEFORE_YEAR or before.rstrip(".,") in MONTHS:
        return True
    if re.match(r" ?(BCE?|AD|CE|B\.C|A\.D)\b", text_after(match)):
        return True
    is_plural = after.endswith("s") and after not in UNACCENTED and after != "this"
    if after in _IRREGULAR_PLURALS or (is_plural and before != "the"):
        return False
    is_range = text_after(match)[:1] == "-" or text_before(match)[-1:] == "-"
    return 1500 <= value < 2100 or is_range or before in ("of", "from", "by", "before", "after")


def _integer(match: Match) -> str:
    written, before = match[0], word_before(match).lower().rstrip(":")
    if "," in written:
        return numbers.cardinal(written)
    if len(written) == 2 and re.search(r"\b\d{4}[-/]$", text_before(match)):  # "2008-09"
        return numbers.two_digits(written)
    if (
        (written[0] == "0" and len(written) > 1)
        or (len(written) > _LONGEST_COUNT and not written.endswith("0000"))
        or (len(written) > 3 and re.search(_AFTER_CODE_WORD, text_before(match)))
        or (len(written) > 2 and before in ("call", "dial") and not written.endswith("00"))
    ):
        return numbers.digits(written)
    if len(written) == 4 and (_is_year(match) or _is_house_number(match)):
        return numbers.year(written)
    return numbers.cardinal(written)


_AFTER_CODE_WORD = rf"(?i)\b(?:{'|'.join(sorted(_BEFORE_CODE))})(?: number)?(?: is|:)? #?$"


def _is_house_number(match: Match) -> bool:
    street = r"(?: [A-Z][\w.]*){1,3} (?:St|Street|Ave|Avenue|Rd|Road|Dr|Drive|Blvd|Lane|Way)\b"
    return is_name(word_after(match)) and re.match(street, text_after(match)) is not None


def _power_of_ten(match: Match) -> str:
    power = ("minus " if match[2] == "-" else "") + numbers.cardinal(match[3])
    return f"{numbers.decimal(match[1])} times ten to the power of {power}"


def _dotted(match: Match) -> str:
    parts = match[0].split(".")
    if len(parts) == 4:  # a network address
        return " dot ".join(map(numbers.digits, parts))
    return " point ".join(numbers.digits(p) if p[0] == "0" else numbers.cardinal(p) for p in parts)


_PER = rf"(?:/(?P<per>[a-z]{{1,8}}){END})?"
_SUM = rf"(?P<amount>{NUMBER})(?:-(?P<upper>{NUMBER}))?(?P<scale>{_SCALE})?"
_MEASURE = (
    rf"(?P<amount>(?:\d+ )?\d\d?/[1-9]\d?|{NUMBER})(?P<gap>[ -]?)(?P<unit>{_UNIT}){_UNIT_END}"
    rf"(?:/(?P<per>{_PERIODS}|{_UNIT}){END})?(?P<stop>(?<=[a-z])\.(?![.\w]))?"
)
MONEY_RULE: Rule = (rf"(?P<currency>{_CURRENCY}) ?{_SUM}{_PER}", _money)
RULES: tuple[Rule, ...] = (
    (rf"{_SUM} ?(?P<currency>{_CURRENCY})(?! ?\d){END}{_PER}", _money),
    (r"\d+(?:\.\d+){2,}", _dotted),
    (rf"({INTEGER})(?i:st|nd|rd|th){END}", lambda m: numbers.ordinal(m[1])),
    (r"(\d)' ?(\d\d?(?:\.\d)?)(?:\"|''|(?![\w.]\w))", _height),
    (rf"({NUMBER})\"(?= [a-z])", _inches),
    (rf"({NUMBER})[eE]([-+]?)(\d{{1,3}}){END}", _power_of_ten),
    (
        rf"([1-9]\d?)p{END}",
        lambda m: f"{numbers.cardinal(m[1])} {'penny' if m[1] == '1' else 'pence'}",
    ),
    (rf"({NUMBER}) ?bn{END}", lambda m: f"{numbers.decimal(m[1])} billion"),
    (_MEASURE, _measure),
    (rf"(?:(\d{{1,3}})[ -])?{_FRACTION}(?:(?:st|nd|rd|th)s?\b)?", _fraction),
    (rf"(?:{INTEGER})?\.\d+", lambda m: numbers.decimal(m[0])),
    (INTEGER, _integer),
)
