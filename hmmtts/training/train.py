"""Training from end to end, resuming after the last stage that the work folder holds."""

import json
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path

import numpy as np

from hmmtts.analysis.conditioning import condition
from hmmtts.analysis.glottal.source import fit_glottal_source
from hmmtts.corpus.manifest import Manifest, Skipped, Utterance, in_order
from hmmtts.dsp.features import Settings
from hmmtts.entry_points import name_of
from hmmtts.errors import InputError
from hmmtts.progress import report_progress
from hmmtts.text.language import load_language
from hmmtts.training.analysis import AnalysedUtterance, analyse_corpus
from hmmtts.training.checkpoint import Checkpoint
from hmmtts.training.initialise import faults, first_checkpoint
from hmmtts.training.recipe import Recipe, Stage
from hmmtts.training.runtime.run import Run
from hmmtts.training.runtime.work_folder import digest, read_features
from hmmtts.training.transcriptions import Transcriptions, transcribe_labels, transcribe_text
from hmmtts.voice.checks import check_voice
from hmmtts.voice.glottal import GlottalSource
from hmmtts.voice.model import VoiceModel
from hmmtts.voice.training_set import TrainingSet

_GLOTTAL_CLIPS = 16


@dataclass(frozen=True)
class FrontEnd:
    """Where the phones and the questions come from."""

    language: str | Path = "english"
    lexicon: Path | None = None
    labels: Path | None = None
    questions: Path | None = None


@dataclass(frozen=True)
class StageReport:
    name: str
    seconds: float
    cached: bool
    log_likelihood: float | None  # a frame, at its last pass; None if it makes none
    passes: tuple[float, ...]  # the same at each


@dataclass(frozen=True)
class Trained:
    voice: VoiceModel
    manifest: Manifest  # with what training skipped and left out
    stages: tuple[StageReport, ...]
    checkpoint: Checkpoint


class _Timer:
    def __init__(self) -> None:
        self.reports: list[StageReport] = []
        self._since = time.perf_counter()

    def finished(self, name: str, cached: bool = False, passes: tuple[float, ...] = ()) -> None:
        seconds, self._since = time.perf_counter() - self._since, time.perf_counter()
        last = passes[-1] if passes else None
        self.reports.append(StageReport(name, round(seconds, 3), cached, last, passes))
        # The input is still being checked after the text, and a refusal should stand alone.
        outcome = "already done" if cached else f"done in {seconds:.1f} s"
        report_progress(f"{name}: {outcome}", passing=name == "text")


def train_voice(
    manifest: Manifest, name: str, recipe: Recipe, front_end: FrontEnd, run: Run
) -> Trained:
    """Manifest -> phones + features -> the recipe's stages -> voice.

    The stages go from contexts to statistics, and from those to trees and Gaussians. `name` stands
    for the corpus in messages.
    """
    if len(manifest.speakers) > 1 and any(stage.name == "units" for stage in recipe.stages):
        raise InputError(
            f"{name}: has {len(manifest.speakers)} speakers, and units are joined from one; "
            "give one speaker's recordings"
        )
    timer, glottal = _Timer(), []

    def start_glottal(checkpoint: Checkpoint) -> None:
        glottal.append(start_glottal_fit(checkpoint, manifest, run))

    used, checkpoint = run_recipe(manifest, name, recipe, front_end, run, timer, start_glottal)
    (source,) = glottal[0]
    timer.finished("glottal source")
    used = used.skip(checkpoint.skipped).leave_out(checkpoint.left_out)
    voice = finish_voice(checkpoint, used, recipe, source)
    return Trained(voice, used, tuple(timer.reports), checkpoint)


def run_recipe(
    manifest: Manifest,
    name: str,
    recipe: Recipe,
    front_end: FrontEnd,
    run: Run,
    timer: _Timer | None = None,
    when_screened: Callable[[Checkpoint], None] = lambda _: None,
) -> tuple[Manifest, Checkpoint]:
    """Go on after the last stage that the work folder holds. Also return what could be analysed.

    `when_screened` is called once no more utterances can be dropped, to start a task of its own.
    """
    timer = timer or _Timer()
    transcriptions = read_transcriptions(manifest, front_end, recipe)
    manifest = skip_faulty(manifest, transcriptions.faults, name)
    timer.finished("text")
    analysed = analyse_corpus(manifest, recipe, run)
    manifest = skip_faulty(manifest, faults(transcriptions, analysed, recipe.topology.states), name)
    checkpoint = first_checkpoint(manifest, recipe, transcriptions, analysed)
    fresh = any(x.fresh for x in analysed.values() if isinstance(x, AnalysedUtterance))
    timer.finished("analysis", cached=not fresh)

    keys = _keys(checkpoint, recipe, run)
    done, checkpoint = _resume(checkpoint, keys, run)
    screened = max([done, *(n for n, x in enumerate(recipe.stages, 1) if x.name == "screen")])
    for place, stage in enumerate(recipe.stages):
        if place < done:
            timer.finished(stage.name, True, checkpoint.log_likelihoods[place])
            continue
        if place == screened:
            when_screened(checkpoint)
        report_progress(f"{stage.name} (stage {place + 1} of {len(recipe.stages)})")
        # The recordings may have moved since the checkpoint was stored.
        given = replace(checkpoint, recordings={x.id: x for x in manifest.utterances})
        given = replace(given, log_likelihoods=(*given.log_likelihoods, ()))
        checkpoint = replace(_run_stage(stage, given, run), recordings={})
        if place < len(keys):
            run.work.store(keys[place], checkpoint)
        timer.finished(stage.name, passes=checkpoint.log_likelihoods[-1])
    if screened == len(recipe.stages):
        when_screened(checkpoint)
    return manifest, checkpoint


def _run_stage(stage: Stage, given: Checkpoint, run: Run) -> Checkpoint:
    result = stage.function(given, run, **stage.settings)
    if not isinstance(result, Checkpoint):
        raise InputError(f"the stage {stage.name} must return a Checkpoint, as `with_voice` does")
    try:
        if not stage.is_built_in:
            check_voice(result.voice)
    except ValueError as fault:
        raise InputError(f"the stage {stage.name} damages the voice: {fault}; mend it") from None
    return result


def read_transcriptions(manifest: Manifest, front_end: FrontEnd, recipe: Recipe) -> Transcriptions:
    texts = [utterance.text for utterance in manifest.utterances]
    language = load_language(front_end.language, front_end.lexicon, texts)
    if front_end.labels and recipe.contexts:
        raise InputError("context features need transcripts; put them into the labels instead")
    if front_end.labels:
        return transcribe_labels(manifest, front_end.labels, front_end.questions, language)
    return transcribe_text(manifest, language, front_end.questions, recipe.contexts)


def skip_faulty(manifest: Manifest, reasons: dict[str, str], name: str) -> Manifest:
    """An id that the manifest lacks, such as labels with no recording, is listed too."""
    known = {x.id for x in manifest.utterances} | {x.id for x in manifest.skipped}
    manifest = manifest.skip(reasons)
    strays = [Skipped(key, reason) for key, reason in reasons.items() if key not in known]
    return replace(manifest, skipped=in_order([*manifest.skipped, *strays])).require_usable(name)


def _keys(checkpoint: Checkpoint, recipe: Recipe, run: Run) -> list[str]:
    """A digest for each stage of its own settings and of everything before it.

    An outsider's code may change unseen, so the keys end where it is first used.
    """
    voice = checkpoint.voice
    key = run.work.key(
        checkpoint.model.inventory,
        checkpoint.sexes,
        voice.language and voice.language.to_data(),
        voice.questions.to_data(),
        [
            digest(
                x.id,
                x.speaker,
                x.start,
                str(x.path),
                x.text,
                x.labels,
                x.phones.tobytes(),
                x.ends is not None and x.ends.tobytes(),
            )
            for x in (*checkpoint.utterances, *checkpoint.prior_utterances)
        ],
        recipe.prior_speakers,
        recipe.topology,
    )
    keys = []
    for stage in takewhile(lambda x: x.is_built_in and not recipe.contexts, recipe.stages):
        key = digest(key, stage, stage.name == "correct" and run.seed)
        keys.append(key)
    return keys


def _resume(first: Checkpoint, keys: list[str], run: Run) -> tuple[int, Checkpoint]:
    for done in range(len(keys), 0, -1):
        if (stored := run.work.fetch(keys[done - 1], Checkpoint)) is not None:
            return done, stored
    return 0, first


def finish_voice(
    checkpoint: Checkpoint, manifest: Manifest, recipe: Recipe, glottal: GlottalSource
) -> VoiceModel:
    stages = [{"name": stage.name, **stage.settings} for stage in recipe.stages]
    history = {
        "recipe": recipe.name,
        "stages": json.loads(json.dumps(stages, default=name_of)),
        "log_likelihoods": [
            {"name": stage.name, "passes": list(passes)}
            for stage, passes in zip(recipe.stages, checkpoint.log_likelihoods, strict=True)
            if passes
        ],
        "speakers": len(manifest.speakers),
        "utterances": len(manifest.utterances),
        "audio_seconds": round(manifest.seconds, 1),
    }
    if recipe.credit:
        history["credit"] = recipe.credit
    voice = checkpoint.voice
    readings = ((x.text, x.spoken[x.optional].tolist()) for x in checkpoint.utterances if x.text)
    language = voice.language and voice.language.with_pauses(readings)
    pitches = {name: x.mean_pitch for name, x in checkpoint.normalisations.items()}
    seen = TrainingSet.of(manifest.utterances, pitches)
    return replace(voice, language=language, glottal=glottal, history=history, training_set=seen)


def start_glottal_fit(
    checkpoint: Checkpoint, manifest: Manifest, run: Run
) -> Iterator[GlottalSource]:
    """Fit the source to the speaker nearest the mean pitch, since pulses cannot be averaged."""
    groups, settings = checkpoint.by_speaker(), checkpoint.voice.settings
    pitches = np.log([checkpoint.normalisations[speaker].mean_pitch for speaker in groups])
    group = list(groups.values())[int(np.abs(pitches - pitches.mean()).argmin())]
    by_id = {utterance.id: utterance for utterance in manifest.utterances}
    chosen = [(by_id[x.id], x.path) for x in group[:: len(group) // _GLOTTAL_CLIPS + 1]]
    return run.map("glottal source", _fit, [(chosen, settings)])


def _fit(chosen: Sequence[tuple[Utterance, Path]], settings: Settings) -> GlottalSource:
    clips = [(condition(x.read(), settings.rate), read_features(path)) for x, path in chosen]
    return fit_glottal_source(clips, settings)
