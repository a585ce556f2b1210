"""What the controls claim, measured on samples without the package."""

import numpy as np
import pyworld
import soxr
from scipy import signal

RATE = 16000
_STEP = 160


class Sound:
    def __init__(self, samples, rate=RATE):
        self.seconds = len(samples) / rate
        self.samples = soxr.resample(samples.astype(np.float64), rate, RATE)
        rough, times = pyworld.dio(self.samples, RATE, 45.0, 700.0, frame_period=10.0)
        self.f0 = pyworld.stonemask(self.samples, rough, times, RATE)
        self.level = 20 * np.log10(self.samples.std())

    @property
    def pitch(self):
        return np.median(self.f0[self.f0 > 0])

    def pitch_over(self, other):
        """The median ratio of the pitches at the same parts of the two sounds."""
        ours = self.f0[np.linspace(0, len(self.f0) - 1, len(other.f0)).round().astype(int)]
        both = (ours > 0) & (other.f0 > 0)
        assert both.sum() > 0.6 * np.count_nonzero(other.f0)
        return np.median(ours[both] / other.f0[both])

    def spectra(self, f0):
        """Return frequencies, and power spectra of the frames that `f0` has as voiced."""
        hz, _, spectra = signal.stft(self.samples, RATE, "hann", 640, 640 - _STEP, 4096)
        return hz, np.abs(spectra.T[np.flatnonzero(f0)]) ** 2

    def h1_h2(self, f0):
        hz, power = self.spectra(f0)
        numbers = hz / f0[f0 > 0, None]
        first, second = ((power * (np.abs(numbers - n) < 0.2)).max(axis=1) for n in (1, 2))
        return np.median(10 * np.log10(first / second))

    def highs(self, f0):
        hz, power = self.spectra(f0)
        return 10 * np.log10(power[:, hz > 2000].sum() / power[:, hz < 1000].sum())

    def harmonics_to_noise(self, f0):
        """Power on the harmonics over power midway between them, from 500 to 3000 Hz."""
        hz, power = self.spectra(f0)
        offsets = np.abs(hz / f0[f0 > 0, None] % 1 - 0.5)
        power = power * ((hz > 500) & (hz < 3000))
        on, off = ((power * near).sum(axis=1) for near in (offsets > 0.4, offsets < 0.1))
        return np.mean(10 * np.log10(on / off))

    def formant_scale(self, other):
        """The stretch of the frequency axis that best turns the other's envelopes into these."""
        frames = np.flatnonzero(other.f0[: len(self.f0)] * self.f0[: len(other.f0)])
        ours, theirs = (
            np.log(pyworld.cheaptrick(sound.samples, sound.f0[frames], frames / 100, RATE))
            for sound in (self, other)
        )
        bins, scales = np.geomspace(400, 3500, 100) * 1024 / RATE, np.arange(0.6, 1.8, 0.005)
        before = theirs[:, bins.round().astype(int)]
        gaps = [ours[:, (bins * scale).round().astype(int)] - before for scale in scales]
        return scales[np.argmin([signal.detrend(gap).std() for gap in gaps])]
