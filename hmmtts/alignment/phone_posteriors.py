"""A small network that tells English phones apart, and its check of a transcript.

A voice's Gaussians tell a learner's true transcript poorly from a wrong one. The network has heard
accents and children. It gives the posteriors of the three parts of each phone, from the envelopes
of the 0.3 s around a frame. A frame's misfit is the log posterior of its best class less that of
the class that it is aligned to, as in the goodness of pronunciation (Witt and Young, 2000). It is
averaged over the loud frames, which shows unwritten speech, and over the phones, which shows
unspoken words.
`scripts/train_phone_network.py` trains the network.
"""

import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from hmmtts.analysis.activity import loud_frames, speech_frames
from hmmtts.arrays import Floats, Ints
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.dsp.features import Settings
from hmmtts.labels.sentence import Word
from hmmtts.text.english.phones import PHONES as ENGLISH_PHONES

NETWORK = Path(__file__).with_name("phone_network.npz")
PHONES = ("pau", *ENGLISH_PHONES)
PARTS = 3  # of a phone
CONTEXT = np.array([-15, -10, -6, -3, -1, 1, 3, 6, 10, 15])  # in hops
HERTZ = 700 * np.geomspace(1 + 150 / 700, 1 + 7400 / 700, 28) - 700  # even in mels

MOST_MISFIT = 0.6  # of `relative_misfit`: about 0.2 when true, 0.3 from a learner, 0.8 if wrong
_LARGEST_MISFIT = 6.0  # of one frame, so that a cough or one wrong vowel counts for little
_SHUFFLES = 3
_HOP_SECONDS = 0.01


def relative_misfit(mcep: Floats, settings: Settings, words: Sequence[Word]) -> float:
    """Return the larger of the two mean misfits, each as a share of two yardsticks.

    Noise raises all three. One yardstick is the same phones in other orders, and the other is the
    median class, which also suits a single word.
    """
    misfits = class_misfits(envelopes(mcep, settings))
    loud = loud_frames(mcep[:: _hop(settings), 0])
    phones = np.array([PHONES.index(phone) for word in words for phone in word.phones])
    if PARTS * len(phones) >= len(misfits):
        return math.inf
    ends = np.cumsum([len(word.phones) for word in words])[:-1]

    def means(order: Ints) -> tuple[float, float]:
        classes = (PARTS * order[:, None] + np.arange(PARTS)).ravel()
        path = best_path(misfits, np.split(classes, PARTS * ends))
        own = misfits[np.arange(len(path)), path]
        runs = np.cumsum(np.diff(path // PARTS, prepend=0) != 0)[path > 0]
        lengths = np.bincount(runs)
        by_phone = np.bincount(runs, own[path > 0])[lengths > 0] / lengths[lengths > 0]
        return own[loud].mean(), by_phone.mean()

    random = np.random.default_rng(0)
    shuffled = np.mean([means(random.permutation(phones)) for _ in range(_SHUFFLES)], axis=0)
    yardsticks = np.maximum([shuffled, [np.median(misfits[loud])] * 2], 1e-9)
    return float(np.mean(means(phones) / yardsticks, axis=0).max())


def envelopes(mcep: Floats, settings: Settings, scale: float = 1.0) -> Floats:
    """Return (hops, HERTZ): ln amplitude at `scale` times those frequencies, standardised."""
    mcep = mcep[:: _hop(settings)]
    size = 512 * -(-settings.rate // 16000)
    bins = np.rint(np.minimum(scale * HERTZ / settings.rate, 0.48) * size).astype(np.intp)
    spectra = log_spectrum(mcep, settings, size)[0][:, bins]
    speech = spectra[speech_frames(mcep[:, 0])]
    return ((spectra - speech.mean(axis=0)) / (speech.std(axis=0) + 0.1)).astype(np.float32)


def _hop(settings: Settings) -> int:
    return max(round(_HOP_SECONDS / settings.frame_seconds), 1)


@cache
def _network() -> list[Floats]:
    with np.load(NETWORK) as arrays:
        return [array.astype(np.float32) for array in arrays.values()]


def class_misfits(frames: Floats, most: float = _LARGEST_MISFIT) -> Floats:
    """Return (hops, PHONES * PARTS). Class 0 stands for any part of a pause."""
    around = np.clip(np.arange(len(frames))[:, None] + CONTEXT, 0, len(frames) - 1)
    values, layers = frames[around].reshape(len(frames), -1), _network()
    for weights, bias in zip(layers[:-2:2], layers[1:-2:2], strict=True):
        values = np.maximum(values @ weights + bias, 0)
    values = values @ layers[-2] + layers[-1]
    values[:, 0] = values[:, :PARTS].max(axis=1)
    return np.minimum(values.max(axis=1, keepdims=True) - values, most)


def class_posteriors(mcep: Floats, settings: Settings) -> Floats:
    """Return (frames, PHONES * PARTS), with all of a pause's probability in class 0."""
    posteriors = np.exp(-class_misfits(envelopes(mcep, settings), most=30))  # never quite zero
    posteriors[:, 1:PARTS] = 0
    posteriors /= posteriors.sum(axis=1, keepdims=True)
    return posteriors[np.arange(len(mcep)) // _hop(settings)]


def best_path(misfits: Floats, words: Sequence[Ints]) -> Ints:
    """Viterbi search through the words' classes. Returns each hop's class.

    The path starts in a pause, and may pause after any word.
    """
    classes = np.concatenate([[0], *(np.append(word, 0) for word in words)])
    places = np.arange(len(classes))
    after_pause = np.roll(classes, 1) == 0
    sources = np.stack([places, places - 1, places - 2 * after_pause]).clip(0)
    totals, choices = np.where(places == 0, 0.0, np.inf), []
    for row in misfits[1:]:
        ways = totals[sources]
        choices.append(ways.argmin(axis=0).astype(np.int8))
        totals = ways.min(axis=0) + row[classes]
    path = [len(classes) - 2 + int(totals[-2:].argmin())]
    for choice in reversed(choices):
        path.append(sources[choice[path[-1]], path[-1]])
    return classes[path[::-1]]
