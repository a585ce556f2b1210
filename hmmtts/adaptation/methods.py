"""The adaptation methods by name."""

import difflib
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pkgutil import resolve_name

from hmmtts.adaptation.transforms.linear import SpectralAdaptation, Start
from hmmtts.alignment.forced import AlignedRecording
from hmmtts.errors import InputError, warn
from hmmtts.voice.model import VoiceModel
from hmmtts.vtln import TECHNIQUES, WarpSettings


@dataclass(frozen=True)
class Method:
    name: str
    function: str  # "module:name" in this package, with the arguments of `adapt_spectrum`
    warp: WarpSettings | None = None  # for a warp by the paper's EM
    measured: bool = False  # with no such settings, it starts from the measured warp
    other_streams: bool = False  # also adapts the aperiodicity and the global variance
    map: bool = False  # then moves each leaf of every stream towards its own frames

    def adapt_spectrum(
        self, voice: VoiceModel, recordings: Sequence[AlignedRecording], start: Start
    ) -> SpectralAdaptation:
        function = resolve_name(f"hmmtts.adaptation.{self.function}")
        adapted: SpectralAdaptation = function(voice, recordings, start)
        return adapted


_T6 = TECHNIQUES["t6"]
_METHODS = (
    Method("none", "transforms.linear:identity"),
    Method("bias", "transforms.linear:cepstral_bias"),
    Method("warp", "warps.methods:global_warp", measured=True),
    *(Method(name, "warps.methods:global_warp", x) for name, x in TECHNIQUES.items()),
    *(Method(f"{name}-multi", "warps.methods:multiple_warps", x) for name, x in TECHNIQUES.items()),
    Method("grid", "warps.methods:grid_search", _T6),
    Method("vtln", "warps.methods:global_warp", _T6),
    Method("cmllr", "transforms.cmllr:cmllr", other_streams=True),
    Method("csmaplr", "transforms.cmllr:csmaplr", measured=True, other_streams=True),
    Method("eigenvoice", "transforms.eigenvoices:eigenvoice", measured=True, other_streams=True),
    Method("map", "transforms.cmllr:csmaplr", measured=True, other_streams=True, map=True),
    Method(
        "auto", "transforms.eigenvoices:regression", measured=True, other_streams=True, map=True
    ),
)
METHODS = {method.name: method for method in _METHODS}


def choose_method(
    name: str,
    jacobian: bool | None = None,
    prior_scale: float | None = None,
    likelihood_scale: float | None = None,
    coefficients: int | None = None,
    prior_per_frame: bool | None = None,
) -> Method:
    """Any setting that is given replaces the method's own, or T6's where it measures its warp."""
    name = name.strip().lower()
    if name not in METHODS:
        close = difflib.get_close_matches(name, METHODS, 1)
        remedy = f"did you mean {close[0]}?" if close else f"use one of {', '.join(METHODS)}"
        raise InputError(f"{name!r} is not an adaptation method; {remedy}")
    method = METHODS[name]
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
        if name != "none":
            warn(f"the method {name} has no VTLN settings, so they do not change it")
        return method
    return replace(method, name=_name_with(name, warp, method.warp), warp=warp, measured=False)


def _name_with(name: str, settings: WarpSettings, own: WarpSettings | None) -> str:
    """Other settings make another method, which must not pass for the paper's in a table."""
    usual = asdict(own or _T6)
    changes = [
        f"{key.replace('_', '-')}={value:g}"
        if not isinstance(value, bool)
        else "no-" * (not value) + key.replace("_", "-")
        for key, value in asdict(settings).items()
        if value != usual[key]
    ]
    return "+".join([name, *["t6"] * (own is None), *changes])
