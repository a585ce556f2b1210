"""Adapt to each speaker of a corpus, and measure the MCD on their other utterances."""

from argparse import ArgumentParser, Namespace

from hmmtts.api.measuring import DEFAULT_METHODS, run_experiment
from hmmtts.api.voices import ADAPTING_VOICE, load
from hmmtts.cli import options as shared
from hmmtts.cli.console import Result


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("corpus", metavar="CORPUS", help="a folder, a table or a manifest")
    shared.add_voice(parser, ADAPTING_VOICE)
    add("--method", metavar="A,B,C", help=f"{shared.METHOD_HELP} ({','.join(DEFAULT_METHODS)})")
    add("--adapt-on", type=int, metavar="N", help="utterances to adapt on (default: 1)")
    add("--no-transcripts", action="store_true", help="adapt without the utterances' text")
    add("--recipe", metavar="NAME_OR_FILE", help="take the defaults from its [experiment] table")
    shared.add_part(parser)
    add("--report", metavar="DIR", help="write a page with figures and sound, and CSV files")
    shared.add_force(parser)
    shared.add_raw_rate(parser)
    shared.add_vtln_settings(parser)


def run(options: Namespace) -> Result:
    name = ADAPTING_VOICE if options.voice is None else options.voice
    evaluation = run_experiment(
        options.corpus,
        load(name, lexicon=options.lexicon),
        options.method,
        shared.given_vtln_settings(options),
        options.adapt_on,
        not options.no_transcripts,
        options.recipe,
        options.part,
        options.report,
        options.raw_rate,
        options.force,
    )
    return Result(evaluation.to_json(), evaluation.table())
