"""What adaptation needs beyond the Gaussians: how leaves are used, and how speakers differ."""

from dataclasses import dataclass, field

from hmmtts.arrays import Floats


@dataclass(frozen=True, eq=False, repr=False)
class ProsodyStatistics:
    """Statistics of a voice's own speech, to compare with a new speaker's."""

    pitch_level: float  # the median of ln F0
    pitch_spread: float  # its interquartile range within an utterance, were it Gaussian
    pace: float  # frames in which the spectrum loses half of its correlation; 0 if unknown
    aperiodicity: Floats | None = None  # (bands,) dB, the mean over voiced speech


@dataclass(frozen=True, eq=False, repr=False)
class FactorVariances:
    """Of each measure's log: the variance between speakers, and within one for a single frame.

    The defaults are those of the readers of `average`, for a voice that has learnt none.
    """

    pitch_range: tuple[float, float] = (0.036, 46.0)
    tempo: tuple[float, float] = (0.0083, 5.3)
    pace: tuple[float, float] = (0.01, 9.4)
    aperiodicity: tuple[float, float] = (0.11, 24.0)


@dataclass(frozen=True, eq=False, repr=False)
class SpeakerSpace:
    warps: Floats  # (speakers,) the training speakers' T6 warps
    pitches: Floats  # (speakers,) their mean F0 in Hz
    sexes: tuple[str, ...]  # "f", "m", or "" where the corpus gives none
    # The beta mixture of equation 19 at each regression node: (nodes, components, p and q).
    warp_priors: Floats
    # A Gaussian prior over the regression from a leaf's description to a speaker's offset from it.
    eigenvoices: Floats  # (voices, regressors, cepstra), scaled to one standard deviation
    spread: Floats  # (regressors, regressors): the covariance that the eigenvoices leave
    scales: Floats  # (cepstra,): what `spread` is multiplied by for each coefficient
    measured_warps: Floats | None = None  # (speakers,) by the method `warp`
    # As `eigenvoices`: the part of each that the network makes itself, given its weight.
    network_voices: Floats | None = None
    children: tuple[int, ...] = ()  # the speakers whose tract is as short as a child's
    child_mean: Floats | None = None  # (regressors, cepstra): the prior's mean for a child
    names: tuple[str, ...] = ()  # the training speakers', as in their corpus
    factor_variances: FactorVariances = field(default_factory=FactorVariances)

    @property
    def plotted_warps(self) -> Floats:
        """The measured warps, or T6's for a voice that was stored without them."""
        return self.warps if self.measured_warps is None else self.measured_warps
