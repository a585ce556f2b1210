"""The VTLN paper's findings, each put to a test that is fixed before any run."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.evaluation.statistics import rank_sum, signed_rank
from hmmtts.vtln.auxiliary import BOUND
from hmmtts.vtln.em import GRID_STEP

_LEVEL = 0.05
# With fewer speakers than these, no result could be significant at that level.
_LEAST_SPEAKERS, _LEAST_OF_EACH_SEX = 5, 4
_LEAST_ORDERED = 0.9
_LEAST_GAIN = 0.01  # dB: a smaller difference in MCD is none, however steady


class Finding(NamedTuple):
    claim: str
    reproduced: bool | None  # None: too few speakers to tell
    evidence: str
    test: str

    @property
    def grade(self) -> str:
        return {True: "reproduced", False: "not reproduced", None: "cannot be tested"}[
            self.reproduced
        ]


def too_narrow(t1: Floats, t6: Floats) -> Finding:
    p, sizes = _compare_sizes(t1, t6, ("T1", "T6"))
    return Finding(
        "T1's warps are too narrow",
        _verdict(p, np.abs(t1).mean() < np.abs(t6).mean() / 2),
        sizes,
        f"T1's warps are smaller than T6's by Wilcoxon's one-sided test at {_LEVEL:.0%}, and under "
        f"half their mean size. It takes {_LEAST_SPEAKERS} speakers.",
    )


def runs_to_bounds(t2: Floats, t6: Floats) -> Finding:
    p, sizes = _compare_sizes(t6, t2, ("T6", "T2"))
    count, usual = (int(np.sum(np.abs(warps) >= BOUND - GRID_STEP)) for warps in (t2, t6))
    return Finding(
        "T2's warps run to the bounds",
        _verdict(p, count > len(t2) / 2),
        f"{count} of {len(t2)} speakers reach a bound with T2, and {usual} with T6. {sizes}",
        f"T2's warps are larger than T6's by Wilcoxon's one-sided test at {_LEVEL:.0%}, and more "
        f"than half are within {GRID_STEP} of ±{BOUND}. It takes {_LEAST_SPEAKERS} speakers.",
    )


def separates_sexes(women: Floats, men: Floats) -> Finding:
    reproduced = None
    evidence = f"The corpus names {len(women)} of its speakers as women and {len(men)} as men."
    if len(women) and len(men):
        ordered, p = rank_sum(men, women)
        evidence = (
            f"The mean warp is {women.mean():+.4f} for women and {men.mean():+.4f} for men. "
            f"{np.sum(women < 0)} of {len(women)} women are below zero, and {np.sum(men > 0)} of "
            f"{len(men)} men above it. The man's is the higher in {ordered:.0%} of pairs "
            f"(p = {p:.2g})."
        )
        if min(len(women), len(men)) >= _LEAST_OF_EACH_SEX:
            reproduced = _verdict(p, ordered >= _LEAST_ORDERED)
    test = (
        f"Men's warps are higher by Mann-Whitney's one-sided test at {_LEVEL:.0%}, and in at least "
        f"{_LEAST_ORDERED:.0%} of pairs of a man and a woman. "
        f"It takes {_LEAST_OF_EACH_SEX} speakers of each sex."
    )
    return Finding("T6's warps separate the sexes", reproduced, evidence, test)


def lowers_mcd(claim: str, gains: Mapping[str, Floats]) -> Finding:
    """`gains` has each speaker's fall in MCD, for every comparison that the claim makes."""
    verdicts, evidence = [], []
    for name, gain in gains.items():
        p = signed_rank(gain, "greater") if len(gain) >= _LEAST_SPEAKERS else None
        verdicts.append(_verdict(p, gain.mean() >= _LEAST_GAIN))
        evidence.append(f"{name} gains {gain.mean():+.3f} dB" + (f" (p = {p:.2g})" if p else ""))
    test = (
        f"Each gain is above zero by Wilcoxon's one-sided test at {_LEVEL:.0%}, and at least "
        f"{_LEAST_GAIN} dB in the mean. It takes {_LEAST_SPEAKERS} speakers."
    )
    reproduced = None if None in verdicts else all(verdicts)
    return Finding(claim, reproduced, "; ".join(evidence) + ".", test)


def _compare_sizes(
    smaller: Floats, larger: Floats, names: tuple[str, str]
) -> tuple[float | None, str]:
    """Return the p-value for that order, if there are speakers enough, and the sizes in words."""
    smaller, larger = np.abs(smaller), np.abs(larger)
    words = (
        f"The mean size of the warp is {smaller.mean():.4f} with {names[0]} "
        f"and {larger.mean():.4f} with {names[1]}"
    )
    if len(smaller) < _LEAST_SPEAKERS:
        return None, f"{words}."
    p = signed_rank(larger - smaller, "greater")
    return p, f"{words} (p = {p:.2g})."


def _verdict(p: float | None, is_large: bool | np.bool_) -> bool | None:
    return None if p is None else bool(p < _LEVEL and is_large)
