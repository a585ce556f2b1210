"""Parse HTML into spans and sentence ends. Markdown and subtitles hold HTML, and build on this."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from html import unescape
from html.parser import HTMLParser

from hmmtts.errors import warn
from hmmtts.labels.sentence import Division
from hmmtts.text.aligned import AlignedText
from hmmtts.text.characters import CHECK_BOXES, ENTITY
from hmmtts.text.footnotes import NO_FOOTNOTE
from hmmtts.text.markup.document import Item, SentenceEnd, Span
from hmmtts.text.markup.ssml_values import emphasis
from hmmtts.text.tokens import PHRASE_BREAK


def _tags(names: str) -> frozenset[str]:
    return frozenset(names.split())


_BLOCKS = _tags(
    "address article aside blockquote body caption center dd details div dl dt fieldset figcaption "
    "figure footer form h1 h2 h3 h4 h5 h6 header hr legend li main nav ol p pre section summary "
    "table tr ul"
)
_HEADINGS = _tags("h1 h2 h3 h4 h5 h6")
_DIVISIONS = {
    **dict.fromkeys(
        _tags("article aside blockquote figure p pre section table"), Division.PARAGRAPH
    ),
    **dict.fromkeys([*_HEADINGS, "hr"], Division.SCENE),
}
_PHRASES = _tags("br button option td th")
_EMPHASES = _tags("b em i mark strong")
_CODE = _tags("code kbd pre samp tt")
_SILENT = _tags(
    "annotation annotation-xml audio epub:case iframe noscript rp rt script style svg template "
    "title video"
)
# What a book has for the eye, by `epub:type` or `role`, and by class. `headerlink` is Sphinx's ¶.
_SILENT_TYPES = _tags("pagebreak page-list pagelist toc landmarks loi lot noteref backlink")
_SILENT_CLASSES = _tags("pagenum pageno page-number x-ebookmaker-pageno lnum linenum headerlink")
_BADGE = (
    r"(?i)(?:https?:)?//.*(?:shields\.io|badgen|\bbadge(?!.*\.(?:jpe?g|gif))|status\.svg|"
    r"travis-ci|circleci|appveyor|codecov|coveralls)"
)
_NUMERALS = {"I": "1", "V": "5", "X": "10"}  # longer ones are known wherever they stand
_NUMERAL = r"\A\s*([IVX])(?=[.:]\s+(?!\w\.)|\.?\s*\Z)"
_MOST_ORNAMENT_ITEMS = 100
_VOID = _tags("area base br col embed hr img input link meta param source track wbr")
# Each of these ends the one before it, even without an end tag.
_SELF_ENDING = _tags("dd dt li option p td th tr")
_RAISED = dict(zip("0123456789-−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻", strict=True))
_MOST_ACCENTED_WORDS = 3  # in a longer emphasis, an accent on every word would sound like a list

Attributes = Mapping[str, str | None]


def parse_html(text: str, name: str) -> list[Item]:
    builder = Builder(name)
    builder.feed(AlignedText.at(text))
    return builder.items


@dataclass
class _Element:
    tag: str
    is_silent: bool
    first: int  # its first item
    count: int = 0  # of an `ol`: the number of its next item


class Builder:
    """Turns tags and text into items, as a browser would show them."""

    def __init__(self, name: str, silent: Iterable[str] = ()) -> None:
        self.name, self._silent = name, _SILENT.union(silent)
        self.items: list[Item] = []
        self._open: list[_Element] = []
        self._depths = Counter[str]()  # how many of each tag are open
        self._silenced = 0
        self.anchors: Mapping[str, SentenceEnd] = {}  # what to put where these ids stand

    def feed(self, source: AlignedText) -> None:
        """Read some HTML. Elements stay open from one call to the next."""
        for kind, start, end, tag, attributes in _events(source.text, self.name):
            if kind == "text":
                self.text(_decoded(source.cut(start, end)))
            elif kind == "end":
                self.end(tag)
            else:
                self.start(tag, attributes, source.cut(start, end))

    def start(self, tag: str, attributes: Attributes, written: AlignedText) -> None:
        """Open an element; `written` is its tag in the source."""
        if tag in _SELF_ENDING and self._open and self._open[-1].tag == tag:
            self.end(tag)
        if (key := attributes.get("id") or attributes.get("name")) and key in self.anchors:
            self.items.append(self.anchors[key])
        # A link in raised type leads to a footnote.
        is_silent = tag in self._silent or _is_hidden(tag, attributes)
        is_silent = is_silent or (tag == "a" and self._depths["sup"] > 0)
        is_silent = is_silent or (tag == "sup" and bool(self._open) and self._open[-1].tag == "a")
        first = len(self.items)
        if not is_silent and not self._silenced:
            self._edge(tag, written)
            if said := self._said_for(tag, attributes, written):
                self.text(said)
        if tag not in _VOID:
            count = re.fullmatch(r"[0-9]{1,9}", attributes.get("start") or "")
            self._open.append(_Element(tag, bool(is_silent), first, int(count[0]) if count else 1))
            self._depths[tag] += 1
            self._silenced += bool(is_silent)

    def end(self, tag: str) -> None:
        """Close an element, and those within it that were left open."""
        first, is_silent = len(self.items), False
        while self._depths[tag]:
            element = self._open.pop()
            self._depths[element.tag] -= 1
            self._silenced -= element.is_silent
            if element.tag == tag:
                first, is_silent = element.first, element.is_silent
                break
        if tag not in _BLOCKS or is_silent or self._silenced:
            return
        division = self._division(tag)
        if tag in _HEADINGS and (title := shown_text(self.items[first:])):
            self.items[first] = SentenceEnd(division, title, int(tag[1]))
            self._count_chapter(first)
        elif tag in ("p", "div") and len(self.items) - first < _MOST_ORNAMENT_ITEMS:
            shown = shown_text(self.items[first:])
            if shown and not shown.strip("*#~⁂§❦❧◆◇•·-—_= "):  # between two scenes
                self.items[first:], division = [], Division.SCENE
            elif tag == "div" and shown.rstrip("\"'”’»").endswith((".", "?", "!")):
                division = Division.PARAGRAPH  # and no line of verse
        self.items.append(SentenceEnd(division))

    def text(self, text: AlignedText) -> None:
        if self._silenced or not text.text:
            return
        if self._depths["sup"]:
            if re.fullmatch(r"[-−]?[0-9]+(?:,[0-9]+)*", text.text):
                text = text.translate(_RAISED)
            elif re.fullmatch(r"[-−]?[a-z](?:[-+]\d)?", text.text):
                text = text.edited([(0, 0, "^")])
        if any(self._depths[tag] for tag in _CODE):
            text = text.translate({"[": "[" + NO_FOOTNOTE})
        if self._depths["pre"]:
            text = text.translate({"\n": PHRASE_BREAK})
        if any(self._depths[tag] for tag in _EMPHASES):
            is_short = len(text.text.split()) <= _MOST_ACCENTED_WORDS
            settings = emphasis({}, "moderate", {})
            self.items.append(Span(text, settings, emphasis="moderate" if is_short else None))
        else:
            self.items.append(Span(text))

    def _count_chapter(self, first: int) -> None:
        """In a heading, an opening "I" or "V" that stands apart is a numeral."""
        for i, item in enumerate(self.items[first:], first):
            if isinstance(item, Span) and item.content.text.strip():
                numbered = item.content.sub(_NUMERAL, lambda m: _NUMERALS[m[1]])
                if re.match(_NUMERAL, shown_text(self.items[first:], ". ")):
                    self.items[i] = replace(item, content=numbered)
                return

    def _division(self, tag: str) -> Division:
        if tag in ("ul", "ol", "dl") and not self._depths["li"]:
            return Division.PARAGRAPH
        is_cell = self._depths["td"] or self._depths["th"]
        return Division.SENTENCE if is_cell else _DIVISIONS.get(tag, Division.SENTENCE)

    def _edge(self, tag: str, written: AlignedText) -> None:
        if tag in _BLOCKS:
            self.items.append(SentenceEnd(self._division(tag)))
        elif tag in _PHRASES:
            self.text(written.replaced(PHRASE_BREAK))

    def _said_for(
        self, tag: str, attributes: Attributes, written: AlignedText
    ) -> AlignedText | None:
        """Return what a browser shows for the tag itself."""
        if tag == "li" and self._open and self._open[-1].tag == "ol":
            self._open[-1].count += 1
            return written.replaced(f"{self._open[-1].count - 1}{PHRASE_BREAK}")
        if tag == "input" and attributes.get("type") == "checkbox":
            return written.replaced(CHECK_BOXES["x" if "checked" in attributes else " "])
        if tag == "img" and is_badge(attributes.get("src") or ""):
            return None
        if tag == "img" and (alt := re.search(r"(?i)\salt=(\"[^\"]*\"|'[^']*')", written.text)):
            quoted = written.cut(*alt.span(1))
            return _decoded(quoted.edited([(0, 1, " "), (len(alt[1]) - 1, len(alt[1]), " ")]))
        return None


def shown_text(items: Iterable[Item], line_end: str = " ") -> str:
    text = "".join(item.content.text for item in items if isinstance(item, Span))
    return " ".join(text.replace(PHRASE_BREAK, line_end).replace(NO_FOOTNOTE, "").split())


def is_badge(address: str) -> bool:
    """Know the small pictures of a project's status, at the head of a README, by their servers."""
    return re.match(_BADGE, address[:500]) is not None


def _is_hidden(tag: str, attributes: Attributes) -> bool:
    style = (attributes.get("style") or "").replace(" ", "").lower()
    kinds = " ".join(attributes.get(key) or "" for key in ("epub:type", "role")).split()
    classes = set((attributes.get("class") or "").lower().split())
    is_marker = "pagebreak" in classes and tag in ("span", "a")  # others may be whole pages
    return (
        "hidden" in attributes
        or attributes.get("aria-hidden") == "true"
        or "display:none" in style
        or is_marker
        or not _SILENT_CLASSES.isdisjoint(classes)
        or not _SILENT_TYPES.isdisjoint(kind.removeprefix("doc-") for kind in kinds)
    )


def _decoded(text: AlignedText) -> AlignedText:
    return text.sub(ENTITY, lambda entity: unescape(entity[0])) if "&" in text.text else text


_Event = tuple[str, int, int, str, Attributes]  # text, start or end; its place; its tag


def _events(source: str, name: str) -> Iterator[_Event]:
    parser = _Parser(source)
    # Without "&" the parser decodes nothing, so each piece of text keeps its length.
    parser.feed(source.replace("&", "_"))
    yield from parser.events
    # Not `close`, which takes quadratic time over tags that never end.
    rest = len(source) - len(parser.rawdata)
    if parser.rawdata.strip() and not parser.cdata_elem:
        warn(f"{name}: {parser.rawdata[:20]!r} is never closed; what follows is read without tags")
        for found in re.compile(r"<[/!a-zA-Z][^<>]*>|([^<]+|<)").finditer(source, rest):
            yield "text" if found[1] else "end", *found.span(), "p", {}


class _Parser(HTMLParser):
    def __init__(self, source: str) -> None:
        super().__init__()
        self.events: list[_Event] = []
        self._line_starts = [0, *(found.end() for found in re.finditer("\n", source))]

    def _add(self, kind: str, length: int, tag: str, attributes: Attributes) -> None:
        line, column = self.getpos()
        start = self._line_starts[line - 1] + column
        self.events.append((kind, start, start + length, tag, attributes))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._add("start", len(self.get_starttag_text() or ""), tag, dict(attrs))

    def handle_endtag(self, tag: str) -> None:
        self._add("end", 0, tag, {})

    def handle_data(self, data: str) -> None:
        self._add("text", len(data), "", {})

    def parse_marked_section(self, i: int, report: bool = True) -> int:
        """As in browsers, `<![` opens a comment. The inherited method fails on most."""
        return self.rawdata.find(">", i) + 1 or -1
