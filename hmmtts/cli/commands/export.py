"""Write a voice for hts_engine, Festival, RHVoice, or the screen reader NVDA."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from hmmtts.api.exporting import ENGINES, export
from hmmtts.cli.console import Result
from hmmtts.cli.options import add_force

_NEXT_STEPS = {
    "hts_engine": "written for hts_engine",
    "rhvoice": "move this folder into RHVoice's `voices`",
    "nvda": "open it in NVDA, after installing RHVoice and one of its English voices there",
}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("voice", metavar="VOICE", help="a bundled voice, or a .voice or .htsvoice file")
    add("-o", "--output", required=True, metavar="PATH", help="the file or the folder")
    add("--for", dest="engine", choices=ENGINES, default=ENGINES[0])
    add_force(parser)


def run(options: Namespace) -> Result:
    output = options.output
    losses = export(options.voice, output, engine=options.engine, force=options.force)
    step = _NEXT_STEPS.get(options.engine)
    if options.engine == "festival":
        script = max(Path(output, "festvox").glob("*.scm"), key=os.path.getmtime)
        step = f"in Festival, load {script} and call (voice_{script.stem})"
    lines = [f"{output}: {step}"]
    if losses:
        lines += ["The export lacks:", *(f"  {loss}" for loss in losses)]
    return Result({"output": output, "losses": losses}, "\n".join(lines))
