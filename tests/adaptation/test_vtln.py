import numpy as np
import pytest
from scipy.stats import beta, norm

from hmmtts.adaptation.methods import choose_method
from hmmtts.adaptation.statistics import row_statistics
from hmmtts.adaptation.warps.methods import class_warps
from hmmtts.adaptation.warps.prior import fit_warp_prior, shifted_prior
from hmmtts.errors import InputError, InputWarning
from hmmtts.voice.regression_tree import membership
from hmmtts.vtln import TECHNIQUES, WarpSettings, best_warp, log_jacobian, log_prior, warping_matrix
from hmmtts.vtln.em import GRID, GRID_STEP
from hmmtts.vtln.prior import USUAL_PRIOR
from tests.adaptation.synthetic import drawn


def warp(voice, occupancies, settings, prior=USUAL_PRIOR):
    stream = voice.spectrum
    statistics = row_statistics([occupancies], stream, settings.size(stream.size))
    return best_warp(statistics, settings, prior)


def unwarped(alpha):
    inverse = np.eye(40)
    inverse[:13, :13] = np.linalg.inv(warping_matrix(alpha, 12))
    return inverse


@pytest.mark.parametrize("alpha", [-0.06, -0.02, 0.0, 0.03, 0.07])
def test_a_known_warp_is_recovered(average, alpha):
    occupancies = drawn(average, 2000, unwarped(alpha))
    assert warp(average, occupancies, TECHNIQUES["t6"]) == pytest.approx(alpha, abs=0.004)


@pytest.mark.parametrize("name", TECHNIQUES)
def test_sufficient_statistics_agree_with_scoring_warped_frames(average, name):
    occupancies = drawn(average, 200, warping_matrix(-0.04, 39), bias=np.eye(40)[0])
    stream, settings, leaves = average.spectrum, TECHNIQUES[name], occupancies.leaves["mcep"]
    size = settings.size(40)
    frames, means, variances = (
        x.reshape(200, 3, 40)[:, :, :size]
        for x in (occupancies.observations["mcep"], stream.means[leaves], stream.variances[leaves])
    )

    def score(alpha):
        matrix = warping_matrix(alpha, size - 1)
        gaps = frames @ matrix.T - means
        gaps[:, 0, 0] -= np.average(gaps[:, 0, 0], weights=1 / variances[:, 0, 0])
        return (
            settings.likelihood_scale * norm.logpdf(gaps, scale=np.sqrt(variances)).sum()
            + settings.jacobian * 200 * 3 * np.linalg.slogdet(matrix)[1]
            + settings.prior_scale * log_prior(USUAL_PRIOR, alpha)
        )

    assert abs(warp(average, occupancies, settings) - max(GRID, key=score)) <= 0.55 * GRID_STEP


@pytest.mark.parametrize("size", [2, 13, 40])
def test_the_jacobian_is_the_determinant(size):
    determinant = np.linalg.slogdet(warping_matrix(0.08, size - 1))[1]
    assert log_jacobian(0.08, size - 1) == pytest.approx(determinant)


def test_a_heavy_prior_pulls_the_warp_to_its_peak(average):
    heavy = WarpSettings(prior_scale=1e5)
    prior = fit_warp_prior(np.array([-0.06, -0.04, 0.04, 0.06]), "ffmm")
    found = warp(average, drawn(average, 100, warping_matrix(-0.02, 39)), heavy, prior)
    assert found == pytest.approx(0.05, abs=0.002)


def test_a_prior_for_each_frame_is_the_prior_scaled_by_their_number(average):
    occupancies = drawn(average, 100, warping_matrix(-0.01, 39))
    once, each, scaled = (
        warp(average, occupancies, WarpSettings(prior_scale=scale, prior_per_frame=per_frame))
        for scale, per_frame in ((10, False), (10, True), (1000, False))
    )
    assert each == pytest.approx(scaled, abs=1e-4)
    assert each > once + 0.003


def test_classes_get_their_own_warps_and_scarce_ones_their_parents(average):
    regression_tree = average.regression_tree
    under = membership(regression_tree)
    occupancies = [
        drawn(average, 700, unwarped(alpha), chosen=under[:, node])
        for node, alpha in ((1, -0.04), (2, 0.04))
    ]
    warps = class_warps(average, occupancies, TECHNIQUES["t6"])
    np.testing.assert_allclose(warps[1:3], [-0.04, 0.04], atol=0.012)
    assert warps[-1] == warps[regression_tree.parents[-1]]


def test_the_prior_is_a_beta_mixture_with_each_sexs_moments():
    random = np.random.default_rng(0)
    women, men = random.normal(-0.04, 0.01, 30), random.normal(0.03, 0.015, 20)
    warps = np.concatenate([women, men])
    prior = fit_warp_prior(warps, "f" * 30 + "m" * 20)
    parts = [beta(p, q, loc=-1, scale=2) for p, q in prior]
    for part, group in zip(parts, (women, men), strict=True):
        assert (part.mean(), part.std()) == pytest.approx((group.mean(), group.std()))
    assert log_prior(prior, 0.01) == pytest.approx(np.log(np.mean([x.pdf(0.01) for x in parts])))
    np.testing.assert_allclose(fit_warp_prior(warps, [""] * 50), prior)
    p, q = shifted_prior(prior, 0.02)[1]
    assert beta(p, q, loc=-1, scale=2).mean() == pytest.approx(men.mean() + 0.02)


def test_children_are_a_third_component_of_the_prior():
    warps = np.array([-0.05, -0.03, 0.03, 0.05, -0.1, -0.08])
    prior = fit_warp_prior(warps, [*"ffmm", "child", "child"])
    means = [beta(p, q, loc=-1, scale=2).mean() for p, q in prior]
    assert means == pytest.approx([-0.04, 0.04, -0.09])


def test_the_four_settings_combine_freely():
    assert choose_method("t6", jacobian=False).warp == TECHNIQUES["t7"]
    assert choose_method("t1", prior_scale=10, likelihood_scale=3).warp == TECHNIQUES["t5"]
    assert choose_method("t1-multi", coefficients=13).warp == choose_method("vtln").warp
    with pytest.raises(InputError, match="did you mean csmaplr"):
        choose_method("csmapl")
    with pytest.raises(InputError, match="more than 0"):
        choose_method("t6", likelihood_scale=0)


@pytest.mark.parametrize("name", ["bias", "warp", "cmllr"])
def test_settings_do_not_change_a_method_that_has_no_em_but_they_do_the_richer_ones(name):
    with pytest.warns(InputWarning, match="no VTLN settings"):
        assert choose_method(name, jacobian=False) == choose_method(name)
    richer = choose_method("auto", jacobian=False)
    assert richer.warp == TECHNIQUES["t7"] and not richer.measured


@pytest.mark.parametrize("seed", range(6))
def test_speakers_of_unknown_sex_are_parted_by_least_squares(seed):
    warps = np.random.default_rng(seed).normal(0, 0.04, 9)

    def groups(limit):
        return warps[warps < limit], warps[warps >= limit]

    best = min(
        map(groups, np.sort(warps)[1:]), key=lambda x: sum(np.sum((y - y.mean()) ** 2) for y in x)
    )
    means = [beta(p, q, loc=-1, scale=2).mean() for p, q in fit_warp_prior(warps, [""] * 9)]
    assert means == pytest.approx([group.mean() for group in best])
