"""Fit the chosen units to each other and to the generated features, changing as little as needed.

Pitch and vocal tract are smoothed around the joins, as in section 4 of the GSVT paper. The change
of tract is applied as a filter, so the recorded glottal source is kept.
"""

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.controls.rate import retime
from hmmtts.dsp.features import AcousticFeatures
from hmmtts.dsp.frames import fill_gaps, moving_average
from hmmtts.synthesis.units.search import GENERATED, Targets, search_units
from hmmtts.vocoder.concatenation import Selection, UnitFeatures
from hmmtts.voice.model import VoiceModel
from hmmtts.voice.states import States
from hmmtts.voice.units import LF0, MARK_STEPS, PREDICTED_CEPSTRA, VOICING, position_codes

# The level and the broad shape tell phones apart, so they count for more than the fine detail.
_ORDER_WEIGHTS = {0: 4.0, 1: 2.5, 5: 1.2, 12: 0.7, 19: 0.4}
_VOICING_PRECISION = 20.0
_PITCH_WEIGHT, _DURATION_WEIGHT = 0.25, 0.5
_PREDICTION_WEIGHT = 2.5  # of the distance between what the voice predicts for the two contexts
# What is within these of the generated features is left as it was recorded.
_LENGTH_TOLERANCE = (0.5, 3.0)  # a state's, as a factor
_PITCH_TOLERANCE = 0.25  # nepers
_TRACT_TOLERANCE = 0.6  # the RMS over the cepstra, in the state's standard deviations
_LARGEST_SHIFT = 0.5  # nepers; more is likely to be the tracker's error
_REACH = 6  # frames on each side of a join that share its step


def select_units(
    voice: VoiceModel,
    phones: tuple[str, ...],
    answers: Bools,
    states: States,
    frames: Ints,
    features: AcousticFeatures,
    keep_times: bool = False,
) -> tuple[UnitFeatures, Ints]:
    """Put units in place of `features`, whose states last `frames`. Return their lengths too."""
    inventory, frames = voice.units, np.ravel(frames)
    assert inventory is not None
    positions = position_codes(voice.questions, answers)
    targets = _targets(phones, positions, states, frames, features, len(inventory.steps) - 2)
    units = search_units(inventory, targets)
    is_recorded = units != GENERATED
    own = np.where(is_recorded, inventory.lengths[units], frames)
    is_fixed = np.array([keep_times or phone in voice.pauses for phone in phones])
    limits = np.outer(np.power(_LENGTH_TOLERANCE, inventory.tolerance), frames)
    fitting = np.rint(np.clip(own, *limits)).astype(np.int64)
    lengths = np.where(np.repeat(is_fixed, voice.states), frames, fitting)
    generated = retime(features, frames, lengths.astype(float))

    ends = np.cumsum(lengths)
    joins = 1 + np.flatnonzero(units[1:] != units[:-1] + is_recorded[:-1])
    sources = np.where(is_recorded, inventory.starts[units], ends - lengths)
    spans = np.where(is_recorded, own, lengths)
    owners = np.repeat(np.arange(len(units)), lengths)
    progress = (np.arange(ends[-1]) + 0.5 - (ends - lengths)[owners]) / lengths[owners]
    places = sources[owners] + progress * spans[owners] - 0.5
    recorded_lf0 = np.where(is_recorded[owners], _pitch_at(voice, places), generated.lf0)

    def excess(offset: int, states: Ints) -> Floats:
        """How far the means of these units, or of their own neighbours, lie from the targets."""
        gaps = inventory.means(units[states] + offset) - targets.means[states + offset]
        return gaps[:, :LF0] * is_recorded[states, None]

    every = np.arange(len(units))
    steps = (excess(0, joins) + excess(-1, joins) - excess(1, joins - 1) - excess(0, joins - 1)) / 2
    filters = _spread(steps, ends[joins - 1], ends[-1])
    gaps = excess(0, every)[owners] + filters
    distances = np.sqrt(np.mean(gaps**2 * targets.precisions[owners, :LF0], axis=1, keepdims=True))
    tolerance = inventory.tolerance * _TRACT_TOLERANCE
    filters -= moving_average(gaps * (1 - tolerance / np.maximum(distances, tolerance)), 2)
    lf0 = _smooth_pitch(recorded_lf0, generated.lf0, ends[joins - 1])

    selection = Selection(inventory, generated, ends, sources, spans, is_recorded, joins, filters)
    fitted = UnitFeatures(
        generated.mcep,
        lf0,
        generated.bap,
        generated.streams,
        selection=selection,
        places=np.arange(float(ends[-1])),
        recorded_lf0=recorded_lf0,
        joined_lf0=lf0,
    )
    return fitted, lengths.reshape(len(phones), -1)


def _targets(
    phones: tuple[str, ...],
    positions: Ints,
    states: States,
    frames: Ints,
    features: AcousticFeatures,
    cepstra: int,
) -> Targets:
    """The means are the generated trajectories', which have the global variance and the tune."""
    tracks = np.column_stack([features.mcep[:, :cepstra], fill_gaps(features.lf0), features.voiced])
    means = np.add.reduceat(tracks, np.cumsum(frames) - frames) / frames[:, None]
    mcep, predicted = states.spectrum, min(cepstra, PREDICTED_CEPSTRA)
    spectrum = 1 / np.maximum(mcep.variances[:, :cepstra], 1e-6)
    pitch = means[:, VOICING] / np.maximum(states.pitch.variances[:, 0], 1e-4)
    duration = 1 / np.maximum(states.durations.variances[:, 0], 1)
    orders = np.interp(range(cepstra), list(_ORDER_WEIGHTS), list(_ORDER_WEIGHTS.values()))
    voicing = np.full(len(frames), _VOICING_PRECISION)
    return Targets(
        phones,
        positions,
        means.astype(np.float32),
        np.column_stack([orders * spectrum, _PITCH_WEIGHT * pitch, voicing]),
        frames,
        _DURATION_WEIGHT * duration,
        np.hstack([mcep.means[:, :predicted], states.durations.means]),
        _PREDICTION_WEIGHT * np.column_stack([spectrum[:, :predicted], duration]),
    )


def _pitch_at(voice: VoiceModel, frames: Floats) -> Floats:
    """Return the recordings' log F0 by their pitch marks, with NaN where unvoiced."""
    assert voice.units is not None
    marks = np.searchsorted(voice.units.marks, frames * voice.settings.period, "right") - 1
    periods = voice.units.intervals.take(marks, mode="clip") / MARK_STEPS
    return np.log(voice.settings.rate / np.where(periods > 0, periods, np.nan))


def _smooth_pitch(recorded: Floats, generated: Floats, joins: Ints) -> Floats:
    """Close the step at each voiced join, and bring what strays back within the tolerance."""
    if np.isnan(recorded + generated).all():
        return recorded
    excess = fill_gaps(recorded - fill_gaps(generated))
    joins = joins[np.isfinite(recorded[joins] + recorded[joins - 1])]
    steps = excess[joins] - excess[joins - 1]
    shifts = _spread(steps[:, None], joins, len(recorded))[:, 0]
    drift = moving_average(excess + shifts, _REACH)
    shifts -= drift - np.clip(drift, -_PITCH_TOLERANCE, _PITCH_TOLERANCE)
    return recorded + np.clip(shifts, -_LARGEST_SHIFT, _LARGEST_SHIFT)


def _spread(steps: Floats, joins: Ints, frames: int) -> Floats:
    """Return what cancels `steps`, (joins, width), half on each side and fading over `_REACH`."""
    offsets = np.arange(-_REACH, _REACH)
    shares = -np.sign(offsets + 0.5) * (1 - np.abs(offsets + 0.5) / _REACH) / 2
    changes = np.zeros((frames + 2 * _REACH, steps.shape[1]))
    np.add.at(changes, joins[:, None] + offsets + _REACH, shares[:, None] * steps[:, None])
    return changes[_REACH:-_REACH]
