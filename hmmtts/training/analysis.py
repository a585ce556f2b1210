"""Analysing a corpus's recordings into the work folder, in parallel, skipping what is there."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from hmmtts.alignment.phone_posteriors import why_not_speech
from hmmtts.analysis.activity import speech_frames, speech_span
from hmmtts.analysis.analyse import analyse
from hmmtts.analysis.conditioning import condition
from hmmtts.analysis.pitch.tracking import pitch_limit_warning, range_around, survey_pitch
from hmmtts.analysis.quality import SoundMeasures, measure_sound
from hmmtts.arrays import Floats
from hmmtts.corpus.manifest import Manifest, Utterance
from hmmtts.dsp.features import Settings
from hmmtts.errors import InputError, warn
from hmmtts.formats.streams import read_stream, stream_path
from hmmtts.training.recipe import Recipe
from hmmtts.training.recipe_values import OwnStream
from hmmtts.training.runtime.run import Run
from hmmtts.training.runtime.work_folder import WorkFolder, find_features, write_features

_PitchRange = tuple[tuple[float, float], str | None]

_RANGE_CLIPS = 6
_TASK_SECONDS = 30.0


@dataclass(frozen=True)
class AnalysedUtterance:
    path: Path
    frames: int
    span: slice  # its speech, with a little silence on either side
    fresh: bool  # analysed in this run
    speech_frames: int
    cepstrum: Floats  # the mean over speech
    pitch: Floats  # voiced frames, their sum of log F0, and its sum of squares
    sound: SoundMeasures


def analyse_corpus(
    manifest: Manifest, recipe: Recipe, run: Run
) -> dict[str, AnalysedUtterance | str]:
    """Return, by id, what was found or why the recording cannot be used."""
    groups, settings = list(manifest.by_speaker().values()), recipe.settings
    samples = [
        (group[:: -(-len(group) // _RANGE_CLIPS)], settings.rate, recipe.f0_range, run.work)
        for group in groups
    ]
    tasks = []
    ranges = run.map("pitch ranges", _pitch_range, samples)
    for group, (found, problem) in zip(groups, ranges, strict=True):
        if problem:
            warn(f"speaker {group[0].speaker}: {problem}")
        count = min(math.ceil(sum(u.seconds for u in group) / _TASK_SECONDS), len(group))
        for part in np.array_split(np.arange(len(group)), max(count, 1)):
            tasks.append(
                ([group[i] for i in part], settings, found, recipe.topology.streams, run.work)
            )
    return {
        name: x for part in run.map("analysing", _analyse_all, tasks) for name, x in part.items()
    }


def _pitch_range(
    utterances: Sequence[Utterance], rate: int, given: tuple[float, float] | None, work: WorkFolder
) -> _PitchRange:
    """Return the range to track the speaker in, and any warning that they sit at its limit."""
    key = work.key("pitch range", rate, given, [audio_identity(x) for x in utterances])
    found: _PitchRange | None = work.fetch(key, _PitchRange)
    if found is None:
        clips = []
        for utterance in utterances:
            try:
                clips.append(condition(utterance.read(), rate)[: 12 * rate])
            except InputError:
                continue  # reported when it is analysed
        lf0 = survey_pitch(clips, rate, given)
        # Whole tones, so that one changed recording seldom makes all the speaker's stale.
        low, high = 6 * np.log2(range_around(lf0))
        own = round(2 ** (math.floor(low) / 6), 1), round(2 ** (math.ceil(high) / 6), 1)
        found = given or own, pitch_limit_warning(lf0, given)
        work.store(key, found)
    return found


def _analyse_all(utterances: Sequence[Utterance], *how: Any) -> dict[str, AnalysedUtterance | str]:
    results: dict[str, AnalysedUtterance | str] = {}
    for utterance in utterances:
        try:
            results[utterance.id] = _analyse(utterance, *how)
        except InputError as error:
            results[utterance.id] = str(error)
    return results


def _analyse(
    utterance: Utterance,
    settings: Settings,
    pitch_range: tuple[float, float],
    streams: Sequence[OwnStream],
    work: WorkFolder,
) -> AnalysedUtterance:
    files = {x: stream_path(utterance.audio, x.suffix) for x in streams}
    inputs = audio_identity(utterance), *((x, _identity(file)) for x, file in files.items())
    path = work.features / work.key(inputs, settings, pitch_range)
    features, sound = find_features(path), work.fetch(path.name, SoundMeasures)
    fresh = features is None or sound is None
    if features is None or sound is None:
        samples = condition(audio := utterance.read(), settings.rate)
        features, offset = analyse(samples, settings, pitch_range), utterance.offset
        first = None if offset is None else round(offset / settings.frame_seconds)
        for stream, file in files.items():
            features.streams[stream.name] = read_stream(file, stream.size, len(features), first)
        write_features(path, features)
        work.store(path.name, sound := measure_sound(audio, samples, settings.rate))
    if fault := why_not_speech(features, settings):
        raise InputError(f"{utterance.audio}: {fault}; record it again")
    # A copy, so that sums round the same whether the features are fresh or read back.
    mcep = features.mcep.astype(np.float64, order="C")
    speech = speech_frames(mcep[:, 0])
    lf0 = features.lf0[features.voiced].astype(np.float64)
    pitch = np.array([len(lf0), lf0.sum(), lf0 @ lf0])
    span = speech_span(mcep[:, 0], settings)
    return AnalysedUtterance(
        path, len(features), span, fresh, int(speech.sum()), mcep[speech].mean(0), pitch, sound
    )


def audio_identity(utterance: Utterance) -> tuple[object, ...]:
    return _identity(utterance.audio), utterance.start, utterance.end, utterance.channel


def _identity(path: Path) -> str:
    try:
        status = path.stat()
        return _content(path, status.st_size, status.st_ctime_ns)
    except OSError:
        return ""  # reading it will say why


@lru_cache(maxsize=16)
def _content(path: Path, size: int, changed: int) -> str:
    """Cached, since many segments may share one long file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
