"""Cut a stream of text into passages that can each be read with no look at the next, and find
its paragraphs, scenes and chapters."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from hmmtts.labels.sentence import Division
from hmmtts.text.tokens import Token

# A passage is cut at a space once it is this many characters long.
_LONGEST = 1500
_STEP = 256


class _Idle(str):
    __slots__ = ()


# An empty piece which says that no more text will come for a while: what is pending is spoken.
IDLE = _Idle()

_END = r"([.?!。؟।][\"'”’»)\]]*\s|。|\n[^\S\n]*\n)"
# Who spoke may follow this, within the same sentence.
QUOTED_END = r"(?:[?!…]|\.\.)[*_]*[^\S\n]?[\"'”’»«“]+"

# A chapter's heading in plain text: one or two short lines.
HEADING = (
    r"(?:#{1,6} +\S|(?P<kind>(?=[A-Z])(?i:chapter|part|book|canto|stave|adventure|letter|act|"
    r"kapitel|chapitre|cap[ií]tulo|capitolo|hoofdstuk)|Глава|ГЛАВА) +(?:\d{1,3}|[IVXLC]{1,9}|"
    r"(?i:(?:the )?(?:one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|\w+teen|"
    r"\w{3,5}ty(?:-\w+)?|first|second|third|\w{3,9}th)))\b(?! +[a-z,])(?![,']))"
    r".{0,100}(?:\n.{0,100}\S)?(?=[^\S\n]*(?:\n[^\S\n]*\n|\s*\Z))"
)
_ORNAMENT = r"\n[^\S\n]*(?:(?:[-*_=~#•·.+][^\S\n]*){3,}|(?:[*~⁂§❦❧◆◇][^\S\n]*)+)\n"
_UNWRAPPED = 130  # characters; a line that is longer is a whole paragraph
_SCENE_LINES = 3  # blank ones


def passages(
    text: str | Iterable[str], may_continue: Callable[[str], bool]
) -> Iterator[tuple[str, bool | None]]:
    """Yield each passage, and whether a sentence surely ends with it; None for the last.

    The pieces of an iterable are joined as they are, like the lines of a file, and are read no
    further than needed. `may_continue` says of the word before a full stop whether it may be an
    abbreviation; such a stop is left inside the passage for the language to judge.
    """
    pending, searched = "", 0
    for piece in [text] if isinstance(text, str) else text:
        if piece is IDLE:
            yield pending, True
            pending, searched = "", 0
        for offset in range(0, len(piece), _STEP):
            pending += piece[offset : offset + _STEP]
            start = 0
            while end := re.compile(_END).search(pending, searched):
                searched = end.start() + 1  # a blank line may follow a stop that ends nothing
                if _ends_sentence(pending, start, end, may_continue):
                    yield pending[start : end.end()], True
                    start = searched = end.end()
            pending = pending[start:]
            if len(pending) > _LONGEST:
                cut = _safe_cut(pending)
                yield pending[:cut], False
                pending = pending[cut:]
            searched = max(0, len(pending) - _STEP)
    yield pending, None


class Layout:
    """Follows the passages of a text, and marks the words that open its larger parts."""

    def __init__(self) -> None:
        self._gap = ""  # what has come since the last word
        self._in_heading = False

    def mark(self, passage: str, before: str, tokens: Sequence[Token]) -> None:
        """`before` is the end of the text so far, and the tokens' places are in `passage`."""
        text, end = before + passage, len(before)
        for token in tokens:
            start = len(before) + token.offset
            gap, self._gap = self._gap + text[end:start], ""
            if "\n" in gap or not (before or end):
                token.opens = self._division(
                    gap, text[:end], text[text.rfind("\n", 0, start) + 1 :]
                )
            end = max(end, start + token.length)
        self._gap = (self._gap + text[end:])[-_LONGEST:]

    def _division(self, gap: str, before: str, line: str) -> Division:
        is_apart = gap.count("\n") > 1
        if (is_apart or not before) and re.match(HEADING, line.lstrip()):
            self._in_heading = True
            return Division.CHAPTER
        if is_apart:
            is_scene = self._in_heading or gap.count("\n") > _SCENE_LINES
            self._in_heading = False
            return Division.SCENE if is_scene or re.search(_ORNAMENT, gap) else Division.PARAGRAPH
        is_whole = len(before.rstrip().rpartition("\n")[2]) > _UNWRAPPED
        is_indented = line.startswith(("\t", "  ")) and not re.search(r"\n[ \t].*\Z", before)
        return Division.PARAGRAPH if before and (is_whole or is_indented) else Division.SENTENCE


def _ends_sentence(
    text: str, start: int, end: re.Match[str], may_continue: Callable[[str], bool]
) -> bool:
    before, whole = text[start : end.start()], text[start : end.end()].strip()
    if len(whole) == 1 and not whole.isalnum():  # a sign is named alone, but not before more text
        return False
    if re.search(rf"{QUOTED_END}\Z", whole[-9:]) and end[0][0] != "\n":
        return False
    if end[0][0] == "\n":  # unless a word is broken over two pages
        return not (
            before.rstrip("\r")[-1:] in "-\xad\ufffe" and before.rstrip("\r")[-2:-1].islower()
        )
    word = "".join(before.rsplit(maxsplit=1)[-1:])
    if end[0][0] == "!":  # unless it may be a factorial
        return not (word.isdigit() and len(word) < 3)
    line = before.rpartition("\n")[2].strip(" \t#>*-")
    is_label = 0 < len(line) < 6 and not (line.strip("0123456789") and line.lower().strip("ivx"))
    return end[0][0] != "." or not (is_label or (word and may_continue(word)))


def _safe_cut(text: str) -> int:
    """Prefer a space between two plain words, so that no number loses its unit."""
    for pattern in (r"(?s).*\s[a-z]{2,20}\s(?=[a-z]{2,20}\s)", r"(?s).*\s"):
        found = re.match(pattern, text)
        if found and found.end() > _STEP:
            return found.end()
    return len(text)
