"""Audio with a text file of the same name: one speaker, or a subfolder for each."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from hmmtts.corpus.entries import Entry, parts_named, read_listing
from hmmtts.corpus.speakers import read_sexes
from hmmtts.corpus.tree import Tree, bare_name, fold, is_audio
from hmmtts.dsp.audio_files import audio_info
from hmmtts.errors import InputError

# Folders that sort files by kind or by use, and so name no speaker.
_NOT_A_SPEAKER = re.compile(
    r"(wav|flac|mp3|audio|clip|recording|txt|text|transcript|transcription|lab|label)s?(\d\d)?"
    r"|train|dev|test"
)
_SPEAKER_TABLE = r"(speakers|speaker-info)\.(txt|tsv|csv)|spk2gender"
_NOT_A_TRANSCRIPT = re.compile(
    r"(read_?me|licen[cs]e|copying|notes?|changelog|authors|credits|speakers|speaker-info"
    r"|chapters|books|lexicon|update)([-_. ].*)?"
)
_TIMED_OR_FULL_CONTEXT = re.compile(r"\s*(#|separator|\d[\d.]*\s+\d[\d.]*\s+\S+\s*\n|\S+-\S+\+\S)")

_Key = tuple[tuple[str, ...], str]


def read_plain(tree: Tree, alone: bool) -> Iterator[Entry]:
    """Read what no other layout took; `alone` says that none took anything."""
    texts = {_key(tree, path): path for path in tree.named(r".+\.txt")}
    labs = {_key(tree, path): path for path in tree.named(r".+\.lab")}
    recordings = tree.audio()
    recordings += _misnamed_audio(tree, texts.keys() - {_key(tree, path) for path in recordings})
    sexes = read_sexes(tree.named(_SPEAKER_TABLE))
    beside = {(p.parent, fold(bare_name(p.stem))): p for p in tree.named(r".+\.txt")}

    keys = set()
    for path in recordings:
        keys.add(key := _key(tree, path))
        speaker = speaker_folder(tree, path)
        parts = parts_named(tree.folders(path))
        entry = Entry(path.stem, speaker, path, sex=sexes.get(fold(speaker)), parts=parts)
        if path.suffix.lower() == ".raw":
            yield replace(entry, fault=f"{path}: has no header to give its rate; convert it to WAV")
        elif text := beside.get((path.parent, key[1])) or texts.get(key):
            yield with_sidecar(entry, text)
        elif key in labs:
            # Forced aligners keep plain transcripts in .lab files; HTS keeps phone labels there.
            read = with_sidecar(entry, labs[key])
            yield entry if _TIMED_OR_FULL_CONTEXT.match(read.text or "") else read
        else:
            yield entry

    folders = {folder for folder, _ in keys}
    for key, path in texts.items():
        if key not in keys and (alone or key[0] in folders) and not is_documentation(path):
            parts = parts_named(tree.folders(path))
            yield Entry(bare_name(path.stem), speaker_folder(tree, path), parts=parts)


def with_sidecar(entry: Entry, path: Path) -> Entry:
    """Return the entry with the whole of a file as its text."""
    try:
        return replace(entry, text=read_listing(path))
    except InputError as error:
        return replace(entry, text_fault=str(error))


def is_documentation(path: Path) -> bool:
    return bool(_NOT_A_TRANSCRIPT.fullmatch(fold(path.stem)))


def speaker_folder(tree: Tree, path: Path) -> str:
    """Return the first folder that may be a speaker's, or else the corpus's own name."""
    inside = _named_folders(tree.folders(path))
    return inside[0] if inside else (_named_folders(tree.root.parts[1:]) or ["speaker"])[-1]


def _named_folders(folders: tuple[str, ...]) -> list[str]:
    return [name for name in folders if not _NOT_A_SPEAKER.fullmatch(name.lower())]


def _key(tree: Tree, path: Path) -> _Key:
    """The same for a recording and its text: a.wav, a.txt, a.wav.txt, wav/a.wav and txt/a.txt."""
    stem = path.stem if is_audio(path) else bare_name(path.stem)
    return tuple(map(fold, _named_folders(tree.folders(path)))), fold(stem)


def _misnamed_audio(tree: Tree, wanted: set[_Key]) -> list[Path]:
    """Find the recordings of lone transcripts among files with no audio extension."""
    found: dict[_Key, list[Path]] = defaultdict(list)
    for path in tree.named(r".+(?<!\.txt)") if wanted else ():
        if _key(tree, path) in wanted and not is_audio(path) and path.is_file():
            try:
                audio_info(path)
            except InputError:
                continue
            found[_key(tree, path)].append(path)
    return [path for paths in found.values() for path in paths]
