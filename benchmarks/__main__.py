"""Measure speed and memory, each as a ratio within this run, and print a Markdown table."""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks import long_texts, speaking, speechd, training, vocoders
from benchmarks.bench import DEBIAN_SLT, Bench, Row

# Each part, and the corpora that it needs.
PARTS = {
    "labels": (speaking.labels, ["slt_test"]),
    "sentence": (speaking.sentence, []),
    "text": (speaking.text, []),
    "hour": (speaking.hour, []),
    "first": (speaking.first_like, ["slt_test"]),
    "like": (speaking.like, ["slt_test"]),
    "stream": (speaking.stream, []),
    "speechd": (speechd.delays, []),
    "vocoders": (vocoders.vocoders, ["slt_test"]),
    "train": (training.train, ["slt_train", "slt_test"]),
    "units": (training.units, ["slt_train"]),
    "adapt": (training.adapt, ["slt_train", "slt_test"]),
    "jobs": (training.jobs, ["slt_train"]),
    "words": (long_texts.words, []),
    "book": (long_texts.book, []),
    "cores": (long_texts.cores, []),
    "scale": (training.scale, ["libri_train"]),
}


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--slt-train", type=Path, help="CMU ARCTIC slt, the training part")
    parser.add_argument("--slt-test", type=Path, help="its held-out part, with labels/*.lab")
    parser.add_argument("--libri-train", type=Path, help="four hours of LibriSpeech")
    parser.add_argument("--htsvoice", type=Path, default=DEBIAN_SLT, help="Debian's slt voice")
    parser.add_argument("--sentences", type=Path, help="a text file, for the parts that speak one")
    parser.add_argument("--piper-voice", type=Path, help="an .onnx file, to add `piper` to it")
    parser.add_argument("--repeats", type=int, default=3, help="runs behind each figure")
    options = vars(parser.parse_intermixed_args())
    names = list(dict.fromkeys(options.pop("parts") or PARTS))
    if unknown := [name for name in names if name not in PARTS]:
        parser.error(f"no part is called {unknown[0]}; choose from {', '.join(PARTS)}")

    missed = False
    with tempfile.TemporaryDirectory(prefix="hmmtts-benchmark-") as scratch:
        bench = Bench(Path(scratch), **options)
        for name in names:
            for corpus in PARTS[name][1]:
                bench.folder(corpus)
        print("| Job | Measured | Required | Aim | Verdict | From |\n" + "|---" * 6 + "|")
        for name in names:
            for row in PARTS[name][0](bench):
                print(_line(row), flush=True)
                missed |= row.verdict == "MISSED"
    return int(missed)


def _line(row: Row) -> str:
    sign = "≥" if row.more_is_better else "≤"
    targets = ["" if value is None else f"{sign} {value:.3g}" for value in (row.must, row.aim)]
    cells = [row.job, f"{row.value:.3g} {row.unit}", *targets, row.verdict, row.detail]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    sys.exit(main())
