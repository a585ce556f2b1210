"""A small network that tells English phones apart.

A voice's Gaussians tell a learner's true transcript poorly from a wrong one. The network has heard
accents, children, noise and rooms. It gives the posteriors of the three parts of each phone, from
the envelopes of the 0.6 s around a frame. `scripts/train_phone_network.py` trains it.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hmmtts.alignment.transcript_check import (
    HOP_SECONDS,
    PARTS,
    FrameCosts,
    hop_frames,
    worst_stretch,
)
from hmmtts.analysis.activity import loud_frames, speech_frames
from hmmtts.analysis.checks import speech_fault
from hmmtts.arrays import Floats
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.dsp.convolutions import Weights, linear, residual_blocks, taps
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.files.weights import load_weights
from hmmtts.labels.sentence import Word
from hmmtts.text.english.phones import PHONES as ENGLISH_PHONES
from hmmtts.voice.model import VoiceModel

WEIGHTS = Path(__file__).with_name("phone_network.safetensors")
PHONES = ("pau", *ENGLISH_PHONES)
DILATIONS = (1, 2, 4, 8, 1, 2, 4, 8)  # in hops
HERTZ = 700 * np.geomspace(1 + 100 / 700, 1 + 7400 / 700, 40) - 700  # even in mels
SMOOTHING = 0.05  # of each target is spread over all classes in training, since alignments err

MOST_MISMATCH = 0.6  # by the network: about 0.2 when true, 0.3 from a learner, 0.8 if wrong
# Of `worst_words`: a true transcript has about 1 and at most 9, a wrong word 5 to 20.
SURELY_SAID, SURELY_UNSAID, _USUAL_COST = 4.0, 11.0, 0.5
# Of `lenient_costs`. They tell true from wrong best for learners whom the network never heard.
_TEMPERATURE, _UNLIKE_NEPERS = 2.0, 3.0
# Two seconds of speech have about ten different phones so sure; tones and noises, one at most.
_SURE_POSTERIOR, _LEAST_PHONES = 0.8, 3
_EDGE_HOPS = 15  # copies of the first and last frames, so that a trimmed pause sounds like a pause
_BLOCK_HOPS = 3000  # keeps memory flat


def knows_phones(voice: VoiceModel) -> bool:
    """Whether the voice's phones are those that the network tells apart."""
    return voice.language is not None and {"pau", *voice.language.phones} == set(PHONES)


def why_not_speech(features: AcousticFeatures, settings: Settings) -> str | None:
    """As `speech_fault`, unless the network is sure of some phones: a dull voice is like a tone."""
    fault = speech_fault(features, settings)
    if fault is None or not features.voiced.any():
        return fault
    posteriors = class_posteriors(features.mcep, settings).reshape(len(features), -1, PARTS)
    heard = posteriors[:, 1:].sum(axis=2).max(axis=0) > _SURE_POSTERIOR
    return None if heard.sum() >= _LEAST_PHONES else fault


def network_costs(
    mcep: Floats, settings: Settings, words: Sequence[Word], costs: Floats | None = None
) -> FrameCosts:
    """`costs` are the `class_costs`, if they are known."""
    costs = lenient_costs(class_costs(mcep, settings) if costs is None else costs)
    loud = loud_frames(mcep[hop_frames(len(mcep), settings), 0])
    phones = [np.array([PHONES.index(phone) for phone in word.phones], int) for word in words]
    classes = [PARTS * x[:, None] + np.arange(PARTS) for x in phones]
    return FrameCosts(costs, classes, loud, float(np.median(costs[loud])))


def worst_words(mcep: Floats, settings: Settings, words: Sequence[Word]) -> tuple[float, float]:
    """Return the network's `worst_stretch`, and where it starts in seconds."""
    excess, start = worst_stretch(network_costs(mcep, settings, words), _USUAL_COST)
    return excess, start * HOP_SECONDS


def lenient_costs(costs: Floats) -> Floats:
    """Let a phone count for those that are like it, as a learner says one for another.

    The network's own cost is as large for a near miss as for any other. Here the softened
    posteriors of all parts are shared out, by the phonetic classes that two phones have in common.
    """
    classes = [set(ENGLISH_PHONES.get(phone, [phone])) for phone in PHONES]
    likeness = np.array([[len(a & b) / len(a | b) for b in classes] for a in classes])
    softened = np.exp(-costs / _TEMPERATURE).reshape(len(costs), -1, PARTS).sum(axis=2)
    scores = np.log(softened @ np.exp(_UNLIKE_NEPERS * (likeness - 1)))
    return np.repeat(scores.max(axis=1, keepdims=True) - scores, PARTS, axis=1)


def envelopes(mcep: Floats, settings: Settings, scale: float = 1.0) -> Floats:
    """Return (frames, HERTZ): ln amplitude at `scale` times those frequencies, standardised."""
    size = 512 * -(-settings.rate // 16000)
    bins = np.rint(np.minimum(scale * HERTZ / settings.rate, 0.48) * size).astype(np.intp)
    spectra = log_spectrum(mcep, settings, size)[0][:, bins]
    speech = spectra[speech_frames(mcep[:, 0])]
    return ((spectra - speech.mean(axis=0)) / (speech.std(axis=0) + 0.1)).astype(np.float32)


def run_network(weights: Weights, frames: Floats, shares: Floats) -> Floats:
    """Return the classes' logits for `envelopes` that are a hop apart."""
    hidden = linear(weights, "frames", taps(frames, 1))
    return linear(weights, "classes", residual_blocks(weights, hidden, DILATIONS, shares))


def class_costs(mcep: Floats, settings: Settings) -> Floats:
    """Return (hops, PHONES * PARTS). Class 0 stands for any part of a pause."""
    mcep, weights = mcep[hop_frames(len(mcep), settings)], load_weights(WEIGHTS)
    frames = np.pad(envelopes(mcep, settings), ((_EDGE_HOPS, _EDGE_HOPS), (0, 0)), mode="edge")
    # A block may hold only silence.
    speech = np.pad(speech_frames(mcep[:, 0]), _EDGE_HOPS) + np.float32(1e-6)
    parts = (np.array_split(x, len(x) // _BLOCK_HOPS + 1) for x in (frames, speech))
    blocks = [run_network(weights, x, w / w.sum()) for x, w in zip(*parts, strict=True)]
    logits = np.vstack(blocks)[_EDGE_HOPS:-_EDGE_HOPS]
    return logits.max(axis=1, keepdims=True) - logits


def class_posteriors(mcep: Floats, settings: Settings, costs: Floats | None = None) -> Floats:
    """Return (frames, PHONES * PARTS), with all of a pause's probability in class 0."""
    posteriors = np.exp(-(class_costs(mcep, settings) if costs is None else costs))
    posteriors /= posteriors.sum(axis=1, keepdims=True)
    posteriors = np.maximum(posteriors - SMOOTHING / posteriors.shape[1], 1e-6)  # never quite zero
    posteriors[:, 1:PARTS] = 0
    posteriors /= posteriors.sum(axis=1, keepdims=True)
    return posteriors[
        np.searchsorted(hop_frames(len(mcep), settings), range(len(mcep)), "right") - 1
    ]
