"""What a voice keeps of its speaker's glottal source."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GlottalSource:
    """The reference LF pulse (Cabral et al., 2010, equations 2 to 4)."""

    open_quotient: float
    speed_quotient: float
    return_quotient: float
    shortest_period: float  # seconds
