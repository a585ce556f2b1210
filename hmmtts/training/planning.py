"""What a corpus decides for itself: its speakers, its recipe and its sample rate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmmtts.adaptation.same_speaker import Voiceprint, merge_sessions, voiceprint
from hmmtts.analysis.checks import usable_band
from hmmtts.corpus.manifest import Manifest, Utterance, excerpts
from hmmtts.errors import InputError
from hmmtts.progress import report_progress
from hmmtts.text.language import is_english, load_language
from hmmtts.training.analysis import audio_identity
from hmmtts.training.recipe import Recipe, load_recipe
from hmmtts.training.runtime.run import Run
from hmmtts.training.runtime.work_folder import WorkFolder
from hmmtts.training.train import FrontEnd

_FEW_MINUTES = 1, 10
_ENGLISH_MINUTES = 30  # with less, the adapted average voice has the lower MCD on held-out speech
_RATES, _ORDERS = (8000, 16000, 24000), (24, 39, 49)  # which resolve the formants alike
_BAND_SECONDS = 120.0
_BAND_MARGIN = 1.1  # a resampler's or a codec's edge reads a little high


def plan_training(
    manifest: Manifest, named: Recipe | None, front_end: FrontEnd, rate: int | None, run: Run
) -> tuple[Manifest, Recipe]:
    """`rate` goes ahead of the recipe's, and that ahead of what the recordings have."""
    manifest = merge_sessions(
        manifest, lambda _, tasks: run.map("speakers", _voiceprint, [(*x, run.work) for x in tasks])
    )
    usual = default_recipe(manifest, front_end)
    recipe = replace(named, stages=named.stages or usual.stages) if named else usual
    if rate is None and "rate" in recipe.analysis:
        return manifest, recipe
    if rate is None:
        rate = band_rate(manifest.utterances)
        if any(utterance.rate != rate for utterance in manifest.utterances):
            report_progress(
                f"the voice gets a sample rate of {rate} Hz; --sample-rate sets another"
            )
    order = round(np.interp(rate, _RATES, _ORDERS))
    return manifest, replace(recipe, analysis={"order": order, **recipe.analysis, "rate": rate})


def default_recipe(manifest: Manifest, front_end: FrontEnd) -> Recipe:
    """Outside English the average voice cannot be adapted, so a few minutes have it as a prior."""
    if len(manifest.speakers) > 1:
        return load_recipe("average")
    is_other = front_end.labels is None and not is_english(front_end.language)
    has_little = _FEW_MINUTES[0] <= manifest.seconds / 60 < _FEW_MINUTES[1]
    return load_recipe("few-minutes" if is_other and has_little else "single")


def is_too_little_english(manifest: Manifest, name: str, front_end: FrontEnd) -> bool:
    """Whether the average voice would do better. Too little of another language is refused."""
    minutes = manifest.seconds / 60
    if front_end.labels or is_english(front_end.language):
        return not front_end.labels and minutes < _ENGLISH_MINUTES
    if minutes < _FEW_MINUTES[0]:
        # A misspelt name is the first thing to mend.
        load_language(front_end.language, None, [x.text for x in manifest.utterances])
        raise InputError(
            f"{name}: {manifest.seconds:.0f} seconds of speech cannot make a voice that is "
            "understood; record five minutes, or give --recipe single to train all the same"
        )
    return False


def band_rate(utterances: Sequence[Utterance]) -> int:
    """Return the lowest usual rate that holds what most recordings have, whatever their files say.

    Noise would hide weak treble, so it is not taken for a sign of a missing band.
    """
    tops = [(usable_band(x, noisy=True)[1], x.rate) for x in excerpts(utterances, _BAND_SECONDS)]
    top, file_rate = np.quantile(tops or [(8000, 16000)], 0.5, axis=0, method="lower")
    rate = next((x for x in _RATES if top <= _BAND_MARGIN * x / 2), _RATES[-1])
    return int(min(rate, max(file_rate, _RATES[0])))


def _voiceprint(utterances: Sequence[Utterance], work: WorkFolder) -> Voiceprint | None:
    key = work.key("voiceprint", [audio_identity(utterance) for utterance in utterances])
    if (found := work.fetch(key, Voiceprint)) is None and (found := voiceprint(utterances)):
        work.store(key, found)
    return found
