"""A small network that tells English phones apart, and its check of a transcript.

A voice's Gaussians tell a learner's true transcript poorly from a wrong one. The network has heard
accents, children, noise and rooms. It gives the posteriors of the three parts of each phone, from
the envelopes of the 0.6 s around a frame. A frame's misfit is the log posterior of its best class
less that of the class that it is aligned to, as in the goodness of pronunciation (Witt and Young,
2000). It is averaged over the loud frames, which shows unwritten speech, and over the phones, which
shows unspoken words.
`scripts/train_phone_network.py` trains the network.
"""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hmmtts.analysis.activity import loud_frames, speech_frames
from hmmtts.arrays import Floats, Ints
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.dsp.convolutions import Weights, linear, load_weights, residual_blocks, taps
from hmmtts.dsp.features import Settings
from hmmtts.hsmm.decoding import decode, left_to_right
from hmmtts.labels.sentence import Word
from hmmtts.text.english.phones import PHONES as ENGLISH_PHONES

WEIGHTS = Path(__file__).with_name("phone_network.safetensors")
PHONES = ("pau", *ENGLISH_PHONES)
PARTS = 3  # of a phone
DILATIONS = (1, 2, 4, 8, 1, 2, 4, 8)  # in hops
HERTZ = 700 * np.geomspace(1 + 100 / 700, 1 + 7400 / 700, 40) - 700  # even in mels
SMOOTHING = 0.05  # of each target is spread over all classes in training, since alignments err

MOST_MISFIT = 0.6  # of `relative_misfit`: about 0.2 when true, 0.3 from a learner, 0.8 if wrong
# Of `worst_stretch`: a true transcript has about 1 and at most 9, a wrong word 5 to 20.
SURELY_SAID, SURELY_UNSAID, _USUAL_MISFIT = 4.0, 11.0, 0.5
# Of `lenient_misfits`. They tell true from wrong best for learners whom the network never heard.
_TEMPERATURE, _UNLIKE_NEPERS = 2.0, 3.0
_SHUFFLES = 3
_HOP_SECONDS = 0.01
_EDGE_HOPS = 15  # copies of the first and last frames, so that a trimmed pause sounds like a pause
_BLOCK_HOPS = 3000  # keeps memory flat


def relative_misfit(mcep: Floats, settings: Settings, words: Sequence[Word]) -> float:
    """Return the larger of the two mean misfits, each as a share of two yardsticks.

    Noise raises all three. One yardstick is the same phones in other orders, and the other is the
    median class, which also suits a single word.
    """
    misfits = lenient_misfits(class_misfits(mcep, settings))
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


def worst_stretch(mcep: Floats, settings: Settings, words: Sequence[Word]) -> tuple[float, float]:
    """Return the most misfit above `_USUAL_MISFIT` that any stretch sums to, and its start in s.

    Unlike a mean over the utterance, this shows one wrong word or one unwritten sentence.
    """
    misfits = lenient_misfits(class_misfits(mcep, settings))
    phones = [np.array([PHONES.index(phone) for phone in word.phones], int) for word in words]
    if PARTS * sum(map(len, phones)) >= len(misfits):
        return math.inf, 0.0
    path = best_path(misfits, [(PARTS * x[:, None] + np.arange(PARTS)).ravel() for x in phones])
    sums = np.append(0, np.cumsum(misfits[np.arange(len(path)), path] - _USUAL_MISFIT))
    end = int(np.argmax(sums - np.minimum.accumulate(sums)))
    start = int(sums[: end + 1].argmin())
    return float(sums[end] - sums[start]), start * _hop(settings) * settings.frame_seconds


def lenient_misfits(misfits: Floats) -> Floats:
    """Let a phone count for those that are like it, as a learner says one for another.

    The network's own misfit is as large for a near miss as for any other. Here the softened
    posteriors of all parts are shared out, by the phonetic classes that two phones have in common.
    """
    classes = [set(ENGLISH_PHONES.get(phone, [phone])) for phone in PHONES]
    likeness = np.array([[len(a & b) / len(a | b) for b in classes] for a in classes])
    softened = np.exp(-misfits / _TEMPERATURE).reshape(len(misfits), -1, PARTS).sum(axis=2)
    scores = np.log(softened @ np.exp(_UNLIKE_NEPERS * (likeness - 1)))
    return np.repeat(scores.max(axis=1, keepdims=True) - scores, PARTS, axis=1)


def envelopes(mcep: Floats, settings: Settings, scale: float = 1.0) -> Floats:
    """Return (frames, HERTZ): ln amplitude at `scale` times those frequencies, standardised."""
    size = 512 * -(-settings.rate // 16000)
    bins = np.rint(np.minimum(scale * HERTZ / settings.rate, 0.48) * size).astype(np.intp)
    spectra = log_spectrum(mcep, settings, size)[0][:, bins]
    speech = spectra[speech_frames(mcep[:, 0])]
    return ((spectra - speech.mean(axis=0)) / (speech.std(axis=0) + 0.1)).astype(np.float32)


def _hop(settings: Settings) -> int:
    return max(round(_HOP_SECONDS / settings.frame_seconds), 1)


def run_network(weights: Weights, frames: Floats, shares: Floats) -> Floats:
    """Return the classes' logits for `envelopes` that are a hop apart."""
    hidden = linear(weights, "frames", taps(frames, 1))
    return linear(weights, "classes", residual_blocks(weights, hidden, DILATIONS, shares))


def class_misfits(mcep: Floats, settings: Settings) -> Floats:
    """Return (hops, PHONES * PARTS). Class 0 stands for any part of a pause."""
    mcep, weights = mcep[:: _hop(settings)], load_weights(WEIGHTS)
    frames = np.pad(envelopes(mcep, settings), ((_EDGE_HOPS, _EDGE_HOPS), (0, 0)), mode="edge")
    # A block may hold only silence.
    speech = np.pad(speech_frames(mcep[:, 0]), _EDGE_HOPS) + np.float32(1e-6)
    parts = (np.array_split(x, len(x) // _BLOCK_HOPS + 1) for x in (frames, speech))
    blocks = [run_network(weights, x, w / w.sum()) for x, w in zip(*parts, strict=True)]
    logits = np.vstack(blocks)[_EDGE_HOPS:-_EDGE_HOPS]
    return logits.max(axis=1, keepdims=True) - logits


def class_posteriors(mcep: Floats, settings: Settings) -> Floats:
    """Return (frames, PHONES * PARTS), with all of a pause's probability in class 0."""
    posteriors = np.exp(-class_misfits(mcep, settings))
    posteriors /= posteriors.sum(axis=1, keepdims=True)
    posteriors = np.maximum(posteriors - SMOOTHING / posteriors.shape[1], 1e-6)  # never quite zero
    posteriors[:, 1:PARTS] = 0
    posteriors /= posteriors.sum(axis=1, keepdims=True)
    return posteriors[np.arange(len(mcep)) // _hop(settings)]


def best_path(misfits: Floats, words: Sequence[Ints]) -> Ints:
    """Viterbi search through the words' classes. Returns each hop's class.

    The path starts in a pause, and may pause after any word.
    """
    classes = np.concatenate([[0], *(np.append(word, 0) for word in words)])
    optional = np.append(False, classes[1:] == 0)
    return classes[decode(-misfits, left_to_right(classes, optional))[0]]
