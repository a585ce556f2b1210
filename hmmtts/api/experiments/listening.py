"""Listening tests: make one from folders of speech, or analyse the answers to one."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hmmtts.api.arguments import NamedAudio, as_seed, raw_files_at, whole_number
from hmmtts.audio.audio import Audio
from hmmtts.audio.reading import as_audio
from hmmtts.corpus.tree import recordings_in
from hmmtts.errors import InputError, warn
from hmmtts.evaluation.listening.answers import key_path, read_answers
from hmmtts.evaluation.listening.design import TASKS, check_design
from hmmtts.files.output import PathLike, check_writable
from hmmtts.files.replacing import check_output, check_own_outputs

__all__ = ["TASKS"]

MAX_SOUND_SECONDS = 120.0
MAX_TEST_SAMPLES = 200_000_000  # about 300 MB of page, near the most that a browser opens


def listen(
    inputs: PathLike | Sequence[PathLike],
    output: PathLike | None = None,
    *,
    test: str | None = None,
    reference: PathLike | None = None,
    question: str | None = None,
    trials: int | None = None,
    seed: int = 0,
    key: PathLike | None = None,
    report: PathLike | None = None,
    raw_rate: int | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """With `output`, write the page of a listening test from a folder of speech for each system.

    Without it, `inputs` are the answers that listeners saved, and they are analysed. The result is
    what `hmmtts listen --json` prints.
    """
    paths = list(map(Path, [inputs] if isinstance(inputs, str | os.PathLike) else inputs))
    if not paths:
        raise InputError("there is no input; give folders of speech, or files of answers")
    if output is None:
        making = {"test": test, "reference": reference, "question": question, "trials": trials}
        _refuse(making | {"seed": seed or None}, "is for making a test; name its page with -o")
        return _analyse(paths, key, report, force)
    _refuse({"key": key, "report": report}, "is for analysing answers; leave out -o")
    trials = None if trials is None else whole_number("--trials", trials, 1, 1_000_000)
    design = test or "mos", reference, question, trials, as_seed(seed)
    with raw_files_at(raw_rate):
        return _make(paths, Path(output), force, *design)


def _make(
    folders: list[Path],
    page: Path,
    force: bool,
    test: str,
    reference: PathLike | None,
    question: str | None,
    trials: int | None,
    seed: int,
) -> dict[str, Any]:
    from hmmtts.evaluation.listening.page import write_test

    for folder in folders:
        if not folder.is_dir():
            raise InputError(
                f"{folder}: is not a folder; give a folder of speech for each system, "
                "or leave out -o to analyse answers"
            )
    check_design(test, len(folders), reference is not None)
    if page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{page}: the test is a web page; end its name in .html")
    check_output(page, "a listening test", force=force)
    check_writable(key_path(page))
    names, rows = _system_names(folders), list(map(recordings_in, folders))
    if reference is not None:
        is_one = not os.path.isdir(reference)
        rows.append(
            dict.fromkeys(rows[0], Path(reference)) if is_one else recordings_in(Path(reference))
        )
    sounds = _read_matching(rows, folders[0])
    systems = dict(zip(names, sounds, strict=False))
    references = None if reference is None else sounds[-1]
    key, count = write_test(page, test, systems, references, question, trials, seed)
    return {
        "page": str(page),
        "key": str(key_path(page)),
        "test": test,
        "systems": names,
        "sentences": key.sentences,
        "trials": count,
    }


def _system_names(folders: list[Path]) -> list[str]:
    """Name each system by its folder, with as much of the path as tells them all apart."""
    paths = [Path(os.path.abspath(folder)) for folder in folders]
    for depth in range(1, max(len(path.parts) for path in paths) + 1):
        names = ["/".join(path.parts[-depth:]) for path in paths]
        if len(set(names)) == len(names):
            return names
    raise InputError(f"{max(paths, key=paths.count)}: is given twice; give each system once")


def _read_matching(rows: list[dict[str, Path]], first: Path) -> list[dict[str, Audio]]:
    """Read the recordings whose names every row has."""
    sentences = [name for name in rows[0] if all(name in row for row in rows)]
    if not sentences:
        raise InputError(
            f"{first}: none of its recordings has the same name in every folder; name them alike"
        )
    for name in sorted({name for row in rows for name in row} - set(sentences)):
        warn(f"{name}: is not in every folder, so is left out")
    sounds: dict[Path, Audio] = {}
    total = 0
    for path in dict.fromkeys(row[name] for row in rows for name in sentences):
        audio = as_audio(path, MAX_SOUND_SECONDS)
        sounds[path] = NamedAudio(audio.samples, audio.rate, str(path))
        if (total := total + len(audio.samples)) > MAX_TEST_SAMPLES:
            raise InputError(f"{first}: the test is too large for one page; give fewer sentences")
    return [{name: sounds[row[name]] for name in sentences} for row in rows]


def _analyse(
    paths: list[Path], key: PathLike | None, report: PathLike | None, force: bool
) -> dict[str, Any]:
    from hmmtts.evaluation.listening.results import analyse_answers

    results = analyse_answers(*read_answers(paths, None if key is None else Path(key)))
    if len(results.listeners) < 2:
        warn("intervals and tests need two listeners or more")
    if report is not None:
        from hmmtts.evaluation.listening.report import FILES, write_results

        check_own_outputs((Path(report, name) for name in FILES), paths, force)
        write_results(results, Path(report))
    return results.to_json()


def _refuse(options: dict[str, object], reason: str) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"--{name} {reason}")
