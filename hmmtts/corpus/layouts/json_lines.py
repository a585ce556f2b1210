"""JSON Lines, as NeMo has them: audio_filepath, text, and for a segment offset and duration."""

import json
from collections import Counter
from contextlib import suppress
from pathlib import Path

from hmmtts.corpus.entries import Entry, merge_lists, numbered_lines, report_unread
from hmmtts.corpus.layouts.table import finder, row_entry, with_speakers_settled
from hmmtts.corpus.layouts.table_shape import HEADINGS, plain_heading
from hmmtts.corpus.speakers import read_optional
from hmmtts.corpus.tree import Tree


def read_folder(tree: Tree) -> list[Entry]:
    lists = {}
    for path in tree.named(r".+\.(jsonl|ndjson|json)"):
        entries = read_json_lines(path, read_optional(path), tree)
        # One that only repeats what another layout has read is that corpus's paperwork.
        if entries and not any(entry.audio and tree.is_taken(entry.audio) for entry in entries):
            lists[path] = entries
    merged = merge_lists(lists)
    tree.take([*lists, *(entry.audio for entry in merged)])
    return merged


def read_json_lines(path: Path, text: str, tree: Tree) -> list[Entry]:
    """Return an entry for each line; none if no line pairs a recording with text."""
    if text.lstrip().startswith("["):  # one array of the same records
        with suppress(ValueError, RecursionError):
            text = "\n".join(map(json.dumps, json.loads(text)))
    rows = {number: _fields(line) for number, line in numbered_lines(text)}
    if '"hmmtts-manifest"' in text[:1000] or not any("text" in x for x in rows.values()):
        return []
    report_unread(
        path, [n for n, x in rows.items() if not x], '{"audio_filepath": "A.wav", "text": "TEXT"}'
    )
    uses = Counter(fields.get("audio") for fields in rows.values())
    find, entries = finder(path, tree), []
    for number, fields in rows.items():
        if fields:
            if uses[fields["audio"]] > 1:  # so it is a segment, even with no offset
                fields.setdefault("start", "0")
            entries.append(row_entry(fields, find, path, number, tree))
    return with_speakers_settled(entries, path)


def _fields(line: str) -> dict[str, str]:
    """Return a line's values by the roles of a table's columns; none if it names no recording."""
    try:
        record = json.loads(line.removesuffix(","))
    except (ValueError, RecursionError):
        return {}
    pairs = record.items() if isinstance(record, dict) else ()
    values = {plain_heading(key): str(x) for key, x in pairs if isinstance(x, str | int | float)}
    fields = {
        role: values[key]
        for role, keys in HEADINGS.items()
        for key in reversed(keys.split())
        if values.get(key)
    }
    return fields if "audio" in fields else {}
