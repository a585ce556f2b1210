"""Outsiders' stages, methods, vocoders and context features, from installed packages."""

from collections.abc import Callable, Collection
from typing import Any

from hmmtts.errors import InputError


def installed(kind: str) -> dict[str, Any]:
    """Return the entry points of the group hmmtts.<kind> by name, without loading any."""
    from importlib.metadata import entry_points  # slow to import

    return {x.name: x for x in entry_points(group=f"hmmtts.{kind}")}


def load_installed(kind: str, name: str) -> Any:
    """Return None if no package offers that name."""
    if (point := installed(kind).get(name)) is None:
        return None
    try:
        return point.load()
    except Exception as error:
        raise InputError(
            f"{name}: {point.value} cannot be loaded ({error!r}); mend or reinstall its package"
        ) from error


def suggestion(name: str, known: Collection[str], shown: Callable[[str], str] = str) -> str:
    """The remedy for an unknown name."""
    import difflib

    close = difflib.get_close_matches(name, list(known), 1)
    return (
        f"did you mean {shown(close[0])}?" if close else f"use one of {', '.join(known) or 'none'}"
    )


def name_of(given: object) -> str:
    """A function's name, or an object's class's."""
    return given if isinstance(given, str) else getattr(given, "__name__", type(given).__name__)
