"""Give a trajectory of one of our own voices the variance that natural speech has.

Variance scaling (Silén et al., Interspeech 2012), bounded so that a word or two, which varies
little by nature, is not stretched to the range of a sentence.
"""

import numpy as np

from hmmtts.arrays import Bools, Floats

# By order. Averaging flattens the fine detail most, so high orders may be stretched furthest.
_LARGEST_GAIN = {"mcep": {0: 1.8, 12: 2.2, 39: 4.0}, "lf0": {0: 1.3}}
_SHORT_FRAMES = 40  # speech of this length gets half of the change
_RAMP_FRAMES = 5


def restore_variance(stream: str, trajectory: Floats, active: Bools, target: Floats) -> Floats:
    """Scale `trajectory`, (frames, size), so that its active frames near the variance `target`."""
    speech = trajectory[active]
    if len(speech) < 2 or stream not in _LARGEST_GAIN:
        return trajectory
    gain = np.sqrt(target / np.maximum(speech.var(axis=0), 1e-12))
    limits = _LARGEST_GAIN[stream]
    change = np.clip(gain, 1, np.interp(range(len(gain)), list(limits), list(limits.values()))) - 1
    change /= 1 + (_SHORT_FRAMES / len(speech)) ** 2
    # The change fades out around pauses, where a step would click.
    edged = np.pad(active.astype(float), _RAMP_FRAMES // 2, mode="edge")
    share = np.convolve(edged, np.ones(_RAMP_FRAMES) / _RAMP_FRAMES, mode="valid")
    return trajectory + share[:, None] * change * (trajectory - speech.mean(axis=0))
