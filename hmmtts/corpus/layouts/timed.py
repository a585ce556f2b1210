"""A recording beside a file of times: subtitles, a TextGrid, ELAN's or Audacity's labels, a table.

Times that someone placed by the waveform are segments as they stand. Subtitles' times are loose and
their cues cut sentences, and a tier of words has no sentences, so those become cues, which guide
the cutting of the whole recording.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from statistics import median

from hmmtts.audio.reading import audio_info
from hmmtts.corpus.entries import (
    Entry,
    is_newer,
    numbered_lines,
    parse_times,
    read_listing,
    report_unread,
    segment_id,
    with_noises_removed,
)
from hmmtts.corpus.layouts.plain import pairing_key, plain_entries
from hmmtts.corpus.layouts.table_shape import HEADINGS, plain_heading
from hmmtts.corpus.manifest import LONG_SECONDS
from hmmtts.corpus.tree import Tree, is_audio
from hmmtts.errors import InputError, warn
from hmmtts.files.table import split_rows
from hmmtts.files.written import is_unchanged, read_record
from hmmtts.labels.elan import parse_eaf, parse_tab_export
from hmmtts.labels.timing import Interval

SUBTITLES = (".srt", ".vtt", ".ass", ".ssa")
# Of several files for one recording, the first kind here is used.
_KINDS = (".textgrid", ".eaf", ".txt", ".tsv", ".csv", *SUBTITLES)
_LANGUAGE = re.compile(r"\.[a-z]{2,3}(-\w+)?$")  # as in talk.en-GB.srt
_LABEL = re.compile(r"([\d.,:]+)[\t ]+([\d.,:]+)(?:[\t ]+(.*))?")
# Tiers' names, with the short ones that field linguists use in ELAN.
_TEXT_TIER = re.compile(r"(?i)sentence|utterance|transcri|text|ortho|^txt?\b")
_OTHER_TIER = re.compile(r"(?i)phon|syll|transla|gloss|note|comment|^(ft|ref|mb|ge|ps|nt)\b")
_TITLE_ROWS = 20
_SILENCE = re.compile(r"sil|sp|pau|spn|<\w*>|\W*")


def read_folder(tree: Tree) -> Iterator[Entry]:
    return read_timed(tree, is_last=False)


def read_timed(tree: Tree, is_last: bool) -> Iterator[Entry]:
    """A short recording's times, and any that `align` wrote, serve only where no list has its text.

    They are read in a second pass, which `is_last`.
    """
    recordings = {pairing_key(tree, path): path for path in tree.audio()}
    files = defaultdict(list)
    for kind in _KINDS if recordings else ():
        for path in tree.named(rf".+\{kind}"):
            plainer = path.with_name(_LANGUAGE.sub("", path.stem) + kind)
            keys = (pairing_key(tree, path), pairing_key(tree, plainer))
            # A lone recording's file of times may have any name.
            if key := next((x for x in keys if x in recordings or len(recordings) == 1), None):
                files[recordings.get(key) or next(iter(recordings.values()))].append(path)
    entry_of, records = plain_entries(tree), cache(read_record)
    for audio, paths in files.items():
        whole = entry_of(audio, audio.stem, audio)
        timed = [path for path in paths if _has_times(path)]
        texts = [x for x in paths if x not in timed and _is_text_of(x, audio, tree)]
        theirs = [path for path in timed if not is_unchanged(path, records(path.parent))]
        is_main = bool(theirs) and _seconds(audio) > LONG_SECONDS
        if not timed or not (is_main or (is_last and not texts)):
            continue
        chosen = (theirs or timed)[0]
        if texts and is_newer(texts[0], chosen) and _differ(texts[0], chosen, audio):
            if is_last:
                warn(f"{texts[0]}: is newer than {chosen.name} and differs, so it gives the text")
            continue
        tree.take([audio, *timed, *texts])
        if others := [x.name for x in (*theirs, *texts) if x != chosen]:
            warn(f"{chosen}: gives the text, and not {', '.join(others)}; move it to use another")
        try:
            yield from _entries(replace(whole, text_file=chosen), chosen)
        except InputError as error:
            yield replace(whole, text_fault=str(error))


def _is_text_of(path: Path, audio: Path, tree: Tree) -> bool:
    return path.suffix.lower() == ".txt" and pairing_key(tree, path) == pairing_key(tree, audio)


def _differ(text: Path, times: Path, audio: Path) -> bool:
    with suppress(InputError):  # which is reported where the file is used
        tiers = _read_times(times, read_listing(times), audio)[0].values()
        timed = " ".join(x.text for tier in tiers for x in tier)
        words = [re.findall(r"\w+", x.lower()) for x in (read_listing(text), timed)]
        return bool(words[0]) and words[0] != words[1]
    return False


def _entries(whole: Entry, path: Path) -> list[Entry]:
    assert whole.audio is not None
    tiers, is_loose = _read_times(path, read_listing(path), whole.audio)
    entries = []
    for speaker, tier in tiers.items():
        tier = sorted((x for x in tier if not _SILENCE.fullmatch(x.text)), key=lambda x: x.start)
        own = replace(whole, speaker=speaker or whole.speaker)
        if tier and (is_loose or _are_words(tier)):
            entry = replace(own, text=" ".join(x.text for x in tier), cues=tuple(tier))
            is_short = not is_loose and _seconds(whole.audio) <= LONG_SECONDS
            return [replace(entry, cues=()) if is_short else entry]
        entries += [
            with_noises_removed(
                replace(own, id=segment_id(own.id, x.start), text=x.text, start=x.start, end=x.end)
            )
            for x in tier
        ]
    if not entries:
        raise InputError(f"{path}: has no text with times; write what is said in each stretch")
    return entries


def _read_times(path: Path, text: str, audio: Path) -> tuple[dict[str, list[Interval]], bool]:
    """Return the intervals by speaker, which may be unnamed, and whether their times are loose."""
    kind = path.suffix.lower()
    if kind in SUBTITLES:
        from hmmtts.corpus.layouts.subtitles import parse_subtitles

        return {"": parse_subtitles(text, str(path))}, True
    if kind == ".textgrid":
        from hmmtts.labels.textgrids import parse_textgrid

        return _text_tiers(parse_textgrid(text, str(path)), path), False
    elan, unread = (parse_eaf(text, str(path)), []) if kind == ".eaf" else parse_tab_export(text)
    if elan or kind == ".eaf":
        report_unread(path, unread, "TIER<tab>BEGIN<tab>END<tab>TEXT")
        # Beside the participants' tiers, those of nobody are notes.
        named = {name: own for name, own in elan.items() if name and any(own.values())}
        speakers: dict[str, list[Interval]] = defaultdict(list)
        for participant, own in (named or elan).items():
            for name, tier in _text_tiers(own, path).items():
                speakers[participant or name] += tier
        return speakers, False
    labels, unread = _labels(text, kind)
    report_unread(path, unread, "START<tab>END<tab>TEXT")
    # Whisper's tables are in milliseconds.
    if all(x.end % 1 == 0 for x in labels) and labels[-1].end > 100 * _seconds(audio) > 0:
        return {"": [Interval(x.text, x.start / 1000, x.end / 1000) for x in labels]}, True
    if all(label.start == label.end for label in labels):  # each marks only where it starts
        ends = [*(label.start for label in labels[1:]), _seconds(audio)]
        return {"": [replace(x, end=end) for x, end in zip(labels, ends, strict=True)]}, True
    return {"": labels}, False


def _has_times(path: Path) -> bool:
    if path.suffix.lower() not in (".txt", ".tsv", ".csv"):
        return True
    with suppress(InputError):  # which is reported where it is read as a transcript
        text = read_listing(path)
        labels, unread = _labels(text[:5000], path.suffix.lower())
        return len(labels) >= max(len(unread), 1) or _is_elan_export(text)
    return False


def _is_elan_export(text: str) -> bool:
    """A table of segments has the same shape, but names a recording where ELAN names a tier."""
    names = [name for tiers in parse_tab_export(text)[0].values() for name in tiers]
    return bool(names) and not any(is_audio(Path(name)) for name in names)


def _labels(text: str, kind: str) -> tuple[list[Interval], list[int]]:
    """Return the rows of a start, an end and text, and the numbers of faulty lines."""
    rows = _headed_rows(text) or _bare_rows(text, kind)
    labels, unread = [], []
    for number, start, end, words in rows:
        times = parse_times(start.strip(), end.strip())
        if times and times[1] is not None and times[0] <= times[1]:
            labels.append(Interval(words.strip(), times[0], times[1]))
        elif labels or re.match(r"\s*\d", start) or re.match(r"\s*\d", end):  # so not a title
            unread.append(number)
    return labels, unread


def _headed_rows(text: str) -> list[tuple[int, str, str, str]]:
    """Read a table whose header names the times and the text, and no recording."""
    for delimiter in "\t;,|":
        rows = list(split_rows(text, delimiter)) if delimiter in text else []
        for place, (_, header) in enumerate(rows[:_TITLE_ROWS]):
            names = [plain_heading(cell) for cell in header]
            found = {
                role: names.index(x)
                for role, xs in HEADINGS.items()
                for x in xs.split()
                if x in names
            }
            if {"start", "end", "text"} <= found.keys() and "audio" not in found:
                start, end, said = found["start"], found["end"], found["text"]
                last = None if said == len(names) - 1 else said + 1  # its commas may be unquoted
                body = ((n, x + [""] * (len(names) - len(x))) for n, x in rows[place + 1 :])
                return [(n, x[start], x[end], delimiter.join(x[said:last])) for n, x in body]
    return []


def _bare_rows(text: str, kind: str) -> list[tuple[int, str, str, str]]:
    # A spreadsheet may have saved the labels with its own delimiter, or with quotes.
    saved = re.search(
        r'(?m)^"?[\d.,:]+"?(;)"?\d|^"?[\d:]+\.\d+"?(,)"?[\d:]+\.|^"[\d.,:]+"(\t)', text
    )
    if saved or kind == ".csv":
        delimiter = "".join(saved.groups("")) if saved else ","
        cells = split_rows(text, delimiter)
        return [(n, x[0], x[1], delimiter.join(x[2:])) for n, x in cells if x[1:]]
    rows = []
    for number, line in numbered_lines(text):
        match = _LABEL.fullmatch(line)
        if match and ("\t" in line or not (match[1].isdigit() or match[2].isdigit())):
            rows.append((number, match[1], match[2], match[3] or ""))
        elif not line.startswith("\\"):  # which gives the frequencies of the label before it
            start, end, *_ = *line.split("\t"), ""
            rows.append((number, start if end else "", end, ""))
    return rows


def _text_tiers(tiers: dict[str, list[Interval]], path: Path) -> dict[str, list[Interval]]:
    """Choose the tier that holds the transcript, or several if each is a speaker's turns."""

    def words_in_interval(name: str) -> float:
        return sum(len(x.text.split()) for x in tiers[name]) / len(tiers[name])

    names = [name for name in tiers if tiers[name]]
    names = [x for x in names if not _OTHER_TIER.search(x)] or names
    named = [x for x in names if _TEXT_TIER.search(x)]
    if not names:
        return {}
    best = max(named or names, key=words_in_interval)
    spans = sorted((x.start, x.end) for name in names for x in tiers[name])
    overlaps = sum(later[0] < earlier[1] for earlier, later in pairwise(spans))
    if names[1:] and not named and overlaps < len(spans) / 5 and words_in_interval(best) > 2:
        return {name: tiers[name] for name in names}
    if others := [x for x in names if x != best and words_in_interval(x) > 2]:
        warn(f"{path}: the text is from the tier {best!r}, and not from {', '.join(others)}")
    return {"": tiers[best]}


def _are_words(tier: list[Interval]) -> bool:
    """Whether the intervals are the words of running speech, and not words said one by one."""
    gaps = [later.start - earlier.end for earlier, later in pairwise(tier)]
    return bool(gaps) and median(gaps) < 0.05 and median(x.end - x.start for x in tier) < 0.8


def _seconds(audio: Path) -> float:
    with suppress(InputError):  # which the checks report
        return audio_info(audio).seconds
    return 0.0
