"""A sentence or a label file made ready for the vocoder: its parameters and its phones' times."""

from dataclasses import dataclass

import numpy as np

from hmmtts.arrays import Floats, Ints
from hmmtts.controls.rate import lengths_at_rates, retime
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.errors import InputError
from hmmtts.labels.contexts import Contexts
from hmmtts.labels.label_files import Labels, check_dialect
from hmmtts.labels.timing import Interval, intervals
from hmmtts.synthesis.durations import state_frames, timed_frames
from hmmtts.synthesis.generation import check_length, generate_states
from hmmtts.voice.model import VoiceModel
from hmmtts.voice.states import States, look_up_states

_FIRST_PAUSE, _LAST_PAUSE = 0.075, 0.15  # seconds at the most, shared evenly among their states
_ONSET_DB = 33  # below the loudest frame: quieter than this, speech has not begun
_LOUDNESS_STEP = 6  # frames
_LEAD_SECONDS = 0.025  # kept before the onset: without them a first f, th or p is not heard


@dataclass(frozen=True, eq=False, repr=False)
class GeneratedUtterance:
    features: AcousticFeatures
    settings: Settings
    phones: tuple[str, ...]
    lengths: Floats  # (phones,) in frames, fractional at other rates than 1

    @property
    def intervals(self) -> list[Interval]:
        return intervals(self.phones, np.cumsum(self.lengths) * self.settings.frame_seconds)


def sentence_frames(voice: VoiceModel, states: States, rate: float) -> Ints:
    """Return each state's length, (phones, states), with short pauses at both ends."""
    frames = state_frames(voice, states).reshape(-1, voice.states)
    frames[0] = np.minimum(frames[0], voice.settings.frames(_FIRST_PAUSE / voice.states))
    frames[-1] = np.minimum(frames[-1], voice.settings.frames(_LAST_PAUSE / voice.states))
    frames[-1, -1] += _lead(voice, 1) - _lead(voice, rate)
    return frames


def trim_and_retime(
    voice: VoiceModel,
    contexts: Contexts,
    features: AcousticFeatures,
    ends: Ints,
    rates: Floats,
    is_recorded: bool = False,
) -> GeneratedUtterance:
    """Start at the first sound, and give each phone its rate. `ends` are the phones' frames."""
    onset = ends[0] - 1
    # The silent closure of a first stop goes too, but never a whole phone. A unit's burst may come
    # before the generated one, so units keep it.
    if not is_recorded:
        onset = max(_onset(features.mcep, voice.settings, int(ends[1]) - 1), onset)
    start = max(int(onset) - _lead(voice, rates[0]), 0)
    kept = np.diff(np.maximum(ends - start, 0), prepend=0)
    return _at_rate(voice, contexts, features[start:], kept, rates)


def _lead(voice: VoiceModel, rate: float) -> int:
    """The frames kept before the onset: fewer for slow speech, which then starts no later."""
    return int(voice.settings.frames(_LEAD_SECONDS) * min(rate, 1))


def label_utterance(
    voice: VoiceModel,
    labels: Labels,
    rate: float = 1.0,
    keep_times: bool = False,
    units: bool = False,
) -> GeneratedUtterance:
    """Take labels as given. As in hts_engine, their times count only with `keep_times`."""
    contexts = labels.contexts
    try:
        check_length(voice, len(contexts) * voice.states)  # before any memory is spent
        answers = voice.questions.answer(contexts)
        check_dialect(voice.questions, labels, answers)
        states = look_up_states(voice, answers)
        if not keep_times:
            frames = state_frames(voice, states)
        elif labels.times is None:
            raise InputError("has no times to keep; give labels with times")
        elif labels.state_ends is not None and labels.state_ends.shape[1] == voice.states:
            frames = timed_frames(voice, states, labels.state_ends.ravel())
        else:
            frames = timed_frames(voice, states, labels.times[:, 1])
        features = generate_states(voice, contexts, states, frames, answers)
    except InputError as error:
        cause = str(error).removeprefix(f"{labels.name}: ")
        raise InputError(f"{labels.name}: {cause}") from None
    if units:
        from hmmtts.synthesis.units.fitting import select_units

        features, frames = select_units(
            voice, contexts.phones, answers, states, frames, features, keep_times
        )
    return _at_rate(voice, contexts, features, frames.reshape(len(contexts), -1).sum(axis=1), rate)


def _at_rate(
    voice: VoiceModel,
    contexts: Contexts,
    features: AcousticFeatures,
    frames: Ints,
    rate: float | Floats,
) -> GeneratedUtterance:
    is_pause = np.array([phone in voice.pauses for phone in contexts.phones])
    is_pause[[0, -1]] = False  # they are part of the pause between sentences
    lengths = lengths_at_rates(frames, is_pause, np.broadcast_to(rate, frames.shape))
    return GeneratedUtterance(
        retime(features, frames, lengths), voice.settings, contexts.phones, lengths
    )


def _onset(cepstra: Floats, settings: Settings, latest: int) -> int:
    """Later frames only tell how loud the loudest is, so a few of them do."""
    sampled = np.concatenate([cepstra[:latest], cepstra[latest::_LOUDNESS_STEP]])
    amplitude = np.exp(log_spectrum(sampled, settings, 128)[0])
    power = np.vecdot(amplitude, amplitude)
    return min(int(np.argmax(power > power.max() * 10 ** (-_ONSET_DB / 10))), latest)
