"""The last touches to a trained voice: its glottal source, and the record of how it was made."""

from dataclasses import replace

from hmmtts.corpus.manifest import Manifest
from hmmtts.training.items import Progress
from hmmtts.training.recipe import Recipe
from hmmtts.voice.model import Voice


def finish_voice(progress: Progress, manifest: Manifest, recipe: Recipe) -> Voice:
    history = {
        "recipe": recipe.name,
        "stages": [{"name": stage.name, **stage.settings} for stage in recipe.stages],
        "speakers": len(manifest.speakers),
        "utterances": len(manifest.utterances),
        "audio_seconds": round(manifest.seconds, 1),
    }
    return replace(progress.model.voice, history=history)
