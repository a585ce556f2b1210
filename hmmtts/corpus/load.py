"""From folders, tables and manifest files to one checked manifest."""

import os
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Literal

from hmmtts.corpus.checks import MAX_SECONDS, Checker
from hmmtts.corpus.entries import Entry
from hmmtts.corpus.manifest import Manifest, Skipped, Utterance, in_order
from hmmtts.corpus.naming import join_spellings, mark_repeats, separate_corpora, separate_stems
from hmmtts.corpus.recognise import read_entries
from hmmtts.errors import InputError, InputWarning, warn
from hmmtts.files.output import PathLike

Use = Literal["training", "testing", "aligning"]

_HELD_OUT = {"dev", "test", "eval", "valid", "val"}


def load_corpus(
    paths: Sequence[PathLike] | PathLike,
    *,
    require_text: bool = True,
    part: str | None = None,
    max_seconds: float = MAX_SECONDS,
    will_cut: bool = False,
    use: Use = "aligning",
) -> Manifest:
    """Read corpora in any layout, and check all that can be checked without decoding audio.

    Without `require_text`, a recording that has no transcript is kept, with empty text.
    `part` keeps one of a corpus's own divisions, such as "train". By default its `use` chooses.
    With `will_cut`, a long recording that has text is kept, and marked as `needs_cutting`.
    Raises InputError if one of the corpora has nothing usable.
    """
    given = _distinct([paths] if isinstance(paths, str | os.PathLike) else paths)
    with _warnings_summarised():
        corpora = [(path, join_spellings(separate_stems(read_entries(path)))) for path in given]
    corpora = _without_overlap(corpora)
    named = iter(mark_repeats(separate_corpora(corpora)))
    check = Checker(require_text, max_seconds, will_cut)
    manifests = [
        _checked([next(named) for _ in entries], check, part, use, given[path])
        for path, entries in corpora
    ]
    return Manifest(
        tuple(sorted((u for m in manifests for u in m.utterances), key=lambda u: u.id)),
        in_order(item for manifest in manifests for item in manifest.skipped),
        in_order(item for manifest in manifests for item in manifest.left_out),
    )


@contextmanager
def _warnings_summarised() -> Iterator[None]:
    """Say once, with a count, what would be said of each of a thousand transcript files."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        yield
    by_cause = defaultdict(list)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        file, _, cause = message.partition(": ")
        by_cause[cause].append(file)
    for cause, (file, *others) in by_cause.items():
        warn(f"{file} and {len(others)} more: {cause}" if others else f"{file}: {cause}")


def _distinct(paths: Sequence[PathLike]) -> dict[Path, str]:
    """Return {absolute path: its name as given}, each corpus once."""
    if not paths:
        raise InputError("no corpus was given; name a folder, a table or a manifest")
    found: dict[str, PathLike] = {}
    for path in paths:
        if not os.path.exists(path):
            raise InputError(f"{path}: no such folder or file; check the path")
        if os.path.realpath(path) in found:
            warn(f"{path}: given twice, and used once")
        found.setdefault(os.path.realpath(path), path)
    return {
        Path(real if ".." in Path(path).parts else os.path.abspath(path)): str(path)
        for real, path in found.items()
    }


def _without_overlap(corpora: list[tuple[Path, list[Entry]]]) -> list[tuple[Path, list[Entry]]]:
    """Keep an utterance that two corpora share, as a folder and its subfolder do, in the first."""
    seen: set[tuple[Path | None, str]] = set()
    kept = []
    for path, entries in corpora:
        fresh = [entry for entry in entries if (entry.audio, entry.id) not in seen]
        seen.update((entry.audio, entry.id) for entry in fresh if entry.audio)
        if shared := len(entries) - len(fresh):
            warn(f"{path}: {shared} of its utterances are in an earlier corpus, and used once")
        if not shared or any(entry.audio for entry in fresh):
            kept.append((path, fresh))
    return kept


def _checked(
    entries: list[Entry], check: Checker, part: str | None, use: Use, name: str
) -> Manifest:
    entries = _choose_part(entries, part, name) if part else _for_use(entries, use, name)
    left_out = [check.unused(entry, entry.left_out) for entry in entries if entry.left_out]
    if not any(entry.seconds for entry in entries):  # or a manifest has accounted for it already
        left_out += check.between_segments(entries)
    results = [check(entry) for entry in entries if not entry.left_out]
    return Manifest(
        tuple(result for result in results if isinstance(result, Utterance)),
        in_order(result for result in results if isinstance(result, Skipped)),
        in_order(left_out),
    ).require_usable(name)


def _for_use(entries: list[Entry], use: Use, name: str) -> list[Entry]:
    """Keep training and testing apart, in a corpus that has a part for each."""
    usable = [set(entry.parts) for entry in entries if entry.audio and not entry.left_out]
    has_train = any("train" in parts for parts in usable)
    held = _HELD_OUT if has_train else {"test"}  # Dev and Val may be speakers
    is_held = [bool(parts & held) and "train" not in parts for parts in usable]
    if (
        use == "aligning"
        or all(is_held)
        or not any(is_held)
        or (use == "testing" and not has_train)
    ):
        return entries

    def is_kept(entry: Entry) -> bool:
        return (bool(held & {*entry.parts}) and "train" not in entry.parts) == (use == "testing")

    reason = f"in a part for {'training' if use == 'testing' else 'testing'}; --part all uses all"
    warn(f"{name}: left out {is_held.count(use != 'testing')} of {len(usable)} utterances {reason}")
    return [e if e.left_out or is_kept(e) else replace(e, left_out=reason) for e in entries]


def _choose_part(entries: list[Entry], part: str, name: str) -> list[Entry]:
    """Mark the entries outside the part as left out."""
    parts = sorted({part for entry in entries if entry.audio for part in entry.parts})
    if part == "all":
        return entries
    if not parts:
        warn(f"{name}: has no parts, so all of it stands for {part!r}")
        return entries
    if (part := part.lower()) not in parts:
        raise InputError(f"{name}: has no part {part!r}; choose from all, {', '.join(parts)}")
    inside = [part in entry.parts for entry in entries if not entry.left_out]
    if not all(inside):
        count = inside.count(False)
        warn(f"{name}: the part {part!r} leaves out {count} of {len(inside)} utterances")
    reason = f"not in the part {part!r}"
    return [e if e.left_out or part in e.parts else replace(e, left_out=reason) for e in entries]
