"""Find the times of a corpus's phones and words, as HTS labels, Praat TextGrids or subtitles."""

from argparse import ArgumentParser, Namespace

from hmmtts.api.aligning import SUFFIXES, align
from hmmtts.api.voices import ADAPTING_VOICE
from hmmtts.cli import corpora
from hmmtts.cli import options as shared
from hmmtts.cli.console import Result


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("corpus", metavar="CORPUS", help="a folder, a table or a manifest")
    add("--out-dir", required=True, metavar="DIR", help="gets a file for each utterance")
    add("--format", type=str.lower, choices=tuple(SUFFIXES), default="lab", help="default: lab")
    shared.add_voice(parser, ADAPTING_VOICE)
    shared.add_part(parser)
    shared.add_raw_rate(parser)
    shared.add_force(parser)


def run(options: Namespace) -> Result:
    given = shared.given(options, "voice", "format", "part", "lexicon", "raw_rate", "force")
    summary = align(options.corpus, options.out_dir, **given)
    return Result(summary, f"{options.out_dir}: {corpora.summary_line(summary)}")
