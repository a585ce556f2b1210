"""Bring any recording to one rate and level, without offset, rumble, hum or rounding noise."""

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from hmmtts.analysis.hum import remove_hum
from hmmtts.analysis.stft import apply_gains
from hmmtts.arrays import Complexes, Floats
from hmmtts.audio.audio import Audio

SPEECH_LEVEL = 0.05  # RMS of active speech, -26 dBFS
_RUMBLE_HZ = (25.0, 48.0)  # the high-pass rises between these, below the lowest voice
_LEVEL_FRAME_SECONDS = 0.02
_ACTIVE_MARGIN = 10 ** (-16 / 10)  # frames within 16 dB of the speech level count as speech
_SILENT_LEVEL = 1e-6
_AUDIBLE_ROUNDING = 10 ** (-55 / 10)  # of the speech's power; 16 bits at a usual level give -75 dB
_SMOOTHING = (3, 9)  # frames and bins over which power is averaged, against musical noise
_OVERSUBTRACTION = 1.3
_LEAST_POWER_GAIN = 0.03


def condition(audio: Audio, rate: int) -> Floats:
    """Return float32 samples at `rate`, with the timing of `audio`, ready for analysis."""
    samples = np.nan_to_num(np.asarray(audio.samples, np.float32), nan=0, posinf=0, neginf=0)
    cleaned = np.zeros(round(len(samples) * rate / audio.rate), np.float32)
    # Padding has neither the offset nor the hum of the recording, so it is kept out of both fits.
    sounding = samples != 0
    if not sounding.any():
        return cleaned
    first, last = int(sounding.argmax()), len(samples) - int(sounding[::-1].argmax())
    peak = float(np.abs(samples).max())
    samples = samples / peak
    rounding = rounding_noise_power(samples[first:last])
    samples[first:last] -= samples[first:last].mean()
    if rounding > _AUDIBLE_ROUNDING * active_level(samples, audio.rate) ** 2:
        samples = suppress_white_noise(samples, audio.rate, rounding)
    if audio.rate != rate:
        samples = soxr.resample(samples, audio.rate, rate)
    span = slice(first * rate // audio.rate, min(last * rate // audio.rate, len(samples)))
    if span.stop > span.start:
        cleaned[span] = _remove_rumble(remove_hum(samples[span], rate), rate)
    level = active_level(cleaned, rate)
    return cleaned * (SPEECH_LEVEL / level if level * peak > _SILENT_LEVEL else 0.0)


def active_level(samples: Floats, rate: int) -> float:
    """Return the RMS of the speech alone, however much silence surrounds it."""
    width = min(round(_LEVEL_FRAME_SECONDS * rate), len(samples))
    if width == 0:
        return 0.0
    energy = np.concatenate([[0], np.cumsum(np.square(samples, dtype=np.float64))])
    power = (energy[width:] - energy[:-width])[:: max(width // 4, 1)] / width
    # Start below the loudest tenth of a second, which may be a click.
    level = np.sort(power)[-min(20, len(power))] or power.max()
    ceiling = 10 * level
    for _ in range(10):
        level = np.minimum(power[power >= level * _ACTIVE_MARGIN], ceiling).mean()
    return float(np.sqrt(level))


def rounding_noise_power(samples: Floats) -> float:
    """Return step^2 / 12, the power of the white noise that rounding to these values has added."""
    values = np.unique(samples[:: len(samples) // 100_000 + 1])
    if len(values) < 8:  # a square wave or a click, not a rounded recording
        return 0.0
    return float(np.diff(values).min()) ** 2 / 12


def suppress_white_noise(samples: Floats, rate: int, power: float) -> Floats:
    """Spectral subtraction of a known power, which would flatten the weak top of every vowel."""

    def gains(_: slice, spectra: Complexes) -> Floats:
        local = np.pad(np.abs(spectra) ** 2, [(n // 2, n // 2) for n in _SMOOTHING], "edge")
        for axis, width in enumerate(_SMOOTHING):
            local = sliding_window_view(local, width, axis).mean(axis=-1)
        kept = 1 - _OVERSUBTRACTION * power / (local + 1e-20)
        return np.sqrt(np.maximum(kept, _LEAST_POWER_GAIN))

    return apply_gains(samples, rate, gains)


def _remove_rumble(samples: Floats, rate: int) -> Floats:
    """A zero-phase high-pass. The ends are mirrored so that they do not ring as steps."""
    margin = rate // 8
    # A size that is a small multiple of a power of two keeps the FFT quick.
    step = 1 << max((len(samples) + 2 * margin).bit_length() - 4, 0)
    size = -(-(len(samples) + 2 * margin) // step) * step
    padded = np.pad(samples, (margin, size - len(samples) - margin), "reflect")
    spectrum = np.fft.rfft(padded, norm="ortho")  # with no norm, it is in doubles
    hertz = np.arange(int(_RUMBLE_HZ[1] * size / rate) + 1) * rate / size
    spectrum[: len(hertz)] *= np.sin(np.interp(hertz, _RUMBLE_HZ, [0, np.pi / 2])) ** 2
    return np.fft.irfft(spectrum, size, norm="ortho")[margin : margin + len(samples)]
