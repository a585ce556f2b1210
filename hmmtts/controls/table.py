"""The voice controls: their ranges and presets, and which vocoder has which."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from numbers import Real
from typing import Any

from hmmtts.entry_points import name_of
from hmmtts.errors import InputError
from hmmtts.vocoder.interface import VOCODERS, Nodes, Vocoder, VoiceQuality, find_vocoder

NATURAL_SOURCES = ("loop-a", "loop-b", "loop-c", "loop-d", "concat", "codebook")
MODEL_SOURCES = ("pulse", "lf")  # what Pearson et al. compare the natural sources with

# Gerazov et al., table 1, as (mean pitch, tract, breath noise). The tract factors are a man's.
_LP_PRESETS = {
    "male": (150.0, 1.0, 0.0),
    "female": (200.0, 1.2, 0.0),
    "child": (300.0, 1.6, 0.0),
    "low-male": (80.0, 0.8, 0.0),
    "low-female": (170.0, 1.4, 0.0),
    "high-male": (200.0, 1.0, 0.0),
    "high-female": (250.0, 1.2, 0.0),
    "elderly-male": (150.0, 0.8, 1.5),
    "elderly-female": (200.0, 1.4, 1.5),
}
# The GSVT paper, section 6, as (pitch factor, output nodes).
_GSVT_PRESETS = {
    "virtual-1": (1.15, (250.0, 700.0, 1300.0, 1900.0, 3000.0)),
    "virtual-2": (0.85, (150.0, 500.0, 1100.0, 2100.0, 3000.0)),
}
_GSVT_INPUT_NODES = (200.0, 600.0, 1200.0, 2200.0, 3600.0)
_GSVT_TENSION = -0.3
PRESETS = (*_LP_PRESETS, *_GSVT_PRESETS)
# A speaker counts as a man below the first pitch and as a woman above the second.
_MAN_HZ, _WOMAN_HZ, _WOMAN_TRACT = 150.0, 165.0, 1.2


@dataclass(frozen=True, eq=False, repr=False)
class Control:
    """One row of the table that the command line, SSML and the studio read."""

    name: str
    metavar: str
    help: str
    limits: tuple[float, float] | None = None  # None: not a number
    unit: str = ""
    choices: tuple[str, ...] = ()
    vocoders: tuple[str, ...] = VOCODERS

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
        if self.limits:
            return f"a number from {self.limits[0]:g} to {self.limits[1]:g} {self.unit}".strip()
        if self.choices:
            return "one of " + ", ".join(self.choices)
        return "IN:OUT pairs in Hz, above 0 and both rising, such as 600:700,2200:1900"

    def read(self, value: Any) -> float | str | Nodes:
        """Return a value, or its text, in the field's own type; refuse one out of range."""
        try:
            if self.limits:
                if (
                    isinstance(value, str | Real)
                    and self.limits[0] <= float(value) <= self.limits[1]
                ):
                    return float(value)
            elif not self.choices:
                return _read_nodes(value)
            elif value in self.choices:
                return str(value)
        except (TypeError, ValueError, OverflowError):
            pass
        shown = f"{value:g}" if isinstance(value, float) else repr(value)
        raise InputError(f"{self.flag} cannot be {shown}: give {self.allowed}")


_GPF, _GSVT = ("gpf",), ("gsvt",)
_TABLE = (
    Control("rate", "X", "speaking rate; 2 is twice as fast", (0.25, 6)),
    Control("pitch", "SEMITONES", "raise or lower the pitch", (-12, 12), "semitones"),
    Control("mean_pitch", "HZ", "move the middle of the pitch to this", (50, 300), "Hz"),
    Control("pitch_range", "X", "widen the intonation; 0 is a monotone", (0, 3)),
    Control("warp", "A", "all-pass warp; positive raises the formants", (-0.3, 0.3)),
    Control("tract", "K", "multiply the formant frequencies", (0.5, 2)),
    Control("tract_nodes", "IN:OUT,...", "move each frequency IN to OUT, in Hz"),
    Control("oq", "X", "scale the open quotient; more is softer", (0.2, 1.8), vocoders=_GPF),
    Control("sq", "X", "scale the speed quotient; more is brighter", (0.2, 1.8), vocoders=_GPF),
    Control("rq", "X", "scale the return quotient; more is duller", (0.2, 1.8), vocoders=_GPF),
    Control("tension", "G", "from a lax voice to a tense one", (-1, 1), vocoders=_GSVT),
    Control("breathiness", "X", "multiply the aspiration noise", (0, 4), vocoders=_GSVT),
    Control("breath_noise", "PERCENT", "add noise, as a part of the excitation's peak", (0, 2),
            "percent", vocoders=("lp",)),
    Control("preset", "NAME", "a ready-made voice", choices=PRESETS),
    Control("source", "NAME", "the glottal source; pulse and lf are for the formant vocoder",
            choices=NATURAL_SOURCES + MODEL_SOURCES, vocoders=("natural", "formant")),
)  # fmt: skip
CONTROLS = {control.name: control for control in _TABLE}


@dataclass(frozen=True)
class Controls(VoiceQuality):
    """Checked on creation, when numbers and nodes may be text. The defaults change nothing."""

    rate: float = 1.0
    pitch: float = 0.0
    mean_pitch: float | None = None
    pitch_range: float = 1.0
    preset: str | None = None

    def __post_init__(self) -> None:
        for name in self.changed:
            object.__setattr__(self, name, CONTROLS[name].read(getattr(self, name)))

    @property
    def changed(self) -> tuple[str, ...]:
        """The names of the controls that are not at their defaults."""
        own = vars(self)
        return tuple(x for x, usual in _USUAL if own[x] is not usual and _differs(own[x], usual))

    @property
    def acts_on_features(self) -> bool:
        """Whether only the rate, the pitch or the tract is changed, which needs no vocoder."""
        return not self.preset and not _needs(self)

    def for_speaker(self, pitch: float) -> "Controls":
        """Replace the preset by the controls that it means for a speaker of this pitch in Hz.

        A control that is set beside a preset overrides that part of it.
        """
        if self.preset is None:
            return self
        parts = _preset_controls(self.preset, pitch)
        unset = {name: value for name, value in parts.items() if name not in self.changed}
        return replace(self, preset=None, **unset)


_USUAL = [(name, getattr(Controls, name)) for name in CONTROLS]


def choose_vocoder(
    controls: Controls, named: Vocoder | None = None, default: str = "straight"
) -> Vocoder:
    """Return the vocoder that has all these controls: the named one, or else the first that fits.

    A preset prefers its own paper's vocoder to `default`.
    """
    needs = _needs(controls)
    if named is not None:
        found = find_vocoder(named)
        for flag, vocoders in needs.items():
            if named not in vocoders:
                raise InputError(
                    f"the {name_of(named)} vocoder has no {flag}: "
                    f"use --vocoder {' or '.join(vocoders)}, or name no vocoder"
                )
        return found
    for vocoder in ("lp" if controls.preset in _LP_PRESETS else default, *VOCODERS):
        if all(vocoder in vocoders for vocoders in needs.values()):
            return vocoder
    owners = " and ".join(f"{flag} ({vocoders[0]})" for flag, vocoders in needs.items())
    raise InputError(f"no one vocoder has {owners}: keep the controls of one vocoder")


def _differs(value: Any, default: Any) -> bool:
    is_comparable = default is not None and isinstance(value, Real)
    return value != default if is_comparable else value is not default


def _needs(controls: Controls) -> dict[str, tuple[str, ...]]:
    """Return the vocoders that can do each flag, for the flags that not all of them can."""
    needs = {CONTROLS[name].flag: CONTROLS[name].vocoders for name in controls.changed}
    if controls.source in MODEL_SOURCES:
        needs[f"--source {controls.source}"] = ("formant",)
        del needs["--source"]
    if controls.preset:
        parts = Controls(**_preset_controls(controls.preset, _MAN_HZ)).changed
        needs[f"--preset {controls.preset}"] = min((CONTROLS[p].vocoders for p in parts), key=len)
    return {flag: vocoders for flag, vocoders in needs.items() if vocoders != VOCODERS}


def _preset_controls(preset: str, pitch: float) -> dict[str, Any]:
    if preset in _GSVT_PRESETS:
        factor, outputs = _GSVT_PRESETS[preset]
        nodes = tuple(zip(_GSVT_INPUT_NODES, outputs, strict=True))
        return {"pitch": 12 * math.log2(factor), "tension": _GSVT_TENSION, "tract_nodes": nodes}
    mean_pitch, tract, noise = _LP_PRESETS[preset]
    female_share = min(max((pitch - _MAN_HZ) / (_WOMAN_HZ - _MAN_HZ), 0.0), 1.0)
    return {
        "mean_pitch": mean_pitch,
        "tract": tract / _WOMAN_TRACT**female_share,
        "breath_noise": noise,
    }


def _read_nodes(value: str | Iterable[Iterable[float]]) -> Nodes:
    pairs = [pair.split(":") for pair in value.split(",")] if isinstance(value, str) else value
    nodes = tuple((float(source), float(target)) for source, target in pairs)
    chain = ((0.0, 0.0), *nodes, (math.inf, math.inf))
    if not nodes or not all(a < c and b < d for (a, b), (c, d) in pairwise(chain)):
        raise ValueError("the nodes do not rise")
    return nodes
