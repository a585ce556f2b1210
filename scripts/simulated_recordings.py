"""Simulated noises and rooms, and clean speech recorded in them, with what the network should find.

No recorded noise or room is used, so every real one is a fair test.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import soxr
from scipy import fft, signal

from hmmtts.analysis.enhancement import BAND_HZ, filterbank
from hmmtts.analysis.stft import stft_blocks
from hmmtts.arrays import Complexes, Floats
from hmmtts.dsp.frames import minimum_phase

RATE = 16000
SAMPLES = 2**17  # of each noise and each excerpt of speech
LEAST_LEVELS = np.array([-40.0, -25.0, -25.0])  # dB: less noise, echo or second voice is none
_EARLY_SAMPLES = RATE // 20  # later sound is echo, as in the clarity C50
_TIME = np.arange(SAMPLES) / RATE
_HERTZ = np.fft.rfftfreq(512, 1 / RATE)
Random = np.random.Generator


class Take(NamedTuple):
    speaker: int
    heard: Complexes  # (frames, bins) in its room, if it has one
    dry: Floats  # (frames, bands) power
    echo: float  # power, against the early sound; 0 with no room


class Example(NamedTuple):
    power: Floats  # (frames, bands) of the recording
    target: Floats  # (frames, bands) of the speech alone, with the room's colouration
    levels: Floats  # (3,) dB
    colouration: Floats  # (bands,) ln amplitude
    shares: Floats  # (frames, 2, bands) of the power: the noise's and the second voice's


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def wander(random: Random, places: Floats, step: float) -> Floats:
    """A smooth random curve of about unit variance that changes over `step`."""
    knots = np.arange(places.min() - step * random.random(), places.max() + step, step / 4)
    values = np.convolve(random.normal(size=len(knots) + 8), np.hanning(9), "valid") / 3**0.5
    return np.interp(places, knots, values)


def unit(samples: Floats) -> Floats:
    return (samples / (samples.std() + 1e-12)).astype(np.float32)


def response(random: Random, spread: float, slope: float = 0.0) -> Floats:
    """Random, smooth gains for the STFT's bins: `spread` in dB, `slope` in dB an octave."""
    octaves = np.log2(_HERTZ / 1000 + 0.04)
    curve = wander(random, octaves, 1.5) + 0.5 * wander(random, octaves, 0.4)
    return 10 ** ((slope * octaves + spread * curve) / 20)


def band_pass(hertz: Floats, low: float, high: float, order: float) -> Floats:
    """The gains of Butterworth filters."""
    return ((1 + (low / (hertz + 1)) ** (2 * order)) * (1 + (hertz / high) ** (2 * order))) ** -0.5


def filtered(samples: Floats, gains: Floats) -> Floats:
    """Apply the minimum-phase filter that has these gains."""
    taps = fft.irfft(minimum_phase(np.log(gains)))
    return signal.oaconvolve(samples.astype(np.float32), taps)[: len(samples)]


def spectrogram(samples: Floats) -> Complexes:
    return np.concatenate([spectra for _, spectra in stft_blocks(samples, RATE)])


def band_power(spectra: Complexes) -> Floats:
    return np.abs(spectra) ** 2 @ filterbank(RATE)


def scaled(spectra: Complexes, gains: Floats, power: float = 1.0) -> Complexes:
    spectra = spectra * gains.astype(np.float32)
    return spectra * (power * spectra.size / (float(np.vdot(spectra, spectra).real) + 1e-20)) ** 0.5


def make_room(random: Random) -> Floats:
    """Direct sound, early reflections and a tail that dies sooner at high frequencies."""
    t60 = log_uniform(random, 0.15, 2.0) if random.random() < 0.5 else random.uniform(0.3, 0.8)
    time = _TIME[: int(RATE * min(t60 + 0.05, 1.2))]
    spectrum = fft.rfft(random.normal(size=len(time)))
    octaves = np.log2(fft.rfftfreq(len(time), 1 / RATE) / 1000 + 0.01)
    centres, tail = np.arange(-3.0, 4.0), np.zeros(len(time))
    times = t60 * np.exp(0.2 * wander(random, centres, 2) - random.uniform(0, 0.2) * centres)
    for row, seconds in zip(np.eye(7), times, strict=True):
        band = fft.irfft(spectrum * np.interp(octaves, centres, row), len(time))
        tail += band * 10 ** (-3 * time / seconds)
    density = np.minimum((time / log_uniform(random, 0.005, 0.08)) ** 2 + 0.005, 1)
    tail *= (random.random(len(time)) < density) / np.sqrt(density)
    tail[: random.integers(10, 250)] = 0
    room = filtered(tail, response(random, 2)) / np.linalg.norm(tail)
    room *= 10 ** (random.uniform(-15, 16) / 20)
    room[0] = 1
    if random.random() < 0.12:  # a distinct echo
        room = np.pad(room, (0, RATE // 2))
        delay = random.integers(RATE // 18, RATE // 3)
        room[delay:] += log_uniform(random, 0.1, 0.7) * room[:-delay]
    return room.astype(np.float32)


def _wind(random: Random) -> Floats:
    depth = random.choice([0, random.uniform(0, 1)])
    level = np.exp(depth * wander(random, _TIME, log_uniform(random, 0.1, 4)))
    if random.random() < 0.15:  # a rotor
        level *= 1 + random.random() * np.sin(2 * np.pi * random.uniform(4, 30) * _TIME)
    return level * random.normal(size=SAMPLES)


def _impacts(random: Random) -> Floats:
    """Drops, crackle, ticks and dishes."""
    total = log_uniform(random, 1e-3, 1) * unit(_wind(random))
    fastest = random.choice([8, 500])
    for _ in range(random.integers(1, 4)):
        rate = log_uniform(random, 0.7, fastest)
        hits = random.random(SAMPLES) < rate / RATE
        sizes = hits * np.exp(random.uniform(0.3, 1.2) * random.normal(size=SAMPLES))
        time = _TIME[:4000]
        ring = np.sin(2 * np.pi * log_uniform(random, 300, 7000) * time)
        sound = (
            ring
            if random.random() < 0.3
            else filtered(random.normal(size=4000), response(random, 6))
        )
        decay = np.exp(-time / log_uniform(random, 0.0005, 0.05))
        total += random.random() * unit(signal.oaconvolve(sizes, sound * decay)[:SAMPLES])
    return total


def _harmonics(random: Random, hertz: Floats) -> Floats:
    """Read a random periodic wave at this pitch."""
    numbers = np.arange(1, int(min(7800 / hertz.max(), 200)) + 1)
    sizes = numbers ** -random.uniform(0.3, 2) * np.exp(0.7 * random.normal(size=len(numbers)))
    wave = fft.irfft(np.r_[0, sizes * np.exp(2j * np.pi * random.random(len(numbers)))], 4096)
    return unit(wave)[(np.cumsum(hertz) * 4096 / RATE).astype(int) % 4096]


def _engine(random: Random) -> Floats:
    drift = log_uniform(random, 0.001, 0.2) * wander(random, _TIME, log_uniform(random, 0.7, 4))
    tone = _harmonics(random, log_uniform(random, 25, 400) * np.exp(drift))
    return tone + log_uniform(random, 0.05, 2) * unit(_wind(random))


def _music(random: Random) -> Floats:
    beat, total = int(RATE * random.uniform(0.12, 0.7)), np.zeros(SAMPLES + 4 * RATE)
    for _ in range(random.integers(1, 5)):
        root, decay = log_uniform(random, 60, 800), log_uniform(random, 0.1, 3)
        vibrato, attack = random.choice([0, 0, 0.01]), log_uniform(random, 0.002, 0.08)
        step = beat * random.choice([1, 1, 2, 4])
        time = _TIME[: int(step * random.uniform(0.9, 1.3))]
        shape = np.exp(-time / decay) * np.minimum(np.minimum(time / attack, time[::-1] * 100), 1)
        for start in range(0, SAMPLES, step):
            hertz = root * 2 ** (random.integers(12) / 12) * (1 + vibrato * np.sin(35 * time))
            total[start : start + len(time)] += shape * _harmonics(random, hertz)
    drums = random.normal(size=SAMPLES) * np.exp(-(_TIME % (beat / RATE)) / 0.03)
    return unit(total[:SAMPLES]) + random.choice([0, 1]) * filtered(drums, response(random, 5, -2))


def _calls(random: Random) -> Floats:
    """Birds, dogs and alarms."""
    step = log_uniform(random, 0.08, 0.8)
    hertz = log_uniform(random, 350, 3500) * np.exp(0.15 * wander(random, _TIME, step))
    sound = _harmonics(random, hertz) + random.random() * random.normal(size=SAMPLES)
    return sound * np.maximum(wander(random, _TIME, step) - 0.5, 0.01)


def make_noise(random: Random, babble: Callable[[Random], Floats] = _wind) -> Floats:
    """Return SAMPLES of one of six kinds, at unit power."""
    kinds = [_wind, _impacts, _engine, _music, _calls, babble]
    kind = random.choice(6, p=[0.22, 0.28, 0.12, 0.22, 0.1, 0.06])
    noise = unit(kinds[kind](random))
    if random.random() < 0.3:
        noise = signal.fftconvolve(noise, make_room(random))[:SAMPLES]
    slope = random.uniform(-8, 3) if kind < 2 else 0
    return unit(filtered(noise, response(random, 2, slope) * band_pass(_HERTZ, 45, 9e3, 4) + 1e-4))


def microphone(random: Random, share: float) -> Floats:
    """What walls, a table and a small microphone do to the spectrum, for this share of calls."""
    if random.random() > share:
        return np.ones(len(_HERTZ))
    gains = response(random, random.uniform(1, 5), random.normal(-0.5, 1))
    edges = log_uniform(random, 50, 350), log_uniform(random, 2e3, 2e4)
    return gains * band_pass(_HERTZ, *edges, 1) if random.random() < 0.5 else gains


def spoil(samples: Floats, random: Random) -> Floats:
    """Record speech again in a room, in noise, or in both."""
    kind = random.choice(["room", "noise", "both"], p=[0.45, 0.4, 0.15])
    if kind != "noise":
        samples = signal.fftconvolve(samples, make_room(random))[: len(samples)]
    samples = unit(filtered(samples, microphone(random, 0.6)))
    if kind != "room":
        samples += np.resize(make_noise(random), len(samples)) * 10 ** (-random.uniform(5, 25) / 20)
    return samples


class Simulator:
    """Keeps banks of takes and noises as spectrograms, since mixing them is far cheaper."""

    def __init__(self, speakers: list[Floats], shares: Floats, random: Random, bank: int) -> None:
        """`speakers` holds each one's speech, end to end, and `shares` their probabilities."""
        self.speakers, self.shares, self.random = speakers, shares, random
        self.takes = [self._make_take() for _ in range(bank)]
        self.noises = [self._make_noise() for _ in range(bank)]

    def renew(self) -> None:
        """Replace a take, and sometimes a noise."""
        self.takes[self.random.integers(len(self.takes))] = self._make_take()
        if self.random.random() < 0.1:
            self.noises[self.random.integers(len(self.noises))] = self._make_noise()

    def _make_noise(self) -> Complexes:
        def babble(random: Random) -> Floats:
            speakers = random.integers(len(self.speakers), size=random.integers(5, 10))
            return np.sum([self._speech(speaker) for speaker in speakers], 0)

        return spectrogram(make_noise(self.random, babble))

    def _make_take(self) -> Take:
        random = self.random
        speaker = random.choice(len(self.speakers), p=self.shares)
        heard = dry = self._speech(speaker)
        if random.random() < 0.1:  # a noise gate
            opened = dry.reshape(-1, 128).std(axis=1) > random.uniform(0.03, 0.15)
            gate = np.convolve(opened, np.hanning(9) / 2, "same").clip(1e-3, 1)
            heard = dry = unit(dry * np.interp(_TIME, _TIME[64::128], gate))
        echo = 0.0
        if random.random() < 0.5:
            room = make_room(random)
            heard = signal.fftconvolve(dry, room)[:SAMPLES]
            weighted = filtered(room, band_pass(_HERTZ, 200, 3000, 2)) ** 2
            echo = weighted[_EARLY_SAMPLES:].sum() / weighted[:_EARLY_SAMPLES].sum()
        if random.random() < 0.05:
            limit = np.quantile(np.abs(heard), random.uniform(0.9, 0.999))
            heard = heard.clip(-limit, limit)
        spectra = spectrogram(heard)
        dry_power = band_power(spectra if heard is dry else spectrogram(dry))
        return Take(speaker, spectra, dry_power, echo)

    def _speech(self, speaker: int) -> Floats:
        """An excerpt, played faster or slower to make a new speaker."""
        random, speech = self.random, self.speakers[speaker]
        speed = random.choice([1, random.integers(88, 122) / 100], p=[0.3, 0.7])
        needed = int(SAMPLES * speed) + 2
        start = random.integers(len(speech) - needed)
        excerpt = speech[start : start + needed].astype(np.float32)
        if speed != 1:
            excerpt = soxr.resample(excerpt, RATE * speed, RATE, "MQ")
        return unit(excerpt[:SAMPLES])

    def example(self, frames: int) -> Example:
        random = self.random

        def span() -> slice:
            start = random.integers(1, len(take.dry) - frames)
            return slice(start, start + frames)

        take, other = (self.takes[i] for i in random.integers(len(self.takes), size=2))
        # Dry takes are sometimes coloured too, or colouration would give echo away.
        part, gains = span(), microphone(random, 0.75 if take.echo else 0.4)
        mixed = scaled(take.heard[part], gains)
        wet, dry = band_power(mixed), take.dry[part]
        colour = (wet.mean(axis=0) + 1e-12) / (dry.mean(axis=0) + 1e-12)
        powers = np.array([own_noise(take.dry * colour), take.echo, 0])
        intruders = np.zeros((frames, 2, len(BAND_HZ)), np.float32)
        if (
            random.random() < 0.3
            and other.speaker != take.speaker
            and (take.echo or not other.echo or random.random() < 0.3)
        ):
            powers[2] = 10 ** (random.uniform(-14, 0) / 10)
            voice = scaled(other.heard[span()], gains * microphone(random, 0.5), powers[2])
            mixed += voice
            intruders[:, 1] = band_power(voice)
        if random.random() < 0.55:
            total = 10 ** (-random.triangular(0, 12, 42) / 10)
            powers[0] += total
            for share in random.dirichlet(np.ones(random.choice([1, 1, 2]))):
                noise = self.noises[random.integers(len(self.noises))]
                noise = scaled(noise[span()], response(random, 3), total * share)
                mixed += noise
                intruders[:, 0] += band_power(noise)
        channel = np.ones(len(BAND_HZ))
        if random.random() < 0.15:
            low = random.choice([10, 10, 300])
            high = random.uniform(3400, 4000) if low > 10 else random.uniform(3600, 7500)
            channel /= 1 + (low / BAND_HZ) ** 12 + (BAND_HZ / high) ** random.uniform(30, 150)
        levels = np.maximum(10 * np.log10(powers + 1e-9), LEAST_LEVELS)
        colouration = np.log(colour) / 2
        power, target = band_power(mixed) * channel, dry * colour * channel
        colouration -= colouration.mean()
        shares = intruders / (wet + intruders.sum(axis=1) + 1e-12)[:, None]
        return Example(power.astype(np.float32), target, levels, colouration, shares)


def own_noise(power: Floats) -> float:
    """The noise that a clean recording already has, against its speech: its quietest 80 ms."""
    total = np.convolve(power[1:-1] @ np.gradient(BAND_HZ), np.ones(5) / 5, "valid")
    return float(min(total.min() / (total.mean() + 1e-30), 10**-2.7))
