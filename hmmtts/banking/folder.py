"""The folder of a voice bank: an ordinary corpus, with the speaker's notes in bank.json.

Nothing in it is ever overwritten but the notes. What is replaced moves to a hidden folder, which
the readers of corpora pass over.
"""

import io
import itertools
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import soundfile
from filelock import FileLock

from hmmtts.audio.audio import Audio
from hmmtts.banking.prompts import same_words
from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest import Utterance
from hmmtts.errors import InputError
from hmmtts.files.output import make_folder, remove_leftovers, write_atomically
from hmmtts.files.text import read_text
from hmmtts.formats.records import MALFORMED, from_record, to_record

TAKE, MESSAGE = "take", "message"  # how a file's name starts
_NOTES, _EARLIER = "bank.json", ".earlier"


@dataclass
class BankNotes:
    consent: dict[str, str] = field(default_factory=dict)  # name, date and statement
    sentences: list[str] = field(default_factory=list)  # the speaker's own, to read first
    skipped: list[str] = field(default_factory=list)
    faults: dict[str, list[str]] = field(default_factory=dict)  # of takes, by id
    phrases: list[str] = field(default_factory=list)  # saved, to speak


class BankFolder:
    """The files are the only state, so a crash, a second tab or an edit by hand loses nothing."""

    def __init__(self, path: Path) -> None:
        self.path = make_folder(path).resolve()  # as the corpus names its files
        self._lock = FileLock(self.path / ".lock")
        self._listed: tuple[list[tuple[str, int]], tuple[Utterance, ...]] = [], ()
        with self._lock:
            remove_leftovers(x.with_suffix(".flac") for x in self.path.glob("*.txt"))

    def notes(self) -> BankNotes:
        if not (path := self.path / _NOTES).exists():
            return BankNotes()
        try:
            notes: BankNotes = from_record(json.loads(read_text(path)), BankNotes, "notes", {})
        except MALFORMED:
            raise InputError(
                f"{path}: is damaged; mend it, or move it away to start it anew"
            ) from None
        return notes

    @contextmanager
    def editing(self) -> Iterator[BankNotes]:
        with self._lock:
            yield (notes := self.notes())
            text = json.dumps(to_record(notes, "notes", {}), indent=1, ensure_ascii=False)
            write_atomically(self.path / _NOTES, text.encode())

    def recordings(self) -> tuple[Utterance, ...]:
        """Return the takes and the messages, as any command would read the folder."""
        with self._lock:
            files = sorted((x.name, x.stat().st_mtime_ns) for x in os.scandir(self.path))
            files = [x for x in files if x[0] != _NOTES and not x[0].startswith(".")]
            if files != self._listed[0]:
                self._listed = files, ()
                with suppress(InputError):  # there is no recording yet
                    self._listed = files, load_corpus(self.path, require_text=False).utterances
            return self._listed[1]

    def find(self, kind: str, text: str) -> Utterance | None:
        same = (x for x in self.recordings() if same_words(x.text) == same_words(text))
        return next(
            (x for x in same if x.audio == self.path / f"{x.id}.flac" and is_kind(x, kind)), None
        )

    def add(self, kind: str, audio: Audio, text: str) -> str:
        """Store a recording, in place of any earlier one of that text, and return its id."""
        with self._lock:
            taken = {x.stem for x in self.path.iterdir()}
            fresh = (id for n in itertools.count(1) if (id := f"{kind}-{n:04d}") not in taken)
            id = earlier.id if (earlier := self.find(kind, text)) else next(fresh)
            self.store(id, audio, text)
        return id

    def store(self, id: str, audio: Audio, text: str) -> None:
        """As 24-bit FLAC, which loses nothing that a microphone gives."""
        peak = max(float(abs(audio.samples).max(initial=0)), 1.0)
        soundfile.write(
            flac := io.BytesIO(), audio.samples / peak, audio.rate, "PCM_24", format="FLAC"
        )
        self.replace(f"{id}.flac", flac.getvalue())
        if text:
            self.replace(f"{id}.txt", f"{text}\n".encode())

    def replace(self, name: str, data: bytes) -> Path:
        """Write a file, after keeping any other of that name."""
        with self._lock:
            if (path := self.path / name).exists():
                if path.read_bytes() == data:
                    return path
                folder = make_folder(self.path / _EARLIER)
                kept = (folder / f"{path.stem}.{n}{path.suffix}" for n in itertools.count(1))
                shutil.copy2(path, next(x for x in kept if not x.exists()))
            write_atomically(path, data)
        return path


def is_kind(recording: Utterance, kind: str) -> bool:
    return recording.id.startswith(f"{kind}-")
