"""Arguments in; results to standard output; progress, warnings and errors to standard error."""

import argparse
import json
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, NoReturn

from hmmtts.errors import InputError, InputWarning

_NEVER_REPLACED = (
    "voice", "lexicon", "language", "text_file", "labels", "features", "questions", "recipe",
    "part", "method", "reference", "key", "output", "out_dir", "timings", "report",
)  # fmt: skip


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
            return self.parse_args(arguments)
        options, rest = self.parse_known_args(arguments)
        return self.parse_intermixed_args(arguments) if rest else options

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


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
    with suppress(OSError, AttributeError):  # losing the log must not lose the work
        if sys.stderr.isatty():
            sys.stderr.write("\r\x1b[K" + printable(message) + ("" if passing else "\n"))
        elif not passing:
            sys.stderr.write(printable(message) + "\n")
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
