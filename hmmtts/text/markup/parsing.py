"""Choose the parser for a markup. Each is imported on use, so that no text waits for another's."""

from itertools import groupby
from typing import Self

from hmmtts.errors import InputError
from hmmtts.text.aligned import AlignedText
from hmmtts.text.markup.document import Item, SentenceEnd, Span
from hmmtts.text.signs import lone_sign


class ParsedText(str):
    """A book, or a part of a document, with the items that it was parsed into."""

    items: list[Item]
    name: str

    def __new__(cls, items: list[Item], name: str, source: str | None = None) -> Self:
        """`source` is the text that the items' places count in, where that is needed."""
        if source is None:
            source = "".join(x.content.text for x in items if isinstance(x, Span))
        self = super().__new__(cls, source)
        self.items, self.name = items, name
        return self

    def __reduce__(self) -> tuple[type, tuple[list[Item], str]]:
        return ParsedText, (self.items, self.name)


def parse_parts(text: str, markup: str, name: str) -> list[list[Item]]:
    """Parse each cue of subtitles, and each paragraph, heading or other block of a document."""
    if markup == "subtitles":
        from hmmtts.text.markup.subtitles import parse_cues

        return parse_cues(text, name)
    runs = groupby(parse_markup(text, markup, name), lambda item: isinstance(item, SentenceEnd))
    return [items for _, run in runs if any(map(str.isalnum, ParsedText(items := list(run), name)))]


def parse_markup(text: str, markup: str, name: str) -> list[Item]:
    """Parse "markdown", "html" or "subtitles". `name` is the text's file, for messages."""
    if isinstance(text, ParsedText):
        return text.items
    if markup == "epub":
        raise InputError(f"{name}: an EPUB book is a file, and no text; give it as a Path")
    if lone_sign(text):  # "*" alone is no empty list
        return [Span(AlignedText.at(text))]
    if markup == "markdown":
        from hmmtts.text.markup.markdown import parse_markdown

        return parse_markdown(text, name)
    if markup == "html":
        from hmmtts.text.markup.html import parse_html

        return parse_html(text, name)
    return [item for cue in parse_parts(text, markup, name) for item in cue]
