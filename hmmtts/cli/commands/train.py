"""Train a voice. Repeat an interrupted command, and it goes on from the last finished stage."""

from argparse import ArgumentParser, Namespace

from hmmtts.api.io import is_stream
from hmmtts.api.training import TrainingOptions, train_to_file
from hmmtts.cli import corpora
from hmmtts.cli import options as shared
from hmmtts.cli.console import Result, tell


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="VOICE", help="the voice to write")
    corpora.add_training_inputs(parser, "where finished stages are kept (default: VOICE.work)")
    parser.add_argument("--dask", metavar="ADDRESS", help="work on this Dask scheduler's cluster")
    shared.add_seed(parser)


def run(options: Namespace) -> Result:
    output = options.output
    work = options.work or f"{'hmmtts' if is_stream(output) else output}.work"
    given = shared.given(options, *corpora.TRAINING_OPTIONS, "dask", "seed")
    report = train_to_file(
        TrainingOptions(options.corpus, work=work, **given), output, options.force
    )
    tell(f"{work} makes the next run quicker, and may be deleted")
    return Result(report, f"{output}: {corpora.summary_line(report)}")
