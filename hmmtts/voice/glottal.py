"""What a voice keeps of its speaker's glottal source."""

from dataclasses import dataclass

from hmmtts.arrays import Floats, Ints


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
    pulses: Floats | None = None  # (samples,) float16; the codebook's single periods, end to end
    periods: Ints | None = None  # (pulses,) their lengths in samples, rising
    neighbours: Ints | None = None  # (pulses, choices) the pulses that may follow each
