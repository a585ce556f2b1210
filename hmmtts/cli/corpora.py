"""What the commands that read a corpus share: their options and summary."""

from argparse import ArgumentParser, BooleanOptionalAction
from collections.abc import Mapping
from typing import Any

from hmmtts.cli.console import counted
from hmmtts.cli.options import (
    add_f0_range,
    add_force,
    add_labels,
    add_language,
    add_lexicon,
    add_part,
    add_raw_rate,
)

TRAINING_OPTIONS = (
    "recipe",
    "part",
    "language",
    "lexicon",
    "labels",
    "questions",
    "jobs",
    "skip_suspect",
    "f0_range",
    "sample_rate",
    "raw_rate",
)


def add_training_inputs(parser: ArgumentParser, work: str) -> None:
    add = parser.add_argument
    add("corpus", nargs="+", metavar="CORPUS", help="a folder, a table or a manifest")
    add("--recipe", metavar="NAME_OR_FILE", help="default: single or average, by the speakers")
    add_part(parser)
    add_language(parser)
    add_lexicon(parser)
    add_labels(parser)
    add("--questions", metavar="FILE", help="an HTS question file")
    suspects = "leave out the doubtful takes (default: from a voice, and not from a manifest)"
    add("--skip-suspect", action=BooleanOptionalAction, help=suspects)
    add("--sample-rate", type=int, metavar="HZ", help="of the voice (default: by the recordings)")
    add_raw_rate(parser)
    add_force(parser)
    add_f0_range(parser)
    add("--jobs", type=int, metavar="N", help="worker processes (default: all the cores)")
    add("--work", metavar="DIR", help=work)


def summary_line(summary: Mapping[str, Any]) -> str:
    left_out = len(summary["left_out"])
    return (
        f"{counted(summary['utterances'], 'utterance')}, "
        f"{counted(summary['speakers'], 'speaker')}, {summary['audio_seconds'] / 60:.1f} minutes; "
        f"{len(summary['skipped'])} skipped as faulty"
    ) + (f", {left_out} left out" if left_out else "")


def seconds_line(summary: Mapping[str, Any]) -> str:
    used, skipped, left_out = (summary[f"{x}_seconds"] for x in ("audio", "skipped", "left_out"))
    return (
        f"Of {used + skipped + left_out:.1f} s, {used:.1f} are used, {skipped:.1f} skipped "
        f"and {left_out:.1f} left out"
    )
