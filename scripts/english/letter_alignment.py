"""Align letters with phones, so that each letter gives none, one or two of them."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from hmmtts.text.english.phones import PHONES
from hmmtts.text.english.pronunciation.letter_to_sound import ALPHABET
from hmmtts.text.tokens import Pronunciation

_PHONE_NUMBER = {phone: i for i, phone in enumerate(PHONES)}
_SOUNDS = 1 + len(PHONES) + len(PHONES) ** 2  # silence, one phone, two phones
_ITERATIONS = 6


def align(entries: Mapping[str, Pronunciation]) -> dict[str, list[Pronunciation]]:
    """Return the phones of each letter, by Viterbi training of P(sound | letter).

    Words with over two phones to the letter, which are abbreviations, are left out.
    """
    by_shape = defaultdict(list)
    for word, phones in entries.items():
        if len(phones) <= 2 * len(word):
            by_shape[len(word), len(phones)].append(word)
    batches = [
        (
            words,
            np.array([[ALPHABET.index(letter) for letter in word] for word in words]),
            np.array([[_PHONE_NUMBER[p.rstrip("012")] for p in entries[word]] for word in words]),
        )
        for words in by_shape.values()
    ]

    # Words with as many phones as letters give a first guess.
    counts = np.zeros((len(ALPHABET), _SOUNDS))
    for _, letters, numbers in batches:
        if letters.shape == numbers.shape:
            np.add.at(counts, (letters, 1 + numbers), 1)
    counts[:, 0] = 0.1 * counts.sum(axis=1)

    aligned = {}
    for _ in range(_ITERATIONS):
        log_probability = np.log((counts + 0.1) / (counts + 0.1).sum(axis=1, keepdims=True))
        counts = np.zeros_like(counts)
        for words, letters, numbers in batches:
            ends, sounds = _best_paths(letters, numbers, log_probability)
            np.add.at(counts, (letters, sounds), 1)
            aligned.update(zip(words, ends.tolist(), strict=True))
    return {
        word: [entries[word][a:b] for a, b in zip([0, *ends], ends, strict=False)]
        for word, ends in aligned.items()
    }


def _best_paths(
    letters: NDArray[np.int64], phones: NDArray[np.int64], log_probability: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return where each letter's phones end, and its sound; both (words, letters)."""
    words, length = phones.shape
    # sound[k, w, j]: the k phones of word w that end before position j.
    sound = np.zeros((3, words, length + 1), np.int64)
    sound[1, :, 1:] = 1 + phones
    sound[2, :, 2:] = 1 + len(PHONES) * (1 + phones[:, :-1]) + phones[:, 1:]
    score = np.full((words, length + 1), -np.inf)
    score[:, 0] = 0
    steps = []
    for letter in letters.T:
        options = np.full(sound.shape, -np.inf)
        for k in range(3):
            options[k, :, k:] = score[:, : length + 1 - k]
        # Rounded, so that the two ways to read "ll" tie and the same one always wins.
        options = np.round(options + np.round(log_probability[letter[:, None], sound], 3), 3)
        steps.append(options.argmax(axis=0))
        score = options.max(axis=0)
    ends, sounds = np.empty_like(letters), np.empty_like(letters)
    rows, end = np.arange(words), np.full(words, length)
    for i in reversed(range(letters.shape[1])):
        step = steps[i][rows, end]
        ends[:, i], sounds[:, i] = end, sound[step, rows, end]
        end = end - step
    return ends, sounds
