"""The stage `normalise`: speaker-adaptive training (Anastasakos et al., 1996), on the features.

Each speaker's features are transformed to the average speaker's, so that the trees and the
Gaussians model speech and not who is speaking.
"""

from dataclasses import replace
from typing import Literal

import numpy as np

from hmmtts.adaptation.statistics import (
    Occupancies,
    leaf_sums,
    row_statistics,
    state_occupancies,
    with_bias,
)
from hmmtts.adaptation.transforms.cmllr import estimate_transform
from hmmtts.adaptation.warps.measure import at_rate, tract_warp
from hmmtts.dsp.features import APERIODICITY, Settings
from hmmtts.training.checkpoint import Checkpoint, Normalisation, Shard, TrainingModel
from hmmtts.training.estimation.embedded import align_shard
from hmmtts.training.runtime.run import Run
from hmmtts.vtln import TECHNIQUES, best_warp, compose_warps, warping_matrix

Transform = Literal["mean", "warp", "vtln", "cmllr"]
_SAMPLE_FRAMES = 20_000  # of each speaker
_CMLLR_PRIOR_FRAMES = 100.0  # towards the identity: only a speaker of seconds feels it


def normalise(checkpoint: Checkpoint, run: Run, *, transform: Transform = "vtln") -> Checkpoint:
    """`mean` is a cepstral bias; `warp` adds the measured warp, `vtln` T6's, `cmllr` a matrix."""
    samples = checkpoint.samples(_SAMPLE_FRAMES)
    if len(samples) == 1:
        return checkpoint
    warps = (
        _measured_warps(checkpoint, samples, run) if transform == "warp" else [0.0] * len(samples)
    )
    tasks = [
        (checkpoint.model, x, transform, a) for x, a in zip(samples.values(), warps, strict=True)
    ]
    found = dict(zip(samples, run.map("speakers", _estimate, tasks), strict=True))
    centre = np.exp(np.mean([np.log(one.tempo) for one in found.values()]))
    found = {
        speaker: replace(one, tempo=float(one.tempo / centre)) for speaker, one in found.items()
    }
    return replace(checkpoint, normalisations=checkpoint.normalisations | found)


def speaker_occupancies(model: TrainingModel, shard: Shard) -> list[Occupancies]:
    """Align the normalised features, and pair that alignment with the speaker's own."""
    return [
        state_occupancies(
            model.voice.observe(x.utterance.features()),
            x.states,
            x.posterior,
            model.pauses(x.utterance),
        )
        for x in align_shard(model, shard)
    ]


def speaker_tract(shard: Shard, settings: Settings) -> float:
    """Return the measured warp from this speaker to the usual tract."""
    return tract_warp((item.features() for item in shard.utterances), settings)


def _measured_warps(checkpoint: Checkpoint, samples: dict[str, Shard], run: Run) -> list[float]:
    """The voice's tract is the mean of its speakers', each weighed by their speech."""
    settings = checkpoint.voice.settings
    tracts = list(run.map("warps", speaker_tract, [(x, settings) for x in samples.values()]))
    frames = [sum(item.frames for item in group) for group in checkpoint.by_speaker().values()]
    centre = float(np.average(tracts, weights=frames))
    return [at_rate(compose_warps(tract, -centre), settings.rate) for tract in tracts]


def _estimate(model: TrainingModel, shard: Shard, kind: Transform, alpha: float) -> Normalisation:
    voice, occupancies = model.voice, speaker_occupancies(model, shard)
    mcep, bap = voice.spectrum, voice.streams[APERIODICITY]
    if kind == "vtln":
        low = row_statistics(occupancies, mcep, TECHNIQUES["t6"].size(mcep.size))
        alpha = best_warp(low, TECHNIQUES["t6"], biased=mcep.size)
    transform = with_bias(warping_matrix(alpha, mcep.size - 1), occupancies, mcep)
    if kind == "cmllr":
        statistics = row_statistics(occupancies, mcep, mcep.size)
        transform = estimate_transform(statistics, transform, _CMLLR_PRIOR_FRAMES)
    counts, sums = leaf_sums(occupancies, APERIODICITY, bap)
    bias = (counts * bap.means - sums).sum(0) / counts.sum(0)
    spoken = sum(part.durations.sum() for part in occupancies if part.durations is not None)
    expected = sum(voice.durations.means[part.duration_leaves].sum() for part in occupancies)
    return replace(
        shard.normalisation,
        transform=transform,
        aperiodicity_bias=bias[: bap.size],
        tempo=float(spoken / expected),
    )
