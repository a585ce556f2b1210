import numpy as np

from hmmtts.evaluation.report.findings import runs_to_bounds, separates_sexes, too_narrow

WOMEN, MEN = np.linspace(-0.05, -0.01, 5), np.linspace(0.015, 0.055, 5)
T6 = np.r_[WOMEN, MEN]


def test_each_finding_can_hold():
    assert too_narrow(T6 / 5, T6).verdict == "holds"
    assert runs_to_bounds(np.sign(T6) * 0.099, T6).verdict == "holds"
    assert separates_sexes(WOMEN, MEN).verdict == "holds"


def test_a_small_but_steady_effect_holds_in_direction_only():
    assert too_narrow(T6 * 0.8, T6).verdict == "holds in direction only"
    assert runs_to_bounds(T6 * 1.5, T6).verdict == "holds in direction only"


def test_each_finding_can_fail():
    assert too_narrow(T6 * 1.1, T6).verdict == "does not hold"
    assert runs_to_bounds(T6, T6).verdict == "does not hold"
    assert separates_sexes(MEN, WOMEN).verdict == "does not hold"
    assert separates_sexes(T6[::2], T6[1::2]).verdict == "does not hold"


def test_a_small_corpus_or_one_without_sexes_tests_nothing():
    assert too_narrow(WOMEN[:4] / 5, WOMEN[:4]).verdict == "cannot be tested"
    assert separates_sexes(WOMEN[:2], MEN).verdict == "cannot be tested"
    assert separates_sexes(WOMEN[:0], MEN[:0]).verdict == "cannot be tested"
