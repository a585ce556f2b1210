"""Where speech goes: a file, a folder of files, standard output or the loudspeaker."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path

from hmmtts.api.arguments import as_rate
from hmmtts.api.features import Features, write_features
from hmmtts.api.io import (
    FEATURES,
    FORMATS,
    Audio,
    Input,
    check_output,
    check_own_outputs,
    feature_files,
    find_player,
    output_format,
    play,
    remove_stale,
    resampled,
    save_stream,
    system_name,
    write_wav_stream,
)
from hmmtts.cli.console import Result, tell
from hmmtts.cli.options import add_force
from hmmtts.errors import InputError, warn

_MGC = "mgc"  # SPTK's raw files, in place of sound
STANDARD_OUTPUT = "-"

Speech = Iterable[Audio] | Features


def add_outputs(parser: ArgumentParser, many: str) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="the file to write, in the format that its name says; - streams a WAV",
    )
    parser.add_argument("--out-dir", metavar="DIR", help=many)
    parser.add_argument(
        "--format",
        choices=(*FORMATS, _MGC),
        metavar="KIND",
        help=f"for --out-dir: {', '.join(FORMATS)}, or {_MGC} for SPTK features (default: wav)",
    )
    parser.add_argument("--sample-rate", type=int, metavar="HZ", help="of the sound that is made")
    add_force(parser)


def wants_features(options: Namespace) -> bool:
    return options.format == _MGC or _is_features(options.output or "")


def check_outputs(options: Namespace, stems: Iterable[str], inputs: Sequence[Input]) -> list[Path]:
    """Refuse now what could not be written later, or must not be replaced; return the files."""
    if as_rate("--sample-rate", options.sample_rate) and wants_features(options):
        raise InputError("--sample-rate is for sound; features keep their own rate")
    if options.out_dir is not None:
        if options.output is not None:
            raise InputError("both -o and --out-dir were given; keep one")
        paths = [path for stem in stems for path in _files(_output_path(options, stem))]
        check_own_outputs(paths, inputs, options.force)
        return paths
    if options.format is not None:
        raise InputError("--format is for --out-dir; with -o, the file's extension gives it")
    if options.output == STANDARD_OUTPUT:
        if options.json:
            raise InputError("-o - and --json both need standard output; keep one")
        if sys.stdout is None or sys.stdout.isatty():
            raise InputError("-o - writes a WAV; send it to a pipe or a file, or name a file")
    elif options.output is None:
        find_player()
    else:
        beside = (paths := _files(Path(options.output)))[1:]
        if not beside:
            output_format(options.output)
        check_output(options.output, FEATURES if beside else "audio", inputs, options.force)
        check_own_outputs(beside, inputs, options.force)
        return paths
    return []


def run_jobs(
    options: Namespace, jobs: Mapping[str, Callable[[], Speech]], is_numbered: bool = False
) -> Result:
    """Run each job and write its speech. If some fail, the rest are written before the error.

    No file of an earlier run stays under the name of a failed job, or past the last number.
    """
    if options.out_dir is None:
        (job,) = jobs.values()
        _write(job(), options.output, options.sample_rate)
        return Result({"files": [] if options.output is None else [options.output]})
    files, errors, stale = [], [], []
    for done, (stem, job) in enumerate(jobs.items()):
        tell(f"writing {done + 1} of {len(jobs)}", passing=True)
        try:
            _write(job(), path := str(_output_path(options, stem)), options.sample_rate, True)
            files.append(path)
        except InputError as error:
            errors.append(str(error))
            stale.append(stem)
    if is_numbered:
        stems = {path.stem for path in Path(options.out_dir).glob("[0-9][0-9][0-9][0-9]*")}
        stale += filter(str.isdigit, stems - jobs.keys())
    paths = (_output_path(options, stem) for stem in stale)
    remove_stale(file for path in paths if path.exists() for file in _files(path))
    if errors:
        for message in errors:
            if message != errors[-1]:
                warn(message)
        raise InputError(f"{errors[-1]} ({len(files)} of {len(jobs)} files were written)")
    return Result({"files": files})


def _write(result: Speech, destination: str | None, rate: int | None, own: bool = False) -> None:
    """Write to a path, to STANDARD_OUTPUT, or given None to the loudspeaker."""
    if isinstance(result, Features):
        write_features(result, str(destination), own)
        return
    chunks = resampled(result, rate)
    first = next(chunks)
    blocks, rate = (chunk.samples for chunk in chain([first], chunks)), first.rate
    if destination is None:
        play(blocks, rate)
    elif destination == STANDARD_OUTPUT:
        write_wav_stream(blocks, rate, sys.stdout.buffer)
    else:
        save_stream(blocks, rate, destination, own)


def _output_path(options: Namespace, stem: str) -> Path:
    return Path(options.out_dir, system_name(f"{stem}.{options.format or 'wav'}"))


def _files(path: Path) -> list[Path]:
    return feature_files(path) if _is_features(path.name) else [path]


def _is_features(path: str) -> bool:
    return path.lower().endswith(f".{_MGC}")
