"""The options that several commands share, and reading their values."""

import sys
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any

from hmmtts.api.arguments import (
    CONTROLS,
    VOCODERS,
    VTLN_SETTINGS,
    NamedText,
    as_controls,
    as_seed,
)
from hmmtts.api.io import PathLike, read_text, read_text_stream
from hmmtts.cli.console import tell
from hmmtts.errors import InputError

METHOD_HELP = (
    "none, bias, warp, t1 to t7, t1-multi to t7-multi, grid, vtln, cmllr, csmaplr, eigenvoice, "
    "map, auto"
)


def add_voice(parser: ArgumentParser, default: str, action: Any = None) -> None:
    parser.add_argument(
        "--voice",
        action=action,
        metavar="NAME_OR_FILE",
        help=f"a name that `hmmtts info` lists, or a .voice or .htsvoice file (default: {default})",
    )
    add_lexicon(parser)


def add_lexicon(parser: ArgumentParser) -> None:
    parser.add_argument("--lexicon", metavar="FILE", help="pronunciations that go ahead of ours")


def add_language(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--language",
        metavar="NAME_OR_DIR",
        help="english (default), espeak:CODE, letters, phonemes, or a language folder",
    )


def add_labels(parser: ArgumentParser) -> None:
    help = "HTS full-context labels, in place of transcripts"
    parser.add_argument("--labels", metavar="DIR_OR_MLF", help=help)


def add_part(parser: ArgumentParser) -> None:
    parser.add_argument("--part", metavar="NAME", help="use one part of the corpus, such as train")


def add_f0_range(parser: ArgumentParser) -> None:
    help = "track the pitch between these, in Hz (default: found for each speaker)"
    parser.add_argument("--f0-range", nargs=2, type=float, metavar=("LOW", "HIGH"), help=help)


def add_raw_rate(parser: ArgumentParser) -> None:
    parser.add_argument("--raw-rate", type=int, metavar="HZ", help="of headerless .raw recordings")


def add_force(parser: ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="replace files that would be kept")


def add_seed(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="for all that is random")


def add_text(parser: ArgumentParser) -> None:
    parser.add_argument("text", nargs="*", metavar="TEXT", help="default: standard input")
    parser.add_argument("--text-file", metavar="FILE", help="read the text from a file")


def given_text(options: Namespace) -> NamedText:
    if options.text and options.text_file is not None:
        raise InputError("both TEXT and --text-file were given; keep one")
    if options.text_file not in (None, "-"):
        return NamedText(read_text(options.text_file, as_written=True), options.text_file)
    if options.text not in ([], ["-"]):
        return NamedText(" ".join(options.text), "the text")
    if sys.stdin is None:
        raise InputError("there is no text; give TEXT or --text-file")
    if sys.stdin.isatty():
        tell("Type the text, then Ctrl-D.")
    name = "standard input"
    return NamedText(read_text_stream(sys.stdin.buffer, name, as_written=True), name)


def add_controls(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("voice controls")
    group.add_argument(
        "--vocoder", metavar="NAME", help=f"{', '.join(VOCODERS)} (default: by the controls)"
    )
    for control in CONTROLS.values():
        help = f"{control.help} ({control.allowed})".replace("%", "%%")
        group.add_argument(control.flag, metavar=control.metavar, help=help)


def given_controls(options: Namespace) -> dict[str, Any]:
    """Return the controls, the vocoder and the seed, checked before any work starts."""
    controls = given(options, *CONTROLS)
    as_controls(controls, options.vocoder)
    return {**controls, "vocoder": options.vocoder, "seed": as_seed(options.seed)}


def add_vtln_settings(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("VTLN settings, in place of the method's own").add_argument
    add("--jacobian", action=BooleanOptionalAction, help="count the warp's Jacobian")
    add("--prior-scale", type=float, metavar="X", help="the weight of the prior on the warp")
    add("--prior-per-frame", action=BooleanOptionalAction, help="count the prior for every frame")
    add("--likelihood-scale", type=float, metavar="X", help="the weight of the likelihood")
    add("--coefficients", type=int, metavar="N", help="how many cepstra estimate the warp")


def given_vtln_settings(options: Namespace) -> Any:
    return given(options, *VTLN_SETTINGS)


def given(options: Namespace, *names: str) -> dict[str, Any]:
    """Return the options that were given, as keyword arguments."""
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def given_paths(options: Namespace, *names: str) -> list[PathLike]:
    """Return the files that these options name, so that no output replaces one."""
    values = [getattr(options, name) for name in names]
    lists = [value if isinstance(value, list) else [value] for value in values if value]
    return [path for paths in lists for path in paths]


def refuse(options: Namespace, names: tuple[str, ...], reason: str) -> None:
    """An option that would have no effect is an error, never ignored."""
    for name in names:
        if getattr(options, name) not in (None, []):
            raise InputError(f"--{name.replace('_', '-')} {reason}")
