import numpy as np
import pytest

from hmmtts.alignment.speech_and_pause import find_speech

PAUSE, WEAK, LOUD, DIGITAL = -8.0, -5.5, -3.5, -14.0  # nepers


@pytest.mark.parametrize("gain", [-4, 0, 3])
def test_weak_sounds_and_closures_are_speech_and_silences_are_not(gain):
    word = [(LOUD, 24), (WEAK, 20), (LOUD, 16), (PAUSE, 12), (LOUD, 28), (WEAK, 40)]
    runs = [(DIGITAL, 60), (PAUSE, 40), *word, *word, (PAUSE, 48), *word] * 5
    levels, lengths = np.array(runs).T
    truth = np.repeat((levels > PAUSE) | (lengths < 20), lengths.astype(int))
    noise = np.random.default_rng(0).normal(0, 0.3, len(truth))
    assert (
        find_speech(np.repeat(levels, lengths.astype(int)) + noise + gain, 0.005) == truth
    ).all()


def test_a_steady_level_is_all_speech():
    assert find_speech(np.zeros(50), 0.005).tolist() == [True] * 50
