"""Checks of the plain arguments that several functions take."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

from hmmtts.errors import InputError
from hmmtts.vocoder.controls import CONTROLS, Controls

MAX_SEED = 2**32 - 1


def as_controls(values: Mapping[str, Any]) -> Controls:
    """None stands for a control's default."""
    for name in values:
        if name not in CONTROLS:
            raise TypeError(f"{name!r} is not a control; they are {', '.join(CONTROLS)}")
    return Controls(**{name: value for name, value in values.items() if value is not None})


def whole_number(name: str, value: object, low: int, high: int) -> int:
    if not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} cannot be {value!r}: give a whole number from {low} to {high}")
    return int(value)


def as_seed(value: object) -> int:
    return whole_number("--seed", value, 0, MAX_SEED)
