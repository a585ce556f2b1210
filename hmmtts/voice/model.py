"""A voice: immutable data that training makes, adaptation remakes and synthesis reads."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from hmmtts.arrays import Floats
from hmmtts.dsp.features import USUAL_PITCH, Settings, median_pitch
from hmmtts.labels.questions import QuestionSet
from hmmtts.text.language import Language
from hmmtts.voice.correction import Correction
from hmmtts.voice.forest import Forest
from hmmtts.voice.glottal import GlottalSource
from hmmtts.voice.regression_tree import RegressionTree, guess_regression_tree
from hmmtts.voice.speaker_space import ProsodyStatistics, SpeakerSpace
from hmmtts.voice.training_set import TrainingSet
from hmmtts.voice.units import UnitInventory

WINDOWS = ((1.0,), (-0.5, 0.0, 0.5), (1.0, -2.0, 1.0))  # static, delta, delta-delta


@dataclass(frozen=True)
class Gaussians:
    """Diagonal Gaussians, tied by decision trees."""

    forest: Forest
    means: Floats  # (leaves, width)
    variances: Floats  # (leaves, width)


@dataclass(frozen=True)
class Stream(Gaussians):
    """A tree per state. A row holds all the statics, then the same under each further window."""

    windows: tuple[tuple[float, ...], ...] = WINDOWS
    voiced: Floats | None = None  # (leaves, windows): a multi-space stream's voiced weights
    global_variance: Gaussians | None = None  # one tree, over the statics' variance in a sentence
    headroom: float = 1.0  # a factor on the usual limits of the scaling to that variance
    equaliser: Floats | None = None  # (size,) added to a trajectory after that scaling
    voiced_threshold: float = 0.5  # a state is spoken as voiced if its weight is above this

    @property
    def size(self) -> int:
        """The number of static values in a frame."""
        return int(self.means.shape[1]) // len(self.windows)

    @property
    def statics(self) -> Floats:
        """The leaves' static means, (leaves, size)."""
        return self.means[:, : self.size]


@dataclass(frozen=True, eq=False, repr=False)
class VoiceModel:
    """A trained, adapted or imported voice."""

    settings: Settings
    language: Language | None  # None: it speaks labels only
    questions: QuestionSet
    streams: dict[str, Stream]  # mcep, lf0, and bap or (imported) lowpass
    durations: Gaussians  # one tree; a column per state, in frames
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

    @property
    def states(self) -> int:
        return int(self.durations.means.shape[1])

    @property
    def speaks_english(self) -> bool:
        return self.language is not None and self.language.name == "english"

    @property
    def median_pitch(self) -> float:
        """Of the voiced leaves, in Hz."""
        stream = self.streams["lf0"]
        voiced = slice(None) if stream.voiced is None else stream.voiced[:, 0] > 0.5
        return median_pitch(stream.means[voiced, 0]) or USUAL_PITCH

    def with_regression_tree(self) -> Self:
        """Return the voice with a regression tree, guessed if it was not trained with one."""
        if self.regression_tree is not None:
            return self
        stream = self.streams["mcep"]
        return replace(self, regression_tree=guess_regression_tree(stream.forest, stream.statics))
