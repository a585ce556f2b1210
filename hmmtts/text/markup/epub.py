"""Read an EPUB 2 or 3 book: the documents of its spine, its table of contents and its tags."""

import posixpath
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from html import unescape
from pathlib import Path
from typing import IO, BinaryIO, NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from hmmtts.errors import InputError, warn
from hmmtts.files.text import decode_text, unreadable
from hmmtts.labels.sentence import Division
from hmmtts.text.aligned import AlignedText
from hmmtts.text.markup.document import Item, SentenceEnd
from hmmtts.text.markup.html import Builder, shown_text
from hmmtts.text.markup.parsing import ParsedText

MAX_ARCHIVE_BYTES, MAX_READ_BYTES = 2**30, 64 * 2**20  # unpacked: all of it, and what we read

# These two only scramble fonts. Any other entry of encryption.xml is DRM.
_FONT_OBFUSCATION = ("http://www.idpf.org/2008/embedding", "http://ns.adobe.com/pdf/enc#RC")
_EPUB_TYPE = "{http://www.idpf.org/2007/ops}type"
_CHAPTER_DEPTH = 2  # parts and their chapters, or chapters and their sections
_MOST_LINKED = 0.7  # of a document's text; one with more in links is a table of contents


class Epub(ParsedText):
    """Its characters are those of the spine's documents, one after another."""

    book_title: str
    author: str
    language: str
    cover: bytes


class _Entry(NamedTuple):
    """Of a table of contents."""

    title: str
    depth: int
    path: str
    anchor: str


def read_epub(source: Path | BinaryIO, name: str) -> Epub:
    """Read an archive, or the folder that it unpacks to."""
    try:
        if isinstance(source, Path) and source.is_dir():
            return _Container(lambda path: (source / path).open("rb"), name).book()
        with zipfile.ZipFile(source) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_ARCHIVE_BYTES:
                raise InputError(
                    f"{name}: unpacks to over the {MAX_ARCHIVE_BYTES >> 30} GiB limit for a book; "
                    "take out its pictures and films"
                )
            if any(member.flag_bits & 1 for member in archive.infolist()):
                raise _protected(name)
            return _Container(archive.open, name).book()
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError):
        raise InputError(f"{name}: is not an EPUB book, or is damaged; copy it again") from None
    except OSError as error:
        raise unreadable(name, error) from None


def _protected(name: str) -> InputError:
    return InputError(f"{name}: is encrypted (DRM), so it cannot be read; get a copy without DRM")


class _Container:
    def __init__(self, open_member: Callable[[str], IO[bytes]], name: str) -> None:
        self._open, self._name, self._allowance = open_member, name, MAX_READ_BYTES

    def book(self) -> Epub:
        if self._read("META-INF/encryption.xml"):
            methods = self._xml("META-INF/encryption.xml").iterfind(".//{*}EncryptionMethod")
            if any(method.get("Algorithm") not in _FONT_OBFUSCATION for method in methods):
                raise _protected(self._name)
        roots = self._xml("META-INF/container.xml").findall(".//{*}rootfile[@full-path]")
        root = _resolved("", roots[0].attrib["full-path"] if roots else "content.opf")[0]
        package = self._xml(root)
        listed = {item.get("id"): item for item in package.iterfind("{*}manifest/{*}item")}
        paths = {key: _resolved(root, item.get("href", ""))[0] for key, item in listed.items()}

        def having(attribute: str, value: str) -> list[str]:
            return [paths[k] for k, x in listed.items() if value in x.get(attribute, "").split()]

        pages, navigation = (
            having("media-type", "application/xhtml+xml"),
            having("properties", "nav"),
        )
        pages += having("media-type", "text/html") + having("media-type", "text/x-oeb1-document")
        spine = [
            path
            for reference in package.iterfind("{*}spine/{*}itemref")
            if (path := paths.get(reference.get("idref"))) in pages
            and reference.get("linear") != "no"
            and path not in navigation
        ]
        contents = navigation + having("media-type", "application/x-dtbncx+xml")
        book = self._text(spine, next(filter(None, map(self._contents, contents)), []))
        book.book_title, book.language = (
            next(iter(_texts(package, tag)), "") for tag in ("title", "language")
        )
        book.author = ", ".join(_texts(package, "creator"))
        named = (x.get("content") for x in package.iterfind(".//{*}meta[@name='cover']"))
        covers = having("properties", "cover-image") + [paths[key] for key in named if key in paths]
        book.cover = (self._read(covers[0]) or b"") if covers else b""
        return book

    def _text(self, spine: list[str], contents: list[_Entry]) -> Epub:
        """The table of contents gives the chapters; failing that, the headings or the documents."""
        anchors: dict[str, dict[str, SentenceEnd]] = defaultdict(dict)
        for entry in contents:
            level = max(entry.depth - _CHAPTER_DEPTH + 1, 1)
            anchors[entry.path].setdefault(
                entry.anchor, _Listed(Division.SCENE, entry.title, level)
            )
        items: list[Item] = []
        documents, offset = [], 0
        for path in spine:
            name = f"{self._name}: {path}"
            document = decode_text(self._required(path), name, as_written=True)
            builder = Builder(name, silent=["nav"])
            builder.anchors = anchors[path]
            builder.feed(AlignedText.at(document, offset))
            if not _is_navigation(document, builder.items):
                items += [anchors[path].get("", SentenceEnd(Division.SCENE, "")), *builder.items]
                documents.append(document)
                offset += len(document)
        if not shown_text(items):
            raise InputError(f"{self._name}: has only pictures, and no text; give another edition")
        ends = [item for item in items if isinstance(item, SentenceEnd)]
        is_listed = sum(isinstance(end, _Listed) for end in ends) > 1
        has_headings = any(end.title and not isinstance(end, _Listed) for end in ends)
        for i, item in enumerate(items):
            if isinstance(item, SentenceEnd) and item.title is not None:
                is_kept = isinstance(item, _Listed) if is_listed else item.title or not has_headings
                items[i] = item if is_kept else replace(item, title=None)
        return Epub(items, self._name, "".join(documents))

    def _contents(self, path: str) -> list[_Entry]:
        """Read EPUB 3's navigation document or EPUB 2's NCX."""
        try:
            root = self._xml(path)
        except InputError as error:
            warn(f"{error} (its chapters are taken from its headings)")
            return []
        lists = [x for x in root.iterfind(".//{*}nav") if "toc" in x.get(_EPUB_TYPE, "").split()]
        return [x for y in lists[:1] or root.findall("{*}navMap") for x in _entries(y, path, 1)]

    def _xml(self, path: str) -> Element:
        text = decode_text(self._required(path), f"{self._name}: {path}").lstrip()
        # XHTML's named entities are not XML's.
        text = re.sub(r"&(?!lt;|gt;|amp;|quot;|apos;)\w+;", lambda m: unescape(m[0]), text)
        try:
            return ElementTree.fromstring(text)
        except ElementTree.ParseError as error:
            raise InputError(f"{self._name}: {path} is damaged ({error}); copy it again") from None

    def _required(self, path: str) -> bytes:
        if (data := self._read(path)) is None:
            raise InputError(f"{self._name}: lacks {path}, so is no whole EPUB book; copy it again")
        return data

    def _read(self, path: str) -> bytes | None:
        try:
            with self._open(path) as file:
                data = file.read(self._allowance + 1)
        except (KeyError, FileNotFoundError):
            return None
        self._allowance -= len(data)
        if self._allowance < 0:
            raise InputError(
                f"{self._name}: its text and cover are over the {MAX_READ_BYTES >> 20} MiB limit; "
                "split it"
            )
        return data


class _Listed(SentenceEnd):
    """The place of an entry of the table of contents."""


def _resolved(base: str, address: str) -> tuple[str, str]:
    """Return the path and the anchor of a link in `base`. No path leads out of the book."""
    path, _, anchor = map(unquote, address.partition("#"))
    path = re.sub(r"[\\\0]", "/", path) or posixpath.basename(base)
    whole = posixpath.normpath(posixpath.join("/", posixpath.dirname(base), path))
    return whole.lstrip("/"), anchor


def _texts(package: Element, tag: str) -> list[str]:
    return [text for x in package.iterfind(f"{{*}}metadata//{{*}}{tag}") if (text := _text(x))]


def _text(element: Element | None) -> str:
    return " ".join("".join(element.itertext()).split()) if element is not None else ""


def _entries(parent: Element, base: str, depth: int) -> Iterator[_Entry]:
    for point in parent.findall("{*}navPoint") + parent.findall("{*}ol/{*}li"):
        for link in point.findall("{*}content") + point.findall("{*}a"):
            title = _text(point.find("{*}navLabel")) or _text(link)
            yield _Entry(title, depth, *_resolved(base, link.get("src") or link.get("href", "")))
        if depth < 10:
            yield from _entries(point, base, depth + 1)


def _is_navigation(document: str, items: list[Item]) -> bool:
    """Many books have a page of contents that nothing marks as one."""
    links = re.findall(r"(?s)<a\s[^<>]*href=.(?!http)[^<>]*(?<!/)>(.{0,500}?)</a>", document)
    linked = re.sub(r"<[^<>]*>|[\W\d]", "", "".join(links))
    return len(links) > 1 and len(linked) > _MOST_LINKED * len(
        re.sub(r"[\W\d]", "", shown_text(items))
    )
