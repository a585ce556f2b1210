"""The steps on either side of the speech parameters: analyse or generate, then vocode."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hmmtts.api.arguments import (
    as_controls,
    as_seed,
    choose_vocoder,
    raw_files_at,
    reads_pulses,
    text_name,
)
from hmmtts.api.features import Features, Origin
from hmmtts.api.labelling import text_options
from hmmtts.api.speaking_voice import Voices, speaking_voice, take_voice_options
from hmmtts.api.voices import Voice
from hmmtts.audio.audio import Audio
from hmmtts.controls.rate import change_rate
from hmmtts.controls.render import render_blocks
from hmmtts.dsp.bands import from_world_bands
from hmmtts.dsp.features import (
    LARGEST_VALUE,
    LOWPASS,
    PITCH,
    PITCH_LIMITS,
    AcousticFeatures,
    Settings,
    join_features,
)
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike
from hmmtts.formats.voices import BundledVoices
from hmmtts.kernels import kernels_for
from hmmtts.labels.label_files import Labels, parse_labels, read_labels
from hmmtts.synthesis.speech import speak
from hmmtts.synthesis.utterance import label_utterance
from hmmtts.vocoder.interface import SAMPLE_VOCODERS, UNIT_VOCODER, Vocoder

if TYPE_CHECKING:
    from hmmtts.audio.reading import AudioLike

LabelsLike = PathLike | Sequence[str] | Labels  # a file, or its lines


def analyse(audio: "AudioLike", *, raw_rate: int | None = None) -> Features:
    """Return the features of a recording, at 16 kHz and at the level of the bundled voices."""
    from hmmtts.analysis.analyse import analyse as analyse_samples
    from hmmtts.analysis.conditioning import condition
    from hmmtts.audio.reading import as_audio

    settings = Settings()
    with raw_files_at(raw_rate):
        samples = condition(as_audio(audio), settings.rate)
    with kernels_for(len(samples) / settings.rate):
        found = analyse_samples(samples, settings)
    unchanged = join_features([found])  # a copy
    return Features(**vars(found), _origin=Origin(settings, recording=(samples, unchanged)))


def generate(
    text: str | Iterable[str] | None = None,
    voice: Voices = None,
    *,
    labels: LabelsLike | None = None,
    keep_times: bool = False,
    rate: float | None = None,
    markup: str | None = None,
    punctuation: str | None = None,
    **options: Any,
) -> Features:
    """Return the features that a voice generates for a text or for labels.

    The `options` are those of `say` that choose the voice, such as `like` and `global_variance`.
    """
    check_one_input(text, labels, None, keep_times)
    voice_options = take_voice_options(options)
    if options:
        raise TypeError(f"generate() got an unexpected keyword argument {next(iter(options))!r}")
    controls, voice = as_controls({"rate": rate}, None)[0], speaking_voice(voice, **voice_options)
    if labels is not None:
        return generate_labels(as_labels(labels), voice, controls.rate, keep_times)
    assert text is not None
    name, reading = text_name(text), text_options(markup, punctuation)
    spoken = speak(text, voice, controls, "straight", 0, False, name, BundledVoices(), reading)
    parts = [x.utterance.features for x in spoken if x.utterance]
    return _of_voice(join_features(parts), voice, voice.median_pitch)


def check_one_input(text: object, labels: object, features: object, keep_times: bool) -> None:
    if (count := sum(x is not None for x in (text, labels, features))) != 1:
        raise InputError(
            "more than one of text, --labels and --features was given; keep one"
            if count
            else "there is nothing to say; give a text, or labels"
        )
    if keep_times and labels is None:
        raise InputError("--keep-times is for labels; give them with --labels")


def as_labels(given: LabelsLike) -> Labels:
    if isinstance(given, str | os.PathLike):
        return read_labels(given)
    return given if isinstance(given, Labels) else parse_labels(enumerate(given, 1), "the labels")


def transform_features(
    audio: "AudioLike", *, vocoder: Vocoder | None = None, seed: int = 0, **controls: Any
) -> Features:
    """Return a recording's features under the controls. Only those of the source need a vocoder."""
    from hmmtts.audio.reading import as_audio
    from hmmtts.controls.transform import control_features, transform

    checked, named = as_controls(controls, vocoder)
    if named or not checked.acts_on_features:
        with kernels_for((audio := as_audio(audio)).seconds):
            return analyse(transform(audio, checked, named, as_seed(seed)))
    return Features(**vars(control_features(analyse(audio), Settings(), checked)))


def vocode(
    features: Features, *, vocoder: Vocoder | None = None, seed: int = 0, **controls: Any
) -> Audio:
    """Turn features into sound. The controls are those of `say`."""
    chunks = vocode_stream(features, vocoder=vocoder, seed=seed, **controls)
    samples = np.concatenate([np.zeros(0, np.float32), *(chunk.samples for chunk in chunks)])
    return Audio(samples, features._origin.settings.rate)


def vocode_stream(
    features: Features, *, vocoder: Vocoder | None = None, seed: int = 0, **controls: Any
) -> Iterator[Audio]:
    """Yield the sound of `vocode` in chunks."""
    if not isinstance(features, Features):
        raise TypeError(f"features come from analyse or generate, not {type(features).__name__}")
    origin, (checked, vocoder) = features._origin, as_controls(controls, vocoder)
    if origin.world_bands and features.bap is not None:
        features = replace(features, bap=from_world_bands(features.bap, origin.settings))
    frames, glottal = _checked(features, origin.settings), origin.glottal
    if origin.recording and reads_pulses(controls, vocoder):
        from hmmtts.analysis.glottal.source import fit_glottal_source

        glottal = fit_glottal_source([origin.recording], origin.settings)
    if origin.with_units:
        vocoder = choose_vocoder(checked, vocoder, UNIT_VOCODER)
        frames = origin.with_units() if vocoder in SAMPLE_VOCODERS else frames
    if checked.rate != 1:
        frames = change_rate(frames, checked.rate)
    settings, seed = origin.settings, as_seed(seed)
    blocks = render_blocks(frames, settings, checked, vocoder, glottal, seed, origin.pitch)
    return (Audio(block, settings.rate) for block in blocks)


def generate_labels(
    labels: Labels, voice: Voice, rate: float = 1.0, keep_times: bool = False
) -> Features:
    def generated(units: bool = True) -> AcousticFeatures:
        return label_utterance(voice, labels, rate, keep_times, units).features

    features = _of_voice(generated(units=False), voice, voice.median_pitch)
    origin = replace(features._origin, with_units=generated if voice.units else None)
    return replace(features, _origin=origin)


def _of_voice(features: AcousticFeatures, voice: Voice, pitch: float | None) -> Features:
    return Features(**vars(features), _origin=Origin(voice.settings, voice.glottal, pitch))


def _checked(features: Features, settings: Settings) -> AcousticFeatures:
    """The arrays are the caller's, and may have been changed in any way."""
    lf0 = np.asarray(features.lf0) + 0.0
    if lf0.ndim == 2 and lf0.shape[1] == 1:
        lf0 = lf0[:, 0]
    low, high = np.log(PITCH_LIMITS)
    if lf0.ndim != 1 or ((lf0 < low) | (lf0 > high)).any():
        raise InputError("lf0 is not log F0; give ln Hz for each frame, and NaN where unvoiced")
    tracks = {}
    for name, given in replace(features, lf0=lf0).tracks.items():
        if name == PITCH or name not in (*settings.stream_sizes, LOWPASS):  # no vocoder's concern
            tracks[name] = np.asarray(given)
            continue
        track = tracks[name] = np.asarray(given, np.result_type(np.asarray(given), 0.0))
        wanted = (len(lf0), settings.stream_sizes.get(name) or (track.shape or (1,))[-1])
        if track.shape != wanted:
            raise InputError(f"{name} has the shape {track.shape}; for this lf0, make it {wanted}")
        if not -LARGEST_VALUE <= track.min(initial=0) <= track.max(initial=0) <= LARGEST_VALUE:
            raise InputError(
                f"{name} has values that are not finite or far too large; correct them"
            )
    checked = AcousticFeatures.of(tracks)
    return checked if checked.bap is None else replace(checked, bap=np.minimum(checked.bap, 0))
