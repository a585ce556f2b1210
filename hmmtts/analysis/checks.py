"""What is wrong with a recording: a missing band, or no speech at all."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hmmtts.arrays import Bools, Floats
from hmmtts.audio.audio import Audio
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.dsp.features import AcousticFeatures, Settings

_WINDOW_SECONDS = 0.032
_MOST_WINDOWS = 2000
_MIDDLE_HZ = (500.0, 3000.0)  # every channel for speech passes this
_MISSING_DB = 36.0  # below the middle: further than a dull voice's fricatives fall
_LEAST_SWING_DB = 4.5  # from quiet moments to the mean; steady noise has about 2.5
_EDGE_DB = 15.0  # a band ends where it has fallen this far
_LOWEST_FUNDAMENTAL = 200.0  # Hz; a wide-band voice starts below this

_USUAL_SETTINGS = Settings()
_SILENT_GAIN = -10.0  # c0
_LEAST_VOICED_SECONDS = 0.06
_LEAST_VOICED_SHARE = 0.05
_LOUD_NEPERS = 2.9  # 25 dB below the loudest tenth of a second
# A frame's bandwidth is that of its envelope within 35 dB of the peak, and its extent within 52.
_BANDWIDTH_NEPERS, _EXTENT_NEPERS = 4.0, 6.0
_NARROW_HZ = 1450.0  # of bandwidth: a hum is narrower, but so is a dull voice
_TONE_HARMONICS, _TONE_HZ = 5.0, 2800.0  # a sinusoid's extent is about 3 F0, and speech's over 8
# Of `_spectral_change`: a sentence has over 3 dB, and a word or speech in loud noise about 2.
_STEADY_DB, _STEADY_NARROW_DB, _VARIED_DB = 1.0, 2.0, 2.5
_VARIED_SECONDS = 0.4
# A dull voice's overtones come and go, so its extent varies by over a third; a hum's, by a tenth.
_VARIED_EXTENT = 1.25
_PERIODIC_DB = -3.0  # of aperiodicity in the lowest band: a rumble may pass for voiced, at 0 dB
_CHANGE_FRAMES = 10


def usable_band(audio: Audio, noisy: bool = False) -> tuple[float, float]:
    """Return the lowest and highest frequency, in Hz, at which the recording carries speech.

    A recording that lacks nothing gives (0, rate / 2); a telephone's gives about (250, 3600).
    A band of steady sound is missing too, unless the recording is `noisy` enough to hide it.
    """
    width = round(_WINDOW_SECONDS * audio.rate)
    nyquist = audio.rate / 2
    if len(audio.samples) < 2 * width or not audio.samples.any():
        return 0.0, nyquist
    power = _short_time_power(np.nan_to_num(audio.samples, posinf=0, neginf=0), width)
    hertz = np.fft.rfftfreq(width, 1 / audio.rate)
    middle = (hertz >= _MIDDLE_HZ[0]) & (hertz <= _MIDDLE_HZ[1])
    padded = np.pad(power.T, ((4, 4), (0, 0)), "edge")
    smooth = np.sort(sum(padded[i : i + len(hertz)] for i in range(9)) / 9, axis=1)
    quiet, level = 10 * np.log10([smooth[:, len(power) // 5], smooth.mean(axis=1)])
    swing = level - quiet
    carries = level > np.median(level[middle]) - _MISSING_DB
    if not noisy and np.median(swing[middle]) > 1.5 * _LEAST_SWING_DB:
        carries &= swing > _LEAST_SWING_DB
    carries = np.convolve(carries, np.ones(15), "same") > 7  # a lone bin is chance
    top = np.flatnonzero(carries | middle)[-1]
    high = nyquist
    if hertz[top] < 0.9 * nyquist:
        inside = np.median(level[top // 2 : 3 * top // 4 + 1])
        high = hertz[np.flatnonzero(level[: top + 1] >= inside - _EDGE_DB)[-1]]
    return _low_edge(power, hertz), float(high)


def _short_time_power(samples: Floats, width: int) -> Floats:
    """Power spectra (windows, bins) from all over the recording, without its digital silence."""
    windows = sliding_window_view(samples, width)[:: width // 2]
    sounding = np.flatnonzero(np.ptp(windows, axis=1) > 0)
    if len(sounding):
        windows = windows[sounding[:: len(sounding) // _MOST_WINDOWS + 1]]
    windows = windows[:_MOST_WINDOWS]
    windows = (windows - windows.mean(axis=1, keepdims=True)) * np.blackman(width).astype("f")
    return np.abs(np.fft.rfft(windows, norm="ortho")) ** 2 + 1e-30


def _low_edge(power: Floats, hertz: Floats) -> float:
    power = power[:, hertz <= 1000]
    level = power.mean(axis=0) - np.sort(power, axis=0)[len(power) // 5]  # less any steady hum
    edge = float(hertz[np.argmax(level >= level.max() * 10 ** (-_EDGE_DB / 10))])
    return edge if edge > _LOWEST_FUNDAMENTAL else 0.0


def speech_fault(features: AcousticFeatures, settings: Settings = _USUAL_SETTINGS) -> str | None:
    """Say why these features cannot be speech, as a clause that starts with "it", or give None."""
    if len(features) == 0 or features.mcep[:, 0].max() - np.log(settings.full_scale) < _SILENT_GAIN:
        return "it is silent"
    # The same bins up to 8 kHz at any higher rate: speech is no broader for being sampled faster.
    spectra = log_spectrum(features.mcep, settings, 2 * max(64, settings.rate // 250))[0][:, :65]
    peaks, bin_hz = spectra.max(axis=1), min(settings.rate / 128, 125)
    below_peak = peaks[:, None] - spectra
    tone = "it holds a tone or a hum, not speech"
    # Voiced frames are first judged among themselves, since a bump or a hiss may be louder.
    voiced = np.flatnonzero(features.voiced)
    voiced = voiced[_loud(peaks[voiced])]
    has_overtones = False
    if len(voiced):
        extent = bin_hz * np.sum(below_peak[voiced] < _EXTENT_NEPERS, axis=1)
        sinusoid = extent < np.minimum(_TONE_HARMONICS * np.exp(features.lf0[voiced]), _TONE_HZ)
        if sinusoid.mean() > 0.7:
            return tone
        is_periodic = features.bap is not None and features.bap[voiced, 0].mean() < _PERIODIC_DB
        usual, wide = np.quantile(extent / np.exp(features.lf0[voiced]), (0.3, 0.9))
        has_overtones = is_periodic and wide > _VARIED_EXTENT * usual
    if len(voiced) * settings.frame_seconds > _VARIED_SECONDS and (
        _spectral_change(features.mcep[voiced]) > _VARIED_DB
    ):
        return None
    loud = _loud(peaks)
    bandwidth = bin_hz * np.sum(below_peak[loud] < _BANDWIDTH_NEPERS, axis=1)
    narrow = np.quantile(bandwidth, 0.7) < _NARROW_HZ
    least = max(_LEAST_VOICED_SECONDS / settings.frame_seconds, _LEAST_VOICED_SHARE * loud.sum())
    if np.sum(features.voiced & loud) < least:
        return tone if narrow else "it holds only noise, with no voiced speech"
    steady = _STEADY_NARROW_DB if narrow and not has_overtones else _STEADY_DB
    if _spectral_change(features.mcep[loud]) < steady:
        return tone if narrow else "it holds one steady sound, not speech"
    return None


def _loud(peaks: Floats) -> Bools:
    return peaks > np.sort(peaks)[-20:].min(initial=np.inf) - _LOUD_NEPERS


def _spectral_change(cepstra: Floats) -> float:
    """The median distance in dB of the coarse spectrum from its usual shape, over 50 ms spans."""
    spans = sliding_window_view(cepstra[:, 1:7], min(_CHANGE_FRAMES, len(cepstra)), axis=0)
    shapes = spans.mean(axis=2)
    distances = np.linalg.norm(shapes - np.median(shapes, axis=0), axis=1)
    return float(np.median(distances) * 10 / np.log(10) * np.sqrt(2))
