"""The adaptation methods by name, and the four settings of the warp's estimator."""

import difflib
import math
from dataclasses import dataclass, replace

from hmmtts.errors import InputError


@dataclass(frozen=True)
class WarpSettings:
    jacobian: bool = True
    prior_scale: float = 0.0
    likelihood_scale: float = 1.0
    coefficients: int | None = 13  # None: all of them

    def size(self, available: int) -> int:
        return min(self.coefficients or available, available)


TECHNIQUES = {  # the VTLN paper's Table IV
    "t1": WarpSettings(coefficients=None),
    "t2": WarpSettings(jacobian=False, coefficients=None),
    "t3": WarpSettings(prior_scale=10, coefficients=None),
    "t4": WarpSettings(likelihood_scale=3, coefficients=None),
    "t5": WarpSettings(prior_scale=10, likelihood_scale=3, coefficients=None),
    "t6": WarpSettings(),
    "t7": WarpSettings(jacobian=False),
}
METHODS = (
    "none",
    *TECHNIQUES,
    *(f"{name}-multi" for name in TECHNIQUES),
    *("grid", "vtln", "cmllr", "csmaplr", "eigenvoice", "map", "auto"),
)


@dataclass(frozen=True)
class Method:
    name: str
    warp: WarpSettings

    @property
    def multi_class(self) -> bool:
        return self.name.endswith("-multi")

    @property
    def warp_alone(self) -> bool:
        return self.name.removesuffix("-multi") in (*TECHNIQUES, "grid", "vtln")


def choose_method(
    name: str,
    jacobian: bool | None = None,
    prior_scale: float | None = None,
    likelihood_scale: float | None = None,
    coefficients: int | None = None,
) -> Method:
    """Any setting that is given replaces the method's own."""
    name = name.strip().lower()
    if name not in METHODS:
        close = difflib.get_close_matches(name, METHODS, 1)
        remedy = f"did you mean {close[0]}?" if close else f"use one of {', '.join(METHODS)}"
        raise InputError(f"{name!r} is not an adaptation method; {remedy}")
    warp = TECHNIQUES.get(name.removesuffix("-multi"), TECHNIQUES["t6"])
    if jacobian is not None:
        warp = replace(warp, jacobian=jacobian)
    if prior_scale is not None:
        if not 0 <= prior_scale < math.inf:
            raise InputError(f"the prior's scale is {prior_scale}; make it 0 or more")
        warp = replace(warp, prior_scale=prior_scale)
    if likelihood_scale is not None:
        if not 0 < likelihood_scale < math.inf:
            raise InputError(f"the likelihood's scale is {likelihood_scale}; make it more than 0")
        warp = replace(warp, likelihood_scale=likelihood_scale)
    if coefficients is not None:
        if coefficients < 2:
            raise InputError(f"a warp cannot be read from {coefficients} cepstra; use 2 or more")
        warp = replace(warp, coefficients=coefficients)
    return Method(name, warp)
