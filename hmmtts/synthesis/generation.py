"""From contexts to the parameters of every frame."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints, prepare_heap
from hmmtts.dsp.features import APERIODICITY, SPECTRUM, AcousticFeatures
from hmmtts.errors import InputError
from hmmtts.hsmm.generation import generate_trajectory
from hmmtts.hsmm.global_variance import engine_variance
from hmmtts.labels.contexts import Contexts
from hmmtts.synthesis.durations import state_frames
from hmmtts.synthesis.global_variance import (
    apply_post_filter,
    restore_generalised_variance,
    restore_variance,
)
from hmmtts.voice.model import VoiceModel
from hmmtts.voice.states import States, look_up_states

MAX_FRAMES = 720_000  # in one utterance: an hour of 5 ms frames
_MAX_VALUES = 60_000_000  # in all its frames, which shortens that for a very wide voice


def generate(
    voice: VoiceModel, contexts: Contexts, frames: Ints | None = None, global_variance: bool = True
) -> AcousticFeatures:
    """Return the most likely parameters.

    `frames` gives each state's length, phone after phone, in place of the voice's own durations.
    """
    answers = voice.questions.answer(contexts)
    states = look_up_states(voice, answers)
    frames = state_frames(voice, states) if frames is None else frames
    return generate_states(voice, contexts, states, frames, answers if global_variance else None)


def generate_states(
    voice: VoiceModel, contexts: Contexts, states: States, frames: Ints, answers: Bools | None
) -> AcousticFeatures:
    """As `generate`, for states already looked up. With `answers`, global variance applies."""
    frames = np.ravel(frames)
    check_length(voice, int(frames.sum()))
    prepare_heap()
    is_speech = np.repeat([phone not in voice.pauses for phone in contexts.phones], voice.states)
    active = np.repeat(is_speech, frames)
    with np.errstate(all="ignore"):  # what is not finite is reported below
        solved = _solve_together(voice, states, frames)
        tracks = {
            name: _generate_stream(voice, name, states, frames, active, answers, solved.get(name))
            for name in voice.streams
        }
    features = AcousticFeatures.of(tracks)
    return features if features.bap is None else replace(features, bap=np.minimum(features.bap, 0))


def check_length(voice: VoiceModel, frames: int) -> None:
    size = sum(stream.size for stream in voice.streams.values())
    if frames > (limit := min(MAX_FRAMES, _MAX_VALUES // size)):
        raise InputError(
            f"the utterance has at least {frames} frames, over the limit of {limit}; split it"
        )


def _solve_together(voice: VoiceModel, states: States, frames: Ints) -> dict[str, Floats]:
    """Solve the spectrum and the aperiodicity as one system in single precision, for speed.

    An error in the pitch would add up in the pulses' times, and imported voices match hts_engine.
    """
    windows = voice.spectrum.windows
    parts = {
        name: states.streams[name] for name in (SPECTRUM, APERIODICITY) if name in states.streams
    }
    if voice.imported or any(
        part.voiced is not None or voice.streams[name].windows != windows
        for name, part in parts.items()
    ):
        return {}
    shape = len(frames), len(windows), -1
    means, variances = (
        np.concatenate([x.reshape(*shape) for x in own], axis=2).reshape(len(frames), -1)
        for own in zip(*((part.means, part.variances) for part in parts.values()), strict=True)
    )
    statics = generate_trajectory(means, variances, frames, windows, quick=True)
    size = voice.spectrum.size
    return dict(zip(parts, (statics[:, :size], statics[:, size:]), strict=False))


def _generate_stream(
    voice: VoiceModel,
    name: str,
    states: States,
    frames: Ints,
    active: Bools,
    answers: Bools | None,
    solved: Floats | None,
) -> Floats:
    """Return one stream, with NaN where unvoiced. `solved` is its trajectory, if that is known."""
    stream, gaussians = voice.streams[name], states.streams[name]
    present = None
    if gaussians.voiced is not None:
        present = np.repeat(gaussians.voiced[:, 0] > stream.voiced_threshold, frames)
        active = active[present]
    solve: Callable[..., Floats] = partial(
        generate_trajectory, gaussians.means, gaussians.variances, frames, stream.windows, present
    )
    if solved is not None:
        solve = solved.copy
    gv = stream.global_variance
    if gv is None or answers is None:
        values = solve()
    else:
        leaf = gv.forest.leaves(answers[:1])[0, 0]
        if voice.imported:
            refine = partial(
                engine_variance,
                active=active,
                means=gv.means[leaf],
                variances=gv.variances[leaf],
                windows=len(stream.windows),
            )
            values = solve(refine)
        elif stream.post_filter is not None:
            values = apply_post_filter(voice, solve(), active)
        elif name == SPECTRUM and voice.settings.gamma:
            target = gv.means[leaf]
            values = restore_generalised_variance(
                solve(), active, target, voice.settings, stream.gain_limit
            )
        else:
            values = restore_variance(name, solve(), active, gv.means[leaf], stream.gain_limit)
    if answers is not None and stream.equaliser is not None:
        values = values + stream.equaliser
    if not np.isfinite(values).all():
        raise InputError(f"the voice is damaged: its {name} is not finite; copy or make it again")
    if present is None:
        return values
    track = np.full((len(present), stream.size), np.nan)
    track[present] = values
    return track
