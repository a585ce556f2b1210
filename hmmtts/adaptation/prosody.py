"""Matching a speaker's pitch, tempo and aperiodicity."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmmtts.adaptation.global_variance import match_pitch
from hmmtts.adaptation.statistics import Occupancies, leaf_sums
from hmmtts.adaptation.transforms.linear import with_model
from hmmtts.adaptation.transforms.map import map_means
from hmmtts.alignment.forced import AlignedRecording
from hmmtts.analysis.prosody import measure_prosody, voice_prosody, voiced_aperiodicity
from hmmtts.analysis.quality import ECHO_DB
from hmmtts.dsp.features import APERIODICITY, PITCH
from hmmtts.voice.model import DURATIONS, VoiceModel
from hmmtts.voice.speaker_space import ProsodyStatistics

# Each estimate is trusted by half when it rests on this much speech.
_RANGE_FRAMES = 150  # voiced
_TEMPO_PHONES = 8
_PACE_FRAMES = 1000
_OWN_DURATION_PHONES = 30  # of one leaf
_APERIODICITY_PRIOR = 2000.0  # dB times frames
# Less than the spectrum's: one sentence's tune says little of another's.
_OWN_PITCH_VARIANCE = 0.015
# Many speakers' weights average to near a half in voiced stops and fricatives, so at the usual
# threshold voicing breaks a third more often than a person's does. Pulses in a voiceless frame
# also harm less than noise in a voiced one, since the aperiodicity still mixes noise in. A lower
# threshold still sounds smoother, but costs word errors.
_VOICED_THRESHOLD = 0.4
_RANGE_LIMITS, _TEMPO_LIMITS = (0.4, 2.0), (0.5, 2.0)
# Echo smears each sound into the next, so even enhanced speech seems slower and flatter than it is.
# By how much, from the least echo that is treated to 3 dB: 48 readers in simulated rooms.
_ECHO_LEVELS, _ECHO_SLOWING, _ECHO_FLATTENING = (ECHO_DB, 3.0), (1.1, 1.4), (1.0, 0.89)


def match_prosody(
    voice: VoiceModel,
    recordings: Sequence[AlignedRecording],
    occupancies: Sequence[Occupancies],
    by_leaf: bool,
) -> VoiceModel:
    """With `by_leaf`, leaves that the speech visits often also move on their own (MAP)."""
    own, heard = voice_prosody(voice), _speaker_prosody(recordings)
    voiced = sum(int(aligned.features.voiced.sum()) for aligned in recordings)
    scale = _trusted(heard.pitch_spread / own.pitch_spread, voiced / _RANGE_FRAMES, _RANGE_LIMITS)
    lf0 = voice.pitch
    means = lf0.means * scale
    means[:, 0] += heard.pitch_level - scale * own.pitch_level
    lf0 = replace(lf0, means=means, variances=lf0.variances * scale**2)
    if by_leaf:
        lf0 = replace(lf0, means=map_means(lf0, occupancies, PITCH, _OWN_PITCH_VARIANCE))
    if voice.speaker_space:
        lf0 = replace(lf0, voiced_threshold=_VOICED_THRESHOLD)
    lf0 = match_pitch(lf0, own.pitch_spread * scale)
    voice = with_model(voice, PITCH, lf0, np.array([[scale]]))
    voice, tempo = _match_tempo(
        voice, recordings, occupancies, heard.pace / (own.pace or heard.pace), by_leaf
    )
    spread, pace = own.pitch_spread * scale, own.pace * tempo
    prosody = replace(own, pitch_level=heard.pitch_level, pitch_spread=spread, pace=pace)
    return replace(voice, prosody=prosody)


def match_aperiodicity(
    voice: VoiceModel,
    recordings: Sequence[AlignedRecording],
    occupancies: Sequence[Occupancies],
    by_leaf: bool,
) -> VoiceModel:
    """Scale each band's depth below 0 dB, so that noise stays noise.

    With transcripts, the speaker's frames are set against their own states. With none, the mean of
    their voiced frames is set against the voice's.
    """
    if (stream := voice.streams.get(APERIODICITY)) is None:
        return voice
    own = voice_prosody(voice)
    counts, sums = (part[:, : stream.size] for part in leaf_sums(occupancies, APERIODICITY, stream))
    if counts.any():
        heard, expected = sums.sum(0), np.sum(counts * stream.statics, axis=0)
    else:
        frames = np.concatenate([voiced_aperiodicity(x.features) for x in recordings])
        heard, expected = np.nansum(frames, 0), np.isfinite(frames).sum(0) * own.aperiodicity
    scales = np.clip((heard - _APERIODICITY_PRIOR) / (expected - _APERIODICITY_PRIOR), 0.7, 1.5)
    voice = replace(voice, prosody=replace(own, aperiodicity=own.aperiodicity * scales))
    tiled = np.tile(scales, len(stream.windows))
    stream = replace(stream, means=stream.means * tiled, variances=stream.variances * tiled**2)
    if by_leaf:
        stream = replace(stream, means=map_means(stream, occupancies, APERIODICITY))
    return with_model(voice, APERIODICITY, stream, np.diag(scales))


def match_own_streams(
    voice: VoiceModel, occupancies: Sequence[Occupancies], by_leaf: bool
) -> VoiceModel:
    """Move each of a user's streams by its mean offset, if the aligned recordings have it."""
    for name, stream in voice.streams.items():
        counts, sums = leaf_sums(occupancies, name, stream) if stream.suffix else (np.zeros(0),) * 2
        if counts.any():
            stream = replace(stream, means=stream.means.copy())
            stream.statics[:] += ((sums - counts * stream.means).sum(0) / counts.sum(0))[
                : stream.size
            ]
            means = map_means(stream, occupancies, name) if by_leaf else stream.means
            voice = voice.with_stream(name, means=means.astype(np.float32))
    return voice


def _speaker_prosody(recordings: Sequence[AlignedRecording]) -> ProsodyStatistics:
    """Measure the speaker's prosody, without the slowing and flattening that echo adds."""
    heard = measure_prosody(x.features for x in recordings)
    echoes = [x.recording.quality.echo_db for x in recordings]
    frames = [len(x.features) for x in recordings]
    slowing, flattening = (
        float(np.average(np.interp(echoes, _ECHO_LEVELS, factors, left=1), weights=frames))
        for factors in (_ECHO_SLOWING, _ECHO_FLATTENING)
    )
    return replace(heard, pace=heard.pace / slowing, pitch_spread=heard.pitch_spread / flattening)


def _match_tempo(
    voice: VoiceModel,
    recordings: Sequence[AlignedRecording],
    occupancies: Sequence[Occupancies],
    pace: float,
    by_leaf: bool,
) -> tuple[VoiceModel, float]:
    """Scale the durations by the aligned phones' lengths, or with no transcript by `pace`."""
    model = voice.durations
    visits, spoken = np.zeros((len(model.means), 1)), np.zeros(model.means.shape)
    for part in occupancies:
        if part.duration_leaves is not None and part.durations is not None:
            np.add.at(visits, part.duration_leaves, 1)
            np.add.at(spoken, part.duration_leaves, part.durations)
    if visits.any():
        ratio, weight = spoken.sum() / np.sum(visits * model.means), visits.sum() / _TEMPO_PHONES
    else:
        ratio, weight = (
            pace,
            sum(int(aligned.speech.sum()) for aligned in recordings) / _PACE_FRAMES,
        )
    tempo = _trusted(ratio, weight, _TEMPO_LIMITS)
    means = model.means * tempo
    if by_leaf:
        means += (spoken - visits * means) / (visits + _OWN_DURATION_PHONES)
    model = replace(model, means=means, variances=model.variances * tempo**2)
    return with_model(voice, DURATIONS, model, np.array([[tempo]])), tempo


def _trusted(ratio: float, weight: float, limits: tuple[float, float]) -> float:
    """Shrink a ratio towards 1, in the log domain; a `weight` of 1 keeps half of it."""
    return float(np.clip(ratio ** (weight / (weight + 1)), *limits))
