"""The HTS English label: its 53 fields, the marks between them, and its dialects."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

LAYOUT = (
    "p1^p2-p3+p4=p5@p6_p7/A:a1_a2_a3"
    "/B:b1-b2-b3@b4-b5&b6-b7#b8-b9$b10-b11!b12-b13;b14-b15|b16/C:c1+c2+c3"
    "/D:d1_d2/E:e1+e2@e3+e4&e5+e6#e7+e8/F:f1_f2/G:g1_g2/H:h1=h2@h3=h4|h5/I:i1=i2/J:j1+j2-j3"
)
_PARTS = re.split(r"([a-jp]\d+)", LAYOUT)
FIELDS = tuple(_PARTS[1::2])
MARKS = tuple(_PARTS[0::2])  # field i stands between marks i and i + 1
COLUMN = {field: column for column, field in enumerate(FIELDS)}

ABSENT = ("x", "xx")  # a field that does not apply
SILENCES = ("pau", "sil", "h#", "brth")

# hts_engine stops at a label whose first byte is not ASCII, and takes a digit there for a time.
# So this goes before such a label, and is no part of its first phone.
GUARD = "_"
_MARKS_AND_WILDCARDS = '^-+=@_/&#$!;|*?",{}[]'


@lru_cache(maxsize=1024)
def phone_symbol(phone: str) -> str:
    """Return a phone as labels have it. What would mean something else there is made full-width."""
    is_reserved = phone in (*ABSENT, "novowel")
    return "".join(
        chr(ord(c) + 0xFEE0) if is_reserved or c in _MARKS_AND_WILDCARDS else c for c in phone
    )


def tone_symbol(tone: str) -> str:
    return "T" + unicodedata.normalize("NFKC", tone)


def guarded(label: str) -> str:
    """Return a label, or a pattern for one, in the form that hts_engine can read."""
    return GUARD + label if label[0].isdigit() or not label[0].isascii() else label


def unguarded(label: str) -> str:
    return label[1:] if label[1:] and guarded(label[1:]) == label else label


@dataclass(frozen=True, eq=False, repr=False)
class Dialect:
    """How one family of English labels differs from another."""

    phrase_mark: str  # between h2 and h3
    content_offset: int  # added to e5
    end_silence: str  # the first and the last phone
    word_places: bool = False  # a last section, K, has the phone's place from each end of its word


DIALECTS = {
    "festival": Dialect("@", 0, "pau"),
    "hts": Dialect("^", 1, "pau"),
    "merlin": Dialect("@", 1, "sil"),
    "rhvoice": Dialect("^", 1, "pau", word_places=True),
}


def label_expression() -> re.Pattern[str]:
    """Return an expression with a group per field, which takes every dialect."""
    # Each field runs to the first mark that can end it, so nothing backtracks.
    ends = [re.escape(mark) for mark in MARKS[1:-1]]
    ends[COLUMN["h2"]] = "[@^]"
    return re.compile("".join(f"(?>(.+?){end})" for end in ends) + r"(\w+)")


def centre_phone(label: str) -> str:
    """Return p3 of a label in any language, or all of a monophone label."""
    found = re.match(r"[^-]*-([^+]+)\+", label)
    return found[1] if found else label


def field_patterns(field: str, values: Sequence[str]) -> tuple[str, ...]:
    """Return patterns that match the English labels, of any dialect, with one of these values."""
    column = COLUMN[field]
    before = f"*{MARKS[column]}" if MARKS[column] else ""
    after = f"{MARKS[column + 1]}*" if MARKS[column + 1] else ""
    frames = {
        "h2": [(before, after), (before, "^*")],
        "h3": [(before, after), ("*^", after)],
    }.get(field, [(before, after)])
    # Only p5 and h2 stand between the same two marks, and h2 is a number or x.
    return tuple(
        f"{left}{value}{right}" + ("/A:*" if field == "p5" and _could_be_h2(value) else "")
        for value in shorten_decades(values)
        for left, right in frames
    )


def shorten_decades(values: Iterable[str]) -> list[str]:
    """Write 10 to 19 as `1?`, and so on. A lone `?` is never used, as it also matches x."""
    given = dict.fromkeys(values)
    whole = {tens for tens in "123456789" if all(f"{tens}{unit}" in given for unit in range(10))}
    short = (f"{v[0]}?" if len(v) == 2 and v[0] in whole and v.isdigit() else v for v in given)
    return list(dict.fromkeys(short))


def _could_be_h2(value: str) -> bool:
    return value in ("x", "xx") or value.isdigit()
