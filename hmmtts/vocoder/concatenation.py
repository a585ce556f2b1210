"""Join a voice's recorded units at their pitch marks, by pitch-synchronous overlap-add.

Each period is cut out, filtered and put in its place once, so a stretch that needs no change comes
back as it was recorded. Generated frames go through `straight`, and then the same way.
"""

from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.audio.vorbis import decode_vorbis
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.dsp.frames import (
    add_frames,
    asymmetric_hann,
    batches,
    cut,
    fill_gaps,
    interpolate_frames,
    phasors,
)
from hmmtts.errors import InputError
from hmmtts.vocoder import straight
from hmmtts.vocoder.excitation.noise import uniform
from hmmtts.vocoder.excitation.pulses import place_pulses
from hmmtts.voice.units import UnitInventory

_MARGIN_FRAMES = 12  # of sound on each side of a run: more than the longest period
_SLACK = 0.75  # periods that the sound may run early or late before one is dropped or repeated
_RING_SECONDS = 0.008  # room for a filter's response
_PHASE_SEARCH = 0.25  # how far a join may shift its marks, as a part of the period compared


class Selection(NamedTuple):
    """The units of a sentence, on a time axis of their own at rate 1. Times are in frames."""

    inventory: UnitInventory
    generated: AcousticFeatures
    ends: Ints  # (states,)
    sources: Ints  # (states,) where each starts, in the recordings or else in `generated`
    spans: Ints  # (states,) and how long it is there
    is_recorded: Bools  # (states,)
    joins: Ints  # the states that do not continue the one before
    filters: Floats  # (frames, cepstra) to add to the units' own


@dataclass(eq=False, kw_only=True)
class UnitFeatures(AcousticFeatures):
    """Features that have units. `lf0` is the pitch to be heard, after any controls."""

    selection: Selection
    places: Floats  # (frames,) on the selection's time axis
    recorded_lf0: Floats  # (frames,)
    joined_lf0: Floats  # (frames,) smoothed at the joins, before any controls


class _Run(NamedTuple):
    """Sound with no join in it. Times are in samples."""

    samples: Floats
    marks: Floats
    voiced: Bools  # from each mark to the next
    due: Floats  # when each mark should sound in the output
    end: float  # in the output


def concatenate(features: UnitFeatures, settings: Settings, seed: int = 0) -> Iterator[Floats]:
    """Yield frames * period float32 samples, a run of units at a time."""
    hop = settings.period
    ratios = np.exp(fill_gaps(features.lf0 - features.recorded_lf0)).tolist()
    total, held = len(features) * hop, 2 * _MARGIN_FRAMES * hop
    output = np.zeros(total, np.float32)
    time, gap, done, expected = 0.0, float(hop), 0, None
    for run in _runs(features, settings, seed):
        if time >= run.end:
            continue
        if expected is not None:
            run = _in_phase(run, time, expected)
        numbers, times = _place_periods(run, time, ratios, hop)
        gaps = np.diff(times, prepend=time - gap)
        centres = run.marks[numbers]
        # Noise that is repeated at one delay would buzz.
        repeated = np.append(False, np.diff(numbers) == 0) & ~run.voiced[numbers]
        centres += repeated * uniform(seed + int(time), 1, len(numbers))[0] * hop
        places = np.interp(times[:-1] / hop, np.arange(len(features)), features.places)
        filters = interpolate_frames(features.selection.filters, places)
        for batch in batches(len(numbers)):
            around = gaps[:-1][batch], gaps[1:][batch]
            waves, lead = _grains(run, numbers[batch], centres[batch], *around, settings)
            delays = times[:-1][batch] % 1 - centres[batch] % 1
            waves = _filtered(waves, filters[batch], delays, settings)
            add_frames(output, waves, times[:-1][batch].astype(np.intp) - lead)
        time, gap = times[-1], gaps[-1]
        expected = _next_period(run, numbers[-1])
        if (ready := min(int(time) - held, total)) > done:
            yield output[done:ready]
            done = ready
    yield output[done:]


def _runs(features: UnitFeatures, settings: Settings, seed: int) -> Iterator[_Run]:
    """Yield the runs that `features`, which may be a part of the sentence, reach."""
    selection, hop, margin = features.selection, settings.period, _MARGIN_FRAMES
    # The states' edges in the output. Beyond its ends, time goes on at rate 1.
    far = selection.ends[-1] + 1.0
    places = np.r_[features.places[0] - far, features.places, features.places[-1] + far]
    frames = np.r_[-far, np.arange(len(features)), len(features) - 1 + far]
    edges = np.interp(np.append(0, selection.ends) - 0.5, places, frames) * hop
    total = len(features) * hop
    for first, last in pairwise([0, *selection.joins.tolist(), len(selection.ends)]):
        if edges[last] <= 0 or edges[first] >= total:
            continue
        sources = selection.sources[first] + np.append(0, np.cumsum(selection.spans[first:last]))
        start, end = max(int(sources[0]) - margin, 0), int(sources[-1]) + margin
        if selection.is_recorded[first]:
            samples, marks, voiced = _recorded(selection.inventory, start, end, hop)
        else:
            part = selection.generated[start:end]
            samples = straight.synthesise(part, settings, seed=seed + start)
            marks, _, voiced = place_pulses(part, settings)
        knots = np.r_[sources[0] - margin, sources, sources[-1] + margin] - 0.5 - start
        own = edges[first : last + 1]
        due = np.interp(
            marks, knots * hop, np.r_[own[0] - margin * hop, own, own[-1] + margin * hop]
        )
        is_last = last == len(selection.ends) or edges[last] >= total
        yield _Run(samples, marks, voiced, due, total + hop if is_last else edges[last])


def _recorded(
    inventory: UnitInventory, start: int, end: int, hop: int
) -> tuple[Floats, Floats, Bools]:
    """Decode the frames from `start` to `end`. Return their samples, marks and voicing."""
    edges, parts = inventory.stream_frames, []
    for stream in np.flatnonzero((edges[1:] > start) & (edges[:-1] < end)).tolist():
        first, last = max(start, edges[stream]), min(end, edges[stream + 1])
        place = int(inventory.stream_bytes[stream]), int(inventory.stream_bytes[stream + 1])
        skipped, count = (first - edges[stream]) * hop, (last - first) * hop
        try:
            parts.append(decode_vorbis(inventory.sound, place, skipped, count))
        except InputError:
            raise
        except ValueError as error:
            raise InputError(
                f"the voice's recordings are damaged ({error}); copy or make it again"
            ) from None
    own = slice(*inventory.marks[:-1].searchsorted([float(start * hop), float(end * hop)]))
    return np.concatenate(parts), inventory.marks[own] - start * hop, inventory.intervals[own] > 0


def _nearest_mark(due: list[float], time: float) -> int:
    """Never the first or the last, which lack a period on one side."""
    after = bisect(due, time, 1, len(due) - 2)
    return after - (after > 1 and time - due[after - 1] < due[after] - time)


def _place_periods(run: _Run, time: float, ratios: list[float], hop: int) -> tuple[Ints, Floats]:
    """Return the marks to sound from `time` on, and their times with the next one's after them."""
    due, periods, voiced = run.due.tolist(), np.diff(run.marks).tolist(), run.voiced.tolist()
    numbers, times, number = [], [time], len(due)
    while time < run.end:
        number += 1
        if number >= len(periods) or abs(due[number] - time) > _SLACK * periods[number]:
            number = _nearest_mark(due, time)
        ratio = ratios[min(int(time / hop + 0.5), len(ratios) - 1)] if voiced[number] else 1
        time += periods[number] / ratio
        numbers.append(number)
        times.append(time)
    return np.array(numbers), np.array(times)


def _next_period(run: _Run, number: int) -> Floats | None:
    """Return what the recording has around the mark after this one, if that is voiced."""
    if not run.voiced[number]:
        return None
    half = int(0.6 * (run.marks[number + 1] - run.marks[number]))
    start = np.array([round(run.marks[number + 1]) - half])
    return cut(run.samples, start, 2 * half)[0] * np.hanning(2 * half)


def _in_phase(run: _Run, time: float, expected: Floats) -> _Run:
    """Shift the marks to where the first period is most like the one that it replaces."""
    number = _nearest_mark(run.due.tolist(), time)
    if not run.voiced[number - 1 : number + 1].any():
        return run
    reach = int(_PHASE_SEARCH * len(expected))
    start = np.array([round(run.marks[number]) - len(expected) // 2 - reach])
    likeness = np.correlate(cut(run.samples, start, len(expected) + 2 * reach)[0], expected)
    return run._replace(marks=run.marks + (int(likeness.argmax()) - reach))


def _grains(
    run: _Run, numbers: Ints, centres: Floats, before: Floats, after: Floats, settings: Settings
) -> tuple[Floats, int]:
    """Return windowed periods for these gaps to their neighbours, and the index of their marks."""
    periods = np.diff(run.marks)
    own = periods[numbers - 1], periods[numbers]
    lead = int(max(own[0].max(), own[1].max())) + 8
    offsets = np.arange(-lead, lead) - centres[:, None] % 1
    samples = cut(run.samples, np.floor(centres).astype(np.intp) - lead, 2 * lead)
    grains = samples * asymmetric_hann(
        offsets, np.minimum(before, own[0]), np.minimum(after, own[1])
    )
    # A period keeps its power at any pitch.
    whole = samples * asymmetric_hann(offsets, *own)
    wanted = np.vecdot(whole, whole) * (before + after) / (own[0] + own[1])
    gains = np.sqrt((wanted + 1e-12) / (np.vecdot(grains, grains) + 1e-12))
    return grains * np.minimum(gains, 2)[:, None], lead


def _filtered(grains: Floats, cepstra: Floats, delays: Floats, settings: Settings) -> Floats:
    """Apply the minimum-phase filters of `cepstra`, and delays of less than a sample."""
    size = 1 << int(grains.shape[1] + _RING_SECONDS * settings.rate).bit_length()
    log_amplitude, phase = log_spectrum(cepstra, settings, size)
    phase -= np.outer(delays, np.linspace(0, np.pi, size // 2 + 1))
    spectra = np.fft.rfft(grains.astype(np.float32), size, norm="ortho")
    return np.fft.irfft(spectra * phasors(phase, np.exp(log_amplitude)), norm="ortho")
