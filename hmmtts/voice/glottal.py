"""What a voice keeps of its speaker's glottal source."""

from dataclasses import dataclass

import numpy as np

from hmmtts.arrays import Floats, Ints

_GAIN_LIMIT = (1.6, 2.0)  # the highest pitch is taken to be this many times the usual one
FADE = 4  # samples kept beyond each end of a pulse, for the cross-fade
_HALF_OPEN_SECONDS = 0.012  # the period whose open quotient is a half: 120 samples at 10 kHz


@dataclass(frozen=True, eq=False)
class GlottalSource:
    """The reference LF pulse and the natural pulses. The defaults are a modal voice, Rd = 1."""

    # The reference pulse (Cabral et al., equations 2 to 4).
    open_quotient: float = 0.69
    speed_quotient: float = 2.92
    return_quotient: float = 0.038
    shortest_period: float = 0.004  # seconds

    # Inverse-filtered speech (Pearson et al.), at the voice's rate, of unit power. All five are
    # None if the recordings had no steady voicing.
    loop: Floats | None = None  # (samples,) successive periods of one vowel
    loop_marks: Floats | None = None  # (periods,) their closures, in samples into `loop`
    pulses: Floats | None = None  # (samples,) float16; the codebook's pulses, end to end
    periods: Ints | None = None  # (pulses,) their periods in samples, rising
    neighbours: Ints | None = None  # (pulses, choices) the pulses that may follow each

    def __post_init__(self) -> None:
        """Raise ValueError for what no fit gives, as a damaged voice file may hold it."""
        if not (
            0 < self.return_quotient < self.open_quotient / 2 < 0.5
            and 1 < self.speed_quotient < 100
            and 1e-4 < self.shortest_period < 0.1
        ):
            raise ValueError("the reference glottal pulse is not a pulse")
        if not (self._is_loop_whole() and self._is_codebook_whole()):
            raise ValueError("the natural glottal pulses do not match their marks and periods")

    def shortest_at(self, pitch: float) -> float:
        """Return the shortest period in seconds, kept plausible for a usual pitch in Hz."""
        return 1 / float(np.clip(1 / self.shortest_period, *np.multiply(_GAIN_LIMIT, pitch)))

    def _is_loop_whole(self) -> bool:
        loop, marks = self.loop, self.loop_marks
        if loop is None or marks is None:
            return loop is marks
        if loop.ndim != 1 or marks.ndim != 1 or len(marks) < 2:
            return False
        return bool((np.diff(marks) > 1).all() and marks[0] >= 0 and marks[-1] < len(loop))

    def _is_codebook_whole(self) -> bool:
        pulses, periods, neighbours = self.pulses, self.periods, self.neighbours
        if pulses is None or periods is None or neighbours is None:
            return pulses is periods is neighbours
        if periods.ndim != 1 or neighbours.ndim != 2 or not neighbours.size:
            return False
        return bool(
            pulses.shape == ((periods + 2 * FADE).sum(),)
            and len(neighbours) == len(periods)
            and periods.min() > 1
            and 0 <= neighbours.min() <= neighbours.max() < len(periods)
        )


def splice_lead(periods: Floats | Ints, rate: int) -> Floats:
    """Return how many samples before its closure a period starts (Pearson et al., section 2.2)."""
    return periods * _HALF_OPEN_SECONDS / (_HALF_OPEN_SECONDS + periods / rate)


def stored_offsets(period: int, rate: int) -> Ints:
    """Return the time of each stored sample of a pulse, counted from its closure."""
    lead = round(float(splice_lead(np.array(period), rate)))
    return np.arange(-FADE, period + FADE) - lead
