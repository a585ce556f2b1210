import numpy as np
import pytest
from scipy import signal

from hmmtts.dsp import frames

NOISE = np.random.default_rng(0).normal(size=12345).astype(np.float32)


def test_a_fixed_response_filters_like_a_convolution():
    taps = [1.0, -0.7, 0.2]
    response = np.fft.rfft(taps, 256)
    filtered = frames.filter_frames(NOISE, 40, 256, lambda t: np.tile(response, (len(t), 1)))
    np.testing.assert_allclose(filtered, signal.lfilter(taps, 1, NOISE), atol=1e-5)


def test_minimum_phase_restores_a_stable_filter_from_its_amplitude():
    response = signal.freqz([1, 0.5], [1, -1.2, 0.7], 257, include_nyquist=True)[1]
    np.testing.assert_allclose(frames.minimum_phase(np.log(np.abs(response))), response, atol=1e-4)


def test_asymmetric_windows_on_uneven_marks_add_up_to_one():
    marks = np.array([0, 70.3, 150, 260.8, 330, 420])
    gaps = np.diff(marks)
    windows = frames.asymmetric_hann(np.arange(71, 330) - marks[1:-1, None], gaps[:-1], gaps[1:])
    np.testing.assert_allclose(windows.sum(axis=0), 1, atol=1e-6)


def test_hann_spectra_keep_the_power_whatever_the_width():
    tone = np.sqrt(2) * np.sin(0.9 * np.arange(2000))
    spectra = frames.hann_spectra(tone, np.array([700.4, 1000]), np.array([123.5, 400]), 512)
    np.testing.assert_allclose(np.mean(np.abs(spectra) ** 2, axis=1), 1, rtol=0.01)


def test_rows_are_read_as_numpy_interpolates():
    rows, places = NOISE[:20].reshape(2, 10), np.array([[-1, 0.5, 9], [3.25, 8.9, 12]])
    expected = [np.interp(at, range(10), row) for at, row in zip(places, rows, strict=True)]
    np.testing.assert_allclose(frames.read_rows(rows, places), expected, atol=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_overlap_add_equals_adding_one_frame_at_a_time(seed):
    random = np.random.default_rng(seed)
    starts, waves = np.sort(random.integers(0, 200, 30)), random.normal(size=(30, 16))
    together, apart = np.ones((2, 215))
    frames.overlap_add(together, waves, starts)
    frames.add_frames(apart, waves, starts)
    np.testing.assert_allclose(together, apart)
