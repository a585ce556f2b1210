"""The stage `speaker-space`: regression classes, warp priors and the prior over speakers."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from hmmtts.adaptation.prosody import fit_factor_variances, log_factors
from hmmtts.adaptation.statistics import leaf_sums
from hmmtts.adaptation.transforms.eigenvoices import (
    RegressionStatistics,
    Regressors,
    describe,
    fit_prior,
    most_probable,
    plain_prior,
    speaker_equations,
)
from hmmtts.adaptation.warps.measure import at_rate, voice_warp
from hmmtts.adaptation.warps.methods import class_warps
from hmmtts.adaptation.warps.prior import fit_warp_prior
from hmmtts.analysis.prosody import measure_prosody, voiced_aperiodicity
from hmmtts.arrays import Floats
from hmmtts.dsp.features import SPECTRUM
from hmmtts.training.checkpoint import Checkpoint, Shard, TrainingModel
from hmmtts.training.runtime.run import Run
from hmmtts.training.stages.contexts import contexts
from hmmtts.training.stages.normalise import speaker_occupancies, speaker_tract
from hmmtts.voice.correction import round_to_float16
from hmmtts.voice.model import VoiceModel
from hmmtts.voice.regression_tree import build_regression_tree
from hmmtts.voice.speaker_space import ProsodyStatistics, SpeakerSpace
from hmmtts.vtln import TECHNIQUES, compose_warps, warping_matrix

LEAST_SPEAKERS = 4
_MOST_SPEAKERS = 200  # each keeps 3 MB of statistics in memory
_PROSODY_FRAMES = 100_000  # of all speakers
_SAMPLE_FRAMES = 60_000  # of each speaker
_NETWORK_PHONES = 3000
_CHILD_WARP = -0.085  # to the usual tract: women lie near -0.04, and rarely beyond this
_LEAST_CHILDREN = 3


@dataclass(frozen=True)
class _SpeakerStatistics:
    tract: float  # the measured warp to the usual tract
    warp: float  # and to the voice
    class_warps: Floats  # (regression nodes,) by T6
    equations: RegressionStatistics
    factors: Floats  # the `log_factors` of each utterance


def speaker_space(checkpoint: Checkpoint, run: Run) -> Checkpoint:
    model = replace(checkpoint.model, voice=_with_regression_tree(checkpoint, run))
    if names := modelled_speakers(checkpoint):
        samples, tract = checkpoint.samples(_SAMPLE_FRAMES), voice_warp(model.voice)
        samples = {name: samples[name] for name in names}
        samples |= _align_prior_speakers(replace(checkpoint, model=model), tract, run)
        tasks = [(model, shard, tract) for shard in samples.values()]
        speakers = dict(zip(samples, run.map("speakers", _describe_speaker, tasks), strict=True))
        model = replace(model, voice=_with_speaker_space(model.voice, speakers, checkpoint))
    return replace(checkpoint, model=model)


def modelled_speakers(checkpoint: Checkpoint) -> list[str]:
    """Return those from whom the voice learns how speakers differ: none, if they are too few."""
    names = list(checkpoint.by_speaker())
    return names[:: -(-len(names) // _MOST_SPEAKERS)] if len(names) >= LEAST_SPEAKERS else []


def _align_prior_speakers(checkpoint: Checkpoint, voice_tract: float, run: Run) -> dict[str, Shard]:
    """Align the speakers whom the Gaussians have not seen, each under their measured warp."""
    if not checkpoint.prior_utterances:
        return {}
    checkpoint = replace(checkpoint, utterances=checkpoint.prior_utterances)
    voice, samples = checkpoint.voice, checkpoint.samples(_SAMPLE_FRAMES)
    assert voice.regression_tree is not None
    mean = voice.regression_tree.shares @ voice.spectrum.statics
    tracts = run.map("warps", speaker_tract, [(x, voice.settings) for x in samples.values()])
    normalisations = {}
    for (name, shard), tract in zip(samples.items(), tracts, strict=True):
        alpha = at_rate(compose_warps(tract, -voice_tract), voice.settings.rate)
        matrix = warping_matrix(alpha, voice.settings.order)
        own_mean = mean - shard.normalisation.transform[:, -1]
        transform = np.column_stack([matrix, mean - matrix @ own_mean])
        normalisations[name] = replace(shard.normalisation, transform=transform)
    sampled = tuple(x for shard in samples.values() for x in shard.utterances)
    checkpoint = replace(checkpoint, utterances=sampled, normalisations=normalisations)
    return contexts(checkpoint, run).samples(_SAMPLE_FRAMES)


def _with_regression_tree(checkpoint: Checkpoint, run: Run) -> VoiceModel:
    """The voice's prosody statistics are measured alongside."""
    model, stream = checkpoint.model, checkpoint.voice.spectrum
    sample = list(checkpoint.samples(_PROSODY_FRAMES // len(checkpoint.by_speaker()) + 1).values())
    counting = run.map("occupancies", _count_frames, [(model, x) for x in checkpoint.shards()])
    measuring = run.map("prosody", _prosody, [(sample,)])
    speech, pause = reduce(np.add, counting)
    tree = build_regression_tree(stream.forest, stream.statics, speech, pause > speech)
    return replace(model.voice, regression_tree=tree, prosody=next(measuring))


def _with_speaker_space(
    voice: VoiceModel, speakers: dict[str, _SpeakerStatistics], checkpoint: Checkpoint
) -> VoiceModel:
    stream, tree = voice.spectrum, voice.regression_tree
    assert tree is not None
    warps = np.array([x.class_warps for x in speakers.values()], np.float32)
    sexes = tuple(checkpoint.sexes[name] for name in speakers)
    children = tuple(i for i, x in enumerate(speakers.values()) if x.tract < _CHILD_WARP)
    if not _LEAST_CHILDREN <= len(children) <= len(speakers) - 2:
        children = ()
    groups = ["child" if i in children else sex for i, sex in enumerate(sexes)]
    regressors = describe(stream, tree)
    equations = [x.equations for x in speakers.values()]
    start, child_mean = plain_prior(stream, tree, regressors), None
    if children:
        child_mean = np.mean([most_probable(equations[i], start)[0] for i in children], axis=0)
        # Each child's own estimate is shrunk by the prior, so the mean is refined about itself.
        rests = [most_probable(equations[i].about(child_mean), start)[0] for i in children]
        child_mean += np.mean(rests, axis=0)
        equations = [x.about(child_mean) if i in children else x for i, x in enumerate(equations)]
    prior, mixtures = fit_prior(equations, start, regressors, tree.shares)
    space = SpeakerSpace(
        warps[:, 0],
        np.array([checkpoint.normalisations[name].mean_pitch for name in speakers], np.float32),
        sexes,
        np.array([fit_warp_prior(column, groups) for column in warps.T], np.float32),
        round_to_float16(prior.eigenvoices),
        prior.spread.astype(np.float32),
        prior.scales.astype(np.float32),
        np.array([x.warp for x in speakers.values()], np.float32),
        children=children,
        child_mean=child_mean,
        factor_variances=fit_factor_variances([x.factors for x in speakers.values()]),
        names=tuple(speakers),
    )
    if all(x.speaker_weights is None for x in voice.corrections):
        return replace(voice, speaker_space=space)
    mixtures = mixtures[:, : len(modelled_speakers(checkpoint))]  # those whom the networks know
    corrections = tuple(
        replace(x, speaker_weights=round_to_float16(mixtures @ x.speaker_weights))
        for x in voice.corrections
        if x.speaker_weights is not None
    )
    voice = replace(voice, corrections=corrections)
    effects = round_to_float16(_network_voices(voice, regressors, checkpoint))
    return replace(voice, speaker_space=replace(space, network_voices=effects))


def _network_voices(voice: VoiceModel, regressors: Regressors, checkpoint: Checkpoint) -> Floats:
    """Return each speaker-vector element's effect on the statics, as a least-squares theta."""
    utterances, stream = checkpoint.utterances, voice.spectrum
    step = sum(int(x.spoken.sum()) for x in utterances) // _NETWORK_PHONES + 1
    answers = np.concatenate(
        [checkpoint.model.answers(x)[i % step :: step] for i, x in enumerate(utterances)]
    )
    network = next(x for x in voice.corrections if SPECTRUM in x.heads)
    assert network.speaker_weights is not None
    leaves = stream.forest.leaves(answers)
    x = regressors.values[leaves.ravel()]
    regress = np.linalg.solve(x.T @ x + np.eye(x.shape[1]), x.T)

    def statics(vector: Floats) -> Floats:
        shifts = network.heads[SPECTRUM].shifts(network.for_speaker(vector).hidden(answers), leaves)
        return shifts[:, :, : stream.size].reshape(leaves.size, -1)

    units = np.eye(len(network.speaker_weights))
    return np.array([regress @ (statics(unit) - statics(-unit)) / 2 for unit in units])


def _prosody(sample: list[Shard]) -> ProsodyStatistics:
    utterances = [features for shard in sample for _, features in shard]
    aperiodicity = np.concatenate([voiced_aperiodicity(x) for x in utterances]).mean(0)
    return replace(measure_prosody(utterances), aperiodicity=aperiodicity)


def _count_frames(model: TrainingModel, shard: Shard) -> Floats:
    """Return each spectral leaf's frames in speech and in pauses, (2, leaves)."""
    forest = model.voice.spectrum.forest
    counts = np.zeros((2, forest.leaf_count))
    for utterance in shard.utterances:
        assert utterance.ends is not None
        leaves = forest.leaves(model.answers(utterance))
        lengths = np.diff(utterance.ends, prepend=0).reshape(leaves.shape)
        np.add.at(counts, (model.pauses(utterance).astype(int)[:, None], leaves), lengths)
    return counts


def _describe_speaker(model: TrainingModel, shard: Shard, voice_tract: float) -> _SpeakerStatistics:
    """Estimate a training speaker's warps and regression statistics, as adaptation would."""
    settings, stream, tree = (
        model.voice.settings,
        model.voice.spectrum,
        model.voice.regression_tree,
    )
    assert tree is not None
    occupancies, tract = speaker_occupancies(model, shard), speaker_tract(shard, settings)
    warps = class_warps(model.voice, occupancies, TECHNIQUES["t6"])
    alpha = at_rate(compose_warps(tract, -voice_tract), settings.rate)
    counts, sums = (part[:, : stream.size] for part in leaf_sums(occupancies, SPECTRUM, stream))
    warped = stream.statics @ warping_matrix(-alpha, stream.size - 1).T
    equations = speaker_equations(stream, describe(stream, tree), counts, sums, warped)
    factors = [x for part in occupancies if (x := log_factors(model.voice, part)) is not None]
    return _SpeakerStatistics(tract, alpha, warps, equations, np.array(factors))
