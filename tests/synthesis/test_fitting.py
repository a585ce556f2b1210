"""Fitting units together, when the choice of units and their recordings are made by hand."""

from dataclasses import replace

import numpy as np
import pytest

from hmmtts.dsp.features import AcousticFeatures
from hmmtts.synthesis.units import fitting
from hmmtts.synthesis.units.search import GENERATED
from hmmtts.voice.states import StateGaussians, States
from hmmtts.voice.units import MARK_STEPS, UnitInventory
from tests.voice.toy_voice import toy_voice

VOICE = toy_voice(order=1)
FIRST, SECOND = list(range(1, 6)), list(range(11, 16))  # from two recordings of ten units each
RAMP = np.r_[np.zeros(44), (np.arange(6) + 0.5) / 12]  # up to half of a step, in 50 frames
BRIDGE = np.r_[RAMP, -RAMP[::-1]]


@pytest.fixture
def fitted(monkeypatch):
    """Two phones of five states of 10 frames are generated at 200 Hz with cepstra of 0.5."""

    def fit(units, levels=(0, 0), hertz=(200, 200), length=10, variance=1.0, **options):
        means = np.repeat([[x, x, 0, 0] for x in levels], 10, axis=0).astype(np.int8)
        periods = [np.full(length * x // 20, 16000 * MARK_STEPS // x) for x in hertz]
        inventory = UnitInventory(
            *[None] * 5, np.full(20, length), means, np.full(4, 0.01), np.full(4, 0.5), None,
            np.concatenate(periods), *[None] * 3,
        )  # fmt: skip
        gaussians = StateGaussians(np.zeros((10, 6)), np.full((10, 6), variance), leaves=None)
        durations = StateGaussians(np.full((10, 1), 10), np.full((10, 1), 8), leaves=None)
        states = States({"mcep": gaussians, "lf0": gaussians}, durations)
        features = AcousticFeatures(np.full((100, 2), 0.5), np.full(100, np.log(200)))
        monkeypatch.setattr(
            fitting, "search_units", lambda *x: fit.asked.append(x[1]) or np.array(units)
        )
        voice, answers = replace(VOICE, units=inventory), np.zeros((2, 2), bool)
        frames = np.full(10, 10)
        return fitting.select_units(
            voice, ("aa", "iy"), answers, states, frames, features, **options
        )

    fit.asked = []
    return fit


def test_the_targets_are_the_generated_means_weighted_by_the_states_precisions(fitted):
    for variance in (1.0, 4.0):
        fitted(FIRST + SECOND, variance=variance)
    usual, vague = fitted.asked
    np.testing.assert_allclose(usual.means, [[0.5, 0.5, np.log(200), 1]] * 10, rtol=1e-6)
    np.testing.assert_allclose(usual.precisions[0], [4, 2.5, 0.25, 20])
    np.testing.assert_allclose(usual.precisions[0] / vague.precisions[0], [4, 4, 4, 1])
    np.testing.assert_allclose(vague.prediction_precisions[0] / 2.5, [1 / 4, 1 / 4, 1 / 8])
    np.testing.assert_allclose(vague.duration_precisions, 0.5 / 8)


def test_units_in_a_row_have_no_join_and_stay_as_recorded(fitted):
    found, _ = fitted(range(10), levels=(20, 20), hertz=(160, 160))
    assert not len(found.selection.joins) and not found.selection.filters.any()
    np.testing.assert_allclose(np.exp(found.lf0), 160)


@pytest.mark.parametrize(("length", "kept"), [(2, 5), (16, 16), (40, 30)])
def test_a_unit_keeps_its_length_within_limits_and_generated_frames_fill_in(fitted, length, kept):
    found, lengths = fitted([GENERATED] * 5 + SECOND, hertz=(200, 160), length=length)
    assert lengths.tolist() == [[10] * 5, [kept] * 5]
    assert found.selection.joins.tolist() == [5]
    assert found.selection.sources.tolist() == [0, 10, 20, 30, 40, *(length * x for x in SECOND)]
    np.testing.assert_allclose(np.exp(found.recorded_lf0), np.repeat([200, 160], [50, 5 * kept]))
    assert (fitted(FIRST + SECOND, length=length, keep_times=True)[1] == 10).all()


def test_the_pitch_is_read_where_the_stretched_unit_is(fitted):
    found, _ = fitted(range(7, 17), hertz=(200, 160), length=40)
    np.testing.assert_allclose(np.exp(found.recorded_lf0), np.repeat([200, 160], [90, 210]))


def test_a_step_in_pitch_and_tract_is_shared_by_the_frames_around_its_join(fitted):
    found, _ = fitted(FIRST + SECOND, levels=(-5, 15), hertz=(200, 160))
    assert found.selection.joins.tolist() == [5]
    np.testing.assert_allclose(found.lf0 - found.recorded_lf0, np.log(0.8) * BRIDGE, atol=1e-6)
    np.testing.assert_allclose(found.selection.filters.T, [0.2 * BRIDGE] * 2, atol=1e-6)


@pytest.mark.parametrize(("hertz", "shift"), [(320, 0.25 - np.log(1.6)), (80, 0.5)])
def test_what_strays_is_brought_back_to_the_tolerance(fitted, hertz, shift):
    found, _ = fitted(range(10), levels=(90, 90), hertz=(hertz, hertz), variance=0.25)
    np.testing.assert_allclose(found.lf0, np.log(hertz) + shift)
    deviations = (0.9 + found.selection.filters) * np.sqrt(fitted.asked[0].precisions[0, :2].mean())
    np.testing.assert_allclose(deviations, 0.6)
