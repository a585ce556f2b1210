"""The `hmmtts` command: choose a subcommand, import only that, and turn failures into one line."""

import gc
import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from types import ModuleType

from hmmtts.cli import interruption
from hmmtts.cli.console import Parser, print_result, printing_warnings, tell
from hmmtts.errors import InputError
from hmmtts.progress import reporting_to
from hmmtts.version import __version__

COMMANDS = {
    "say": "speak text, SSML or HTS labels",
    "adapt": "make a voice like the speaker of some recordings",
    "transform": "change the voice in a recording",
    "prompts": "choose the sentences to record next",
    "prepare": "check a corpus and report on it",
    "train": "train a voice on corpora",
    "evaluate": "measure what adaptation gains on a corpus",
    "mcd": "score speech against a reference: MCD, F0 and voicing",
    "warp": "estimate a VTLN warp for each speaker of a corpus",
    "listen": "make a listening test, or analyse its answers",
    "align": "find the times of a corpus's phones and words",
    "export": "write a voice for hts_engine, Festival, RHVoice or NVDA",
    "label": "print the full-context labels or the words of a text",
    "questions": "print the trees' questions, to edit and train with",
    "info": "show what a voice holds and how it was made",
    "studio": "serve the studio's web page, and OpenAI's route",
    "wyoming": "serve speech to Home Assistant",
}
_EXPERIMENTS = ("align", "evaluate", "listen", "mcd", "warp")
BAD_INPUT, INTERRUPTED = 2, 130

_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

Dispatch = Callable[[Sequence[str]], None]


def main(dispatch: Dispatch | None = None) -> None:
    """`dispatch` is for another program than `hmmtts`."""
    # Our matrices are small: a pool of BLAS threads costs more to start than it saves.
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"), VECLIB_MAXIMUM_THREADS="1")
    # joblib's helper process would list all that it tidies up after a killed training.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    gc.set_threshold(50_000)  # imports make many objects and no garbage
    interruption.handle_signals()
    try:
        status = run(sys.argv[1:], dispatch)
    except BaseException:  # compiled code and imports turn an interruption into other errors
        if not interruption.received:
            raise
        status = INTERRUPTED
    if status and interruption.received:
        status = 128 + interruption.received[0]
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:  # dealt with in `run`; Python would complain again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # spares a last collection
    sys.exit(status)


def run(arguments: Sequence[str], dispatch: Dispatch | None = None) -> int:
    """Run one command line, and return its exit status."""
    try:
        with printing_warnings(), reporting_to(tell):
            (dispatch or _dispatch)(arguments)
    except InputError as error:
        tell(f"error: {error}")
        return BAD_INPUT
    except BrokenPipeError:
        return 0  # the reader has all that it wants
    except KeyboardInterrupt:
        return INTERRUPTED
    except MemoryError:
        tell("error: out of memory; give less at once, or use fewer --jobs")
        return 1
    except OSError as error:
        place = error.filename or "the output"
        tell(f"error: {place}: {error.strerror or error}; check the path and the free space")
        return BAD_INPUT
    except SystemExit as done:  # argparse, after --help
        return int(done.code or 0)
    return 0


def _dispatch(arguments: Sequence[str]) -> None:
    name, *rest = arguments or ["--help"]
    if name in ("-h", "--help", "help"):
        print_result(_overview())
    elif name == "--version":
        print_result(f"hmmtts {__version__}")
    elif name not in COMMANDS:
        raise InputError(f"{name!r} is not a command; start with one of {', '.join(COMMANDS)}")
    else:
        command = _module(name)
        options = parser_for(name).parse(rest)
        if result := command.run(options):
            result.show(options.json)


def parser_for(name: str) -> Parser:
    command = _module(name)
    parser = Parser(prog=f"hmmtts {name}", description=command.__doc__, allow_abbrev=False)
    command.add_arguments(parser)
    if name not in ("studio", "wyoming"):
        parser.add_argument("--json", action="store_true", help="print the result as JSON")
    return parser


def _module(name: str) -> ModuleType:
    return import_module(f"hmmtts.cli.commands.{'experiments.' * (name in _EXPERIMENTS)}{name}")


def _overview() -> str:
    lines = [f"  {name:<11}{job}" for name, job in COMMANDS.items()]
    return "\n".join(
        [
            "usage: hmmtts COMMAND [options]\n",
            "HMM speech synthesis: train a voice, adapt it from one sentence, speak and measure.\n",
            *lines,
            "\n`hmmtts COMMAND --help` lists a command's options; `hmmtts --version` the version.",
        ]
    )
