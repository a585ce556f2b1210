"""Tying states by decision trees: a tree for each stream and state, and one for durations."""

from dataclasses import replace
from typing import Any

import numpy as np

from hmmtts.dsp.features import APERIODICITY, PITCH, SPECTRUM
from hmmtts.hsmm import Forest, Statistics
from hmmtts.hsmm.clustering import grow_packed
from hmmtts.progress import report_progress
from hmmtts.training.checkpoint import Checkpoint, state_questions
from hmmtts.training.estimation.untying import UntiedStatistics, untie
from hmmtts.training.runtime.run import Run
from hmmtts.voice.model import DURATIONS


def cluster(
    checkpoint: Checkpoint,
    run: Run,
    *,
    spectrum_mdl: float = 1.0,
    pitch_mdl: float = 1.0,
    aperiodicity_mdl: float = 3.0,
    duration_mdl: float = 1.0,
    streams_mdl: float = 1.0,
    least_phones: int = 5,
    most_phones: int = 1_000_000,
) -> Checkpoint:
    """Untie the states, then tie them again by new trees. A tree takes 2 kB for each phone."""
    model = checkpoint.model
    factors = {SPECTRUM: spectrum_mdl, PITCH: pitch_mdl, APERIODICITY: aperiodicity_mdl}
    factors = dict.fromkeys(model.floors, streams_mdl) | factors | {DURATIONS: duration_mdl}
    parts, questions = model.voice.models, state_questions(model)
    trees = [(name, tree) for name, part in parts.items() for tree in range(len(part.forest.roots))]
    with untie(checkpoint, run, most_phones) as (checkpoint, untied):
        tasks = [
            (untied, name, tree, questions, factors[name], model.floors[name], least_phones)
            for name, tree in trees
        ]
        grown = dict(zip(trees, run.map("trees", _grow, tasks), strict=True))
    for name, part in parts.items():
        forests, leaves = zip(*(x for (own, _), x in grown.items() if own == name), strict=True)
        joined = replace(leaves[0], rows=np.concatenate([x.rows for x in leaves]))
        parts[name] = replace(part, forest=Forest.join(forests)).estimated(
            joined, model.floors[name]
        )
    sizes = ", ".join(f"{name} {len(part.means)}" for name, part in parts.items())
    report_progress(f"  leaves: {sizes}")
    voice = replace(
        model.voice.with_models(parts), corrections=(), regression_tree=None, speaker_space=None
    )
    return replace(checkpoint, model=replace(model, voice=voice, monophone=False))


def _grow(
    untied: UntiedStatistics, name: str, tree: int, *settings: Any
) -> tuple[Forest, Statistics]:
    return grow_packed(untied.of_tree(name, tree), untied.answers(), *settings)
