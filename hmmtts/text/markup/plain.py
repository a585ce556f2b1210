"""Find the lines, lists and headings of plain text, and shed the Markdown that a chat leaves."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from hmmtts.text.aligned import AlignedText, Edit
from hmmtts.text.characters import CHECK_BOXES, ENTITY, MATH
from hmmtts.text.tokens import PHRASE_BREAK, SENTENCE_BREAK

_BULLET = r"(?:[-*+–—]|-+>|=>|o(?=\t| {2}))[ \t]+|[•◦▪▫‣⁃·●○■►▸▶➢➤→\uf0a7\uf0b7][ \t]*"
_LABEL = r"\d{1,3}(?:\.\d{1,3}){0,4}|[ivx]{1,5}|[IVX]{1,5}|[A-Za-z]"
_LINE_START = (
    r"[ \t]*(?P<quote>(?:>[ \t]?){0,9}(?<!>)|>+$)(?P<heading>#{1,6}[ \t]+)?"
    rf"(?P<bullet>(?:{_BULLET})(?P<box>\[[ xX]\][ \t])?)?"
    rf"(?:\**(?P<open>\((?!\d{{3}}))?(?P<label>{_LABEL})"
    r"(?P<close>(?(open)\)|[.)]))\**(?:[ \t]+|$))?"
)
_RULED = r"[ \t]*(?:(?:```|~~~)[`~]*[\w+#-]*|[-=_*~+|:# \t]{3,}|#)[ \t]*"
_NUMBERED_TITLE = r"\s*[A-Z][a-z]{3,}:? \d+"
_DEFINITION = r"[ \t]*\[[^\]^]{1,60}\]: *(?:<?\w+://|[/#])\S*(?: +[\"'(].*)?"
_ROMAN = [tens + ones for tens in ("", "x", "xx", "xxx") for ones in
          ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")]  # fmt: skip
_TAGS = "a|b|i|u|s|em|strong|code|span|small|mark|kbd|sub|sup|font|img|details|summary|div|center"
_STRAY_MARKUP = (
    rf"(?P<math>{MATH})"
    r"|(?P<link>!?\[)(?=[^\[\]]{0,300}\]\([^\s()]*[/.#])"
    r"|(?P<target>\]\((?=[^\s()]*[/.#])(?:[^\s()]|\([^\s()]*\))+(?: \"[^\"]*\")?\))"
    r"|(?P<pair>(?<![\w*\\])\*{1,3}(?=[^\s*.])|(?<![\w\\])_{1,3}(?=[^\s_])|~~|``?`?)"
    r"(?=(?:(?!(?P=pair)).){1,300}(?<![\s\\])(?P=pair))"
    r"|(?P<block></?(?:br|p|li|ul|ol|h[1-6]|hr) ?/?>)"
    rf"|(?P<tag></?(?:{_TAGS})(?: [\w-]+=[^<>]{{1,300}})?>|<!--[^<>]*-->)"
    r"|(?P<escape>(?<![\\:])\\(?=[*_#`]))"
)
# In characters: no text is wrapped narrower or wider, and most is wrapped at the third or more.
_NARROWEST, _WIDEST, _USUAL_WIDTH = 30, 130, 60
_FULL = 0.85  # of the widest line: in print, letters differ in width
_NEAR_LINES = 9  # within which another item of the same list is sought
_ITEM_WORDS = 3  # the most in a line of a list that has neither marks nor capitals


def mark_lines(
    passage: str, before: str, leans_forward: Callable[[str], bool], is_unit: Callable[[str], bool]
) -> AlignedText:
    """Return a passage without the marks of its lists, and with breaks where lines end phrases.

    `before` is the end of the text so far. `leans_forward` says whether a word, such as "the",
    needs another after it.
    """
    before = "\n".join(before.split("\n")[-_NEAR_LINES:])
    lines = [line.removesuffix("\r") for line in (before + passage).split("\n")]
    starts = [-len(before)] + [m.end() - len(before) for m in re.finditer("\n", before + passage)]
    formulas = [m.span() for m in re.finditer(MATH, passage)] if {"$", "\\"} & set(passage) else []
    edits: list[Edit] = []
    was_apart = False
    for i in range(max(before.count("\n") - 1, 0), len(lines)):
        line, start = lines[i], starts[i]
        if any(first < start < last for first, last in formulas):
            continue
        is_wrapped = i > 0 and _is_wrapped(lines, i, leans_forward)
        length, spoken, is_apart = _line_start(lines, i, is_wrapped, is_unit)
        if start > 0 and line.strip():
            if is_apart or was_apart or spoken is not None:
                edits.append((start - 1, start, SENTENCE_BREAK))
            elif not is_wrapped:
                mark = PHRASE_BREAK if line.lstrip()[0].islower() else SENTENCE_BREAK
                edits.append((start - 1, start, mark))
        if start >= 0 and length:
            edits.append((start, start + length, spoken or ""))
        was_apart = is_apart
    text = AlignedText.at(passage).edited(edits)
    # Cells are parted by tabs, or by a run of spaces after a word.
    return text.sub(r"(?<=[^\s.,;:!?])(?: ?\t[ \t]*| {3,})(?=\S)", PHRASE_BREAK)


def unwrapped_lines(
    text: str, leans_forward: Callable[[str], bool], may_abbreviate: Callable[[str], bool]
) -> list[tuple[int, str]]:
    """Return each line with its number, joined to the next where prose is wrapped in a sentence.

    In a list of prompts, the last line has no stop, or nearly every line has one.
    """

    def is_closed(line: str) -> bool:
        end = re.search(r"(\S*)([.?!:…。؟।])[\"'”’»)\]*_]*\s*$", line[-_WIDEST:])
        return bool(end) and not (end and end[2] == "." and may_abbreviate(end[1]))

    result: list[tuple[int, str]] = []
    for _, group in groupby(enumerate(text.split("\n"), 1), lambda line: not line[1].strip()):
        numbers, lines = zip(*group, strict=True)
        closed = [*map(is_closed, lines[:-1])]
        is_prose = re.search(r"[^\w\s]\s*$", lines[-1][-9:]) and 3 * sum(closed) <= 2 * len(closed)
        for i, line in enumerate(lines):
            is_tag = line.lstrip()[:1].islower() and lines[i - 1].rstrip()[-1:] in "\"'”’"
            if (
                i
                and is_prose
                and (is_tag or not closed[i - 1])
                and _is_wrapped(lines, i, leans_forward)
            ):
                result[-1] = result[-1][0], f"{result[-1][1]}\n{line}"
            else:
                result.append((numbers[i], line))
    return result


def _line_start(
    lines: Sequence[str], i: int, is_wrapped: bool, is_unit: Callable[[str], bool]
) -> tuple[int, str | None, bool]:
    """Return the length of the marks that open a line; what is said for them, or None if the line
    is no item of a list; and whether the line stands apart from the next."""
    line = lines[i]
    if re.fullmatch(_RULED, line) or re.fullmatch(_DEFINITION, line):
        return len(line), None, True
    found = re.match(_LINE_START, line)
    assert found is not None
    length, spoken = found.end(), None
    if found["bullet"]:
        spoken = CHECK_BOXES[found["box"][1]] if found["box"] else ""
    elif _has_close_hyphen(lines, i, is_unit):
        return line.index("-") + 1, "", False
    if found["label"] and (
        label := _label(found, lines[max(i - _NEAR_LINES, 0) : i + _NEAR_LINES], is_wrapped)
    ):
        spoken = (spoken or "") + label + PHRASE_BREAK
    elif found["label"]:
        length = found.start("open" if found["open"] else "label")
    return length, spoken, bool(found["heading"]) or line.lstrip().startswith("|")


def _has_close_hyphen(lines: Sequence[str], i: int, is_unit: Callable[[str], bool]) -> bool:
    """Tell the list "-2 lemons", "-6 eggs" from negative numbers and from a program's options."""
    items = [re.match(r" *-(?:\d+(?:/\d)? )?([^\W\d_]{3,})", x) for x in lines[max(i - 1, 0) :][:3]]
    is_item = [bool(item and not is_unit(item[1])) for item in items]
    return is_item[min(i, 1)] and sum(is_item) > 1


def _label(found: re.Match[str], near: Sequence[str], is_wrapped: bool) -> str | None:
    """Return an item's number in figures, or its letter; None if it is a word or an initial."""
    label, rest = found["label"], found.string[found.end() :]
    others = {m["label"] for x in near if (m := re.match(_LINE_START, x)) and m["label"]}
    if label[0].isdigit():
        ends_sentence = is_wrapped and found["close"] == "." and others == {label}
        return None if ends_sentence and not found["bullet"] else label
    is_lettered = len(label) == 1 and bool({chr(ord(label) + 1), chr(ord(label) - 1)} & others)
    if label.lower() in _ROMAN and not is_lettered:
        value = _ROMAN.index(label.lower())
        neighbours = _ROMAN[value - 1 : value + 2 : 2]
        is_first = value == 1 and not is_wrapped and rest[1:2] != "."
        is_alone = not rest.strip() and not is_wrapped and label.isupper()  # a chapter's
        if (
            len(label) > 1
            or is_first
            or is_alone
            or any(other.lower() in neighbours for other in others)
        ):
            return str(value)
    is_marked = found["close"] == ")" or (label.islower() and not rest[:1].isdigit())
    is_letter = len(label) == 1 and (is_lettered or (is_marked and not is_wrapped))
    return label.upper() if is_letter else None


def _is_wrapped(lines: Sequence[str], i: int, leans_forward: Callable[[str], bool]) -> bool:
    """Say whether line i goes on from the one before, as it does where that one was full."""
    previous, line = lines[i - 1].rstrip(), lines[i].lstrip("> \t")
    if not previous.strip() or not line.strip():  # only a broken word goes on over a page's end
        is_broken = i > 1 and re.search(r"[^\W\d_][-\xad\ufffe]$", lines[i - 2]) is not None
        return is_broken and line[:1].islower()
    last, first = previous.split()[-1], line.split()[0]
    if last[-1] in ",\xad\ufffe\x02" or (last[-1] in "-‐¬" and last[-2:-1].isalpha()):
        return True
    leans = last.islower() and leans_forward(last)
    if first[0].islower():
        if re.fullmatch(_NUMBERED_TITLE, previous):
            return False
        is_short = max(len(previous.split()), len(line.split())) <= _ITEM_WORDS
        return leans or not (is_short and line[-1].isalnum() and last[-1].isalnum())
    if len(previous) < _NARROWEST or "\t" in previous.strip():
        return False
    near = lines[max(i - 3, 0) : i + 3]
    is_prose = any(other.lstrip()[:1].islower() for other in near[1:])
    width = max(*map(len, near), _NARROWEST if is_prose else _USUAL_WIDTH)
    is_full = _FULL * min(width, _WIDEST) <= len(previous) + 1 + len(first) <= _WIDEST + len(first)
    return leans or is_full


def shed_markdown(text: AlignedText) -> AlignedText:
    """Take out emphasis, link targets and the commonest tags, and decode entities."""
    if set("*_`~[]<\\") & set(text.text):
        text = text.edited(_stray_markup(text.text))
    if "&" in text.text and ";" in text.text:
        from html import unescape

        text = text.sub(ENTITY + "(?<=;)", lambda entity: unescape(entity[0]))
    return text


def _stray_markup(text: str) -> Iterator[Edit]:
    at, pattern = 0, re.compile(_STRAY_MARKUP, re.DOTALL)
    closings: list[tuple[int, int]] = []  # of the pairs that are open, innermost last
    while True:
        limit = closings[-1][0] if closings else len(text)
        if found := pattern.search(text, at, limit):
            at = found.end()
            if found["pair"] and (close := text.find(found["pair"], at + 1, limit)) > 0:
                closings.append((close, close + len(found["pair"])))
            if not found["math"]:
                yield *found.span(), PHRASE_BREAK if found["block"] else ""
        elif closings:
            yield *closings[-1], ""
            at = closings.pop()[1]
        else:
            return
