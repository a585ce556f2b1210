"""A fixed filter that gives an adapted voice its speaker's long-term spectrum.

The model matches the mean of the log envelope, but the ear weighs the loud frames most, and the
vocoder has a colour of its own. So the states that the speaker went through are vocoded, at the
speaker's pitch, and compared with the recording. With P the power spectrum of a frame, the filter
is the difference in

    ln mean_t(P_t ** 0.3) / 0.6
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmmtts.adaptation.statistics import Occupancies
from hmmtts.adaptation.visits import path_trajectory
from hmmtts.alignment.forced import AlignedRecording
from hmmtts.analysis.windows import windowed_spectra
from hmmtts.arrays import Floats, Ints
from hmmtts.dsp.cepstrum import spectrum_to_cepstra
from hmmtts.dsp.features import SPECTRUM, AcousticFeatures, Settings
from hmmtts.synthesis.global_variance import apply_post_filter
from hmmtts.vocoder.straight import synthesise
from hmmtts.voice.model import VoiceModel

_MOST_FRAMES = 8000  # of all the recordings
_LOUDNESS = 0.3  # the power in Stevens's law
_LARGEST_GAIN = 1.0  # nepers


def match_long_term_spectrum(
    voice: VoiceModel,
    recordings: Sequence[AlignedRecording],
    paths: Sequence[Occupancies],
    room: Floats | float = 0.0,
) -> VoiceModel:
    """Set the equaliser of a voice that has a post-filter. It leaves out `room`, in cepstra."""
    settings, own, heard = voice.settings, [], []
    step = sum(len(x.frames) for x in paths) // _MOST_FRAMES + 1
    pairs = [x for x in zip(recordings, paths, strict=True) if len(x[1].frames)]
    for aligned, path in pairs[::step]:
        frames, weights = path.frames[:_MOST_FRAMES], path.weights[:_MOST_FRAMES]
        spoken = synthesise(_generated(voice, aligned, path, len(frames)), settings)
        own.append(weights @ _loudness(spoken, np.arange(len(frames)), settings))
        heard.append(
            weights @ _loudness(aligned.recording.samples, aligned.span.start + frames, settings)
        )
    gains = np.log(np.sum(heard, axis=0) / np.sum(own, axis=0)) / (2 * _LOUDNESS)
    hertz = np.linspace(0, settings.rate / 2, len(gains))
    bands = np.array([x.recording.band for x in recordings])
    low, high = bands[:, 0].max(), bands[:, 1].min()
    # A band that a recording lacks keeps the voice's own sound.
    inside = (hertz >= 1.5 * low) & (hertz <= (high if high == hertz[-1] else 0.9 * high))
    gains = np.interp(np.maximum(hertz, 80), hertz, gains)  # below lies only rumble
    gains = inside * np.clip(gains, -_LARGEST_GAIN, _LARGEST_GAIN)
    cepstra = spectrum_to_cepstra(gains[None], settings)[0] - room
    return voice.with_stream(SPECTRUM, equaliser=cepstra.astype(np.float32))


def _generated(
    voice: VoiceModel, aligned: AlignedRecording, path: Occupancies, count: int
) -> AcousticFeatures:
    """Return the first frames of the path, with the voice's spectrum in place of the speaker's."""
    mcep = apply_post_filter(voice, path_trajectory(voice, path, count), np.ones(count, bool))
    heard = aligned.recording.features[aligned.span].map_tracks(lambda x: x[path.frames[:count]])
    return replace(heard, mcep=mcep)


def _loudness(samples: Floats, frames: Ints, settings: Settings) -> Floats:
    """Return (frames, bins), from windows of 32 ms."""
    widths = np.full(len(frames), 0.032 * settings.rate)
    size = 1 << int(widths[0]).bit_length()
    spectra = windowed_spectra(samples, frames * float(settings.period), widths, size)
    return (np.abs(spectra) + 1e-9) ** (2 * _LOUDNESS)
