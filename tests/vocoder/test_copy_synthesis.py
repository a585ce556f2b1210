"""What the straight, world and mlsa vocoders must all do."""

import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from hmmtts.analysis.analyse import analyse
from hmmtts.controls.render import synthesise_controlled
from hmmtts.controls.table import Controls
from hmmtts.dsp.features import Settings
from hmmtts.errors import InputError
from hmmtts.vtln import warping_matrix
from tests.analysis.source_filter import conditioned, distortion, utterance

pytestmark = pytest.mark.filterwarnings("ignore:pkg_resources")
SAMPLES = conditioned(utterance())[2400:15200]
FEATURES = analyse(SAMPLES, Settings())


def vocoded(vocoder, features, settings, warp=0.0):
    blocks = synthesise_controlled(features, settings, Controls(warp=warp), vocoder, None, 0, None)
    return np.concatenate([np.zeros(0), *blocks])


@pytest.fixture(params=["straight", "world", "mlsa"])
def synthesise(request):
    if request.param == "mlsa":
        pytest.importorskip("pysptk")
    return partial(vocoded, request.param)


@pytest.mark.parametrize("gamma", [0.0, -1 / 3, -1.0])
def test_level_pitch_and_spectrum_survive(synthesise, gamma):
    settings = Settings(gamma=gamma, full_scale=32768.0)
    copy = synthesise(analyse(SAMPLES, settings), settings)
    heard = analyse(copy, Settings())
    assert len(copy) == len(SAMPLES)
    assert copy.std() == pytest.approx(SAMPLES.std(), rel=0.15)
    assert np.nanmedian(np.abs(heard.lf0 - FEATURES.lf0)) < 0.005
    assert distortion(heard.mcep[FEATURES.voiced], FEATURES.mcep[FEATURES.voiced]) < 2.5


@pytest.mark.parametrize("warp", [-0.06, 0.06])
def test_warp_does_what_the_warping_matrix_does(synthesise, warp):
    heard = analyse(synthesise(FEATURES, Settings(), warp=warp), Settings()).mcep[FEATURES.voiced]
    warps = np.linspace(-0.1, 0.1, 21)
    errors = [
        distortion(heard, FEATURES.mcep[FEATURES.voiced] @ warping_matrix(w, 39).T) for w in warps
    ]
    assert warps[np.argmin(errors)] == pytest.approx(warp)


@pytest.mark.parametrize("frames", [0, 1, 2])
def test_the_shortest_features(synthesise, frames):
    assert len(synthesise(FEATURES[30 : 30 + frames], Settings())) == 80 * frames


def test_mlsa_stays_stable_on_a_very_steep_spectrum():
    pytest.importorskip("pysptk")
    steep = replace(FEATURES, mcep=FEATURES.mcep * np.r_[1, np.full(39, 2.5)])
    expected = vocoded("straight", steep, Settings()).std()
    assert vocoded("mlsa", steep, Settings()).std() == pytest.approx(expected, rel=0.5)


def test_mlsa_without_its_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pysptk", None)
    with pytest.raises(InputError, match=r"hmmtts\[sptk\]"):
        vocoded("mlsa", FEATURES, Settings())


def test_mglsa_refuses_a_gamma_that_it_cannot_realise():
    pytest.importorskip("pysptk")
    with pytest.raises(InputError, match="gamma"):
        vocoded("mlsa", FEATURES, Settings(gamma=-0.4))
