"""Write a voice as an .htsvoice for hts_engine, or as a folder that Festival loads."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from hmmtts.api.voices import ENGINES, export
from hmmtts.cli.console import Result
from hmmtts.cli.options import add_force


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("voice", metavar="VOICE", help="a bundled voice, or a .voice or .htsvoice file")
    add("-o", "--output", required=True, metavar="PATH", help="the file, or Festival's folder")
    add("--for", dest="engine", choices=ENGINES, default=ENGINES[0])
    add_force(parser)


def run(options: Namespace) -> Result:
    output = options.output
    losses = export(options.voice, output, engine=options.engine, force=options.force)
    lines = [f"{output}: written for hts_engine"]
    if options.engine == "festival":
        script = max(Path(output, "festvox").glob("*.scm"), key=os.path.getmtime)
        lines = [f"{output}: in Festival, load {script} and call (voice_{script.stem})"]
    if losses:
        lines += ["The export lacks:", *(f"  {loss}" for loss in losses)]
    return Result({"output": output, "losses": losses}, "\n".join(lines))
