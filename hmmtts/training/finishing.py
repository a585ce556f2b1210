"""The last touches to a trained voice: its glottal source, and the record of how it was made."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from hmmtts.analysis.conditioning import condition
from hmmtts.analysis.glottal_source import fit_glottal_source
from hmmtts.corpus.manifest import Manifest, Utterance
from hmmtts.dsp.features import Settings
from hmmtts.training.feature_store import read_features
from hmmtts.training.items import Progress
from hmmtts.training.recipe import Recipe
from hmmtts.training.run import Run
from hmmtts.voice.glottal import GlottalSource
from hmmtts.voice.model import Voice

_GLOTTAL_CLIPS = 16


def finish_voice(
    progress: Progress, manifest: Manifest, recipe: Recipe, glottal: GlottalSource
) -> Voice:
    history = {
        "recipe": recipe.name,
        "stages": [{"name": stage.name, **stage.settings} for stage in recipe.stages],
        "speakers": len(manifest.speakers),
        "utterances": len(manifest.utterances),
        "audio_seconds": round(manifest.seconds, 1),
    }
    if recipe.credit:
        history["credit"] = recipe.credit
    return replace(progress.model.voice, glottal=glottal, history=history)


def start_glottal_fit(progress: Progress, manifest: Manifest, run: Run) -> Iterator[GlottalSource]:
    """Pulses cannot be averaged, so they come from the speaker nearest the average pitch."""
    groups, settings = progress.by_speaker(), progress.model.voice.settings
    pitches = np.log([progress.normalisations[speaker].mean_pitch for speaker in groups])
    items = list(groups.values())[int(np.abs(pitches - pitches.mean()).argmin())]
    utterances = {utterance.id: utterance for utterance in manifest.utterances}
    chosen = [(utterances[x.id], x.path) for x in items[:: len(items) // _GLOTTAL_CLIPS + 1]]
    return run.map("glottal source", _fit, [(chosen, settings)])


def _fit(chosen: Sequence[tuple[Utterance, Path]], settings: Settings) -> GlottalSource:
    clips = [(condition(x.read(), settings.rate), read_features(path)) for x, path in chosen]
    return fit_glottal_source(clips, settings)
