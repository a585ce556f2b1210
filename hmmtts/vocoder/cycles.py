"""Where the periods of a recording go when its pitch and its rate change."""

from typing import NamedTuple

import numpy as np

from hmmtts.arrays import Floats


class Cycles(NamedTuple):
    """One voiced stretch. Times are in samples, and fractional."""

    marks: Floats  # in the recording
    times: Floats  # of the closures in the output
    sources: Floats  # for each of those, a fractional place in `marks`


def plan_cycles(stretches: list[Floats], ratios: Floats, hop: int, speed: float) -> list[Cycles]:
    """Plan each stretch of pitch marks; `ratios` multiplies the pitch of frames `hop` apart.

    A stretch keeps its first closure in place, and is left out if it shrinks below one period.
    """
    plans = []
    for marks in stretches:
        frames = np.rint((marks[1:] + marks[:-1]) / 2 / hop).astype(np.intp)
        phase = np.concatenate([[0], np.cumsum(ratios.take(frames, mode="clip") / speed)])
        counts = np.arange(int(phase[-1] + 1e-6) + 1)
        if len(counts) > 1:
            sources = np.interp(counts, phase, np.arange(len(marks)))
            plans.append(Cycles(marks, np.interp(counts, phase, marks) / speed, sources))
    return plans


def neighbour_gaps(times: Floats, periods: Floats) -> tuple[Floats, Floats]:
    """Return each pulse's distance from the last and to the next; at an edge, its own period."""
    gaps = np.diff(times)
    joined = gaps < 1.25 * np.minimum(periods[:-1], periods[1:])
    before = np.r_[periods[0], np.where(joined, gaps, periods[1:])]
    return before, np.r_[np.where(joined, gaps, periods[:-1]), periods[-1]]
