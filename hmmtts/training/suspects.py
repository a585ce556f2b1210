"""Doubtful takes: those that differ from their speaker's others, or in part from their text."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hmmtts.alignment.faults import alignment_fault, recognised_fault, truncation_gains
from hmmtts.alignment.phone_posteriors import knows_phones
from hmmtts.analysis.quality import (
    SoundMeasures,
    quality_findings,
    usual_quality,
)
from hmmtts.arrays import Floats
from hmmtts.dsp.features import APERIODICITY, PITCH, SPECTRUM, AcousticFeatures
from hmmtts.training.checkpoint import Shard, TrainingModel, TrainingUtterance, Verdict
from hmmtts.voice.states import look_up_states

_LEAST_TAKES = 5  # fewer cannot judge each other
# The signs of a sound behind the speech are the estimate of a second voice (dB), gaps that are
# filled (nepers), more aperiodicity (dB), and voicing in unvoiced phones (the root of its share).
_LEAST_SPREADS = 0.6, 0.55, 0.75, 0.07
_BACKGROUND = 6.0  # standard deviations, summed over those
_PRIOR_TAKES = 60  # that the covariance of frames counts for, in that of the takes' means
_STRANGER = 2.15  # times the usual distance from the speaker
_NO_PAUSE_SECONDS = 0.065
LOUD_EDGES_DB, _EDGE_EXCESS_DB = (-15.0, -22.0), 10.0  # at the start and the end; over the usual
_RECHECKED = 1.3  # times the usual cost
_SURELY_CUT, _PERHAPS_CUT = 160.0, 15.0  # gains of truncation, in frames of the usual cost
_MISMATCH = "the transcript does not match the recording; check that they belong together"
_SEVERITY_DB = 10.0  # above the usual, counts as much as another speaker


class AlignmentMeasures(NamedTuple):
    residual: Floats  # the speech's mean cepstra less those of its states, then its mean log F0
    covariance: Floats  # of those, from frame to frame; a shard's takes share one, to save memory
    frames: int
    cost: float
    signs: tuple[float, float, float]  # of a sound behind the speech, but for the first
    # At the start, and at the end:
    truncation_gains: tuple[float, float]
    lacks_pause: tuple[bool, bool]
    fault: str | None


class TakeMeasures(NamedTuple):
    sound: SoundMeasures
    aligned: AlignmentMeasures | None  # None if it has no voiced speech outside its pauses


def measure_takes(model: TrainingModel, shard: Shard, cost: float) -> dict[str, TakeMeasures]:
    """Measure each take, by id. `cost` is the corpus's median `alignment_cost`."""
    found = [(take, _measure_alignment(model, take, features, cost)) for take, features in shard]
    covariances = [x.covariance for _, x in found if x]
    pooled = np.sum(covariances, axis=0) / max(len(covariances), 1)
    return {x.id: TakeMeasures(x.sound, y and y._replace(covariance=pooled)) for x, y in found}


def _measure_alignment(
    model: TrainingModel, take: TrainingUtterance, features: AcousticFeatures, cost: float
) -> AlignmentMeasures | None:
    assert take.ends is not None
    pauses, step = model.pauses(take), model.voice.settings.frame_seconds
    states = look_up_states(model.voice, model.answers(take), corrected=False)
    placed = np.repeat(np.arange(len(take.ends)), np.diff(take.ends, prepend=0))
    speech = ~pauses[placed // model.voice.states]
    if not (speech & features.voiced).any():
        return None
    mcep, pitch, bap = (states.streams[name] for name in (SPECTRUM, PITCH, APERIODICITY))
    assert features.bap is not None and pitch.voiced is not None
    cepstra = features.mcep - mcep.means[placed, : features.mcep.shape[1]]
    lf0 = np.where(features.voiced, features.lf0, np.nanmean(features.lf0[speech]))
    residuals = np.column_stack([cepstra[:, 1:], lf0])[speech]
    levels, unvoiced = features.mcep[:, 0], pitch.voiced[placed, 0] < 0.3
    quiet, loud = np.percentile(levels, (10, 90))
    signs = (
        quiet - loud,
        (features.bap[:, 0] - bap.means[placed, 0])[speech & features.voiced].mean(),
        np.sqrt(features.voiced[unvoiced].sum() / max(unvoiced.sum(), 1)),
    )
    ends = take.ends.reshape(len(pauses), -1)[:, -1]
    usual = states.durations.means.reshape(len(ends), -1).sum(1)
    opening, closing = (np.diff(ends, prepend=0) * pauses * step)[[0, -1]] < _NO_PAUSE_SECONDS
    start, voice = take.start + take.span.start * step, model.voice
    fault, gains = alignment_fault(features, ends, usual, pauses, step, start), (0.0, 0.0)
    if fault or opening or closing or take.cost > _RECHECKED * cost:
        leaves = mcep.leaves.reshape(len(ends), -1)
        gains = truncation_gains(voice.spectrum, voice.observe(features)[SPECTRUM], leaves, pauses)
    if (fault or take.cost > _RECHECKED * cost) and take.text and knows_phones(voice):
        fault = recognised_fault(fault, features.mcep, voice.settings, model.words(take), start)
    return AlignmentMeasures(
        residuals.mean(0),
        np.cov(residuals.T),
        len(residuals),
        take.cost,
        signs,
        gains,
        (opening, closing),
        fault,
    )


def judge_takes(
    takes: Mapping[str, TakeMeasures],
    speakers: Sequence[Sequence[str]],
    mismatched: Collection[str],
    rate: int,
) -> dict[str, Verdict]:
    """Judge each speaker's takes, given by id, against each other; or too few against all."""
    verdicts: dict[str, Verdict] = {}
    everyone = _Peers(list(takes.values()))
    for ids in speakers:
        peers = _Peers([takes[id] for id in ids]) if len(ids) >= _LEAST_TAKES else everyone
        distances = speaker_distances({id: x for id in ids if (x := takes[id].aligned)})
        verdicts |= {
            id: peers.judge(takes[id], distances.get(id, 1.0), id in mismatched, rate) for id in ids
        }
    return verdicts


def speaker_distances(takes: Mapping[str, AlignmentMeasures]) -> dict[str, float]:
    """Return each take's Mahalanobis distance from the median take, over the usual distance.

    The covariance is that of the nearest three quarters, without the take itself, with that of the
    frames as its prior. A short take has a noisy mean, so it is drawn in.
    """
    if len(takes) < _LEAST_TAKES:
        return {}
    x = np.array([take.residual for take in takes.values()], float)
    frames = np.array([take.frames for take in takes.values()])
    x = (x - np.median(x, axis=0)) * np.minimum(frames / np.median(frames), 2)[:, None] ** 0.3
    prior = sum(take.covariance for take in takes.values()) + 1e-6 * np.eye(x.shape[1])

    def squared(covariance: Floats) -> Floats:
        return np.sum(x * np.linalg.solve(covariance, x.T).T, axis=1) + 1e-12

    first = squared(prior)
    near = first <= np.percentile(first, 75)
    second = squared(x[near].T @ x[near] + _PRIOR_TAKES * prior * np.median(first) / x.shape[1])
    distances = np.sqrt(second / (1 - second * near))  # Sherman and Morrison's leave-one-out
    return dict(zip(takes, (distances / np.median(distances)).tolist(), strict=True))


class _Peers:
    """What is usual among some takes."""

    def __init__(self, takes: Sequence[TakeMeasures]) -> None:
        self.quality = usual_quality([take.sound.quality for take in takes])
        self.edges_db = np.percentile([take.sound.edges_db for take in takes], 75, axis=0)
        self.cost = np.median([x.aligned.cost for x in takes if x.aligned] or [0])
        signs = np.array([self._signs(take) for take in takes])
        self.signs = np.median(signs, axis=0)
        spreads = 1.48 * np.median(np.abs(signs - self.signs), axis=0)  # as standard deviations
        self.spreads = np.maximum(spreads, _LEAST_SPREADS)

    @staticmethod
    def _signs(take: TakeMeasures) -> Floats:
        return np.array(
            [
                take.sound.quality.second_voice_db,
                *(take.aligned.signs if take.aligned else (0, 0, 0)),
            ]
        )

    def judge(self, take: TakeMeasures, distance: float, is_mismatched: bool, rate: int) -> Verdict:
        quality, usual = take.sound.quality, self.quality
        findings = quality_findings(quality, rate, usual)
        reasons = [f"it {x.description}" for x in findings if x.is_masking]
        deviations = np.clip((self._signs(take) - self.signs) / self.spreads, -2, 4)
        background = deviations.sum() / _BACKGROUND * (deviations[0] > 1)
        if background > 1 and not reasons:
            reasons = ["it seems to have a second voice or music behind it"]
        # Any of those also fills the edges, changes the spectrum and spoils the alignment.
        if reasons and is_mismatched:
            reasons[-1] += ", so its transcript could not be checked"
        elif not reasons:
            narrow = [f"it {x.description}" for x in findings]
            reasons = narrow or self._likeliest(take, distance, is_mismatched)
        excess = max(quality.noise_db - usual.noise_db, quality.echo_db - usual.echo_db)
        strangeness = (distance - 1) / (_STRANGER - 1)
        severity = max(excess / _SEVERITY_DB, background, strangeness, len(reasons))
        return Verdict("; ".join(reasons), float(severity))

    def _likeliest(self, take: TakeMeasures, distance: float, is_mismatched: bool) -> list[str]:
        """Return the cause that explains the most, since each brings the signs of the others."""
        if (aligned := take.aligned) is None:
            return [_MISMATCH] * is_mismatched
        # How much better the transcript fits without its first phones, and without its last.
        gains = np.array(aligned.truncation_gains) / max(self.cost, 1e-6)
        is_loud = take.sound.edges_db > np.maximum(self.edges_db + _EDGE_EXCESS_DB, LOUD_EDGES_DB)
        is_abrupt = is_loud & aligned.lacks_pause & (gains > _PERHAPS_CUT)
        side = int(np.argmax(gains * (is_abrupt if is_abrupt.any() else 1)))
        edge, words = ("start", "first") if side == 0 else ("end", "last")
        if is_abrupt[side] and (gains[side] > _SURELY_CUT or not is_mismatched):
            return [f"it is cut off at the {edge}, inside its speech"]
        # A wrong transcript makes any take sound strange, so that allows for the cost.
        if distance > _STRANGER * max(aligned.cost / max(self.cost, 1e-6) / 2, 1) ** 0.5:
            return ["it sounds unlike the other takes: another speaker, room or microphone"]
        if gains[side] > max(_SURELY_CUT, 3 * gains[1 - side]):
            return [f"its {words} words are not heard, as if it were cut off at the {edge}"]
        return [_MISMATCH] if is_mismatched else [aligned.fault] if aligned.fault else []
