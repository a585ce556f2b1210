"""Checking corpora, and training a voice on them."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from hmmtts.analysis.pitch.tracking import check_pitch_range
from hmmtts.api.adapting import HOLDS_RECORDINGS
from hmmtts.api.arguments import as_rate, as_seed, raw_files_at, whole_number
from hmmtts.api.voices import Voice, check_voice_output, load
from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest import Manifest
from hmmtts.corpus.manifest_file import write_manifest
from hmmtts.errors import warn
from hmmtts.files.output import PathLike
from hmmtts.files.replacing import check_not_inputs, check_output, check_own_outputs
from hmmtts.training.cutting import cut_corpus
from hmmtts.training.from_average import build_on_average
from hmmtts.training.planning import is_too_little_english, plan_training
from hmmtts.training.recipe import Recipe, RecipeLike, load_recipe
from hmmtts.training.runtime.run import Run
from hmmtts.training.runtime.work_folder import WorkFolder
from hmmtts.training.runtime.workers import local_workers
from hmmtts.training.survey import RARE_PHONE, survey
from hmmtts.training.train import FrontEnd, train_voice

Corpora = PathLike | Sequence[PathLike]

__all__ = ["RARE_PHONE"]

MAX_JOBS = 1024


@dataclass(frozen=True)
class TrainingOptions:
    """What `train` and `prepare` share, as their keywords."""

    corpus: Corpora
    recipe: RecipeLike | None = None
    part: str | None = None
    language: PathLike = "english"
    lexicon: PathLike | None = None
    labels: PathLike | None = None
    questions: PathLike | None = None
    jobs: int | None = None
    work: PathLike | None = None
    dask: str | None = None
    seed: int = 0
    skip_suspect: bool | None = None
    f0_range: Sequence[float] | None = None
    sample_rate: int | None = None
    raw_rate: int | None = None

    @property
    def corpora(self) -> Sequence[PathLike]:
        return [self.corpus] if isinstance(self.corpus, str | os.PathLike) else self.corpus

    @property
    def name(self) -> str:
        return ", ".join(map(str, self.corpora))

    @property
    def front_end(self) -> FrontEnd:
        paths = self.lexicon, self.labels, self.questions
        return FrontEnd(os.fspath(self.language), *(None if x is None else Path(x) for x in paths))

    @property
    def inputs(self) -> list[PathLike]:
        given = *self.corpora, self.recipe, *vars(self.front_end).values()
        return [x for x in given if isinstance(x, str | os.PathLike)]


def train(
    corpus: Corpora,
    *,
    recipe: RecipeLike | None = None,
    part: str | None = None,
    language: PathLike = "english",
    lexicon: PathLike | None = None,
    labels: PathLike | None = None,
    questions: PathLike | None = None,
    jobs: int | None = None,
    work: PathLike | None = None,
    dask: str | None = None,
    seed: int = 0,
    skip_suspect: bool | None = None,
    f0_range: Sequence[float] | None = None,
    sample_rate: int | None = None,
    raw_rate: int | None = None,
) -> Voice:
    """Train a voice on a corpus or a list of them. The options are those of `hmmtts train`.

    With no `recipe`, under half an hour of English adapts the average voice instead.
    With a `work` folder, a repeated call goes on from the last finished stage. Every utterance
    that is skipped or suspect is named in a warning.
    """
    text, running = (language, lexicon, labels, questions), (jobs, work, dask, seed)
    sound = skip_suspect, f0_range, sample_rate, raw_rate
    return _train(TrainingOptions(corpus, recipe, part, *text, *running, *sound), None)[0]


def train_to_file(options: TrainingOptions, output: PathLike, force: bool) -> dict[str, Any]:
    """As `train`, but save the voice, and return what `train --json` prints."""
    check_voice_output(output, options.inputs, force)
    voice, report = _train(options, output)
    voice.save(output, force=force)
    return report


def prepare(
    corpus: Corpora,
    output: PathLike | None = None,
    *,
    recipe: RecipeLike | None = None,
    part: str | None = None,
    language: PathLike = "english",
    lexicon: PathLike | None = None,
    labels: PathLike | None = None,
    questions: PathLike | None = None,
    jobs: int | None = None,
    work: PathLike | None = None,
    report: PathLike | None = None,
    skip_suspect: bool = False,
    f0_range: Sequence[float] | None = None,
    sample_rate: int | None = None,
    raw_rate: int | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Check a corpus as `train` would, and write its manifest to `output` if that is given.

    The options are those of `hmmtts prepare`, and the result is what its --json prints.
    """
    text, sound = (language, lexicon, labels, questions), (f0_range, sample_rate, raw_rate)
    options = TrainingOptions(corpus, recipe, part, *text, jobs, work, None, 0, None, *sound)
    if output is not None:
        check_output(output, "a manifest", options.inputs, force)
    page = None if report is None else Path(report, "index.html")
    check_own_outputs([page] if page else [], options.inputs, force)
    with _planned(options, output) as (given, chosen, run):
        found = survey(given, options.name, chosen, options.front_end, run)
    if page:
        from hmmtts.evaluation.corpus_report import write_corpus_report

        names = (Path(os.path.abspath(path)).name for path in options.corpora)
        write_corpus_report(found, given, ", ".join(names), page)
    manifest, suspect = found.manifest, found.suspect
    if skip_suspect:
        manifest, suspect = (
            manifest.leave_out({id: f"suspect: {x}" for id, x in suspect.items()}),
            {},
        )
    if output is not None:
        write_manifest(_for_front_end(manifest, options.front_end), output)
    return {
        **manifest.summary(),
        "suspect": [{"id": id, "reason": reason} for id, reason in suspect.items()],
        "by_speaker": {name: asdict(speaker) for name, speaker in found.by_speaker.items()},
        "clipped": found.clipped,
        "narrow_band": found.narrow_band,
        "guessed_words": found.guessed_words,
        "rare_phones": found.rare_phones,
    }


def _train(options: TrainingOptions, output: PathLike | None) -> tuple[Voice, dict[str, Any]]:
    name, front_end, rate = options.name, options.front_end, options.sample_rate
    with _planned(options, output) as (manifest, recipe, run):
        if options.recipe is None and is_too_little_english(manifest, name, front_end):
            trained = build_on_average(manifest, name, recipe, front_end, rate, run)
        else:
            trained = train_voice(manifest, name, recipe, front_end, run)
    trained.manifest.warn_of_skipped()
    for take in trained.checkpoint.set_aside:
        if reason := trained.checkpoint.left_out.get(take.id):
            warn(f"left out {take.id}: {reason.removeprefix('suspect: ')}")
    if trained.voice.units:
        warn(f"{output or 'the voice'} {HOLDS_RECORDINGS}")
    stages = [asdict(stage) for stage in trained.stages]
    made_by = "adapt" if "adaptations" in trained.voice.history else recipe.name
    report = {**trained.manifest.summary(), "recipe": made_by, "stages": stages}
    return load(trained.voice), report


@contextmanager
def _planned(
    options: TrainingOptions, output: PathLike | None
) -> Iterator[tuple[Manifest, Recipe, Run]]:
    """A named recipe may choose the corpus's part; otherwise the corpus chooses the recipe."""
    pitches, front_end = check_pitch_range(options.f0_range), options.front_end
    rate = as_rate("--sample-rate", options.sample_rate, 48000)
    named = None if options.recipe is None else load_recipe(options.recipe)
    part, has_text = options.part or (named.part if named else None), options.labels is None
    with raw_files_at(options.raw_rate):
        manifest = load_corpus(
            options.corpora, require_text=has_text, part=part, will_cut=has_text, use="training"
        )
    manifest = _for_front_end(manifest, front_end)
    files = {path for x in manifest.utterances for path in (x.audio, x.text_file) if path}
    check_not_inputs([output] if output else [], files)
    with _start_run(manifest, options) as run:
        manifest, recipe = plan_training(manifest, named, front_end, rate, run)
        if options.skip_suspect is not None:
            recipe = recipe.screening(options.skip_suspect)
        manifest = cut_corpus(manifest, front_end, run).require_usable(options.name)
        yield manifest, replace(recipe, f0_range=pitches), run


def _for_front_end(manifest: Manifest, front_end: FrontEnd) -> Manifest:
    return manifest.with_columns_swapped() if front_end.language == "phonemes" else manifest


@contextmanager
def _start_run(manifest: Manifest, options: TrainingOptions) -> Iterator[Run]:
    """Open the work folder, a temporary one if none is named, and start the workers."""
    work, jobs, dask, seed = options.work, options.jobs, options.dask, as_seed(options.seed)
    if jobs is not None:
        jobs = whole_number("--jobs", jobs, 1, MAX_JOBS)
        if dask is not None:
            warn("--jobs has no effect with --dask, which uses all of the cluster's workers")
    with ExitStack() as stack:
        if work is None:
            work = stack.enter_context(tempfile.TemporaryDirectory(prefix="hmmtts-"))
        folder = WorkFolder(Path(work))
        stack.enter_context(folder.locked())
        if dask is None:
            workers = local_workers(jobs, train_voice)
        else:
            from hmmtts.training.runtime.dask_workers import dask_workers

            audio = dict.fromkeys(group[0].audio for group in manifest.by_speaker().values())
            workers = dask_workers(dask, [folder.path, *audio])
        yield Run(folder, stack.enter_context(workers), seed)
