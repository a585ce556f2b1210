"""Forced alignment of the average voice's own parameters, whose states' times are known."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import norm

import hmmtts
from hmmtts.alignment.forced import (
    MOST_LEAF_MISMATCH,
    SURE_MISMATCH,
    _transforms,
    align_recording,
    align_speaker,
    scoring_model,
)
from hmmtts.alignment.missing_band import _posterior_mean, fill_missing_band
from hmmtts.alignment.recordings import Recording
from hmmtts.alignment.transcript_check import alignment_cost, leaf_costs, mismatch
from hmmtts.dsp.cepstrum import log_spectrum, spectrum_to_cepstra
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.synthesis.durations import state_frames
from hmmtts.synthesis.generation import generate
from hmmtts.voice.states import look_up_states

TEXT = "The young judge walked home, and nobody followed her."  # model-written
WIDE = 0.0, 8000.0


@pytest.fixture(scope="module")
def voice():
    return hmmtts.load("average")


@pytest.fixture(scope="module")
def truth(voice):
    contexts = sentence_contexts(next(voice.language.sentences(TEXT)))
    states = look_up_states(voice, voice.questions.answer(contexts))
    ends, features = state_frames(voice, states).cumsum(), generate(voice, contexts)
    return SimpleNamespace(contexts=contexts, states=states, ends=ends, features=features)


def recording(voice, features, text=TEXT):
    words = tuple(voice.language.words(text)) if text else ()
    return Recording("me", 3.0, None, features, words, SimpleNamespace(band=WIDE))


def test_phones_and_the_pause_are_found_through_another_microphone_pitch_and_lead(voice, truth):
    late = truth.features.map_tracks(lambda x: np.concatenate([x[[5] * 100], x]))
    heard = replace(late, mcep=late.mcep + np.cos(np.arange(40)) / 4, lf0=late.lf0 + 0.6)
    found = align_recording(voice, recording(voice, heard, TEXT.replace(",", "")))
    assert found.fits and found.contexts.phones == truth.contexts.phones
    assert np.median(np.abs(found.ends - 100 - truth.ends)[4::5]) <= 2  # 10 ms


def test_the_frames_are_scored_at_the_voices_mean_and_pitch_and_its_pauses_in_their_room(
    voice, truth
):
    heard = replace(truth.features, mcep=truth.features.mcep + 0.3, lf0=truth.features.lf0 + 0.6)
    (aligned,), transform = align_speaker(voice, [recording(voice, heard, "")], alpha=0.05)
    model, observations = scoring_model(voice, aligned, transform)

    stream, tree, frames = (
        voice.spectrum,
        voice.regression_tree,
        observations["mcep"][:, :40],
    )
    mean = tree.shares @ stream.statics
    np.testing.assert_allclose(frames[aligned.speech].mean(0), mean, atol=1e-4)
    pitch = np.nanmedian(observations["lf0"][:, 0])
    assert pitch == pytest.approx(voice.prosody.pitch_level, abs=0.02)
    pauses = model.spectrum.statics[tree.classes < 0]
    room = np.median(frames[~aligned.speech], 0)
    np.testing.assert_allclose(np.median(pauses, 0), room, atol=1e-4)

    variance = np.cov(stream.statics.T, aweights=tree.shares, bias=True).diagonal()
    variance = variance + tree.shares @ stream.variances[:, :40]
    for retry in list(_transforms(voice, aligned, transform))[1:]:
        moved = aligned.features.mcep[aligned.speech] @ retry[:, :-1].T + retry[:, -1]
        np.testing.assert_allclose(moved.mean(0), mean, atol=1e-3)
        np.testing.assert_allclose(moved.var(0)[:12], variance[:12], rtol=0.1)


def test_the_cost_is_what_the_aligned_leaves_lose_against_the_best(voice):
    stream, random = voice.spectrum, np.random.default_rng(0)
    leaves, frames = random.integers(len(stream.means), size=4), stream.means[:12].copy()
    frames[:, 0] = -4  # all are equally loud
    low = np.arange(120) % 40 < 13
    deviations = np.sqrt(stream.variances[:, low])
    scores = norm.logpdf(frames[:, None, low], stream.means[:, low], deviations).sum(2)
    expected = np.mean(scores.max(1) - scores[range(12), leaves.repeat(3)])
    found = alignment_cost(stream, frames, leaves, np.array([3, 6, 9, 12]))
    assert found == pytest.approx(expected, rel=1e-3)


def test_the_mismatch_is_low_for_the_speech_of_a_transcript_and_high_for_other(voice, truth):
    stream, leaves = voice.spectrum, truth.states.spectrum.leaves
    own = leaves.repeat(np.diff(truth.ends, prepend=0))
    drawn = np.random.default_rng(0).normal(stream.means[own], stream.variances[own] ** 0.5)
    pauses = (voice.regression_tree.classes[leaves] < 0).reshape(-1, voice.states).any(1)

    true, wrong = (mismatch(leaf_costs(voice, x, leaves, pauses)) for x in (drawn, drawn[::-1]))

    assert 0 < true < 0.6 * SURE_MISMATCH and MOST_LEAF_MISMATCH < wrong < 4


@pytest.mark.parametrize("gain", [0.0, 2.0])
def test_a_missing_band_is_filled_in_and_the_rest_is_left(voice, truth, gain):
    def spectra(features):
        return log_spectrum(features.mcep, voice.settings, 512)[0]

    hertz, whole = np.linspace(0, 8000, 257), spectra(truth.features) + gain
    muffled = whole - np.interp(hertz, (3600, 4600), (0, 4))
    heard = replace(truth.features, mcep=spectrum_to_cepstra(muffled, voice.settings))

    filled = fill_missing_band(voice, heard, (0.0, 3600.0))

    errors = (spectra(filled) - whole)[truth.ends[4] : truth.ends[-6]]
    assert np.abs(errors[:, hertz < 2800]).mean() < 0.03
    assert np.abs(errors[:, hertz > 4600]).mean() < 0.6
    assert np.isnan(filled.bap).all(0).tolist() == [False, False, True, True, True]
    assert fill_missing_band(voice, heard, WIDE) is heard


def test_the_filling_is_the_posterior_mean_under_doubled_variances():
    random = np.random.default_rng(0)
    frames, centres, values = (random.normal(size=(n, 3)) for n in (600, 7, 7))
    variances = np.array([0.5, 1, 3])
    weights = norm.pdf(frames[:, None], centres, np.sqrt(2 * variances)).prod(2)
    expected = weights @ values / weights.sum(1, keepdims=True)
    np.testing.assert_allclose(_posterior_mean(frames, centres, variances, values), expected)
    nearest = np.sum((frames[:, None] * 1e4 - centres) ** 2 / variances, axis=2).argmin(1)
    far = _posterior_mean(frames * 1e4, centres, variances, values)  # must not overflow
    np.testing.assert_allclose(np.median(np.abs(far - values[nearest])), 0, atol=1e-9)
