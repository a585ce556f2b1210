"""Score one utterance against another, or two folders: the MCD, and with --json F0's and more."""

from argparse import ArgumentParser, Namespace

from hmmtts.api.experiments.scoring import file_scores, mean_scores
from hmmtts.cli.console import Result
from hmmtts.cli.options import add_raw_rate, given


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("reference", metavar="REF", help="a recording or an .mgc file, or a folder of them")
    add("synthetic", metavar="SYN", help="the same; files are paired by stem")
    add("--aligned", action="store_true", help="pair every frame as it is, with no time warping")
    add("--sample-rate", type=int, metavar="HZ", help="of .mgc files (default: 16000)")
    add("--alpha", type=float, metavar="A", help="their all-pass constant (default: by that rate)")
    add("--order", type=int, metavar="N", help="their order (default: by the .lf0 file, or 39)")
    add_raw_rate(parser)


def run(options: Namespace) -> Result:
    settings = given(options, "aligned", "sample_rate", "alpha", "order", "raw_rate")
    files = file_scores(options.reference, options.synthetic, **settings)
    means, mcds = mean_scores(files.values()), {name: x["mcd"] for name, x in files.items()}
    scope = f", the mean of {len(files)} files" if len(files) > 1 else ""
    return Result({**means, "files": mcds, "file_scores": files}, f"{means['mcd']:.3f} dB{scope}")
