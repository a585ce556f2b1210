"""Speaking text, and changing a recording, under the same controls."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hmmtts.api.arguments import as_controls, as_rate, as_seed, raw_files_at, text_name
from hmmtts.api.labelling import text_options
from hmmtts.api.voices import SPEAKING_VOICE, Voice, VoiceLike, load
from hmmtts.audio.audio import Audio, resampled
from hmmtts.files.output import PathLike
from hmmtts.formats.voices import BundledVoices
from hmmtts.kernels import kernels_for
from hmmtts.synthesis.speech import Segment, speak
from hmmtts.synthesis.threads import on_one_thread
from hmmtts.synthesis.timings import TimedAudio, join_chunks, timed_chunks
from hmmtts.vocoder.interface import Vocoder

if TYPE_CHECKING:
    from hmmtts.audio.reading import AudioLike


def say(
    text: str | Iterable[str],
    voice: VoiceLike = SPEAKING_VOICE,
    *,
    ssml: bool = False,
    markup: str | None = None,
    punctuation: str | None = None,
    vocoder: Vocoder | None = None,
    seed: int = 0,
    sample_rate: int | None = None,
    **controls: Any,
) -> TimedAudio:
    """Speak text. The controls are those of `hmmtts say`, such as rate=1.5 or mean_pitch=120.

    The result is an `Audio` that also has the times of its `words`, `marks` and `phones`.
    """
    voice = load(voice)
    reading: dict[str, Any] = {"ssml": ssml, "markup": markup, "punctuation": punctuation}
    chunks = stream(
        text, voice, **reading, vocoder=vocoder, seed=seed, sample_rate=sample_rate, **controls
    )
    return join_chunks(chunks, sample_rate or voice.settings.rate)


def stream(
    text: str | Iterable[str],
    voice: VoiceLike = SPEAKING_VOICE,
    *,
    ssml: bool = False,
    markup: str | None = None,
    punctuation: str | None = None,
    vocoder: Vocoder | None = None,
    seed: int = 0,
    sample_rate: int | None = None,
    **controls: Any,
) -> Iterator[TimedAudio]:
    """Yield the speech of `say` in chunks as it is made, each with the timings that start in it.

    Text may come in pieces, such as an open file's lines; they are read as they are needed.
    """
    reading = {"ssml": ssml, "markup": markup, "punctuation": punctuation}
    chunks = timed_stream(text, load(voice), **reading, vocoder=vocoder, seed=seed, **controls)
    return resampled(chunks, as_rate("--sample-rate", sample_rate))


def timed_stream(text: str | Iterable[str], voice: Voice, **options: Any) -> Iterator[TimedAudio]:
    """As `stream`, with all the options of `segments`."""
    return on_one_thread(timed_chunks(segments(text, voice, **options), voice.settings.rate))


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
    **controls: Any,
) -> Iterator[Segment]:
    """Check the arguments, and start the synthesis that every way of speaking text shares."""
    name, (checked, vocoder) = text_name(text), as_controls(controls, vocoder)
    options = text_options(markup, punctuation, ssml, names_lone_sign)
    return speak(text, voice, checked, vocoder, as_seed(seed), ssml, name, BundledVoices(), options)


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
