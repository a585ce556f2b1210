"""From aperiodicity in a few bands to aperiodicity at every frequency."""

from functools import lru_cache

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.dsp.features import Settings


@lru_cache(maxsize=8)
def band_interpolation(settings: Settings, fft_size: int) -> Floats:
    """Return the float32 matrix (bands, bins) that joins the bands' centres by straight lines."""
    edges = np.array(settings.band_edges)
    centres = (edges[:-1] + edges[1:]) / 2
    hertz = np.linspace(0, settings.rate / 2, fft_size // 2 + 1)
    return np.array([np.interp(hertz, centres, row) for row in np.eye(len(centres))], np.float32)
