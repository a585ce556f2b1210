"""Measuring what adaptation gains on a corpus."""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from hmmtts.adaptation.methods import Method, MethodLike, choose_method
from hmmtts.api.arguments import VtlnSettings, raw_files_at, whole_number
from hmmtts.api.voices import ADAPTING_VOICE, Voice, VoiceLike, load, voice_files
from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest import Manifest
from hmmtts.entry_points import name_of
from hmmtts.errors import InputError
from hmmtts.evaluation.protocol import evaluate_corpus
from hmmtts.evaluation.scores import Experiment, score_table
from hmmtts.files.output import PathLike
from hmmtts.formats.voices import encode_voice
from hmmtts.labels.label_files import read_label_set
from hmmtts.version import __version__

if TYPE_CHECKING:
    from hmmtts.training.recipe import RecipeLike

__all__ = ["score_table"]

DEFAULT_METHODS = ("none", "t6", "auto")
_MOST_UTTERANCES = 1_000_000


def evaluate(
    corpus: PathLike,
    voice: VoiceLike = ADAPTING_VOICE,
    *,
    method: MethodLike | Sequence[MethodLike] | None = None,
    adapt_on: int | Sequence[int] | str | None = None,
    test_on: int | None = None,
    transcripts: bool = True,
    spoken: bool = False,
    labels: PathLike | None = None,
    lexicon: PathLike | None = None,
    recipe: "RecipeLike | None" = None,
    part: str | None = None,
    report: PathLike | None = None,
    raw_rate: int | None = None,
    force: bool = False,
    **settings: Unpack[VtlnSettings],
) -> dict[str, Any]:
    """Adapt to each speaker of a corpus, and score the voice on their other utterances.

    The options are those of `hmmtts evaluate`, and the result is what its --json prints. What is
    not given comes from the recipe's [experiment] table, and then from the defaults.
    """
    planned = {} if recipe is None else _experiment(recipe)
    method = planned.get("methods", DEFAULT_METHODS) if method is None else method
    methods = list(dict.fromkeys(choose_method(x, **settings) for x in _listed(method)))
    if len({x.name for x in methods}) < len(methods):
        raise InputError("two of the methods have one name; name each, with hmmtts.extend.Method")
    counts = _listed(planned.get("adapt_on", 1) if adapt_on is None else adapt_on)
    counts = [int(x) if str(x).strip().isdecimal() else x for x in counts]
    experiment = Experiment(
        tuple(sorted({whole_number("--adapt-on", x, 1, _MOST_UTTERANCES) for x in counts})),
        test_on if test_on is None else whole_number("--test-on", test_on, 1, _MOST_UTTERANCES),
        transcripts,
        spoken,
    )
    model, part = load(voice, lexicon=lexicon), part or planned.get("part")
    if model.language is None and labels is None:
        raise InputError("this voice has no front end for text; give the corpus's --labels")
    label_set = None if labels is None else read_label_set(labels)
    with raw_files_at(raw_rate):
        manifest = load_corpus(corpus, require_text=labels is None, part=part, use="testing")
    files = {"labels": labels, "lexicon": lexicon}
    provenance = {
        "version": __version__,
        "voice": _voice_source(model, voice_files(voice)),
        "corpus": _corpus_source(manifest, corpus, part),
        **{name: _bare_name(path) for name, path in files.items() if path is not None},
        "analysis": asdict(model.settings),
        "experiment": asdict(experiment),
        "methods": {x.name: _method_settings(x) for x in methods},
    }
    provenance = json.loads(json.dumps(provenance, default=name_of))
    folder = None if report is None else Path(report)
    found = evaluate_corpus(
        model, manifest, methods, experiment, label_set, provenance, folder, force
    )
    return found.to_json()


def _listed(given: Any) -> list[Any]:
    """Return the items of a list, of text with commas, or the one item."""
    items = given.split(",") if isinstance(given, str) else given
    return [x for x in (items if isinstance(items, Sequence) else [items]) if str(x).strip()] or [
        ""
    ]


def _bare_name(path: PathLike) -> str:
    """A report is passed on, so it names no folder above its inputs."""
    return Path(os.path.abspath(path)).name


def _voice_source(voice: Voice, files: Sequence[Path]) -> dict[str, Any]:
    data = files[0].read_bytes() if files and files[0].is_file() else encode_voice(voice)
    return {"name": files[0].name if files else None, "sha256": hashlib.sha256(data).hexdigest()}


def _corpus_source(manifest: Manifest, path: PathLike, part: str | None) -> dict[str, Any]:
    rows = [(x.id, x.speaker, x.text, round(x.seconds, 3)) for x in manifest.utterances]
    return {
        "name": _bare_name(path),
        "part": part,
        "speakers": len(manifest.speakers),
        "utterances": len(rows),
        "sha256": hashlib.sha256(json.dumps(rows).encode()).hexdigest(),
    }


def _method_settings(method: Method) -> dict[str, Any]:
    found: dict[str, Any] = {key: x for key, x in vars(method).items() if key != "name"}
    return {key: vars(x) if is_dataclass(x) else x for key, x in found.items()}


def _experiment(name: "RecipeLike") -> dict[str, Any]:
    from hmmtts.training.recipe import load_recipe

    recipe = load_recipe(name)
    # A recipe that trains on one part of a corpus is tested on the held-out one.
    return ({"part": "test"} if recipe.part not in (None, "all") else {}) | recipe.experiment
