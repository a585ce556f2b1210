"""The VTLN paper's three findings on the spread of warps, each put to a fixed test."""

from typing import NamedTuple

import numpy as np

from hmmtts.adaptation.vtln import BOUND, GRID_STEP
from hmmtts.arrays import Floats
from hmmtts.evaluation.report.statistics import rank_sum, signed_rank

_LEVEL = 0.05
# With fewer speakers than these, no result could be significant at that level.
_LEAST_SPEAKERS, _LEAST_OF_EACH_SEX = 5, 4
_LEAST_ORDERED = 0.9


class Finding(NamedTuple):
    claim: str
    holds: bool | None  # None: the corpus cannot test it
    evidence: str
    test: str

    @property
    def verdict(self) -> str:
        return {True: "holds", False: "does not hold", None: "cannot be tested"}[self.holds]


def too_narrow(t1: Floats, t6: Floats) -> Finding:
    narrow, wide = (float(np.abs(warps).mean()) for warps in (t1, t6))
    evidence = f"The mean size of the warp is {narrow:.4f} with T1 and {wide:.4f} with T6"
    holds = None
    if len(t1) >= _LEAST_SPEAKERS:
        p = signed_rank(np.abs(t6) - np.abs(t1), "greater")
        holds = narrow < wide / 2 and p < _LEVEL
        evidence += f" (p = {p:.2g})"
    test = (
        f"T1's warps are under half the size of T6's, and smaller by Wilcoxon's one-sided test at "
        f"{_LEVEL:.0%}. It takes {_LEAST_SPEAKERS} speakers."
    )
    return Finding("T1's warps are too narrow", holds, evidence + ".", test)


def runs_to_bounds(t2: Floats, t6: Floats) -> Finding:
    count, usual = (int(np.sum(np.abs(warps) >= BOUND - GRID_STEP)) for warps in (t2, t6))
    evidence = (
        f"{count} of {len(t2)} speakers reach a bound with T2, and {usual} with T6. "
        f"The mean size of T2's warp is {np.abs(t2).mean():.4f}."
    )
    holds = count > len(t2) / 2 if len(t2) >= _LEAST_SPEAKERS else None
    test = (
        f"More than half of the speakers are within {GRID_STEP} of ±{BOUND}. "
        f"It takes {_LEAST_SPEAKERS} speakers."
    )
    return Finding("T2's warps run to the bounds", holds, evidence, test)


def separates_sexes(women: Floats, men: Floats) -> Finding:
    holds = None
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
            holds = ordered >= _LEAST_ORDERED and p < _LEVEL
    test = (
        f"The man has the higher warp in at least {_LEAST_ORDERED:.0%} of pairs of a man and a "
        f"woman, and by Mann-Whitney's one-sided test at {_LEVEL:.0%}. "
        f"It takes {_LEAST_OF_EACH_SEX} speakers of each sex."
    )
    return Finding("T6's warps separate the sexes", holds, evidence, test)
