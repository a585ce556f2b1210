"""Mel-cepstral distortion (MCD), between aligned frames and between whole recordings."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hmmtts.analysis.activity import speech_frames
from hmmtts.analysis.analyse import analyse
from hmmtts.analysis.conditioning import condition
from hmmtts.arrays import Bools, Floats
from hmmtts.audio.audio import Audio
from hmmtts.dsp.cepstrum import log_spectrum, spectrum_to_cepstra
from hmmtts.dsp.features import Settings
from hmmtts.errors import InputError
from hmmtts.evaluation.dtw import warping_path

_MOST_CEPSTRA = 81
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


class Cepstra(NamedTuple):
    mcep: Floats  # (frames, order + 1)
    settings: Settings | None  # None: a bare array, taken to be like whatever it is compared with


def speech_mcd(
    reference: Audio | Cepstra,
    synthetic: Audio | Cepstra,
    names: tuple[str, str] = ("the reference", "the synthetic speech"),
) -> float:
    """Return the mean distortion along the DTW path between two utterances, without their pauses.

    Audio is analysed as any cepstra were, or else at 16 kHz or the lower of the two rates. `names`
    are for messages.
    """
    pair = reference, synthetic
    rate = min([Settings().rate, *(x.rate for x in pair if isinstance(x, Audio))])
    given = [x for x in pair if isinstance(x, Cepstra)]
    known = {replace(x.settings, full_scale=1.0) for x in given if x.settings}
    if len({x.mcep.shape[1] for x in given}) > 1 or len({(x.rate, x.alpha) for x in known}) > 1:
        raise InputError("the two sets of cepstra differ in order or rate; analyse them alike")
    order = given[0].mcep.shape[1] - 1 if given else Settings().order
    settings = replace(known.pop(), gamma=0) if known else Settings.for_rate(rate, order)
    first, second = (_spoken_cepstra(x, settings, y) for x, y in zip(pair, names, strict=True))
    path = warping_path(first[:, 1:], second[:, 1:])
    return float(frame_distortion(first[path[:, 0]], second[path[:, 1]]).mean())


def _spoken_cepstra(speech: Audio | Cepstra, settings: Settings, name: str) -> Floats:
    if isinstance(speech, Cepstra):
        if speech.mcep.shape[1] > _MOST_CEPSTRA or not np.isfinite(speech.mcep).all():
            raise InputError(f"{name}: is not mel-cepstra; give finite (frames, order + 1)")
        mcep = mel_cepstra(speech.mcep, speech.settings or settings)
    elif (samples := condition(speech, settings.rate)).any():
        mcep = analyse(samples, settings).mcep
    else:
        raise InputError(f"{name}: is silent, so it has no spectrum to compare; give speech")
    return mcep[_outside_pauses(speech_frames(mcep[:, 0]), settings.frames(_SHORTEST_PAUSE))]


def _outside_pauses(loud: Bools, shortest: int) -> Bools:
    kept = loud.copy()
    places = np.flatnonzero(loud)
    gaps = np.diff(places) - 1
    for at in np.flatnonzero((gaps > 0) & (gaps < shortest)):
        kept[places[at] : places[at + 1]] = True
    return kept
