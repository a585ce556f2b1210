"""A speaker as a Bayesian regression from each leaf's description to its offset in their voice.

    offset[leaf] = descriptors[leaf] @ theta + own[leaf]

A leaf is described by its regression classes and its mean. The prior over theta is learnt from the
training speakers, as eigenvoices plus a covariance that all cepstra share. A sentence therefore
moves the phones that it lacks, and with more speech `own` takes over, which is MAP adaptation.
The prior's mean is zero for an adult, and the training children's mean for a child.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hmmtts.adaptation.occupancies import residual_occupancies
from hmmtts.adaptation.statistics import Occupancies, leaf_sums
from hmmtts.adaptation.transforms.linear import (
    SpectralAdaptation,
    Start,
    transformed,
    transformed_variances,
    with_model,
)
from hmmtts.adaptation.transforms.map import FRAMES_PER_OBSERVATION, OWN_VARIANCE
from hmmtts.adaptation.vtln.em import Warp
from hmmtts.adaptation.vtln.warping import starting_warp
from hmmtts.alignment.forced import AlignedRecording
from hmmtts.arrays import Floats
from hmmtts.dsp.warping import warping_matrix
from hmmtts.errors import InputError
from hmmtts.voice.correction import Correction
from hmmtts.voice.model import Stream, VoiceModel
from hmmtts.voice.regression_tree import RegressionTree, membership

EIGENVOICE_SHARE = 0.35  # of the prior covariance
_MOST_EIGENVOICES = 48
_EM_STEPS = 6
_AMPLE_FRAMES = 24_000  # two minutes, which need no second E-step
# For a child, the network's shifts and the prior's spread are cut by this: the network learnt
# adults' coarticulation, and a child's one sentence is a less steady guide. It gave the lowest MCD
# on training children who were left out of the prior.
_CHILD_SHRINKAGE = 0.45
_NEAR = (0.02, 0.12)  # in the warp and in ln F0: twice a speaker's change between sentences


@dataclass(frozen=True)
class Descriptors:
    values: Floats  # (leaves, descriptors): the standardised static means, then the classes
    deviations: Floats  # (cepstra,) what those means were divided by

    @property
    def constant(self) -> int:
        """The column of the root class, which is 1 for all speech."""
        return len(self.deviations)


@dataclass(frozen=True)
class SpeakerPrior:
    eigenvoices: Floats  # (voices, descriptors, cepstra)
    spread: Floats  # (descriptors, descriptors): the covariance that they leave
    scales: Floats  # (cepstra,) of that covariance


@dataclass(frozen=True)
class RegressionStatistics:
    """The normal equations of each cepstrum's regression from descriptors X to offsets y."""

    gram: Floats  # X' W X, (cepstra, descriptors, descriptors)
    moments: Floats  # X' W y, (cepstra, descriptors)

    def about(self, theta: Floats) -> "RegressionStatistics":
        """Return those of what `theta`, (descriptors, cepstra), leaves unexplained."""
        return replace(self, moments=self.moments - (self.gram @ theta.T[:, :, None])[:, :, 0])


def eigenvoice(
    voice: VoiceModel, recordings: Sequence[AlignedRecording], start: Start
) -> SpectralAdaptation:
    if voice.speaker_space is None:
        raise InputError(
            "eigenvoice needs a voice trained on four speakers or more, such as average; "
            "use that voice, or the method auto"
        )
    return regression(voice, recordings, start)


def regression(
    voice: VoiceModel, recordings: Sequence[AlignedRecording], start: Start
) -> SpectralAdaptation:
    """Warp the voice, then add the speaker's most probable offsets.

    The first E-step takes some of the speaker's ways for other phones, most of all with no text. A
    second one, under the adapted voice, corrects much of that.
    """
    size, warp = voice.streams["mcep"].size, starting_warp(voice, recordings, start)
    unwarp = warping_matrix(-warp.alpha, size - 1)
    child = child_probability(voice, recordings, warp.alpha)
    occupancies = residual_occupancies(voice, recordings, warp.transform, unwarp)
    found = _maximise(voice, occupancies, warp, child)
    if sum(len(x.features) for x in recordings) > _AMPLE_FRAMES:
        return found
    adapted, same = with_model(voice, "mcep", found.stream, found.matrix), np.eye(size, size + 1)
    occupancies = residual_occupancies(adapted, recordings, same, same[:, :-1])
    return _maximise(voice, occupancies, warp, child)


def child_probability(
    voice: VoiceModel, recordings: Sequence[AlignedRecording], alpha: float
) -> float:
    """From the warp and the pitch, by each training speaker's nearness in both."""
    space = voice.speaker_space
    if space is None or space.child_mean is None:
        return 0.0
    pitch = np.nanmedian(np.concatenate([x.features.lf0 for x in recordings]))
    gaps = np.column_stack([space.plotted_warps - alpha, np.log(space.pitches) - pitch])
    distances = np.sum((gaps / _NEAR) ** 2, axis=1)
    nearness = np.exp((distances.min() - distances) / 2)
    return float(nearness[list(space.children)].sum() / nearness.sum())


def _maximise(
    voice: VoiceModel, occupancies: list[Occupancies], warp: Warp, child: float
) -> SpectralAdaptation:
    stream, tree, size = voice.streams["mcep"], voice.regression_tree, voice.streams["mcep"].size
    assert tree is not None
    unwarp = warping_matrix(-warp.alpha, size - 1)
    warped = stream.statics @ unwarp.T
    counts, sums = (part[:, :size] for part in leaf_sums(occupancies, "mcep", stream))
    descriptors = describe(stream, tree)
    equations = speaker_equations(stream, descriptors, counts, sums, warped)
    mean = np.zeros(equations.moments.T.shape)
    if voice.speaker_space and voice.speaker_space.child_mean is not None:
        mean += child * voice.speaker_space.child_mean
    prior, kept = voice_prior(voice, descriptors), 1 - _CHILD_SHRINKAGE * child
    theta, vector = most_probable(equations.about(mean), replace(prior, spread=kept * prior.spread))
    theta = theta + mean
    # The regression on the leaves' own means is linear, so the deltas take it too.
    matrix = unwarp + (theta[:size] / descriptors.deviations[:, None]).T
    means = transformed(stream.means, matrix)
    means[:, :size] = warped + descriptors.values @ theta
    variances = transformed_variances(stream.variances, unwarp)
    speech = tree.classes[:, None] >= 0
    moved = replace(
        stream,
        means=np.where(speech, means, stream.means),
        variances=np.where(speech, variances, stream.variances),
    )
    return SpectralAdaptation(
        moved,
        kept * matrix,
        occupancies,
        warp.alpha,
        warp.objective,
        warp.converged,
        corrections=_speaker_networks(voice, descriptors, vector),
    )


def _speaker_networks(
    voice: VoiceModel, descriptors: Descriptors, vector: Floats
) -> tuple[Correction, ...] | None:
    """Give the networks the eigenvoices' weights as their speaker vector.

    They add what a leaf cannot hold: the speaker's way with each context, with pitch and with
    durations. What they would add to a whole leaf is in the leaf already, so its anchor takes it.
    """
    if voice.speaker_space is None or (effects := voice.speaker_space.network_voices) is None:
        return None
    corrections = []
    for correction in voice.corrections:
        if head := correction.heads.get("mcep"):
            anchors = head.anchors.copy()
            anchors[:, : effects.shape[2]] += descriptors.values @ np.tensordot(vector, effects, 1)
            heads = correction.heads | {"mcep": replace(head, anchors=anchors)}
            correction = replace(correction, heads=heads)
        corrections.append(correction.for_speaker(vector))
    return tuple(corrections)


def describe(stream: Stream, regression_tree: RegressionTree) -> Descriptors:
    values = np.hstack([stream.means[:, : stream.size], membership(regression_tree)]).astype(
        np.float64
    )
    values -= regression_tree.shares @ values
    deviations = np.sqrt(regression_tree.shares @ values[:, : stream.size] ** 2) + 1e-6
    values[:, : stream.size] /= deviations
    values[:, stream.size] = 1
    values[regression_tree.classes < 0] = 0
    return Descriptors(values, deviations)


def speaker_equations(
    stream: Stream, descriptors: Descriptors, counts: Floats, sums: Floats, start: Floats
) -> RegressionStatistics:
    """`counts` and `sums` are of each leaf's static frames, and offsets are from `start`.

    All three are (leaves, cepstra).
    """
    seen = np.flatnonzero(counts[:, 0] > 0)
    counts, x = counts[seen], descriptors.values[seen]
    offsets = sums[seen] / counts - start[seen]
    # The precision of a leaf's observed offset about the regression.
    variances = stream.variances[seen, : stream.size]
    weights = counts / (variances * (FRAMES_PER_OBSERVATION + OWN_VARIANCE * counts))
    scaled = (x * np.sqrt(column)[:, None] for column in weights.T)
    return RegressionStatistics(np.array([y.T @ y for y in scaled]), (weights * offsets).T @ x)


def voice_prior(voice: VoiceModel, descriptors: Descriptors) -> SpeakerPrior:
    assert voice.regression_tree is not None
    if space := voice.speaker_space:
        return SpeakerPrior(space.eigenvoices, space.spread, space.scales)
    return plain_prior(voice.streams["mcep"], voice.regression_tree, descriptors)


def plain_prior(
    stream: Stream, regression_tree: RegressionTree, descriptors: Descriptors
) -> SpeakerPrior:
    """A diagonal prior: the start of `fit_prior`, and all that a voice of one speaker has.

    Its variances are parts of a leaf's. The constant is nearly free, since microphones differ.
    """
    count = descriptors.values.shape[1]
    variances = np.full(count, 0.012)
    variances[: stream.size] = 0.008 / (1 + np.arange(stream.size) / 3)
    variances[descriptors.constant] = 1.0
    scales = regression_tree.shares @ stream.variances[:, : stream.size]
    return SpeakerPrior(np.zeros((0, count, stream.size)), np.diag(variances), scales)


def most_probable(equations: RegressionStatistics, prior: SpeakerPrior) -> tuple[Floats, Floats]:
    """Return the most probable theta, (descriptors, cepstra), and eigenvoices' weights w.

    For each cepstrum, theta = E w + u with w ~ N(0, I) and u ~ N(0, scale * spread). The cepstra
    share only w, so each u is solved in terms of w, and w from what that leaves.
    """
    gram, moments = equations.gram, equations.moments[:, :, None]
    voices = prior.eigenvoices.transpose(2, 1, 0).astype(np.float64)
    pushed = gram @ voices
    precision = np.linalg.inv(prior.spread.astype(np.float64)) / prior.scales[:, None, None]
    solved = np.linalg.solve(gram + precision, np.concatenate([moments, pushed], axis=2))
    free, absorbed = solved[:, :, :1], solved[:, :, 1:]
    left = np.sum(pushed.mT @ (voices - absorbed), axis=0) + np.eye(voices.shape[2])
    right = np.sum(voices.mT @ moments - pushed.mT @ free, axis=0)
    weights = np.linalg.solve(left, right)
    return (free + (voices - absorbed) @ weights)[:, :, 0].T, weights[:, 0]


def fit_prior(
    speakers: Sequence[RegressionStatistics],
    start: SpeakerPrior,
    descriptors: Descriptors,
    shares: Floats,
) -> tuple[SpeakerPrior, Floats]:
    """Fit the shared covariance by EM, then take eigenvoices from the speakers' regressions.

    Also return each eigenvoice as a weighted sum of the speakers, (eigenvoices, speakers).
    """
    spread, scales = start.spread, start.scales
    for _ in range(_EM_STEPS):
        inverse = np.linalg.inv(spread)
        second = np.zeros_like(speakers[0].gram, np.float64)
        thetas = []
        for one in speakers:
            covariance = np.linalg.inv(one.gram + inverse / scales[:, None, None])
            theta = covariance @ one.moments[:, :, None]
            second += (covariance + theta @ theta.mT) / len(speakers)
            thetas.append(theta[:, :, 0].T)
        spread = np.mean(second / scales[:, None, None], axis=0)
        scales = np.sum(second * np.linalg.inv(spread), axis=(1, 2)) / len(spread)
    # Much of the constant is microphone and room, which must not pick the eigenvoices.
    constant = descriptors.constant
    stacked = np.array(thetas)
    stacked[:, constant] = 0
    metric = descriptors.values.T @ (descriptors.values * shares[:, None])
    likeness = np.einsum("adc,bdc->ab", stacked, metric @ stacked / scales)
    mixtures = np.linalg.eigh(likeness)[1][:, ::-1][:, :_MOST_EIGENVOICES]
    mixtures = mixtures * np.where(mixtures[0] < 0, -1, 1)
    share = EIGENVOICE_SHARE * len(speakers) / (len(speakers) + 10)
    mixtures = mixtures.T * np.sqrt(share / len(speakers))
    voices = np.tensordot(mixtures, stacked, 1)
    level = spread[constant, constant]
    spread = (1 - share) * spread
    spread[constant] = spread[:, constant] = 0
    spread[constant, constant] = max(level, start.spread[constant, constant] / 2)
    return SpeakerPrior(voices, spread, scales), mixtures
