import numpy as np
import pytest
import pyworld
from scipy import signal

from hmmtts.analysis.analyse import analyse
from hmmtts.analysis.envelope import log_envelope
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.dsp.features import Settings
from tests.analysis.source_filter import RATE, features_of, harmonics, tract, utterance, vowel

DECIBELS = 20 / np.log(10)
NOISE = np.random.default_rng(0).standard_normal(RATE)


@pytest.mark.parametrize("pitch", [70.0, 125.0, 200.0])
@pytest.mark.parametrize("gamma", [0.0, -1 / 3])
def test_the_envelope_is_the_filter_that_made_the_sound(pitch, gamma):
    settings = Settings(gamma=gamma)
    samples = signal.lfilter([0.01], tract(), harmonics(np.full(8000, pitch)))
    found = log_spectrum(analyse(samples, settings).mcep[20:-20], settings, 512)[0][:, 8:230]
    true = np.log(np.abs(signal.freqz([0.01], tract(), 256)[1]))[8:230]
    assert DECIBELS * np.abs(found - true).mean() < 1.0


def test_the_envelope_agrees_with_worlds_cheaptrick():
    hertz = np.linspace(110, 160, 8000)
    samples, centres = 1000 * vowel(hertz), np.arange(800, 7200, 80)  # well over our noise floor
    ours = log_envelope(samples.astype(np.float32), RATE, centres * 1.0, hertz[centres], 1024)
    theirs = np.log(pyworld.cheaptrick(samples, hertz[centres], centres / RATE, RATE)) / 2
    assert DECIBELS * np.abs(ours - theirs)[:, :256].mean() < 0.3


@pytest.mark.parametrize("share_db", [-25, -15, -6])
def test_aperiodicity_is_the_share_of_noise_that_was_added(share_db):
    share = 10 ** (share_db / 10)
    source = np.sqrt(1 - share) * harmonics(np.full(RATE, 137.0)) + np.sqrt(share) * NOISE
    bap = analyse(signal.lfilter([0.01], tract(), source), Settings()).bap
    np.testing.assert_allclose(bap[10:-10].mean(axis=0), share_db, atol=2.5)


def test_aperiodicity_tells_the_bands_apart():
    low, high = (signal.butter(10, 4000, kind, fs=RATE, output="sos") for kind in ("low", "high"))
    mixed = signal.sosfilt(low, harmonics(np.full(RATE, 137.0))) + signal.sosfilt(high, NOISE)
    bap = analyse(0.05 * mixed, Settings()).bap.mean(axis=0)
    assert bap[:2].max() < -20 and bap[3:].min() > -1.5


@pytest.mark.parametrize("rate", [8000, 22050, 48000])
def test_frames_do_not_drift_at_other_rates(rate):
    settings = Settings.for_rate(rate)
    samples = np.pad(vowel(np.full(rate // 4, 150.0), rate=rate), (5 * rate, rate // 4))
    features = analyse(samples, settings)
    assert len(features) == -(-len(samples) // settings.period)
    assert np.flatnonzero(features.voiced).mean() * settings.frame_seconds == pytest.approx(
        5.125, abs=0.01
    )


AWKWARD = {
    "nothing": np.zeros(0),
    "one sample": np.ones(1),
    "ten samples": NOISE[:10],
    "zeros": np.zeros(4000),
    "a constant": np.full(4000, 0.5),
    "a click": np.eye(1, 9000, 4000)[0],
    "a tone": np.sin(np.arange(9000) * 0.2),
    "the Nyquist frequency": (-1.0) ** np.arange(9000),
    "clipping": np.clip(100 * utterance(), -1, 1),
    "NaN and infinity": np.r_[utterance(), np.nan, np.inf, -np.inf, NOISE[:99]],
    "huge values": 1e30 * utterance(),
    "tiny values": 1e-40 * NOISE,
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("rate", [RATE, 44100])
def test_features_are_finite_and_moderate(name, rate):
    features = features_of(AWKWARD[name], rate)
    assert np.all(np.abs(features.mcep) < 12)
    assert np.all((features.bap <= 0) & (features.bap >= -30.01))
    assert not np.isinf(features.lf0).any()
