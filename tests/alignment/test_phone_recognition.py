import difflib
from itertools import combinations, product

import numpy as np
import pytest

import hmmtts
from hmmtts.alignment.phone_posteriors import PARTS, PHONES
from hmmtts.alignment.phone_recognition import phone_loop, recognise_sentence
from tests.adaptation.generated import own_speech


@pytest.mark.parametrize("seed", range(5))
def test_the_phone_loop_finds_the_best_of_all_paths(seed):
    hops, costs = 10, np.full((10, len(PHONES), PARTS), 99.0)
    costs[:, :3] = np.random.default_rng(seed).exponential(6, (hops, 3, PARTS))
    costs[:, 0] = costs[:, 0, :1]

    def paths():
        """The opening pause may have any length, even none."""
        for count in range(4):
            for phones in product(range(3), repeat=count):
                for starts in combinations(range(hops), PARTS * count):
                    states = [(0, 0), *product(phones, range(PARTS))]
                    rows = np.repeat(states, np.diff([0, *starts, hops]), axis=0)
                    yield costs[range(hops), *rows.T].sum() + 3 * count, phones

    assert phone_loop(costs.reshape(hops, -1)) == [PHONES[i] for i in (0, *min(paths())[1])]


def test_most_of_a_strangers_phones_are_recognised():
    voice = hmmtts.load("bdl")
    speech = own_speech(voice)
    found = recognise_sentence(speech.features.mcep, voice.settings)
    said, heard = ([x for w in s.words for x in w.phones] for s in (speech.recording, found))
    assert difflib.SequenceMatcher(None, said, heard).ratio() > 0.75
