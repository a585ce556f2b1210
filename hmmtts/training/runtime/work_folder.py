"""The work folder: results filed under a digest of everything that they depend on.

It may have come from anyone, so it holds only arrays and JSON, and no link in it is followed.
"""

import hashlib
import json
import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout
from safetensors import SafetensorError
from safetensors.numpy import load, save

from hmmtts.dsp.features import AcousticFeatures
from hmmtts.errors import InputError
from hmmtts.files.output import atomic_file, make_folder
from hmmtts.formats.records import MALFORMED, Arrays, from_record, to_record
from hmmtts.progress import report_progress

_PACKAGE = Path(__file__).resolve().parents[2]


def code_version() -> str:
    """A digest of the package's files, which a checkout may change within one release."""
    files = [
        (path.relative_to(_PACKAGE).as_posix(), zlib.crc32(path.read_bytes()))
        for path in sorted(_PACKAGE.rglob("[!.]*"))
        if path.is_file() and "__pycache__" not in path.parts
    ]
    return digest(files)


def digest(*parts: object) -> str:
    """`parts` are plain values, whose repr is the same in every run."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def write_entry(path: Path, data: bytes) -> None:
    if os.path.lexists(path):  # a link or a pipe would be written through
        path.unlink(missing_ok=True)
    with atomic_file(path, durable=False) as file:  # a damaged entry is made again
        file.writelines([zlib.crc32(data).to_bytes(4, "little"), data])


def read_entry(path: Path) -> memoryview | None:
    """Return None if the entry is missing or damaged."""
    try:
        stored = memoryview(path.read_bytes() if path.is_file() else b"")
    except OSError:
        return None
    whole = len(stored) > 4 and zlib.crc32(stored[4:]) == int.from_bytes(stored[:4], "little")
    return stored[4:] if whole else None


class WorkFolder:
    def __init__(self, path: Path) -> None:
        self.path = make_folder(path).resolve()
        for name in ("features", "stages", "untied-statistics", "lock"):
            if (self.path / name).is_symlink():
                raise InputError(f"{path}: its {name} is a link; delete it, or give another --work")
        self.features = make_folder(self.path / "features")
        self._results = make_folder(self.path / "stages")
        self._version = code_version()

    def key(self, *parts: object) -> str:
        """The name of the result that this version of the code makes from `parts`."""
        return digest(self._version, *parts)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """One run at a time. The system frees the lock of a killed run."""
        lock = FileLock(self.path / "lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            report_progress(f"{self.path}: another training is using it; waiting for that to end")
            lock.acquire()
        try:
            yield
        finally:  # a worker that was stopped may have left a file unfinished
            for unfinished in (*self.features.glob(".*.part"), *self._results.glob(".*.part")):
                unfinished.unlink(missing_ok=True)
            shutil.rmtree(self.path / "untied-statistics", ignore_errors=True)
            lock.release()
            if not any(self._results.iterdir()):  # the input was refused
                (self.path / "lock").unlink(missing_ok=True)

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A folder that the workers can see, for one stage's untied statistics."""
        path = self.path / "untied-statistics"
        shutil.rmtree(path, ignore_errors=True)
        try:
            yield make_folder(path)
        finally:
            shutil.rmtree(path, ignore_errors=True)

    def store(self, key: str, result: object) -> None:
        arrays: Arrays = {}
        text = json.dumps(to_record(result, "", arrays))
        arrays = {name: np.ascontiguousarray(array) for name, array in arrays.items()}
        write_entry(self._results / key, save(arrays | {"json": np.frombuffer(text.encode(), "B")}))

    def fetch(self, key: str, kind: Any) -> Any:
        """Return a stored result of this type, or None."""
        if (data := read_entry(self._results / key)) is None:
            return None
        try:
            arrays = load(bytes(data))
            return from_record(json.loads(arrays["json"].tobytes()), kind, "", arrays, exact=True)
        except (SafetensorError, *MALFORMED):
            return None


def write_features(path: Path, features: AcousticFeatures) -> None:
    tracks = features.tracks.items()
    write_entry(path, save({name: np.ascontiguousarray(x, "<f4") for name, x in tracks}))


def find_features(path: Path) -> AcousticFeatures | None:
    """Return None if the entry is missing or damaged."""
    try:
        return AcousticFeatures.of(load(bytes(read_entry(path) or b"")))
    except (SafetensorError, *MALFORMED):
        return None


def read_features(path: Path) -> AcousticFeatures:
    features = find_features(path)
    if features is None:
        raise InputError(
            f"{path}: was removed or damaged during training; repeat the command to rebuild it"
        )
    return features
