"""Show what a voice holds and how it was made, or list the bundled voices."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import Any

from hmmtts.api.describing import info
from hmmtts.cli.console import Result, printable, table
from hmmtts.cli.options import add_force, given

_MOST_SHOWN = 15


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("voice", nargs="?", metavar="VOICE", help="a bundled voice or a voice file")
    add("--tree", metavar="STREAM:STATE", help="draw a tree, such as mcep:4, lf0:2 or durations")
    add("--depth", type=int, metavar="N", help="of the tree that is shown (default: 4)")
    add("--plot", metavar="FILE", help="also draw it as .png, .svg or .pdf")
    add("--gains", action="store_true", help="rank the questions by the likelihood that they gain")
    add("--text", help="show the states that speak this text")
    add_force(parser)


def run(options: Namespace) -> Result:
    data = info(options.voice, **given(options, "tree", "depth", "plot", "gains", "text", "force"))
    if options.tree or options.gains or options.text:
        parts = [_state_table(data["states"])] if options.text else []
        parts += [_gain_table(*pair) for pair in data.get("gains", {}).items()]
        parts += ["\n".join(_drawn(data["tree"]))] if options.tree else []
        if data.get("occupancy", "training") != "training":
            parts.append(f"The voice lacks its training counts; gains go by: {data['occupancy']}.")
        return Result(data, "\n\n".join(parts))
    if options.voice is None:
        voices = data["voices"]
        lines = (
            "{name:10}{language:10}{rate:>6} Hz, pitch {pitch_hz:3.0f} Hz  {credit}".format(**voice)
            for voice in voices
        )
        return Result(data, "\n".join(map(printable, lines)))
    return Result(data, "\n".join(map(printable, _outline(data))))


def _drawn(node: dict[str, Any], answer: str = "", indent: str = "") -> Iterator[str]:
    yield (
        answer + printable(node["name"]) + (f"?  gain {node['gain']:.0f}" if "yes" in node else "")
    )
    if "yes" in node:
        yield from _drawn(node["yes"], f"{indent}|- yes: ", f"{indent}|  ")
        yield from _drawn(node["no"], f"{indent}`- no: ", f"{indent}   ")


def _gain_table(stream: str, questions: list[dict[str, Any]]) -> str:
    rows = [
        (printable(x["name"]), f"{x['gain']:.0f}", f"{x['share']:.1%}", x["nodes"])
        for x in questions[:_MOST_SHOWN]
    ]
    return table([(printable(stream), "gain", "share", "nodes"), *rows])


def _state_table(states: list[dict[str, Any]]) -> str:
    """The first value of each stream, with its standard deviation; --json has them all."""
    names = [name for name, value in states[0].items() if isinstance(value, dict)]
    rows = [
        (
            f"{x['phone']}[{x['state']}]",
            *(f"{x[k]['means'][0]:.2f} ± {x[k]['variances'][0] ** 0.5:.2f}" for k in names),
            f"{x['lf0'].get('voiced', 1):.2f}",
        )
        for x in states
    ]
    return table([("state", *names, "voiced"), *rows])


def _outline(data: dict[str, Any], indent: str = "") -> Iterator[str]:
    for key, value in data.items():
        title = f"{indent}{key.replace('_', ' ')}:"
        if value and isinstance(value, dict) and not indent:
            yield title
            yield from _outline(value, "  ")
        elif value and isinstance(value, list) and isinstance(value[0], dict):
            yield title
            yield from (f"{indent}  {_flat(item)}" for item in value)
        else:
            yield f"{title} {_flat(value) or 'none'}"


def _flat(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(
            _flat(item) if key == "name" else f"{key} {_flat(item)}" for key, item in value.items()
        )
    if isinstance(value, list | tuple):
        return ", ".join(map(_flat, value))
    if isinstance(value, float):
        return f"{value:g}"
    return value if isinstance(value, str) else json.dumps(value)
