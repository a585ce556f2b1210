"""Join a voice's recorded units at their pitch marks, by pitch-synchronous overlap-add.

Each period is cut out, filtered and put in its place once, so a stretch that needs no change comes
back as it was recorded. Generated frames go through `straight`, and then the same way.
"""

from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, chain, islice, pairwise, repeat
from typing import NamedTuple

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.audio.vorbis import decode_vorbis
from hmmtts.dsp.cepstrum import frequency_response
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.dsp.frames import (
    asymmetric_hann,
    batches,
    cut,
    delay_spectra,
    fft_size,
    fill_gaps,
    interpolate_frames,
    overlap_add,
    sliding_frames,
)
from hmmtts.errors import InputError
from hmmtts.vocoder import straight
from hmmtts.vocoder.excitation.noise import uniform
from hmmtts.vocoder.excitation.pulses import place_pulses
from hmmtts.voice.units import UnitInventory

_MARGIN_FRAMES = 12  # of sound on each side of a run: more than the longest period
_MARGIN_MARKS = 4  # or so many pitch marks, if that is less
_SLACK = 0.75  # periods that the sound may run early or late before one is dropped or repeated
_RING_SECONDS = 0.008  # room for a filter's response
_PHASE_SEARCH = 0.25  # how far a join may shift its marks, as a part of the period compared
_SIDES = np.array([[-1], [0]])

_hann = cache(np.hanning)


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
    due: list[float]  # when each mark should sound in the output
    end: float  # in the output


class _Periods(NamedTuple):
    """Those of a run that are sounded, in order."""

    samples: Floats  # the run's
    centres: Floats  # in `samples`
    reaches: Floats  # (2, periods) to the marks on each side
    repeated: Bools  # unvoiced, and sounded just before
    times: Floats  # in the output, with the next period's after them


def concatenate(features: UnitFeatures, settings: Settings, seed: int = 0) -> Iterator[Floats]:
    """Yield frames * period float32 samples, a few runs of units at a time."""
    hop, total = settings.period, len(features) * settings.period
    edge = 4 * _MARGIN_FRAMES * hop  # room around the output for the first and last periods
    output, frames = np.zeros(total + 3 * edge, np.float32), np.arange(len(features))
    runs, done, previous = _sounded_periods(features, settings, seed), 0, -float(hop)
    sizes = chain((1, 3, 9), repeat(27))  # the first run comes at once, and later ones cost less
    while group := list(islice(runs, next(sizes))):
        times = np.concatenate([[previous], *(x.times[:-1] for x in group), group[-1].times[-1:]])
        gaps, times, previous = np.diff(times), times[1:-1], times[-2]
        # The runs lie end to end, with silence between them.
        silence = np.zeros(edge, np.float32)
        samples = np.concatenate([silence, *(y for x in group for y in (x.samples, silence))])
        offsets = accumulate((len(x.samples) + edge for x in group), initial=edge)
        centres = np.concatenate([x.centres + y for x, y in zip(group, offsets, strict=False)])
        # Noise that is repeated at one delay would buzz.
        repeated = np.concatenate([x.repeated for x in group])
        centres += repeated * uniform(seed + done, 1, len(centres))[0] * hop
        reaches = np.hstack([x.reaches for x in group], dtype=np.float32)
        around = np.array([gaps[:-1], gaps[1:]], np.float32)
        places = np.interp(times / hop, frames, features.places)
        filters = interpolate_frames(features.selection.filters, places)
        starts = times - centres % 1  # of the samples at or before the marks
        for own in batches(len(times)):
            waves, lead = _grains(samples, centres[own], reaches[:, own], around[:, own])
            waves = _filtered(waves, filters[own], starts[own] % 1, settings)
            overlap_add(output, waves, np.floor(starts[own]).astype(np.intp) + edge - lead)
        if (ready := min(int(previous) - _MARGIN_FRAMES * hop, total)) > done:
            yield output[edge + done : edge + ready]
            done = ready
    yield output[edge + done : edge + total]


def _sounded_periods(features: UnitFeatures, settings: Settings, seed: int) -> Iterator[_Periods]:
    ratios = np.exp(fill_gaps(features.lf0 - features.recorded_lf0)).tolist()
    time, expected = 0.0, None
    for run in _runs(features, settings, seed):
        if time >= run.end:
            continue
        shift = 0 if expected is None else _phase_shift(run, time, expected)
        periods = run.marks[1:] - run.marks[:-1]
        numbers, times = _place_periods(run, periods.tolist(), time, ratios, settings.period)
        repeated = ~run.voiced[numbers]
        repeated[0], repeated[1:] = False, repeated[1:] & (numbers[1:] == numbers[:-1])
        reaches = periods[numbers + _SIDES]
        yield _Periods(run.samples, run.marks[numbers] + shift, reaches, repeated, times)
        time, expected = times[-1], _next_period(run, numbers[-1], shift)


def _runs(features: UnitFeatures, settings: Settings, seed: int) -> Iterator[_Run]:
    """Yield the runs that `features`, which may be a part of the sentence, reach."""
    selection, hop, margin = features.selection, settings.period, _MARGIN_FRAMES
    # The states' edges in the output. Beyond its ends, time goes on at rate 1.
    far = selection.ends[-1] + 1.0
    places = np.r_[features.places[0] - far, features.places, features.places[-1] + far]
    frames = np.r_[-far, np.arange(len(features)), len(features) - 1 + far]
    edges = (np.interp(np.append(0, selection.ends) - 0.5, places, frames) * hop).tolist()
    total, spans = len(features) * hop, selection.spans.tolist()
    for first, last in pairwise([0, *selection.joins.tolist(), len(selection.ends)]):
        if edges[last] <= 0 or edges[first] >= total:
            continue
        sources = list(accumulate(spans[first:last], initial=int(selection.sources[first])))
        start, end = max(sources[0] - margin, 0), sources[-1] + margin
        if selection.is_recorded[first]:
            start, end = _within_reach(selection.inventory, sources, start, end, hop)
            samples, marks, voiced = _recorded(selection.inventory, start, end, hop)
        else:
            part = selection.generated[start:end]
            samples = straight.synthesise(part, settings, seed=seed + start)
            marks, _, voiced = place_pulses(part, settings)
        knots, own = [sources[0] - margin, *sources, sources[-1] + margin], edges[first : last + 1]
        own = [own[0] - margin * hop, *own, own[-1] + margin * hop]
        due = np.interp(marks / hop + (start + 0.5), knots, own).tolist()
        is_last = last == len(selection.ends) or edges[last] >= total
        yield _Run(samples, marks, voiced, due, total + hop if is_last else edges[last])


def _within_reach(
    inventory: UnitInventory, sources: list[int], start: int, end: int, hop: int
) -> tuple[int, int]:
    """Narrow the margins to a few pitch marks, as decoding takes much of the time."""
    first, last = inventory.marks.searchsorted([float(sources[0] * hop), float(sources[-1] * hop)])
    low, high = inventory.marks.take([first - _MARGIN_MARKS, last + _MARGIN_MARKS], mode="clip")
    return max(start, int(low / hop)), min(end, int(high / hop) + 1)


def _recorded(
    inventory: UnitInventory, start: int, end: int, hop: int
) -> tuple[Floats, Floats, Bools]:
    """Decode the frames from `start` to `end`. Return their samples, marks and voicing."""
    edges, parts = inventory.stream_frames.tolist(), []
    for stream in range(bisect(edges, start) - 1, min(bisect(edges, end - 1), len(edges) - 1)):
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


def _place_periods(
    run: _Run, periods: list[float], time: float, ratios: list[float], hop: int
) -> tuple[Ints, Floats]:
    """Return the marks to sound from `time` on, and their times with the next one's after them."""
    due, voiced, time = run.due, run.voiced.tolist(), float(time)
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


def _next_period(run: _Run, number: int, shift: int) -> Floats | None:
    """Return what the recording has around the mark after this one, if that is voiced."""
    if not run.voiced[number]:
        return None
    half = int(0.6 * (run.marks[number + 1] - run.marks[number]))
    start = round(run.marks[number + 1]) + shift - half
    return cut(run.samples, np.array([start]), 2 * half)[0] * _hann(2 * half)


def _phase_shift(run: _Run, time: float, expected: Floats) -> int:
    """How far to move the marks, for the first period to be most like the one that it replaces."""
    number = _nearest_mark(run.due, time)
    if not (run.voiced[number - 1] or run.voiced[number]):
        return 0
    reach = int(_PHASE_SEARCH * len(expected))
    start = round(run.marks[number]) - len(expected) // 2 - reach
    heard = cut(run.samples, np.array([start]), len(expected) + 2 * reach)[0]
    return int(np.correlate(heard, expected).argmax()) - reach


def _grains(samples: Floats, centres: Floats, own: Floats, gaps: Floats) -> tuple[Floats, int]:
    """Return windowed periods, and the index of their marks.

    `own` and `gaps`, (2, periods), are the distances to the neighbours as recorded and as sounded.
    """
    lead = int(own.max()) + 8
    offsets = np.arange(-lead, lead, dtype=np.float32) - (centres % 1).astype(np.float32)[:, None]
    pieces = sliding_frames(samples, 2 * lead)[centres.astype(np.intp) - lead]
    grains = pieces * asymmetric_hann(offsets, *np.minimum(gaps, own))
    # A period keeps its power at any pitch.
    powers = np.vecdot(grains, grains)
    wanted, cut_short = powers.copy(), np.flatnonzero((gaps < own - 0.5).any(axis=0))
    whole = pieces[cut_short] * asymmetric_hann(offsets[cut_short], *own[:, cut_short])
    wanted[cut_short] = np.vecdot(whole, whole)
    wanted *= gaps.sum(axis=0) / own.sum(axis=0)
    grains *= np.minimum(np.sqrt((wanted + 1e-12) / (powers + 1e-12)), 2)[:, None]
    return grains, lead


def _filtered(grains: Floats, cepstra: Floats, delays: Floats, settings: Settings) -> Floats:
    """Apply the minimum-phase filters of `cepstra`, and delays of less than a sample."""
    size = fft_size(grains.shape[1] + _RING_SECONDS * settings.rate)
    spectra = np.fft.rfft(grains, size, norm="ortho")
    spectra *= frequency_response(cepstra, settings, size)
    spectra *= delay_spectra(0, delays, size)
    return np.fft.irfft(spectra, norm="ortho")
