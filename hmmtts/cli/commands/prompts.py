"""Print the sentences to record next: those that add most to what a corpus covers."""

from argparse import ArgumentParser, Namespace

from hmmtts.api.studio.prompts import prompts
from hmmtts.cli import options as shared
from hmmtts.cli.console import Result


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("corpus", nargs="?", metavar="CORPUS", help="what has been recorded so far")
    add("--count", type=int, metavar="N", help="how many (default: 100)")
    add("--text-file", metavar="FILE", help="choose from this text, and not from our sentences")
    shared.add_language(parser)
    shared.add_lexicon(parser)
    shared.add_part(parser)
    shared.add_raw_rate(parser)


def run(options: Namespace) -> Result:
    given = shared.given(options, "count", "text_file", "language", "lexicon", "part", "raw_rate")
    chosen = prompts(options.corpus, **given)
    return Result({"prompts": chosen}, "\n".join(chosen))
