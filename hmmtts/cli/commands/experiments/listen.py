"""With -o, make a listening test from folders of speech. Without, analyse the answers to one."""

from argparse import ArgumentParser, Namespace
from typing import Any

from hmmtts.api.experiments.listening import TASKS, listen
from hmmtts.cli import options as shared
from hmmtts.cli.console import Result, counted, table

_OPTIONS = ("test", "reference", "question", "trials", "seed", "key", "report", "raw_rate", "force")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="a folder for each system, or the answers")
    add("-o", "--output", metavar="PAGE", help="the test's page; its key is written beside it")
    add("--test", metavar="KIND", help=f"{', '.join(TASKS)} (default: mos)")
    add("--reference", metavar="DIR_OR_FILE", help="what dmos, abx and closest compare with")
    add("--question", metavar="TEXT", help="ask this in place of the test's own question")
    add("--trials", type=int, metavar="N", help="the most for each listener (default: all)")
    shared.add_seed(parser)
    add("--key", metavar="FILE", help="the test's key (default: sought near the answers)")
    add("--report", metavar="DIR", help="write the answers' plots and CSV files")
    shared.add_raw_rate(parser)
    shared.add_force(parser)


def run(options: Namespace) -> Result:
    result = listen(options.inputs, options.output, **shared.given(options, *_OPTIONS))
    if options.output is None:
        return Result(result, _tables(result))
    sizes = counted(len(result["systems"]), "system"), counted(len(result["sentences"]), "sentence")
    return Result(
        result,
        f"{result['page']}: {', '.join(sizes)}, {counted(result['trials'], 'trial')} a listener\n"
        f"{result['key']}: names the systems; keep it for the analysis, and away from listeners",
    )


def _tables(result: dict[str, Any]) -> str:
    def number(value: float | None, form: str = ".3f") -> str:
        return "n/a" if value is None else format(value, form)

    def interval(row: dict[str, Any]) -> str:
        return "n/a" if row["low"] is None else f"{row['low']:.3f} to {row['high']:.3f}"

    counts = counted(result["listeners"], "listener"), counted(result["answers"], "answer")
    systems = [
        [x["system"], number(x["mean"]), interval(x), number(x["median"], "g")]
        for x in result["systems"]
    ]
    pairs = [
        [f"{x['first']} - {x['second']}", number(x["difference"], "+.3f"), interval(x)]
        + [number(x[name], ".2g") for name in ("p", "p_corrected")]
        for x in result["pairs"]
    ]
    parts = [
        f"{TASKS[result['test']].title}: {', '.join(counts)}",
        table([["system", "mean", "95% interval", "median"], *systems]),
    ]
    if pairs:
        parts.append(table([["pair", "difference", "95% interval", "p", "corrected p"], *pairs]))
    return "\n\n".join(parts)
