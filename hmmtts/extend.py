"""The types that a stage, a method, a vocoder or a context feature of one's own is written with.

Ours are written with the same. docs/extending.md lists the public attributes of each.
"""

from hmmtts.adaptation.methods import Method
from hmmtts.adaptation.speaker import NewSpeaker, SpectralAdaptation
from hmmtts.labels.sentence import Sentence
from hmmtts.training.checkpoint import Checkpoint
from hmmtts.training.recipe import recipe_tables
from hmmtts.training.runtime.run import Run
from hmmtts.vocoder.interface import VocoderInput

__all__ = [
    "Checkpoint",
    "Method",
    "NewSpeaker",
    "Run",
    "Sentence",
    "SpectralAdaptation",
    "VocoderInput",
    "recipe_tables",
]
