"""Speaking text, and changing a recording, under the same controls."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any

from hmmtts.api.arguments import (
    as_controls,
    as_rate,
    as_seed,
    raw_files_at,
    reads_pulses,
    text_name,
)
from hmmtts.api.features import Features
from hmmtts.api.generating import (
    LabelsLike,
    as_labels,
    check_one_input,
    generate_labels,
    vocode_stream,
)
from hmmtts.api.labelling import read_source, text_options
from hmmtts.api.speaking_voice import Voices, speaking_voice, take_voice_options
from hmmtts.api.voices import Voice, load
from hmmtts.audio.audio import Audio, resampled
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike
from hmmtts.formats.voices import BundledVoices
from hmmtts.kernels import kernels_for
from hmmtts.synthesis.speech import Segment, speak
from hmmtts.synthesis.threads import on_one_thread
from hmmtts.synthesis.timings import TimedAudio, join_chunks, timed_chunks
from hmmtts.vocoder.interface import Vocoder

if TYPE_CHECKING:
    from hmmtts.audio.reading import AudioLike


class AudioStream(Iterator[TimedAudio]):
    """An iterator of `TimedAudio` chunks at one `rate`, each made as it is asked for."""

    def __init__(self, chunks: Iterator[TimedAudio], rate: int) -> None:
        self.rate, self._chunks, self._stopped = rate, chunks, Event()

    def __next__(self) -> TimedAudio:
        if not self._stopped.is_set() and (chunk := next(self._chunks, None)) is not None:
            return chunk
        raise StopIteration

    def close(self) -> None:
        """End the stream after the chunk that is being made. Any thread may call this."""
        self._stopped.set()

    stop = close


def say(
    text: str | Iterable[str] | PathLike | None = None, voice: Voices = None, **options: Any
) -> TimedAudio:
    """Speak text, labels or features, as `stream` does and with its keywords, all in one piece.

    The result is an `Audio` that also has the times of a text's `words`, `marks` and `phones`.
    """
    chunks = stream(text, voice, **options)
    return join_chunks(chunks, chunks.rate)


def stream(
    text: str | Iterable[str] | PathLike | None = None,
    voice: Voices = None,
    *,
    ssml: bool = False,
    markup: str | None = None,
    punctuation: str | None = None,
    labels: LabelsLike | None = None,
    keep_times: bool = False,
    features: Features | PathLike | None = None,
    feature_rate: int | None = None,
    alpha: float | None = None,
    vocoder: Vocoder | None = None,
    seed: int = 0,
    sample_rate: int | None = None,
    **options: Any,
) -> AudioStream:
    """Yield speech in chunks as it is made, each with the timings that start in it.

    Text may come in pieces, such as an open file's lines; they are read as they are needed.
    A `Path` stands for the text or the book in that file.
    The other `options` are those of `hmmtts say`: controls such as rate=1.5 or mean_pitch=120,
    and for the voice `lexicon`, `weights`, `global_variance`, and `like` with its settings.
    """
    check_one_input(text, labels, features, keep_times)
    if not isinstance(features, str | os.PathLike) and (feature_rate, alpha) != (None, None):
        raise InputError("--feature-rate and --alpha are for files of features; leave them out")
    chosen, rate = take_voice_options(options), as_rate("--sample-rate", sample_rate)
    voice = speaking_voice(voice, **chosen, pulses=ssml or reads_pulses(options, vocoder))
    sound: dict[str, Any] = {"vocoder": vocoder, "seed": seed, **options}
    if text is not None:
        source, markup = read_source(text, markup, ssml)
        ssml, markup = (True, None) if markup == "ssml" else (ssml, markup)
        reading = {"ssml": ssml, "markup": markup, "punctuation": punctuation}
        named = _named_voices(source) if ssml and isinstance(source, str) else []
        own_rate = max(x.settings.rate for x in (voice, *named))
        chunks = timed_stream(source, voice, own_rate, **reading, **sound)
    else:
        if ssml or markup or punctuation:
            raise InputError("--ssml, --markup and --punctuation are for text; leave them out")
        if labels is not None:
            tempo = as_controls({"rate": sound.pop("rate", None)}, None)[0].rate
            features = generate_labels(as_labels(labels), voice, tempo, keep_times)
        elif isinstance(features, str | os.PathLike):
            features = Features.load(features, voice, feature_rate=feature_rate, alpha=alpha)
        assert features is not None
        chunks = (TimedAudio(x.samples, x.rate) for x in vocode_stream(features, **sound))
        own_rate = features._origin.settings.rate
    return AudioStream(resampled(chunks, rate), rate or own_rate)


def _named_voices(ssml: str) -> list[Voice]:
    """Return the bundled voices that a document names, so that none loses its band."""
    names = re.findall(r"""<voice\s[^<>]{0,500}?\bname\s*=\s*["']([^"'<>]*)""", ssml)
    return list(map(load, set(" ".join(names).split()) & set(BundledVoices())))


def timed_stream(
    text: str | Iterable[str], voice: Voice, sample_rate: int | None = None, **options: Any
) -> Iterator[TimedAudio]:
    """As `stream`, with all the options of `segments`."""
    spoken = segments(text, voice, sample_rate=sample_rate, **options)
    return on_one_thread(timed_chunks(spoken, sample_rate or voice.settings.rate))


def segments(
    text: str | Iterable[str],
    voice: Voice,
    *,
    ssml: bool = False,
    markup: str | None = None,
    punctuation: str | None = None,
    names_lone_sign: bool = True,
    vocoder: Vocoder | None = None,
    seed: int = 0,
    sample_rate: int | None = None,
    ahead: int = 0,
    **controls: Any,
) -> Iterator[Segment]:
    """Check the arguments, and start the synthesis that every way of speaking text shares."""
    name, (checked, vocoder) = text_name(text), as_controls(controls, vocoder)
    options = text_options(markup, punctuation, ssml, names_lone_sign)
    seed, named = as_seed(seed), BundledVoices()
    return speak(
        text, voice, checked, vocoder, seed, ssml, name, named, options, sample_rate, ahead
    )


def transform(
    audio: "AudioLike",
    *,
    vocoder: Vocoder | None = None,
    seed: int = 0,
    sample_rate: int | None = None,
    raw_rate: int | None = None,
    **controls: Any,
) -> Audio:
    """Apply the controls to a recording. By default it keeps its sample rate."""
    from hmmtts.audio.reading import as_audio, resample
    from hmmtts.controls.transform import transform as resynthesise

    checked, vocoder = as_controls(controls, vocoder)
    with raw_files_at(raw_rate):
        audio, rate = as_audio(audio), as_rate("--sample-rate", sample_rate)
    with kernels_for(audio.seconds):
        return resample(resynthesise(audio, checked, vocoder, as_seed(seed)), rate or audio.rate)


def find_recordings(path: PathLike, out_dir: PathLike) -> dict[str, Path]:
    """Return a folder's recordings by the stem of their output, without those in `out_dir`."""
    from hmmtts.corpus.tree import recordings_in

    return recordings_in(Path(path), Path(out_dir))
