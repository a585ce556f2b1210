"""Choose natural glottal pulses from recordings (Pearson et al., sections 2 and 4).

The inverse filter is that of our own synthesis filter, so a pulse is that filter's residual.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hmmtts.analysis.pitch.marks import mark_periods
from hmmtts.arrays import Complexes, Floats, Ints, squared_distances
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.dsp.frames import asymmetric_hann, cut, filter_frames, phasors
from hmmtts.voice.glottal import stored_offsets

_FILTER_SECONDS = 0.03
_LOOP_PERIODS, _FEWEST_LOOP_PERIODS = 10, 3
_CODEBOOK_PULSES, _CODEBOOK_SAMPLES = 250, 60_000
_NEIGHBOURS = 12
_SHAPE_SECONDS, _SHAPE_HZ = 0.002, 4000.0  # what the distance sees on each side of a closure
_PERIOD_WEIGHT = 8.0  # a period longer by an eighth is as far off as an unrelated shape
_CLUSTER_ROUNDS = 4


class VoicedRegion(NamedTuple):
    residual: Floats  # of the whole clip, with closures pointing up
    marks: Floats
    levels: Floats  # at each mark, ln of the speech's level over the clip's median


def inverse_filter(
    samples: Floats, features: AcousticFeatures, settings: Settings
) -> list[VoicedRegion]:
    """Return the voiced regions of a clip that are long enough to take pulses from."""
    f0 = np.nan_to_num(np.exp(features.lf0.astype(np.float64)))
    regions = mark_periods(samples, f0, settings.rate, settings.period)
    regions = [marks[1:-1] for marks in regions if len(marks) >= _FEWEST_LOOP_PERIODS + 2]
    if not regions:
        return []
    size = 1 << max(int(_FILTER_SECONDS * settings.rate), 3 * settings.period).bit_length()

    def inverses(frames: Ints) -> Complexes:
        level, phase = log_spectrum(features.mcep.take(frames, 0, mode="clip"), settings, size)
        return np.exp(-level) * phasors(-phase)

    residual = filter_frames(samples, settings.period, size, inverses)
    voiced = np.concatenate([residual[int(marks[0]) : int(marks[-1])] for marks in regions])
    residual *= np.copysign(1, np.sum(voiced.astype(np.float64) ** 3))
    levels = [
        np.log(np.std(cut(samples, marks.astype(np.intp), 2 * settings.period), axis=1) + 1e-9)
        for marks in regions
    ]
    middle = np.median(np.concatenate(levels))
    return [
        VoicedRegion(residual, m, level - middle) for m, level in zip(regions, levels, strict=True)
    ]


def choose_loop(regions: list[VoicedRegion], rate: int) -> tuple[Floats, Floats]:
    """Return the steadiest loud run of periods near the median_period pitch, and its marks."""
    count = min(_LOOP_PERIODS, max(len(region.marks) for region in regions))
    median_period = np.median(np.concatenate([np.diff(region.marks) for region in regions]))
    choices = []
    for residual, marks, levels in (s for s in regions if len(s.marks) >= count):
        shapes = _pulse_shapes(residual, marks, rate)
        similarity, periods = (
            sliding_window_view(values, count - 1)
            for values in (
                np.vecdot(shapes[1:], shapes[:-1]),
                np.log(np.diff(marks) / median_period),
            )
        )
        loudness = sliding_window_view(levels, count)
        scores = (
            similarity.mean(axis=1) - 3 * periods.std(axis=1) - np.abs(periods.mean(axis=1)) / 2
        )
        scores += np.minimum(loudness.mean(axis=1), 0) / 2 - loudness.std(axis=1) / 2
        first = int(scores.argmax())
        choices.append((scores[first], residual, marks[first : first + count]))
    _, residual, marks = max(choices, key=lambda choice: choice[0])
    margin = int(1.5 * np.diff(marks).max())
    start = int(marks[0]) - margin
    loop = cut(residual, np.array([start]), int(marks[-1]) + margin - start)[0]
    return loop / (loop.std() + 1e-12), marks - start


def choose_codebook(regions: list[VoicedRegion], rate: int) -> tuple[Floats, Ints, Ints]:
    """Cluster the louder pulses; return a member of each cluster, its period and its neighbours."""
    marks = [_peak_marks(region, rate) for region in regions]
    shapes = np.concatenate(
        [_pulse_shapes(s.residual, m, rate) for s, m in zip(regions, marks, strict=True)]
    )
    periods = np.rint(np.concatenate([np.gradient(s.marks) for s in regions])).astype(np.int32)
    owners = np.repeat(np.arange(len(regions)), [len(part) for part in marks])
    levels = np.concatenate([region.levels for region in regions])
    similarity = shapes @ shapes.mean(axis=0)
    usable = np.flatnonzero(levels >= np.quantile(levels, 0.3))
    usable = usable[similarity[usable] >= np.quantile(similarity[usable], 0.3)]
    usable = usable[np.argsort(periods[usable], kind="stable")]
    points = np.column_stack([shapes, _PERIOD_WEIGHT * np.log(periods / periods.mean())])
    count = min(_CODEBOOK_PULSES, _CODEBOOK_SAMPLES // int(periods.mean()), len(usable) // 2 + 1)
    chosen = usable[_medoids(points[usable], count)]
    neighbours = np.argsort(squared_distances(points[chosen], points[chosen]), axis=1)[
        :, :_NEIGHBOURS
    ]
    closures, pulses = np.concatenate(marks), []
    for pulse in chosen:
        offsets = stored_offsets(periods[pulse], rate)
        wave = _centred_waves(
            regions[owners[pulse]].residual, closures[pulse, None], 2 * periods[pulse]
        )
        pulses.append(wave[0, offsets] / (wave[0, offsets].std() + 1e-12))
    return np.concatenate(pulses).astype(np.float16), periods[chosen], neighbours.astype(np.int16)


def _centred_waves(residual: Floats, marks: Floats, reach: int, top: float = 0.5) -> Floats:
    """Return the signal below `top` cycles a sample, with each fractional mark at index zero."""
    half = 1 << int(reach).bit_length()
    frequencies = np.fft.rfftfreq(2 * half)
    spectra = np.fft.rfft(cut(residual, marks.astype(np.intp) - half, 2 * half))
    advance = phasors(np.outer(half + marks % 1, 2 * np.pi * frequencies))
    return np.fft.irfft(spectra * advance * (frequencies <= top))


def _pulse_shapes(residual: Floats, marks: Floats, rate: int) -> Floats:
    """Return unit vectors that describe the waveform around each closure."""
    reach = np.array([round(_SHAPE_SECONDS * rate)])
    offsets = np.arange(-reach[0], reach[0])
    shapes = _centred_waves(residual, marks, reach[0], _SHAPE_HZ / rate)[:, offsets]
    shapes *= asymmetric_hann(offsets, reach, reach)
    return shapes / (np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-12)


def _peak_marks(region: VoicedRegion, rate: int) -> Floats:
    """Move each mark onto the peak of its pulse, so that pulses of different vowels line up."""
    shapes = _pulse_shapes(region.residual, region.marks, rate)
    peaks = np.clip(shapes.argmax(axis=1), 1, shapes.shape[1] - 2)
    low, top, high = (shapes[np.arange(len(peaks)), peaks + step] for step in (-1, 0, 1))
    fractions = np.clip(0.5 * (low - high) / (low - 2 * top + high - 1e-12), -1, 1)
    return region.marks + peaks + fractions - shapes.shape[1] // 2


def _medoids(points: Floats, count: int) -> Ints:
    """K-means, started evenly along the points; returns the point nearest each centre, rising."""
    centres = points[np.linspace(0, len(points) - 1, count).astype(np.intp)]
    for _ in range(_CLUSTER_ROUNDS):
        members = squared_distances(centres, points).argmin(axis=0) == np.arange(count)[:, None]
        sizes = members.sum(axis=1, keepdims=True)
        centres = np.where(sizes > 0, members @ points / np.maximum(sizes, 1), centres)
    return np.flatnonzero(np.bincount(squared_distances(centres, points).argmin(axis=1)))
