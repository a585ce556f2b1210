"""The stages that a recipe may name. A stage's keyword arguments are its settings."""

from collections.abc import Callable

from hmmtts.training.checkpoint import Checkpoint
from hmmtts.training.stages.cluster import cluster
from hmmtts.training.stages.contexts import contexts
from hmmtts.training.stages.correct import correct
from hmmtts.training.stages.global_variance import global_variance
from hmmtts.training.stages.monophones import monophones
from hmmtts.training.stages.normalise import normalise
from hmmtts.training.stages.prior import prior
from hmmtts.training.stages.reestimate import reestimate
from hmmtts.training.stages.screen import screen
from hmmtts.training.stages.speaker_space import speaker_space
from hmmtts.training.stages.units import units

STAGES: dict[str, Callable[..., Checkpoint]] = {
    "monophones": monophones,
    "contexts": contexts,
    "screen": screen,
    "normalise": normalise,
    "prior": prior,
    "cluster": cluster,
    "reestimate": reestimate,
    "correct": correct,
    "global-variance": global_variance,
    "speaker-space": speaker_space,
    "units": units,
}
# What must have run before a stage, if not `contexts`.
NEEDS = {
    "contexts": "monophones",
    **dict.fromkeys(("correct", "global-variance", "speaker-space", "units"), "cluster"),
}
# These describe the finished trees, so nothing that changes the trees' leaves may follow them.
FINISHING = ("correct", "speaker-space", "units")
RESHAPING = ("monophones", "cluster", "reestimate")
