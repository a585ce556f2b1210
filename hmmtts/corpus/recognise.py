"""Work out what a path holds, and hand it to the readers."""

import re
from importlib import import_module
from pathlib import Path

from hmmtts.corpus.entries import Entry, merge_lists
from hmmtts.corpus.layouts.json_lines import read_json_lines
from hmmtts.corpus.layouts.plain import read_plain, with_corrections
from hmmtts.corpus.layouts.table import read_table
from hmmtts.corpus.layouts.timed import SUBTITLES, read_timed
from hmmtts.corpus.layouts.wsj import read_wsj_index
from hmmtts.corpus.manifest_file import FORMAT, parse_manifest
from hmmtts.corpus.tree import Tree, fold, is_audio
from hmmtts.errors import InputError
from hmmtts.files.text import read_text

# Modules of `layouts`, each with `read_folder(tree)`, which takes only its own files. Those with
# the most telling file names come first.
LAYOUTS = (
    "kaldi",
    "sphinx",
    "festvox",
    "libri",
    "wsj",
    "vctk",
    "common_voice",
    "json_lines",
    "timed",
    "table",
)
_TABLE_DEPTH = 2  # how far below a table to look for audio that it names without a path


def read_entries(path: Path) -> list[Entry]:
    """Read a folder in any layouts, a list of any kind, or one recording with its text."""
    if path.is_dir():
        return _read_tree(Tree.scan(path))
    if path.suffix.lower() == ".ndx":
        return read_wsj_index(path)
    if is_audio(path) or path.suffix.lower() in (*SUBTITLES, ".textgrid", ".eaf"):
        return _read_recording(path)
    if fold(path.name) == "invalidated.tsv":
        raise InputError(f"{path}: lists the clips that listeners rejected; give validated.tsv")
    text = read_text(path)
    if FORMAT in text[:1000] or re.search(r'"utterances":\s*\[', text[:1000]):
        return parse_manifest(text, path)
    is_json = text.lstrip().startswith(("{", "[\n", "[{"))
    read = read_json_lines if is_json else read_table
    if entries := read(path, text, tree := Tree.scan(path.parent, _TABLE_DEPTH)):
        return list(with_corrections(tree, merge_lists({path: entries})))
    if is_json:
        return parse_manifest(text, path)  # which says what is wrong with it
    raise InputError(
        f"{path}: {'lists no recordings with their text' if text.strip() else 'is empty'}; give "
        "a corpus's folder, a manifest, or a table with the columns audio, text and speaker"
    )


def _read_tree(tree: Tree) -> list[Entry]:
    layouts = (import_module(f"hmmtts.corpus.layouts.{name}") for name in LAYOUTS)
    listed = [entry for layout in layouts for entry in layout.read_folder(tree)]
    entries = [*with_corrections(tree, listed), *read_timed(tree, is_last=True)]
    # A recording that its list fails to reach is the same fault as the list's entry.
    unreached = {entry.id for entry in entries if entry.audio is None}
    rest = read_plain(tree, alone=not entries)
    return entries + [entry for entry in rest if entry.text or entry.id not in unreached]


def _read_recording(path: Path) -> list[Entry]:
    """Pair a recording, or a file of times, with the files of its name beside it."""

    def belong(audio: Path, text: Path) -> bool:
        is_named_alike = fold(text.name).startswith(fold(audio.stem) + ".")
        return is_audio(audio) and not is_audio(text) and is_named_alike

    beside = [x for x in Tree.scan(path.parent, 0).files if belong(path, x) or belong(x, path)]
    if not beside:
        raise InputError(
            f"{path}: is one recording, not a corpus; give its folder, or put its text beside it"
            if is_audio(path)
            else f"{path}: has no recording of the same name beside it; give the folder of both"
        )
    return _read_tree(Tree(path.parent, [path, *beside]))
