"""The standard scores between two utterances, or two folders of them."""

import os
from pathlib import Path

import numpy as np

from hmmtts.api.arguments import audio_name, raw_files_at
from hmmtts.api.features import Features, is_sptk, read_sptk
from hmmtts.audio.audio import Audio
from hmmtts.audio.reading import AudioLike, as_audio, is_table
from hmmtts.corpus.tree import recordings_in
from hmmtts.dsp.features import SPECTRUM, Settings
from hmmtts.errors import InputError, warn
from hmmtts.evaluation.distortion import ScoredFrames, Scores, mean_scores, speech_scores

__all__ = ["mean_scores"]

Speech = AudioLike | Features

MAX_SECONDS = 1800.0


def score(
    reference: Speech,
    synthetic: Speech,
    *,
    aligned: bool = False,
    sample_rate: int | None = None,
    alpha: float | None = None,
    order: int | None = None,
    raw_rate: int | None = None,
) -> Scores:
    """Return `mcd` (dB), `f0_rmse` (Hz), `f0_correlation`, `voicing_error` (%), `bap_distortion`.

    Each side is audio, `Features`, an .mgc file, or mel-cepstra as (frames, order + 1). The scores
    of a stream that one lacks are left out. Frames are paired by DTW, or if `aligned` as they are.
    `sample_rate`, `alpha` and `order` describe .mgc files. Two folders give the mean over the files
    that have the same name in both.
    """
    options = aligned, sample_rate, alpha, order, raw_rate
    return mean_scores(file_scores(reference, synthetic, *options).values())


def mcd(reference: Speech, synthetic: Speech, **options: object) -> float:
    """Return the mel-cepstral distortion in dB. The arguments are those of `score`."""
    return score(reference, synthetic, **options)["mcd"]  # type: ignore[arg-type]


def file_scores(
    reference: Speech,
    synthetic: Speech,
    aligned: bool = False,
    sample_rate: int | None = None,
    alpha: float | None = None,
    order: int | None = None,
    raw_rate: int | None = None,
) -> dict[str, Scores]:
    def read(given: Speech) -> Audio | ScoredFrames:
        if isinstance(given, Features):
            tracks = {name: np.asarray(x) for name, x in given.tracks.items()}
            return ScoredFrames(tracks, given._origin.settings, given._origin.world_bands)
        if isinstance(given, str | os.PathLike) and is_sptk(given):
            return ScoredFrames(*read_sptk(given, Settings(), sample_rate, alpha, order))
        if is_table(given):
            return ScoredFrames({SPECTRUM: np.asarray(given)}, None)
        with raw_files_at(raw_rate):
            return as_audio(given, MAX_SECONDS)

    results = {}
    for key, pair in _pairs(reference, synthetic).items():
        if (sample_rate, alpha, order) != (None,) * 3 and not any(map(is_sptk, pair)):
            raise InputError(
                "--sample-rate, --alpha and --order are for .mgc files; leave them out"
            )
        names = audio_name(pair[0], "the reference"), audio_name(pair[1], "the synthetic speech")
        results[key] = speech_scores(read(pair[0]), read(pair[1]), names, aligned)
    return results


def _files(folder: Path) -> dict[str, Path]:
    """A folder's features, if it has any, as they need no analysis; or else its recordings."""
    try:
        return recordings_in(folder, suffixes=frozenset({".mgc"}))
    except InputError:
        return recordings_in(folder)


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
    first, second = map(_files, folders)
    if not first.keys() & second.keys():
        raise InputError(
            f"{folders[0]} and {folders[1]}: no recording has the same name in both; "
            "name them alike"
        )
    for key in sorted(first.keys() ^ second.keys()):
        warn(f"{first.get(key) or second[key]}: has no partner in the other folder, so is left out")
    return {key: (first[key], second[key]) for key in first if key in second}
