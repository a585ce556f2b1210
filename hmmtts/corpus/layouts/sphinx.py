"""CMU Sphinx, as in AN4: etc/NAME.fileids and etc/NAME.transcription, with audio under wav/."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

from hmmtts.corpus.entries import (
    Entry,
    Transcripts,
    merge_lists,
    numbered_lines,
    parts_named,
    with_noises_removed,
)
from hmmtts.corpus.speakers import read_optional
from hmmtts.corpus.tree import Tree, bare_name, fold

_LINE = re.compile(r"(?P<text>.*)\((?P<id>[^()]+)\)")
_AN4_RATE = 16000  # of its headerless version too
_VARIANT = re.compile(r"(?<=\S)\(\d+\)")  # A(2) is the dictionary's second way of saying A


def read_folder(tree: Tree) -> list[Entry]:
    texts = {path.with_suffix(""): path for path in tree.named(r".+\.(transcription|trans)")}
    lists = {
        path: list(_read_list(tree, path, texts.get(path.with_suffix(""))))
        for path in tree.named(r".+\.fileids")
    }
    entries = merge_lists(lists)
    tree.take(entry.audio for entry in entries)
    return entries


def _read_list(tree: Tree, fileids: Path, transcription: Path | None) -> Iterator[Entry]:
    root = fileids.parent.parent if fold(fileids.parent.name) == "etc" else fileids.parent
    references = [line for _, line in numbered_lines(read_optional(fileids)) if line[0] != "#"]
    parts = parts_named([fileids.stem])
    raw_rate = _AN4_RATE if fold(fileids.stem).startswith("an4_") else None
    transcripts = Transcripts()
    keys = [bare_name(reference) for reference in references]
    if transcription:
        lines = list(numbered_lines(read_optional(transcription)))
        matches = [_LINE.fullmatch(line) for _, line in lines]
        if len(lines) == len(keys) and all(
            not match or fold(bare_name(match["id"].strip())) == fold(key)
            for match, key in zip(matches, keys, strict=True)
        ):
            # In the same order, as Sphinx requires; speakers may then share file names.
            keys = references
            for key, match, (number, line) in zip(keys, matches, lines, strict=True):
                transcripts.add(key, match["text"] if match else line, transcription, number)
        else:
            transcripts.read(transcription, _LINE, "TEXT (ID)")

    for key, reference in zip(keys, references, strict=True):
        speaker = PurePosixPath(reference.replace("\\", "/")).parent.name or root.name
        audio = tree.find(reference, (root / "wav", root))
        entry = transcripts.pair(Entry(key, speaker, audio, raw_rate=raw_rate, parts=parts))
        text = entry.text and _VARIANT.sub("", entry.text)
        yield with_noises_removed(replace(entry, id=bare_name(reference), text=text))
    for id in transcripts.unpaired():
        fault = f"has a transcript but no audio listed in {fileids.name}; add it there"
        yield Entry(id, "", parts=parts, fault=fault)
