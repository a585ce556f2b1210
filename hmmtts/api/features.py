"""The steps on either side of the speech parameters: analyse or generate, then vocode."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hmmtts.api.arguments import as_controls, as_seed, choose_vocoder, raw_files_at, reads_pulses
from hmmtts.api.speaking import segments
from hmmtts.api.voices import SPEAKING_VOICE, Voice, VoiceLike, load
from hmmtts.arrays import Floats
from hmmtts.audio.audio import Audio
from hmmtts.controls.rate import change_rate
from hmmtts.controls.render import render_blocks
from hmmtts.dsp.features import LOWPASS, PITCH, AcousticFeatures, Settings, join_features
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike
from hmmtts.formats import sptk
from hmmtts.kernels import kernels_for
from hmmtts.labels.label_files import Labels, read_label_set
from hmmtts.synthesis.utterance import label_utterance
from hmmtts.vocoder.interface import SAMPLE_VOCODERS, UNIT_VOCODER, Vocoder
from hmmtts.voice.glottal import GlottalSource

if TYPE_CHECKING:
    from hmmtts.audio.reading import AudioLike

_PITCH_LIMITS = (10.0, 20_000.0)  # Hz
_LARGEST_VALUE = 1e3


@dataclass(frozen=True)
class _Origin:
    """What a vocoder needs besides the frames."""

    settings: Settings = field(default_factory=Settings)
    glottal: GlottalSource | None = None
    pitch: float | None = None  # the voice's median, in Hz
    recording: tuple[Floats, AcousticFeatures] | None = None  # to fit a glottal source to
    with_units: Callable[[], AcousticFeatures] | None = None  # the same labels, spoken by units


@dataclass(eq=False)
class Features(AcousticFeatures):
    """Speech parameters, one row a frame. Change them as you like, and `vocode` them.

    `mcep` has mel-cepstra of natural-log amplitude, `lf0` ln Hz with NaN where unvoiced, and `bap`
    each band's aperiodicity in dB.
    """

    _origin: _Origin = field(default=_Origin(), repr=False)

    @property
    def frame_seconds(self) -> float:
        return self._origin.settings.frame_seconds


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
    return Features(**vars(found), _origin=_Origin(settings, recording=(samples, unchanged)))


def generate(
    text: str | Iterable[str],
    voice: VoiceLike = SPEAKING_VOICE,
    *,
    rate: float | None = None,
    markup: str | None = None,
    punctuation: str | None = None,
) -> Features:
    """Return the features that a voice generates for a text, sentence after sentence."""
    voice = load(voice)
    spoken = segments(
        text, voice, vocoder="straight", rate=rate, markup=markup, punctuation=punctuation
    )
    parts = [x.utterance.features for x in spoken if x.utterance]
    return _of_voice(join_features(parts), voice, voice.median_pitch)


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


def read_labels(path: PathLike) -> Mapping[str, Labels]:
    """Return the utterances of a label file, a folder or an MLF by stem, each read when asked."""
    return read_label_set(path)


def generate_labels(
    labels: Labels, voice: Voice, rate: float = 1.0, keep_times: bool = False
) -> Features:
    def generated(units: bool = True) -> AcousticFeatures:
        return label_utterance(voice, labels, rate, keep_times, units).features

    features = _of_voice(generated(units=False), voice, voice.median_pitch)
    origin = replace(features._origin, with_units=generated if voice.units else None)
    return replace(features, _origin=origin)


def read_features(stem: Path, voice: Voice) -> Features:
    """SPTK's files state neither their order nor their rate, so they take the voice's."""
    return _of_voice(sptk.read_features(stem, voice.settings), voice, None)


def write_features(features: Features, path: PathLike, own: bool = False) -> None:
    sptk.write_features(path, features, features._origin.settings, own)


def _of_voice(features: AcousticFeatures, voice: Voice, pitch: float | None) -> Features:
    return Features(**vars(features), _origin=_Origin(voice.settings, voice.glottal, pitch))


def _checked(features: Features, settings: Settings) -> AcousticFeatures:
    """The arrays are the caller's, and may have been changed in any way."""
    lf0 = np.asarray(features.lf0) + 0.0
    if lf0.ndim == 2 and lf0.shape[1] == 1:
        lf0 = lf0[:, 0]
    low, high = np.log(_PITCH_LIMITS)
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
        if not -_LARGEST_VALUE <= track.min(initial=0) <= track.max(initial=0) <= _LARGEST_VALUE:
            raise InputError(
                f"{name} has values that are not finite or far too large; correct them"
            )
    checked = AcousticFeatures.of(tracks)
    return checked if checked.bap is None else replace(checked, bap=np.minimum(checked.bap, 0))
