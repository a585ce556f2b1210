"""Speaking a book or another long text into files, on all the cores, and so that it can resume."""

import hashlib
import os
import re
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial
from itertools import count, islice
from pathlib import Path
from typing import Any, NamedTuple

import soundfile

from hmmtts.api.arguments import NamedText, as_controls, as_rate, text_name, whole_number
from hmmtts.api.labelling import read_source, text_options
from hmmtts.api.speaking import segments
from hmmtts.api.speaking_voice import Voices, speaking_voice, take_voice_options
from hmmtts.api.timings import timings_format, write_timings
from hmmtts.api.voices import Voice
from hmmtts.arrays import Floats
from hmmtts.audio.audio import FORMATS, output_format
from hmmtts.audio.encoders import AAC_CONTAINERS, codec_rate, join_aac, write_encoded
from hmmtts.audio.wav import write_wav_stream
from hmmtts.errors import InputError, warn
from hmmtts.files.output import PathLike, atomic_file, is_stream, make_folder
from hmmtts.files.replacing import Input, check_output, check_own_outputs, remove_stale
from hmmtts.formats.voices import encode_voice
from hmmtts.progress import report_progress
from hmmtts.synthesis.pieces import PieceTask, PieceWriter
from hmmtts.synthesis.processes import mapped
from hmmtts.synthesis.timings import TimedAudio, join_chunks
from hmmtts.text.markup.chapters import Chapter, divide_book
from hmmtts.version import __version__

_WORK_FILE = r"\.?[0-9a-f]{16}-\d+\..+"
_MOST_JOBS = 256
_QUIET_SECONDS = 2
_BLOCK = 2**20  # samples
_AHEAD = 80  # words that are generated together; more would cost memory


def narrate(
    text: str | Iterable[str] | PathLike,
    output: PathLike | None = None,
    voice: Voices = None,
    *,
    out_dir: PathLike | None = None,
    format: str | None = None,
    timings: PathLike | None = None,
    jobs: int | None = None,
    force: bool = False,
    ssml: bool = False,
    markup: str | None = None,
    sample_rate: int | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Speak a text, or the file at a `Path`, into one file or into a file for each chapter.

    An .m4b or .m4a file lists the chapters. The other options are those of `say`. After an
    interruption, the same call goes on where it stopped. The result has `files` and `chapters`.
    """
    source, markup = read_source(text, markup, ssml)
    ssml, markup = (True, None) if markup == "ssml" else (ssml, markup)
    if not isinstance(source, str):  # such as an open file
        source = NamedText("".join(source), text_name(source))
    chosen = take_voice_options(options)
    job = Narration(source, speaking_voice(voice, **chosen), ssml, markup)
    like = chosen.get("like")
    given = [
        text_name(source),
        chosen.get("lexicon"),
        *(like if isinstance(like, list) else [like]),
    ]
    inputs = [path for path in given if isinstance(path, str | os.PathLike)]
    destination = job.destination(output, out_dir, format, timings, inputs, force)
    return job.run(destination, job.voice, jobs, sample_rate, options)


class Destination(NamedTuple):
    paths: list[Path]  # of the sound
    format: str
    is_split: bool  # into a file for each chapter
    work: Path  # the folder of the pieces
    timings: PathLike | None

    @property
    def files(self) -> list[Path]:
        return self.paths if self.timings is None else [*self.paths, Path(self.timings)]


class Narration:
    """A text in its chapters. `destination` names the files, and `run` writes them."""

    def __init__(self, text: str, voice: Voice, ssml: bool, markup: str | None) -> None:
        if voice.language is None:
            raise InputError("this voice has no front end for text; give another --voice")
        self.voice, self._text = voice, text
        self._reading: dict[str, Any] = {"ssml": ssml, "markup": markup}
        self._markup, name = text_options(markup, None, ssml).markup, text_name(text)
        self.book = divide_book(text, self._markup, name, voice.language)
        self.has_chapters = markup == "epub" or len(self.book.chapters) > 1
        written, spoken = getattr(text, "language", "").lower(), voice.language.code.lower()
        if written[:2] not in ("", "un", spoken[:2]) and spoken != "und":
            warn(f"{name}: is in {written[:20]!r}, and the voice speaks {spoken!r}; see --voice")

    def destination(
        self,
        output: PathLike | None,
        out_dir: PathLike | None,
        format: str | None,
        timings: PathLike | None,
        inputs: Sequence[Input],
        force: bool,
    ) -> Destination:
        """Refuse now what could not be written later."""
        if not self.book.chapters:
            raise InputError(f"{text_name(self._text)} has no words to say; give some text")
        self.book.check_lengths()
        if (output is None) == (out_dir is None):
            raise InputError("speech goes to one file or to a folder; give -o or --out-dir")
        if output is not None:
            if format is not None:
                raise InputError("--format is for --out-dir; with -o, the extension gives it")
            if is_stream(output):
                raise InputError(f"{output}: is no file, and a book needs one; name a file")
            format, paths = output_format(output), [Path(output)]
            check_output(output, "audio", inputs, force)
            work = Path(output).with_name(f".{Path(output).name[:100]}.pieces")
        elif out_dir is not None:
            if timings is not None:
                raise InputError("--timings is for one sound; name a sound file with -o")
            format, work = format or "wav", Path(out_dir, ".pieces")
            if format not in FORMATS:
                raise InputError(f"cannot write {format!r} audio; choose from {', '.join(FORMATS)}")
            numbers = range(1, len(self.book.chapters) + 1)
            paths = [Path(out_dir, f"{number:04d}.{format}") for number in numbers]
            check_own_outputs(paths, inputs, force)
        if timings is not None:
            timings_format(timings)
            check_output(timings, "a file of times", inputs, force)
        assert format
        return Destination(paths, format, output is None, work, timings)

    def run(
        self,
        to: Destination,
        voice: Voice,
        jobs: int | None,
        sample_rate: int | None,
        options: dict[str, Any],
    ) -> dict[str, Any]:
        """`voice` may have been adapted since the check."""
        from joblib import cpu_count

        jobs = cpu_count() if jobs is None else whole_number("--jobs", jobs, 1, _MOST_JOBS)
        own_rate = voice.settings.rate
        rate = codec_rate(as_rate("--sample-rate", sample_rate) or own_rate, to.format)
        reading = {**self._reading, "names_lone_sign": False, "ahead": _AHEAD}
        speak: Any = partial(segments, voice=voice, **reading, **options)
        speak(self.book.chapters[0].pieces[0].text)  # which checks the options
        speed = as_controls({"rate": options.get("rate") or 1}, None)[0].rate
        writer = PieceWriter(speak, own_rate, rate, speed, to.timings is not None)
        tasks = self._tasks(to, voice, (rate, sorted(options.items()), writer.keeps_timings))
        undone = [task for chapter in tasks for task in chapter if not task.is_done]
        make_folder(to.work)
        tracks, tags = [_Track(self.book.chapters, rate)], {"title": self.book.title}
        with mapped(writer, undone, jobs) as results:
            ready: Iterator[PieceTask] = _reporting(tasks, undone, results)
            if to.is_split:
                tracks = self._write_chapters(to, ready, rate, jobs)
            elif to.format in AAC_CONTAINERS:
                ready = iter(list(ready))  # copying is quick, and its index then has the memory
            else:
                self._write(to, to.paths[0], tracks[0], ready, tags)
        if not to.is_split and to.format in AAC_CONTAINERS:
            self._write(to, to.paths[0], tracks[0], ready, tags)
        if to.timings is not None:
            speech, seconds = join_chunks(tracks[0].timings, rate), tracks[0].length / rate
            write_timings(to.timings, speech, seconds, self._text, self._markup == "text")
        for path in to.work.iterdir():
            if re.fullmatch(_WORK_FILE, path.name):
                path.unlink()
        with suppress(OSError):  # someone else's file is in it
            to.work.rmdir()
        starts = [{"title": x, "start": at / rate} for track in tracks for x, at in track.starts]
        return {"files": list(map(str, to.paths)), "chapters": starts}

    def _tasks(self, to: Destination, voice: Voice, settings: object) -> list[list[PieceTask]]:
        """A piece's name holds all that its sound depends on, so that no other run's is used."""
        job = hashlib.sha256(encode_voice(voice))
        job.update(ascii((__version__, settings, self._markup, to.is_split)).encode())
        for piece in (piece for chapter in self.book.chapters for piece in chapter.pieces):
            job.update(ascii((piece, getattr(piece.text, "items", ()))).encode())
        # A WAV's own pieces are not compressed, which would take a tenth of the time.
        suffix = {**dict.fromkeys(AAC_CONTAINERS, "m4a"), "wav": "wav"}.get(to.format, "flac")
        paths = (to.work / f"{job.hexdigest()[:16]}-{n}.{suffix}" for n in count())
        return [
            [PieceTask(x.text, next(paths), x is pieces[0], x is pieces[-1]) for x in pieces]
            for _, pieces in self.book.chapters
        ]

    def _write_chapters(
        self, to: Destination, ready: Iterator[PieceTask], rate: int, jobs: int
    ) -> list["_Track"]:
        """Each file is made as soon as its pieces are. Encoders leave other threads free to run."""
        tracks, files = [_Track([chapter], rate) for chapter in self.book.chapters], []
        with ThreadPoolExecutor(jobs) as threads:
            for number, (path, track) in enumerate(zip(to.paths, tracks, strict=True), 1):
                title, pieces = track.chapters[0]
                tags = {"title": title, "track": str(number)}
                files.append(
                    threads.submit(
                        self._write, to, path, track, [*islice(ready, len(pieces))], tags
                    )
                )
        for file in files:
            file.result()
        numbered = to.work.parent.glob(f"[0-9][0-9][0-9][0-9].{to.format}")
        remove_stale(set(numbered) - set(to.paths))
        return tracks

    def _write(
        self,
        to: Destination,
        path: Path,
        track: "_Track",
        tasks: Iterable[PieceTask],
        tags: dict[str, str],
    ) -> None:
        book, parts = self.book, track.parts(tasks)
        tags = tags | {"album": book.title, "artist": book.author, "genre": "Audiobook"}
        tags = {key: x.encode(errors="replace").decode() for key, x in tags.items() if x}
        with atomic_file(path, own=to.is_split) as file:
            if to.format in AAC_CONTAINERS:
                join_aac(file, parts, to.format, tags, book.cover, lambda: track.starts)
            elif to.format == "wav" and not to.is_split:  # which may pass 4 GiB
                write_wav_stream(_samples(parts), track.rate, file)
            else:
                write_encoded(file, _samples(parts), track.rate, to.format, tags)
            if not track.has_words and not to.is_split:
                raise InputError(f"{text_name(self._text)} has no words to say; give some text")


@dataclass
class _Track:
    """The chapters of one file. The other fields grow as its pieces come."""

    chapters: Sequence[Chapter]
    rate: int
    length: int = 0  # samples
    has_words: bool = False
    starts: list[tuple[str, int]] = field(default_factory=list)
    timings: list[TimedAudio] = field(default_factory=list)

    def parts(self, tasks: Iterable[PieceTask]) -> Iterator[tuple[Path, int]]:
        places = ((title, piece.offset) for title, pieces in self.chapters for piece in pieces)
        for task, (title, offset) in zip(tasks, places, strict=True):
            length, has_words, timings = task.read_record(self.length / self.rate, offset)
            self.starts += [(title, self.length)] * task.opens_chapter
            self.timings.append(timings)
            self.length, self.has_words = self.length + length, self.has_words or has_words
            yield task.path, length


def _samples(parts: Iterable[tuple[Path, int]]) -> Iterator[Floats]:
    for path, _ in parts:
        yield from soundfile.blocks(path, _BLOCK, dtype="float32")


def _reporting(
    tasks: Sequence[Sequence[PieceTask]], undone: Sequence[PieceTask], results: Iterator[None]
) -> Iterator[PieceTask]:
    """Yield each task once it is done. A log gets a line for each tenth."""
    total = sum(len(task.text) for chapter in tasks for task in chapter)
    left = due = sum(len(task.text) for task in undone)
    waiting, started = {task.path for task in undone}, time.monotonic()
    if due < total:
        report_progress(f"resuming at {1 - due / total:.0%}")
    for number, chapter in enumerate(tasks, 1):
        for task in chapter:
            if task.path in waiting:
                next(results)
                tenths, left = 10 * left // total, left - len(task.text)
                spent = time.monotonic() - started
                seconds = round(spent * left / (due - left))
                message = f"chapter {number} of {len(tasks)}, {100 - 100 * left / total:.0f}% done"
                message += f", {timedelta(seconds=seconds)} left"
                is_logged = left and 10 * left // total < tenths and spent > _QUIET_SECONDS
                report_progress(message, passing=not is_logged)
            yield task
