"""A fixed filter that gives an adapted voice its speaker's long-term average spectrum.

Matching the mean cepstrum does not match what is heard. Global variance raises the first formant,
the vocoder weakens a low fundamental, and smooth trajectories lose the loudest treble. So the voice
says what the speaker said, and the samples are compared. Other words would not do: a few more or
fewer sibilants change the treble by decibels. With P the power spectrum of a frame, smoothed on the
mel scale, the level at each frequency is

    L = ln mean_t(P_t ** 0.3) / 0.6

and the filter is L(speaker) - L(voice). The power 0.3 is that of loudness (Stevens's law): a plain
mean would follow only the few loudest vowels. After enhancement it is 0.45, since the loud frames
are the ones that can be trusted.
"""

from collections.abc import Sequence

import numpy as np

from hmmtts.alignment.forced import AlignedRecording
from hmmtts.alignment.phone_posteriors import knows_phones
from hmmtts.alignment.phone_recognition import recognise_sentence
from hmmtts.analysis.stft import stft_blocks
from hmmtts.arrays import Floats
from hmmtts.dsp.cepstrum import spectrum_to_cepstra
from hmmtts.dsp.features import SPECTRUM, Settings
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.synthesis.generation import generate
from hmmtts.vocoder.straight import synthesise
from hmmtts.voice.model import VoiceModel
from hmmtts.vtln import warp_frequency

_MOST_FRAMES = 6000
_HALF_TRUST_FRAMES = 100  # of speech
# The power, and the part of the loud frames' power below which a frame is a pause.
_LOUDNESS, _ENHANCED_LOUDNESS = (0.3, 1e-3), (0.45, 1e-2)
_SMOOTHING = 0.04  # radians on the mel axis, about 40 Hz at its lower end
_LOWEST_HZ = 80  # below, a recording's rumble has been filtered out
_LARGEST_GAIN = 1.0  # nepers


def match_long_term_spectrum(
    voice: VoiceModel, recordings: Sequence[AlignedRecording]
) -> VoiceModel:
    """Set the equaliser. A voice gets none if it is imported, has a gamma or knows no phones."""
    settings, voice = voice.settings, voice.with_stream(SPECTRUM, equaliser=None)
    if settings.gamma or voice.imported:
        return voice
    heard = [x for x in recordings if x.transcript] or recordings
    ends = np.cumsum([len(x.features) for x in heard])
    heard = heard[: 1 + int(np.searchsorted(ends, _MOST_FRAMES))]
    said = [x.transcript.contexts for x in heard if x.transcript]
    if not said and knows_phones(voice):
        found = [recognise_sentence(x.features.mcep[:_MOST_FRAMES], settings) for x in heard]
        said = [sentence_contexts(sentence) for sentence in found if sentence.phrases]
    if not said:
        return voice
    power, quietest = _ENHANCED_LOUDNESS if all(x.recording.enhanced for x in heard) else _LOUDNESS
    spoken = [synthesise(generate(voice, x), settings) for x in said]
    own = _loudness(spoken, settings, power, quietest)
    speaker = _loudness([x.recording.samples for x in heard], settings, power, quietest)
    gains = np.log(speaker.mean(0) / own.mean(0)) / (2 * power)
    hertz = np.linspace(0, settings.rate / 2, len(gains))
    low, high = max(x.recording.band[0] for x in heard), min(x.recording.band[1] for x in heard)
    # A band that the recording lacks keeps the voice's own sound.
    inside = (hertz >= 1.5 * low) & (hertz <= (high if high == hertz[-1] else 0.9 * high))
    gains = np.interp(np.maximum(hertz, _LOWEST_HZ), hertz, gains)
    frames = sum(int(x.speech.sum()) for x in heard)
    gains = inside * np.clip(gains, -_LARGEST_GAIN, _LARGEST_GAIN)
    gains *= frames / (frames + _HALF_TRUST_FRAMES)
    return voice.with_stream(
        SPECTRUM, equaliser=spectrum_to_cepstra(gains[None], settings)[0].astype("f")
    )


def _loudness(
    clips: Sequence[Floats], settings: Settings, exponent: float, quietest: float
) -> Floats:
    """Return P ** exponent of the frames of speech, (frames, bins)."""
    power = np.vstack([abs(x) ** 2 for clip in clips for _, x in stft_blocks(clip, settings.rate)])
    totals = power.sum(axis=1)
    power = power[totals >= quietest * np.sort(totals)[len(totals) * 9 // 10]]
    mel = warp_frequency(np.linspace(0, np.pi, power.shape[1]), settings.alpha)
    weights = np.exp(-0.5 * ((mel[:, None] - mel) / _SMOOTHING) ** 2)
    weights = (weights / weights.sum(axis=0)).round(8).astype(np.float32)  # no slow denormals
    return (power @ weights + 1e-14) ** exponent
