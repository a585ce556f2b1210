"""Find the times of a corpus's phones and words, as HTS labels, Praat TextGrids or subtitles."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace

from hmmtts.api.experiments.aligning import SUFFIXES, align
from hmmtts.api.voices import ADAPTING_VOICE
from hmmtts.cli import corpora
from hmmtts.cli import options as shared
from hmmtts.cli.console import Result


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("corpus", metavar="CORPUS", help="a folder, a table or a manifest")
    add("--out-dir", required=True, metavar="DIR", help="gets a file for each utterance")
    add("--format", type=str.lower, choices=tuple(SUFFIXES), default="lab", help="default: lab")
    shared.add_labels(parser)
    keeping = "keep the times of the labels' phones (default: for --format states)"
    add("--keep-times", action=BooleanOptionalAction, help=keeping)
    shared.add_voice(parser, ADAPTING_VOICE)
    shared.add_part(parser)
    shared.add_raw_rate(parser)
    shared.add_force(parser)


def run(options: Namespace) -> Result:
    names = "voice", "format", "labels", "keep_times", "part", "lexicon", "raw_rate", "force"
    summary = align(options.corpus, options.out_dir, **shared.given(options, *names))
    return Result(summary, f"{options.out_dir}: {corpora.summary_line(summary)}")
