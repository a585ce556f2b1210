"""Speaking, against hts_engine, Festival with its HTS voice, Flite, RHVoice, eSpeak NG, Piper."""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.bench import Bench, Row
from benchmarks.processes import HMMTTS, Command
from hmmtts.corpus.load import load_corpus

SENTENCE = "The last train to the coast leaves at a quarter past nine tonight."
_OTHER_SENTENCE = "We could walk along the river if the weather stays dry this afternoon."

_RECORDING_SECONDS, _HOUR_WORDS = 6, 11_000
_SHORT_REPEATS = 3  # a command of under a second runs this many times as often

# In a new process, so that the first figure holds all that is done once after loading.
_FIRST_CHUNK = """
import sys, time, hmmtts
voice = hmmtts.load("slt")
for text in sys.argv[1:]:
    start = time.process_time()
    next(iter(hmmtts.stream(text, voice=voice)))
    print(time.process_time() - start)
"""


def labels(bench: Bench) -> Iterator[Row]:
    theirs, seconds = bench.engine
    command = [*_say(bench), "--voice", bench.htsvoice, "--labels", bench.joined_labels]
    bench.run(command)  # fills the caches of bytecode and files
    ours = bench.best([command], bench.repeats)[0].cpu
    detail = f"{ours:.2f} s against {theirs:.2f} s, for {seconds:.0f} s of speech"
    yield Row("say --labels", theirs / ours, "times faster", detail, 11, 20, more_is_better=True)


def sentence(bench: Bench) -> Iterator[Row]:
    yield _against_festival(bench, "say, one sentence", [*_say(bench), SENTENCE], 0.6, 0.35)


def text_file(bench: Bench, words: int = 0) -> Path:
    """Return the sentences, repeated in paragraphs up to so many words."""
    text = (
        bench.sentences.read_text() if bench.sentences else f"{SENTENCE}\n{_OTHER_SENTENCE}\n" * 30
    )
    path = bench.scratch / "sentences.txt"
    path.write_text(f"{text}\n" * max(round(words / len(text.split())), 1))
    return path


def text(bench: Bench) -> Iterator[Row]:
    source, wav = text_file(bench), bench.scratch / "said.wav"
    peers: dict[str, Command] = {
        "Flite slt": [bench.program("flite"), "-voice", "slt", "-f", source, "-o", wav],
        "RHVoice slt": [bench.program("RHVoice-test"), "-p", "slt", "-i", source, "-o", wav],
    }
    if bench.piper_voice:
        piper = shutil.which("piper") or sys.exit("install piper-tts, or leave --piper-voice out")
        peers["Piper"] = [piper, "-m", bench.piper_voice, "-i", source, "-f", wav]
    return _speeds(bench, "a text", source, peers, {"Flite slt": (2.5, 4)})


def hour(bench: Bench) -> Iterator[Row]:
    return _speeds(bench, "an hour", text_file(bench, _HOUR_WORDS), {}, {"eSpeak NG": (0.35, 0.6)})


def _speeds(
    bench: Bench,
    job: str,
    source: Path,
    peers: dict[str, Command],
    targets: dict[str, tuple[float, float]],
) -> Iterator[Row]:
    """Speed is seconds of speech for a CPU second, since the voices' tempos differ."""
    wav = bench.scratch / "said.wav"
    commands: dict[str, Command] = {
        "hmmtts": [*_say(bench), "--text-file", source, "--jobs", 1],
        "eSpeak NG": [bench.program("espeak-ng"), "-v", "en-us", "-f", source, "-w", wav],
        **peers,
    }
    bench.run([*_say(bench), SENTENCE])  # fills the caches of bytecode and files
    runs: dict[str, list[tuple[float, float]]] = {name: [] for name in commands}
    for name in [*commands] * bench.repeats:
        runs[name].append((bench.run(commands[name]).cpu, soundfile.info(wav).duration))
    ours, own_seconds = min(runs.pop("hmmtts"))
    for name, costs in runs.items():
        theirs, seconds = min(costs)
        detail = f"{ours:.2f} s for {own_seconds:.0f} s, against {theirs:.2f} s for {seconds:.0f} s"
        ratio, (must, aim) = (
            own_seconds / ours / (seconds / theirs),
            targets.get(name, (None, None)),
        )
        yield Row(f"say, {job}, against {name}", ratio, "times its speed", detail, must, aim, True)


def first_like(bench: Bench) -> Iterator[Row]:
    """As after installing: the bytecode is there, and numba's cache is empty."""
    command, rounds = [*_say(bench), SENTENCE, "--like", _recording(bench)], []
    bench.run(command)
    for number in range(bench.repeats):
        fresh = ["env", f"NUMBA_CACHE_DIR={bench.scratch / f'kernels-{number}'}", *command]
        rounds.append((bench.run(fresh).cpu, bench.run(fresh).cpu))
    first, later = np.min(rounds, axis=0).tolist()
    detail = f"{first:.2f} s against {later:.2f} s"
    yield Row("the first say --like", first / later, "of the next", detail, 2, 1.2)


def like(bench: Bench) -> Iterator[Row]:
    command = [*_say(bench), SENTENCE, "--like", _recording(bench)]
    yield _against_festival(bench, f"say --like, {_RECORDING_SECONDS} s", command, 6, 3)


def stream(bench: Bench) -> Iterator[Row]:
    command = [sys.executable, "-c", _FIRST_CHUNK, SENTENCE, _OTHER_SENTENCE]
    rounds = [
        (*map(float, bench.run(command).output.split()), bench.run(_text2wave(bench)).cpu)
        for _ in range(bench.repeats * _SHORT_REPEATS + 1)
    ]
    first, later, theirs = np.median(rounds[1:], axis=0).tolist()
    for call, ours in ("first", first), ("second", later):
        detail = f"{1000 * ours:.1f} ms against {1000 * theirs:.0f} ms"
        job = f"first chunk of stream, {call} call"
        yield Row(job, ours / theirs, "of text2wave", detail, 1 / 10, 1 / 30)


def _against_festival(bench: Bench, job: str, command: Command, must: float, aim: float) -> Row:
    commands = [command, _text2wave(bench)]
    ours, theirs = bench.best(commands, bench.repeats * _SHORT_REPEATS)
    detail = f"{ours.wall:.2f} s against {theirs.wall:.2f} s by the clock; "
    detail += f"{ours.cpu:.2f} s against {theirs.cpu:.2f} s of CPU"
    return Row(job, ours.wall / theirs.wall, "of text2wave", detail, must, aim)


def _say(bench: Bench) -> Command:
    return [*HMMTTS, "say", "-o", bench.scratch / "said.wav"]


def _text2wave(bench: Bench) -> Command:
    text = bench.scratch / "sentence.txt"
    text.write_text(SENTENCE + "\n")
    voice = ["-eval", "(voice_cmu_us_slt_arctic_hts)"]
    return [bench.program("text2wave"), *voice, text, "-o", bench.scratch / "festival.wav"]


def _recording(bench: Bench) -> Path:
    clips = [u.read() for u in load_corpus([bench.folder("slt_test")]).utterances[:6]]
    samples = np.concatenate([clip.samples for clip in clips])
    path = bench.scratch / "recording.wav"
    soundfile.write(path, samples[: _RECORDING_SECONDS * clips[0].rate], clips[0].rate)
    return path
