"""The stages that a recipe may name. A stage's keyword arguments are its settings."""

from collections.abc import Callable

from hmmtts.training.clustering import cluster
from hmmtts.training.contexts import contexts
from hmmtts.training.correcting import correct
from hmmtts.training.global_variance import global_variance
from hmmtts.training.items import Progress
from hmmtts.training.monophones import monophones
from hmmtts.training.normalising import normalise
from hmmtts.training.reestimation import reestimate
from hmmtts.training.screening import screen
from hmmtts.training.speakers import speaker_space

STAGES: dict[str, Callable[..., Progress]] = {
    "monophones": monophones,
    "contexts": contexts,
    "screen": screen,
    "normalise": normalise,
    "cluster": cluster,
    "reestimate": reestimate,
    "correct": correct,
    "global-variance": global_variance,
    "speaker-space": speaker_space,
}
# What must have run before a stage.
NEEDS = {
    "contexts": "monophones",
    **dict.fromkeys(("screen", "normalise", "cluster", "reestimate"), "contexts"),
    **dict.fromkeys(("correct", "global-variance", "speaker-space"), "cluster"),
}
# These describe the finished trees, so nothing that changes the trees' leaves may follow them.
FINISHING = ("correct", "speaker-space")
RESHAPING = ("monophones", "cluster", "reestimate")
