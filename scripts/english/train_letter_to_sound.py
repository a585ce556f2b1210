"""Train the letter-to-sound network on the English dictionary, and measure it on held-out words.

python scripts/english/train_letter_to_sound.py FOLDER              # FOLDER holds cmudict.dict
python scripts/english/train_letter_to_sound.py FOLDER --measure    # only measure the saved network
"""

import argparse
import io
import zlib
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path

import numpy as np
from build_lexicon import read_variants
from letter_alignment import align
from numpy.typing import NDArray
from scipy.sparse import csc_array
from scipy.special import log_softmax

from hmmtts.files.output import write_atomically
from hmmtts.text.english.pronunciation import letter_to_sound as lts
from hmmtts.text.english.pronunciation.dictionary import DICTIONARY, look_up
from hmmtts.text.english.pronunciation.morphology import derive
from hmmtts.text.tokens import Pronunciation
from hmmtts.training.estimation.backpropagation import (
    adam,
    forward,
    no_moments,
    parameters,
    random_layers,
)
from hmmtts.voice.correction import Layer

HELD_OUT_ONE_IN = 20
RAREST_SOUND = 8
EMBEDDING = 16
HIDDEN = (384, 320)
EPOCHS = 8
BATCH = 512
PEAK_STEP = 4e-3
WEIGHT_DECAY = 0.08


def split_dictionary() -> tuple[dict[str, Pronunciation], dict[str, Pronunciation]]:
    """Return the words to train on and those held out, chosen by a checksum of the spelling."""
    training, held_out = {}, {}
    for word, *phones in map(str.split, DICTIONARY.read_text(encoding="ascii").splitlines()):
        is_held_out = zlib.crc32(word.encode()) % HELD_OUT_ONE_IN == 0
        (held_out if is_held_out else training)[word] = tuple(phones)
    return training, held_out


def examples(
    aligned: Mapping[str, list[Pronunciation]],
) -> tuple[tuple[Pronunciation, ...], NDArray[np.int16], NDArray[np.int16]]:
    """Return the sounds, and for every letter the network's inputs and the right sound."""
    counts = Counter(sound for reading in aligned.values() for sound in reading)
    sounds = tuple(sorted(sound for sound, count in counts.items() if count >= RAREST_SOUND))
    numbers = {sound: i for i, sound in enumerate(sounds)}
    rows, targets = [], []
    for word, reading in aligned.items():
        if all(sound in numbers for sound in reading):
            later: list[int] = []
            phones: Pronunciation = ()
            for sound in reversed(reading):
                rows += lts.inputs(word, later, phones)
                later, phones = [numbers[sound], *later], sound + phones
            targets += reversed(later)
    return sounds, np.array(rows, np.int16).reshape(-1, lts.INPUTS), np.array(targets, np.int16)


def gradients(
    embedding: lts.Matrix, layers: list[Layer], rows: NDArray[np.int16], targets: NDArray[np.int16]
) -> list[lts.Matrix]:
    """Differentiate the cross-entropy by the embedding and by the layers' parameters."""
    outputs, backpropagate = forward(layers, embedding[rows].reshape(len(rows), -1))
    error = np.exp(np.maximum(log_softmax(outputs, axis=1), -30))  # subnormal numbers are slow
    error[np.arange(len(rows)), targets] -= 1
    error, slopes = backpropagate(error)
    chosen = csc_array(
        (np.ones(rows.size, np.float32), rows.ravel(), np.arange(rows.size + 1)),
        shape=(len(embedding), rows.size),
    )
    return [chosen @ (error @ layers[0].weights.T).reshape(rows.size, -1), *slopes]


def train(entries: Mapping[str, Pronunciation]) -> lts.Network:
    """Fit by Adam with weight decay, the step rising briefly and then falling to zero."""
    sounds, rows, targets = examples(align(entries))
    random = np.random.default_rng(0)
    embedding = 0.3 * random.standard_normal((lts.FIRST_SOUND + len(sounds), EMBEDDING), np.float32)
    layers = random_layers((lts.INPUTS * EMBEDDING, *HIDDEN, len(sounds)), random)
    arrays = [embedding, *parameters(layers)]
    moments = no_moments(arrays)
    order = np.concatenate([random.permutation(len(rows)) for _ in range(EPOCHS)])
    batches = np.array_split(order, len(order) // BATCH)
    for done, batch in enumerate(batches):
        step = PEAK_STEP * min((done + 1) / 200, 1 - done / len(batches))
        slopes = gradients(embedding, layers, rows[batch], targets[batch])
        adam(arrays, slopes, moments, step, WEIGHT_DECAY, done + 1)
    return lts.Network(sounds, embedding, tuple(arrays[1::2]), tuple(arrays[2::2]))


def save(network: lts.Network) -> None:
    arrays = {"embedding": network.embedding}
    for i, (weight, bias) in enumerate(zip(network.weights, network.biases, strict=True)):
        arrays |= {f"weight{i}": weight, f"bias{i}": bias}
    saved = io.BytesIO()
    np.savez(
        saved,
        sounds=[" ".join(sound) for sound in network.sounds],
        **{name: array.astype(np.float16) for name, array in arrays.items()},
    )
    write_atomically(lts.MODEL, saved.getvalue())


def without_stress(phones: Pronunciation) -> list[str]:
    """Return CMUdict's own 39 phones, in which the schwa is an unstressed AH."""
    return [phone.rstrip("012").replace("ax", "ah") for phone in phones]


def measure(held_out: Iterable[str], cmudict: Mapping[str, list[Pronunciation]]) -> None:
    """Score against CMUdict as it is published, not as our dictionary repairs it."""
    words = [word for word in held_out if word in cmudict]
    readings = {word: lts.trained_network().read(word) for word in words}
    derived = {word: derive(word, partial(_look_up_other, word)) for word in words}
    print(f"{len(words)} held-out words; the share that is exactly right, ignoring stress:")
    for name, results in (
        ("the network alone", readings),
        ("known parts, else the network", {w: derived[w] or readings[w] for w in words}),
    ):
        matches = [
            [without_stress(results[word]) == without_stress(listed) for listed in cmudict[word]]
            for word in words
        ]
        first, either = np.mean([m[0] for m in matches]), np.mean([any(m) for m in matches])
        print(f"  {name}: {first:.1%} by the first pronunciation, {either:.1%} by any")


def _look_up_other(hidden: str, word: str) -> Pronunciation | None:
    return None if word == hidden else look_up(word)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--measure", action="store_true", help="do not train")
    arguments = parser.parse_args()
    cmudict = read_variants(arguments.folder / "cmudict.dict")
    training, held_out = split_dictionary()
    if not arguments.measure:
        save(train(training))
    measure(held_out, cmudict)


if __name__ == "__main__":
    main()
