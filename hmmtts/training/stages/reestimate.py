"""The stage `reestimate`: embedded re-estimation of the tied states."""

from dataclasses import replace

from hmmtts.training.checkpoint import Checkpoint
from hmmtts.training.estimation.embedded import add_accumulators, expect, maximise_model, with_ends
from hmmtts.training.runtime.run import Run


def reestimate(checkpoint: Checkpoint, run: Run, *, passes: int = 2) -> Checkpoint:
    frames = sum(utterance.frames for utterance in checkpoint.utterances)
    for number in range(1, passes + 1):
        tasks = [(checkpoint.model, shard) for shard in checkpoint.shards()]
        totals = add_accumulators(run.map(f"pass {number}", expect, tasks))
        checkpoint = replace(
            checkpoint,
            model=maximise_model(checkpoint.model, totals.statistics),
            utterances=with_ends(checkpoint.utterances, totals.utterances),
        ).with_pass(totals.log_likelihood / frames)
    return checkpoint
