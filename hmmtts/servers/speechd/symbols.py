"""Put back the signs that the daemon takes out of numbers, dates and abbreviations.

Its `SymbolsPreproc` puts a space before a decimal point, and a space in the place of each sign that
the listener has not asked to hear. No module can turn that off. Only what has one likely source is
restored: "10 20" may have been a range, a fraction or two numbers.
"""

import re
from functools import partial

_DAY, _MONTH, _YEAR = r"(?:0?[1-9]|[12]\d|3[01])", r"(?:0?[1-9]|1[0-2])", r"(?:19|20)\d\d"
_BEFORE, _AFTER = r"(?<![\w.:$£€])(?<!\d )", r"(?![\w]|[.,:]\d| \d+(?![\d:]))"
# A last full stop stays before a space. Before another sign it too becomes a space.
_LAST_STOP = r"(?:\.| (?=[,;:?! ]))"
_SIGNS = [
    (sign, re.compile(pattern))
    for sign, pattern in (
        ("", r"(?<=\d) (?=\.\d)"),
        ("-", rf"{_BEFORE}{_YEAR} (?=\d\d \d\d){_MONTH} {_DAY}(?:(?=T\d)|{_AFTER})"),
        ("/", rf"{_BEFORE}(?:{_MONTH} {_DAY}|{_DAY} {_MONTH}) {_YEAR}{_AFTER}"),
        ("-", rf"{_BEFORE}(?:(?:1 )?\d{{3}} \d{{3}}|(?<=\) )\d{{3}}) \d{{4}}{_AFTER}"),
        (".", rf"(?<![^\W\d])(?<![;’])(?:[ap] m|e g|i e|Ph D|[A-Z](?: [A-Z]){{1,5}}){_LAST_STOP}"),
        (".", r"\bwww(?: [a-z\d]+){1,3}? (?:com|org|net|edu|gov|co uk)\b"),
    )
]


def with_signs_restored(ssml: str) -> str:
    parts = re.split(r"(<[^>]*>)", ssml)
    for sign, pattern in _SIGNS:
        parts[::2] = [pattern.sub(partial(_joined, sign), text) for text in parts[::2]]
    return re.sub(r" euro (?=\d)", "€", "".join(parts))  # the one currency that it always names


def _joined(sign: str, found: re.Match[str]) -> str:
    return found[0].replace(" ", sign)
