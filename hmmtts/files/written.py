"""The record of what we wrote into a folder under names of our own choice.

It is a hidden file there, with a line for each output: a digest of its name and its bytes.
"""

import hashlib
import os
from collections.abc import Container
from pathlib import Path

RECORD = ".hmmtts-written"


def read_record(folder: Path) -> set[str]:
    path = folder / RECORD
    return set(path.read_text("latin-1").split()) if path.is_file() else set()


def is_unchanged(path: Path, record: Container[str] | None = None) -> bool:
    """Whether we wrote this file as it is now. `record` spares reading its folder's again."""
    record = read_record(path.parent) if record is None else record
    return bool(record) and path.is_file() and _digest(path, path.name) in record


def add_to_record(finished: Path, path: Path) -> None:
    """Call this before `finished` is renamed to `path`, so that no kill leaves it unrecorded."""
    line, record = _digest(finished, path.name), path.with_name(RECORD)
    if record.is_symlink():
        record.unlink()
    with record.open("a") as file:
        file.write(f"{line}\n")


def _digest(content: Path, name: str) -> str:
    with content.open("rb") as file:
        return hashlib.file_digest(file, lambda: hashlib.sha256(os.fsencode(name))).hexdigest()[:24]
