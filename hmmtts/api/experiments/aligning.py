"""Finding the times of a corpus's phones and words."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hmmtts.alignment.faults import alignment_fault, recognised_fault
from hmmtts.alignment.forced import ForcedAlignment, align_recording
from hmmtts.alignment.long_recordings.corpus import apply_cuts, find_cuts, with_doubtful_pieces
from hmmtts.alignment.phone_posteriors import knows_phones
from hmmtts.alignment.recordings import Clip, prepare_recordings
from hmmtts.api.arguments import raw_files_at
from hmmtts.api.voices import ADAPTING_VOICE, VoiceLike, cutting_voice, load, voice_files
from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest import Utterance
from hmmtts.corpus.naming import safe_name
from hmmtts.errors import InputError, warn
from hmmtts.files.output import PathLike, system_name, write_atomically
from hmmtts.files.replacing import check_own_outputs, remove_stale
from hmmtts.formats.subtitles import format_subtitles
from hmmtts.labels.label_files import Labels, read_label_set
from hmmtts.labels.textgrids import format_textgrid
from hmmtts.labels.timing import Interval, format_labels, intervals, word_intervals, written_words
from hmmtts.progress import report_progress
from hmmtts.voice.model import VoiceModel
from hmmtts.voice.states import look_up_states

SUFFIXES = {"lab": ".lab", "states": ".lab", "textgrid": ".TextGrid", "srt": ".srt", "vtt": ".vtt"}
_SUBTITLES = ("srt", "vtt")


class _Tiers(NamedTuple):
    labels: list[Interval]
    states: list[Interval]
    phones: list[Interval]
    words: list[Interval]  # as spoken
    written: list[Interval]  # as written, with their punctuation
    sentences: list[Interval]


def align(
    corpus: PathLike,
    out_dir: PathLike,
    voice: VoiceLike = ADAPTING_VOICE,
    *,
    format: str = "lab",
    labels: PathLike | None = None,
    keep_times: bool | None = None,
    part: str | None = None,
    lexicon: PathLike | None = None,
    raw_rate: int | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Write each utterance's times into `out_dir`, as "lab", "states", "textgrid", "srt" or "vtt".

    `labels` take the place of the transcripts, and with `keep_times` their phones keep their times.
    That is the default for "states" from labels that have times.
    A long recording gets one file. The result is what `hmmtts align --json` prints.
    """
    if (format := format.lower()) not in SUFFIXES:
        raise InputError(f"cannot write times as {format!r}; give {', '.join(SUFFIXES)}")
    model, files = load(voice, lexicon=lexicon), voice_files(voice)
    if labels is None and model.language is None:
        name = f"{voice}:" if files else "this voice"
        raise InputError(f"{name} has no front end for text; give --labels, or another --voice")
    if labels is None and keep_times:
        raise InputError("--keep-times is for labels; give them with --labels")
    if labels is not None and format in _SUBTITLES:
        raise InputError("labels have no words for subtitles; leave out --labels")
    label_set = None if labels is None else read_label_set(labels)
    with raw_files_at(raw_rate):
        given = load_corpus(corpus, part=part, require_text=not labels, will_cut=not labels)
    wholes = {u.id: u for u in given.utterances}
    paths = _paths(given.utterances, Path(out_dir), format)
    inputs = [corpus, lexicon, *files, *{u.text_file for u in given.utterances}]
    if labels is not None:
        inputs += [labels, *Path(labels).rglob("*.lab")]
    check_own_outputs(dict.fromkeys(paths.values()), [path for path in inputs if path], force)
    stale = {*paths.values(), *(Path(out_dir, x.id + SUFFIXES[format]) for x in given.skipped)}
    manifest = given
    if model.language and labels is None:
        cuts = find_cuts(given, model.language, cutting_voice(model))
        manifest = apply_cuts(given, with_doubtful_pieces(cuts))
    by_path = defaultdict(list)
    for utterance in sorted(manifest.utterances, key=lambda u: u.start):
        by_path[paths[utterance.cut_from or utterance.id]].append(utterance)
    faults, suspect, likelihoods, done = {}, [], {}, 0
    for path, group in by_path.items():
        whole, parts = wholes[group[0].cut_from or group[0].id], []
        origin = 0.0 if format in _SUBTITLES else whole.start
        for utterance in group:
            done += 1
            report_progress(f"aligning {done} of {len(manifest.utterances)}", passing=True)
            try:
                own = label_set.of(utterance.id, utterance.audio) if label_set else None
                has_times = own is not None and own.times is not None
                keeps = format == "states" and has_times if keep_times is None else keep_times
                found, suspicion = _aligned(model, utterance, own, keeps)
            except InputError as error:
                faults[utterance.id] = str(error)
                continue
            parts.append(_tiers(model, found, utterance, utterance.start - origin))
            likelihoods[utterance.id] = round(found.log_likelihood, 4)
            if suspicion:
                warn(
                    f"{utterance.audio}: its times are in doubt: {suspicion}; check the transcript"
                )
                suspect.append({"id": utterance.id, "reason": suspicion})
        if parts:
            joined = _Tiers(
                *([x for tier in same for x in tier] for same in zip(*parts, strict=True))
            )
            write_atomically(path, _formatted(joined, format, whole).encode(), own=True)
            stale.remove(path)
    remove_stale(stale)
    manifest = manifest.skip(faults).require_usable(str(corpus))
    manifest.warn_of_skipped()
    return {**manifest.summary(), "suspect": suspect, "log_likelihoods": likelihoods}


def _paths(utterances: Sequence[Utterance], folder: Path, format: str) -> dict[str, Path]:
    """Subtitles play beside their recording, so the segments of one share a file, by its name."""
    names = {u.id: u.id for u in utterances}
    owners = defaultdict(set)
    for u in utterances:
        owners[u.audio.stem].add(u.audio)
    firsts: dict[Path, str] = {}
    for u in utterances if format in _SUBTITLES else ():
        name = safe_name(u.audio.stem) if len(owners[u.audio.stem]) == 1 else u.id
        names[u.id] = firsts.setdefault(u.audio, name)
    return {id: folder / system_name(name + SUFFIXES[format]) for id, name in names.items()}


def _aligned(
    voice: VoiceModel, utterance: Utterance, labels: Labels | None, keep_times: bool
) -> tuple[ForcedAlignment, str | None]:
    """Return the alignment, and any suspicion of it."""
    if voice.language and not labels:
        voice.language.words(utterance.text)  # a word that cannot be said is a fault here
    clip = Clip(str(utterance.audio), utterance.read(), utterance.text, labels=labels)
    (recording,) = prepare_recordings(voice, [clip], enhanced=False)
    found = align_recording(voice, recording, keep_times)
    if not found.fits and not utterance.cut_from:  # cutting has judged those, in their context
        raise InputError(f"{clip.name}: {recording.mismatch}; check them both")
    contexts, step = found.contexts, voice.settings.frame_seconds
    ends = found.ends.reshape(len(contexts), -1)[:, -1]
    usual = look_up_states(voice, voice.questions.answer(contexts), corrected=False).durations
    suspicion = alignment_fault(
        recording.features,
        ends,
        usual.means.reshape(len(contexts), -1).sum(1),
        np.isin(contexts.phones, voice.pauses),
        step,
        utterance.start,
    )
    if recording.words and knows_phones(voice):
        heard = recording.features.mcep, voice.settings, recording.words
        suspicion = recognised_fault(suspicion, *heard, utterance.start)
    return found, utterance.suspicion or suspicion


def _tiers(voice: VoiceModel, found: ForcedAlignment, utterance: Utterance, start: float) -> _Tiers:
    """Return times that count from `start`."""

    def timed(names: Sequence[str]) -> list[Interval]:
        ends = found.ends.reshape(len(names), -1)[:, -1] * voice.settings.frame_seconds
        return [Interval(x.text, start + x.start, start + x.end) for x in intervals(names, ends)]

    names = found.contexts.labels()
    states = timed([f"{name}[{state + 2}]" for name in names for state in range(voice.states)])
    labels, phones = timed(names), timed(found.contexts.phones)
    if found.sentence is None:
        return _Tiers(labels, states, phones, [], [], [])
    words = [word for word in word_intervals(found.sentence, phones) if word.text]
    parts = written_words(utterance.text, [word.offset for word in found.sentence.words])
    written = [
        Interval(text.strip(), words[end - count].start, words[end - 1].end)
        for (text, count), end in zip(parts, accumulate(count for _, count in parts), strict=True)
    ]
    sentence = Interval(utterance.text, start, start + utterance.seconds)
    return _Tiers(labels, states, phones, words, written, [sentence])


def _formatted(tiers: _Tiers, format: str, whole: Utterance) -> str:
    if format in _SUBTITLES:
        return format_subtitles(tiers.written, format)
    if SUFFIXES[format] == ".lab":  # labels have no gaps, so a sentence's first pause starts early
        labels = tiers.states if format == "states" else tiers.labels
        starts = [0.0, *(label.end for label in labels)]
        return format_labels([replace(x, start=t) for x, t in zip(labels, starts, strict=False)])
    named = ({"words": tiers.words} if tiers.words else {}) | {"phones": tiers.phones}
    return format_textgrid(
        named | {"sentences": tiers.sentences} if whole.needs_cutting else named, whole.seconds
    )
