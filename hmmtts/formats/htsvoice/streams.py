"""Remake a voice's streams in the forms that hts_engine's vocoder takes."""

from dataclasses import replace

import numpy as np

from hmmtts.dsp.bands import noise_share_db
from hmmtts.dsp.cepstrum import log_spectrum, spectrum_to_cepstra
from hmmtts.dsp.features import APERIODICITY, FULL_SCALE, LOWPASS, Settings
from hmmtts.voice.model import Stream, VoiceModel
from hmmtts.vtln import warp_frequency

_FFT_SIZE = 1024
_LARGEST_GAIN = 1.6  # of a cepstrum's standard deviation, by global variance
_NOTCH_DB, _NOTCH_RIPPLE_DB = 20.0, 1.2
_LOWPASS_SECONDS = 0.002  # 33 taps at 16 kHz, which resolve the narrowest band


def engine_streams(voice: VoiceModel) -> dict[str, Stream]:
    """Return the streams by their names in an .htsvoice."""
    mcep = _spectrum(voice.spectrum, voice.settings)
    if not voice.imported:
        mcep = _bounded_variance(
            _without_offset(mcep, voice.settings, min(voice.median_pitch, voice.settings.rate / 4))
        )
    streams = {"MCP": mcep, "LF0": _engine_voicing(voice.pitch)}
    if LOWPASS in voice.streams:
        streams["LPF"] = voice.streams[LOWPASS]
    elif APERIODICITY in voice.streams:
        streams["LPF"] = _lowpass(voice.streams[APERIODICITY], voice.settings)
    return streams


def _spectrum(stream: Stream, settings: Settings) -> Stream:
    if settings.gamma:
        stream = _plain_cepstra(stream, settings)
    means = stream.means.copy()
    means[:, 0] += np.log(FULL_SCALE / settings.full_scale)
    if stream.equaliser is not None:
        means[:, : stream.size] += stream.equaliser
    return replace(stream, means=means)


def _engine_voicing(stream: Stream) -> Stream:
    """Move the weights so that the voice's threshold falls on the engine's, which is a half."""
    if stream.voiced is None or stream.voiced_threshold == 0.5:
        return stream
    voiced = np.interp(stream.voiced, (0, stream.voiced_threshold, 1), (0, 0.5, 1))
    return replace(stream, voiced=voiced, voiced_threshold=0.5)


def _without_offset(stream: Stream, settings: Settings, pitch: float) -> Stream:
    """Cut a notch at 0 Hz, as deep as it can be without touching the harmonics.

    Our envelopes stay level below the first harmonic, and the engine's pulses have a mean, so
    every vowel would ride on an offset that thumps as it starts and stops.
    """
    omega = np.linspace(0, np.pi, 4 * _FFT_SIZE)
    hertz = omega * settings.rate / (2 * np.pi)
    basis = np.cos(np.outer(warp_frequency(omega, settings.alpha), np.arange(stream.size)))
    # The cepstrum of least power among the harmonics that has a given value at 0 Hz.
    kept = basis[hertz >= 0.9 * pitch]
    notch = np.linalg.solve(kept.T @ kept + 1e-3 * np.eye(stream.size), basis[0])
    gains = basis @ notch
    scale = min(_NOTCH_DB / gains[0], _NOTCH_RIPPLE_DB / np.abs(gains[hertz >= pitch]).max())
    means = stream.means.copy()
    means[:, : stream.size] -= scale * np.log(10) / 20 * notch
    return replace(stream, means=means)


def _bounded_variance(stream: Stream) -> Stream:
    """Lower the global variance to about what our own generation reaches.

    The engine meets its target in full, and would stretch the highest cepstra sixfold. A generated
    trajectory varies about as much as the leaves do.
    """
    if (gv := stream.global_variance) is None:
        return stream
    most = _LARGEST_GAIN**2 * stream.means[:, : stream.size].var(axis=0)
    return replace(stream, global_variance=replace(gv, means=np.minimum(gv.means, most)))


def _plain_cepstra(stream: Stream, settings: Settings) -> Stream:
    """Convert mel-generalised means, to first order in the deltas. The variances stay."""

    def convert(cepstra: np.ndarray) -> np.ndarray:
        log_amplitude, _ = log_spectrum(cepstra, settings, _FFT_SIZE)
        return spectrum_to_cepstra(log_amplitude, replace(settings, gamma=0.0))

    statics, *deltas = np.split(stream.means, len(stream.windows), axis=1)
    slopes = [convert(statics + delta / 2) - convert(statics - delta / 2) for delta in deltas]
    plain, gv = convert(statics), stream.global_variance
    if gv:  # it keeps its ratio to the leaves' own variance
        ratio = plain.var(axis=0) / np.maximum(statics.var(axis=0), 1e-12)
        gv = replace(gv, means=gv.means * ratio, variances=gv.variances * ratio**2)
    return replace(stream, means=np.hstack([plain, *slopes]), global_variance=gv)


def _lowpass(bap: Stream, settings: Settings) -> Stream:
    """Give each leaf a filter h, so that h * pulses + (delta - h) * noise has its mix.

    With amplitudes p and n, H = p (p + i n) has |H| = p and |1 - H| = n. A real H could not keep
    the power, and would lose 3 dB where the two are equal.
    """
    decibels = noise_share_db(bap.means[:, : bap.size], settings, _FFT_SIZE)
    noise = 10 ** (np.minimum(decibels, 0) / 20)
    pulses = np.sqrt(1 - noise**2)
    half = round(_LOWPASS_SECONDS * settings.rate / 2)
    response = np.fft.irfft(pulses * (pulses + 1j * noise))
    taps = response[:, np.arange(-half, half + 1)] * np.hanning(2 * half + 3)[1:-1]
    return Stream(bap.forest, taps, np.ones_like(taps), windows=((1.0,),))
