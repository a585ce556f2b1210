"""Read the files that listeners save, and the key that names their systems."""

import glob
import json
import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from hmmtts.errors import InputError, warn
from hmmtts.evaluation.listening.design import TASKS, Key
from hmmtts.files.output import write_atomically
from hmmtts.files.text import read_text
from hmmtts.progress import report_progress

ANSWERS_FORMAT, KEY_FORMAT = "hmmtts listening answers 1", "hmmtts listening key 1"
_KEY_SUFFIX = ".key.json"


class Trial(NamedTuple):
    sentence: str
    systems: tuple[str, ...]  # in the order of the page's A, B, ...
    answer: int  # the place among the task's options, from 1
    seconds: float


class Listener(NamedTuple):
    number: int
    file: Path
    trials: list[Trial]


def key_path(page: Path) -> Path:
    return page.with_suffix(_KEY_SUFFIX)


def write_key(key: Key, path: Path) -> None:
    """Whatever else has this name gets another, under which the analysis still finds it."""
    if path.is_file():
        with suppress(InputError):
            if _read_key(path).id == key.id:
                return  # with any names that the experimenter has changed
        old = path.read_bytes()
        stem = path.name.removesuffix(_KEY_SUFFIX)
        kept = path.with_name(f"{stem}.{zlib.crc32(old):08x}{_KEY_SUFFIX}")
        write_atomically(kept, old)
        report_progress(f"{kept}: is the key of the earlier test; keep it for that test's answers")
    stored = json.dumps({"format": KEY_FORMAT, **asdict(key)}, indent=2)
    write_atomically(path, stored.encode() + b"\n")


def read_answers(
    inputs: Sequence[Path], key_file: Path | None = None
) -> tuple[Key, list[Listener]]:
    """Read files and folders of answers. Of several saves of one sitting, the longest counts.

    With no `key_file`, the key is sought among the inputs, beside and above them, and here.
    """
    files = {path: _read(path) for given in inputs for path in _json_files(given)}
    saved = {path: data for path, data in files.items() if data["format"] == ANSWERS_FORMAT}
    if not saved:
        raise InputError(
            f"{inputs[0]}: holds no answers; give the files that listeners saved, "
            "or make a test with -o PAGE.html"
        )
    key = _read_key(key_file) if key_file else _find_key(saved, files.keys() - saved.keys())
    if key_file and all(data["id"] != key.id for data in saved.values()):
        with suppress(InputError):  # it may have been set aside by a later test of that name
            stem = key_file.name.removesuffix(_KEY_SUFFIX)
            earlier = key_file.parent.glob(f"{glob.escape(stem)}.*{_KEY_SUFFIX}")
            ids = {data["id"] for data in saved.values()}
            key = next((x for x in map(_read_key, earlier) if x.id in ids), key)
    if all(data["id"] != key.id for data in saved.values()):
        raise InputError(f"{key_file}: is the key of another test; give that of these answers")
    sittings: dict[str, Listener] = {}
    for path, data in saved.items():
        if data["id"] != key.id:
            warn(f"{path}: answers another test, so is left out")
            continue
        listener, sitting = _listener(path, data, key), str(data.get("session", path))
        if other := sittings.get(sitting):
            less, listener = sorted((listener, other), key=lambda x: len(x.trials))
            warn(f"{less.file}: is the same sitting as {listener.file}, so is left out")
        sittings[sitting] = listener
    listeners = sorted(sittings.values(), key=lambda x: (x.number, x.file))
    for _, path, trials in listeners:
        if len(trials) != (asked := saved[path].get("trials", len(trials))):
            warn(f"{path}: answers only {len(trials)} of {asked} trials; those count")
    for number, count in Counter(listener.number for listener in listeners).items():
        if count > 1:
            warn(f"{count} sittings have listener number {number}; they count as {count} people")
    return key, listeners


def _json_files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    # Mail programs and editors rename files, so what they hold decides.
    files = sorted(file for file in path.rglob("[!.]*") if file.is_file())
    return [file for file in files if ".json" in file.name.lower() or _starts_as_ours(file)]


def _starts_as_ours(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(300).replace(b"\0", b"")  # which UTF-16 has
    if head.startswith(b"PK\x03\x04") and path.suffix.lower() == ".zip":
        warn(f"{path}: an archive is not read; unpack any answers in it")
    return b"hmmtts listening " in head


def _read(path: Path) -> dict[str, Any]:
    try:
        data = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError):
        data = None
    is_ours = isinstance(data, dict) and data.get("format") in (ANSWERS_FORMAT, KEY_FORMAT)
    if not is_ours or not isinstance(data.get("id"), str):
        raise InputError(
            f"{path}: is not a file of answers or a key, or is damaged; remove it or save it again"
        )
    return dict(data)


def _read_key(path: Path) -> Key:
    data = _read(path)
    names = [data.get("systems"), data.get("sentences")]
    if str(data.get("test")) not in TASKS or not all(
        isinstance(x, list) and all(isinstance(name, str) for name in x) and len(set(x)) == len(x)
        for x in names
    ):
        raise InputError(f"{path}: is not a whole key; give the {_KEY_SUFFIX} file of the test")
    return Key(data["id"], data["test"], data["systems"], data["sentences"])


def _find_key(saved: dict[Path, dict[str, Any]], given: Iterable[Path]) -> Key:
    first, wanted = next((path, data["id"]) for path, data in saved.items())
    for path, data in saved.items():
        if data["id"] != wanted:
            raise InputError(f"{first} and {path}: answer different tests; choose one with --key")
    folders = [*(up for path in saved for up in path.absolute().parents[:2]), Path()]
    near = (path for up in dict.fromkeys(folders) for path in sorted(up.glob(f"*{_KEY_SUFFIX}")))
    for path in (*sorted(given), *near):
        if wanted.encode() in path.read_bytes().replace(b"\0", b""):  # which UTF-16 has
            return _read_key(path)
    raise InputError(
        f"{first}: found no key for these answers; give the test's {_KEY_SUFFIX} file with --key"
    )


def _listener(path: Path, data: dict[str, Any], key: Key) -> Listener:
    conditions = set(key.task.conditions(len(key.systems)))
    options = range(1, len(key.task.options(len(key.systems))) + 1)

    def trial(given: dict[str, Any]) -> Trial:
        sentence, systems, answer = given["sentence"], given["systems"], given["answer"]
        if tuple(sorted(systems)) not in conditions or answer not in options or sentence < 0:
            raise ValueError
        names = tuple(key.systems[number] for number in systems)
        return Trial(key.sentences[sentence], names, int(answer), float(given.get("seconds", 0)))

    try:
        if trials := [trial(given) for given in data["answers"]]:
            return Listener(int(data["listener"]), path, trials)
    except (LookupError, TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{path}: its answers do not fit the test; remove it or save it again")
