"""Replacing a manifest's long recordings by their sentences, with every second accounted for."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, starmap
from typing import Any

import numpy as np

from hmmtts.alignment.long_recordings.cutting import (
    LongRecording,
    analyse_recording,
    cut_recording,
    first_monophones,
)
from hmmtts.alignment.long_recordings.monophones import Monophones
from hmmtts.alignment.long_recordings.pieces import Piece
from hmmtts.alignment.recordings import Clip
from hmmtts.audio.audio import Audio
from hmmtts.corpus.checks import MAX_SECONDS
from hmmtts.corpus.entries import segment_id
from hmmtts.corpus.manifest import Manifest, Skipped, Utterance, in_order
from hmmtts.dsp.features import Settings
from hmmtts.errors import InputError, warn
from hmmtts.labels.timing import clock_time
from hmmtts.text.language import Language
from hmmtts.voice.model import VoiceModel

Map = Callable[[Callable[..., Any], Sequence[tuple[Any, ...]]], Iterable[Any]]
Cuts = dict[str, list[Piece] | str]  # by id; a string says why there are no pieces

_QUOTED_WORDS = 12
_LONGEST_JOINED, _SLACK = 30.0, 3.0  # seconds


def find_cuts(
    manifest: Manifest, language: Language, voice: VoiceModel | None, map: Map = starmap
) -> Cuts:
    """Without a `voice` of the language, each speaker's models are trained from nothing."""
    groups = [[u for u in group if u.needs_cutting] for group in manifest.by_speaker().values()]
    groups = [group for group in groups if group]
    starts = [voice] * len(groups) if voice else map(_first_models, [(x, language) for x in groups])
    tasks = [(u, language, x) for group, x in zip(groups, starts, strict=True) for u in group]
    return dict(zip((task[0].id for task in tasks), map(_cut, tasks), strict=True))


def apply_cuts(manifest: Manifest, cuts: Cuts, longest_whole: float = MAX_SECONDS) -> Manifest:
    """A recording of up to `longest_whole` seconds stays as it is if cutting finds too little."""
    manifest = manifest.skip({id: x for id, x in cuts.items() if isinstance(x, str)})
    used, skipped, left_out = [], list(manifest.skipped), list(manifest.left_out)
    for whole in manifest.utterances:
        pieces = cuts.get(whole.id)
        if not isinstance(pieces, list) or (whole.seconds <= longest_whole and is_lost(pieces)):
            used.append(
                replace(whole, text=" ".join(whole.text.split()), cues=(), needs_cutting=False)
            )
        elif all(piece.fault for piece in pieces):
            reason = "its text was not found in the speech; check that they belong together"
            skipped.append(Skipped(whole.id, f"{whole.audio}: {reason}", whole.seconds))
        else:
            parts = _parts(whole, pieces)
            used += parts.utterances
            skipped += parts.skipped
            left_out += parts.left_out
            warn_of_losses(str(whole.audio), pieces)
    return Manifest(tuple(sorted(used, key=lambda u: u.id)), in_order(skipped), in_order(left_out))


def cut_clip(clip: Clip, language: Language, voice: VoiceModel) -> list[Clip]:
    """The same for a recording that is in memory."""
    samples, rate = clip.audio.samples, clip.audio.rate
    blocks = (Audio(x, rate) for x in np.split(samples, range(30 * rate, len(samples), 30 * rate)))
    recording = analyse_recording(blocks, clip.text or "", language, voice.settings)
    if is_lost(pieces := cut_recording(recording, voice)):
        return [clip]
    warn_of_losses(clip.name, pieces)
    return [
        Clip(
            segment_id(clip.name, x.start),
            Audio(samples[round(x.start * rate) : round(x.end * rate)], rate),
            x.text,
        )
        for x in pieces
        if not x.fault
    ]


def with_doubtful_pieces(cuts: Cuts) -> Cuts:
    """Keep faulty pieces as suspect ones: in subtitles, a badly timed word beats a missing one."""
    return {id: x if isinstance(x, str) or is_lost(x) else _kept(x) for id, x in cuts.items()}


def _kept(pieces: Sequence[Piece]) -> list[Piece]:
    """Join each run of faults, if its text is about as long as its speech."""
    sound = [piece for piece in pieces if not piece.fault]
    pace = sum(len(piece.text) for piece in sound) / sum(piece.seconds for piece in sound)
    kept = []
    for is_faulty, group in groupby(pieces, lambda piece: bool(piece.fault)):
        run = list(group)
        heard, text = [x for x in run if x.seconds], " ".join(x.text for x in run if x.text)
        if is_faulty and heard and text:
            start, end = heard[0].start, heard[-1].end
            if end - start < _LONGEST_JOINED and abs(end - start - len(text) / pace) < _SLACK:
                run = [Piece(start, end, text, "the speech and the text differ")]
        for x in run:
            suspicion = x.fault and f"at {clock_time(x.start)}, {x.fault}"
            kept.append(replace(x, fault=None, suspicion=suspicion) if x.text and x.seconds else x)
    return kept


def is_lost(pieces: Sequence[Piece]) -> bool:
    """Whether under half of the speech was matched with its text."""
    kept = sum(piece.seconds for piece in pieces if not piece.fault)
    return 2 * kept <= sum(piece.seconds for piece in pieces)


def warn_of_losses(name: str, pieces: Sequence[Piece]) -> None:
    if faulty := [piece for piece in pieces if piece.fault]:
        seconds, words = sum(x.seconds for x in faulty), sum(len(x.text.split()) for x in faulty)
        warn(
            f"{name}: the speech and the text differ, first at {clock_time(faulty[0].start)}, so "
            f"{seconds:.0f} s and {words} words are not used; `hmmtts prepare` lists them"
        )


def _parts(whole: Utterance, pieces: Sequence[Piece]) -> Manifest:
    used, skipped, left_out, pauses = [], [], [], whole.seconds
    part = replace(whole, cues=(), needs_cutting=False, cut_from=whole.id)
    for piece in pieces:
        start, end = (
            round(whole.start + min(x, whole.seconds), 3) for x in (piece.start, piece.end)
        )
        id, seconds = segment_id(whole.id, start), round(end - start, 3)
        pauses -= seconds
        if not piece.fault:
            own = replace(part, id=id, text=piece.text, suspicion=piece.suspicion)
            used.append(replace(own, start=start, end=end, seconds=seconds))
            continue
        place = (
            f"{clock_time(start)} to {clock_time(end)}" if seconds else f"at {clock_time(start)}"
        )
        reason = f"{place}: {piece.fault}{_quoted(piece.text)}"
        if seconds and piece.text:
            skipped.append(Skipped(id, reason, seconds))
        else:
            left_out.append(Skipped(id if seconds else f"{id}-unread", reason, seconds))
    if pauses > 0.0005:
        left_out.append(Skipped(f"{whole.id}-pauses", "the pauses between sentences", pauses))
    return Manifest(tuple(used), tuple(skipped), tuple(left_out))


def _quoted(text: str) -> str:
    words, half = text.split(), _QUOTED_WORDS // 2
    if len(words) > 3 * half:
        return f' ("{" ".join(words[:half])} ... {" ".join(words[-half:])}", {len(words)} words)'
    return f' ("{text}")' if text else ""


def _analyse(utterance: Utterance, language: Language, settings: Settings) -> LongRecording:
    blocks = utterance.read_blocks()
    return analyse_recording(blocks, utterance.text, language, settings, utterance.cues)


def _first_models(group: Sequence[Utterance], language: Language) -> Monophones:
    def readable() -> Iterator[LongRecording]:
        for utterance in group:
            try:
                yield _analyse(utterance, language, Settings())
            except InputError:
                continue  # reported when it is cut

    return first_monophones(language, readable())


def _cut(
    utterance: Utterance, language: Language, start: VoiceModel | Monophones
) -> list[Piece] | str:
    settings = start.settings if isinstance(start, VoiceModel) else Settings()
    try:
        return cut_recording(_analyse(utterance, language, settings), start)
    except InputError as error:
        return str(error)
