import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, stats

import hmmtts
from hmmtts.analysis.analyse import analyse
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.vocoder import straight
from hmmtts.vocoder.excitation.noise import noise_bursts, uniform
from hmmtts.vocoder.straight import synthesise, synthesise_blocks

SETTINGS = Settings()


def steady(hertz, frames=200, bap=-30.0):
    """A flat envelope of unit power."""
    return AcousticFeatures(
        np.zeros((frames, 40)), np.full(frames, np.log(hertz)), np.full((frames, 5), bap)
    )


def flat(times, periods, fft_size):
    return np.ones((len(times), fft_size // 2 + 1), np.complex64)


def harmonic_share(samples, hertz, low, high):
    frequencies, power = signal.periodogram(samples, SETTINGS.rate, "blackmanharris")
    inside = (frequencies > low) & (frequencies < high)
    near = np.abs((frequencies + hertz / 2) % hertz - hertz / 2) < 5
    return power[inside & near].sum() / power[inside].sum()


@pytest.mark.parametrize("hertz", [np.nan, 55.0, 173.0, 600.0])
@pytest.mark.parametrize("bap", [-30.0, -1.0, 0.0])
def test_a_flat_envelope_gives_unit_power_at_any_pitch_and_mix(hertz, bap):
    assert synthesise(steady(hertz, bap=bap), SETTINGS).std() == pytest.approx(1, rel=0.06)


def test_pulses_fall_between_samples_so_high_harmonics_stay_clean():
    samples = synthesise(steady(237.3), SETTINGS, source=flat)
    assert harmonic_share(samples, 237.3, 4000, 7500) > 0.99


def test_dispersion_spreads_the_high_band_of_each_pulse_and_keeps_its_power():
    sharp, spread = (synthesise(steady(100.0), SETTINGS, source=s) for s in (flat, None))
    assert harmonic_share(spread, 100, 50, 2500) > 0.99
    high = signal.butter(8, 5000, "high", fs=SETTINGS.rate, output="sos")
    sharp, spread = (signal.sosfiltfilt(high, x) for x in (sharp, spread))
    assert spread.std() == pytest.approx(sharp.std(), rel=0.02)
    assert np.mean(spread**4) < 0.5 * np.mean(sharp**4)
    distances = np.abs((np.arange(len(spread)) + 80) % 160 - 80)
    assert np.sum(spread[distances < 48] ** 2) > 0.95 * np.sum(spread**2)


def test_aperiodicity_makes_its_own_band_noisy():
    features = replace(steady(200.0), bap=np.tile([-30, -30, -30, 0, 0], (200, 1)))
    samples = synthesise(features, SETTINGS)
    assert harmonic_share(samples, 200, 100, 2900) > 0.99
    assert harmonic_share(samples, 200, 5100, 7900) < 0.15


@pytest.mark.parametrize("lowpass", [None, np.tile(signal.firwin(31, 4000, fs=16000), (200, 1))])
def test_voices_without_aperiodicity_have_pulses_below_and_noise_above(lowpass):
    samples = synthesise(
        replace(steady(200.0), bap=None, streams={} if lowpass is None else {"lowpass": lowpass}),
        SETTINGS,
    )
    assert harmonic_share(samples, 200, 100, 1900) > 0.97
    assert harmonic_share(samples, 200, 6100, 7900) < 0.6


def test_full_scale_divides_the_samples():
    scaled = synthesise(steady(120.0), replace(SETTINGS, full_scale=32768.0))
    np.testing.assert_allclose(32768 * scaled, synthesise(steady(120.0), SETTINGS), atol=1e-3)


def test_a_source_replaces_the_pulse_at_the_times_that_it_is_told():
    told = []

    def inverted(times, periods, fft_size):
        told.extend(times)
        np.testing.assert_allclose(periods, 160)
        return -np.ones((len(times), fft_size // 2 + 1), np.complex64)

    samples = synthesise(steady(100.0), SETTINGS, source=inverted)
    np.testing.assert_allclose(told, np.arange(100) * 160, atol=1e-3)
    np.testing.assert_allclose(samples[::160], -np.sqrt(160), rtol=0.02)


def test_a_burst_stays_in_its_frame():
    features = steady(np.nan)
    features.mcep[np.arange(200) != 100, 0] = -12
    power = synthesise(features, SETTINGS) ** 2
    assert power[7950:8050].sum() > 0.98 * power.sum()


def test_the_first_block_is_short_and_the_seed_decides_the_noise():
    features = steady(150.0, 2000, bap=-2.0)
    blocks = list(synthesise_blocks(features, SETTINGS, seed=1))
    assert 0 < len(blocks[0]) < SETTINGS.rate / 2
    assert np.array_equal(np.concatenate(blocks), synthesise(features, SETTINGS, seed=1))
    assert not np.array_equal(np.concatenate(blocks), synthesise(features, SETTINGS, seed=2))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(12))
def test_any_features_give_finite_samples_of_the_right_length(seed):
    random = np.random.default_rng(seed)
    settings = Settings.for_rate(
        int(random.choice([8000, 16000, 22050, 48000])), 24, -(seed % 2) / 3
    )
    frames = seed if seed < 4 else int(random.integers(200))
    lf0 = np.where(random.random(frames) < 0.3, np.nan, random.uniform(1, 11, frames))
    features = AcousticFeatures(
        random.normal(0, 0.3, (frames, 25)), lf0, random.normal(-5, 9, (frames, 5))
    )
    samples = synthesise(features, settings)
    assert samples.dtype == np.float32 and samples.shape == (frames * settings.period,)
    assert np.isfinite(samples).all()


def test_a_gliding_pitch_is_heard_as_given():
    features = replace(steady(100.0), lf0=np.linspace(np.log(100), np.log(200), 200))
    heard = analyse(0.05 * synthesise(features, SETTINGS), SETTINGS)
    np.testing.assert_allclose(heard.lf0[8:-8], features.lf0[8:-8], atol=0.01)


def test_a_burst_of_noise_is_flat_and_has_the_energy_of_its_length():
    lengths = np.array([80, 80, 57, 113, 3, 150, 200])
    table, rows, gains = noise_bursts(lengths, np.arange(7) * 23, 80, 64, 384)
    bursts = np.fft.irfft(table[rows]) * gains[:, None]
    np.testing.assert_allclose(np.sum(bursts**2, axis=1), lengths, rtol=1e-3)
    for burst, length in zip(bursts[:4], lengths, strict=False):
        np.testing.assert_allclose(abs(np.fft.rfft(burst[64:][:length])) ** 2, length, rtol=1e-3)


def test_noise_is_white_and_has_no_echo():
    noise = synthesise(steady(np.nan, 4000), SETTINGS).astype(float)
    power = signal.welch(noise, nperseg=512, detrend=False)[1][1:-1]
    assert np.std(10 * np.log10(power)) < 0.5
    assert np.abs(signal.correlate(noise, noise)[len(noise) :]).max() < 0.02 * noise @ noise


def test_random_numbers_are_uniform_and_unrelated_between_seeds():
    rows = np.vstack([uniform(seed, 1, 20_000) for seed in range(3)])
    assert stats.kstest(rows[0], stats.uniform(-1, 2).cdf).pvalue > 0.01
    for one, other in (0, 1), (0, 2), (1, 2):
        assert np.abs(signal.correlate(rows[one], rows[other])).max() < 0.05 * rows[0] @ rows[0]


def test_it_imports_no_heavy_library():
    code = "import sys, hmmtts.vocoder.straight; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy", "numba", "pyworld", "numpy.random"} & set(loaded)


def test_little_of_a_response_wraps_around_its_fft(monkeypatch):
    features = hmmtts.generate("The harbour was quiet, although a few boats had already left.")
    short = synthesise(features, SETTINGS)
    monkeypatch.setattr(straight, "_LEAD", 0.03)
    monkeypatch.setattr(straight, "_PULSE_RING", 0.09)
    roomy = synthesise(features, SETTINGS)
    assert np.var(short - roomy) < 1e-3 * np.var(roomy)
