"""Brent's search. SciPy has it, but importing that would be a seventh of `say --like`."""

import math
from collections.abc import Callable

_GOLDEN = (3 - math.sqrt(5)) / 2


def find_peak(
    function: Callable[[float], float], low: float, high: float, tolerance: float
) -> float:
    """Return where a function with one peak between the bounds is highest."""
    start = low + _GOLDEN * (high - low)
    points = [(function(start), start)]  # the three highest so far, best first
    step = earlier = 0.0
    while max((best := points[0][1]) - low, high - best) > 2 * tolerance:
        far = (high if best < (low + high) / 2 else low) - best
        jump = _to_vertex(points)
        # A parabola is trusted while it stays inside and its steps keep halving.
        if abs(jump) < abs(earlier) / 2 and low + tolerance < best + jump < high - tolerance:
            earlier, step = step, jump
        else:
            earlier, step = far, _GOLDEN * far
        trial = best + (step if abs(step) >= tolerance else math.copysign(tolerance, far))
        value = function(trial)
        inner, outer = (trial, best) if value > points[0][0] else (best, trial)
        low, high = (outer, high) if outer < inner else (low, outer)
        points = sorted([*points, (value, trial)], key=lambda point: -point[0])[:3]
    return best


def _to_vertex(points: list[tuple[float, float]]) -> float:
    if len(points) < 3:
        return math.inf
    (top, best), (second, near), (third, other) = points
    a, b = (best - near) * (top - third), (best - other) * (top - second)
    return math.inf if a == b else ((best - other) * b - (best - near) * a) / (2 * (a - b))
