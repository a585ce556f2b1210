"""Setting aside utterances whose transcripts do not fit, and choosing the cleanest of the rest."""

from dataclasses import replace

import numpy as np

from hmmtts.alignment.transcript_check import alignment_cost, leaf_costs, mismatch
from hmmtts.dsp.features import SPECTRUM
from hmmtts.errors import InputError
from hmmtts.hsmm import Statistics
from hmmtts.progress import report_progress
from hmmtts.training.checkpoint import Checkpoint, Shard, TrainingModel, TrainingUtterance
from hmmtts.training.estimation.embedded import (
    AlignedUtterance,
    add_accumulators,
    expect,
    maximise_model,
)
from hmmtts.training.runtime.run import Run
from hmmtts.training.stages.monophones import search_shard, share_variances
from hmmtts.training.suspects import judge_takes, measure_takes

_SUMMED, _CHECKED = 120, 30  # utterances that the judging models, and the usual ratio, come from
_HIGH_COST = 1.15  # times the median, and in a large corpus this much more a frame too:
_HIGH_EXCESS = 1.5
_LEAST_UTTERANCES = 5  # fewer cannot judge each other
_HALFWAY = 0.55  # of the way from the usual ratio to that of a transcript that is surely wrong
_LEAST_EXCESS = 0.15  # over the usual ratio, for a small corpus whose ratios are all high


def mean_cost(model: TrainingModel, aligned: AlignedUtterance) -> float:
    stream, leaves = model.voice.spectrum, aligned.states.spectrum.leaves
    return alignment_cost(stream, aligned.observations[SPECTRUM], leaves, aligned.posterior.ends)


def screen(
    checkpoint: Checkpoint, run: Run, *, keep: float = 1.0, skip_suspect: bool = True
) -> Checkpoint:
    """Skip the faulty and the suspect, then use the best-fitting part `keep` of each speaker."""
    usual = float(np.median([utterance.cost for utterance in checkpoint.utterances]))
    mismatched = _mismatched(checkpoint, usual, run)
    tasks = [(checkpoint.model, shard, usual) for shard in checkpoint.shards()]
    takes = {id: x for part in run.map("measuring", measure_takes, tasks) for id, x in part.items()}
    speakers = [[x.id for x in group] for group in checkpoint.by_speaker().values()]
    verdicts = judge_takes(takes, speakers, mismatched, checkpoint.voice.settings.rate)
    skipped = {id: verdicts[id].reason for id in mismatched}
    suspect = {id: x.reason for id, x in verdicts.items() if x.reason and id not in skipped}
    left_out = {id: f"suspect: {reason}" for id, reason in suspect.items() if skip_suspect}
    aside = {*skipped, *left_out}
    report_progress(f"  {len(skipped)} do not fit their text; {len(suspect)} more are suspect")
    sound = [x for x in checkpoint.utterances if x.id not in aside]
    for group in checkpoint.by_speaker(sound).values():
        worst = sorted(group, key=lambda x: x.cost)[int(np.ceil(keep * len(group))) :]
        reason = f"the recipe keeps the {keep:.0%} of utterances that align best"
        left_out |= {x.id: reason for x in worst}
    if not sound:
        raise InputError(
            f"no take can be trusted, such as {min(aside)}: {verdicts[min(aside)].reason}"
        )
    return replace(
        checkpoint,
        utterances=tuple(x for x in sound if x.id not in left_out),
        skipped=checkpoint.skipped | skipped,
        left_out=checkpoint.left_out | left_out,
        set_aside=checkpoint.set_aside + tuple(x for x in checkpoint.utterances if x.id in aside),
        verdicts=checkpoint.verdicts | verdicts,
    )


def _mismatched(checkpoint: Checkpoint, cost: float, run: Run) -> list[str]:
    """Return the ids whose mismatch, r, is above u + max(0.55 (1 - u), 0.15).

    u is the corpus's median r, and `cost` its median cost. An unusual reading has a high
    cost, but so has its shuffled transcript, so only a wrong transcript has r near 1.
    """
    utterances, model = checkpoint.utterances, checkpoint.model
    if len(utterances) < _LEAST_UTTERANCES:
        return []
    sample = utterances[:: -(-len(utterances) // _SUMMED)]
    tasks = [(model, shard) for shard in checkpoint.shards(sample)]
    totals = add_accumulators(run.map("summing", expect, tasks)).statistics
    counted = frozenset(utterance.id for utterance in sample)
    limit = max(_HIGH_COST * cost, (cost + _HIGH_EXCESS) * (len(utterances) > _SUMMED))
    sample = sample[:: -(-len(sample) // _CHECKED)]
    checked = {x.id for x in sample} | (high := {x.id for x in utterances if x.cost > limit})
    suspects = [utterance for utterance in utterances if utterance.id in checked]
    checks = [(model, shard, totals, counted) for shard in checkpoint.shards(suspects)]
    ratios = {name: x for part in run.map("checking", _ratios, checks) for name, x in part.items()}
    usual = float(np.median([ratios[utterance.id] for utterance in sample]))
    worst = max(usual + _HALFWAY * (1 - usual), usual + _LEAST_EXCESS)
    return [name for name, ratio in ratios.items() if ratio > worst and name in high]


def _ratios(
    model: TrainingModel, shard: Shard, totals: dict[str, Statistics], counted: frozenset[str]
) -> dict[str, float]:
    """Return each mismatch under leave-one-out monophones, which cannot have learnt its text."""

    def ratio(utterance: TrainingUtterance) -> float:
        alone, others = replace(shard, utterances=(utterance,)), totals
        if utterance.id in counted:
            own = expect(model, alone).statistics
            others = {name: total - own[name] for name, total in totals.items()}
        judge = share_variances(maximise_model(model, others), others, prior=0)
        found = next(search_shard(judge, alone))
        spectrum, pauses = found.observations[SPECTRUM], judge.pauses(found.utterance)
        return mismatch(leaf_costs(judge.voice, spectrum, found.states.spectrum.leaves, pauses))

    return {utterance.id: ratio(utterance) for utterance in shard.utterances}
