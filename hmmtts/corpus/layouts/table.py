"""A table of audio, text and speaker: CSV, TSV, or bar-separated as LJSpeech's is."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path, PurePosixPath

from hmmtts.corpus.entries import (
    Entry,
    merge_lists,
    parse_times,
    parts_named,
    read_listing,
    report_unread,
    segment_id,
)
from hmmtts.corpus.layouts.plain import is_documentation, speaker_folder
from hmmtts.corpus.layouts.table_shape import Find, columns_from_header, find_shape, row_fields
from hmmtts.corpus.speakers import parse_sex, read_optional
from hmmtts.corpus.tree import Tree, bare_name, fold, is_audio
from hmmtts.errors import InputError, warn
from hmmtts.files.table import split_rows

_SAMPLE_ROWS = 100

_TRANSCRIPTS = r"metadata|transcri"  # a table of such a name holds what is said
_PROMPT = r"(?m)^([\w/.-]+): (.*)"


def read_folder(tree: Tree) -> list[Entry]:
    """Read every table in the tree that pairs recordings with text."""
    stems = {fold(path.stem) for path in tree.audio()}
    texts = tree.named(r".+\.txt")
    sidecars = {_without_suffix(p): p for p in texts if fold(bare_name(p.stem)) in stems}
    candidates = tree.named(r".+\.(csv|tsv|psv)")
    if stems and not sidecars:
        candidates += [path for path in texts if not is_documentation(path)]
    tables = {}
    for path in candidates:
        try:
            entries = read_table(path, read_listing(path), tree)
        except InputError as error:
            warn(str(error))
            tree.unread.append(str(error))
            continue
        if not entries and path.suffix.lower() != ".txt":
            tree.unread.append(f"{path}: lacks a column of audio files or one of text; add it")
        # One that mostly repeats what another layout has read is that corpus's paperwork.
        count, entries = len(entries), [x for x in entries if not tree.is_taken(x.audio or path)]
        if 2 * len(entries) <= count:
            continue
        if not re.match(_TRANSCRIPTS, fold(path.stem)) and _is_other_text(entries, sidecars):
            warn(
                f"{path}: not used, as it shares few words with the .txt files; rename it metadata"
            )
        else:
            tables[path] = entries
    merged = merge_lists(tables)
    tree.take([*tables, *(entry.audio for entry in merged)])
    return merged


def _without_suffix(path: Path) -> str:
    return fold(str(path.with_suffix("")))


def _is_other_text(entries: list[Entry], sidecars: dict[str, Path]) -> bool:
    """Whether most rows are notes or a translation, by the text file beside their audio."""
    sample = entries[:_SAMPLE_ROWS]
    differing = 0
    for entry in sample:
        if entry.audio and (sidecar := sidecars.get(_without_suffix(entry.audio))):
            texts = read_optional(sidecar), entry.text or ""
            own, listed = (set(re.findall(r"\w+", text.lower())) for text in texts)
            differing += 3 * len(own & listed) < len(own | listed)
    return 2 * differing > len(sample)


def read_table(path: Path, text: str, tree: Tree) -> list[Entry]:
    """Return a table's rows; none if it has no column of recordings and one of text."""
    find = finder(path, tree)
    is_prompts = path.suffix == ".txt" and 2 * len(re.findall(_PROMPT, text)) > len(
        re.findall(r"(?m)^[^;\n]", text)
    )
    text = _with_tabs_for_colons(text) if is_prompts else text
    shape = find_shape(text, find)
    if shape is None:
        return []
    rows = [row for row in split_rows(text, shape.delimiter) if row[0] >= shape.first_line]
    entries, unread = [], []
    for number, cells in rows:
        fields = row_fields(cells, shape)
        if is_prompts:  # their folders sort them by subject, and not by speaker
            fields["speaker"] = _speaker(path, path, tree)
        if _is_utterance(fields, find):
            entries.append(row_entry(fields, find, path, number, tree))
        elif not cells[0].startswith("#") and not columns_from_header(cells):
            unread.append(number)
    report_unread(path, unread, "AUDIO,TEXT,SPEAKER")
    return with_speakers_settled(entries, path)


def with_speakers_settled(entries: list[Entry], table: Path) -> list[Entry]:
    """Give a row with no speaker the one who is named for the other recordings in its folder."""
    named = defaultdict(set)
    for entry in entries:
        if entry.audio and not entry.speaker_is_folder:
            named[entry.audio.parent].add(fold(entry.speaker))
    names = {fold(x.speaker): x.speaker for x in entries if not x.speaker_is_folder}

    def settled(entry: Entry) -> Entry:
        if not (entry.speaker_is_folder and entry.audio and (near := named[entry.audio.parent])):
            return entry
        if len(near) > 1:
            fault = f"{table.name}: it has no speaker, and its folder has several; name one"
            return replace(entry, fault=entry.fault or fault)
        return replace(entry, speaker=names[min(near)], speaker_is_folder=False)

    return list(map(settled, entries))


def _with_tabs_for_colons(text: str) -> str:
    """Make a table of lines like `name: text`, as telephone prompts are listed.

    There a semicolon starts a comment, and text that is all in brackets describes a tone.
    """

    def row(line: re.Match[str]) -> str:
        said = "-" if re.fullmatch(r"[\[<(][^\]>)]*[\]>)]\s*", line[2]) else line[2].strip()
        return line[1] + '\t"' + said.replace('"', '""') + '"'

    return re.sub("(?m)^;.*", "", re.sub(_PROMPT, row, text))


def _is_utterance(fields: dict[str, str], find: Find) -> bool:
    audio = fields["audio"]
    if columns_from_header([audio, fields["text"]]) or (audio.startswith("#") and not find(audio)):
        return False
    return bool(fields["text"] or is_audio(PurePosixPath(audio)) or find(audio))


def row_entry(fields: dict[str, str], find: Find, table: Path, number: int, tree: Tree) -> Entry:
    """Make an entry of one row's fields, which are named as in `table_shape.HEADINGS`."""
    reference = fields["audio"]
    audio = find(reference)
    times = _times(fields)
    start, end = times or (0.0, None)
    id = fields.get("id") or (audio.stem if audio else bare_name(reference))
    if not fields.get("id") and (start or end):
        id = segment_id(id, start)
    where = f"{table.name} line {number}"
    fault = None
    if audio is None:
        fault = f"{where}: the audio file {reference!r} is missing; restore it or correct the path"
    elif times is None:
        fault = f"{where}: its start and end are not times in seconds or as H:MM:SS; correct them"
    return Entry(
        id=id or f"{table.stem}-line-{number}",
        speaker=fields.get("speaker") or _speaker(audio or table, table, tree),
        audio=audio,
        text=fields.get("text"),
        phonemes=fields.get("phonemes", ""),
        sex=parse_sex(fields.get("sex", "")),
        start=start,
        end=end,
        parts=parts_named([*tree.folders(table), table.stem, fields.get("part", "")]),
        fault=fault,
        named=bool(fields.get("id")),
        text_file=table,
        speaker_is_folder=not fields.get("speaker"),
    )


def _times(fields: dict[str, str]) -> tuple[float, float | None] | None:
    """A duration bounds a segment only beside a start; alone it just describes the file."""
    if fields.get("start") and fields.get("duration") and not fields.get("end"):
        times = parse_times(fields["start"], fields["duration"])
        return times and (times[0], round(times[0] + times[1], 9) if times[1] else None)
    return parse_times(fields.get("start") or "0", fields.get("end") or "-1")


def finder(table: Path, tree: Tree) -> Find:
    return cache(lambda cell: tree.find(cell, (table.parent, tree.root, Path.cwd())))


def _speaker(audio: Path, table: Path, tree: Tree) -> str:
    """With no speaker column, folders name the speakers as in a plain corpus."""
    return speaker_folder(tree, audio if tree.holds(audio) else table)
