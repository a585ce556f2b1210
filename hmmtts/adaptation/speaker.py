"""What every adaptation method is given, and what it returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from hmmtts.adaptation.occupancies import find_occupancies
from hmmtts.adaptation.statistics import Occupancies, leaf_statistics
from hmmtts.alignment.forced import AlignedRecording
from hmmtts.arrays import Floats
from hmmtts.dsp.features import SPECTRUM
from hmmtts.hsmm import Statistics
from hmmtts.voice.correction import Correction
from hmmtts.voice.model import Stream, VoiceModel
from hmmtts.voice.regression_tree import RegressionTree
from hmmtts.vtln import Warp, WarpSettings


@dataclass(frozen=True)
class NewSpeaker:
    """A speaker's recordings, aligned with the voice that is to be adapted."""

    voice: VoiceModel
    recordings: Sequence[AlignedRecording]
    transform: Floats  # [A | b], (size, size + 1), under which they are aligned
    warp: Warp | None = None  # the one in A
    settings: WarpSettings | None = None  # for estimating a warp by the paper's EM

    @property
    def alpha(self) -> float:
        return self.warp.alpha if self.warp else 0.0

    @property
    def tree(self) -> RegressionTree:
        assert self.voice.regression_tree is not None
        return self.voice.regression_tree

    @cached_property
    def occupancies(self) -> list[Occupancies]:
        """The E-step, for each recording."""
        return find_occupancies(self.voice, self.recordings, self.transform)

    def statistics(self, stream: str = SPECTRUM) -> Statistics:
        """Return those of the speaker's own frames in each leaf, without the pauses."""
        return leaf_statistics(self.occupancies, stream, self.voice.streams[stream])


@dataclass(frozen=True)
class SpectralAdaptation:
    """The voice's spectral stream, moved towards the speaker."""

    stream: Stream
    matrix: Floats | None = None  # (size, size): the change's linear part, which networks follow
    warp: Warp | None = None
    occupancies: list[Occupancies] | None = None  # if it has aligned the frames anew
    leaf_warps: Floats | None = None  # (leaves,), for the methods that only warp
    class_warps: Floats | None = None  # (classes in use,), if each has its own
    bias: Floats | None = None  # of the constrained transform at the root
    corrections: tuple[Correction, ...] | None = None  # the networks, if it changes them
    room: Floats | float = 0.0  # the cepstra of a room's colouration, which the means include
