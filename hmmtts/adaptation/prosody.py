"""The factors by which a speaker's pitch range, tempo and aperiodicity differ from the voice's.

The log of each has a Gaussian prior about 0, of variance b, and is measured on n frames with the
variance w / n. Both b and w are learnt from the training speakers. A measured x then gives

    x b / (b + w / n)

For a speaker beyond those, b is raised to its likeliest value, x² - w / n.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmmtts.adaptation.global_variance import scaled_variance
from hmmtts.adaptation.statistics import Occupancies, leaf_sums
from hmmtts.adaptation.transforms.linear import with_model
from hmmtts.alignment.forced import AlignedRecording
from hmmtts.analysis.prosody import measure_prosody, voice_prosody, voiced_aperiodicity
from hmmtts.analysis.quality import ECHO_DB
from hmmtts.arrays import Floats
from hmmtts.dsp.features import APERIODICITY, PITCH, AcousticFeatures
from hmmtts.voice.model import DURATIONS, VoiceModel
from hmmtts.voice.speaker_space import FactorVariances, ProsodyStatistics

# Many speakers' weights average to near a half in voiced stops and fricatives, so at the usual
# threshold voicing breaks a third more often than a person's does. Held-out readers' frames
# are voiced wrongly least often from 0.35 to 0.45.
_VOICED_THRESHOLD = 0.4
_MOST_FACTOR = 2.0
_MOST_APERIODICITY_FACTOR = 1.5  # beyond it, the recording's noise is the likelier cause
# Echo smears each sound into the next, so even enhanced speech seems slower than it is.
# By how much, from the least echo that is treated to 3 dB: 48 readers in simulated rooms.
_ECHO_LEVELS, _ECHO_SLOWING = (ECHO_DB, 3.0), (1.1, 1.4)


def match_prosody(
    voice: VoiceModel, recordings: Sequence[AlignedRecording], occupancies: Sequence[Occupancies]
) -> VoiceModel:
    """The tempo is that of the aligned phones, or with no transcript the spectrum's pace."""
    own, heard, variances = voice_prosody(voice), _speaker_prosody(recordings), _variances(voice)
    frames = _frames(occupancies)
    scale = _posterior(heard.pitch_spread / own.pitch_spread, frames, variances.pitch_range).item()
    if aligned := [x for x in occupancies if x.durations is not None]:
        tempo = _posterior(_tempo(voice, aligned), _frames(aligned), variances.tempo).item()
    else:
        tempo = _posterior(heard.pace / (own.pace or heard.pace), frames, variances.pace).item()
    spread = own.pitch_spread * scale
    voice = _scaled(_scaled(voice, PITCH, np.array([scale])), DURATIONS, np.array([tempo]))
    lf0 = replace(voice.pitch, means=voice.pitch.means.copy())
    lf0.statics[:] += heard.pitch_level - scale * own.pitch_level
    if voice.speaker_space:
        lf0 = replace(lf0, voiced_threshold=_VOICED_THRESHOLD)
    if gv := lf0.global_variance:
        variance = (spread / 1.349) ** 2  # of a Gaussian with that interquartile range
        lf0 = scaled_variance(lf0, variance / np.maximum(gv.means, 1e-9))
        lf0 = replace(lf0, gain_limit=_MOST_FACTOR)
    prosody = replace(
        own, pitch_level=heard.pitch_level, pitch_spread=spread, pace=own.pace * tempo
    )
    return replace(voice.with_models({PITCH: lf0}), prosody=prosody)


def match_aperiodicity(
    voice: VoiceModel, recordings: Sequence[AlignedRecording], occupancies: Sequence[Occupancies]
) -> VoiceModel:
    """Scale each band's depth below 0 dB in voiced speech, so that noise stays noise."""
    if (own := voice_prosody(voice)).aperiodicity is None:
        return voice
    bands = np.concatenate([voiced_aperiodicity(x.features) for x in recordings])
    # A band that the recordings lack keeps the voice's own.
    ratios = (np.nansum(bands, 0) - 1) / (np.isfinite(bands).sum(0) * own.aperiodicity - 1)
    variances = _variances(voice).aperiodicity
    scales = _posterior(ratios, _frames(occupancies), variances, _MOST_APERIODICITY_FACTOR)
    voice = replace(voice, prosody=replace(own, aperiodicity=own.aperiodicity * scales))
    return _scaled(voice, APERIODICITY, scales)


def match_own_streams(voice: VoiceModel, occupancies: Sequence[Occupancies]) -> VoiceModel:
    """Move each of a user's streams by its mean offset, if the aligned recordings have it."""
    for name, stream in voice.streams.items():
        counts, sums = leaf_sums(occupancies, name, stream) if stream.suffix else (np.zeros(0),) * 2
        if counts.any():
            offset, means = (
                (sums - counts * stream.means).sum(0) / counts.sum(0),
                stream.means.copy(),
            )
            means[:, : stream.size] += offset[: stream.size]
            voice = voice.with_stream(name, means=means)
    return voice


def log_factors(voice: VoiceModel, part: Occupancies) -> Floats | None:
    """Return a training utterance's frames, then the log of each of `FactorVariances`."""
    tracks = {name: x[:, : voice.streams[name].size] for name, x in part.observations.items()}
    features = AcousticFeatures.of(tracks)
    if not len(part.frames) or not len(voiced_aperiodicity(features)):
        return None
    heard, depth = measure_prosody([features]), -np.nanmean(voiced_aperiodicity(features))
    factors = heard.pitch_spread, _tempo(voice, [part]), heard.pace, max(float(depth), 1e-3)
    return np.append(_frames([part]), np.log(factors))


def fit_factor_variances(speakers: Sequence[Floats]) -> FactorVariances:
    """Fit by a one-way analysis of variance. A speaker is their utterances' `log_factors`."""
    speakers = [x for x in speakers if len(x) > 1]
    if len(speakers) < 2:
        return FactorVariances()
    means = np.array([np.average(x[:, 1:], axis=0, weights=x[:, 0]) for x in speakers])
    scatter = [x[:, 0] @ (x[:, 1:] - mean) ** 2 for x, mean in zip(speakers, means, strict=True)]
    within = np.sum(scatter, axis=0) / sum(len(x) - 1 for x in speakers)
    chance = within * np.mean([1 / x[:, 0].sum() for x in speakers])
    between = np.maximum(means.var(axis=0, ddof=1) - chance, 0)
    return FactorVariances(*zip(between.round(5).tolist(), within.round(3).tolist(), strict=True))


def _variances(voice: VoiceModel) -> FactorVariances:
    return voice.speaker_space.factor_variances if voice.speaker_space else FactorVariances()


def _frames(occupancies: Sequence[Occupancies]) -> float:
    return sum(float(x.weights.sum()) for x in occupancies)


def _posterior(
    ratio: float | Floats, frames: float, variances: tuple[float, float], most: float = _MOST_FACTOR
) -> Floats:
    measured, noise = np.log(ratio), variances[1] / frames + 1e-12
    between = np.maximum(variances[0], measured**2 - noise)
    return np.clip(np.exp(measured * between / (between + noise)), 1 / most, most)


def _tempo(voice: VoiceModel, aligned: Sequence[Occupancies]) -> float:
    spoken = sum(x.durations.sum() for x in aligned if x.durations is not None)
    return float(spoken / sum(voice.durations.means[x.duration_leaves].sum() for x in aligned))


def _scaled(voice: VoiceModel, name: str, scales: Floats) -> VoiceModel:
    model = voice.models[name]
    tiled = np.resize(scales, model.means.shape[1])
    model = replace(model, means=model.means * tiled, variances=model.variances * tiled**2)
    return with_model(voice, name, model, np.diag(scales))


def _speaker_prosody(recordings: Sequence[AlignedRecording]) -> ProsodyStatistics:
    """Measure the speaker's prosody, without the slowing that echo adds."""
    heard = measure_prosody(x.features for x in recordings)
    echoes = [x.recording.quality.echo_db for x in recordings]
    frames = [len(x.features) for x in recordings]
    slowing = np.average(np.interp(echoes, _ECHO_LEVELS, _ECHO_SLOWING, left=1), weights=frames)
    return replace(heard, pace=heard.pace / float(slowing))
