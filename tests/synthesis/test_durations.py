from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from hmmtts.dsp.features import AcousticFeatures
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.synthesis.durations import state_frames, timed_frames
from hmmtts.synthesis.utterance import sentence_frames, trim_and_retime
from hmmtts.voice.states import StateGaussians, States
from tests.voice.toy_voice import toy_voice

VOICE = toy_voice()


def states(means, variances=1.0):
    means = np.reshape(means, (-1, 1)).astype(float)
    return States({}, StateGaussians(means, np.resize(variances, means.shape), leaves=None))


def test_a_state_ends_at_the_frame_nearest_its_mean_end_and_has_at_least_one():
    given = states([2.6, 0.2, 3.7, 1.4, 2.9])
    assert state_frames(VOICE, given).tolist() == [3, 1, 3, 2, 3]
    assert state_frames(replace(VOICE, imported=True), given).tolist() == [3, 1, 4, 1, 3]


@pytest.mark.parametrize("total", [5, 9, 14, 23])
def test_a_timed_phone_is_shared_out_in_the_most_likely_way(total):
    random = np.random.default_rng(total)
    means, variances = random.uniform(2, 5, (20, 5)), random.uniform(1, 3, (20, 5))
    ends = 0.005 * (total * np.arange(1, 21) + random.uniform(-0.4, 0.4, 20))
    ways = np.diff([(0, *x, total) for x in combinations(range(1, total), 4)])

    found = timed_frames(VOICE, states(means, variances), ends).reshape(20, 5)

    assert (found.sum(1) == total).all() and found.min() >= 1
    best = np.sum((ways[:, None] - means) ** 2 / variances, axis=2).min(0)
    # hts_engine's rounding is greedy, so it is only near the best.
    assert np.mean(np.sum((found - means) ** 2 / variances, axis=1) - best) < 0.15


def test_a_phone_too_short_for_its_states_takes_time_from_the_next():
    found = timed_frames(VOICE, states([3] * 10), np.array([0.01, 0.1]))
    assert found.tolist() == [1] * 5 + [3] * 5


@pytest.mark.parametrize(("rate", "lead"), [(1, 5), (2, 5), (0.5, 2)])
def test_a_sentence_starts_just_before_its_first_sound_and_keeps_its_length(rate, lead):
    frames = sentence_frames(VOICE, states([9] * 15), rate)
    assert frames.tolist() == [[3] * 5, [9] * 5, [6] * 4 + [11 - lead]]

    contexts = sentence_contexts(next(VOICE.language.sentences("Key.")))
    decibels = np.repeat([-60, -35, -31, 0, -60], [24, 6, 10, 20, 20])
    mcep = np.outer(decibels * np.log(10) / 20 - 2, np.eye(13)[0])
    features, ends = AcousticFeatures(mcep, np.zeros(80)), np.array([20, 40, 60, 80])
    found = trim_and_retime(VOICE, contexts, features, ends, np.full(4, float(rate)))
    assert found.lengths[:2].sum() == pytest.approx((10 + lead) / rate)
    assert found.intervals[-1].end == pytest.approx(0.005 * (50 + lead) / rate)
