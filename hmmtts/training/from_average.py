"""A voice from too little English to train on: the bundled average voice, adapted."""

import time
from dataclasses import replace

from hmmtts.adaptation.adapt import adapt_voice
from hmmtts.adaptation.methods import METHODS
from hmmtts.alignment.recordings import Clip, prepare_recordings
from hmmtts.corpus.manifest import Manifest
from hmmtts.errors import warn
from hmmtts.formats.voices import load_voice
from hmmtts.kernels import kernels_for
from hmmtts.training.recipe import Recipe
from hmmtts.training.runtime.run import Run
from hmmtts.training.train import FrontEnd, StageReport, Trained, train_voice
from hmmtts.voice.model import VoiceModel


def build_on_average(
    manifest: Manifest, name: str, recipe: Recipe, front_end: FrontEnd, rate: int | None, run: Run
) -> Trained:
    """Adapt it, unless the `rate` or the questions that were asked for are not its own."""
    voice, seconds = load_voice("average"), manifest.seconds
    length = f"{seconds / 60:.1f} minutes" if seconds >= 60 else f"{seconds:.0f} seconds"
    if front_end.questions or rate not in (None, voice.settings.rate):
        trained = train_voice(manifest, name, recipe, front_end, run)
        option = "--questions" if front_end.questions else "--sample-rate"
        outcome = f"; without {option} it would be built on the average voice"
    else:
        trained = _adapt(voice, manifest, name, recipe, front_end, run)
        outcome = (
            f", so it is built on the average voice, and has its sample rate of "
            f"{voice.settings.rate} Hz; --recipe {recipe.name} trains anyway"
        )
    warn(f"{name}: {length} are too little to train a clear voice on{outcome}")
    return trained


def _adapt(
    voice: VoiceModel, manifest: Manifest, name: str, recipe: Recipe, front_end: FrontEnd, run: Run
) -> Trained:
    """The recipe runs as far as `screen`, so the same takes are skipped and left out."""
    screening = [stage.name for stage in recipe.stages].index("screen") + 1
    recipe = replace(recipe, stages=recipe.stages[:screening])
    screened = train_voice(manifest, name, recipe, front_end, run)
    start, manifest, faults = time.perf_counter(), screened.manifest, dict[str, str]()
    if voice.language and front_end.lexicon:
        voice = replace(voice, language=voice.language.with_lexicon(front_end.lexicon))
    clips = [Clip(x.id, x.read(), x.text) for x in manifest.utterances]
    with kernels_for(manifest.seconds):
        recordings = prepare_recordings(voice, clips, faults.__setitem__, recipe.f0_range)
        manifest = manifest.skip(faults).require_usable(name)
        voice = adapt_voice(voice, recordings, METHODS["auto"]).voice
    if (count := len(manifest.speakers)) > 1:
        warn(f"{name}: has {count} speakers, and the voice is their blend")
    voice = replace(voice, training_set=screened.voice.training_set)
    stage = StageReport("adapt", round(time.perf_counter() - start, 3), False, None, ())
    return Trained(voice, manifest, (*screened.stages, stage), screened.checkpoint)
