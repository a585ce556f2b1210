"""What a voice keeps of its speaker's glottal source."""

from dataclasses import dataclass

import numpy as np

from hmmtts.arrays import Floats, Ints

PITCH_HEADROOM = 1.45  # the highest pitch is taken to be at least this many times the usual one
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


def splice_lead(periods: Floats | Ints, rate: int) -> Floats:
    """Return how many samples before its closure a period starts (Pearson et al., section 2.2)."""
    return periods * _HALF_OPEN_SECONDS / (_HALF_OPEN_SECONDS + periods / rate)


def stored_offsets(period: int, rate: int) -> Ints:
    """Return the time of each stored sample of a pulse, counted from its closure."""
    lead = round(float(splice_lead(np.array(period), rate)))
    return np.arange(-FADE, period + FADE) - lead
