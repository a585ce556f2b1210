"""From the daemon's messages to short, well-formed SSML documents.

The daemon passes on whatever a client sent, and after a pause it sends the rest of a document
without its opening tags. So markup is mended here, never refused.
"""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from hmmtts.servers.limits import without_controls
from hmmtts.servers.speechd.symbols import with_signs_restored

CAPITAL_MARK = "__hmmtts_capital"  # where a tone stands for a capital letter

# A document ends at the first sentence's end past the first length, or at a space past the second.
_SHORTEST, _LONGEST = 400, 3000
_MOST_DEPTH = 50
_TOKEN = re.compile(
    r"<(?P<closing>/?)(?P<tag>[A-Za-z_][\w.:-]{0,60})"
    r"(?P<attributes>(?:\s[^<>]{0,2000}?)?)(?P<empty>/?)>"
    r"|(?P<ignored><!--[^<]{0,2000}?-->|<[?!](?!\[)[^<>]{0,2000}>)"
    r"|<!\[CDATA\[(?P<literal>(?s:.){0,2000}?)\]\]>"
    r"|(?P<text>[^<]{1,200}?[.?!](?=\s)|[^<]{1,200}(?=[\s<]|\Z)|[^<]{1,200}|<)",
    re.ASCII,
)
_ATTRIBUTE = re.compile(r"""(?<!\S)([A-Za-z_][\w.:-]*)\s*=\s*(?:"([^"]*)"|'([^']*)')""", re.ASCII)
_ENTITY = re.compile(r"&#?\w{1,32};")
# The stop of "Dr." or "etc." may not end a sentence; one after a longer word in lower case does.
_SENTENCE_END = re.compile(r"(?:[?!。]|[^\W\dA-Z]{5}\.)[\"'”’)]*\Z")
_WHOLE_ELEMENTS = ("say-as", "sub", "phoneme")  # their text is read as one thing
_WORD = re.compile(r"[^\W\d_][\w'’]*")


class Document(NamedTuple):
    ssml: str
    plain: str  # the same with no markup but its marks, in case the markup cannot be followed
    marks: list[str]
    ends_sentence: bool  # and the message goes on


def text_documents(
    message: str, spells: bool = False, capitals: str = "none"
) -> Iterator[Document]:
    """Cut a message lazily, so that a long one starts and stops as soon as a short one.

    `capitals` is "none", "spell" or "icon".
    """
    opened: list[tuple[str, str]] = []  # each element's name, and its start tag
    ssml: list[str] = []
    plain: list[str] = []
    marks: list[str] = []
    length, tail = 0, ""

    def document(ends_sentence: bool) -> Document:
        closings = (f"</{name}>" for name, _ in reversed(opened))
        marked, bare = (with_signs_restored("".join(x)) for x in ([*ssml, *closings], plain))
        return Document(marked, bare, marks, ends_sentence)

    for token in _TOKEN.finditer(message):
        name, names = token["tag"], [name for name, _ in opened]
        is_whole = any(x in _WHOLE_ELEMENTS for x in names)
        # A mark stays with the text before it.
        if length > _SHORTEST and not (name == "mark" and length < _LONGEST):
            ends_sentence = not is_whole and bool(_SENTENCE_END.search(tail))
            if (ends_sentence and token[0][0] in " \t\r\n<") or length > _LONGEST:
                yield document(ends_sentence)
                ssml, plain, marks, length, tail = [tag for _, tag in opened], [], [], 0, ""
        length += len(token[0])
        if token["ignored"] or name == "speak":
            continue
        if name is None:
            text = without_controls(token["literal"] or _unescaped(token["text"] or ""))
            tail = (tail + text)[-20:]
            ssml.append(html.escape(text) if is_whole else _marked_up(text, spells, capitals))
            plain.append(html.escape(text))
        elif token["closing"]:
            while name in (x for x, _ in opened):
                ssml.append(f"</{opened.pop()[0]}>")
            plain.append(" ")
        else:
            given = _ATTRIBUTE.findall(token["attributes"])
            values = {key: without_controls(_unescaped(a or b)) for key, a, b in given}
            start = f"<{name}" + "".join(f' {k}="{html.escape(x)}"' for k, x in values.items())
            if name == "mark":
                marks.append(values.get("name", ""))
                ssml.append(f"{start}/>")
            elif token["empty"] or len(opened) >= _MOST_DEPTH:
                ssml.append(f"{start}/>")
            else:
                opened.append((name, f"{start}>"))
                ssml.append(f"{start}>")
            plain.append(ssml[-1] if name == "mark" else " ")
    yield document(False)


def name_document(kind: str, name: str, capitals: str) -> Document:
    """Return the document that names a character or a key, of the say-as `kind`."""
    name = " " if (kind, name) == ("characters", "space") else without_controls(name[:100])
    modifiers, _, last = name.rpartition("_")
    is_capital = len(last) == 1 and last.isupper()
    if is_capital and modifiers:
        first, second = (
            name_document(kind, modifiers, "none"),
            name_document("characters", last, capitals),
        )
        return Document(f"{first.ssml} {second.ssml}", f"{first.plain} {last}", [], False)
    escaped = html.escape(name if capitals == "spell" or not is_capital else name.lower())
    form = ' format="capitals"' * (is_capital and capitals == "spell")
    tone = _capital(capitals) * (is_capital and capitals == "icon")
    ssml = f'{tone}<say-as interpret-as="{kind}"{form}>{escaped}</say-as>'
    return Document(ssml, escaped.replace("_", " "), [], False)


def _marked_up(text: str, spells: bool, capitals: str) -> str:
    """Return text as SSML, spelled out or with its capitals announced."""
    if spells:
        parts = (name_document("characters", x, capitals).ssml for x in text if not x.isspace())
        return " ".join(parts)
    if capitals == "none":
        return html.escape(text)
    starts = [word.start() for word in _WORD.finditer(text) if word[0][0].isupper()]
    pieces = (text[a:b] for a, b in zip([0, *starts], [*starts, None], strict=True))
    return _capital(capitals).join(map(html.escape, pieces))


def _capital(capitals: str) -> str:
    return " capital " if capitals == "spell" else f'<mark name="{CAPITAL_MARK}"/>'


def _unescaped(text: str) -> str:
    """Only whole entities count: the "&copy" of an address is text."""
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
