"""Residual blocks of dilated convolutions over frames: the body of the networks that hear speech.

Each block also sees the mean over the recording, which is where the speaker, the room and steady
noise show. `scripts/residual_network.py` has the same in PyTorch, for training.
"""

from collections.abc import Sequence

import numpy as np

from hmmtts.arrays import Floats

Weights = dict[str, Floats]  # by PyTorch's names


def linear(weights: Weights, name: str, x: Floats) -> Floats:
    return x @ weights[f"{name}.weight"].T + weights[f"{name}.bias"]


def taps(x: Floats, step: int) -> Floats:
    """Set each frame between those `step` before and after it, (frames, 3 * width)."""
    padded = np.pad(x, ((step, step), (0, 0)))
    return np.hstack([padded[: len(x)], x, padded[2 * step :]])


def residual_blocks(
    weights: Weights, hidden: Floats, dilations: Sequence[int], shares: Floats
) -> Floats:
    """`hidden` is (frames, width). `shares`, (frames,), weigh the frames in the mean."""
    for i, step in enumerate(dilations):
        x = hidden / np.sqrt(np.mean(hidden**2, axis=1, keepdims=True) + 1e-5)
        mean = linear(weights, f"means.{i}", shares @ x)
        x = linear(weights, f"convolutions.{i}", taps(x, step)) + mean
        hidden = hidden + linear(weights, f"mixers.{i}", np.maximum(x, 0))
    return hidden
