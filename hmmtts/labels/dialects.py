"""Tell which dialect of English some questions or labels are in, and convert questions."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from fnmatch import fnmatchcase

from hmmtts.labels.layout import COLUMN, DIALECTS, MARKS, field_patterns
from hmmtts.labels.questions import FieldQuestions, PatternQuestions

_Groups = Iterable[Sequence[str]]
# RHVoice places accents by other rules, gives no end tone, and counts b8 and e5 otherwise.
_RHVOICES_OWN = ("a2", "b2", "c2", "b8", "b10", "b11", "b14", "b15", "e5", "h5")


def dialect_of_patterns(groups: _Groups) -> str:
    """Go by a section K, the mark between h2 and h3, and whether `sil` is asked of."""
    patterns = {pattern for group in groups for pattern in group}
    if any(re.fullmatch(r"\*(/K:\d+_|-\d+/K:)\*", pattern) for pattern in patterns):
        return "rhvoice"
    if _phrase_marks(patterns) == "^":
        return "hts"
    return "merlin" if "*-sil+*" in patterns else "festival"


def dialect_of_labels(labels: Sequence[str]) -> str:
    text = "\n".join(labels)
    if re.search(r"/H:\w+=\w+\^", text):
        return "hts"
    return "merlin" if "-sil+" in text else "festival"


def mismatch(groups: _Groups, labels: Sequence[str]) -> str | None:
    """Say so if the patterns ask of h2 and h3 only in another dialect than the labels'."""
    written = re.search(r"/H:\w+=\w+([@^])\w+=", labels[0]) if labels else None
    asked = _phrase_marks({pattern for group in groups for pattern in group})
    if not written or not asked or written[1] in asked:
        return None
    return (
        f"the labels have {written[1]} between h2 and h3 where the questions have {asked}, so "
        "questions on the phrase never match; write both in one dialect"
    )


def festival_patterns(group: Sequence[str], dialect: str) -> tuple[str, ...]:
    """Return patterns that match Festival's labels where `group` matches those of `dialect`."""
    offset = DIALECTS[dialect].content_offset
    patterns: list[str] = []
    for pattern in group:
        if offset and (e5 := re.fullmatch(r"\*&([\d?]+)\+\*", pattern)):
            values = [str(n) for n in range(100) if fnmatchcase(str(n + offset), e5[1])]
            values += ["x"] * (e5[1] == "?")
            patterns += field_patterns("e5", values) or ["*&none+*"]  # a question needs a pattern
        elif h2 := re.fullmatch(r"\*=([\d?x]+)\^\*", pattern):
            patterns.append(f"*/H:*={h2[1]}@*")  # p5 also stands between = and @
        elif h3 := re.fullmatch(r"\*\^([\d?]+)=\*", pattern):
            patterns.append(f"*@{h3[1]}=*")
        else:
            patterns.append(pattern)
    return tuple(patterns)


def rhvoice_questions(questions: FieldQuestions) -> PatternQuestions:
    """Return those that RHVoice answers as we do, in patterns with no wildcard but at the ends."""
    marks = [f"*{mark}" if mark else "" for mark in MARKS[:-1]], [*MARKS[1:-1], "/K:"]
    marks[0][COLUMN["h3"]], marks[1][COLUMN["h2"]] = "*^", "^"
    kept = {
        name: tuple(f"{marks[0][COLUMN[field]]}{x}{marks[1][COLUMN[field]]}*" for x in values)
        for name, field, values in zip(*astuple(questions), strict=True)
        if field not in _RHVOICES_OWN
    }
    return PatternQuestions(tuple(kept), tuple(kept.values()), "rhvoice")


def _phrase_marks(patterns: set[str]) -> str:
    text = "\n".join(patterns)
    return "".join(m for m in "@^" if re.search(rf"\*=[\d?]+\{m}\*|\*\{m}[\d?]+=\*", text))
