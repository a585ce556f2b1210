"""Cut a long text into chapters, and those into pieces that can each be spoken by itself."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from html import unescape
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from hmmtts.text.aligned import AlignedText
from hmmtts.text.front_end import Language
from hmmtts.text.markup.document import Item, SentenceEnd, Span
from hmmtts.text.markup.epub import Epub
from hmmtts.text.markup.parsing import ParsedText, parse_markup
from hmmtts.text.markup.sentences import check_lengths
from hmmtts.text.passages import HEADING, passages

# In characters. A piece is about two minutes of speech, and the longest chapter an hour.
_PIECE, _LONGEST_PIECE, _LONG_CHAPTER = 2000, 10_000, 55_000
_LONG_LINE = 200
_HEAD = 3000  # in which a title and an author are sought
_LONGEST_TITLE = 120


class TextPiece(NamedTuple):
    text: str
    offset: int = 0  # to add to its words' places


class Chapter(NamedTuple):
    title: str
    pieces: list[TextPiece]


class Book(NamedTuple):
    title: str
    author: str
    cover: bytes
    chapters: list[Chapter]  # none if there is nothing to say
    check_lengths: Callable[[], None]  # refuses a word that would stop the speech


def divide_book(text: str, markup: str, name: str, language: Language) -> Book:
    items: Sequence[Item] = ()
    if markup == "ssml":
        sections = [("", [TextPiece(text)])]
    elif markup == "text":
        items = [Span(AlignedText.at(text))]
        sections = list(_plain_sections(text, language.may_abbreviate))
    else:
        items = parse_markup(text, markup, name)
        sections = list(_document_sections(items, name))
    title, author, cover = _tags(text, markup)
    title = title or Path(name).stem
    spoken = [(x, pieces) for x, pieces in sections if any(_has_words(p.text) for p in pieces)]
    chapters = [
        Chapter(heading[:_LONGEST_TITLE] or (title if number == 1 else str(number)), pieces)
        for number, (heading, pieces) in enumerate(spoken, 1)
    ]
    check = partial(check_lengths, items, language, text, name, markup)
    return Book(title, author, cover, chapters, check)


def _has_words(text: str) -> bool:
    return any(map(str.isalnum, text))


def _tags(text: str, markup: str) -> tuple[str, str, bytes]:
    """Markdown's front matter and Project Gutenberg's texts both have a line such as "Title:"."""
    if isinstance(text, Epub):
        return text.book_title, text.author, text.cover
    patterns = [rf"(?im)^{key}:[ \t]+[\"']?(.+?)[\"']?\s*$" for key in ("title", "author")]
    if markup == "html":
        patterns = [
            r"(?i)<title>([^<]+)",
            r"(?i)<meta\s+name=.(?:dc.creator|author).\s+content=\"([^\"]+)",
        ]
    found = (re.search(pattern, text[:_HEAD]) for pattern in patterns)
    title, author = (" ".join(unescape(x[1]).split()) if x else "" for x in found)
    return title, author, b""


def _document_sections(items: Sequence[Item], name: str) -> Iterator[tuple[str, list[TextPiece]]]:
    headings = {
        i: x for i, x in enumerate(items) if isinstance(x, SentenceEnd) and x.title is not None
    }
    size = sum(len(item.content.text) for item in items if isinstance(item, Span))
    titles: dict[int, str] = {}
    # Chapters are the highest headings of which there are several, unless those are far apart.
    for level in sorted({heading.level for heading in headings.values()}):
        titles = {i: x.title or "" for i, x in headings.items() if x.level <= level}
        if len(titles) > 1 and size < _LONG_CHAPTER * len(titles):
            break
    for start, end in pairwise([0, *titles, len(items)]):
        pieces, first, length = [], start, 0
        for i, item in enumerate(items[start:end], start):
            if isinstance(item, Span):
                length += len(item.content.text.strip())
            elif isinstance(item, SentenceEnd) and length > _PIECE:
                pieces.append(ParsedText(list(items[first:i]), name))
                first, length = i, 0
        pieces.append(ParsedText(list(items[first:end]), name))
        yield titles.get(start, ""), [TextPiece(x) for x in pieces if x.strip()]


def _plain_sections(
    text: str, may_abbreviate: Callable[[str], bool]
) -> Iterator[tuple[str, list[TextPiece]]]:
    found = list(re.finditer(rf"(?:\A\W?\s*?|\n[^\S\n]*\n)[ \t]*({HEADING})", text))
    # In a table of contents, one heading follows another of its kind.
    is_listed = [
        one["kind"] and one["kind"] == two["kind"] and not text[one.end() : two.start(1)].strip()
        for one, two in pairwise(found)
    ]
    titles = {
        heading.start(1): " ".join(heading[1].lstrip("#").split())
        for heading, listed in zip(found, [*is_listed, False], strict=False)
        if not listed
    }
    titles = titles if len(titles) > 1 else {}  # one alone may be a line in a list of prompts
    for start, end in pairwise([0, *titles, len(text)]):
        cuts, at = [start], start
        for passage, is_complete in passages(text[start:end], may_abbreviate):
            # The space after a cut goes with the next piece, whose first pause it decides.
            cut, at = at + len(passage.rstrip()), at + len(passage)
            is_within_line = "\n" not in text[cut : cut + _LONG_LINE]
            is_clear = is_within_line or re.match(r"\s*?\n\s*?\n", text[cut : cut + _LONG_LINE])
            is_due = cut - cuts[-1] > (_PIECE if is_complete and is_clear else _LONGEST_PIECE)
            if is_due and _has_words(passage):
                cuts.append(cut)
        pieces = [TextPiece(text[a:b], a) for a, b in pairwise([*cuts, end]) if text[a:b].strip()]
        yield titles.get(start, ""), pieces
