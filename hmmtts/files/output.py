"""Write outputs so that a failure leaves the old file whole."""

import errno
import io
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from hmmtts.errors import InputError
from hmmtts.files.written import add_to_record

PathLike = str | os.PathLike[str]

_DESCRIPTORS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")
_TEMPORARY, _KEPT_LETTERS = re.compile(r"(?s)\.(.*)\.[0-9a-f]{12}\.part"), 40
_LONGEST_NAME = 255
# What Windows does not take in a name: these signs, and the start of a device's name.
_RESERVED = re.compile(r'(?i)[<>:"|?*]|^(?=(con|prn|aux|nul|com\d|lpt\d) *(\.|$))')


def system_name(name: str) -> str:
    """Return a name that this system can give a file: on Windows, `a%3Fb` and `_CON`."""
    if sys.platform != "win32":
        return name
    return _RESERVED.sub(lambda found: f"%{ord(found[0]):X}" if found[0] else "_", name)


def check_writable(path: PathLike) -> None:
    """Raise InputError now if writing `path` would fail later."""
    with _reporting(path):
        if is_stream(path):
            _check_permission(path)
            return
        with _file_beside(_target(path)):
            pass


def remove_leftovers(paths: Iterable[PathLike]) -> None:
    """Remove the unfinished files that a killed run left in the place of these."""
    targets = [Path(os.path.realpath(path)) for path in paths]
    names = {target.name[:_KEPT_LETTERS] for target in targets}
    for folder in {target.parent for target in targets}:
        for path in folder.glob(".*.part"):
            if (found := _TEMPORARY.fullmatch(path.name)) and found[1] in names:
                with suppress(OSError), path.open("rb") as file:
                    _lock(file)  # which fails while another run is writing it
                    file.close()
                    path.unlink()


def make_folder(path: PathLike) -> Path:
    """Create an output folder with its parents, and check that files can be made in it."""
    with _reporting(path):
        if os.path.lexists(path) and not os.path.isdir(path):
            raise InputError(f"{path}: is a file, where a folder is needed; choose another name")
        os.makedirs(path, exist_ok=True)
        with _file_beside(Path(path, "probe")):
            pass
    return Path(path)


def write_atomically(path: PathLike, data: bytes, own: bool = False) -> None:
    """Make `path` hold `data`, or leave it as it was."""
    with streaming_file(path, own) as file:
        file.write(data)


@contextmanager
def atomic_file(path: PathLike, durable: bool = True, own: bool = False) -> Iterator[BinaryIO]:
    """Give a seekable file that takes the place of `path` when the block ends without error.

    A symbolic link is written through. A device or a pipe gets the bytes at the end.
    Unless `durable`, a power cut may leave the file damaged. `own` says that we chose the name, so
    the file is recorded as one that a later run may replace.
    """
    if is_stream(path):
        buffer = io.BytesIO()
        yield buffer
        write_atomically(path, buffer.getvalue())
        return
    with _reporting(path), _file_beside(target := _target(path)) as file:
        yield file
        file.flush()
        if durable:
            os.fsync(file.fileno())
        if own:
            add_to_record(Path(file.name), Path(path))
        with suppress(OSError):  # a new file, or a file system with no modes
            os.chmod(file.name, stat.S_IMODE(target.stat().st_mode))
        file.close()
        os.replace(file.name, target)


@contextmanager
def streaming_file(path: PathLike, own: bool = False) -> Iterator[BinaryIO]:
    """As `atomic_file`, but a device or a pipe gets each write at once and may not seek."""
    if is_stream(path):
        # Appending keeps what a shell's `>>` has already put behind /dev/stdout.
        with _reporting(path), open(path, "ab") as stream:
            yield stream
    else:
        with atomic_file(path, own=own) as file:
            yield file


def is_stream(path: PathLike) -> bool:
    """Whether `path` is a device, a pipe or an open descriptor, which must not be replaced."""
    if sys.platform == "win32":  # where CON.wav is a device too, though nobody means that
        return os.path.abspath(path).lower().startswith((r"\\.\nul", r"\\.\pipe"))
    if os.path.abspath(path).startswith(_DESCRIPTORS):
        return True
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def _target(path: PathLike) -> Path:
    if os.path.isdir(path) or os.fspath(path).endswith((os.sep, "/")):
        raise InputError(f"{path}: is a folder; give the name of a file to write")
    if not os.fspath(path):
        raise InputError("the output's name is empty; give the name of a file to write")
    if (name := os.path.basename(path)) != system_name(name):
        raise InputError(f"{path}: Windows does not allow this name; try {system_name(name)}")
    if len(name) > _LONGEST_NAME:
        raise InputError(f"{path}: the name is too long; choose a shorter one")
    with suppress(FileNotFoundError):
        os.stat(path)  # fails for a loop of links
        _check_permission(path)
    return Path(os.path.realpath(path))


def _check_permission(path: PathLike) -> None:
    if not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))


@contextmanager
def _file_beside(target: Path) -> Iterator[BinaryIO]:
    # Hidden, so that one left by a killed process is never taken for a result.
    temporary = target.with_name(f".{target.name[:_KEPT_LETTERS]}.{os.urandom(6).hex()}.part")
    try:
        with temporary.open("x+b") as file:
            with suppress(OSError):  # a file system with no locks
                _lock(file)
            yield file
    finally:
        temporary.unlink(missing_ok=True)


def _lock(file: BinaryIO) -> None:
    if sys.platform != "win32":  # where an open file cannot be removed anyway
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def _reporting(path: PathLike) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise  # the reader has left, which the caller may take as a normal end
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            remedy = "free some space or write elsewhere"
        elif error.errno == errno.ENOENT:
            remedy = "create its folder or write elsewhere"
        else:
            remedy = "check the path and its permissions, or write elsewhere"
        cause = error.strerror or error
        raise InputError(f"{path}: cannot be written ({cause}); {remedy}") from None
