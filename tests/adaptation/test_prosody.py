"""A speaker who differs from the voice by known factors."""

from dataclasses import astuple, replace

import numpy as np
import pytest

from hmmtts.adaptation.prosody import fit_factor_variances, match_aperiodicity, match_prosody
from hmmtts.adaptation.statistics import Occupancies
from hmmtts.analysis.prosody import measure_prosody
from tests.adaptation.generated import own_speech


@pytest.fixture(scope="module")
def speech(average):
    return own_speech(average)


def heard_for(frames, **phones):
    return [Occupancies({}, np.arange(frames), np.ones(frames), {}, **phones)]


def assert_scaled(new, old, factor, shift=0.0):
    np.testing.assert_allclose(new.means, old.means * factor + shift, rtol=2e-3, atol=2e-3)
    np.testing.assert_allclose(new.variances, old.variances * factor**2, rtol=4e-3)


def test_the_level_is_matched_whole_and_the_range_and_pace_as_the_speech_grows(average, speech):
    heard = measure_prosody([speech.features])
    own = replace(heard, pitch_level=5, pitch_spread=heard.pitch_spread / 1.2)
    start = replace(average, prosody=replace(own, pace=heard.pace / 0.9))

    little, much = (match_prosody(start, [speech], heard_for(x)) for x in (300, 3_000_000))

    assert_scaled(much.pitch, average.pitch, 1.2, np.array([heard.pitch_level - 6, 0, 0]))
    assert_scaled(much.durations, average.durations, 0.9)
    deviations = np.sqrt(much.pitch.global_variance.means)
    np.testing.assert_allclose(deviations * 2 * 0.6745, heard.pitch_spread, rtol=2e-3)
    assert little.prosody.pitch_level == heard.pitch_level
    assert 1 < little.prosody.pitch_spread / own.pitch_spread < 1.1
    assert 0.95 < little.prosody.pace / start.prosody.pace < 1


def test_the_tempo_follows_the_aligned_phones_as_the_voices_own_speakers_differ(average, speech):
    def tempo(factor, voice=average):
        old, leaves = average.durations.means, np.array([3] * 30 + [5] * 2)
        phones = heard_for(600, duration_leaves=leaves, durations=factor * old[leaves])
        return np.mean(match_prosody(voice, [speech], phones).durations.means / old)

    space = average.speaker_space
    varied = replace(space, factor_variances=replace(space.factor_variances, tempo=(1, 1)))
    assert 1.02 < tempo(1.1) < 1.08 < tempo(1.1, replace(average, speaker_space=varied)) < 1.1
    assert tempo(1.6) > 1.5  # far beyond the training speakers, so their prior gives way


def test_each_bands_depth_is_scaled_within_limits_unless_it_is_missing(average, speech):
    bap = average.prosody.aperiodicity * np.array([0.1, 0.8, np.nan, 1.3, 9], "f")
    heard = replace(speech, features=replace(speech.features, bap=bap + 0 * speech.features.bap))

    voice = match_aperiodicity(average, [heard], heard_for(1_000_000))

    scales = voice.prosody.aperiodicity / average.prosody.aperiodicity
    np.testing.assert_allclose(scales[1:4], [0.8, 1, 1.3], atol=0.01)
    assert 0.5 < scales[0] < 0.8 and 1.3 < scales[4] < 2
    assert_scaled(voice.streams["bap"], average.streams["bap"], np.tile(scales, 3))


def test_the_variances_between_and_within_speakers_come_back():
    random, between = np.random.default_rng(0), np.array([0.04, 0.01, 0.02, 0.1])
    frames, within = random.integers(200, 2000, (1000, 4, 1)), np.array([40, 5, 30, 20])
    logs = random.normal(3, between**0.5, (1000, 1, 4)) + random.normal(0, (within / frames) ** 0.5)
    found = fit_factor_variances(list(np.dstack([frames, logs])))
    np.testing.assert_allclose(astuple(found), np.column_stack([between, within]), rtol=0.15)
