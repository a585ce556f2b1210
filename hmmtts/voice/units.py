"""The recordings that a voice keeps for unit selection. A unit is one state of a recorded phone."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints, Quantised
from hmmtts.files.stored import StoredBytes
from hmmtts.labels.questions import QuestionSet

MARK_STEPS = 8  # pitch marks are kept to an eighth of a sample
LONGEST_INTERVAL = 8  # frames between two marks
LF0, VOICING = -2, -1  # the columns of a unit's means that follow its cepstra
PREDICTED_CEPSTRA = 12
DURATION_STEP = 0.25  # frames, of a predicted duration
POSITION_BITS = 6


def position_codes(questions: QuestionSet, answers: Bools) -> Ints:
    """Return six bits for each phone. A voice with questions of its own may lack some.

    From the lowest: it starts its syllable, starts its word, ends its syllable, ends its word, is
    in a stressed syllable, is in a function word.
    """

    def answer(name: str) -> Bools:
        if name not in questions.names:
            return np.zeros(len(answers), bool)
        return answers[:, questions.names.index(name)]

    first, last = answer("Pos_in_Syl(Fw)<=1"), answer("Pos_in_Syl(Bw)<=1")
    bits = [first, first & answer("Syl_in_Word(Fw)<=1"), last, last & answer("Syl_in_Word(Bw)<=1")]
    bits += [answer("C-Syl_Stress"), answer("C-Word-function")]
    return np.column_stack(bits) @ (1 << np.arange(POSITION_BITS))


class PhoneUnits(NamedTuple):
    """One phone's usable examples, side by side in memory."""

    places: Ints  # (examples,) among the recorded phones, rising
    levels: Quantised  # (states, examples, columns): the means, then the predictions
    lengths: Floats  # (states, examples)
    beside: Ints  # (2, examples) the phones before and after
    positions: Ints
    confusions: Floats


@dataclass(frozen=True, eq=False, repr=False)
class UnitInventory:
    """The recordings lie end to end, so unit n + 1 follows unit n without a join."""

    phones: tuple[str, ...]
    spoken: Ints  # (recorded phones,) places in `phones`
    usable: Bools  # (recorded phones,) false where the alignment is poor
    positions: Ints  # (recorded phones,) see `position_codes`
    confusions: Floats  # (recorded phones,) -ln P(its phone | its sound)
    lengths: Ints  # (units,) in frames
    # A unit's mean cepstra, log F0 and share of voiced frames are `levels * steps + centres`.
    levels: Quantised  # (units, cepstra + 2)
    steps: Floats
    centres: Floats
    # The voice's means for the unit's context: the first cepstra as levels, then the duration.
    predictions: Quantised  # (units, cepstra + 1)
    intervals: Ints  # from each pitch mark to the next, in MARK_STEPS; negative where unvoiced
    sound: StoredBytes  # Ogg Vorbis streams of about a minute, end to end
    stream_bytes: Ints  # (streams + 1,) where each starts in `sound`
    stream_frames: Ints  # (streams + 1,) and in the recordings
    tolerance: float = 1.0  # scales how far a unit may differ from the generated features

    def means(self, units: Ints) -> Floats:
        return self.levels.take(units, axis=0, mode="clip") * self.steps + self.centres

    @cached_property
    def starts(self) -> Ints:
        """Each unit's first frame."""
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def marks(self) -> Floats:
        """The sample at which each of `intervals` starts, and at which the last ends."""
        marks = np.zeros(self.intervals.size + 1)
        np.multiply(self.intervals, 1 / MARK_STEPS, out=marks[1:])
        return np.cumsum(np.abs(marks, out=marks), out=marks)

    def examples(self, phone: int) -> PhoneUnits:
        if phone not in self._examples:
            places = np.flatnonzero((self.spoken == phone) & self.usable)
            states = len(self.lengths) // len(self.spoken)
            units = places * states + np.arange(states)[:, None]
            self._examples[phone] = PhoneUnits(
                places,
                np.dstack([self.levels[units], self.predictions[units]]),
                self.lengths[units].astype(np.float32),
                self.spoken.take([places - 1, places + 1], mode="clip"),
                self.positions[places],
                self.confusions[places],
            )
        return self._examples[phone]

    @cached_property
    def _examples(self) -> dict[int, PhoneUnits]:
        return {}

    def check(self, states: int, order: int, period: int) -> None:
        """Raise ValueError unless the parts fit each other and a voice of these sizes."""
        count, width, frames = self.spoken.size, self.steps.size, self.lengths.sum()
        edges = self.stream_bytes, self.stream_frames
        if not (
            count
            and 0 < self.tolerance <= 1
            and self.spoken.shape == self.usable.shape == (count,)
            and self.positions.shape == self.confusions.shape == (count,)
            and 0 <= self.positions.min() <= self.positions.max() < 1 << POSITION_BITS
            and 0 <= self.spoken.min() <= self.spoken.max() < len(self.phones)
            and self.lengths.shape == (count * states,)
            and self.lengths.min() > 0
            and self.levels.shape == (count * states, width)
            and self.steps.shape == self.centres.shape == (width,)
            and 3 <= width <= order + 3
            and self.predictions.shape == (count * states, min(width - 2, PREDICTED_CEPSTRA) + 1)
            and all(x.shape == (edges[0].size,) and x.size > 1 for x in edges)
            and all(x[0] == 0 and (np.diff(x) > 0).all() for x in edges)
            and (edges[0][-1], edges[1][-1]) == (len(self.sound), frames)
            and self.intervals.ndim == 1
            and self.marks[-1] == frames * period
            and not ((self.intervals > -MARK_STEPS) & (self.intervals < MARK_STEPS)).any()
            and max(self.intervals.max(), -self.intervals.min())
            <= LONGEST_INTERVAL * period * MARK_STEPS
        ):
            raise ValueError("its units do not match their recordings")
