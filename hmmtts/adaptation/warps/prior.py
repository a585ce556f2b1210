"""A voice's priors over warps: fitting them to its speakers, and moving them with it."""

from collections.abc import Sequence

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.voice.model import VoiceModel
from hmmtts.vtln.prior import USUAL_PRIOR, fit_prior


def fit_warp_prior(warps: Floats, groups: Sequence[str]) -> Floats:
    """Return (p, q) by moments for the women, "f", the men, "m", and any children, "child".

    Unless two adults of each sex are named, their groups come from the warps alone.
    """
    names = np.array(list(groups))
    parts = [warps[names == sex] for sex in "fm"]
    if min(map(len, parts)) < 2:
        parts = _two_groups(warps[names != "child"])
    if (names == "child").any():
        parts.append(warps[names == "child"])
    return fit_prior(parts)


def warp_priors(voice: VoiceModel) -> Floats:
    """Return a prior for each regression node, (nodes, components, p and q)."""
    assert voice.regression_tree is not None
    if voice.speaker_space is not None:
        return voice.speaker_space.warp_priors
    return np.tile(USUAL_PRIOR, (len(voice.regression_tree.parents), 1, 1))


def shifted_prior(prior: Floats, shift: float) -> Floats:
    """Move every component of (..., p and q) along the axis, and keep its width."""
    total = prior.sum(axis=-1, keepdims=True)
    return prior + total * shift / 2 * np.array([1, -1], prior.dtype)


def _two_groups(warps: Floats) -> list[Floats]:
    """The split of the sorted warps that leaves the least variance."""
    ordered = np.sort(warps)
    if len(ordered) < 2:
        return [ordered, ordered]
    cut = min(
        range(1, len(ordered)),
        key=lambda i: i * ordered[:i].var() + (len(ordered) - i) * ordered[i:].var(),
    )
    return [ordered[:cut], ordered[cut:]]
