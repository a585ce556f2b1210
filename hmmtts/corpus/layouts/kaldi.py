"""Kaldi data folders: wav.scp and text, with utt2spk, spk2gender and segments if present."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from hmmtts.corpus.entries import (
    Entry,
    merge_lists,
    numbered_lines,
    parse_times,
    parts_named,
    read_listing,
    with_noises_removed,
)
from hmmtts.corpus.layouts.kaldi_commands import Refused, parse_wav_entry
from hmmtts.corpus.speakers import read_sexes
from hmmtts.corpus.tree import Tree, fold
from hmmtts.errors import warn


@dataclass
class _Table:
    values: dict[str, str] = field(default_factory=dict)
    repeats: dict[str, str] = field(default_factory=dict)  # key: the fault


def read_folder(tree: Tree) -> list[Entry]:
    lists = {path: list(_read_folder(tree, path)) for path in tree.named(r"wav\.scp")}
    entries = merge_lists(lists)
    tree.take(entry.audio for entry in entries)
    return entries


def _read_folder(tree: Tree, scp: Path) -> Iterator[Entry]:
    folder = scp.parent
    files = {fold(path.name): path for path in tree.files if path.parent == folder}
    recordings, texts, segments, speakers, speaker_lists = (
        _read_table(files.get(name))
        for name in ("wav.scp", "text", "segments", "utt2spk", "spk2utt")
    )
    speaker_of = {id: name for name, ids in speaker_lists.values.items() for id in ids.split()}
    speaker_of |= speakers.values
    sexes = read_sexes([files["spk2gender"]] if "spk2gender" in files else [])
    parts = parts_named(tree.folders(scp))
    # Paths start from the recipe's folder, which is usually two above.
    bases = (folder, *folder.parents[:4], Path.cwd())

    listed = segments if "segments" in files else recordings
    if speaker_of and (nameless := len(listed.values.keys() - speaker_of.keys())):
        warn(f"{folder}: {nameless} utterances are not in utt2spk, so share one speaker; add them")
    for id in {**listed.values, **texts.values}:
        speaker = speaker_of.get(id) or folder.name
        entry = Entry(
            id,
            speaker,
            text=texts.values.get(id),
            text_file=files.get("text"),
            sex=sexes.get(fold(speaker)),
            parts=parts,
            named=True,
        )
        segment = segments.values.get(id, "").split() if listed is segments else [id, "0", "-1"]
        repeats = [table.repeats.get(id) for table in (listed, texts, speakers)]
        if fault := next(filter(None, [*repeats, *map(recordings.repeats.get, segment[:1])]), None):
            yield replace(entry, fault=fault)
        elif id not in listed.values:
            yield entry
        else:
            yield with_noises_removed(_locate(entry, segment, recordings.values, tree, bases))
    if listed is segments:
        used = {value.split()[0] for value in segments.values.values() if value}
        for id in recordings.values.keys() - used:
            fault = "the recording has no segments, and so no transcript; add them"
            entry = _locate(
                Entry(id, "", parts=parts), [id, "0", "-1"], recordings.values, tree, bases
            )
            yield replace(entry, fault=fault)


def _locate(
    entry: Entry, segment: list[str], scp: dict[str, str], tree: Tree, bases: tuple[Path, ...]
) -> Entry:
    """Give an entry its audio, from a segment's fields: recording, start, end, perhaps channel."""
    times = parse_times(*segment[1:3]) if len(segment) in (3, 4) else None
    if times is None or not re.fullmatch(r"\d{0,2}", "".join(segment[3:]), re.ASCII):
        return replace(entry, fault="its segment is not `ID RECORDING START END`; correct it")
    if segment[0] not in scp:
        return replace(entry, fault=f"no audio, as wav.scp lacks {segment[0]!r}; add it there")
    try:
        recording = parse_wav_entry(scp[segment[0]])
    except Refused as refusal:
        return replace(entry, fault=f"wav.scp: {refusal}; write the audio to a file and list that")
    audio = tree.find(recording.path, bases)
    if audio is None:
        fault = f"wav.scp: the audio file {recording.path!r} is missing; correct the path"
        return replace(entry, fault=fault)
    start, end = times
    return replace(
        entry,
        audio=audio,
        start=recording.start + start,
        end=recording.end if end is None else recording.start + end,
        channel=int(segment[3]) if segment[3:] else recording.channel,
    )


def _read_table(path: Path | None) -> _Table:
    table = _Table()
    for number, line in numbered_lines(read_listing(path)) if path else ():
        key, *value = line.split(maxsplit=1)
        if path and key in table.values:
            table.repeats[key] = (
                f"the id is used twice, again at {path.name} line {number}; keep one"
            )
        if not key.startswith("#"):
            table.values[key] = "".join(value)
    return table
