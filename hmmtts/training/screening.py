"""Setting aside utterances whose transcripts do not fit, and choosing the cleanest of the rest."""

from dataclasses import replace

import numpy as np

from hmmtts.alignment.mixture import transcript_misfit
from hmmtts.training.items import Model, Progress
from hmmtts.training.reestimation import Aligned
from hmmtts.training.run import Run

_LEAST_EXCESS = 2.0  # log likelihood a frame, above the median
_DEVIATIONS = 4.0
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
    skipped = {
        name: "the transcript does not match the recording; check that they belong together"
        for name, value in excess.items()
        if value > limit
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
