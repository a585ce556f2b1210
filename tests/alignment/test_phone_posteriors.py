from itertools import combinations, product

import numpy as np
import pytest

import hmmtts
from hmmtts.alignment.phone_posteriors import (
    MOST_MISMATCH,
    PARTS,
    PHONES,
    lenient_costs,
    network_costs,
)
from hmmtts.alignment.transcript_check import best_path, mismatch
from hmmtts.analysis.analyse import analyse

# Model-written.
TEXT = "Seven green bottles fell from the kitchen shelf."
OTHER = "My brother always carries a heavy umbrella."


@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_the_cheapest_of_all_paths(seed):
    costs = np.random.default_rng(seed).random((9, 5))
    paths = [
        np.repeat(order, np.diff([0, *cuts, len(costs)]))
        for before, between, after in product(([], [0]), repeat=3)
        for order in [[*before, 3, 1, *between, 4, 2, *after]]
        for cuts in combinations(range(1, len(costs)), len(order) - 1)
    ]
    cheapest = min(paths, key=lambda path: costs[np.arange(len(path)), path].sum())
    assert list(best_path(costs, [np.array([3, 1]), np.array([4, 2])])) == list(cheapest)


@pytest.mark.parametrize("name", ["bdl", "kathleen"])  # at 16 and at 24 kHz
def test_only_the_words_that_were_said_fit(name):
    voice = hmmtts.load(name)
    mcep = analyse(hmmtts.say(TEXT, voice).samples, voice.settings).mcep

    def cost(text):
        return mismatch(network_costs(mcep, voice.settings, voice.language.words(text)))

    assert cost(TEXT) < MOST_MISMATCH / 2
    for wrong in (OTHER, "Hello.", "Seven green.", f"{TEXT} {OTHER} {OTHER}", TEXT * 9):
        assert cost(wrong) > MOST_MISMATCH


@pytest.mark.parametrize(("said", "near", "far"), [("s", "th", "m"), ("iy", "ih", "aa")])
def test_a_near_miss_costs_less_than_an_unlike_phone(said, near, far):
    certain = np.where(np.arange(PARTS * len(PHONES)) == PARTS * PHONES.index(said), 0, 30.0)
    found = dict(zip(PHONES, lenient_costs(certain[None])[0, ::PARTS], strict=True))
    assert found[said] == 0 < found[near] < 0.8 * found[far] <= 3
