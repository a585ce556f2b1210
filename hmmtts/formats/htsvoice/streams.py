"""Remake a voice's streams in the forms that hts_engine's vocoder takes."""

from dataclasses import replace
from functools import partial

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.dsp.bands import noise_share_db
from hmmtts.dsp.cepstrum import log_spectrum, spectrum_to_cepstra
from hmmtts.dsp.features import APERIODICITY, FULL_SCALE, LOWPASS, Settings
from hmmtts.voice.model import Stream, VoiceModel
from hmmtts.vtln import warp_frequency

_FFT_SIZE = 1024
_LARGEST_GAIN = 1.6  # of a cepstrum's standard deviation, by global variance
_NOTCH_DB, _NOTCH_RIPPLE_DB = 20.0, 1.2
_FADE_DB = 6.0  # as in speech; much deeper would be beyond the range of the MLSA filter
_LOWPASS_SECONDS = 0.002  # 33 taps at 16 kHz, which resolve the narrowest band


def engine_streams(voice: VoiceModel) -> dict[str, Stream]:
    """Return the streams by their names in an .htsvoice."""
    mcep = _spectrum(voice.spectrum, voice.settings)
    if not voice.imported:
        mcep = _bounded_variance(
            without_offset(mcep, voice.settings, min(voice.median_pitch, voice.settings.rate / 4))
        )
    streams = {"MCP": mcep, "LF0": _engine_voicing(voice.pitch)}
    if LOWPASS in voice.streams:
        streams["LPF"] = voice.streams[LOWPASS]
    elif APERIODICITY in voice.streams:
        streams["LPF"] = _lowpass(voice.streams[APERIODICITY], voice.settings)
    return streams


def _spectrum(stream: Stream, settings: Settings) -> Stream:
    if settings.gamma:
        stream = converted_stream(stream, settings, replace(settings, gamma=0.0))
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


def without_offset(stream: Stream, settings: Settings, pitch: float) -> Stream:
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


def convert_cepstra(cepstra: Floats, old: Settings, new: Settings) -> Floats:
    """Return cepstra of the same power in each hertz. Above the old band, the spectrum fades."""
    log_amplitude, _ = log_spectrum(cepstra, old, _FFT_SIZE)
    if new.rate != old.rate:
        top = _FFT_SIZE // 2
        bins = np.arange(top + 1) * new.rate / old.rate
        fade = _FADE_DB * np.log(10) / 20 * np.clip(4 * (bins / top - 1), 0, 1)
        log_amplitude = log_amplitude[:, np.minimum(bins.round().astype(int), top)]
        log_amplitude += np.log(new.rate / old.rate) / 2 - fade
    return spectrum_to_cepstra(log_amplitude, new)


def converted_stream(stream: Stream, old: Settings, new: Settings) -> Stream:
    """Convert the means, to first order in the deltas. Each order keeps its variances."""
    convert = partial(convert_cepstra, old=old, new=new)
    statics, *deltas = np.split(stream.means, len(stream.windows), axis=1)
    slopes = [convert(statics + delta / 2) - convert(statics - delta / 2) for delta in deltas]
    plain, gv = convert(statics), stream.global_variance
    if gv:  # it keeps its ratio to the leaves' own variance
        ratio = plain.var(axis=0) / np.maximum(statics.var(axis=0), 1e-12)
        gv = replace(gv, means=gv.means * ratio, variances=gv.variances * ratio**2)
    means, variances = np.hstack([plain, *slopes]), first_columns(stream, new.order + 1).variances
    return replace(stream, means=means, variances=variances, global_variance=gv)


def first_columns(stream: Stream, size: int) -> Stream:
    """Keep the lowest orders or bands."""
    columns = np.arange(stream.means.shape[1]) % stream.size < size
    return replace(stream, means=stream.means[:, columns], variances=stream.variances[:, columns])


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
