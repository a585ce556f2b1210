"""What one stage of training hands to the next. Features stay on disk; alignments are in memory."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

import numpy as np

from hmmtts.analysis.quality import SoundMeasures
from hmmtts.arrays import Bools, Floats, Ints, Packed
from hmmtts.corpus.manifest import Utterance
from hmmtts.dsp.features import AcousticFeatures
from hmmtts.errors import InputWarning
from hmmtts.labels.sentence import Word
from hmmtts.progress import report_progress
from hmmtts.training.estimation.prior import Prior
from hmmtts.training.runtime.work_folder import read_features
from hmmtts.voice.model import VoiceModel

_SHARD_FRAMES = 12_000  # a minute: the unit of parallel work, whatever the number of workers
_MOST_SHARDS = 400


@dataclass(frozen=True)
class TrainingUtterance:
    id: str
    speaker: str
    path: Path  # its cached features
    span: slice  # the frames that are used
    text: str
    labels: tuple[str, ...]  # given instead of text, or empty
    phones: Ints  # places in the inventory, with a pause after every word that may have one
    optional: Bools  # which of `phones` are such pauses
    spoken: Bools  # which of `phones` the reader spoke
    sound: SoundMeasures
    start: float  # seconds into its file
    ends: Ints | None = None  # of the spoken phones' states, in frames
    answers: Packed | None = None  # (spoken phones, bytes): the full contexts, as packed bits
    cost: float = 0.0  # see `alignment.transcript_check.alignment_cost`

    @property
    def frames(self) -> int:
        return int(self.span.stop - self.span.start)

    def features(self) -> AcousticFeatures:
        return read_features(self.path)[self.span]


@dataclass(frozen=True)
class Normalisation:
    """What takes one speaker's features to the average speaker's."""

    transform: Floats  # (size, size + 1): a matrix and a bias for the cepstra
    pitch_scale: float
    pitch_bias: float
    aperiodicity_bias: Floats
    mean_pitch: float  # the speaker's own, in Hz
    tempo: float = 1.0  # the speaker's durations over the average's

    def apply(self, features: AcousticFeatures) -> AcousticFeatures:
        assert features.bap is not None
        matrix, bias = np.hsplit(self.transform.astype(np.float32), [-1])
        is_identity = np.array_equal(matrix, np.eye(len(matrix)))
        return AcousticFeatures(
            (features.mcep if is_identity else features.mcep @ matrix.T) + bias.T,
            features.lf0 * np.float32(self.pitch_scale) + np.float32(self.pitch_bias),
            features.bap + self.aperiodicity_bias.astype(np.float32),
            features.streams,
        )


@dataclass(frozen=True)
class TrainingModel:
    """The voice so far, with what training needs to find an utterance's states in it."""

    voice: VoiceModel
    inventory: tuple[str, ...]  # the corpus's phones, sorted
    floors: dict[str, Floats]  # of each stream's variances; at first, as parts of the corpus's
    monophone: bool = True  # its trees ask for the bits of a phone's place in the inventory

    def answers(self, utterance: TrainingUtterance) -> Bools:
        """Return the answers to the trees' questions, (spoken phones, questions)."""
        if self.monophone:
            return phone_bits(utterance.phones[utterance.spoken])
        assert utterance.answers is not None
        return np.unpackbits(utterance.answers, axis=1, count=len(self.voice.questions)).view(bool)

    def words(self, utterance: TrainingUtterance) -> list[Word]:
        assert self.voice.language is not None
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # given already
            return self.voice.language.words(utterance.text)

    def pauses(self, utterance: TrainingUtterance) -> Bools:
        """Mark the pauses among the spoken phones."""
        marks = np.array([phone in self.voice.pauses for phone in self.inventory])
        return marks[utterance.phones[utterance.spoken]]


@dataclass(frozen=True)
class Shard:
    """One task's share of the corpus, all from one speaker."""

    utterances: tuple[TrainingUtterance, ...]
    normalisation: Normalisation

    def __iter__(self) -> Iterator[tuple[TrainingUtterance, AcousticFeatures]]:
        return (
            (utterance, self.normalisation.apply(utterance.features()))
            for utterance in self.utterances
        )


@dataclass(frozen=True)
class Verdict:
    reason: str  # the likeliest cause first; empty for a good take
    severity: float  # 0 for a usual take, and about 1 for one that is just suspect


@dataclass(frozen=True)
class Checkpoint:
    """What one stage of training hands to the next: the voice so far, and the alignments."""

    model: TrainingModel
    utterances: tuple[TrainingUtterance, ...]
    normalisations: dict[str, Normalisation]  # by speaker
    sexes: dict[str, str]
    skipped: dict[str, str] = field(default_factory=dict)  # id: reason
    left_out: dict[str, str] = field(default_factory=dict)
    log_likelihoods: tuple[tuple[float, ...], ...] = ()  # a frame, by stage and then by pass
    prior_utterances: tuple[TrainingUtterance, ...] = ()  # kept for the speaker space alone
    recordings: dict[str, Utterance] = field(default_factory=dict)  # by id; never stored
    set_aside: tuple[TrainingUtterance, ...] = ()  # skipped or suspect, for `prepare` to show
    verdicts: dict[str, Verdict] = field(default_factory=dict)  # by id, of the stage `screen`
    prior: Prior | None = None  # joins the statistics whenever they are untied

    @property
    def voice(self) -> VoiceModel:
        return self.model.voice

    def with_voice(self, voice: VoiceModel) -> "Checkpoint":
        return replace(self, model=replace(self.model, voice=voice))

    def with_pass(self, log_likelihood: float) -> "Checkpoint":
        """Note the log likelihood of a frame at one more E-step of the current stage."""
        *earlier, passes = self.log_likelihoods or [()]
        report_progress(f"  pass {len(passes) + 1}: log likelihood {log_likelihood:.3f} a frame")
        return replace(self, log_likelihoods=(*earlier, (*passes, round(float(log_likelihood), 4))))

    def alignments(self) -> Iterator[tuple[str, AcousticFeatures, Ints, Bools]]:
        """Yield each utterance's id, normalised features, states' frames and phones' answers."""
        for utterance, features in chain.from_iterable(self.shards()):
            assert utterance.ends is not None
            frames = np.diff(utterance.ends, prepend=0).reshape(-1, self.voice.states)
            yield utterance.id, features, frames, self.model.answers(utterance)

    def by_speaker(
        self, utterances: Sequence[TrainingUtterance] | None = None
    ) -> dict[str, list[TrainingUtterance]]:
        groups: dict[str, list[TrainingUtterance]] = {}
        for utterance in self.utterances if utterances is None else utterances:
            groups.setdefault(utterance.speaker, []).append(utterance)
        return groups

    def shards(self, utterances: Sequence[TrainingUtterance] | None = None) -> list[Shard]:
        groups = self.by_speaker(utterances)
        total = sum(utterance.frames for group in groups.values() for utterance in group)
        size = max(_SHARD_FRAMES, total // _MOST_SHARDS)
        shards = []
        for speaker, group in groups.items():
            count = -(-sum(utterance.frames for utterance in group) // size)
            # An even count of equal shards leaves no worker of a pair idle at the end.
            count = min(count + count % 2 * (len(groups) == 1), len(group))
            for part in np.array_split(np.arange(len(group)), count):
                shards.append(Shard(tuple(group[i] for i in part), self.normalisations[speaker]))
        return shards

    def samples(self, frames: int) -> dict[str, Shard]:
        """For each speaker, utterances spread through their speech, about `frames` long in all."""
        shards = {}
        for speaker, group in self.by_speaker().items():
            count = -(-len(group) * frames // sum(utterance.frames for utterance in group))
            places = np.unique(np.linspace(0, len(group) - 1, count).astype(int))
            shards[speaker] = Shard(tuple(group[i] for i in places), self.normalisations[speaker])
        return shards


def phone_bits(phones: Ints) -> Bools:
    """Return each phone's place in the inventory in binary, (phones, 15), lowest bit first."""
    return (phones[:, None] >> np.arange(15)) & 1 == 1


def state_questions(model: TrainingModel) -> Ints:
    """Return the questions that the states' trees may ask: none on the utterance's size, for those
    mostly tell one recording from another."""
    return np.flatnonzero(~model.voice.questions.utterance_level)
