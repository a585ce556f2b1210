"""Parse Markdown, with GitHub's tables, task lists and footnotes, and LaTeX between dollars.

markdown-it gives the lines of each block and no more, so each piece of text is then found in them.
"""

import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from markdown_it import MarkdownIt, rules_inline
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token as Node

from hmmtts.errors import InputError
from hmmtts.text.aligned import AlignedText
from hmmtts.text.characters import CHECK_BOXES, MATH
from hmmtts.text.markup.document import MAX_DEPTH, Item, SentenceEnd
from hmmtts.text.markup.html import Builder, is_badge
from hmmtts.text.tokens import PHRASE_BREAK

_InlineRule = Callable[[StateInline, bool], bool]

_FRONT_MATTER = r"\A---\n(?=[\w-]+:)(?:.*\n){1,200}?(?:---|\.\.\.)\n"
_NOTE = r"(?m)^ {0,3}\[\^([\w-]{1,30})\]:"
_HEADING_ID = r"(?m)(?<= )\{#[\w:-]{1,80}\}$"
_DEEPEST_BRACKET = 12  # the search for a link's end takes time in proportion to this
_NEVER_CLOSED = ("br", "hr", "wbr", "p", "li", "td", "th", "tr", "dd", "dt", "center")
_NO_TAG = AlignedText.at("")


def parse_markdown(text: str, name: str) -> list[Item]:
    source = AlignedText.at(text).sub(r"\r\n?", "\n").translate({"\0": " ", "\ufeff": ""})
    source = source.sub(_FRONT_MATTER, "").sub(r"(?<=> )\[!(?=[A-Z]+\]\n)", "[")
    source = source.sub(_HEADING_ID, "")
    # A footnote's own text is a paragraph, which would otherwise pass for a link's definition.
    source = source.sub(_NOTE, lambda note: f"\n{note[1]}: " if note[1].isdigit() else "\n")
    line_starts = [0, *(found.end() for found in re.finditer(r"\n|\Z", source.text))]
    builder, finder = _MarkdownBuilder(name, source.text), _Finder(source)
    definitions: dict[str, Any] = {}  # of links
    nodes = _parser(MAX_DEPTH, blocks_only=True).parse(source.text, definitions)
    _number_items(nodes)
    for node in nodes:
        if node.type == "inline":
            inline = _parser(_DEEPEST_BRACKET, blocks_only=False)
            node.children = inline.parseInline(node.content, definitions)[0].children
        if node.level >= MAX_DEPTH - 1:  # markdown-it would drop all that is deeper
            raise InputError(
                f"{name}: lists or quotes are nested over {MAX_DEPTH} deep; flatten them"
            )
        if node.map:
            first = node.map[0] + (node.type == "fence")
            finder.at = max(finder.at, line_starts[min(first, len(line_starts) - 1)])
            finder.end = line_starts[min(node.map[1], len(line_starts) - 1)]
        _add_block(node, finder, builder)
    return builder.items


class _MarkdownBuilder(Builder):
    """A bare tag that is never closed, such as <filename>, stands for something, and is read."""

    def __init__(self, name: str, source: str) -> None:
        super().__init__(name)
        self._tags = {*re.findall(r"</([\w-]+)", source.lower()), *_NEVER_CLOSED}

    def feed(self, source: AlignedText) -> None:
        bare = re.finditer(r"<([A-Za-z][\w-]*)[\w -]*>", source.text)
        ends = (i for m in bare if m[1].lower() not in self._tags for i in (m.start(), m.end() - 1))
        super().feed(source.edited((i, i + 1, " ") for i in ends))


def _number_items(nodes: Sequence[Node]) -> None:
    """An item keeps its written number, unless that repeats, as in "1.", "1.": then we count."""
    last: dict[int, Node] = {}  # the item before, by its depth
    for node in nodes:
        if node.type == "ordered_list_open":
            last.pop(node.level + 1, None)
        elif node.type == "list_item_open" and node.info:
            before = last.get(node.level)
            repeats = before is not None and before.info == node.info
            node.meta["number"] = (
                before.meta["number"] + 1 if before and repeats else int(node.info)
            )
            last[node.level] = node


def _add_block(node: Node, finder: "_Finder", builder: Builder) -> None:
    if node.type == "inline":
        _add_inline(node.children or (), _Finder(finder.find(node.content)), builder)
    elif node.type == "html_block":
        builder.feed(finder.find(node.content))
    elif node.type in ("fence", "code_block"):
        builder.start("pre", {}, _NO_TAG)
        builder.text(finder.find(node.content))
        builder.end("pre")
    elif node.hidden:  # the paragraph of an item in a tight list
        builder.items += [SentenceEnd()] * (node.nesting < 0)
    elif node.nesting < 0:
        builder.end(node.tag)
    elif node.tag != "ol":
        builder.start(node.tag, {}, finder.here())
        if node.type == "list_item_open" and node.info:
            builder.text(finder.find(node.info).replaced(str(node.meta["number"])))
            builder.text(finder.here().replaced(PHRASE_BREAK))


def _add_inline(nodes: Sequence[Node], finder: "_Finder", builder: Builder) -> None:
    """`finder` holds the source of these nodes, which their `meta["end"]` counts in."""
    for node in nodes:
        if node.type == "text":
            text = finder.find(node.content)
            if node is nodes[0]:
                text = text.sub(r"^\[([ xX])\] ", lambda box: CHECK_BOXES[box[1]])
            builder.text(text)
        elif node.type == "text_special":  # an entity, or a sign after a backslash
            builder.text(finder.find(node.markup).replaced(node.content))
        elif node.type == "code_inline":
            builder.start("code", {}, _NO_TAG)
            builder.text(finder.find(node.content))
            builder.end("code")
        elif node.type == "html_inline":
            builder.feed(finder.find(node.content))
        elif node.type == "image" and is_badge(str(node.attrs["src"])):
            builder.text(finder.here().replaced(" "))
        elif node.type == "image":
            builder.text(finder.here().replaced(" "))
            _add_inline(node.children or (), _Finder(finder.find(node.content)), builder)
            builder.text(finder.here().replaced(" "))
        elif node.type in ("softbreak", "hardbreak"):
            builder.text(finder.find("\n").replaced("\n" if node.type[0] == "s" else PHRASE_BREAK))
        elif node.nesting < 0:
            builder.end(node.tag)
        else:
            builder.start(node.tag, {}, _NO_TAG)
        finder.at = max(finder.at, node.meta.get("end", 0))


class _Finder:
    """Finds pieces of text in a source, each after the one before."""

    def __init__(self, source: AlignedText) -> None:
        self.source, self.at, self.end = source, 0, len(source.text)

    def here(self) -> AlignedText:
        return AlignedText.instead_of(" ", *self.source.place(self.at, self.at))

    def find(self, text: str) -> AlignedText:
        """The parser takes out indents and escapes, so the text is sought a word at a time."""
        parts = []
        for piece in re.findall(r"\w+|\W", text):
            # What is not near is not there; the bound keeps the time linear.
            reach = 0 if piece == " " else 2 * MAX_DEPTH + 1000
            start = self.source.text.find(
                piece, self.at, min(self.end, self.at + reach + len(piece))
            )
            if start < 0:
                parts.append(self.here().replaced(piece))
            else:
                self.at = start + len(piece)
                parts.append(self.source.cut(start, self.at))
        return AlignedText.join(parts)


@cache
def _parser(depth: int, blocks_only: bool) -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"maxNesting": depth})
    parser.enable(["table", "strikethrough"]).disable(["text_join", *["inline"] * blocks_only])
    parser.inline.ruler.before("escape", "math", _math)
    parser.inline.ruler.at("link", _noting_end(rules_inline.link))
    parser.inline.ruler.at("image", _noting_end(rules_inline.image))
    return parser


def _math(state: StateInline, silent: bool) -> bool:
    """Keep a formula as it is written, for the language to read."""
    found = state.src[state.pos] in "$\\" and re.compile(MATH).match(
        state.src, state.pos, state.posMax
    )
    if found:
        if not silent:
            state.push("text", "", 0).content = found[0]
        state.pos = found.end()
    return bool(found)


def _noting_end(rule: _InlineRule) -> _InlineRule:
    """Note where a link ends, so that the text after it is not found in its target."""

    def noting(state: StateInline, silent: bool) -> bool:
        is_found = rule(state, silent)
        if is_found and not silent:
            state.tokens[-1].meta["end"] = state.pos
        return is_found

    return noting
