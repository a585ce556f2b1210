"""The E-step of adaptation: the probability of each of the voice's states at each frame.

The frames are aligned after a transform to the voice, but the occupancies are paired with the
speaker's own frames, so that the M-step can estimate the whole transform afresh.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmmtts.adaptation.statistics import Occupancies, state_occupancies
from hmmtts.alignment.forced import AlignedRecording, ForcedAlignment, realign, scoring_model
from hmmtts.alignment.without_text import speech_leaves
from hmmtts.analysis.quality import ECHO_DB
from hmmtts.arrays import Bools, Floats
from hmmtts.dsp.features import SPECTRUM
from hmmtts.errors import InputError
from hmmtts.hsmm import Posterior
from hmmtts.hsmm.generation import generate_trajectory
from hmmtts.vocoder.level import log_levels
from hmmtts.voice.model import VoiceModel

_LEAST_SPEECH_FRAMES = 10
_ENHANCED_WEIGHTS = (-2.0, -0.5), (0.3, 1.0)  # by a frame's level against the loud ones, in nepers
# A room spares no frame. With E the variance of a loud frame's error against the clean recording,
# and R that within a state, R / (R + E) is 0.53 to 0.64 for held-out readers.
_ECHO_WEIGHT = 0.6


def find_occupancies(
    voice: VoiceModel, recordings: Sequence[AlignedRecording], transform: Floats
) -> list[Occupancies]:
    """By forward-backward where there is a transcript, and by a mixture of all leaves where not."""
    found = [_occupancies(voice, aligned, transform) for aligned in recordings]
    if sum(part.weights.sum() for part in found) < _LEAST_SPEECH_FRAMES:
        name = recordings[0].recording.name
        raise InputError(f"{name}: holds too little speech; record a sentence")
    return _weighted(voice, found, recordings)


def residual_occupancies(
    voice: VoiceModel, recordings: Sequence[AlignedRecording], transform: Floats, unwarp: Floats
) -> list[Occupancies]:
    """Return occupancies whose frames have the voice's own coarticulation subtracted.

    With c the trajectory that the voice generates for the same alignment, and mu a leaf's mean,

        x'[t] = x[t] - unwarp @ (c[t] - mu[leaf at t])

    varies less about the speaker's mean for that leaf than x[t] does, so fewer frames estimate it.
    A recording with no transcript has no trajectory, and keeps its frames.
    """
    stream, found = voice.spectrum, []
    for aligned in recordings:
        if (transcript := aligned.transcript) is None:
            found.append(_occupancies(voice, aligned, transform))
            continue
        states, posterior = realign(voice, aligned, transform)
        lengths, own = np.diff(posterior.ends, prepend=0), states.spectrum
        trajectory = generate_trajectory(
            own.means, own.variances, lengths, stream.windows, quick=True
        )
        coarticulation = trajectory - stream.statics[own.leaves.repeat(lengths)]
        observations = voice.observe(aligned.features)
        observations[SPECTRUM][:, : stream.size] -= coarticulation @ unwarp.T
        pauses, answers = (
            pause_phones(voice, transcript),
            voice.questions.answer(transcript.contexts),
        )
        found.append(
            state_occupancies(observations, states, Posterior.of(lengths), pauses, answers)
        )
    return _weighted(voice, found, recordings)


def _occupancies(voice: VoiceModel, aligned: AlignedRecording, transform: Floats) -> Occupancies:
    own = voice.observe(aligned.features)
    if transcript := aligned.transcript:
        states, posterior = realign(voice, aligned, transform)
        answers = voice.questions.answer(transcript.contexts)
        return state_occupancies(own, states, posterior, pause_phones(voice, transcript), answers)
    model, observations = scoring_model(voice, aligned, transform)
    leaves, weights = speech_leaves(
        model, aligned.features.mcep, observations[SPECTRUM], aligned.class_costs
    )
    frames, places = np.nonzero(weights)
    return Occupancies(own, frames, weights[frames, places], {SPECTRUM: leaves[frames, places]})


def pause_phones(voice: VoiceModel, alignment: ForcedAlignment) -> Bools:
    return np.array([phone in voice.pauses for phone in alignment.contexts.phones])


def _weighted(
    voice: VoiceModel, found: Sequence[Occupancies], recordings: Sequence[AlignedRecording]
) -> list[Occupancies]:
    """Noise and echo mask the weak frames. So in an enhanced recording those count for less,
    and the speaker space fills in their phones."""
    weighted = list(found)
    for i, (part, aligned) in enumerate(zip(found, recordings, strict=True)):
        if aligned.recording.enhanced:
            levels = log_levels(aligned.features, voice.settings)
            weights = np.interp(levels - np.quantile(levels, 0.9), *_ENHANCED_WEIGHTS)
            weights *= _ECHO_WEIGHT if aligned.recording.quality.echo_db > ECHO_DB else 1
            weighted[i] = replace(part, weights=part.weights * weights[part.frames])
    return weighted
