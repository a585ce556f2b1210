"""The memory that speaking takes as the text grows, and what a second core gives a book."""

import random
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.bench import Bench, Row
from benchmarks.processes import HMMTTS, Cost
from hmmtts.text.english.pronunciation.dictionary import DICTIONARY

_FEW, _MANY = 500, 50_000
_SHORT_BOOK, _BOOK = 10_000, 100_000
_PARAGRAPH, _CHAPTER = 80, 4000  # words
_COMMON = ("the", "of", "and", "to", "a", "in", "that", "was", "it", "for", "with", "is")


def words(bench: Bench) -> Iterator[Row]:
    for kind, punctuated in ("punctuated", True), ("unpunctuated", False):
        few, many = (_peak_memory(bench, count, punctuated) for count in (_FEW, _MANY))
        job = f"memory for {_MANY:,} words, {kind}"
        detail = f"{many / 1e6:.0f} MB against {few / 1e6:.0f} MB"
        yield Row(job, many / few, f"times that for {_FEW}", detail, 1.5)


def book(bench: Bench) -> Iterator[Row]:
    cost = _narrate(bench, _write_book(bench, _BOOK), "book", 2)
    detail = f"the sum over all its processes; {cost.cpu:.0f} CPU s"
    yield Row(
        f"memory for an .m4b of {_BOOK:,} words, two jobs", cost.memory / 1e6, "MB", detail, 300
    )


def cores(bench: Bench) -> Iterator[Row]:
    """Both speed-ups are over one job alone, whose time therefore cancels."""
    _narrate(bench, _write_book(bench, _PARAGRAPH), "warm", 1)
    text = _write_book(bench, _SHORT_BOOK)
    together = _narrate(bench, text, "together", 2)
    with ThreadPoolExecutor(2) as pool:
        apart = max(pool.map(lambda name: _narrate(bench, text, name, 1).wall, ["one", "other"]))
    detail = f"{together.wall:.1f} s with two jobs; {apart:.1f} s for two one-job runs side by side"
    share = 100 * apart / (2 * together.wall)
    yield Row("a book's speed-up from two jobs", share, "% of two processes", detail, 85, 95, True)


def _narrate(bench: Bench, text: Path, name: str, jobs: int) -> Cost:
    output = bench.scratch / f"{name}.m4b"
    return bench.run([*HMMTTS, "say", "--text-file", text, "-o", output, "--jobs", jobs], True)


def _write_book(bench: Bench, count: int) -> Path:
    drawn, path = list(_draw_words(count, punctuated=True)), bench.scratch / "book.md"
    with path.open("w") as file:
        for start in range(0, count, _PARAGRAPH):
            heading = f"# Chapter {start // _CHAPTER + 1}\n\n" * (start % _CHAPTER == 0)
            file.write(f"{heading}{' '.join(drawn[start : start + _PARAGRAPH])}.\n\n")
    return path


def _peak_memory(bench: Bench, count: int, punctuated: bool) -> int:
    text, wav = bench.scratch / "words.txt", bench.scratch / "words.wav"
    text.write_text(" ".join(_draw_words(count, punctuated)))
    cost = bench.run([*HMMTTS, "say", "--text-file", text, "-o", wav, "--jobs", 1], workers=True)
    wav.unlink()
    return cost.memory


def _draw_words(count: int, punctuated: bool) -> Iterator[str]:
    """Half come from all over the dictionary, so that any cache of words would grow."""
    entries = (line.split()[0] for line in DICTIONARY.read_text().splitlines())
    rare = [word for word in entries if word.isalpha()]
    draw = random.Random(0)
    for _ in range(count):
        word = draw.choice(_COMMON if draw.random() < 0.5 else rare)
        yield word + (draw.choices(["", ",", "."], [12, 1, 1])[0] if punctuated else "")
