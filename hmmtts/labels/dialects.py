"""Tell which dialect of English labels some questions or labels are in."""

import re
from collections.abc import Iterable, Sequence

_Groups = Iterable[Sequence[str]]


def dialect_of_patterns(groups: _Groups) -> str:
    """Go by the mark between h2 and h3, and by whether `sil` is asked of beside `pau`."""
    patterns = {pattern for group in groups for pattern in group}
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


def _phrase_marks(patterns: set[str]) -> str:
    text = "\n".join(patterns)
    return "".join(m for m in "@^" if re.search(rf"\*=[\d?]+\{m}\*|\*\{m}[\d?]+=\*", text))
