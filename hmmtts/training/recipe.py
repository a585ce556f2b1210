"""Recipes: TOML files that list the stages of training and their settings."""

import difflib
import inspect
import math
import os
import tomllib
import typing
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from hmmtts.dsp.features import Settings
from hmmtts.errors import InputError
from hmmtts.files.text import read_text
from hmmtts.training.stages import FINISHING, NEEDS, RESHAPING, STAGES

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel holds the recipes inside the package, and a checkout beside it.
RECIPES = next(x for x in (_PACKAGE / "recipes", _PACKAGE.parent / "recipes") if x.is_dir())

_TABLES: dict[str, dict[str, Any]] = {
    "analysis": {"rate": int, "order": int, "gamma": float},
    "corpus": {"part": str, "credit": str, "prior_speakers": str},
    "experiment": {"part": str, "methods": list, "adapt_on": int},
}
_RANGES = {
    "rate": (8000, 48000),
    "order": (12, 80),
    "gamma": (-1, 0),
    "passes": (1, 100),
    "phones": (100, 100_000),
    "weight": (0.01, 10),
    "epochs": (1, 1000),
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


@dataclass(frozen=True)
class Stage:
    name: str
    settings: dict[str, Any]  # all of them, defaults included


@dataclass(frozen=True)
class Recipe:
    name: str
    analysis: dict[str, Any]  # its table of that name
    stages: tuple[Stage, ...]
    part: str | None = None  # of the corpus
    credit: str = ""  # for the corpus; the voice keeps it
    experiment: dict[str, Any] = field(default_factory=dict)  # how to evaluate the voice
    prior_speakers: str = ""  # a pattern of those who shape only the speaker space
    f0_range: tuple[float, float] | None = None  # Hz; by default each speaker's is found

    @property
    def settings(self) -> Settings:
        rate, order = self.analysis.get("rate", 16000), self.analysis.get("order", 39)
        gamma = self.analysis.get("gamma", 0.0)
        return Settings.for_rate(rate, order, gamma and 1 / round(1 / gamma))

    def screening(self, skip_suspect: bool) -> "Recipe":
        """Set that key of the stage `screen`, adding the stage if it is wanted and missing."""
        stages, names = list(self.stages), [stage.name for stage in self.stages]
        if skip_suspect and "screen" not in names:
            stages.insert(names.index("contexts") + 1, _stage({"name": "screen"}))
        changed = {"skip_suspect": skip_suspect}
        stages = [Stage(x.name, x.settings | changed) if x.name == "screen" else x for x in stages]
        return replace(self, stages=tuple(stages))


class _RecipeFault(Exception):
    """The cause and the remedy."""


def load_recipe(name_or_file: str | os.PathLike[str]) -> Recipe:
    path, tables = _read(name_or_file, Path(), ())
    try:
        analysis = tables.get("analysis", {})
        gamma = analysis.get("gamma", 0.0)
        if gamma and abs(1 / gamma - round(1 / gamma)) > 0.05:
            raise _RecipeFault(
                f"gamma is {gamma}; make it 0 or -1 over a whole number, such as -0.5"
            )
        stages = tuple(_stage(entry) for entry in tables.get("stages", ()))
        _check_order([stage.name for stage in stages])
        if gamma and any(stage.name == "units" for stage in stages):
            raise _RecipeFault("the stage units needs mel-cepstra; leave out gamma")
    except _RecipeFault as fault:
        raise InputError(f"{path}: {fault}") from None
    corpus = tables.get("corpus", {})
    part, credit = corpus.get("part"), corpus.get("credit", "")
    experiment, prior_speakers = tables.get("experiment", {}), corpus.get("prior_speakers", "")
    if prior_speakers and all(stage.name != "speaker-space" for stage in stages):
        raise InputError(f"{path}: prior_speakers needs the stage speaker-space; add it")
    return Recipe(path.stem, analysis, stages, part, credit, experiment, prior_speakers)


def _read(
    name: str | os.PathLike[str], beside: Path, within: tuple[Path, ...]
) -> tuple[Path, dict[str, Any]]:
    """Return the file and its tables, laid over those of the recipe that it extends."""
    shipped = {path.stem: path for path in sorted(RECIPES.glob("*.toml"))}
    path = shipped.get(str(name), beside / name)
    if os.path.isdir(path) or not os.path.exists(path):
        raise InputError(f"{path}: no such recipe; give a TOML file or one of {', '.join(shipped)}")
    try:
        if path.resolve() in within:
            raise _RecipeFault("it extends itself; remove one `extends`")
        try:
            tables = tomllib.loads(read_text(path).replace("\xa0", " "))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise _RecipeFault(f"is not valid TOML: {error}; correct that line") from None
        _check(
            tables, {"extends": str, "stages": list, **dict.fromkeys(_TABLES, dict)}, "the recipe"
        )
        for table, types in _TABLES.items():
            _check(tables.get(table, {}), types, f"[{table}]")
    except _RecipeFault as fault:
        raise InputError(f"{path}: {fault}") from None
    if "extends" in tables:
        base = _read(tables["extends"], path.parent, (*within, path.resolve()))[1]
        tables = base | tables | {x: base.get(x, {}) | tables.get(x, {}) for x in _TABLES}
    return path, tables


def _stage(entry: object) -> Stage:
    if not isinstance(entry, dict):
        raise _RecipeFault("a stage must be a table; write it under [[stages]]")
    settings = dict(entry)
    if "name" not in settings:
        raise _RecipeFault(
            f"a stage has no 'name' among {list(settings)}; name one of {', '.join(STAGES)}"
        )
    name = str(settings.pop("name"))
    _require_known(name, STAGES, "stage")
    parameters = inspect.signature(STAGES[name]).parameters.values()
    options = [p for p in parameters if p.kind is p.KEYWORD_ONLY]
    _check(settings, {p.name: p.annotation for p in options}, f"the stage {name}")
    return Stage(name, {p.name: type(p.default)(settings.get(p.name, p.default)) for p in options})


def _check(table: Mapping[str, Any], types: Mapping[str, Any], where: str) -> None:
    for key, value in table.items():
        _require_known(key, types, f"key in {where}")
        wanted = types[key]
        if choices := typing.get_args(wanted):
            _require_known(str(value), choices, key)
        elif type(value) is not wanted and not (wanted is float and type(value) is int):
            kind = {
                bool: "true or false",
                int: "a whole number",
                float: "a number",
                str: "text in quotes",
                list: "a list",
            }
            raise _RecipeFault(
                f"{key} in {where} is {value!r}; make it {kind.get(wanted, 'a table')}"
            )
        elif wanted in (int, float):
            low, high = _RANGES.get(key, (0, 1e6))
            if not low <= value <= high:
                raise _RecipeFault(f"{key} in {where} is {value}; keep it from {low} to {high}")


def _require_known(name: str, known: Collection[str], kind: str) -> None:
    if name not in known:
        close = difflib.get_close_matches(name, list(known), 1)
        remedy = f"did you mean {close[0]!r}?" if close else f"use {', '.join(known) or 'none'}"
        raise _RecipeFault(f"{name!r} is not a known {kind}; {remedy}")


def _check_order(names: list[str]) -> None:
    if "cluster" not in names:
        raise _RecipeFault('it has no cluster stage; add the stages, or `extends = "single"`')
    for place, name in enumerate(names):
        before = names[:place]
        if name in NEEDS and NEEDS[name] not in before:
            raise _RecipeFault(
                f"the stage {name} needs {NEEDS[name]} before it; reorder the stages"
            )
        if name == "monophones" and before:
            raise _RecipeFault("monophones can only be the first stage; remove the later one")
        if name == "screen" and "cluster" in before:
            raise _RecipeFault("the stage screen works with the monophones; put it before cluster")
        if name in RESHAPING and (late := [x for x in before if x in FINISHING]):
            raise _RecipeFault(f"the stage {name} would undo {late[0]}; put it earlier")
