"""WSJ0, WSJ1 and WSJCAM0, as disc folders or merged, in either letter case.

Ids are unique across all three, so audio, transcripts and indexes are joined by id alone.
"""

import re
from collections.abc import Container, Iterator
from dataclasses import replace
from pathlib import Path

from hmmtts.corpus.entries import Entry, Transcripts, numbered_lines, report_unread
from hmmtts.corpus.speakers import parse_sex, read_optional, read_sexes
from hmmtts.corpus.tree import Tree, bare_name, fold
from hmmtts.errors import warn

_LINE = re.compile(r"(?P<text>.*)\(\s*(?P<id>[^()\s]+)\s*\)")
_INDEX_LINE = re.compile(r"(?:\w+:)?\s*(\S*/\S+)")
_SET = re.compile(r"s[id]_(tr|dt|et)(_\w+)?")
_DISC = re.compile(r"\d+[-_]\d+[._]\d")
_IFO_SEX = re.compile(r"(?:sex|gender)\W+([mf])\b|\b(male|female)\b", re.IGNORECASE)
_ABSENT_SPEAKER = "401"  # in the SI-84 index, but withdrawn from the discs

_UNTRUSTED = re.compile(r"\[[</]?(bad[_-]recording|unintelligible)[>/]?\]", re.IGNORECASE)
# Escapes are matched first, so that an escaped bracket or star is never taken for a mark.
_MARK = re.compile(
    r"""\\(?P<escaped>\S)
    | \[[^\[\]]*\]                     # a noise or a filler
    | (?<![^\s<*])-\([^()\s]*\)        # the unsaid start of a fragment
    | \([^()\s]*\)-?(?![A-Z])          # its unsaid end
    | (?<=\w)-(?![^\s>*])              # a fragment with nothing supplied
    | [<>*!]                           # taken back, mispronounced, stressed
    | (?<=[^\W\d]):                    # lengthened
    | (?<!\S)[~.](?!\S)                # cut off; a pause
    """,
    re.VERBOSE | re.IGNORECASE,
)
_SPOKEN_PUNCTUATION = re.compile(r"(?:[^\w']+|'(?=.*QUOTE))([A-Z]+(?:-[A-Z]+)*)", re.IGNORECASE)
_LETTER = re.compile(r"([a-z]\.)('?s)?", re.IGNORECASE)


def read_folder(tree: Tree, distant: Container[str] = ()) -> Iterator[Entry]:
    """`distant` has the ids for which the second microphone is asked for."""
    waveforms = set(tree.named(r".+\.wv[12]"))
    dots = tree.named(r".+\.dot" if waveforms else r"\w{6}00\.dot")
    if not waveforms and not dots:
        return
    sources = _read_transcripts(tree, dots)
    recordings = _choose_recordings(tree, waveforms, sources, distant)
    sexes = _read_sexes(tree)
    si84, wsj1 = (
        {id for path in tree.named(name) for id in _read_index(path)}
        for name in (r"tr_s_wv1\.ndx", r"si_tr_s\.ndx")
    )

    def entry(id: str, path: Path | None) -> Entry:
        speaker = id[:3] if len(id) == 8 or path is None else fold(path.parent.name)
        parts = _parts(id, path, si84, wsj1)
        return Entry(id, speaker, path, sex=sexes.get(speaker), parts=parts)

    for id, path in recordings.items():
        source = next((source for source in sources if id in source), sources[0])
        yield _as_spoken(source.pair(entry(id, path)))
    transcribed = {fold(id) for source in sources[:2] for id in source.unpaired()}
    for id in sorted((transcribed | si84 | wsj1) - recordings.keys()):
        fault = "listed in the index, but its audio is missing; add its disc"
        yield replace(entry(id, None), fault=None if id in transcribed else fault)


def read_wsj_index(index: Path) -> list[Entry]:
    """Return the utterances that one .ndx lists, from the discs around it."""
    discs = [folder.parent for folder in index.parents if _DISC.fullmatch(folder.name)]
    merged = [f for f in index.parents if re.fullmatch(r"wsj(0|1|cam0)", fold(f.name))]
    listed = _read_index(index)
    distant = {id for id, suffix in listed.items() if suffix == ".wv2"}
    tree = Tree.scan([*discs, *merged, index.parent][0])
    found = {entry.id: entry for entry in read_folder(tree, distant)}
    fault = f"listed in {index.name}, but its audio is missing; add its disc"
    return [found.get(id) or Entry(id, id[:3], fault=fault) for id in listed]


def _read_index(path: Path) -> dict[str, str]:
    """Return each id with its file's suffix. Where there is none, the list's name gives it."""
    ids, unread = {}, []
    usual = ".wv2" if "wv2" in fold(path.stem) else ".wv1"
    for number, line in numbered_lines(read_optional(path)):
        if match := _INDEX_LINE.fullmatch(line.replace("\\", "/")):
            ids[fold(bare_name(match[1]))] = fold(Path(match[1]).suffix) or usual
        elif not line.startswith(";"):
            unread.append(number)
    report_unread(path, unread, "DISC:PATH")
    return {id: suffix for id, suffix in ids.items() if id[:3] != _ABSENT_SPEAKER}


def _read_transcripts(tree: Tree, dots: list[Path]) -> list[Transcripts]:
    """In order of trust: .dot beside the audio, .dot elsewhere, and the scoring form, .lsn."""
    folders = {path.parent for path in tree.audio()}
    beside, elsewhere, normalised = Transcripts(), Transcripts(), Transcripts()
    for path in dots:
        (beside if path.parent in folders else elsewhere).read(path, _LINE, "TEXT (ID)")
    for path in tree.named(r"\w{8}\.lsn"):
        normalised.read(path, _LINE, "TEXT (ID)")
    return [beside, elsewhere, normalised]


def _choose_recordings(
    tree: Tree, waveforms: set[Path], sources: list[Transcripts], distant: Container[str]
) -> dict[str, Path]:
    """Return one file for each id: the close-talking microphone's where there is one."""
    files = [p for p in tree.audio() if p in waveforms or any(p.stem in s for s in sources)]
    tree.take(files)
    chosen: dict[str, Path] = {}
    for path in sorted(files, key=lambda path: {".wv1": 0, ".wv2": 2}.get(fold(path.suffix), 1)):
        id = fold(path.stem)
        if id not in chosen or (id in distant and fold(path.suffix) == ".wv2"):
            chosen[id] = path
    if copies := len(files) - len(chosen):
        warn(f"{tree.root}: not using {copies} files that are a second microphone's, or copies")
    for lacking, used, is_asked in (".wv1", ".wv2", False), (".wv2", ".wv1", True):
        others = (x for id, x in chosen.items() if (id in distant) == is_asked)
        if count := sum(fold(path.suffix) == used for path in others):
            warn(f"{tree.root}: {count} utterances have no {lacking}, so their {used} is used")
    return chosen


def _read_sexes(tree: Tree) -> dict[str, str]:
    tables = tree.named(r".*spkr.?info.*")
    tree.take(tables)
    sexes = read_sexes(tables)
    for path in tree.named(r".+\.ifo"):
        match = _IFO_SEX.search(read_optional(path))
        if match and (sex := parse_sex(match[1] or match[2])):
            sexes.setdefault(fold(path.stem)[:3], sex)
    return sexes


def _parts(id: str, path: Path | None, si84: set[str], wsj1: set[str]) -> tuple[str, ...]:
    """Name the set, and "train" or "test"; an index, where present, defines the training set."""
    folders = [fold(name) for name in path.parent.parts] if path else []
    name = next((name for name in reversed(folders) if _SET.fullmatch(name)), "")
    parts = {name} if name else set()
    if id in si84:
        parts |= {"train", "si-84"}
    if wsj1 and (id in si84 or id in wsj1):
        parts |= {"train", "si-284"}
    # WSJCAM0 trains on what its speakers read, without the shared adaptation sentences.
    if name == "si_tr" and id[3:4] not in "ax":
        parts.add("train")
    if name == "si_tr_s" and not (si84 or wsj1) and id[3:4] not in "ax":
        parts.add("train")
    if name.startswith(("si_dt", "si_et")) and "train" not in parts:
        parts.add("test")
    return tuple(sorted(parts))


def _as_spoken(entry: Entry) -> Entry:
    if mark := untrusted_mark(entry.text or ""):
        return replace(entry, fault=f"its transcript is marked {mark}, so cannot be trusted")
    return replace(entry, text=entry.text and spoken_words(entry.text))


def untrusted_mark(dot: str) -> str | None:
    """Return the mark by which the transcriber disowned this text, if there is one."""
    match = _UNTRUSTED.search(dot)
    return match[0] if match else None


def spoken_words(dot: str) -> str:
    """Drop noises and marks, keep what was said of fragments, and name spoken punctuation."""
    plain = _MARK.sub(lambda mark: mark["escaped"] or " " * mark[0].startswith("["), dot)
    words = []
    for word in plain.replace("`", "'").split():
        if punctuation := _SPOKEN_PUNCTUATION.fullmatch(word):
            words.append(punctuation[1].lower().replace("-", " "))
        elif letter := _LETTER.fullmatch(word):
            words.append(letter[1].upper() + (letter[2] or "").lower())
        elif word := word.strip("~").removeprefix("-"):
            words.append(word)
    return " ".join(words)
