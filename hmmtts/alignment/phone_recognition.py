"""The English phones in a recording with no transcript, as a sentence that a voice can say.

It is a Viterbi search of a phone loop, over the classes of `phone_posteriors`. The words and the
stresses are guesses, which is enough where only the sounds matter.
"""

from itertools import groupby

import numpy as np

from hmmtts.alignment.phone_posteriors import PARTS, PHONES, class_costs
from hmmtts.arrays import Floats
from hmmtts.dsp.features import Settings
from hmmtts.hsmm.decoding import NO_OUTPUT, START, Graph, decode
from hmmtts.labels.sentence import PAUSE, Phrase, Sentence, Word
from hmmtts.text.english.phones import ONSETS, VOWELS
from hmmtts.text.english.phones import PHONES as CLASSES
from hmmtts.text.syllables import syllabify

_INSERTION_PENALTY = 3.0  # nepers, for each phone
_LARGEST_COST = 6.0  # of one hop, so that a click makes no phone


def recognise_sentence(mcep: Floats, settings: Settings) -> Sentence:
    """Each stretch between pauses is a phrase, and each syllable a word. There may be none."""
    costs, phrases = np.minimum(class_costs(mcep, settings), _LARGEST_COST), []
    for is_pause, phones in groupby(phone_loop(costs), PAUSE.__eq__):
        if not is_pause:
            stressed = tuple(x + _stress(x) for x in phones)
            syllables = syllabify(stressed, CLASSES, VOWELS, ONSETS)
            phrases.append(Phrase(tuple(Word("", (x,)) for x in syllables)))
    return Sentence(tuple(phrases))


def _stress(phone: str) -> str:
    return "0" if "reduced_vowel" in CLASSES[phone] else "1" * (phone in VOWELS)


def phone_loop(costs: Floats) -> list[str]:
    """Return the phones of the best path, on which any phone may follow any other.

    `costs` is (hops, PHONES * PARTS). The path starts in a pause, and visits all parts in order.
    """
    # After the phones' parts come the opening pause, and a null node between any two phones.
    count = PARTS * len(PHONES)
    nodes, opening, between = np.arange(count), count, count + 1
    finals = np.append(nodes[PARTS - 1 :: PARTS], (opening, START))
    sources, weights = (
        np.zeros((count + 2, len(finals)), int),
        np.full((count + 2, len(finals)), -np.inf),
    )
    is_first = nodes % PARTS == 0
    sources[:count, :2] = np.column_stack([nodes, np.where(is_first, between, nodes - 1)])
    sources[opening, :2], weights[:between, :2] = (opening, START), 0
    sources[between], weights[between] = finals, -_INSERTION_PENALTY
    columns = np.append(np.where(nodes < PARTS, 0, nodes), (0, NO_OUTPUT))  # a pause has one class
    path = decode(-costs, Graph(columns, sources, weights, finals))[0]
    entered = path[(np.diff(path, prepend=opening) != 0) & (path % PARTS == 0)]
    return [PAUSE, *(PHONES[node // PARTS] for node in entered)]
