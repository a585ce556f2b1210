"""The English phones in a recording with no transcript, as a sentence that a voice can say.

It is a Viterbi search of a phone loop, over the classes of `phone_posteriors`. The words and the
stresses are guesses, which is enough where only the sounds matter.
"""

from itertools import groupby

import numpy as np

from hmmtts.alignment.phone_posteriors import PARTS, PHONES, class_misfits
from hmmtts.arrays import Floats
from hmmtts.dsp.features import Settings
from hmmtts.labels.sentence import PAUSE, Phrase, Sentence, Word
from hmmtts.text.english.phones import ONSETS, VOWELS
from hmmtts.text.english.phones import PHONES as CLASSES
from hmmtts.text.syllables import syllabify

_INSERTION_PENALTY = 3.0  # nepers, for each phone
_LARGEST_MISFIT = 6.0  # of one hop, so that a click makes no phone


def recognise_sentence(mcep: Floats, settings: Settings) -> Sentence:
    """Each stretch between pauses is a phrase, and each syllable a word. There may be none."""
    misfits, phrases = np.minimum(class_misfits(mcep, settings), _LARGEST_MISFIT), []
    for is_pause, phones in groupby(phone_loop(misfits), PAUSE.__eq__):
        if not is_pause:
            stressed = tuple(x + _stress(x) for x in phones)
            syllables = syllabify(stressed, CLASSES, VOWELS, ONSETS)
            phrases.append(Phrase(tuple(Word("", (x,)) for x in syllables)))
    return Sentence(tuple(phrases))


def _stress(phone: str) -> str:
    return "0" if "reduced_vowel" in CLASSES[phone] else "1" * (phone in VOWELS)


def phone_loop(misfits: Floats) -> list[str]:
    """Return the phones of the best path, on which any phone may follow any other.

    `misfits` is (hops, PHONES * PARTS). The path starts in a pause, and visits all parts in order.
    """
    costs = misfits.reshape(len(misfits), len(PHONES), PARTS).copy()
    costs[:, 0] = costs[:, 0, :1]  # a pause has one class
    totals, steps = np.full(costs.shape[1:], np.inf), []
    totals[0] = 0
    for row in costs:
        before = int(totals[:, -1].argmin())
        arriving = np.roll(totals, 1, axis=1)
        arriving[:, 0] = totals[before, -1] + _INSERTION_PENALTY
        steps.append((arriving < totals, before))
        totals = np.minimum(arriving, totals) + row
    path, part = [int(totals[:, -1].argmin())], PARTS - 1
    for arrived, before in reversed(steps):
        if arrived[path[-1], part]:
            path += [before] * (part == 0)
            part = (part - 1) % PARTS
    return [PHONES[i] for i in reversed(path)]
