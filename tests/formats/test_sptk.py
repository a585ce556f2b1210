import numpy as np
import pytest

from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.errors import InputError
from hmmtts.formats.sptk import read_features, write_features

RNG = np.random.default_rng(0)
FEATURES = AcousticFeatures(
    RNG.normal(0, 0.1, (40, 13)) - np.eye(13)[0] * 6,
    np.tile([5.0, np.nan], 20),
    -RNG.uniform(0, 30, (40, 5)),
)


@pytest.mark.parametrize("gamma", [0, -1 / 3])
def test_features_read_back(tmp_path, gamma):
    settings = Settings(order=12, gamma=gamma)
    write_features(tmp_path / "a.1.mgc", FEATURES, settings)
    copy = AcousticFeatures.of(read_features(tmp_path / "a.1.mgc", settings))
    for name in "mcep", "lf0", "bap":
        np.testing.assert_allclose(getattr(copy, name), getattr(FEATURES, name), atol=1e-5)
    assert np.fromfile(tmp_path / "a.1.lf0", "<f4")[:2].tolist() == [5, -1e10]


@pytest.mark.parametrize("gamma", [0, -1 / 3])
def test_the_file_is_sptks_spectrum_on_the_sixteen_bit_scale(tmp_path, gamma):
    settings = Settings(order=12, alpha=0, gamma=gamma)
    write_features(tmp_path / "a.mgc", FEATURES, settings)
    series = np.fft.rfft(np.fromfile(tmp_path / "a.mgc", "<f4").reshape(40, 13), 64)
    theirs = np.log(np.abs(1 + gamma * series)) / gamma if gamma else series.real
    ours, _ = log_spectrum(FEATURES.mcep, settings, 64)
    np.testing.assert_allclose(theirs, ours + np.log(32768), atol=1e-4)


def test_the_order_is_the_files_and_pitch_in_hertz_is_refused(tmp_path):
    write_features(tmp_path / "a.mgc", FEATURES, Settings(order=12))
    assert read_features(tmp_path / "a.mgc", Settings())["mcep"].shape == (40, 13)
    with pytest.raises(InputError, match=r"a\.mgc: has 520 values, which are not 40 frames of 40"):
        read_features(tmp_path / "a.mgc", Settings(), order=39)
    np.full(40, 180, "<f4").tofile(tmp_path / "a.lf0")
    with pytest.raises(InputError, match=r"a\.lf0: not log F0"):
        read_features(tmp_path / "a.mgc", Settings(order=12))
