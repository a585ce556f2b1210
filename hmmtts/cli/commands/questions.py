"""Print the questions that the trees may ask, as an HTS question file to edit and train with."""

from argparse import ArgumentParser, Namespace

from hmmtts.api.labelling import questions
from hmmtts.cli import options as shared
from hmmtts.cli.console import Result


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--voice", metavar="NAME_OR_FILE", help="print those that it was trained with"
    )
    shared.add_language(parser)


def run(options: Namespace) -> Result:
    lines = questions(options.voice, **shared.given(options, "language"))
    return Result({"questions": lines}, "\n".join(lines))
