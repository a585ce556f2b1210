"""Checks of the plain arguments that several functions take."""

import os
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, Self, TypedDict

from hmmtts.audio.audio import Audio
from hmmtts.controls.table import CONTROLS, Control, Controls, choose_vocoder
from hmmtts.errors import InputError
from hmmtts.vocoder.interface import PULSE_VOCODERS, VOCODERS, Vocoder, default_vocoder

# The command line and the studio build their options from these.
__all__ = ["CONTROLS", "VOCODERS", "Control", "Controls", "choose_vocoder", "default_vocoder"]

MAX_SEED = 2**32 - 1


class VtlnSettings(TypedDict, total=False):
    """Keywords that replace a method's own settings; None leaves one as it is."""

    jacobian: bool | None
    prior_scale: float | None
    likelihood_scale: float | None
    coefficients: int | None
    prior_per_frame: bool | None


VTLN_SETTINGS = tuple(VtlnSettings.__annotations__)


class NamedText(str):
    """Text that knows where it came from, for messages, as an open file does."""

    name: str

    def __new__(cls, text: str, name: str) -> Self:
        self = super().__new__(cls, text)
        self.name = name
        return self


def text_name(text: str | Iterable[str]) -> str:
    if isinstance(text, bytes) or not isinstance(text, Iterable):
        raise TypeError(f"text is a string or an iterable of them, not {type(text).__name__}")
    return str(getattr(text, "name", "the text"))


@dataclass(frozen=True, eq=False)
class NamedAudio(Audio):
    name: str = ""


def audio_name(audio: object, otherwise: str) -> str:
    return str(audio) if isinstance(audio, str | os.PathLike) else getattr(audio, "name", otherwise)


def as_controls(
    values: Mapping[str, Any], vocoder: Vocoder | None
) -> tuple[Controls, Vocoder | None]:
    """Check the controls against the vocoder; None stands for a control that is not given.

    A control picks its vocoder even at its neutral value, so that a sweep through that value
    changes one thing only.
    """
    for name in values:
        if name not in CONTROLS:
            raise TypeError(f"{name!r} is not a control; they are {', '.join(CONTROLS)}")
    given = {name: CONTROLS[name].read(x) for name, x in values.items() if x is not None}
    controls = Controls(**given)  # type: ignore[arg-type]
    moved: dict[str, Any] = {
        name: limits[1]
        for name in given.keys() - controls.changed
        if (limits := CONTROLS[name].limits) and CONTROLS[name].vocoders != VOCODERS
    }
    chosen = choose_vocoder(replace(controls, **moved), vocoder)
    return controls, chosen if moved else vocoder


def reads_pulses(values: Mapping[str, Any], vocoder: Vocoder | None) -> bool:
    """Whether speech under these controls needs the speaker's glottal source."""
    return choose_vocoder(*as_controls(values, vocoder)) in PULSE_VOCODERS


def whole_number(name: str, value: object, low: int, high: int) -> int:
    if not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} cannot be {value!r}: give a whole number from {low} to {high}")
    return int(value)


def as_seed(value: object) -> int:
    return whole_number("--seed", value, 0, MAX_SEED)


def as_rate(flag: str, value: int | None, high: int = 384_000) -> int | None:
    return None if value is None else whole_number(flag, value, 8000, high)


def raw_files_at(rate: int | None) -> AbstractContextManager[None]:
    from hmmtts.audio.decoders import reading_raw_at

    return reading_raw_at(as_rate("--raw-rate", rate))
