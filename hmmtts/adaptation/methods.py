"""The adaptation methods by name."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace

from hmmtts.adaptation.speaker import NewSpeaker, SpectralAdaptation
from hmmtts.adaptation.transforms.cmllr import cmllr, csmaplr
from hmmtts.adaptation.transforms.eigenvoices import eigenvoice, regression
from hmmtts.adaptation.transforms.linear import cepstral_bias, identity
from hmmtts.adaptation.warps.methods import global_warp, grid_search, multiple_warps
from hmmtts.entry_points import installed, load_installed, name_of, suggestion
from hmmtts.errors import InputError, warn
from hmmtts.vtln import TECHNIQUES, WarpSettings

MethodFunction = Callable[[NewSpeaker], SpectralAdaptation]


@dataclass(frozen=True)
class Method:
    """A function that adapts the spectrum, and what is done before and after it."""

    name: str
    function: MethodFunction
    warp: WarpSettings | None = None  # for a warp by the paper's EM
    measured: bool = False  # with no such settings, it starts from the measured warp
    other_streams: bool = False  # also adapts the other streams and the global variance
    map: bool = False  # then moves each leaf of every stream towards its own frames


MethodLike = str | Method | MethodFunction

_T6 = TECHNIQUES["t6"]
_METHODS = (
    Method("none", identity),
    Method("bias", cepstral_bias),
    Method("warp", global_warp, measured=True),
    *(Method(name, global_warp, x) for name, x in TECHNIQUES.items()),
    *(Method(f"{name}-multi", multiple_warps, x) for name, x in TECHNIQUES.items()),
    Method("grid", grid_search, _T6),
    Method("vtln", global_warp, _T6),
    Method("cmllr", cmllr, other_streams=True),
    Method("csmaplr", csmaplr, measured=True, other_streams=True),
    Method("eigenvoice", eigenvoice, measured=True, other_streams=True),
    Method("map", csmaplr, measured=True, other_streams=True, map=True),
    Method("auto", regression, measured=True, other_streams=True, map=True),
)
METHODS = {method.name: method for method in _METHODS}


def choose_method(
    given: MethodLike,
    jacobian: bool | None = None,
    prior_scale: float | None = None,
    likelihood_scale: float | None = None,
    coefficients: int | None = None,
    prior_per_frame: bool | None = None,
) -> Method:
    """Any setting that is given replaces the method's own, or T6's where it measures its warp."""
    method = _find(given)
    name = method.name
    if all(
        x is None for x in (jacobian, prior_scale, likelihood_scale, coefficients, prior_per_frame)
    ):
        return method
    warp = method.warp or _T6
    if prior_per_frame is not None:
        warp = replace(warp, prior_per_frame=prior_per_frame)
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
    if method.warp is None and not (method.measured and method.other_streams):
        if name != "none" and name in METHODS:
            warn(f"the method {name} has no VTLN settings, so they do not change it")
        return method
    return replace(method, name=_name_with(name, warp, method.warp), warp=warp, measured=False)


def _find(given: MethodLike) -> Method:
    name = name_of(given).strip()
    if isinstance(given, str):
        if name.lower() in METHODS:
            return METHODS[name.lower()]
        if (given := load_installed("methods", name)) is None:
            remedy = suggestion(name.lower(), [*METHODS, *installed("methods")])
            raise InputError(f"{name!r} is not an adaptation method; {remedy}")
        given = replace(given, name=name) if isinstance(given, Method) else given
    if not isinstance(given, Method) and not callable(given):
        raise TypeError(f"a method is a name, a Method or a function, not {type(given).__name__}")
    method = given if isinstance(given, Method) else Method(name, given)
    if METHODS.get(method.name, method) != method:
        raise InputError(f"{method.name} is the name of a built-in method; give yours another")
    return method


def _name_with(name: str, settings: WarpSettings, own: WarpSettings | None) -> str:
    """Append the changed settings to the name, so that a table does not show it as the paper's."""
    usual = asdict(own or _T6)
    changes = [
        f"{key.replace('_', '-')}={value:g}"
        if not isinstance(value, bool)
        else "no-" * (not value) + key.replace("_", "-")
        for key, value in asdict(settings).items()
        if value != usual[key]
    ]
    return "+".join([name, *["t6"] * (own is None), *changes])
