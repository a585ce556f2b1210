"""Arguments in; results to standard output; progress, warnings and errors to standard error."""

import argparse
import glob
import json
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, NoReturn
from unicodedata import east_asian_width

from hmmtts.errors import InputError, InputWarning

_NEVER_REPLACED = (
    "voice", "lexicon", "language", "text_file", "labels", "features", "questions", "recipe",
    "part", "method", "reference", "key", "output", "out_dir", "timings", "report",
)  # fmt: skip
_FILE_LISTS = ("recordings", "corpus", "inputs", "like")

_passing_width = 0  # of the line on the terminal that the next one replaces


class _Once(argparse.Action):
    """Stores a value. A second file or name would silently replace the first, so it is refused."""

    def __call__(self, parser: Any, options: Any, value: Any, flag: str | None = None) -> None:
        earlier = getattr(options, self.dest)
        if self.dest in _NEVER_REPLACED and earlier is not self.default and earlier != value:
            parser.error(f"{flag} is given twice, as {earlier!r} and {value!r}; keep one")
        setattr(options, self.dest, value)


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # With no width, argparse imports shutil and its compressors to ask for one.
        super().__init__(formatter_class=partial(argparse.HelpFormatter, width=80), **settings)
        self.register("action", None, _Once)
        # Values such as -1e-2 and text such as -5°C are not options.
        self._negative_number_matcher = re.compile(r"-[^-a-zA-Z]")

    def parse(self, arguments: Sequence[str]) -> argparse.Namespace:
        """Options may stand between the files, as in `a.wav --text A b.wav --text B`."""
        if "--" in arguments:  # which intermixed parsing loses before Python 3.12
            options = self.parse_args(arguments)
        else:
            options, rest = self.parse_known_args(arguments)
            options = self.parse_intermixed_args(arguments) if rest else options
        for name in _FILE_LISTS if sys.platform == "win32" else ():  # whose shells leave it to us
            if isinstance(paths := getattr(options, name, None), list):
                setattr(options, name, [file for path in paths for file in _expanded(path)])
        return options

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


def _expanded(pattern: str) -> list[str]:
    """Only * and ? are wildcards, as no name on Windows can hold them."""
    return sorted(glob.glob(pattern.replace("[", "[[]"))) or [pattern]


class Result(NamedTuple):
    data: dict[str, Any]
    text: str = ""

    def show(self, as_json: bool) -> None:
        tell("", passing=True)
        if as_json:
            print_result(json.dumps(self.data, indent=2))
        elif self.text:
            print_result("\n".join(map(printable, self.text.split("\n"))))


def print_result(text: str) -> None:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"standard output: cannot be written ({error.strerror}); send it elsewhere"
        ) from None


def printable(text: str) -> str:
    """Escape control characters, so that a file's name cannot break a line or steer a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)


def tell(message: str, passing: bool = False) -> None:
    """Print a line to standard error. A passing one is overwritten, and only for a terminal."""
    global _passing_width
    line = printable(message)
    with suppress(OSError, AttributeError):  # losing the log must not lose the work
        if sys.stderr.isatty():
            # Spaces rub it out, since an older Windows console would show an escape code.
            sys.stderr.write(f"\r{' ' * _passing_width}\r{line}" + "\n" * (not passing))
            _passing_width = passing * sum(1 + (east_asian_width(x) in "WF") for x in line)
        elif not passing:
            sys.stderr.write(line + "\n")
        sys.stderr.flush()


@contextmanager
def printing_warnings() -> Iterator[None]:
    """Show each warning once, on one line."""
    seen: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in seen:
            if len(seen) > 1000:  # a server runs for long
                seen.clear()
            seen.add(str(message))
            tell(f"warning: {message}")

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def table(rows: Sequence[Sequence[object]]) -> str:
    """Return rows as columns: the first flush left, the others flush right."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells
    )


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
