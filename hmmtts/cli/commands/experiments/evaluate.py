"""Adapt to each speaker of a corpus, and score the voice on their other utterances."""

from argparse import ArgumentParser, Namespace

from hmmtts.api.arguments import VTLN_SETTINGS
from hmmtts.api.experiments.evaluating import DEFAULT_METHODS, evaluate, score_table
from hmmtts.api.voices import ADAPTING_VOICE
from hmmtts.cli import options as shared
from hmmtts.cli.console import Result

_OPTIONS = "voice method adapt_on test_on spoken labels lexicon recipe part report raw_rate force"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("corpus", metavar="CORPUS", help="a folder, a table or a manifest")
    shared.add_voice(parser, ADAPTING_VOICE)
    add("--method", metavar="A,B,C", help=f"{shared.METHOD_HELP} ({','.join(DEFAULT_METHODS)})")
    add("--adapt-on", metavar="N,N", help="utterances to adapt on, or a curve's (default: 1)")
    add(
        "--test-on", type=int, metavar="N", help="test on each speaker's last N (default: the rest)"
    )
    add("--spoken", action="store_true", help="score the features as `say` generates them")
    shared.add_labels(parser)
    add("--no-transcripts", action="store_true", help="adapt without the utterances' text")
    add("--recipe", metavar="NAME_OR_FILE", help="take the defaults from its [experiment] table")
    shared.add_part(parser)
    add("--report", metavar="DIR", help="write a page with figures and sound, and CSV files")
    shared.add_force(parser)
    shared.add_raw_rate(parser)
    shared.add_vtln_settings(parser)


def run(options: Namespace) -> Result:
    given = shared.given(options, *_OPTIONS.split(), *VTLN_SETTINGS)
    result = evaluate(options.corpus, transcripts=not options.no_transcripts, **given)
    return Result(result, score_table(result))
