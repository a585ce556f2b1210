"""Training: its CPU time in units of H, what a second job gains, and how it grows."""

import shutil
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

import soundfile
import soxr

from benchmarks.bench import Bench, Row
from benchmarks.processes import HMMTTS, Cost
from benchmarks.speaking import SENTENCE, text_file
from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest import Manifest, Utterance
from hmmtts.corpus.manifest_file import write_manifest

_UTTERANCES = 200
_WARM_UP_UTTERANCES, _ADAPTING_UTTERANCES = 12, 104
_SPEEDS = 0.94, 0.98, 1.02, 1.06  # four hours become sixteen
_ONE_JOB = "--jobs", "1"
# HTS 2.3alpha's demo recipe on the same utterances, in H for a second of speech.
_HTS_IN_ALL, _HTS_AFTER_ANALYSIS = 37, 33


def train(bench: Bench) -> Iterator[Row]:
    corpus, seconds = _first_utterances(bench)
    whole = _train(bench, corpus, "whole", *_ONE_JOB)
    analysed = shutil.copytree(bench.scratch / "whole", bench.scratch / "analysed")
    for entry in (analysed / "stages").iterdir():
        if not (analysed / "features" / entry.name).exists():  # or it has a take's sound measures
            entry.unlink()
    rest = _train(bench, corpus, "analysed", *_ONE_JOB)
    for job, cost, hts, must, aim in (
        (f"train, {_UTTERANCES} utterances", whole, _HTS_IN_ALL, 60, 100),
        ("the same, after analysis", rest, _HTS_AFTER_ANALYSIS, 20, 50),
    ):
        ratio = cost.cpu / seconds / bench.h
        detail = f"{cost.cpu:.1f} s for {seconds:.0f} s of speech, {ratio:.2f} H"
        detail += f"; H = {bench.h:.4f} s"
        yield Row(job, hts / ratio, "times faster than HTS", detail, must, aim, True)


def units(bench: Bench) -> Iterator[Row]:
    """The recipe `units` against `single`, on all of slt, and the voice that it makes."""
    corpus = bench.folder("slt_train")
    _warm_up(bench, load_corpus([corpus]).utterances)
    usual, cost = (
        _train(bench, corpus, x, "--recipe", x, *_ONE_JOB).cpu for x in ("single", "units")
    )
    detail = f"{cost:.0f} s against {usual:.0f} s"
    yield Row("train --recipe units", cost / usual, "of single", detail, 1.5)
    say = [*HMMTTS, "say", "-o", bench.scratch / "said.wav"]
    texts = {"one sentence": [SENTENCE], "a text": ["--text-file", str(text_file(bench))]}
    for job, text in texts.items():
        commands = [[*say, *text], [*say, *text, "--voice", bench.scratch / "units.voice"]]
        plain, joined = (x.cpu for x in bench.best(commands, bench.repeats))
        detail = f"{joined:.2f} s against {plain:.2f} s"
        yield Row(f"say with units, {job}", joined / plain, "of slt", detail, 3, 1.5)


def adapt(bench: Bench) -> Iterator[Row]:
    utterances = load_corpus([bench.folder("slt_train")]).utterances[:_ADAPTING_UTTERANCES]
    seconds, corpus = sum(u.seconds for u in utterances), _write(bench, "minutes", utterances)
    for options in [], ["--units"]:
        command = [*HMMTTS, "adapt", corpus, "-o", bench.scratch / "adapted.voice", *options]
        cpu = bench.best([command], bench.repeats)[0].cpu  # the first run may compile
        job, detail = " ".join(["adapt", *options]), f"{cpu:.1f} s for {seconds:.0f} s of speech"
        yield Row(f"{job}, five minutes", cpu / seconds / bench.h, "H", detail)


def jobs(bench: Bench) -> Iterator[Row]:
    """Both speed-ups are over one job alone, whose time therefore cancels."""
    corpus, _ = _first_utterances(bench)

    def wall(name: str, count: int = 1) -> float:
        return _train(bench, corpus, name, "--jobs", str(count)).wall

    with ThreadPoolExecutor(2) as pool:
        rounds = [
            (wall(f"together-{n}", 2), max(pool.map(wall, [f"one-{n}", f"other-{n}"])))
            for n in range(bench.repeats)
        ]
    together, apart = map(median, zip(*rounds, strict=True))
    detail = f"{together:.1f} s with two jobs; {apart:.1f} s for two one-job runs side by side"
    share = 100 * apart / (2 * together)
    yield Row("speed-up from two jobs", share, "% of two processes", detail, 85, 95, True)


def scale(bench: Bench) -> Iterator[Row]:
    """The small corpus is every tenth utterance, so both have the same speakers."""
    utterances = load_corpus([bench.folder("libri_train")]).utterances
    _warm_up(bench, utterances)
    utterances = [copy for speed in _SPEEDS for copy in _sped_up(bench, utterances, speed)]
    parts = {"tenth": utterances[::10], "all": utterances}
    small, large = (
        _train(bench, _write(bench, name, part), name, "--recipe", "average")
        for name, part in parts.items()
    )
    few, many = (sum(u.seconds for u in part) / 3600 for part in parts.values())
    span = f"from {few:.1f} to {many:.1f} hours"
    for clock, first, last in ("wall", small.wall, large.wall), ("CPU", small.cpu, large.cpu):
        yield Row(f"{clock} time {span}", last / first, "times", f"{first:.0f} s, {last:.0f} s", 12)
    detail = f"{small.memory / 1e9:.2f} GB for {few:.1f} hours"
    yield Row(f"peak memory for {many:.1f} hours", large.memory / 1e9, "GB", detail, 4)


def _sped_up(bench: Bench, utterances: Sequence[Utterance], speed: float) -> Iterator[Utterance]:
    """Make new speakers, whose recordings share no cached analysis with the others'."""
    for utterance in utterances:
        audio, name = utterance.read(), f"{utterance.id}-{speed}"
        samples = soxr.resample(audio.samples, speed * audio.rate, audio.rate).clip(-1, 1)
        soundfile.write(path := bench.scratch / f"{name}.flac", samples, audio.rate)
        speaker, seconds = f"{utterance.speaker}-{speed}", len(samples) / audio.rate
        yield Utterance(name, path, utterance.text, speaker, seconds=seconds, rate=audio.rate)


def _first_utterances(bench: Bench) -> tuple[Path, float]:
    utterances = load_corpus([bench.folder("slt_train")]).utterances[:_UTTERANCES]
    _warm_up(bench, utterances)
    return _write(bench, "first", utterances), sum(u.seconds for u in utterances)


def _warm_up(bench: Bench, utterances: Sequence[Utterance]) -> None:
    """Have the kernels compiled, which happens once after installing."""
    if not (bench.scratch / "warm-up").exists():
        corpus = _write(bench, "warm-up", utterances[:_WARM_UP_UTTERANCES])
        _train(bench, corpus, "warm-up", *_ONE_JOB)


def _write(bench: Bench, name: str, utterances: Sequence[Utterance]) -> Path:
    path = bench.scratch / f"{name}.json"
    write_manifest(Manifest(tuple(utterances)), path)
    return path


def _train(bench: Bench, corpus: Path, name: str, *options: str) -> Cost:
    work = bench.scratch / name
    options = options if "--recipe" in options else (*options, "--recipe", "single")
    command = [*HMMTTS, "train", corpus, "-o", f"{work}.voice", "--work", work, *options]
    return bench.run(command, workers=True)
