from dataclasses import replace

import numpy as np
import pytest

import hmmtts
from hmmtts.alignment.phone_posteriors import PARTS, PHONES
from hmmtts.alignment.without_text import leaf_classes, speech_leaves
from hmmtts.hsmm import add_deltas
from hmmtts.voice.states import look_up_states
from tests.adaptation.generated import own_speech


@pytest.fixture(scope="module")
def average():
    return hmmtts.load("average")


def test_a_leaf_stands_for_every_phone_that_is_found_in_it(average):
    contexts = own_speech(average).alignment.contexts
    leaves = look_up_states(average, average.questions.answer(contexts)).spectrum.leaves
    classes = leaf_classes(average)

    for phone, own in zip(contexts.phones[1:-1], leaves.reshape(-1, 5)[1:-1], strict=True):
        first = PARTS * (PHONES.index(phone) - 1)
        assert (classes[first + np.array([0, 0, 1, 2, 2]), own] > 0.02).all()
    assert np.median((classes > 0.02).sum(axis=0)) <= 3


def test_the_network_finds_more_of_a_strangers_phones_than_the_mixture_alone(average):
    stranger = own_speech(hmmtts.load("bdl"))
    mcep, alignment = stranger.features.mcep, stranger.alignment
    lengths = np.diff(alignment.ends[4::5], prepend=0)
    phones = np.repeat([PHONES.index(x) for x in alignment.contexts.phones], lengths)
    mean = average.regression_tree.shares @ average.spectrum.statics
    spectrum = add_deltas(mcep - mcep[phones > 0].mean(axis=0) + mean)
    holds = leaf_classes(average).reshape(len(PHONES) - 1, PARTS, -1).sum(axis=1) > 0.02

    def right(voice):
        leaves, weights = speech_leaves(voice, mcep, spectrum)
        return (weights * holds[phones[:, None] - 1, leaves])[phones > 0].sum(axis=1).mean()

    spoken = speech_leaves(average, mcep, spectrum)[1].sum(axis=1)
    assert np.median(spoken[phones == 0]) < 0.25 < 0.9 < np.median(spoken[phones > 0])
    assert right(average) > right(replace(average, language=None)) + 0.1
