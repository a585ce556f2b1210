"""A new speaker's recordings, analysed and checked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hmmtts.alignment.phone_posteriors import why_not_speech
from hmmtts.analysis.analyse import analyse
from hmmtts.analysis.conditioning import condition
from hmmtts.analysis.enhancement import estimate_degradation
from hmmtts.analysis.pitch.tracking import pitch_limit_warning, range_around, survey_pitch
from hmmtts.analysis.quality import (
    RecordingQuality,
    enhance,
    measure_quality,
    quality_findings,
)
from hmmtts.arrays import Floats
from hmmtts.audio.audio import Audio
from hmmtts.dsp.features import AcousticFeatures, Tracks
from hmmtts.errors import InputError, warn
from hmmtts.formats.streams import read_stream, stream_path
from hmmtts.labels.label_files import Labels
from hmmtts.labels.sentence import Word
from hmmtts.voice.model import VoiceModel

MAX_RECORDING_SECONDS = 1800
_RANGE_CLIPS, _RANGE_SECONDS = 6, 20
_TREATMENTS = {
    "noise": "it was turned down, but for a closer likeness ",
    "echo": "it was turned down, but for a closer likeness ",
    "second voice": "the voice may take after both, so ",
    "clipping": "the voice may sound harsh, so ",
    "narrow band": "the voice keeps its own sound in the missing band, so for a closer likeness ",
}


@dataclass(frozen=True)
class Clip:
    name: str
    audio: Audio
    text: str | None = None
    path: Path | None = None  # of its file, beside which a user's streams may lie
    start: float | None = None  # seconds, if it is only a part of that file
    labels: Labels | None = None  # in place of the text


@dataclass(frozen=True)
class Recording:
    name: str
    seconds: float
    samples: Floats  # conditioned, at the voice's rate
    features: AcousticFeatures
    words: tuple[Word, ...]  # empty without a transcript
    quality: RecordingQuality  # before any enhancement
    enhanced: bool = False  # then it is partly a guess, and adaptation trusts it less
    labels: Labels | None = None  # in place of the words

    @property
    def is_transcribed(self) -> bool:
        return bool(self.words or self.labels)

    @property
    def band(self) -> tuple[float, float]:
        return self.quality.band

    @property
    def mismatch(self) -> str:
        """What to say if the transcript does not fit: a masking sound is the likelier cause."""
        if masking := [x for x in quality_findings(self.quality, 0) if x.is_masking]:
            return f"it {masking[0].description}, and its transcript could not be aligned with it"
        return f"the {'labels do' if self.labels else 'transcript does'} not match the recording"


def prepare_recordings(
    voice: VoiceModel,
    clips: Sequence[Clip],
    on_fault: Callable[[str, str], None] | None = None,
    pitch_range: tuple[float, float] | None = None,
    enhanced: bool = True,
) -> list[Recording]:
    """Analyse one speaker's clips. A faulty one is an error, or else goes to `on_fault`.

    Without `enhanced`, noise and echo stay in and are not warned of, as for a measure's reference.
    """

    def refuse(clip: Clip, reason: str) -> None:
        if on_fault is None:
            raise InputError(f"{clip.name}: {reason}")
        on_fault(clip.name, reason)

    rate, heard = voice.settings.rate, []
    for clip in clips:
        if clip.audio.seconds > MAX_RECORDING_SECONDS:
            refuse(clip, f"it is over the limit of {MAX_RECORDING_SECONDS // 60} minutes; split it")
            continue
        plain = condition(clip.audio, rate)
        degradation = estimate_degradation(plain, rate)
        samples = enhance(plain, rate, degradation) if enhanced else plain
        # Enhancement would shape mere noise into something like speech, so it is judged without.
        excerpt = None if samples is plain else _excerpt(plain, rate)
        heard.append((clip, samples, degradation.levels, excerpt))
    sample = heard[:: len(heard) // _RANGE_CLIPS + 1]
    lf0 = survey_pitch([_excerpt(samples, rate) for _, samples, *_ in sample], rate, pitch_range)
    tracked, recordings = pitch_range or range_around(lf0), []
    for clip, samples, levels, excerpt in heard:
        features = analyse(samples, voice.settings, tracked)
        judged = features
        if excerpt is not None and features.voiced.any():
            judged = analyse(excerpt, voice.settings, tracked)
        if fault := why_not_speech(judged, voice.settings):
            refuse(clip, f"{fault}; record a sentence of ordinary speech")
            continue
        features.streams = _own_streams(voice, clip, len(features))
        quality = measure_quality(clip.audio, levels, np.exp(np.nanmedian(features.lf0)))
        seconds, words = clip.audio.seconds, _words(voice, clip)
        changed = excerpt is not None
        recordings.append(
            Recording(clip.name, seconds, samples, features, words, quality, changed, clip.labels)
        )
    if enhanced:
        _warn_of_quality(recordings, rate)
    if recordings and (problem := pitch_limit_warning(lf0, pitch_range)):
        warn(f"{recordings[0].name}: {problem}")
    return recordings


def _own_streams(voice: VoiceModel, clip: Clip, frames: int) -> Tracks:
    tracks = {}
    first = None if clip.start is None else round(clip.start / voice.settings.frame_seconds)
    for name, stream in voice.streams.items():
        if (
            clip.path
            and stream.suffix
            and (path := stream_path(clip.path, stream.suffix)).is_file()
        ):
            try:
                tracks[name] = read_stream(path, stream.size, frames, first)
            except InputError as error:
                warn(f"the stream {name} is not used: {error}")
    return tracks


def _excerpt(samples: Floats, rate: int) -> Floats:
    """The loudest seconds, in their order: a long recording may begin with silence."""
    whole = len(samples) // rate
    if whole <= _RANGE_SECONDS:
        return samples
    seconds = samples[: whole * rate].reshape(whole, rate)
    return seconds[sorted(seconds.std(axis=1).argsort()[-_RANGE_SECONDS:])].ravel()


def _warn_of_quality(recordings: Sequence[Recording], rate: int) -> None:
    """One line for each cause, however many recordings have it."""
    by_cause: dict[str, list[str]] = {}
    for recording in recordings:
        for cause, description, remedy in quality_findings(recording.quality, rate):
            line = f"{recording.name}: {description}; {_TREATMENTS[cause]}{remedy}"
            by_cause.setdefault(cause, []).append(line)
    for first, *others in by_cause.values():
        warn(first + (f" (and so for {len(others)} more of the recordings)" if others else ""))


def _words(voice: VoiceModel, clip: Clip) -> tuple[Word, ...]:
    if not clip.text or clip.labels:
        return ()
    if voice.language is None:
        warn(f"{clip.name}: the voice has no front end for text, so the transcript is not used")
        return ()
    try:
        return tuple(voice.language.words(clip.text))
    except InputError as error:
        warn(f"{clip.name}: the transcript is not used: {error}")
        return ()
