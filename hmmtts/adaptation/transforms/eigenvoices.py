"""A speaker as a Bayesian regression from each leaf's description to its offset in their voice.

    offset[leaf] = regressors[leaf] @ theta + own[leaf]

A leaf is described by its regression classes and its mean. The prior over theta is learnt from the
training speakers, as eigenvoices plus a covariance that all cepstra share. A sentence therefore
moves the phones that it lacks, and with more speech `own` takes over, which is MAP adaptation.
The prior's mean is zero for an adult, and the training children's mean for a child.

The constant c of theta also takes the room. The speaker's part has the variance b, so if c's is q,
the room's likeliest variance is q - b, and its part is c (q - b) / q. That fades as speech grows
ample, for then the recordings are what the speaker is known by.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hmmtts.adaptation.occupancies import residual_occupancies
from hmmtts.adaptation.speaker import NewSpeaker, SpectralAdaptation
from hmmtts.adaptation.statistics import FRAMES_PER_OBSERVATION, Occupancies, leaf_sums, prior_share
from hmmtts.adaptation.transforms.linear import (
    transformed,
    transformed_variances,
    with_model,
)
from hmmtts.adaptation.warps.methods import refined
from hmmtts.alignment.forced import AlignedRecording
from hmmtts.arrays import Floats
from hmmtts.dsp.features import SPECTRUM
from hmmtts.errors import InputError
from hmmtts.voice.correction import Correction
from hmmtts.voice.model import Stream, VoiceModel
from hmmtts.voice.regression_tree import RegressionTree, membership
from hmmtts.vtln import warping_matrix

OWN_VARIANCE = 0.1  # of a leaf's own offset, as a part of the leaf's variance
EIGENVOICE_SHARE = 0.35  # of the prior covariance
_MOST_EIGENVOICES = 48
_EM_STEPS = 6
# For a child, the network's shifts and the prior's spread are cut by this: the network learnt
# adults' coarticulation, and a child's one sentence is a less steady guide. It gave the lowest MCD
# on training children who were left out of the prior.
_CHILD_SHRINKAGE = 0.45
_NEAR = (0.02, 0.12)  # in the warp and in ln F0: twice a speaker's change between sentences
# That b, as a part of a leaf's variance. It brings held-out readers in rooms
# nearest to their clean speech, and four in five of the training readers have less.
_CONSTANT_VARIANCE = 0.2
_FIRST_STEP_FRAMES = 12_000  # a minute: that step only serves to align the second


@dataclass(frozen=True)
class Regressors:
    values: Floats  # (leaves, regressors): the standardised static means, then the classes
    deviations: Floats  # (cepstra,) what those means were divided by

    @property
    def constant(self) -> int:
        """The column of the root class, which is 1 for all speech."""
        return len(self.deviations)


@dataclass(frozen=True)
class SpeakerPrior:
    eigenvoices: Floats  # (voices, regressors, cepstra)
    spread: Floats  # (regressors, regressors): the covariance that they leave
    scales: Floats  # (cepstra,) of that covariance


@dataclass(frozen=True)
class RegressionStatistics:
    """The normal equations of each cepstrum's regression from regressors X to offsets y."""

    gram: Floats  # X' W X, (cepstra, regressors, regressors)
    moments: Floats  # X' W y, (cepstra, regressors)

    def about(self, theta: Floats) -> "RegressionStatistics":
        """Return those of what `theta`, (regressors, cepstra), leaves unexplained."""
        return replace(self, moments=self.moments - (self.gram @ theta.T[:, :, None])[:, :, 0])


def eigenvoice(speaker: NewSpeaker) -> SpectralAdaptation:
    if speaker.voice.speaker_space is None:
        raise InputError(
            "eigenvoice needs a voice trained on four speakers or more, such as average; "
            "use that voice, or the method auto"
        )
    return regression(speaker)


def regression(speaker: NewSpeaker) -> SpectralAdaptation:
    """Warp the voice, then add the speaker's most probable offsets.

    The first E-step takes some of the speaker's ways for other phones, most of all with no text. A
    second one, under the adapted voice, corrects much of that.
    """
    voice, recordings, speaker = speaker.voice, speaker.recordings, refined(speaker)
    size = voice.spectrum.size
    unwarp = warping_matrix(-speaker.alpha, size - 1)
    child = child_probability(voice, recordings, speaker.alpha)
    sample = recordings[:: sum(len(x.features) for x in recordings) // _FIRST_STEP_FRAMES + 1]
    occupancies = residual_occupancies(voice, sample, speaker.transform, unwarp)
    found = _maximise(speaker, occupancies, child)
    assert found.matrix is not None
    adapted, same = with_model(voice, SPECTRUM, found.stream, found.matrix), np.eye(size, size + 1)
    occupancies = residual_occupancies(adapted, recordings, same, same[:, :-1])
    return _maximise(speaker, occupancies, child)


def child_probability(
    voice: VoiceModel, recordings: Sequence[AlignedRecording], alpha: float
) -> float:
    """Return P(child | warp, pitch), by a kernel density estimate over the training speakers."""
    space = voice.speaker_space
    if space is None or space.child_mean is None:
        return 0.0
    pitch = np.nanmedian(np.concatenate([x.features.lf0 for x in recordings]))
    gaps = np.column_stack([space.plotted_warps - alpha, np.log(space.pitches) - pitch])
    distances = np.sum((gaps / _NEAR) ** 2, axis=1)
    nearness = np.exp((distances.min() - distances) / 2)
    return float(nearness[list(space.children)].sum() / nearness.sum())


def _maximise(
    speaker: NewSpeaker, occupancies: list[Occupancies], child: float
) -> SpectralAdaptation:
    voice, stream, tree = speaker.voice, speaker.voice.spectrum, speaker.tree
    size = stream.size
    unwarp = warping_matrix(-speaker.alpha, size - 1)
    warped = stream.statics @ unwarp.T
    counts, sums = (part[:, :size] for part in leaf_sums(occupancies, SPECTRUM, stream))
    regressors = describe(stream, tree)
    equations = speaker_equations(stream, regressors, counts, sums, warped)
    mean = np.zeros(equations.moments.T.shape)
    if voice.speaker_space and voice.speaker_space.child_mean is not None:
        mean += child * voice.speaker_space.child_mean
    prior, kept = voice_prior(voice, regressors), 1 - _CHILD_SHRINKAGE * child
    theta, vector = most_probable(equations.about(mean), replace(prior, spread=kept * prior.spread))
    room = prior_share(stream, occupancies) * _room(voice, theta[regressors.constant])
    theta = theta + mean
    # The regression on the leaves' own means is linear, so the deltas take it too.
    matrix = unwarp + (theta[:size] / regressors.deviations[:, None]).T
    means = transformed(stream.means, matrix)
    means[:, :size] = warped + regressors.values @ theta
    variances = transformed_variances(stream.variances, unwarp)
    speech = tree.classes[:, None] >= 0
    moved = replace(
        stream,
        means=np.where(speech, means, stream.means),
        variances=np.where(speech, variances, stream.variances),
    )
    networks = _speaker_networks(voice, regressors, vector)
    return SpectralAdaptation(
        moved, kept * matrix, speaker.warp, occupancies, corrections=networks, room=room
    )


def _room(voice: VoiceModel, constant: Floats) -> Floats | float:
    if voice.speaker_space is None:  # one speaker's voice says nothing of how far others lie
        return 0.0
    variance = np.mean((constant**2 / voice.speaker_space.scales)[1:]) + 1e-12
    return max(1 - _CONSTANT_VARIANCE / variance, 0) * np.append(0, constant[1:])


def _speaker_networks(
    voice: VoiceModel, regressors: Regressors, vector: Floats
) -> tuple[Correction, ...] | None:
    """Give the networks the eigenvoices' weights as their speaker vector.

    They add what a leaf cannot hold: the speaker's way with each context, with pitch and with
    durations. What they would add to a whole leaf is in the leaf already, so its anchor takes it.
    """
    if voice.speaker_space is None or (effects := voice.speaker_space.network_voices) is None:
        return None
    corrections = []
    for correction in voice.corrections:
        if head := correction.heads.get(SPECTRUM):
            anchors = head.anchors.copy()
            anchors[:, : effects.shape[2]] += regressors.values @ np.tensordot(vector, effects, 1)
            heads = correction.heads | {SPECTRUM: replace(head, anchors=anchors)}
            correction = replace(correction, heads=heads)
        corrections.append(correction.for_speaker(vector))
    return tuple(corrections)


def describe(stream: Stream, regression_tree: RegressionTree) -> Regressors:
    values = np.hstack([stream.means[:, : stream.size], membership(regression_tree)]).astype(
        np.float64
    )
    values -= regression_tree.shares @ values
    deviations = np.sqrt(regression_tree.shares @ values[:, : stream.size] ** 2) + 1e-6
    values[:, : stream.size] /= deviations
    values[:, stream.size] = 1
    values[regression_tree.classes < 0] = 0
    return Regressors(values, deviations)


def speaker_equations(
    stream: Stream, regressors: Regressors, counts: Floats, sums: Floats, start: Floats
) -> RegressionStatistics:
    """`counts` and `sums` are of each leaf's static frames, and offsets are from `start`.

    All three are (leaves, cepstra).
    """
    seen = np.flatnonzero(counts[:, 0] > 0)
    counts, x = counts[seen], regressors.values[seen]
    offsets = sums[seen] / counts - start[seen]
    # The precision of a leaf's observed offset about the regression.
    variances = stream.variances[seen, : stream.size]
    weights = counts / (variances * (FRAMES_PER_OBSERVATION + OWN_VARIANCE * counts))
    scaled = (x * np.sqrt(column)[:, None] for column in weights.T)
    return RegressionStatistics(np.array([y.T @ y for y in scaled]), (weights * offsets).T @ x)


def voice_prior(voice: VoiceModel, regressors: Regressors) -> SpeakerPrior:
    assert voice.regression_tree is not None
    if space := voice.speaker_space:
        return SpeakerPrior(space.eigenvoices, space.spread, space.scales)
    return plain_prior(voice.spectrum, voice.regression_tree, regressors)


def plain_prior(
    stream: Stream, regression_tree: RegressionTree, regressors: Regressors
) -> SpeakerPrior:
    """A diagonal prior: the start of `fit_prior`, and all that a voice of one speaker has.

    Its variances are parts of a leaf's. The constant is nearly free, since microphones differ.
    """
    count = regressors.values.shape[1]
    variances = np.full(count, 0.012)
    variances[: stream.size] = 0.008 / (1 + np.arange(stream.size) / 3)
    variances[regressors.constant] = 1.0
    scales = regression_tree.shares @ stream.variances[:, : stream.size]
    return SpeakerPrior(np.zeros((0, count, stream.size)), np.diag(variances), scales)


def most_probable(equations: RegressionStatistics, prior: SpeakerPrior) -> tuple[Floats, Floats]:
    """Return the most probable theta, (regressors, cepstra), and eigenvoices' weights w.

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
    regressors: Regressors,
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
    constant = regressors.constant
    stacked = np.array(thetas)
    stacked[:, constant] = 0
    metric = regressors.values.T @ (regressors.values * shares[:, None])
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
