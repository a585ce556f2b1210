from dataclasses import replace

import numpy as np

import hmmtts
from hmmtts.adaptation.adapt import adapt_voice
from hmmtts.adaptation.global_variance import follow_leaves, match_covariance, transport
from hmmtts.adaptation.methods import choose_method
from hmmtts.adaptation.occupancies import find_occupancies
from hmmtts.adaptation.visits import best_path
from hmmtts.formats.voices import decode_voice, encode_voice
from tests.adaptation.generated import TEXT, own_speech


def adapted(average, noise, enhanced=False):
    """The speaker is the voice itself, with two cepstra that wander together."""
    recording = own_speech(average).recording
    mcep = recording.features.mcep.copy()
    mcep[:, [14, 17]] += np.random.default_rng(0).normal(0, noise, (len(mcep), 1))
    recording = replace(recording, features=replace(recording.features, mcep=mcep))
    recordings = [replace(recording, enhanced=enhanced)]
    return adapt_voice(average, recordings, choose_method("auto"), True).voice


def spoken(voice):
    return hmmtts.generate(TEXT, voice).mcep[30:-40]


def test_the_variance_follows_a_scaling_of_the_leaves_and_not_a_shift(average):
    old, factors = average.spectrum, np.linspace(0.5, 2, 40)
    moved = replace(old, means=old.means * np.tile(factors, 3) + 0.1)
    new = follow_leaves(old, moved, average.regression_tree).global_variance
    np.testing.assert_allclose(new.means, old.global_variance.means * factors**2, rtol=1e-3)
    np.testing.assert_allclose(new.variances, old.global_variance.variances * factors**4, rtol=1e-3)


def test_transport_gives_the_covariance_and_moves_less_than_another_map():
    roots = np.random.default_rng(0).normal(size=(2, 4, 9))
    source, target = roots @ roots.mT
    found, other = transport(source, target), np.linalg.cholesky(target)
    other = other @ np.linalg.inv(np.linalg.cholesky(source))
    np.testing.assert_allclose(found @ source @ found.T, target, atol=1e-9)
    moves = [np.trace((x - np.eye(4)) @ source @ (x - np.eye(4)).T) for x in (found, other)]
    assert moves[0] < moves[1]


def test_the_voice_speaks_with_the_speakers_covariance_also_once_saved(average):
    steady, wandering = adapted(average, 0), adapted(average, 0.2)
    before, after = spoken(steady), spoken(decode_voice(encode_voice(wandering), "mine"))
    assert after[:, 14].std() > 1.3 * before[:, 14].std()
    together = [np.corrcoef(x[:, 14], x[:, 17])[0, 1] for x in (before, after)]
    assert together[1] > together[0] + 0.3
    # A blend or an export has no post-filter, and goes by the global variance.
    plain = spoken(wandering.with_stream("mcep", post_filter=None))
    np.testing.assert_allclose(plain[:, 1:20].std(0), after[:, 1:20].std(0), rtol=0.5)


def test_a_flat_recording_flattens_the_voice_only_if_it_is_clean(average):
    clean, enhanced = (spoken(adapted(average, 0, x))[:, 4:20].std(0).mean() for x in (False, True))
    assert enhanced > 1.2 * clean


def test_one_speakers_voice_makes_up_what_smoothing_takes_and_an_average_does_not(average):
    speech = own_speech(average)
    paths = [best_path(x) for x in find_occupancies(average, [speech], np.eye(40, 41))]
    many, one = (
        match_covariance(x, [speech], paths, np.ones(40)).spectrum.post_filter
        for x in (average, replace(average, speaker_space=None))
    )
    assert np.trace(one) > 1.03 * np.trace(many)
