"""Measure how cost grows from a usual input to one ten times its size, as a Markdown table."""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.processes import HMMTTS, Command, measure, user_environment
from hmmtts.audio.audio import Audio
from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest import Utterance


def join(utterances: list[Utterance], seconds: float, folder: Path) -> tuple[Path, str]:
    """Make a corpus of one recording, at most this long, and return it with its text."""
    count = int(np.searchsorted(np.cumsum([x.seconds for x in utterances]), seconds))
    parts = [utterance.read() for utterance in utterances[:count]]
    text = " ".join(utterance.text for utterance in utterances[:count])
    folder.mkdir()
    Audio(np.concatenate(parts), parts[0].rate).save(folder / "joined.wav")
    (folder / "joined.txt").write_text(text, "utf-8")
    return folder / "joined.wav", text


def jobs(utterances: list[Utterance], size: int, folder: Path) -> dict[str, Command]:
    recording, text = join(utterances, 28 * size, folder / f"recording-{size}")
    corpus = join(utterances, 11.5 * size, folder / f"utterance-{size}")[0].parent
    voice, sound = ("-o", folder / f"{size}.voice"), ("-o", folder / "out.wav")
    nested = "<prosody>" * (10 * size - 1) + "Hello." + "</prosody>" * (10 * size - 1)
    pause = f'One <break time="{30 * size}s"/> two.'
    return {
        "`train` on one utterance of up to 11.5 s": (
            "train",
            corpus,
            "--recipe",
            "single",
            *voice,
            "--jobs",
            1,
        ),
        "`align` of the same": ("align", corpus, "--out-dir", folder / "aligned"),
        "`adapt` to up to 28 s, with its text": ("adapt", recording, "--text", text, *voice),
        "`adapt` to the same, with no text": ("adapt", recording, *voice),
        "`transform --pitch 2` of the same": ("transform", recording, "--pitch", 2, *sound),
        "`say` of a token of 100 digits": ("say", "1234567890" * 10 * size, *sound),
        "`say` of SSML nested 10 deep": ("say", "--ssml", f"<speak>{nested}</speak>", *sound),
        "`say` of a break of 30 s": ("say", "--ssml", f"<speak>{pause}</speak>", *sound),
    }


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.limits", description=__doc__)
    parser.add_argument("corpus", help="five minutes or more of one speaker, with transcripts")
    utterances = list(load_corpus(parser.parse_args().corpus).utterances)
    with tempfile.TemporaryDirectory(prefix="hmmtts-benchmark-") as scratch:
        folder = Path(scratch)
        environment = user_environment(folder / "bytecode")
        (folder / "first").mkdir()
        first = jobs(utterances, 1, folder / "first")  # compiles whatever is not compiled yet
        usual, large = (jobs(utterances, size, folder) for size in (1, 10))
        print("| Job | That size | Ten times the size |\n|---|---|---|")
        for job in usual:
            runs = (first[job], usual[job], large[job])
            _, *costs = (measure([*HMMTTS, *run], environment, workers=True) for run in runs)
            cells = [f"{cost.cpu:.1f} s, {cost.memory / 1e6:.0f} MB" for cost in costs]
            print(f"| {job} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
