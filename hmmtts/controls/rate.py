"""Change the speaking rate by resampling finished trajectories in time.

Shortening the states would stop at a frame each, and long before that MLPG would blur the phones
together. Resampled, every phone still reaches the spectrum that it has at the voice's own rate.
"""

from dataclasses import replace

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.dsp.features import AcousticFeatures
from hmmtts.dsp.frames import fill_gaps, interpolate_frames

_PAUSE_POWER = 0.5  # at rate r > 1, pauses shrink r ** this more than speech does


def lengths_at_rates(frames: Ints, is_pause: Bools, rates: Floats) -> Floats:
    """Return each phone's length in frames at its rate. The total is that of `frames / rates`."""
    even = frames / rates
    uneven = np.where(is_pause, even / np.maximum(rates, 1) ** _PAUSE_POWER, even)
    return uneven * (even.sum() / uneven.sum())


def retime(features: AcousticFeatures, frames: Ints, lengths: Floats) -> AcousticFeatures:
    """Stretch phones of `frames` to `lengths`, which may be fractions; the total is rounded up."""
    if np.array_equal(frames, lengths):
        return features
    old, new = np.append(0, np.cumsum(frames)), np.append(0, np.cumsum(lengths))
    centres = np.arange(max(int(np.ceil(new[-1] - 1e-6)), 1)) + 0.5
    times = np.clip(np.interp(centres, new, old) - 0.5, 0, len(features) - 1)
    before, after, share = np.floor(times).astype(int), np.ceil(times).astype(int), times % 1

    def blend(track: Floats) -> Floats:
        mixed = track[before] + ((track[after] - track[before]).T * share).T
        # At the edge of voicing, the nearer frame decides.
        return np.where(np.isnan(mixed), track[np.where(share < 0.5, before, after)], mixed)

    return features.map_tracks(blend)


def change_rate(features: AcousticFeatures, rate: float) -> AcousticFeatures:
    """Return the frames of the same speech at `rate` times its speed."""
    places = np.minimum(np.arange(np.ceil(len(features) / rate)) * rate, len(features) - 1)
    voiced = features.voiced[np.rint(places).astype(np.intp)]
    lf0 = np.where(
        voiced, interpolate_frames(fill_gaps(features.lf0)[:, None], places)[:, 0], np.nan
    )
    tracks = {name: interpolate_frames(x, places) for name, x in features.tracks.items()}
    return replace(AcousticFeatures.of(tracks), lf0=lf0)
