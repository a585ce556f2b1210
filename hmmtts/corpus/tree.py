"""The files of a corpus folder, found whatever their letter case, and who has read which."""

import os
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PurePosixPath

from hmmtts.errors import InputError, warn
from hmmtts.files.text import unreadable

# Formats that cannot be read are here too, so that they are reported and not passed over.
_AUDIO = (
    "wav wave flac ogg oga opus mp3 aif aiff aifc au snd caf w64 rf64 sph nist wv1 wv2 raw "
    "m4a m4b mp4 aac wma webm amr 3gp wv ape shn weba mka mkv mov"
)
AUDIO_SUFFIXES = frozenset(f".{suffix}" for suffix in _AUDIO.split())
_CLUTTER = ("__macosx", "thumbs.db", "desktop.ini", "$recycle.bin", "@eadir", "lost+found")


def fold(name: str) -> str:
    """The form in which names are compared: discs and other systems change case and accents."""
    return unicodedata.normalize("NFC", name).casefold()


def is_audio(path: Path | PurePosixPath) -> bool:
    return path.suffix.lower() in AUDIO_SUFFIXES


def bare_name(reference: str) -> str:
    """Return a file's name, as a table may write it, without folders or an audio extension."""
    path = PurePosixPath(reference.replace("\\", "/"))
    return path.stem if is_audio(path) else path.name


class Tree:
    """Layout readers take the files that they account for; later readers see the rest."""

    def __init__(self, root: Path, files: Iterable[Path]) -> None:
        self.root = root
        self.files = sorted(files, key=str)
        self.unread: list[str] = []  # why files that may have held transcripts were not used
        self._names = {path: fold(path.name) for path in self.files}
        self._taken: set[Path] = set()
        self._recordings: dict[str, list[Path]] = defaultdict(list)
        for path in filter(is_audio, self.files):
            self._recordings[fold(path.stem)].append(path)

    @classmethod
    def scan(cls, root: Path, depth: int = 64) -> "Tree":
        """List what is under `root`, following links and passing over hidden files."""
        try:
            return cls(root, _walk(root, depth, frozenset()))
        except OSError as error:
            raise unreadable(root, error) from None

    def named(self, pattern: str) -> list[Path]:
        """Return the files not yet taken whose whole lower-case name matches."""
        matches = re.compile(pattern).fullmatch
        return [p for p, name in self._names.items() if matches(name) and p not in self._taken]

    def audio(self, folder: Path | None = None) -> list[Path]:
        """Return the recordings not yet taken, at any depth under `folder`."""
        prefix = os.path.join(folder or self.root, "")
        return [
            path
            for path in self.files
            if str(path).startswith(prefix) and is_audio(path) and path not in self._taken
        ]

    def take(self, paths: Iterable[Path | None]) -> None:
        self._taken.update(path for path in paths if path)

    def is_taken(self, path: Path) -> bool:
        return path in self._taken

    def folders(self, path: Path) -> tuple[str, ...]:
        """Return the names of the folders between the root and a file."""
        return path.parts[len(self.root.parts) : -1] if self.holds(path) else ()

    def holds(self, path: Path) -> bool:
        return path.parts[: len(self.root.parts)] == self.root.parts

    def find(self, reference: str, bases: Sequence[Path]) -> Path | None:
        """Find a recording that a list names, by path from one of `bases` or else by name.

        By name, its case and extension may differ and the corpus may have moved, but the folders
        that both paths have must agree and only one file may fit.
        """
        if not reference.strip() or "\0" in reference:
            return None
        slashed = reference.replace("\\", "/")
        for base in bases:
            for spelling in dict.fromkeys((reference, slashed, os.path.expanduser(slashed))):
                if os.path.isfile(path := os.path.join(base, spelling)):
                    plain = os.path.abspath(path)  # wrong if ".." follows a link
                    return Path(plain if os.path.isfile(plain) else os.path.realpath(path))
        wanted = PurePosixPath(fold(slashed))
        folders = [name for name in wanted.parent.parts if name not in ("/", "..")]
        fits = [
            path
            for path in self._recordings.get(bare_name(wanted.name), ())
            if all(
                fold(a) == b for a, b in zip(self.folders(path)[::-1], folders[::-1], strict=False)
            )
        ]
        exact = [path for path in fits if self._names[path] == wanted.name]
        if len(fits := exact or fits) > 1:
            fits = [path for path in fits if bases[0] in path.parents]
        return fits[0] if len(fits) == 1 else None


def recordings_in(
    folder: Path, outputs: Path | None = None, suffixes: frozenset[str] = AUDIO_SUFFIXES
) -> dict[str, Path]:
    """Return a folder's recordings by stem; where stems clash, by more of their path.

    `outputs` is passed over if it is a subfolder, so that a repeated command finds the same files.
    """
    files = [path for path in Tree.scan(folder).files if path.suffix.lower() in suffixes]
    if outputs and folder.resolve() in outputs.resolve().parents:
        files = [path for path in files if outputs.resolve() not in path.resolve().parents]
    if not files:
        raise InputError(f"{folder}: holds no recordings; give a folder of audio files")
    names = {path: path.stem for path in files}
    for with_suffix in (False, True):
        uses = Counter(map(fold, names.values()))
        for path in [path for path in files if uses[fold(names[path])] > 1]:
            place = path.relative_to(folder)
            names[path] = (place if with_suffix else place.with_suffix("")).as_posix()
    return {name: path for path, name in names.items()}


def _walk(folder: Path, depth: int, above: frozenset[str]) -> Iterator[Path]:
    real = os.path.realpath(folder)
    # A link to a folder above would list the corpus again, and its neighbours with it.
    if any(Path(other).is_relative_to(real) for other in above):
        return
    with os.scandir(folder) as listing:
        entries = list(listing)
    for entry in entries:
        if entry.name.startswith((".", "~$")) or entry.name.lower() in _CLUTTER:
            continue
        if not os.path.isdir(entry):
            yield folder / entry.name
        elif depth:
            try:
                yield from _walk(folder / entry.name, depth - 1, above | {real})
            except OSError as error:
                warn(str(unreadable(entry.path, error)))
