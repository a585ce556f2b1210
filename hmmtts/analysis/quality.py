"""The state of a recording: its noise, echo, second voice, clipping and band, and what to do."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hmmtts.analysis.checks import usable_band
from hmmtts.analysis.conditioning import SPEECH_LEVEL, active_level
from hmmtts.analysis.enhancement import Degradation, apply_band_gains, estimate_degradation
from hmmtts.arrays import Floats
from hmmtts.audio.audio import Audio

# dB against the speech. More than this is a finding, if it is also well above a corpus's usual.
NOISE_DB, ECHO_DB, SECOND_VOICE_DB = -23.0, -16.0, -16.0
_UNUSUAL_DB = 6.0
_UNUSUAL_BAND = 0.78  # a dull voice's edge wanders by a quarter from take to take
_CLIPPED, _HARMFULLY_CLIPPED = 0.003, 0.01  # of the samples: of all the speech; of one take
_WIDE_SHARE = 0.9  # of the band that is wanted
_TELEPHONE_HZ = 4400.0
_AMPLITUDE_BINS = 24
_EDGE_SECONDS = 0.03


@dataclass(frozen=True)
class RecordingQuality:
    """Levels are in dB against the speech, so -12 is 12 dB below it."""

    noise_db: float  # music too; about -40 with none
    echo_db: float  # sound that arrives over 50 ms late, so minus the clarity C50; -25 with none
    second_voice_db: float  # about -25 with none
    clipped: float  # the share of the samples
    band: tuple[float, float]  # the frequencies that carry speech, in Hz


@dataclass(frozen=True)
class SoundMeasures:
    quality: RecordingQuality
    edges_db: tuple[float, float]  # the level of its first and last moments, against the speech


class QualityFinding(NamedTuple):
    cause: str  # noise, echo, second voice, clipping or narrow band
    description: str  # follows the recording's name: "has noise ..."
    remedy: str

    @property
    def is_masking(self) -> bool:
        """Whether it may hide the words from an aligner."""
        return self.cause != "narrow band"


def measure_quality(audio: Audio, levels: Floats, pitch: float = np.inf) -> RecordingQuality:
    """`levels` are those of `estimate_degradation`.

    A high voice has nothing below its fundamental, so a missing bass counts only if it reaches
    well above the speaker's `pitch`, in Hz.
    """
    noise, echo, second_voice = levels.tolist()
    low, high = usable_band(audio, noise > NOISE_DB)
    if (noise > NOISE_DB or echo > ECHO_DB) and high > _TELEPHONE_HZ:
        low, high = 0.0, audio.rate / 2  # noise hides weak treble, and a room may thin the bass
    band = (low if low > 1.3 * pitch else 0.0, high)
    return RecordingQuality(noise, echo, second_voice, clipped_share(audio.samples), band)


def measure_sound(audio: Audio, conditioned: Floats, rate: int) -> SoundMeasures:
    quality = measure_quality(audio, estimate_degradation(conditioned, rate).levels)
    return SoundMeasures(quality, _edge_levels(audio))


def _edge_levels(audio: Audio) -> tuple[float, float]:
    """Digital silence is passed over, since an editor may have padded a cut."""
    if not len(samples := np.trim_zeros(audio.samples)):
        return 0.0, 0.0
    samples = np.diff(samples, prepend=samples[:1]) + 0.1 * (samples - samples.mean())
    width = min(round(_EDGE_SECONDS * audio.rate), len(samples))
    power = np.mean(samples[: len(samples) // width * width].reshape(-1, width) ** 2, axis=1)
    edges = np.array([power[0], np.mean(samples[-width:] ** 2)])
    start, end = 10 * np.log10(edges / (np.percentile(power, 90) + 1e-20) + 1e-10)
    return float(start), float(end)


def usual_quality(qualities: Sequence[RecordingQuality]) -> RecordingQuality:
    """Return the median of each figure, for one speaker's or one corpus's recordings."""
    rows = [(x.noise_db, x.echo_db, x.second_voice_db, x.clipped, *x.band) for x in qualities]
    noise, echo, second_voice, clipped, low, high = np.median(rows, axis=0).tolist()
    return RecordingQuality(noise, echo, second_voice, clipped, (low, high))


def quality_findings(
    quality: RecordingQuality, rate: int, usual: RecordingQuality | None = None
) -> list[QualityFinding]:
    """Return what would harm a voice of this sample rate.

    With `usual`, only what also sets the recording apart from the others is returned.
    """
    noise, echo, second_voice, clipped = NOISE_DB, ECHO_DB, SECOND_VOICE_DB, _CLIPPED
    top, (low, high) = rate / 2, quality.band
    if usual:
        noise = max(noise, usual.noise_db + _UNUSUAL_DB)
        echo = max(echo, usual.echo_db + _UNUSUAL_DB)
        second_voice = max(second_voice, usual.second_voice_db + _UNUSUAL_DB)
        clipped = max(_HARMFULLY_CLIPPED, 4 * usual.clipped)
        top = _UNUSUAL_BAND * min(top, usual.band[1])
    found = []
    if quality.noise_db > noise:
        description = f"has background noise or music {_against_speech(quality.noise_db)}"
        remedy = "record somewhere quieter, or closer to the microphone"
        found.append(QualityFinding("noise", description, remedy))
    if quality.echo_db > echo:
        description = f"has a room's echo (reverberation) {_against_speech(quality.echo_db)}"
        remedy = "record closer to the microphone, in a room with soft furnishings"
        found.append(QualityFinding("echo", description, remedy))
    if quality.second_voice_db > second_voice:
        description = f"seems to have a second voice {_against_speech(quality.second_voice_db)}"
        found.append(QualityFinding("second voice", description, "record one speaker alone"))
    if quality.clipped > clipped:
        description = f"is clipped in {quality.clipped:.1%} of its samples"
        found.append(QualityFinding("clipping", description, "turn the microphone's gain down"))
    if low > 0 or high < _WIDE_SHARE * top:
        description = f"is narrow-band, with speech only from {low:.0f} to {high:.0f} Hz"
        remedy = "record with a wide-band microphone, not through a call or a Bluetooth headset"
        found.append(QualityFinding("narrow band", description, remedy))
    return found


def enhance(samples: Floats, rate: int, degradation: Degradation) -> Floats:
    """Turn down noise, echo and a second voice. With none to report, return `samples` itself."""
    noise, echo, second_voice = degradation.levels > (NOISE_DB, ECHO_DB, SECOND_VOICE_DB)
    if not (noise or echo or second_voice):
        return samples
    log_gains = degradation.log_gains - (degradation.colouration if echo else 0)
    enhanced = apply_band_gains(samples, rate, log_gains)
    return enhanced * (SPEECH_LEVEL / max(active_level(enhanced, rate), 1e-9))


def clipped_share(samples: Floats) -> float:
    """Return the share of samples that were cut off, even if the level was lowered later.

    Their tops are flat until a lossy codec or a resampler ripples them. After that they still show
    as a heap in the histogram of amplitudes, which for speech falls all the way to the peak.
    """
    samples = np.nan_to_num(samples, posinf=0, neginf=0)
    flat = heaped = 0
    for side in (samples, -samples):
        if (peak := side.max(initial=0)) > 0:
            loud = side >= 0.999 * peak
            flat += np.sum(loud[1:] & loud[:-1])
            bins = (side[side > peak / 4] * (_AMPLITUDE_BINS / peak)).astype(int)
            counts = np.bincount(bins.clip(max=_AMPLITUDE_BINS - 1))[_AMPLITUDE_BINS // 4 :]
            valley = np.minimum.accumulate(counts)
            heaped += np.sum((counts - valley)[counts > 2 * valley + 40])
    return float(max(flat, heaped * (heaped > _CLIPPED * len(samples))) / max(len(samples), 1))


def _against_speech(level: float) -> str:
    return f"about {-level:.0f} dB below the speech" if level < -1.5 else "as loud as the speech"
