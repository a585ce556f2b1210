"""Give every utterance an id of its own, and keep different corpora's speakers apart."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from hmmtts.corpus.entries import Entry
from hmmtts.corpus.tree import fold

_UNSAFE = re.compile(r"^\.|[/\\\x00-\x1f\x7f\ud800-\udfff]")
_MAX_NAME_BYTES = 200  # leaves room for an extension within a file system's 255


def safe_name(name: str) -> str:
    """Return a name that can be printed, and used as a file's without leaving its folder."""
    safe = _UNSAFE.sub("_", unicodedata.normalize("NFC", name.strip())) or "_"
    return safe.encode()[:_MAX_NAME_BYTES].decode(errors="ignore")


def separate_stems(entries: Iterable[Entry]) -> list[Entry]:
    """Within one corpus, put the speaker, or else the folder, before ids that clash."""
    named = [
        replace(e, id=safe_name(e.id), speaker=e.speaker and safe_name(e.speaker)) for e in entries
    ]
    for prefix in (lambda e: e.speaker, lambda e: e.audio.parent.name if e.audio else ""):
        prefixes = defaultdict(set)
        for entry in named:
            if prefix(entry) and not entry.named:
                prefixes[fold(entry.id)].add(prefix(entry))
        named = [
            replace(e, id=safe_name(f"{prefix(e)}-{e.id}"))
            if prefix(e) and not e.named and len(prefixes[fold(e.id)]) > 1
            else e
            for e in named
        ]
    return named


def join_spellings(entries: Sequence[Entry]) -> list[Entry]:
    """Take names that differ only in case or spaces for one speaker, under the commonest."""

    def key(entry: Entry) -> str:
        return "".join(unicodedata.normalize("NFKC", fold(entry.speaker)).split()).rstrip(".")

    counts = Counter((key(entry), entry.speaker) for entry in entries)
    usual = dict(reversed([pair for pair, _ in counts.most_common()]))
    return [replace(entry, speaker=usual[key(entry)]) for entry in entries]


def separate_corpora(corpora: Sequence[tuple[Path, list[Entry]]]) -> list[Entry]:
    """Join corpora, putting a corpus's name before each id and speaker that another has too."""
    ids = Counter(id for _, entries in corpora for id in {fold(e.id) for e in entries})
    speakers = Counter(name for _, entries in corpora for name in {e.speaker for e in entries})
    names = _corpus_names([path for path, _ in corpora])
    return [
        replace(
            entry,
            id=safe_name(f"{name}-{entry.id}") if ids[fold(entry.id)] > 1 else entry.id,
            speaker=f"{name}-{entry.speaker}" if speakers[entry.speaker] > 1 else entry.speaker,
        )
        for name, (_, entries) in zip(names, corpora, strict=True)
        for entry in entries
    ]


def mark_repeats(entries: Sequence[Entry]) -> list[Entry]:
    """Fault the entries that still share an id, since nothing says which one is meant."""
    counts = Counter(fold(entry.id) for entry in entries if entry.audio and not entry.fault)
    return [
        replace(e, fault=f"its id is used twice ({e.audio}); rename or remove one")
        if counts[fold(e.id)] > 1 and e.audio and not e.fault
        else e
        for e in entries
    ]


def _corpus_names(paths: Sequence[Path]) -> list[str]:
    """The shortest ends of the paths that tell them apart."""
    for depth in (1, 2, 3):
        names = [safe_name("-".join(path.parts[1:][-depth:])) for path in paths]
        if len(set(map(fold, names))) == len(names):
            return names
    return [f"corpus{number}" for number in range(1, len(paths) + 1)]
