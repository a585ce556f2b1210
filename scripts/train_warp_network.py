"""Train the network of the adaptation method `warp`, in about ten CPU minutes.

    python scripts/train_warp_network.py ADULTS... --children CHILDREN...

It learns to pick, among warped copies of a few frames, the one that has the usual tract. Each
speaker's warp starts from the median of Praat's F3, so this needs `pip install praat-parselmouth`.
Later rounds take the network's own, steadier, warps, but keep the mean of the men, of the women and
of the children where F3 puts them. Random filters and missing bands teach it to ignore the channel.
Speech that is vocoded with a known warp and another pitch, and analysed again, teaches it to ignore
the pitch and the analysis's own resolution, which would draw every warp towards zero. Copies with
all frequencies scaled, as a shorter or longer tube gives, show it what an all-pass leaves over.
"""

import argparse
from dataclasses import dataclass

import numpy as np
import parselmouth

import hmmtts
from hmmtts.adaptation.warps import measure
from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest import Utterance
from hmmtts.dsp.features import AcousticFeatures, Settings, join_features
from hmmtts.training.estimation.backpropagation import (
    adam,
    forward,
    no_moments,
    parameters,
    random_layers,
)
from hmmtts.voice.correction import Layer
from hmmtts.vtln import compose_warps, warp_frequency

USUAL_F3 = 2720.0  # Hz, between men's and women's
CEILINGS = {"man": 5000, "woman": 5500, "child": 6500}  # of five formants, in Hz
SECONDS, FORMANT_SECONDS = 70, 15  # of each speaker
STEP, REACH = 0.005, 110  # the table of warps runs that many steps each way
OFFSETS = np.array([-32, -20, -12, -6, 0, 6, 12, 20, 32])  # of the copies, in steps
TOLERANCE = 0.02  # a copy that near to the speaker's warp is about as right
HIDDEN, ROUNDS, UPDATES, BATCH, FRAMES = 96, 3, 5000, 24, 6
LEARNING_RATE, DECAY = 4e-3, 0.02
FILTER_NEPERS, NARROW_SHARE = 0.6, 0.15
SCALED_SHARE, LARGEST_FACTOR = 0.55, 1.35
VOCODED_SHARE, VOCODED_SECONDS, LARGEST_WARP, LARGEST_SEMITONES = 0.55, 50, 0.3, 4
MEL = warp_frequency(measure.HERTZ * np.pi / measure.HERTZ[-1], Settings().alpha)
RIPPLES = np.cos(np.outer(MEL, np.arange(40))) * FILTER_NEPERS / (1 + np.arange(40) / 2)


@dataclass
class Speaker:
    group: str
    f3_warp: float
    utterances: list[AcousticFeatures]
    stretches: list[np.ndarray]
    vocoded: list[tuple[float, np.ndarray]]  # stretches, each with the warp that was put on it


def warp_of(f3: float) -> float:
    own, usual = np.array([f3, USUAL_F3]) * np.pi / measure.HERTZ[-1]
    return np.sin((usual - own) / 2) / np.sin((usual + own) / 2)


def scaled(spectra: np.ndarray, warp: float, factor: float) -> tuple[np.ndarray, float]:
    """Multiply every frequency by `factor`, and return the speaker's new warp too."""
    f3 = warp_frequency(np.array(USUAL_F3 * np.pi / measure.HERTZ[-1]), -warp)
    spectra = np.array([np.interp(measure.HERTZ / factor, measure.HERTZ, x) for x in spectra])
    if factor < 1:
        spectra = measure.hold_outside(spectra, (0, 0.97 * factor * measure.HERTZ[-1]))
    return spectra, warp_of(factor * f3 * measure.HERTZ[-1] / np.pi)


def read_speaker(
    utterances: list[Utterance], is_child: bool, random: np.random.Generator
) -> Speaker:
    spread = utterances[:: max(int(sum(u.seconds for u in utterances) / SECONDS), 1)]
    audio = [utterance.read() for utterance in spread]
    features = [hmmtts.analyse(one) for one in audio]
    pitch = np.exp(np.nanmedian(np.concatenate([x.lf0 for x in features])))
    group = "child" if is_child else "man" if pitch < 150 else "woman"
    f3: list[float] = []
    for one, found in zip(audio, features, strict=True):
        if len(f3) * 0.02 < FORMANT_SECONDS:
            sound = parselmouth.Sound(one.samples.astype(float), one.rate)
            formants = sound.to_formant_burg(0.02, 5, CEILINGS[group])
            times = np.flatnonzero(found.voiced)[::4] * found.frame_seconds
            f3 += [formants.get_value_at_time(3, time) for time in times]
    warp = warp_of(np.nanmedian(f3))
    vocoded = []
    whole = hmmtts.Features(**vars(join_features(features)))
    for start in range(0, min(len(whole), VOCODED_SECONDS * 200) - 400, 800):
        added, pitch = random.uniform(-1, 1, 2) * (LARGEST_WARP, LARGEST_SEMITONES)
        again = hmmtts.analyse(hmmtts.vocode(whole[start : start + 800], warp=added, pitch=pitch))
        vocoded += [(added, stretch) for stretch in stretches(again)]
    return Speaker(group, warp, features, [x for one in features for x in stretches(one)], vocoded)


def stretches(features: AcousticFeatures) -> list[np.ndarray]:
    return [x for x in measure.voiced_stretches(features, Settings(), (0, 8000)) if len(x) >= 15]


def example(speaker: Speaker, warp: float, cosines: np.ndarray, random: np.random.Generator):
    """Return a few frames under each of several warps, and the share that each warp should win."""
    stretch = speaker.stretches[random.integers(len(speaker.stretches))]
    if is_vocoded := random.random() < VOCODED_SHARE:
        added, stretch = speaker.vocoded[random.integers(len(speaker.vocoded))]
        warp = compose_warps(warp, -added)
    spectra = np.vstack([stretch[random.integers(len(stretch), size=FRAMES)], stretch.mean(0)])
    if not is_vocoded and random.random() < SCALED_SHARE:
        largest = 1.1 if speaker.group == "child" else LARGEST_FACTOR
        spectra, warp = scaled(spectra, warp, random.uniform(1 / LARGEST_FACTOR, largest))
    spectra += RIPPLES @ random.normal(size=40)
    if random.random() < NARROW_SHARE:
        band = random.choice([0, 300]), random.choice([3400, 4000, random.uniform(3400, 7000)])
        spectra = measure.hold_outside(spectra, band)
    far = random.integers((30, 30, 80, 80), (80, 80, 150, 150)) * (-1, 1, -1, 1)
    right = round(warp / STEP) + REACH
    places = np.clip(right + np.append(OFFSETS, far) + random.integers(-6, 7), 0, 2 * REACH)
    warped = spectra @ cosines[places]
    shares = np.exp(-0.5 * ((places - right) * STEP / TOLERANCE) ** 2)
    return measure.network_inputs(warped[:, :-1], warped[:, -1:]), shares / shares.sum()


def gradients(network: list[Layer], inputs: np.ndarray, wanted: np.ndarray):
    """Of the cross-entropy of a softmax over warps. `inputs` is (examples, warps, frames, size)."""
    outputs, backpropagate = forward(network, inputs.reshape(-1, inputs.shape[-1]))
    scores = outputs.reshape(inputs.shape[:3]).mean(axis=2)
    shares = np.exp(scores - scores.max(axis=1, keepdims=True))
    error = shares / shares.sum(axis=1, keepdims=True) - wanted
    return backpropagate(np.repeat(error.ravel() / FRAMES, FRAMES)[:, None].astype(np.float32))[1]


def train(network: list[Layer], speakers: list[Speaker], warps: np.ndarray, random) -> None:
    """Adam, with each group of speakers as often as the others."""
    cosines = measure.warped_cosines(np.arange(-REACH, REACH + 1) * STEP)
    groups = [speaker.group for speaker in speakers]
    chances = np.array([1 / groups.count(group) for group in groups])
    moments = no_moments(parameters(network))
    for update in range(UPDATES):
        chosen = random.choice(len(speakers), BATCH, p=chances / chances.sum())
        batch = zip(*(example(speakers[i], warps[i], cosines, random) for i in chosen), strict=True)
        rate = LEARNING_RATE * min(1, (update + 1) / 50) * (1 - update / UPDATES)
        slopes = gradients(network, *map(np.array, batch))
        adam(parameters(network), slopes, moments, rate, DECAY, update + 1)


def fit(speakers: list[Speaker], random: np.random.Generator) -> None:
    network = random_layers([2 * measure.COSINES, HIDDEN, HIDDEN, 1], random)
    groups = np.array([speaker.group for speaker in speakers])
    warps = by_f3 = np.array([speaker.f3_warp for speaker in speakers])
    for _ in range(ROUNDS):
        train(network, speakers, warps, random)
        arrays = parameters(network)[:-1]  # a bias on the score changes nothing
        np.savez(measure.NETWORK, *(array.astype(np.float16) for array in arrays))
        measure.load_network.cache_clear()
        warps = np.array([measure.tract_warp(x.utterances, Settings()) for x in speakers])
        for group in set(groups):
            own = groups == group
            print(f"{group}: {warps[own].mean():+.3f}, and by F3 {by_f3[own].mean():+.3f}")
            warps[own] += np.mean(by_f3[own] - warps[own])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("adults", nargs="+", help="corpora of adults")
    parser.add_argument("--children", nargs="+", required=True, help="corpora of children")
    options = parser.parse_args()
    random = np.random.default_rng(0)
    speakers = [
        read_speaker(list(utterances), is_child, random)
        for corpora, is_child in ((options.adults, False), (options.children, True))
        for utterances in load_corpus(corpora, require_text=False).by_speaker().values()
    ]
    fit(speakers, random)


if __name__ == "__main__":
    main()
