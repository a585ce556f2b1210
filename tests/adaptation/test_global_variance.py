from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import hmmtts
from hmmtts.adaptation.adapt import adapt_voice
from hmmtts.adaptation.global_variance import _HEARD_RATIOS, follow_leaves, match_spectrum
from hmmtts.adaptation.methods import choose_method
from hmmtts.dsp.features import AcousticFeatures
from tests.adaptation.generated import own_speech

RATIOS = np.interp(range(40), *zip(*_HEARD_RATIOS.items(), strict=True))
RATIOS[1:12] *= 1.2


def recording(track, fault=None):
    """All of `track` is speech, and a far-off pause follows."""
    mcep = np.vstack([track, track[-5:], np.full((50, 40), -9)])
    features, speech = AcousticFeatures(mcep, mcep[:, 0]), np.arange(len(mcep)) < len(track)
    heard = SimpleNamespace(enhanced=bool(fault), has_echo=fault == "echo")
    return SimpleNamespace(features=features, speech=speech, recording=heard)


def test_the_variance_follows_a_scaling_of_the_leaves_and_not_a_shift(average):
    old, factors = average.spectrum, np.linspace(0.5, 2, 40)
    moved = replace(old, means=old.means * np.tile(factors, 3) + 0.1)
    new = follow_leaves(old, moved, average.regression_tree).global_variance
    np.testing.assert_allclose(new.means, old.global_variance.means * factors**2, rtol=1e-3)
    np.testing.assert_allclose(new.variances, old.global_variance.variances * factors**4, rtol=1e-3)


@pytest.mark.parametrize(
    ("frames", "fault", "share"),
    [(3000, None, 0.75), (4000, "noise", 1200 / 2200), (4000, "echo", 240 / 1240)],
)
def test_the_target_is_a_geometric_mean_of_the_speakers_and_the_voices(
    average, frames, fault, share
):
    stream = replace(average.spectrum, gain_limit=2.0)
    slow = np.outer(np.sin(np.arange(frames) * np.pi / 100), np.full(40, 0.3))
    found = match_spectrum(stream, [recording(slow, fault)]).global_variance.means.mean(0)
    present = stream.global_variance.means.mean(0)
    np.testing.assert_allclose(found, (0.045 * RATIOS) ** share * present ** (1 - share), rtol=1e-3)


def test_the_envelopes_noise_is_taken_from_both_but_from_the_voices_only_once(average):
    stream = average.spectrum
    noise = np.random.default_rng(0).normal(0, 0.1, (1000, 40))
    kept = 1.4 * np.sum(np.bartlett(9) ** 2) / 16 * RATIOS  # of white noise, by a triangle
    for gain_limit, reduced in (1.0, kept), (2.0, 1):
        found = match_spectrum(replace(stream, gain_limit=gain_limit), [recording(noise)])
        expected = np.sqrt(0.01 * kept * reduced * stream.global_variance.means.mean(0))
        assert np.mean(found.global_variance.means.mean(0) / expected) == pytest.approx(1, abs=0.05)
        assert found.gain_limit > 1


def test_the_speakers_variance_is_not_scaled_again_as_the_leaves_have_moved(average):
    speech = own_speech(hmmtts.load("slt"))
    adapted = adapt_voice(average, [speech.recording], choose_method("auto"), True).voice
    expected = match_spectrum(average.spectrum, [speech]).global_variance.means
    np.testing.assert_allclose(adapted.spectrum.global_variance.means, expected, rtol=0.1)
