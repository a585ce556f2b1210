"""The text or the book that `say` and `label` are given."""

import io
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from hmmtts.api.io import MAX_TEXT_BYTES
from hmmtts.api.labelling import markup_of, read_book, read_source
from hmmtts.cli.options import given_text


def given_source(options: Namespace, ssml: bool = False) -> tuple[Any, str | None]:
    """Return the text, and its markup: as given, or by the file's name or its start."""
    markup = options.markup
    if options.text_file not in (None, "-") and not options.text:
        return read_source(Path(options.text_file), markup, ssml)
    if markup == "epub" and options.text in ([], ["-"]) and sys.stdin:
        data = io.BytesIO(sys.stdin.buffer.read(MAX_TEXT_BYTES))
        return read_book(data, "standard input"), markup
    text = given_text(options)
    if markup == "epub":
        return read_source(Path(text), markup)
    return text, markup if options.text or ssml else markup or markup_of(None, text)
