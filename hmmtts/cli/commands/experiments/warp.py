"""Estimate a VTLN warp for each speaker of a corpus, and write their warped features."""

from argparse import ArgumentParser, Namespace

from hmmtts.api.arguments import VTLN_SETTINGS
from hmmtts.api.experiments.warping import warp
from hmmtts.api.voices import ADAPTING_VOICE
from hmmtts.cli import options as shared
from hmmtts.cli.console import Result, printable, table

_OPTIONS = "voice method labels part lexicon out_dir plot f0_range raw_rate force"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("corpus", metavar="CORPUS", help="a folder, a table or a manifest")
    shared.add_voice(parser, ADAPTING_VOICE)
    add("--method", metavar="M", help="any of `adapt` that has a warp (default: t6)")
    add("--no-transcripts", action="store_true", help="go by the sound alone")
    shared.add_labels(parser)
    shared.add_part(parser)
    add("--out-dir", metavar="DIR", help="gets each utterance's warped .mgc, with .lf0 and .bap")
    add("--plot", metavar="FILE", help="draw each speaker's objective: .png, .svg or .pdf")
    shared.add_force(parser)
    shared.add_f0_range(parser)
    shared.add_raw_rate(parser)
    shared.add_vtln_settings(parser)


def run(options: Namespace) -> Result:
    given = shared.given(options, *_OPTIONS.split(), *VTLN_SETTINGS)
    found = warp(options.corpus, transcripts=not options.no_transcripts, **given)
    rows = [
        (printable(name), f"{x['alpha']:+.4f}", x["sex"] or "", x["utterances"])
        for name, x in found["speakers"].items()
    ]
    return Result(found, table([("speaker", "alpha", "sex", "utterances"), *rows]))
