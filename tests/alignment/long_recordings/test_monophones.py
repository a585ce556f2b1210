import numpy as np
import pytest
from scipy.ndimage import correlate1d
from scipy.stats import multivariate_normal

import hmmtts
from hmmtts.alignment.long_recordings.monophones import (
    Monophones,
    analyse_blocks,
    monophones_of_voice,
)
from hmmtts.alignment.long_recordings.running_text import read_running_text
from hmmtts.audio.audio import Audio
from hmmtts.dsp.features import Settings
from tests.alignment.long_recordings.readings import random_sentences, read_aloud

READING = read_aloud(random_sentences(5))
EVERY = np.arange(len(READING.frames))
TEXT = "Five noisy children ran out of the house, and she chased them."  # model-written


def expected_losses(means, covariances):
    x = READING.frames.observations(EVERY)
    pairs = zip(means, covariances, strict=True)
    scores = np.column_stack([multivariate_normal(*pair).logpdf(x) for pair in pairs])
    losses = np.minimum(scores.max(1, keepdims=True) - scores, 25)
    losses[:, 0] = np.where(READING.frames.speech, losses[:, :3].min(1), 0)
    return losses


def test_observations_are_cepstra_and_deltas_standardised_over_the_speech():
    cepstra, speech = READING.frames.cepstra, READING.frames.speech
    windows = [1], [-2, -1, 0, 1, 2], [1, 0, -2, 0, 1]
    x = np.hstack([correlate1d(cepstra, window, axis=0, mode="nearest") for window in windows])
    expected = (x - x[speech].mean(0)) / x[speech].std(0)
    np.testing.assert_allclose(READING.frames.observations(EVERY), expected, atol=5e-3)


def test_losses_are_differences_of_the_gaussians_log_densities():
    random = np.random.default_rng(0)
    means, variances = random.normal(0, 0.3, (6, 39)), random.uniform(0.5, 2, (6, 39))
    colouring = np.eye(39) + random.normal(0, 0.05, (39, 39))
    covariances = np.array([colouring.T * x @ colouring for x in variances])
    losses = Monophones(means, covariances).losses(READING.frames, EVERY)
    np.testing.assert_allclose(losses, expected_losses(means, covariances), atol=0.01)


@pytest.mark.parametrize("shared", [False, True])
def test_reestimation_draws_each_state_towards_its_old_mean_and_the_pooled_covariance(shared):
    labels = np.where(READING.states > 0, 3 + READING.states % 3, 0)
    labels[100:200] = -1
    old = np.random.default_rng(0).normal(size=(6, 39))
    start = Monophones(old, Monophones.flat(6).covariances)

    found = start.reestimated([(READING.frames, labels)], shared)

    pauses = sorted(np.flatnonzero(labels == 0), key=lambda t: READING.frames.cepstra[t, 0])
    for rank, frame in enumerate(pauses):
        labels[frame] = 3 * rank // len(pauses)
    parts = [READING.frames.observations(np.flatnonzero(labels == state)) for state in range(6)]
    means = [np.vstack([x, *[mean] * 5]).mean(0) for x, mean in zip(parts, old, strict=True)]
    scatters = [len(x) * np.cov(x.T, bias=True) for x in parts]
    pooled = (sum(scatters[3:]) + 150 * np.eye(39)) / (np.sum(labels >= 3) + 150)
    own = [(s + 150 * pooled) / (len(x) + 150) for s, x in zip(scatters, parts, strict=True)]
    expected = expected_losses(means, [pooled] * 6 if shared else own)
    np.testing.assert_allclose(found.losses(READING.frames, EVERY), expected, atol=0.02)


@pytest.fixture(scope="module")
def speech():
    return hmmtts.say(TEXT, "slt")


def test_a_blocks_level_shows_in_c0_alone_and_its_offset_nowhere(speech):
    loud = speech.samples[:32000]
    blocks = Audio(loud, 16000), Audio(loud / 100 + 0.01, 16000)
    first, second = analyse_blocks(blocks, Settings()).cepstra.reshape(2, 200, 13)
    np.testing.assert_allclose(first - second - np.log(100) * np.eye(13)[0], 0, atol=0.01)
    usual = hmmtts.analyse(Audio(loud, 16000)).mcep[:400:2]
    assert all(np.corrcoef(first[:, x], usual[:, x])[0, 1] > 0.8 for x in range(4))


def test_a_voices_monophones_recognise_its_own_phones(speech):
    voice = hmmtts.load("slt")
    text = read_running_text(voice.language, TEXT)
    frames = analyse_blocks([speech], voice.settings)
    middles = np.array([round(50 * (x.start + x.end)) for x in speech.phones])

    losses = monophones_of_voice(voice, text).losses(frames, middles)

    own = text.states[1::3]
    assert np.mean(losses[:, own].diagonal() <= np.quantile(losses[:, own], 0.1, axis=1)) > 0.8
