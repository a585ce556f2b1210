"""A small neural network that reads a spelling, stress included.

Each letter gives a "sound" of none, one or two phones. Letters are read from the right, since
English stress is counted from the end of the word, and a beam keeps the likeliest readings.
scripts/english/train_letter_to_sound.py trains it on CMUdict.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hmmtts.text.english.pronunciation.dictionary import DATA
from hmmtts.text.tokens import Pronunciation

MODEL = DATA / "letter_to_sound.npz"
ALPHABET = " 'abcdefghijklmnopqrstuvwxyz"
REACH = 6  # letters seen on either side
HISTORY = 4  # sounds seen to the right
_MOST_LETTERS = 15
_MOST_VOWELS = 4
_BEAM = 4

# Every input is a row of one embedding table: letters, then counts, then sounds.
_LETTERS_LEFT = len(ALPHABET)
_STRESS_STATE = _LETTERS_LEFT + _MOST_LETTERS + 1
_NO_SOUND = _STRESS_STATE + 2 * (_MOST_VOWELS + 1)
FIRST_SOUND = _NO_SOUND + 1
INPUTS = 2 * REACH + 1 + HISTORY + 2

Matrix = NDArray[np.float32]


def inputs(word: str, later: list[int], later_phones: Pronunciation) -> list[int]:
    """Describe the next letter to read, given the sounds so far, nearest first."""
    at = len(word) - 1 - len(later)
    window = (" " * REACH + word + " " * REACH)[at : at + 2 * REACH + 1]
    history = [FIRST_SOUND + sound for sound in later[:HISTORY]]
    stresses = [phone[-1] for phone in later_phones if phone[-1].isdigit()]
    return [
        *map(ALPHABET.index, window),
        *history,
        *[_NO_SOUND] * (HISTORY - len(history)),
        _LETTERS_LEFT + min(at, _MOST_LETTERS),
        _STRESS_STATE + 2 * min(len(stresses), _MOST_VOWELS) + ("1" in stresses),
    ]


@dataclass(frozen=True)
class Network:
    sounds: tuple[Pronunciation, ...]
    embedding: Matrix  # (FIRST_SOUND + sounds, width)
    weights: tuple[Matrix, ...]
    biases: tuple[Matrix, ...]

    def log_probabilities(self, rows: NDArray[np.integer]) -> Matrix:
        """Return those of the sounds, (batch, sounds), from (batch, INPUTS)."""
        hidden = self.embedding[rows].reshape(len(rows), -1)
        for weight, bias in zip(self.weights[:-1], self.biases, strict=False):
            hidden = np.maximum(hidden @ weight + bias, 0)
        scores = hidden @ self.weights[-1] + self.biases[-1]
        scores -= scores.max(axis=1, keepdims=True)
        return scores - np.log(np.exp(scores).sum(axis=1, keepdims=True))

    def read(self, word: str) -> Pronunciation:
        """Pronounce a word of a to z and apostrophes. The result is empty if all is silent."""
        beam: list[tuple[list[int], Pronunciation]] = [([], ())]
        scores = np.zeros(1, np.float32)
        for _ in word:
            rows = np.array([inputs(word, *reading) for reading in beam])
            totals = (scores[:, None] + self.log_probabilities(rows)).ravel()
            best = np.argsort(-totals, kind="stable")[:_BEAM]
            steps = [divmod(int(index), len(self.sounds)) for index in best]
            beam = [([s, *beam[i][0]], self.sounds[s] + beam[i][1]) for i, s in steps]
            scores = totals[best]
        readings = [phones for _, phones in beam]
        return next((r for r in readings if any(p.endswith("1") for p in r)), readings[0])


@cache
def trained_network() -> Network:
    with np.load(MODEL) as saved:
        layers = range(sum(name.startswith("weight") for name in saved))
        return Network(
            tuple(tuple(sound.split()) for sound in saved["sounds"].tolist()),
            saved["embedding"].astype(np.float32),
            tuple(saved[f"weight{i}"].astype(np.float32) for i in layers),
            tuple(saved[f"bias{i}"].astype(np.float32) for i in layers),
        )
