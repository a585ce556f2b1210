"""Audio with a text file of the same name: one speaker, or a subfolder for each."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from hmmtts.audio.reading import audio_info
from hmmtts.corpus.entries import Entry, is_newer, parts_named, read_listing
from hmmtts.corpus.speakers import read_optional, read_sexes
from hmmtts.corpus.tree import Tree, bare_name, fold, is_audio
from hmmtts.errors import InputError, warn

# Folders that sort files by kind or by use, and so name no speaker.
_NOT_A_SPEAKER = re.compile(
    r"(wav|flac|mp3|audio|clip|recording|txt|text|transcript|transcription|lab|label"
    r"|subtitle|textgrid)s?(\d\d)?|train|dev|test"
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
    if not alone and not tree.audio():
        return
    texts, text_of = sidecars(tree, [*tree.named(r".+\.lab"), *tree.named(r".+\.txt")])
    lone = texts.keys() - {pairing_key(tree, path) for path in tree.files if is_audio(path)}
    recordings = {
        path: pairing_key(tree, path) for path in tree.audio() + _misnamed_audio(tree, lone)
    }
    entry = plain_entries(tree)
    for path in recordings:
        found = entry(path, path.stem, path)
        text = text_of(path)
        if text and _is_transcript(text):
            yield with_sidecar(found, text)
        elif alone and tree.unread and not texts:
            yield replace(found, text_fault=f"no transcript for its audio; {tree.unread[0]}")
        else:
            yield found

    folders = {folder for folder, _ in recordings.values()}
    for key in sorted(lone - set(recordings.values())):
        path = texts[key]
        if (alone or key[0] in folders) and not is_documentation(path) and _is_transcript(path):
            yield entry(path, bare_name(path.stem), None)


def sidecars(
    tree: Tree, paths: list[Path]
) -> tuple[dict[_Key, Path], Callable[[Path], Path | None]]:
    """Return text files by their key, and a finder of a recording's. A later one wins."""
    texts = {pairing_key(tree, path): path for path in paths}
    beside = {(path.parent, pairing_key(tree, path)): path for path in paths}

    def text_of(audio: Path) -> Path | None:
        key = pairing_key(tree, audio)
        return beside.get((audio.parent, key)) or texts.get(key)

    return texts, text_of


def with_corrections(tree: Tree, entries: list[Entry]) -> Iterator[Entry]:
    """Where a recording has both a line in a list and a file of its own, the newer is its text."""
    texts, text_of = sidecars(tree, [*tree.named(r".+\.lab"), *tree.named(r".+\.txt")])
    uses = Counter(entry.audio for entry in entries)
    for entry in entries:
        listed, audio = entry.text_file, entry.audio
        is_whole = audio and uses[audio] == 1 and not (entry.start or entry.end or entry.cues)
        path = text_of(audio) if texts and audio and is_whole and tree.holds(audio) else None
        if not path or path == listed or entry.fault or not _is_transcript(path):
            yield entry
            continue
        own = with_sidecar(entry, path)
        old, new = (" ".join((x.text or "").split()) for x in (entry, own))
        if not old or not listed:
            entry = replace(own, text_fault=None) if new else entry
        elif new and new != old:
            is_kept = is_newer(listed, path)
            used, other = (listed, path) if is_kept else (path, listed)
            said, unsaid = (old, new) if is_kept else (new, old)
            warn(
                f"{used}: is newer than {other.name}, so {entry.id} has {said[:200]!r}, "
                f"and not {unsaid[:200]!r}"
            )
            entry = entry if is_kept else own
        yield entry


def plain_entries(tree: Tree) -> Callable[[Path, str, Path | None], Entry]:
    """Return a maker of entries from a file, an id and the audio; folders name the speaker."""
    sexes = read_sexes(tree.named(_SPEAKER_TABLE))

    def entry(path: Path, id: str, audio: Path | None) -> Entry:
        speaker = speaker_folder(tree, path)
        parts = parts_named(tree.folders(path))
        sex = sexes.get(fold(speaker))  # a folder that a table of speakers lists is one of them
        return Entry(id, speaker, audio, sex=sex, parts=parts, speaker_is_folder=not sex)

    return entry


def _is_transcript(path: Path) -> bool:
    """Forced aligners keep plain transcripts in .lab files, where HTS keeps phone labels."""
    return path.suffix.lower() != ".lab" or not _TIMED_OR_FULL_CONTEXT.match(read_optional(path))


def with_sidecar(entry: Entry, path: Path) -> Entry:
    """Return the entry with the whole of a file as its text."""
    try:
        return replace(entry, text=read_listing(path), text_file=path)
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


def pairing_key(tree: Tree, path: Path) -> _Key:
    """The same for a recording and its text: a.wav, a.txt, a.wav.txt, wav/a.wav and txt/a.txt."""
    stem = path.stem if is_audio(path) else bare_name(path.stem)
    return tuple(map(fold, _named_folders(tree.folders(path)))), fold(stem)


def _misnamed_audio(tree: Tree, wanted: set[_Key]) -> list[Path]:
    """Find the recordings of lone transcripts among files with no audio extension."""
    found = []
    for path in tree.named(r".+(?<!\.txt)(?<!\.lab)") if wanted else ():
        if pairing_key(tree, path) in wanted and path.is_file():
            with suppress(InputError):
                audio_info(path)
                found.append(path)
    return found
