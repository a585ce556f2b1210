"""Print the mel-cepstral distortion between two recordings, or two folders, aligned by DTW."""

from argparse import ArgumentParser, Namespace
from statistics import fmean

from hmmtts.api.measuring import file_mcds
from hmmtts.cli.console import Result
from hmmtts.cli.options import add_raw_rate


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("reference", metavar="REF", help="a recording, or a folder of them")
    parser.add_argument("synthetic", metavar="SYN", help="the same; files are paired by stem")
    add_raw_rate(parser)


def run(options: Namespace) -> Result:
    files = file_mcds(options.reference, options.synthetic, options.raw_rate)
    mean = fmean(files.values())
    scope = f", the mean of {len(files)} files" if len(files) > 1 else ""
    return Result({"mcd": mean, "files": files}, f"{mean:.3f} dB{scope}")
