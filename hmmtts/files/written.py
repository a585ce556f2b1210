"""The record of what we wrote under names of our own choice: a digest of the name and the bytes.

It is an extended attribute of the file. Where there are none, it is a line in a hidden file of the
folder.
"""

import os
import sys
from collections.abc import Container
from contextlib import suppress
from pathlib import Path

_ATTRIBUTE, _RECORD = "user.hmmtts.written", ".hmmtts-written"


def read_record(folder: Path) -> set[str]:
    path = folder / _RECORD
    return set(path.read_text("latin-1").split()) if path.is_file() else set()


def is_unchanged(path: Path, record: Container[str]) -> bool:
    """Whether we wrote this file as it is now. `record` is that of its folder."""
    if sys.platform == "linux":
        with suppress(OSError):
            return os.getxattr(path, _ATTRIBUTE) == _digest(path, path.name).encode()
    return bool(record) and path.is_file() and _digest(path, path.name) in record


def add_to_record(finished: Path, path: Path) -> None:
    """Call this before `finished` is renamed to `path`, so that no kill leaves it unrecorded."""
    line, record = _digest(finished, path.name), path.with_name(_RECORD)
    if sys.platform == "linux":
        with suppress(OSError):
            return os.setxattr(finished, _ATTRIBUTE, line.encode())
    if record.is_symlink():
        record.unlink()
    with record.open("a") as file:
        file.write(f"{line}\n")


def _digest(content: Path, name: str) -> str:
    import hashlib  # slow to import, and a named output needs none

    with content.open("rb") as file:
        return hashlib.file_digest(file, lambda: hashlib.sha256(os.fsencode(name))).hexdigest()[:24]
