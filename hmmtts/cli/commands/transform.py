"""Analyse a recording, apply the voice controls, and resynthesise it at its own sample rate."""

import os
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from hmmtts.api.arguments import raw_files_at
from hmmtts.api.generating import transform_features
from hmmtts.api.speaking import find_recordings, transform
from hmmtts.cli import options as shared
from hmmtts.cli.console import Result
from hmmtts.cli.outputs import (
    Speech,
    add_outputs,
    check_outputs,
    run_jobs,
    wants_features,
)
from hmmtts.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", help="a recording, or a folder of them")
    add_outputs(parser, "write a file for each recording, under the same stem")
    shared.add_raw_rate(parser)
    shared.add_seed(parser)
    shared.add_controls(parser)


def run(options: Namespace) -> Result:
    sound = shared.given_controls(options)
    sources = {Path(options.input).stem: Path(options.input)}
    if os.path.isdir(options.input):
        if options.out_dir is None:
            raise InputError(f"{options.input}: is a folder; give --out-dir for its recordings")
        sources = find_recordings(options.input, options.out_dir)
    check_outputs(options, sources, list(sources.values()))

    def change(source: Path) -> Speech:
        return (
            transform_features(source, **sound)
            if wants_features(options)
            else [transform(source, **sound)]
        )

    with raw_files_at(options.raw_rate):
        return run_jobs(options, {stem: partial(change, path) for stem, path in sources.items()})
