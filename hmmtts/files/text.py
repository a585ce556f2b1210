"""Read text as people save it: any common encoding and any line ending."""

import codecs
import os
import re
import unicodedata
from contextlib import suppress
from typing import BinaryIO

from hmmtts.errors import InputError, warn

MAX_TEXT_BYTES = 256 * 2**20

_DOCUMENTS = {
    b"PK\x03\x04": "a zip archive or an office document",
    b"\xd0\xcf\x11\xe0": "an office document",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "a rich-text document",
    b"\x1f\x8b": "compressed with gzip",
}


def read_text(path: str | os.PathLike[str], as_written: bool = False) -> str:
    """Return a file's text as `decode_text` does. Pipes are read too."""
    try:
        with open(path, "rb") as file:
            return read_text_stream(file, str(path), as_written)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None


def read_text_stream(file: BinaryIO, name: str, as_written: bool = False) -> str:
    data = bytearray()
    while len(data) <= MAX_TEXT_BYTES and (block := file.read(2**20)):
        data += block
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(f"{name}: over the {MAX_TEXT_BYTES >> 20} MiB limit for text; split it")
    return decode_text(bytes(data), name, as_written)


def unreadable(path: str | os.PathLike[str], error: Exception) -> InputError:
    """Word the system's refusal to open or read a file."""
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return InputError(f"{path}: no such file; check the path")
    if os.path.isdir(path):  # which Windows reports as a lack of permission
        return InputError(f"{path}: is a folder; name a file in it")
    cause = getattr(error, "strerror", None) or error
    return InputError(f"{path}: cannot be read ({cause}); check the path and its permissions")


def decode_text(data: bytes, name: str, as_written: bool = False) -> str:
    """Return text in composed form (NFC), with "\\n" line ends and no byte-order marks.

    A legacy code page does not identify itself, so the one chosen is named in a warning.
    `as_written` keeps every character in its place instead, so that offsets point into the file.
    """
    for signature, kind in _DOCUMENTS.items():
        if data.startswith(signature):
            raise InputError(f"{name}: is {kind}; save it as plain UTF-8 text")
    text = _decoded(data, name)
    # Marks also turn up inside files that were joined; Ctrl-Z ends a DOS file.
    text = text.replace("\ufeff", "\u2060" if as_written else "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise _not_text(name)
    if as_written:
        return re.sub(r"\r(?!\r?\n)", "\n", text)
    if "\r" in text:
        text = re.sub(r"\r\r?\n|\r", "\n", text)
    return unicodedata.normalize("NFC", text)


def _not_text(name: str) -> InputError:
    return InputError(f"{name}: holds binary data, not text; give a plain UTF-8 text file")


def _decoded(data: bytes, name: str) -> str:
    with suppress(UnicodeDecodeError):
        if b"\x00" not in data.rstrip(b"\x00"):
            return data.decode("utf-8-sig")
    import chardet  # slow to start, so not asked about UTF-8

    # With old Mac and DOS pages among its choices, it misreads one short Western text in seven.
    era = chardet.EncodingEra.MODERN_WEB
    found = chardet.detect(data, encoding_era=era, max_bytes=len(data), prefer_superset=True)
    if (encoding := found["encoding"]) is None:
        raise _not_text(name)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}: line {line} is damaged {encoding.upper()} text; save it as UTF-8"
        ) from None
    if not encoding.lower().startswith(("utf", "ascii")):
        encoding = codecs.lookup(encoding).name
        warn(f"{name}: not UTF-8, so read as {encoding}; if that is wrong, save it as UTF-8")
    return text
