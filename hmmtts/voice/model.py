"""A voice: immutable data that training makes, adaptation remakes and synthesis reads."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.dsp.features import (
    PITCH,
    SPECTRUM,
    USUAL_PITCH,
    AcousticFeatures,
    Settings,
    Tracks,
    median_pitch,
)
from hmmtts.errors import InputError
from hmmtts.hsmm import WINDOWS, Forest, Statistics, add_deltas
from hmmtts.labels.questions import QuestionSet
from hmmtts.text.language import Language
from hmmtts.voice.correction import Correction
from hmmtts.voice.glottal import GlottalSource
from hmmtts.voice.regression_tree import RegressionTree, guess_regression_tree
from hmmtts.voice.speaker_space import ProsodyStatistics, SpeakerSpace
from hmmtts.voice.training_set import TrainingSet
from hmmtts.voice.units import UnitInventory

DURATIONS = "durations"  # their name beside the streams


@dataclass(frozen=True, eq=False, repr=False)
class TiedGaussians:
    """Diagonal Gaussians, tied by decision trees."""

    forest: Forest
    means: Floats  # (leaves, width)
    variances: Floats  # (leaves, width)
    voiced: Floats | None = field(default=None, kw_only=True)  # of a multi-space stream
    frames: Floats | None = field(default=None, kw_only=True)  # (leaves, 1) occupancy in training

    def statistics(self, count: int | None = None) -> Statistics:
        """Return empty statistics of such Gaussians: one for each leaf, or `count`."""
        leaves, width = self.means.shape
        return Statistics.zeros(leaves if count is None else count, width, self.voiced is not None)

    def estimated(self, statistics: Statistics, floor: Floats) -> Self:
        """Return the same trees, with the M-step's Gaussians in their leaves."""
        found: dict[str, Any] = vars(statistics.estimate(floor)) | {"frames": statistics.frames}
        return replace(self, **{name: x.astype("f") for name, x in found.items() if x is not None})


@dataclass(frozen=True, eq=False, repr=False)
class Stream(TiedGaussians):
    """A tree per state. A row holds all the statics, then the same under each further window."""

    windows: tuple[tuple[float, ...], ...] = WINDOWS
    global_variance: TiedGaussians | None = None  # one tree, of the variance in a sentence
    # A factor on the usual limits of the scaling to that variance.
    gain_limit: float = field(default=1.0, metadata={"stored_as": "headroom"})
    post_filter: Floats | None = None  # (size, size): a matrix in place of that scaling
    equaliser: Floats | None = None  # (size,) added to a trajectory after that scaling
    voiced_threshold: float = 0.5  # a state is spoken as voiced if its weight is above this
    suffix: str = ""  # of the files beside the recordings, for a user's own stream

    @property
    def size(self) -> int:
        """The number of static values in a frame."""
        return int(self.means.shape[1]) // len(self.windows)

    @property
    def statics(self) -> Floats:
        """The leaves' static means, (leaves, size)."""
        return self.means[:, : self.size]


@dataclass(frozen=True, eq=False, repr=False)
class BlendedVoice:
    """Another voice's part in a blend. Its trees and networks ask the blend's questions."""

    weight: float
    streams: dict[str, Stream]
    durations: TiedGaussians
    corrections: tuple[Correction, ...]


@dataclass(frozen=True, eq=False, repr=False)
class VoiceModel:
    """A trained, adapted or imported voice."""

    settings: Settings
    language: Language | None  # None: it speaks labels only
    questions: QuestionSet
    streams: dict[str, Stream]  # the spectrum, the pitch, and any others
    durations: TiedGaussians  # one tree; a column per state, in frames
    pauses: tuple[str, ...] = ("pau",)  # phones that global variance and adaptation leave out
    imported: bool = False  # from an .htsvoice: generate exactly as hts_engine does
    corrections: tuple[Correction, ...] = ()  # no two have the same head
    regression_tree: RegressionTree | None = field(default=None, metadata={"stored_as": "usage"})
    prosody: ProsodyStatistics | None = field(default=None, metadata={"stored_as": "habits"})
    speaker_space: SpeakerSpace | None = None
    glottal: GlottalSource | None = None
    history: dict[str, Any] = field(default_factory=dict)  # how it was made; plain JSON values
    units: UnitInventory | None = None
    training_set: TrainingSet | None = None
    blend: tuple[BlendedVoice, ...] = ()  # the fields above have the weight that these leave

    @property
    def parts(self) -> list[tuple[float, Self]]:
        """The voices of a blend with their weights, or else this one alone."""
        first = replace(self, blend=()) if self.blend else self
        return [(1 - sum(x.weight for x in self.blend), first)] + [
            (
                x.weight,
                replace(first, streams=x.streams, durations=x.durations, corrections=x.corrections),
            )
            for x in self.blend
        ]

    def require_single(self, job: str) -> None:
        if self.blend:
            raise InputError(f"a blend of voices can only speak; {job} one of its voices instead")

    @property
    def states(self) -> int:
        return int(self.durations.means.shape[1])

    @property
    def layout(self) -> dict[str, tuple[Any, ...]]:
        """What each stream's states consist of, whatever their trees."""
        return {
            name: (self.states, x.size, x.windows, x.voiced is not None and x.voiced.shape[1:])
            for name, x in self.streams.items()
        }

    @property
    def spectrum(self) -> Stream:
        return self.streams[SPECTRUM]

    @property
    def pitch(self) -> Stream:
        return self.streams[PITCH]

    @property
    def models(self) -> dict[str, TiedGaussians]:
        """The streams and the durations."""
        return {**self.streams, DURATIONS: self.durations}

    def leaves(self, answers: Bools) -> dict[str, Ints]:
        """Return each model's (phones, trees) from one walk, whose time goes by the depth alone."""
        found, trees, leaves, own = self._forest.leaves(answers), 0, 0, {}
        for name, model in self.models.items():
            own[name] = found[:, trees : trees + len(model.forest.roots)] - leaves
            trees, leaves = trees + len(model.forest.roots), leaves + model.forest.leaf_count
        return own

    @cached_property
    def _forest(self) -> Forest:
        return Forest.join([model.forest for model in self.models.values()])

    def with_models(self, new: Mapping[str, TiedGaussians]) -> Self:
        """Replace some of `models`."""
        streams = {name: model for name, model in new.items() if isinstance(model, Stream)}
        durations = new.get(DURATIONS, self.durations)
        return replace(self, streams=self.streams | streams, durations=durations)

    def with_stream(self, name: str, **changes: Any) -> Self:
        """Return a voice in which that stream, or the durations, has these fields replaced."""
        return self.with_models({name: replace(self.models[name], **changes)})

    def observe(self, features: AcousticFeatures) -> Tracks:
        """Return the statics and deltas of the streams that both the voice and `features` have."""
        tracks = ((k, x.astype("f", copy=False)) for k, x in features.tracks.items())
        return {k: add_deltas(x, self.streams[k].windows) for k, x in tracks if k in self.streams}

    @property
    def speaks_english(self) -> bool:
        return self.language is not None and self.language.name == "english"

    @cached_property
    def median_pitch(self) -> float:
        """Of the voiced leaves, in Hz."""
        if self.blend:
            return math.prod(voice.median_pitch**weight for weight, voice in self.parts)
        stream = self.pitch
        voiced = slice(None) if stream.voiced is None else stream.voiced[:, 0] > 0.5
        return median_pitch(stream.means[voiced, 0]) or USUAL_PITCH

    def with_regression_tree(self) -> Self:
        """Return the voice with a regression tree, guessed if it was not trained with one."""
        self.require_single("adapt or align with")
        if self.regression_tree is not None:
            return self
        stream = self.spectrum
        return replace(self, regression_tree=guess_regression_tree(stream.forest, stream.statics))
