"""The mel-cepstral distortion (MCD) and the other standard scores, of frames and of utterances."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from hmmtts.analysis.activity import speech_frames
from hmmtts.analysis.analyse import analyse
from hmmtts.analysis.conditioning import condition
from hmmtts.arrays import Bools, Floats
from hmmtts.audio.audio import Audio
from hmmtts.dsp.cepstrum import log_spectrum, spectrum_to_cepstra
from hmmtts.dsp.features import APERIODICITY, PITCH, SPECTRUM, Settings, Tracks
from hmmtts.errors import InputError
from hmmtts.evaluation.dtw import warping_path

Scores = dict[str, float]
SCORE_NAMES = {
    "mcd": "MCD, dB",
    "f0_rmse": "F0 RMSE, Hz",
    "f0_correlation": "F0 correlation",
    "voicing_error": "Voicing error, %",
    "bap_distortion": "BAP distortion, dB",
}
_MOST_CEPSTRA = 81
_FRAME_SLACK = 5  # tools disagree on the frames at the end
_SHORTEST_PAUSE = 0.15  # seconds; a quiet stretch any shorter is part of a word


def frame_distortion(reference: Floats, synthetic: Floats) -> Floats:
    """Return each frame's distortion in dB, from aligned mel-cepstra (frames, order + 1).

    MCD[t] = 10 / ln 10 * sqrt(2 * sum((r[t, m] - s[t, m]) ** 2 for m >= 1)); gain does not count.
    """
    if reference.ndim != 2 or reference.shape != synthetic.shape:
        raise ValueError(f"cepstra of shapes {reference.shape} and {synthetic.shape} do not pair")
    difference = np.subtract(reference[:, 1:], synthetic[:, 1:], dtype=np.float64)
    return 10 / np.log(10) * np.sqrt(2 * np.sum(difference**2, axis=1))


def mel_cepstra(cepstra: Floats, settings: Settings) -> Floats:
    """Convert mel-generalised cepstra, between which a distance is not in dB."""
    if settings.gamma == 0:
        return cepstra
    return spectrum_to_cepstra(log_spectrum(cepstra, settings, 1024)[0], replace(settings, gamma=0))


def frame_scores(reference: Tracks, synthetic: Tracks) -> Scores:
    """Return the scores of paired frames, as Merlin and nnmnkwii define them.

    F0's RMSE, in Hz, and its correlation are over the frames that are voiced in both. The voicing
    error is the percentage that are voiced in one only. The aperiodicity's distortion has the MCD's
    formula over all bands, divided by 10. A score that cannot be had is left out.
    """
    scores = {"mcd": frame_distortion(reference[SPECTRUM], synthetic[SPECTRUM]).mean()}
    if PITCH in reference and PITCH in synthetic:
        f0 = np.exp(np.hstack([reference[PITCH], synthetic[PITCH]]), dtype=np.float64)
        voiced = ~np.isnan(f0)
        if len(both := f0[voiced.all(axis=1)]):
            scores["f0_rmse"] = np.sqrt(np.mean(np.diff(both) ** 2))
            if np.ptp(both, axis=0).all():
                scores["f0_correlation"] = np.corrcoef(both.T)[0, 1]
        scores["voicing_error"] = 100 * np.mean(voiced[:, 0] != voiced[:, 1])
    bands = [x[APERIODICITY] for x in (reference, synthetic) if APERIODICITY in x]
    if len(bands) == 2 and bands[0].shape == bands[1].shape:
        padded = (np.pad(x, ((0, 0), (1, 0))) for x in bands)  # in place of the gain
        scores["bap_distortion"] = frame_distortion(*padded).mean() / 10
    return {name: float(value) for name, value in scores.items()}


def mean_scores(scores: Iterable[Mapping[str, float]]) -> Scores:
    """Return each score's mean over those that have it."""
    scores = list(scores)
    found = {name: [x[name] for x in scores if name in x] for name in SCORE_NAMES}
    return {name: fmean(values) for name, values in found.items() if values}


class ScoredFrames(NamedTuple):
    tracks: Tracks  # the cepstra, and any other streams
    settings: Settings | None  # None: a bare array, taken to be like whatever it is compared with
    world_bands: bool = False  # then its aperiodicity compares only with the like


def speech_scores(
    reference: Audio | ScoredFrames,
    synthetic: Audio | ScoredFrames,
    names: tuple[str, str] = ("the reference", "the synthetic speech"),
    aligned: bool = False,
) -> Scores:
    """Score two utterances along their DTW path, without pauses, or if `aligned` frame by frame.

    Audio is analysed as any features were, or else at 16 kHz or the lower of the two rates. `names`
    are for messages.
    """
    pair = reference, synthetic
    rate = min([Settings().rate, *(x.rate for x in pair if isinstance(x, Audio))])
    given = [x for x in pair if isinstance(x, ScoredFrames)]
    known = [replace(x.settings, full_scale=1.0, gamma=0) for x in given if x.settings]
    widths = {x.tracks[SPECTRUM].shape[1] for x in given}
    if len(widths) > 1 or len({(x.rate, x.alpha) for x in known}) > 1:
        raise InputError(f"{names[0]} and {names[1]} differ in order or rate; analyse them alike")
    order = widths.pop() - 1 if given else Settings().order
    settings = known[0] if known else Settings.for_rate(rate, order)
    first, second = (_tracks(x, settings, name) for x, name in zip(pair, names, strict=True))
    if sum(x.world_bands for x in given) == 1:
        first.pop(APERIODICITY, None)
    if aligned:
        counts = len(first[SPECTRUM]), len(second[SPECTRUM])
        if max(counts) - min(counts) > _FRAME_SLACK:
            raise InputError(
                f"{names[0]} has {counts[0]} frames and {names[1]} has {counts[1]}, so they are "
                "not aligned; leave out --aligned, or speak the labels with --keep-times"
            )
        rows = [np.arange(min(counts))] * 2
    else:
        cepstra, shortest = (first[SPECTRUM], second[SPECTRUM]), settings.frames(_SHORTEST_PAUSE)
        kept = [np.flatnonzero(_outside_pauses(speech_frames(x[:, 0]), shortest)) for x in cepstra]
        path = warping_path(cepstra[0][kept[0], 1:], cepstra[1][kept[1], 1:])
        rows = [own[steps] for own, steps in zip(kept, path.T, strict=True)]
    return frame_scores(
        {name: x[rows[0]] for name, x in first.items()},
        {name: x[rows[1]] for name, x in second.items()},
    )


def _tracks(speech: Audio | ScoredFrames, settings: Settings, name: str) -> Tracks:
    if isinstance(speech, ScoredFrames):
        mcep = speech.tracks[SPECTRUM]
        if mcep.shape[1] > _MOST_CEPSTRA or not len(mcep) or not np.isfinite(mcep).all():
            raise InputError(f"{name}: is not mel-cepstra; give finite (frames, order + 1)")
        if any(len(track) != len(mcep) for track in speech.tracks.values()):
            raise InputError(f"{name}: its streams differ in length; cut them alike")
        return speech.tracks | {SPECTRUM: mel_cepstra(mcep, speech.settings or settings)}
    if not (samples := condition(speech, settings.rate)).any():
        raise InputError(f"{name}: is silent, so it has no spectrum to compare; give speech")
    return analyse(samples, settings).tracks


def _outside_pauses(loud: Bools, shortest: int) -> Bools:
    kept = loud.copy()
    places = np.flatnonzero(loud)
    gaps = np.diff(places) - 1
    for at in np.flatnonzero((gaps > 0) & (gaps < shortest)):
        kept[places[at] : places[at + 1]] = True
    return kept
