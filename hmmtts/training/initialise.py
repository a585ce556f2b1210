"""Joining features and phones into the first checkpoint."""

from collections import Counter
from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np

from hmmtts.arrays import Ints
from hmmtts.corpus.manifest import Manifest
from hmmtts.dsp.features import Settings
from hmmtts.errors import InputError, warn
from hmmtts.training.analysis import AnalysedUtterance
from hmmtts.training.checkpoint import Checkpoint, Normalisation, TrainingModel, TrainingUtterance
from hmmtts.training.recipe import Recipe
from hmmtts.training.stages.monophones import blank_models
from hmmtts.training.stages.speaker_space import LEAST_SPEAKERS
from hmmtts.training.transcriptions import Transcription, Transcriptions
from hmmtts.voice.model import VoiceModel

_SCARCE_PHONE = 5  # occurrences
_SCARCE_SECONDS = 120
_PRIOR_VOICED_FRAMES = 200  # a speaker's pitch range is pulled to the usual one by this much


def faults(
    transcriptions: Transcriptions, analysed: dict[str, AnalysedUtterance | str], states: int
) -> dict[str, str]:
    """Return, by id, why an utterance cannot be trained on."""
    reasons = {}
    for name, transcription in transcriptions.by_id.items():
        sound = analysed.get(name, "")
        if isinstance(transcription, str):
            reasons[name] = transcription
        elif isinstance(sound, str):
            reasons[name] = sound
        else:
            span, count = _span(transcription, sound), int((~transcription.optional).sum())
            if states * count > span.stop - span.start:
                reasons[name] = (
                    f"the speech is too short for its {count} phones; check the transcript"
                )
    return reasons


def first_checkpoint(
    manifest: Manifest,
    recipe: Recipe,
    transcriptions: Transcriptions,
    analysed: dict[str, AnalysedUtterance | str],
) -> Checkpoint:
    """`manifest` holds only utterances with no fault."""
    settings = recipe.settings
    sounds = {name: x for name, x in analysed.items() if isinstance(x, AnalysedUtterance)}
    said = {name: x for name, x in transcriptions.by_id.items() if isinstance(x, Transcription)}
    counts = Counter(phone for u in manifest.utterances for phone in said[u.id].phones)
    inventory = {phone: place for place, phone in enumerate(sorted(counts))}
    utterances = []
    for u in manifest.utterances:
        transcription, sound = said[u.id], sounds[u.id]
        phones = np.array([inventory[phone] for phone in transcription.phones], np.int16)
        span, ends = _span(transcription, sound), _given_ends(transcription, sound, recipe)
        text = "" if transcription.labels else u.text
        optional = transcription.optional
        utterances.append(
            TrainingUtterance(
                u.id,
                u.speaker,
                sound.path,
                span,
                text,
                transcription.labels,
                phones,
                optional,
                ~optional,
                sound.sound,
                u.start,
                ends,
            )
        )
    streams, durations = blank_models(settings, recipe.topology, len(inventory))
    voice = VoiceModel(
        settings,
        transcriptions.language,
        transcriptions.questions,
        streams,
        durations,
        transcriptions.pauses,
    )
    groups, floor = manifest.by_speaker(), np.array(recipe.topology.variance_floor)
    prior = _prior_speakers(recipe, utterances)
    _warn_of_scarcity(manifest, counts, transcriptions)
    return Checkpoint(
        TrainingModel(voice, tuple(inventory), dict.fromkeys(streams, floor)),
        tuple(x for x in utterances if x.speaker not in prior),
        _normalisations(
            {s: [sounds[u.id] for u in group] for s, group in groups.items()}, prior, settings
        ),
        {speaker: group[0].sex or "" for speaker, group in groups.items()},
        prior_utterances=tuple(x for x in utterances if x.speaker in prior),
    )


def _prior_speakers(recipe: Recipe, utterances: Sequence[TrainingUtterance]) -> set[str]:
    pattern = recipe.prior_speakers
    speakers = {x.speaker for x in utterances}
    chosen = {name for name in speakers if fnmatchcase(name, pattern)}
    where = f"the recipe {recipe.name}: prior_speakers {pattern!r}"
    if pattern and not chosen:
        warn(f"{where} matches no speaker, so all are trained on alike")
    if chosen and len(speakers - chosen) < LEAST_SPEAKERS:
        raise InputError(f"{where} leaves fewer than {LEAST_SPEAKERS} to train on; narrow it")
    if any(x.labels for x in utterances if x.speaker in chosen):
        raise InputError(f"{where} needs transcripts, not labels; leave out one or the other")
    return chosen


def _span(transcription: Transcription, sound: AnalysedUtterance) -> slice:
    """The silence at the ends is trimmed, unless the labels' times describe it."""
    return sound.span if transcription.times is None else slice(0, sound.frames)


def _given_ends(
    transcription: Transcription, sound: AnalysedUtterance, recipe: Recipe
) -> Ints | None:
    """Split each timed phone evenly among its states."""
    if transcription.times is None:
        return None
    edges = np.concatenate(([0], transcription.times / recipe.settings.frame_seconds))
    states = recipe.topology.states
    ends = np.interp(
        np.arange(1, states * len(transcription.times) + 1) / states, range(len(edges)), edges
    )
    return np.append(np.minimum(ends.round(), sound.frames)[:-1], sound.frames).astype(np.int32)


def _normalisations(
    speakers: dict[str, Sequence[AnalysedUtterance]], prior: set[str], settings: Settings
) -> dict[str, Normalisation]:
    """Give every speaker the average speaker's mean cepstrum, and mean and spread of log F0.

    A speaker's variance of log F0 is (scatter + k usual^2) / (frames + k), with k prior frames.
    The `prior` speakers are normalised too, but do not count in the average.
    """
    own = np.array([speaker not in prior for speaker in speakers])
    cepstra = np.array(
        [
            np.average(
                [x.cepstrum for x in group], axis=0, weights=[x.speech_frames for x in group]
            )
            for group in speakers.values()
        ]
    )
    count, total, squares = np.array([sum(x.pitch for x in group) for group in speakers.values()]).T
    levels = total / count
    scatter = np.maximum(squares - total * levels, 1e-6)
    usual = np.mean(np.sqrt(scatter / count)[own])
    scales = usual / np.sqrt(
        (scatter + _PRIOR_VOICED_FRAMES * usual**2) / (count + _PRIOR_VOICED_FRAMES)
    )
    return {
        speaker: Normalisation(
            np.column_stack([np.eye(settings.order + 1), cepstra[own].mean(0) - cepstra[i]]),
            float(scales[i]),
            float(levels[own].mean() - scales[i] * levels[i]),
            np.zeros(len(settings.band_edges) - 1),
            float(np.exp(levels[i])),
        )
        for i, speaker in enumerate(speakers)
    }


def _warn_of_scarcity(
    manifest: Manifest, counts: Counter[str], transcriptions: Transcriptions
) -> None:
    known = {*counts, *(transcriptions.language.phones if transcriptions.language else ())}
    rare = [
        f"{phone} ({counts[phone]})" for phone in sorted(known) if counts[phone] < _SCARCE_PHONE
    ]
    if rare:
        warn(f"scarce phones borrow from similar ones; record words that have: {', '.join(rare)}")
    lone = [speaker for speaker, group in manifest.by_speaker().items() if len(group) == 1]
    if lone:
        warn(f"scarce speakers, with one utterance each: {', '.join(lone)}")
    if manifest.seconds < _SCARCE_SECONDS:
        warn(
            f"speech is scarce, only {manifest.seconds:.0f} s; "
            "`hmmtts adapt` makes a better voice from so little"
        )
