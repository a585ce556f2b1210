"""Train a voice for RHVoice on what one of ours says.

RHVoice fixes the rate, the states and the windows, and has no network, global variance or
equaliser. So the voice speaks made-up sentences, with all of those, and new trees and Gaussians are
fitted to its frames, whose alignment is known.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.dsp.cepstrum import spectrum_to_cepstra
from hmmtts.dsp.features import APERIODICITY, FULL_SCALE, PITCH, SPECTRUM, Tracks
from hmmtts.dsp.frames import interpolate_frames
from hmmtts.formats.htsvoice.bands import band_edges, band_filters
from hmmtts.formats.htsvoice.distilling import SCORED_COLUMNS, random_contexts, split_leaves
from hmmtts.formats.htsvoice.streams import convert_cepstra
from hmmtts.formats.rhvoice import BANDS, LONGEST_PHONE, SETTINGS, STATES
from hmmtts.hsmm import Forest, add_deltas
from hmmtts.labels.contexts import Contexts
from hmmtts.labels.dialects import rhvoice_questions
from hmmtts.labels.question_generation import generate_questions
from hmmtts.progress import report_progress
from hmmtts.synthesis.generation import generate_states
from hmmtts.synthesis.utterance import sentence_frames
from hmmtts.text.language import load_language
from hmmtts.vocoder.excitation.mixed import mixing_weights
from hmmtts.voice.model import DURATIONS, Stream, TiedGaussians, VoiceModel
from hmmtts.voice.states import look_up_states

_SENTENCES_PER_LEAF, _MOST_SENTENCES = 2, 1000
_LAST_PAUSE = 0.35  # seconds, which RHVoice leaves between sentences
_FFT_SIZE = 128
_VOICED = "voiced"
_VOICING_WEIGHT = 0.3  # in the pitch's trees, a wrong voicing counts as this error in ln Hz
_LARGEST_GAIN = 1.3
# On each window's variance. The frames are smooth already, and would be smoothed again; with these
# the spectrum moves as fast as the voice's own, at the same distortion.
_LOOSENING = (1, 3, 9)
_VARIANCE_FLOOR = 0.01  # of the variance of all frames


def refit_for_rhvoice(voice: VoiceModel) -> VoiceModel:
    """Return a voice with RHVoice's settings and questions, and its kind of aperiodicity."""
    english = load_language()
    questions = rhvoice_questions(generate_questions(english.phones))
    count = min(_SENTENCES_PER_LEAF * len(voice.spectrum.means), _MOST_SENTENCES)
    sentences = list(random_contexts(english, count, marks="."))
    answers = np.concatenate([questions.answer(contexts) for contexts in sentences])
    spoken = []
    for number, contexts in enumerate(sentences, 1):
        report_progress(f"speaking made-up sentence {number} of {count}", passing=True)
        spoken.append(_state_moments(voice, contexts))
    report_progress("fitting trees to them", passing=True)
    found = {name: np.concatenate([x.pop(name) for x in spoken]) for name in list(spoken[0])}

    lengths, voiced = found.pop(DURATIONS), found.pop(_VOICED)
    streams = {
        name: _fit_stream(name, moments, lengths, answers, voiced if name == PITCH else None)
        for name, moments in found.items()
    }
    return VoiceModel(SETTINGS, english, questions, streams, _fit_durations(lengths, answers))


def _state_moments(voice: VoiceModel, contexts: Contexts) -> Tracks:
    """Return a row for each of RHVoice's states: each stream's means, then its mean squares."""
    answers = voice.questions.answer(contexts)
    states = look_up_states(voice, answers)
    frames = sentence_frames(voice, states, 1.0)
    frames[-1] = voice.settings.frames(_LAST_PAUSE / voice.states)
    features = generate_states(voice, contexts, states, frames, answers)

    # Times are in RHVoice's frames from here on. Another number of states is shared out evenly.
    stretch = voice.settings.frame_seconds / SETTINGS.frame_seconds
    ends = np.cumsum([0, *frames.ravel()]) * stretch
    places = np.linspace(0, frames.size, len(frames) * STATES + 1)
    ends = np.interp(places, np.arange(len(ends)), ends)
    times = np.clip((np.arange(int(ends[-1]) + 1) + 0.5) / stretch - 0.5, 0, len(features) - 1)
    frame, part = ends.astype(int), ends[:, None] % 1

    def state_means(track: Floats) -> Floats:
        sums = (np.cumsum(track, axis=0, dtype=float) - track)[frame] + part * track[frame]
        return (np.diff(sums, axis=0) / np.diff(ends)[:, None]).astype("f")

    voiced = features.voiced[times.round().astype(int)]
    known = np.flatnonzero(features.voiced)
    lf0 = np.interp(times, known, features.lf0[known]) if len(known) else np.zeros(len(times))
    noise, gains = _mix(*mixing_weights(features, voice.settings, times, _FFT_SIZE), voice)
    mcep = convert_cepstra(interpolate_frames(features.mcep, times), voice.settings, SETTINGS)
    mcep += gains * voiced[:, None]
    mcep[:, 0] += np.log(FULL_SCALE / voice.settings.full_scale)

    moments = {DURATIONS: np.diff(ends)[:, None], _VOICED: state_means(1.0 * voiced[:, None])}
    for name, statics in {SPECTRUM: mcep, PITCH: lf0[:, None], APERIODICITY: noise}.items():
        track = add_deltas(statics)
        moments[name] = state_means(np.hstack([track, track**2]))
    return moments


def _mix(pulses: Floats, noise: Floats, voice: VoiceModel) -> tuple[Floats, Floats]:
    """Return RHVoice's aperiodicity for these amplitudes, and the cepstra of the power it lacks.

    Its two weights add up to one, where our powers do, so an even mix would be 3 dB too weak.
    """
    edges = band_edges(BANDS, SETTINGS.rate)
    centres = np.minimum((edges[:-1] + edges[1:]) / 2 / voice.settings.rate, 0.49)
    bins = np.rint(centres * _FFT_SIZE).astype(int)
    noise, both = noise[:, bins] + 1e-4, noise[:, bins] + pulses[:, bins] + 1e-4
    bands = np.abs(np.fft.rfft(band_filters(BANDS, SETTINGS.rate), 4 * _FFT_SIZE))
    return 10 * np.log10(noise / both), np.log(both) @ spectrum_to_cepstra(bands, SETTINGS)


def _fit_stream(
    name: str, moments: Floats, lengths: Floats, answers: Bools, voiced: Floats | None
) -> Stream:
    errors = moments[:, : min(moments.shape[1] // 6, SCORED_COLUMNS)]
    if voiced is not None:
        errors = np.hstack([errors, _VOICING_WEIGHT * voiced])
    forest, _, members = split_leaves(_stumps(STATES), answers, errors, name)

    def gaussian(rows: Ints) -> tuple[Floats, Floats]:
        means, squares = np.split(lengths[rows, 0] @ moments[rows] / lengths[rows].sum(), 2)
        return means, squares - means**2

    means, variances = map(np.array, zip(*map(gaussian, members), strict=True))
    # Averaging loses variance, so the means are spread until they have that of the frames.
    average = partial(np.average, axis=0, weights=[lengths[rows].sum() for rows in members])
    centre = average(means)
    between = average((means - centre) ** 2)
    spread = between + average(variances).clip(0)
    gains = np.sqrt(spread / (between + 1e-12))[: len(centre) // 3].clip(1, _LARGEST_GAIN)
    means = centre + np.tile(gains, 3) * (means - centre)
    variances = np.maximum(variances, _VARIANCE_FLOOR * spread + 1e-6)
    stream = Stream(forest, means, variances * np.repeat(_LOOSENING, len(gains)))
    if voiced is None:
        return stream
    return replace(stream, voiced=np.array([[voiced[rows].mean()] * 3 for rows in members]))


def _fit_durations(lengths: Floats, answers: Bools) -> TiedGaussians:
    lengths = lengths.reshape(-1, STATES)
    lengths = lengths * np.minimum(LONGEST_PHONE / lengths.sum(axis=1, keepdims=True), 1)
    forest, _, members = split_leaves(_stumps(1), answers, np.sqrt(lengths), DURATIONS)
    means = np.array([lengths[rows].mean(axis=0) for rows in members])
    return TiedGaussians(forest, means, np.array([lengths[x].var(axis=0) + 1 for x in members]))


def _stumps(trees: int) -> Forest:
    return Forest(~np.arange(trees), np.zeros(0, np.int64), np.zeros((0, 2), np.int64))
