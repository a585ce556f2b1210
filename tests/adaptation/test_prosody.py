"""A speaker who differs from the voice by known factors."""

from dataclasses import replace

import numpy as np
import pytest

from hmmtts.adaptation.prosody import match_aperiodicity, match_prosody
from hmmtts.adaptation.statistics import Occupancies
from hmmtts.analysis.prosody import measure_prosody, voiced_aperiodicity
from tests.adaptation.generated import own_speech


@pytest.fixture(scope="module")
def speech(average):
    return own_speech(average)


def assert_scaled(new, old, factor, shift=0.0):
    np.testing.assert_allclose(new.means, old.means * factor + shift, rtol=1e-4, atol=1e-5)
    np.testing.assert_allclose(new.variances, old.variances * factor**2, rtol=1e-4)


def test_the_level_is_matched_whole_and_the_range_and_pace_as_far_as_they_are_trusted(
    average, speech
):
    heard = measure_prosody([speech.features])
    own = replace(
        heard, pitch_level=5, pitch_spread=heard.pitch_spread / 1.5, pace=heard.pace / 0.8
    )
    voiced, loud = speech.features.voiced.sum(), speech.speech.sum()
    scale, tempo = 1.5 ** (voiced / (voiced + 150)), 0.8 ** (loud / (loud + 1000))

    voice = match_prosody(replace(average, prosody=own), [speech], [], False)

    shift = np.array([heard.pitch_level - 5 * scale, 0, 0])
    assert_scaled(voice.pitch, average.pitch, scale, shift)
    assert_scaled(voice.durations, average.durations, tempo)
    spread = own.pitch_spread * scale
    assert voice.prosody.pitch_spread == pytest.approx(spread)
    assert voice.prosody.pace == pytest.approx(own.pace * tempo)
    deviations = np.sqrt(voice.pitch.global_variance.means)
    np.testing.assert_allclose(deviations * 2 * 0.6745, spread, rtol=1e-3)


@pytest.mark.parametrize("by_leaf", [False, True])
def test_the_tempo_follows_the_aligned_phones(average, speech, by_leaf):
    old, leaves = average.durations, np.array([3] * 30 + [5] * 2)
    phones = Occupancies({}, None, None, {}, leaves, 1.5 * old.means[leaves])
    new = match_prosody(average, [speech], [phones], by_leaf).durations

    expected = np.full(len(old.means), 1.5 ** (32 / (32 + 8)))
    if by_leaf:  # a leaf's own phones count against 30 of the prior's
        expected[[3, 5]] = (np.array([30, 2]) * 1.5 + 30 * expected[0]) / [60, 32]
    np.testing.assert_allclose(new.means, old.means * expected[:, None], rtol=1e-5)


@pytest.mark.parametrize("is_aligned", [False, True])
def test_each_bands_depth_is_scaled_within_limits(average, speech, is_aligned):
    old, factors = average.streams["bap"], np.array([0.1, 0.8, 1, 1.3, 9], "f")
    occupancies, count = [], len(voiced_aperiodicity(speech.features))
    usual = average.prosody.aperiodicity
    if is_aligned:
        leaf, frames = old.means[:, 0].argmin(), np.arange(count)
        usual, values = (
            old.statics[leaf],
            np.tile(old.means[leaf] * np.tile(factors, 3), (count, 1)),
        )
        leaves = {"bap": np.full(count, leaf)}
        occupancies = [Occupancies({"bap": values}, frames, np.ones(count, "f"), leaves)]
    bap = np.tile(usual * factors, (len(speech.features), 1))
    heard = replace(speech, features=replace(speech.features, bap=bap))

    voice = match_aperiodicity(average, [heard], occupancies, False)

    trust = count * np.abs(usual) / (count * np.abs(usual) + 2000)
    scales = np.clip(1 + trust * (factors - 1), 0.7, 1.5)
    assert_scaled(voice.streams["bap"], old, np.tile(scales, 3))
    np.testing.assert_allclose(
        voice.prosody.aperiodicity / average.prosody.aperiodicity, scales, 1e-4
    )
