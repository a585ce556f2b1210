"""The numbers behind the studio's pictures: timed words, pitch, spectrogram and glottal pulse."""

import base64
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from hmmtts.analysis.conditioning import condition
from hmmtts.analysis.pitch.tracking import track_pitch
from hmmtts.api.arguments import NamedAudio
from hmmtts.api.speaking import segments
from hmmtts.api.voices import Voice
from hmmtts.arrays import Floats
from hmmtts.audio.audio import Audio
from hmmtts.audio.reading import decode_audio, resample
from hmmtts.controls.pitch import reference_pitch
from hmmtts.controls.table import Controls
from hmmtts.controls.transform import DEFAULT_VOCODER
from hmmtts.dsp.features import Settings
from hmmtts.dsp.frames import cut
from hmmtts.dsp.lf import LFPulse, quotients
from hmmtts.formats.htsvoice.writing import export_losses as htsvoice_losses
from hmmtts.kernels import kernels_for
from hmmtts.synthesis.trace import Trace, trace_speech
from hmmtts.vocoder.gpf import scaled_shape
from hmmtts.vocoder.gsvt import mix_tension
from hmmtts.voice.glottal import GlottalSource

__all__ = ["DEFAULT_VOCODER", "htsvoice_losses"]

_RATE, _FFT_SIZE = 16000, 512
_WINDOW, _STEP = 256, 64  # samples
_MOST_COLUMNS = 4000
_RANGE_DB = 65
_PULSE_TIMES = np.linspace(-1.2, 0.4, 321)  # in reference periods, from the closure


def read_upload(data: bytes, name: str, max_seconds: float) -> NamedAudio:
    audio = decode_audio(data, name, max_seconds)
    return NamedAudio(audio.samples, audio.rate, name)


def trace(
    text: Iterable[str], voice: Voice, check: Callable[[float], None], **options: Any
) -> Trace:
    """Return the speech of `say`, with the times of its words and phones, and its pitch."""
    return trace_speech(segments(text, voice, **options), voice.settings, check)


def pitch_track(audio: Audio) -> tuple[Floats, float]:
    """Return F0 in Hz, 0 where unvoiced, and the seconds between its frames."""
    settings = Settings()
    samples = condition(audio, settings.rate)
    with kernels_for(len(samples) / settings.rate):
        f0 = track_pitch(samples, settings.rate, settings.period) if samples.any() else np.zeros(0)
    return f0, settings.frame_seconds


def speaker_pitch(audio: Audio) -> float:
    """Return the pitch, in Hz, that `transform` resolves a preset for."""
    f0 = pitch_track(audio)[0]
    return reference_pitch(np.log(f0[f0 > 0]))


def spectrogram(audio: Audio) -> dict[str, Any]:
    """Return a wide-band spectrogram of 65 dB, in windows of 16 ms.

    `levels` is base64 of a byte for each point, column after column, from 0 Hz up.
    """
    samples = resample(audio, _RATE).samples
    samples = np.r_[samples, 0] - 0.95 * np.r_[0, samples]  # lifts the upper formants
    columns = min(len(samples) // _STEP + 1, _MOST_COLUMNS)
    centres = (np.arange(columns) + 0.5) * len(samples) / columns
    frames = cut(samples, centres.astype(np.intp) - _WINDOW // 2, _WINDOW) * np.hanning(_WINDOW)
    decibels = 20 * np.log10(np.abs(np.fft.rfft(frames, _FFT_SIZE))[:, 1:] + 1e-9)
    levels = np.clip((decibels - max(decibels.max(), -60)) / _RANGE_DB + 1, 0, 1) * 255
    return {
        "columns": columns,
        "rows": levels.shape[1],
        "top_hz": _RATE / 2,
        "levels": base64.b64encode(levels.astype(np.uint8).tobytes()).decode(),
    }


def glottal_pulse(glottal: GlottalSource | None, controls: Controls) -> dict[str, Any]:
    """Return the LF pulse, by the vocoders' own rules for the quotients and for tension."""
    shape, stretch = scaled_shape(glottal or GlottalSource(), controls)
    shape = mix_tension(shape, controls.tension)
    pulse, times = LFPulse(shape), _PULSE_TIMES / stretch
    open_, speed, return_ = map(float, quotients(shape))
    flow = pulse.flow(times)
    return {
        "flow": rounded(flow / flow.max(), 4),
        "derivative": rounded(pulse.waveform(times), 4),
        "open_quotient": open_ * stretch,
        "speed_quotient": speed,
        "return_quotient": return_ * stretch,
    }


def rounded(values: Floats, places: int) -> list[float]:
    return list(np.round(np.asarray(values, np.float64), places).tolist())
