"""Setting aside utterances whose transcripts do not fit, and choosing the cleanest of the rest."""

from dataclasses import replace

import numpy as np

from hmmtts.alignment.mixture import transcript_misfit
from hmmtts.alignment.transcript_check import misfit_ratio
from hmmtts.training.items import Model, Progress, Shard
from hmmtts.training.monophones import search_shard
from hmmtts.training.reestimation import Aligned
from hmmtts.training.run import Run

_LEAST_EXCESS = 1.5  # log likelihood a frame, above the median
_DEVIATIONS = 3.0
_WORST_RATIO = 0.58  # to the reversed transcript's misfit; true ones have about 0.35
_FEW = 8  # a speaker with fewer utterances is compared with the whole corpus


def misfit(model: Model, aligned: Aligned) -> float:
    stream = model.voice.streams["mcep"]
    speech = ~np.repeat(model.pauses(aligned.item), model.voice.states)
    leaves = aligned.states.streams["mcep"].leaves
    return transcript_misfit(
        stream, aligned.observations["mcep"], leaves, aligned.item.ends, speech
    )


def screen(progress: Progress, run: Run, *, keep: float = 1.0) -> Progress:
    """Skip the faulty, then use only the best-fitting part `keep` of each speaker's utterances."""
    overall = float(np.median([item.misfit for item in progress.items]))
    excess: dict[str, float] = {}
    for group in progress.by_speaker().values():
        centre = (
            float(np.median([item.misfit for item in group])) if len(group) >= _FEW else overall
        )
        # A speaker whose transcripts are all wrong must not set their own standard.
        centre = min(centre, overall + _LEAST_EXCESS / 2)
        excess |= {item.id: item.misfit - centre for item in group}
    deviation = 1.4826 * float(np.median(np.abs(list(excess.values()))))
    limit = max(_LEAST_EXCESS, _DEVIATIONS * deviation)
    suspects = progress.shards([item for item in progress.items if excess[item.id] > limit])
    found = run.map("checking", _mismatched, [(progress.model, shard) for shard in suspects])
    skipped = {
        name: "the transcript does not match the recording; check that they belong together"
        for names in found
        for name in names
    }
    left_out = {}
    for group in progress.by_speaker([x for x in progress.items if x.id not in skipped]).values():
        for item in sorted(group, key=lambda x: x.misfit)[int(np.ceil(keep * len(group))) :]:
            left_out[item.id] = f"the recipe keeps the {keep:.0%} of utterances that align best"
    run.reporter.note(f"  {len(skipped)} do not match their text; {len(left_out)} more left out")
    return replace(
        progress,
        items=tuple(x for x in progress.items if x.id not in skipped and x.id not in left_out),
        skipped=progress.skipped | skipped,
        left_out=progress.left_out | left_out,
    )


def _mismatched(model: Model, shard: Shard) -> list[str]:
    """An unusual reading also fits badly, but it still fits far better than a wrong transcript."""
    stream = model.voice.streams["mcep"]
    return [
        x.item.id
        for x in search_shard(model, shard)
        if misfit_ratio(stream, x.states, x.observations, x.posterior.ends) > _WORST_RATIO
    ]
