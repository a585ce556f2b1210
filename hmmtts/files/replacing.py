"""Which files an output may replace. Each check runs before the work, and `force` waives it.

A name that the user typed replaces a file of the same kind. A name that we chose replaces only what
we wrote and nobody has changed. Nothing replaces an input.
"""

import os
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from hmmtts.errors import InputError
from hmmtts.files.output import PathLike, check_writable, is_stream, make_folder, remove_leftovers
from hmmtts.files.written import is_unchanged, read_record

Input = PathLike | int  # a number is an open descriptor

# How each kind of file starts. Text is matched without the zero bytes that UTF-16 has.
KINDS = {
    "a voice": rb'(?s).{0,8}\{"__metadata__":\{"hmmtts"',
    "a file of features": rb'(?s).{0,8}\{"__metadata__":\{"features":"hmmtts',
    "a picture": rb"(?s)\x89PNG|%PDF.*(Matplotlib|/Catalog)|<\?xml.*<svg",
    "an HTS voice": rb"(?s).{0,4}\[GLOBAL\]",
    "an NVDA add-on": rb"(?s)PK\x03\x04.{,26}manifest\.ini",
    "a manifest": rb'(?s).{0,8}\{.*"hmmtts-manifest"',
    "a listening test": rb"(?s)<!doctype html>.*default-src.*<title>Listening test</title>",
    "a file of times": rb'(?s).{0,3}(\{\s*"words"|WEBVTT|\d+\s+[\d:,.]+ -->|File type = "ooText)',
    "audio": rb"(?s)RIFF.{0,4}WAVE|RF64|fLaC|OggS|FORM|ID3|NIST_1A|.{1,4}ftyp|\xff[\xe0-\xfb]",
}
FEATURES = "features"  # raw floats, which have no mark
_HEAD_BYTES = 1024
_REMEDY = "choose another name, or give --force to replace it"


def check_output(
    path: PathLike, kind: str, inputs: Iterable[Input] = (), force: bool = False
) -> None:
    """Check a name that the user typed for a file of one of `KINDS`, or of FEATURES."""
    check_not_inputs([path], inputs)
    check_writable(path)
    remove_leftovers([path])
    if force or is_stream(path) or not os.path.exists(path):
        return
    with open(path, "rb") as file:
        head = file.read(_HEAD_BYTES)
    if head and (found := _kind(head)) != kind:
        cause = f"is {found}, not {kind}" if found in KINDS else f"exists, and is not {kind}"
        raise InputError(f"{path}: {cause}; {_REMEDY}")


def check_own_outputs(
    paths: Iterable[Path], inputs: Iterable[Input] = (), force: bool = False
) -> None:
    """Check names that we chose, and make their folders."""
    paths, records = list(paths), cache(read_record)
    check_not_inputs(paths, inputs)
    present = list(filter(os.path.lexists, paths))
    for path in present:
        check_writable(path)
    if others := [x for x in present if not force and not is_unchanged(x, records(x.parent))]:
        more = f", like {len(others) - 1} more there" if others[1:] else ""
        raise InputError(
            f"{others[0]}: was not written by hmmtts, or has been changed since{more}; "
            "write elsewhere, or give --force to replace it"
        )
    for folder in dict.fromkeys(path.parent for path in paths):
        make_folder(folder)
    remove_leftovers(paths)


def remove_stale(paths: Iterable[Path]) -> None:
    """Remove what an earlier run wrote under these names, unless someone has changed it."""
    records = cache(read_record)
    for path in paths:
        if is_unchanged(path, records(path.parent)):
            path.unlink(missing_ok=True)


def check_not_inputs(paths: Iterable[PathLike], inputs: Iterable[Input]) -> None:
    """Refuse outputs that are inputs, under any name or link."""
    outputs = {_identity(path): path for path in paths if os.path.isfile(path)}
    for source in inputs if outputs else ():
        if os.path.exists(source) and (path := outputs.get(_identity(source))):
            raise InputError(f"{path}: is also an input; choose another name for output")


def _identity(path: Input) -> tuple[int, int]:
    status = os.stat(path)
    return status.st_dev, status.st_ino


def _kind(head: bytes) -> str | None:
    text = head.replace(b"\0", b"")
    if known := next((name for name, start in KINDS.items() if re.match(start, text)), None):
        return known
    # The top byte of a little-endian float32 holds most of its exponent.
    is_floats = all(top & 0x7F == 0 or 0x28 <= top & 0x7F <= 0x44 for top in head[3::4])
    return FEATURES if is_floats and len(head) % 4 == 0 and not head.isascii() else None
