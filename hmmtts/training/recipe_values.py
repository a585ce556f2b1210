"""The kinds and limits of a recipe's values, and the shape of the model that they give."""

import math
import re
import typing
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from hmmtts.dsp.features import LOWPASS, Settings
from hmmtts.entry_points import suggestion
from hmmtts.hsmm import WINDOWS
from hmmtts.voice import checks
from hmmtts.voice.correction import VOICED
from hmmtts.voice.model import DURATIONS

_KINDS: dict[type, tuple[Any, str]] = {
    bool: (bool, "true or false"),
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
    str: (str, "text in quotes"),
    list: (list | tuple, "a list"),
    dict: (dict, "a table"),
}
_RANGES = {
    "rate": (8000, 48000),
    "order": (12, 80),
    "gamma": (-1, 0),
    "frame_ms": (2, 20),
    "alpha": (0, 0.8),
    "states": (1, 12),
    "variance_floor": (0, 1),
    "size": (1, checks.MAX_VECTOR),
    "passes": (1, 100),
    "phones": (100, 100_000),
    "weight": (0.01, 10),
    "epochs": (0, 1000),
    "width": (0, 2048),
    "least_phones": (1, math.inf),
    "most_phones": (100, math.inf),
    "adapt_on": (1, math.inf),
    "keep": (0.05, 1),
    "dropout": (0, 0.4),
    "decay": (0, 10),
    "spectrum_share": (0, 1),
    "prosody_share": (0, 1),
    "prune": (0, 0.9),
    "quality": (0, 1),
    "most_minutes": (0.1, 480),
}
_TAKEN_NAMES = (*Settings().stream_sizes, LOWPASS, DURATIONS, VOICED, "duration", "answers")


class RecipeFault(Exception):
    """The cause and the remedy."""


@dataclass(frozen=True)
class OwnStream:
    name: str
    suffix: str
    size: int


@dataclass(frozen=True)
class Topology:
    states: int = 5
    windows: tuple[tuple[float, ...], ...] = WINDOWS
    variance_floor: float = 0.01  # of the corpus's variance, as in HTS
    streams: tuple[OwnStream, ...] = ()  # beyond those that analysis gives


def read_topology(model: Mapping[str, Any], streams: Sequence[Any]) -> Topology:
    own = tuple(map(_stream, streams))
    most = checks.MAX_STREAMS - len(Settings().stream_sizes)
    if len({x.name.lower() for x in own}) < len(own) or len(own) > most:
        raise RecipeFault(f"its streams are over {most}, or two have one name; remove one")
    states, floor = (model.get(x, getattr(Topology, x)) for x in ("states", "variance_floor"))
    return Topology(int(states), _windows(model.get("windows", WINDOWS)), float(floor), own)


def _windows(given: Any) -> tuple[tuple[float, ...], ...]:
    """The statics come first, whether or not their window is given."""
    if type(given) is int and 1 <= given <= len(WINDOWS):
        return WINDOWS[:given]
    try:
        windows = [tuple(map(float, window)) for window in given]
        deltas = windows[1:] if windows and np.trim_zeros(windows[0]) == (1,) else windows
        if len(deltas) < checks.MAX_WINDOWS and all(
            len(x) % 2 and len(x) <= checks.MAX_WINDOW_WIDTH and 1e-6 < np.abs(x).max() < 1e3
            for x in deltas
        ):
            return (WINDOWS[0], *deltas)
    except (TypeError, ValueError):
        pass
    raise RecipeFault(
        f"windows in [model] is {given!r}; give up to {checks.MAX_WINDOWS}, each an odd number of "
        f"weights up to {checks.MAX_WINDOW_WIDTH}, such as [[1.0], [-0.5, 0.0, 0.5]]"
    )


def _stream(table: Any) -> OwnStream:
    kinds = {"name": str, "suffix": str, "size": int}
    check_table(table if isinstance(table, dict) else {}, kinds, "[[streams]]")
    if not isinstance(table, dict) or table.keys() != kinds.keys():
        raise RecipeFault("a stream lacks its name, suffix or size; give all under [[streams]]")
    name, suffix = table["name"], table["suffix"]
    if name.lower() in _TAKEN_NAMES or not re.fullmatch(r"[\w-]{1,40}", name):
        raise RecipeFault(f"a stream cannot be named {name!r}; give it a plain word of its own")
    if not suffix or not re.fullmatch(checks.SUFFIX, suffix):
        raise RecipeFault(
            f'the suffix {suffix!r} is not the end of a name; give one such as ".ema"'
        )
    return OwnStream(name, suffix, int(table["size"]))


def check_table(table: Mapping[str, Any], types: Mapping[str, Any], where: str) -> None:
    for key, value in table.items():
        require_known(str(key), types, f"key in {where}")
        wanted = types[key]
        if choices := typing.get_args(wanted):
            require_known(str(value), choices, key)
        elif wanted in _KINDS:
            kind, description = _KINDS[wanted]
            if not isinstance(value, kind) or isinstance(value, bool) != (wanted is bool):
                raise RecipeFault(f"{key} in {where} is {value!r}; make it {description}")
            low, high = _RANGES.get(key, (0, 1e6))
            if wanted in (int, float) and not low <= value <= high:
                raise RecipeFault(f"{key} in {where} is {value}; keep it from {low} to {high}")


def require_known(name: str, known: Collection[str], kind: str) -> None:
    if name not in known:
        raise RecipeFault(f"{name!r} is not a known {kind}; {suggestion(name, known, repr)}")
