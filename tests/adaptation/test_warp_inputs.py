"""What the measured warp does before and after its network."""

import numpy as np
import pytest
from scipy.stats import t

from hmmtts.adaptation.warps import measure
from hmmtts.adaptation.warps.measure import HERTZ
from hmmtts.dsp.features import AcousticFeatures, Settings
from tests.adaptation.generated import own_speech


def all_pass(hertz, alpha, rate=16000):
    z = np.exp(2j * np.pi * hertz / rate)
    return np.angle((z - alpha) / (1 - alpha * z)) * rate / (2 * np.pi)


@pytest.mark.parametrize("rate", [8000, 16000, 22050, 48000])
def test_envelopes_are_read_at_the_same_frequencies_at_any_rate(rate):
    settings, mcep = Settings.for_rate(rate), np.r_[1, 0.5, 0, 0.3, np.zeros(36)]
    mel = all_pass(np.minimum(HERTZ, rate / 2 - 1e-6), settings.alpha, rate) * 2 * np.pi / rate
    expected = mcep @ np.cos(np.outer(range(40), mel))
    np.testing.assert_allclose(measure.envelopes(mcep[None], settings)[0], expected, atol=0.02)


@pytest.mark.parametrize(("rate", "hertz"), [(8000, 2000), (16000, 2700), (48000, 2700)])
def test_a_warp_at_another_rate_moves_one_frequency_as_far(rate, hertz):
    assert all_pass(hertz, measure.at_rate(0.1, rate), rate) == pytest.approx(all_pass(hertz, 0.1))


def test_outside_the_band_the_level_inside_its_edges_is_held():
    found = measure.hold_outside(HERTZ[None], (300, 4000))[0]
    np.testing.assert_array_equal(found, np.clip(HERTZ, 375, 3750))
    np.testing.assert_array_equal(measure.hold_outside(HERTZ[None], (0, 8000))[0], HERTZ)


@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize("alpha", [-0.05, 0.0, 0.1])
def test_an_envelope_that_warps_into_one_cosine_gives_that_one(alpha, linear):
    warped = HERTZ * 2700 / all_pass(2700, -alpha) if linear else all_pass(HERTZ, alpha)
    envelope = 2 + np.cos(4 * np.pi * (warped - 300) / 6200)
    found = envelope @ measure.warped_cosines(np.array([alpha]), linear)[0]
    np.testing.assert_allclose(found, np.sqrt(4) * np.eye(24)[3], atol=0.01)


def test_stretches_hold_every_fourth_loud_voiced_frame():
    mcep, lf0 = np.zeros((2400, 40)), np.full(2400, 5.0)
    mcep[:, 0] = np.repeat([0, -2, -4, 1, 0, -1], 400)
    lf0[1200:1600] = np.nan
    stretches = measure.voiced_stretches(AcousticFeatures(mcep, lf0), Settings(), (0, 8000))
    assert [len(x) for x in stretches] == [134, 133, 133]
    np.testing.assert_allclose(
        np.vstack(stretches)[:, 9], np.repeat([0, -2, 0, -1], 100), atol=1e-5
    )


def test_the_peak_lies_between_the_grids_points_and_is_not_pulled_by_another():
    grid = np.linspace(-0.4, 0.4, 41)
    peaks = [-100 * (grid - 0.067) ** 2, -0.1 - 100 * (grid + 0.2) ** 2, 50 * (grid - 0.35)]
    assert measure._peak(np.max(peaks, axis=0)[:, None]) == pytest.approx(0.067, abs=1e-3)


def test_the_interval_is_students_over_eight_blocks_of_frames(average, monkeypatch):
    peaks = np.random.default_rng(0).normal(0.05, 0.02, 8)
    scores = -100 * (np.linspace(-0.4, 0.4, 41)[:, None] - peaks.repeat(5)) ** 2
    monkeypatch.setattr(measure, "_scores", lambda _: scores)
    monkeypatch.setattr(measure, "voice_warp", lambda _: 0.02)
    found = measure.measure_warp(average, [own_speech(average).features], [(0, 8000)])
    expected = t.interval(0.95, 7, peaks.mean() - 0.02, peaks.std(ddof=1) / np.sqrt(8))
    assert (found.alpha, *found.interval) == pytest.approx((np.mean(expected), *expected), abs=3e-4)
