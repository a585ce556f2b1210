"""Read stops, dashes and brackets, and name the signs that no other rule has read.

An empty answer is a sign that is not heard, such as a quotation mark.
"""

import re
import unicodedata

from hmmtts.text.english.normalising.operators import is_between_operands
from hmmtts.text.english.rules import ANY_SIGN, Match, Rules, text_after, text_before, word_after
from hmmtts.text.english.sign_names import sign_name
from hmmtts.text.english.word_classes import SUBJECTS, word_set

rules = Rules()

_DAY = r"(?:Mon|Tues?|Wed|Thu(?:rs)?|Fri|Sat|Sun)(?:[a-z]*day)?\b"
# After a lone hyphen, these show that it stands for a dash: "late-don't wait".
_OPENS_CLAUSE = (SUBJECTS - {"it"}) | word_set(
    "and but or the a an not no that which who my what why"
)
# A hyphen within a code or after a version, as in "x86-64", makes no range.
_CODE_BEFORE = r"(?:(?<![\w:])[A-Za-z]{1,4}-?\d+|\d\.\d+\.\d+)$"
_CODE_AFTER = r"\d+-(?:[A-Z]|[a-z]{1,2}\b)"
# Box drawing, blocks and shapes; the bullets of Word's fonts.
_ORNAMENTS = "\u2500-\u25ff•·‣⁃※⁂❖➢➤\uf0a7\uf0b7"


@rules.add(r"\.+", {"Wait... what": "wait what", "my.file": "my dot file"}, starts=".")
def _stops(match: Match) -> str:
    after = text_after(match)
    if len(match[0]) > 1:  # an ellipsis
        if text_before(match)[-1:].isdigit() and after[:1].isdigit():
            return "to"
        following = after.lstrip()[:2]
        return "," if following[:1].islower() or following in ("I ", "I'") else "."
    is_path = after[:1] == "/" and text_before(match)[-1:] in " ("
    return "dot" if after[:1].islower() or is_path else "."


@rules.add(
    r"(?:-+|—+)(?= ?[$£€¥]?\.?\d)",
    {
        "10-14": "ten to fourteen",
        "at -7": "at minus seven",
        "x86-64": "x eighty six sixty four",
        "7 - 3 = 4": "seven minus three equals four",
    },
    starts="-—",
)
def _dash_before_number(match: Match) -> str | None:
    before, after = text_before(match), text_after(match)
    is_even = before.endswith(" ") == after.startswith(" ")
    if re.search(r"\b(?:GMT|UTC)$", before):
        return "minus"
    if re.search(_CODE_BEFORE, before) or (before[-1:].isdigit() and re.match(_CODE_AFTER, after)):
        return ""
    if is_even and re.search(
        r"(?i)(\d|\d[%°s]|\d ?[ap]\.?m\.?|\d(st|nd|rd|th|k|°[cf])) ?$", before
    ):
        is_sum = re.match(r"[-+*/x×÷\d.() ]+(=|equals|is \d)", after) or "=" in before[-12:]
        return "minus" if is_sum else "to"
    is_sign = len(match[0]) == 1 and after[0] != " " and before[-1:] in " ([=:,/\"'<>~*×^≈≤≥"
    return "minus" if is_sign else None


@rules.add(
    "-", {"x - y": "x minus y", "n-1": "n minus one", "I got a B-": "i got a b minus"}, starts="-"
)
def _minus_among_letters(match: Match) -> str | None:
    before, after = text_before(match), text_after(match)
    if re.search(r"\b(?:an?|[Gg]rade) [A-F]$", before) and after[:1] in " .,":
        return "minus"
    if re.search(r"[=(] ?$", before) and re.match(r"[a-z]\b", after):
        return "minus"
    is_spaced = before.endswith(" ") and after.startswith(" ")
    is_variable = re.search(r"(?<![A-Za-z'])[b-z] ?$", before) or re.match(r" ?[b-z]\b", after)
    is_formula = is_spaced or "=" in after[:12] or re.search(r"= ?\S*$|(?<![\w-])[nxk]$", before)
    return "minus" if is_variable and is_formula and is_between_operands(match) else None


@rules.add(
    r"(?<![^\s'(\[|])(--?)(?:([A-Za-z])(?![A-Za-z'])|(?=[A-Za-z]{2}))",
    {"ls -a --color": "l s dash a dash dash color"},
    starts="-",
)
def _option(match: Match) -> str | None:
    """Read the dash of a program's option."""
    if match[2]:
        return (
            None if match[0] in ("--a", "--I") else f"{'dash ' * len(match[1])}{match[2].upper()}"
        )
    word = text_after(match).split()[0].rstrip(".,;:!?\"'")
    is_bullet = match[1] == "-" and not text_before(match)
    is_name = word.istitle() and not re.search(r" -\w", text_before(match) + text_after(match))
    is_prose = word.lower() in _OPENS_CLAUSE or word.endswith("-") or is_name
    return None if is_bullet or is_prose else "dash " * len(match[1])


@rules.add(
    r"-+|—+", {"Mon-Fri": "monday to friday", "pre- and post-war": "pre and post war"}, starts="-—"
)
def _dash(match: Match) -> str:
    before, after = text_before(match), text_after(match)
    if after[:1].isupper() and re.search(rf"\b{_DAY}\.?$", before) and re.match(_DAY, after):
        return "to"
    if match[0] != "-" or not (before[-1:].isalnum() and after[:1].isalnum()):
        is_hanging = (
            before[-1:].isalpha() and match[0] == "-" and word_after(match) in ("and", "or")
        )
        return "" if is_hanging else "-"
    previous, following = before.split()[-1].lower(), after.split()[0].rstrip(".,;:!?\"'").lower()
    if (previous, following) == ("a", "z"):
        return "to"
    is_lone = "-" not in previous + following and previous != following
    opens_clause = following in _OPENS_CLAUSE or following.endswith(("n't", "'ll", "'m", "it's"))
    return "-" if is_lone and opens_clause and len(following) + len(after.split()) > 2 else ""


@rules.add(r"([,;:!?])\1*", {"Stop; go!": "stop go"}, starts=",;:!?")
def _mark(match: Match) -> str:
    return match[1]


@rules.add(r"(?<=[a-z])\((e?s)\)", {"file(s)": "file s"}, starts="(")
def _optional_plural(match: Match) -> str:
    return "S"


@rules.add(
    rf"[()\[\]{{}}|⟨⟩〈〉【】〔〕{_ORNAMENTS}]+|([=+~#/\\<>^&@%])\1\1+|==|<<|>>",
    {"one (two) ===== three": "one two three"},
    starts=[ANY_SIGN],
)
def _bracket_or_ruled_line(match: Match) -> str:
    return ","


@rules.add(
    r"(?<!\S)\*(?=\.\w)|~(?=/)|(?<=[a-z] )[*_~](?= (?:key|sign|symbol|character)\b)",
    {"*.wav": "star dot wav"},
    starts="*~_",
    names_sign=True,
)
def _sign_that_is_meant(match: Match) -> str | None:
    return sign_name(match[0])


@rules.add(r"[\"'_*~¡¿†‡]+", {"'so' _very_ good*": "so very good"}, starts="\"'_*~¡¿†‡")
def _silent(match: Match) -> str:
    return ""


@rules.add(
    r"(.)\1*",
    {"his/her": "his slash her", "#fun": "hashtag fun", "4 ⊕ 5": "four circled plus five"},
    starts=[ANY_SIGN],
    names_sign=True,
)
def _any_other_sign(match: Match) -> str | None:
    sign = match[1]
    category = unicodedata.category(sign)
    if sign == "#" and text_after(match)[:1].isalpha():
        return "hashtag"
    if category[0] == "P" and not sign.isascii():
        return ","
    if category[0] not in "PS" or sign in "\ufffc\ufffd":
        return None
    name = sign_name(sign, len(match[0]) if len(match[0]) > 2 else 1)
    return name and " ".join(re.findall("[a-z]+", name.lower()))
