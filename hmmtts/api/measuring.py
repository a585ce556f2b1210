"""Measuring: the distortion between recordings, and what adaptation gains on a corpus."""

import os
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np

from hmmtts.api.arguments import VtlnSettings, audio_name, raw_files_at, whole_number
from hmmtts.api.features import Features
from hmmtts.api.voices import ADAPTING_VOICE, VoiceLike, load
from hmmtts.audio.audio import Audio
from hmmtts.audio.reading import AudioLike, as_audio, is_table
from hmmtts.corpus.tree import recordings_in
from hmmtts.errors import InputError, warn
from hmmtts.files.output import PathLike

if TYPE_CHECKING:
    from hmmtts.adaptation.methods import MethodLike
    from hmmtts.evaluation.distortion import Cepstra
    from hmmtts.evaluation.scores import Evaluation
    from hmmtts.training.recipe import RecipeLike

Speech = AudioLike | Features

DEFAULT_METHODS = ("none", "t6", "auto")
MAX_MCD_SECONDS = 1800.0


def mcd(reference: Speech, synthetic: Speech, *, raw_rate: int | None = None) -> float:
    """Return the mel-cepstral distortion in dB between two recordings, aligned by DTW.

    Either may also be `Features`, or mel-cepstra as (frames, order + 1). For two folders, it is the
    mean over the files that have the same name in both.
    """
    return fmean(file_mcds(reference, synthetic, raw_rate).values())


def file_mcds(reference: Speech, synthetic: Speech, raw_rate: int | None) -> dict[str, float]:
    from hmmtts.evaluation.distortion import speech_mcd

    results = {}
    for key, pair in _pairs(reference, synthetic).items():
        with raw_files_at(raw_rate):
            first, second = map(_audio_or_cepstra, pair)
        names = audio_name(pair[0], "the reference"), audio_name(pair[1], "the synthetic speech")
        results[key] = speech_mcd(first, second, names)
    return results


def _audio_or_cepstra(given: Speech) -> "Audio | Cepstra":
    from hmmtts.evaluation.distortion import Cepstra

    if isinstance(given, Features):
        return Cepstra(np.asarray(given.mcep), given._origin.settings)
    return Cepstra(np.asarray(given), None) if is_table(given) else as_audio(given, MAX_MCD_SECONDS)


def _pairs(reference: Speech, synthetic: Speech) -> dict[str, tuple[Speech, Speech]]:
    paths = [Path(x) for x in (reference, synthetic) if isinstance(x, str | os.PathLike)]
    folders = [path for path in paths if os.path.isdir(path)]
    if not folders:
        return {paths[0].stem if paths else "": (reference, synthetic)}
    if len(folders) == 1:
        for path in paths:
            if not os.path.exists(path):
                raise InputError(f"{path}: no such folder or file; check the path")
        raise InputError(f"{folders[0]}: is a folder and the other is not; give two of one kind")
    first, second = map(recordings_in, folders)
    if not first.keys() & second.keys():
        raise InputError(
            f"{folders[0]} and {folders[1]}: no recording has the same name in both; "
            "name them alike"
        )
    for key in sorted(first.keys() ^ second.keys()):
        warn(f"{first.get(key) or second[key]}: has no partner in the other folder, so is left out")
    return {key: (first[key], second[key]) for key in first if key in second}


def evaluate(
    corpus: PathLike,
    voice: VoiceLike = ADAPTING_VOICE,
    *,
    method: "MethodLike | Sequence[MethodLike] | None" = None,
    adapt_on: int | None = None,
    transcripts: bool = True,
    recipe: "RecipeLike | None" = None,
    part: str | None = None,
    report: PathLike | None = None,
    jacobian: bool | None = None,
    prior_scale: float | None = None,
    likelihood_scale: float | None = None,
    coefficients: int | None = None,
    prior_per_frame: bool | None = None,
    raw_rate: int | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Adapt to each speaker of a corpus and measure the MCD on their other utterances.

    The options are those of `hmmtts evaluate`, and the result is what its --json prints.
    """
    settings = (jacobian, prior_scale, likelihood_scale, coefficients, prior_per_frame)
    options = method, settings, adapt_on, transcripts, recipe, part, report, raw_rate, force
    return run_experiment(corpus, voice, *options).to_json()


def run_experiment(
    corpus: PathLike,
    voice: VoiceLike,
    method: "MethodLike | Sequence[MethodLike] | None",
    settings: VtlnSettings,
    adapt_on: int | None,
    transcripts: bool,
    recipe: "RecipeLike | None",
    part: str | None,
    report: PathLike | None,
    raw_rate: int | None,
    force: bool,
) -> "Evaluation":
    """What is not given comes from the recipe's [experiment] table, and then from the defaults."""
    from hmmtts.adaptation.methods import choose_method
    from hmmtts.corpus.load import load_corpus
    from hmmtts.evaluation.protocol import evaluate_corpus

    planned = {} if recipe is None else _experiment(recipe)
    method = planned.get("methods", DEFAULT_METHODS) if method is None else method
    given = method.split(",") if isinstance(method, str) else method
    listed = [x for x in (given if isinstance(given, Sequence) else [given]) if str(x).strip()]
    methods = list(dict.fromkeys(choose_method(x, *settings) for x in listed or [""]))
    if len({x.name for x in methods}) < len(methods):
        raise InputError("two of the methods have one name; name each, with hmmtts.extend.Method")
    adapt_on = planned.get("adapt_on", 1) if adapt_on is None else adapt_on
    adapt_on = whole_number("--adapt-on", adapt_on, 1, 1_000_000)
    voice = load(voice)
    with raw_files_at(raw_rate):
        manifest = load_corpus(corpus, part=part or planned.get("part"), use="testing")
    folder = None if report is None else Path(report)
    return evaluate_corpus(voice, manifest, methods, adapt_on, transcripts, folder, force)


def _experiment(name: "RecipeLike") -> dict[str, Any]:
    from hmmtts.training.recipe import load_recipe

    recipe = load_recipe(name)
    # A recipe that trains on one part of a corpus is tested on the held-out one.
    return ({"part": "test"} if recipe.part not in (None, "all") else {}) | recipe.experiment
