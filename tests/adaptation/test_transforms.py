"""The linear methods and the parts of the eigenvoices' regression, on known changes."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from hmmtts.adaptation.adapt import _recorded, _warn_of_faults
from hmmtts.adaptation.methods import METHODS
from hmmtts.adaptation.occupancies import find_occupancies, residual_occupancies
from hmmtts.adaptation.speaker import NewSpeaker
from hmmtts.adaptation.transforms import eigenvoices
from hmmtts.adaptation.transforms.linear import transform_classes, transformed, with_model
from hmmtts.adaptation.warps.likelihood import WarpLikelihood
from hmmtts.analysis.quality import RecordingQuality
from hmmtts.errors import InputWarning
from hmmtts.voice.states import look_up_states
from hmmtts.vtln import warping_matrix
from tests.adaptation.generated import own_speech
from tests.adaptation.synthetic import drawn

SAME = np.eye(40, 41)


@pytest.fixture(scope="module")
def speech(average):
    return own_speech(average)


def test_a_class_is_transformed_as_its_frames_would_be(average):
    stream, tree = average.spectrum, average.regression_tree
    leaf, nodes = tree.shares.argmax(), len(tree.parents)
    matrices, biases = np.zeros((nodes, 40, 40)), np.zeros((nodes, 40))
    matrix = matrices[tree.classes[leaf]] = 1.2 * np.eye(40) + 0.5 * np.eye(40, k=1)
    biases[tree.classes[leaf]] = 0.3
    only = np.arange(len(tree.shares)) == leaf
    frames = drawn(average, 5000, matrix, 0.3, chosen=only).observations["mcep"]

    moved = transform_classes(stream, tree, matrices, biases)

    np.testing.assert_allclose((moved.means[leaf] - frames.mean(0)) / frames.std(0), 0, atol=0.06)
    np.testing.assert_allclose(moved.variances[leaf], frames.var(0), rtol=0.1)
    others = (tree.classes >= 0) & (tree.classes != tree.classes[leaf])
    np.testing.assert_allclose(moved.variances[others], stream.variances[others] / 4)


def test_the_networks_shifts_are_transformed_with_the_means(average, speech):
    stream, matrix = average.spectrum, warping_matrix(0.1, 39)
    moved = replace(stream, means=transformed(stream.means, matrix))
    answers = average.questions.answer(speech.transcript.contexts)
    old, new = (
        look_up_states(voice, answers).spectrum.means
        for voice in (average, with_model(average, "mcep", moved, matrix))
    )
    np.testing.assert_allclose(new, transformed(old, matrix), atol=0.01)


@pytest.mark.parametrize("method", ["bias", "cmllr", "csmaplr", "auto"])
def test_a_known_bias_moves_the_voices_leaves_by_as_much(average, speech, method):
    def adapted(bias):
        features = replace(speech.features, mcep=speech.features.mcep + bias)
        heard, transform = (
            [replace(speech, features=features)],
            np.column_stack([np.eye(40), -bias]),
        )
        found = METHODS[method].function(NewSpeaker(average, heard, transform))
        return average.regression_tree.shares @ found.stream.statics

    bias = 0.5 * np.cos(np.arange(40)) / np.arange(1, 41)
    np.testing.assert_allclose(adapted(bias) - adapted(0 * bias), bias, atol=0.04)


@pytest.mark.parametrize("has_text", [True, False])
def test_a_frame_of_speech_counts_once_and_after_enhancement_by_its_level(
    average, speech, has_text
):
    def totals(enhanced):
        recording = replace(speech.recording, enhanced=enhanced)
        heard = replace(
            speech, recording=recording, alignment=speech.alignment if has_text else None
        )
        (found,) = find_occupancies(average, [heard], SAME)
        return np.bincount(found.frames, found.weights, len(speech.features))

    plain, (first, last) = totals(False), speech.alignment.ends[[4, -6]]
    assert np.median(plain[first:last]) == pytest.approx(1, abs=0.04)
    assert plain[: first - 5].mean() < 0.08
    by_level = totals(True)[first + speech.features.mcep[first:last, 0].argsort()]
    assert [np.median(by_level[:20]), by_level[-20:].mean()] == pytest.approx([0.3, 1], abs=0.03)


def test_the_voices_own_speech_less_its_coarticulation_is_its_leaves(average, speech):
    def cost(part):
        statics = average.spectrum.statics[part.leaves["mcep"]]
        return np.median(np.abs(part.observations["mcep"][part.frames, :40] - statics))

    (residual,) = residual_occupancies(average, [speech], SAME, np.eye(40))
    assert cost(residual) < 0.5 * cost(*find_occupancies(average, [speech], SAME))


def test_descriptors_are_standardised_over_the_speech(average):
    shares = average.regression_tree.shares
    found = eigenvoices.describe(average.spectrum, average.regression_tree)
    constant = np.arange(found.values.shape[1]) == found.constant
    np.testing.assert_allclose(shares @ found.values, constant, atol=1e-3)
    np.testing.assert_allclose(shares @ found.values[:, :40] ** 2, 1, atol=1e-3)


def test_the_equations_are_those_of_weighted_least_squares(average):
    random, stream = np.random.default_rng(0), average.spectrum
    x, theta = random.normal(size=(len(stream.means), 3)), random.normal(size=(3, 40))
    counts = random.integers(3, size=(len(x), 1)) * np.full(40, 20.0)
    offsets, seen = random.normal(size=counts.shape), counts[:, 0] > 0
    sums = counts * (stream.statics + offsets)

    regressors = eigenvoices.Regressors(x, None)
    found = eigenvoices.speaker_equations(stream, regressors, counts, sums, stream.statics)

    # A leaf's own offset, and the error of a mean of frames that are worth a sixth each.
    noise = stream.variances[seen, 7] * (0.1 + 6 / counts[seen, 7])
    weighted = x[seen].T / noise
    np.testing.assert_allclose(found.gram[7], weighted @ x[seen], rtol=1e-4)
    left = (offsets - x @ theta)[seen, 7]
    np.testing.assert_allclose(found.about(theta).moments[7], weighted @ left, rtol=1e-4)


@pytest.mark.parametrize("child", [0.0, 0.5])
def test_with_much_speech_the_regression_finds_a_change_of_contrast(average, child):
    stream, tree = average.spectrum, average.regression_tree
    frames = [drawn(average, 20000, 1.2 * np.eye(40), 0.05)]
    found = eigenvoices._maximise(NewSpeaker(average, (), SAME), frames, child)
    contrast = found.matrix.diagonal()[:13] / (1 - eigenvoices._CHILD_SHRINKAGE * child)
    np.testing.assert_allclose(contrast, 1.2, atol=0.1)  # the classes take the rest
    errors = found.stream.statics - (1.2 * stream.statics + 0.05)
    assert np.mean(tree.shares @ (errors**2 / stream.variances[:, :40])) < 0.03
    np.testing.assert_array_equal(*(x.means[tree.classes < 0] for x in (found.stream, stream)))


def test_a_child_is_told_by_the_nearest_training_speakers_in_warp_and_pitch(average):
    warps, pitches = np.array([-0.04, -0.08, 0.05]), np.array([200, 280, 110])
    space = replace(average.speaker_space, measured_warps=warps, pitches=pitches, children=(1,))
    heard = [SimpleNamespace(features=SimpleNamespace(lf0=np.log([np.nan, 230])))]
    nearness = np.exp(-((warps + 0.07) ** 2 / 0.02**2 + np.log(pitches / 230) ** 2 / 0.12**2) / 2)
    found = eigenvoices.child_probability(replace(average, speaker_space=space), heard, -0.07)
    assert found == pytest.approx(nearness[1] / nearness.sum())


def test_eigenvoices_are_the_speakers_principal_components():
    thetas = np.random.default_rng(0).normal(size=(10, 2, 4)) * [3, 1, 1, 0.2]
    speakers = [
        eigenvoices.RegressionStatistics(np.tile(1e6 * np.eye(4), (2, 1, 1)), 1e6 * x)
        for x in thetas
    ]
    start = eigenvoices.SpeakerPrior(None, np.eye(4), np.ones(2))
    shares, regressors = np.array([0.1, 0.2, 0.3, 0.4]), eigenvoices.Regressors(np.eye(4), [1, 1])

    prior, _ = eigenvoices.fit_prior(speakers, start, regressors, shares)

    thetas[:, :, regressors.constant] = 0
    metric = np.sqrt(shares / prior.scales[:, None])
    _, sizes, axes = np.linalg.svd((thetas * metric).reshape(10, -1))
    found = np.abs((prior.eigenvoices.mT * metric).reshape(10, -1)[:6] @ axes[:6].T)
    share = eigenvoices.EIGENVOICE_SHARE / 2  # ten speakers are trusted by half
    np.testing.assert_allclose(found, np.diag(sizes[:6]) * np.sqrt(share / 10), atol=1e-3)


def test_the_training_speakers_warps_are_restated_from_the_adapted_voice(average, speech):
    old = average.speaker_space
    new = _recorded(average, METHODS["t6"], 0.03, [speech.recording]).speaker_space
    np.testing.assert_allclose(new.warps, old.warps - 0.03)
    np.testing.assert_allclose(new.measured_warps, old.measured_warps - 0.03)


def test_in_the_mixture_alone_the_pauses_together_weigh_a_quarter_of_the_speech(average, speech):
    stream = average.spectrum
    pauses = average.regression_tree.classes < 0
    # All leaves are alike, so their weights alone decide.
    alike = replace(stream, means=0 * stream.means, variances=np.ones_like(stream.variances))
    shares = np.zeros(len(pauses), "f")
    shares[np.flatnonzero(~pauses)[:2]] = 0.5
    tree = replace(average.regression_tree, shares=shares)
    voice = replace(average, streams=average.streams | {"mcep": alike}, regression_tree=tree)
    heard = replace(speech, alignment=None, speech=np.ones_like(speech.speech))
    (found,) = find_occupancies(replace(voice, language=None), [heard], SAME)
    rivals = 6 * 0.25 / pauses.sum()  # the other six of each frame's eight leaves
    np.testing.assert_allclose(found.weights, 0.5 / (1 + rivals), rtol=1e-3)


@pytest.mark.parametrize("has_text", [True, False])
def test_the_warp_is_estimated_from_the_speech_and_not_the_pauses(average, speech, has_text):
    heard = speech if has_text else replace(speech, alignment=None)
    objective = WarpLikelihood(NewSpeaker(average, [heard], SAME, None, METHODS["t6"].warp))
    first, last = speech.alignment.ends[[4, -6]]
    share = objective(np.eye(13, 14))[1].frames / (last - first)
    assert (0.95 if has_text else 0.7) < share < 1.05  # with no text, a closure is a pause


@pytest.mark.filterwarnings("error")
def test_only_a_transcript_that_does_not_fit_is_warned_of(average, speech):
    untold = replace(speech, recording=replace(speech.recording, words=()), alignment=None)
    _warn_of_faults(average, [speech, untold])
    for noise_db, cause in (-40, "does not match"), (-3, "noise .* could not be aligned"):
        quality = RecordingQuality(noise_db, -25, -25, 0, (0, 8000))
        unfit = replace(
            speech, recording=replace(speech.recording, quality=quality), alignment=None
        )
        with pytest.warns(InputWarning, match=cause):
            _warn_of_faults(average, [unfit])
