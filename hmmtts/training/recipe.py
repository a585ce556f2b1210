"""Recipes: the model to train, and the stages that train it, from a TOML file or a dict."""

import copy
import inspect
import os
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from hmmtts.dsp.features import Settings
from hmmtts.entry_points import installed, load_installed, name_of
from hmmtts.errors import InputError
from hmmtts.files.text import read_text
from hmmtts.labels.context_features import ContextFeature
from hmmtts.training.checkpoint import Checkpoint
from hmmtts.training.recipe_values import (
    RecipeFault,
    Topology,
    check_table,
    read_topology,
    require_known,
)
from hmmtts.training.stages import FINISHING, NEEDS, RESHAPING, STAGES

RecipeLike = str | os.PathLike[str] | Mapping[str, Any]

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel holds the recipes inside the package, and a checkout beside it.
RECIPES = next(x for x in (_PACKAGE / "recipes", _PACKAGE.parent / "recipes") if x.is_dir())

_TABLES: dict[str, dict[str, Any]] = {
    "analysis": {"rate": int, "order": int, "gamma": float, "frame_ms": float, "alpha": float},
    "model": {"states": int, "windows": Any, "variance_floor": float, "contexts": list},
    "corpus": {"part": str, "credit": str, "prior_speakers": str},
    "experiment": {"part": str, "methods": list, "adapt_on": int},
}
_UNIT_FRAME_MS = 5, 10  # pitch marks are stored by the frame


@dataclass(frozen=True)
class Stage:
    name: str
    settings: dict[str, Any]  # all of them, defaults included
    function: Callable[..., Checkpoint] = field(repr=False)

    @property
    def is_built_in(self) -> bool:
        return STAGES.get(self.name) is self.function


@dataclass(frozen=True)
class Recipe:
    name: str
    analysis: dict[str, Any]  # its table of that name
    stages: tuple[Stage, ...]  # if there are none, the corpus chooses them
    topology: Topology
    contexts: dict[str, ContextFeature]
    experiment: dict[str, Any]  # how to evaluate the voice
    part: str | None = None  # of the corpus
    credit: str = ""  # for the corpus; the voice keeps it
    prior_speakers: str = ""  # a pattern of those who shape only the speaker space
    f0_range: tuple[float, float] | None = None  # Hz; by default each speaker's is found

    @property
    def settings(self) -> Settings:
        given = self.analysis.get
        rate, gamma = int(given("rate", 16000)), given("gamma", 0.0)
        usual = Settings.for_rate(rate, int(given("order", 39)), gamma and 1 / round(1 / gamma))
        period = round(rate * given("frame_ms", 1000 * usual.frame_seconds) / 1000)
        return replace(usual, period=period, alpha=float(given("alpha", usual.alpha)))

    def screening(self, skip_suspect: bool) -> "Recipe":
        """Set that key of the stage `screen`, adding the stage if it is wanted and missing."""
        stages, names = list(self.stages), [stage.name for stage in self.stages]
        if skip_suspect and "screen" not in names:
            stages.insert(names.index("contexts") + 1, _stage("screen"))
        for place, stage in enumerate(stages):
            if stage.name == "screen":
                stages[place] = replace(
                    stage, settings=stage.settings | {"skip_suspect": skip_suspect}
                )
        return replace(self, stages=tuple(stages))


def recipe_tables(recipe: RecipeLike) -> dict[str, Any]:
    """Return a recipe as a dict to change and give to `train`, with all that it extends."""
    return copy.deepcopy(_read(recipe, Path(), ())[1])


def load_recipe(recipe: RecipeLike) -> Recipe:
    path, tables = _read(recipe, Path(), ())
    analysis, model, corpus, experiment = (tables.get(name, {}) for name in _TABLES)
    try:
        gamma = analysis.get("gamma", 0.0)
        if gamma and abs(1 / gamma - round(1 / gamma)) > 0.05:
            raise RecipeFault(
                f"gamma is {gamma}; make it 0 or -1 over a whole number, such as -0.5"
            )
        stages = tuple(map(_stage, tables.get("stages", ())))
        names = [stage.name for stage in stages]
        if "stages" in tables or not tables:
            _check_order(names)
        if "units" in names and gamma:
            raise RecipeFault("the stage units needs mel-cepstra; leave out gamma")
        low, high = _UNIT_FRAME_MS
        if "units" in names and not low <= analysis.get("frame_ms", low) <= high:
            raise RecipeFault(f"the stage units needs a frame_ms from {low} to {high}; change it")
        if corpus.get("prior_speakers") and "speaker-space" not in names:
            raise RecipeFault("prior_speakers needs the stage speaker-space; add it")
        topology = read_topology(model, tables.get("streams", ()))
        contexts = {name_of(x): _outsider("contexts", x) for x in model.get("contexts", ())}
    except RecipeFault as fault:
        raise InputError(f"{path or 'the recipe'}: {fault}") from None
    name = path.stem if path else "custom"
    return Recipe(name, analysis, stages, topology, contexts, experiment, **corpus)


def _read(
    recipe: RecipeLike, beside: Path, within: tuple[Path, ...]
) -> tuple[Path | None, dict[str, Any]]:
    """Return any file, and its tables laid over those of the recipe that it extends."""
    shipped = {path.stem: path for path in sorted(RECIPES.glob("*.toml"))}
    path = None if isinstance(recipe, Mapping) else shipped.get(str(recipe), beside / recipe)
    if path and (os.path.isdir(path) or not os.path.exists(path)):
        raise InputError(f"{path}: no such recipe; give a TOML file or one of {', '.join(shipped)}")
    try:
        if path and path.resolve() in within:
            raise RecipeFault("it extends itself; remove one `extends`")
        tables = dict(recipe) if isinstance(recipe, Mapping) else _parse(Path(str(path)))
        kinds = {"extends": str, "stages": list, "streams": list, **dict.fromkeys(_TABLES, dict)}
        check_table(tables, kinds, "the recipe")
        for table, types in _TABLES.items():
            check_table(tables.get(table, {}), types, f"[{table}]")
    except RecipeFault as fault:
        raise InputError(f"{path or 'the recipe'}: {fault}") from None
    if "extends" in tables:
        place = (path.parent, (*within, path.resolve())) if path else (beside, within)
        base = _read(tables.pop("extends"), *place)[1]
        tables = base | tables | {x: base.get(x, {}) | tables.get(x, {}) for x in _TABLES}
    return path, tables


def _parse(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path).replace("\xa0", " "))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise RecipeFault(f"is not valid TOML: {error}; correct that line") from None


def _outsider(kind: str, given: Any, built_in: Mapping[str, Any] = {}) -> Any:
    """Return a function as it is, or by its name: a built-in one, or an installed package's."""
    found = (
        given if callable(given) else built_in.get(str(given)) or load_installed(kind, str(given))
    )
    if found is None:
        require_known(str(given), [*built_in, *installed(kind)], kind.removesuffix("s"))
    return found


def _stage(entry: object) -> Stage:
    settings = dict(entry) if isinstance(entry, Mapping) else {"name": entry}
    if "name" not in settings:
        raise RecipeFault(
            f"a stage has no 'name' among {list(settings)}; name one of {', '.join(STAGES)}"
        )
    given = settings.pop("name")
    name, function = name_of(given), _outsider("stages", given, STAGES)
    if STAGES.get(name, function) is not function:
        raise RecipeFault(f"{name} is the name of a built-in stage; give yours another")
    parameters = list(inspect.signature(function).parameters.values())[2:]
    options = [p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    kinds = {p.name: p.annotation if name in STAGES else Any for p in options}
    check_table(settings, kinds, f"the stage {name}")
    if lacking := [p.name for p in options if p.default is p.empty and p.name not in settings]:
        raise RecipeFault(f"the stage {name} has no {lacking[0]}; give it one")
    values = {p.name: settings.get(p.name, p.default) for p in options}
    if name in STAGES:  # so that 1 and 1.0 are one setting
        values = {p.name: type(p.default)(values[p.name]) for p in options}
    return Stage(name, values, function)


def _check_order(names: list[str]) -> None:
    if "cluster" not in names:
        raise RecipeFault('it has no cluster stage; add the stages, or `extends = "single"`')
    for place, name in enumerate(names):
        before, needed = names[:place], NEEDS.get(name, "contexts")
        if name == "monophones" and before:
            raise RecipeFault("monophones can only be the first stage; remove the later one")
        if name != "monophones" and needed not in before:
            raise RecipeFault(f"the stage {name} needs {needed} before it; reorder the stages")
        if name == "screen" and "cluster" in before:
            raise RecipeFault("the stage screen works with the monophones; put it before cluster")
        if name in RESHAPING and (late := [x for x in before if x in FINISHING]):
            raise RecipeFault(f"the stage {name} would undo {late[0]}; put it earlier")
