"""Print a text's full-context labels, or the words that it is spoken as."""

from argparse import ArgumentParser, Namespace
from typing import Any

from hmmtts.api.labelling import MARKUPS, label
from hmmtts.cli import options as shared
from hmmtts.cli.console import Result
from hmmtts.cli.sources import given_source


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_text(parser)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--words", action="store_true", help="print the spoken words, in lower case on one line")
    add(
        "--guessed",
        action="store_true",
        help="print the words that no lexicon has, commonest first",
    )
    add("--pronunciations", action="store_true", help="print each spoken word with its phones")
    add = parser.add_argument
    add("--markup", metavar="KIND", help=f"{', '.join(MARKUPS)} (default: by the file's name)")
    add("--punctuation", metavar="LEVEL", help="the signs to name: none, some (default), most, all")
    add("--voice", metavar="NAME_OR_FILE", help="use its language and dialect")
    shared.add_language(parser)
    shared.add_lexicon(parser)


def run(options: Namespace) -> Result:
    names = ("words", "guessed", "pronunciations", "markup", "punctuation", "language", "lexicon")
    arguments = shared.given(options, *names)
    text, arguments["markup"] = given_source(options)
    found: Any = label(text, options.voice, **arguments)
    if options.pronunciations:
        lines = (f"{entry['word']} {entry['phones']}" for entry in found)
        return Result({"pronunciations": found}, "\n".join(lines))
    if options.guessed:
        return Result({"guessed": found}, "\n".join(map(" ".join, found.items())))
    if options.words:
        return Result({"words": found}, " ".join(found))
    return Result({"labels": found}, "\n".join(found))
