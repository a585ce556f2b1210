"""Adapting a voice to recordings or to a corpus."""

import os
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from hmmtts.adaptation.adapt import adapt_spectrum, adapt_voice
from hmmtts.adaptation.methods import MethodLike, choose_method
from hmmtts.adaptation.warps.measure import MeasuredWarp
from hmmtts.alignment.recordings import MAX_RECORDING_SECONDS, Clip, Recording, prepare_recordings
from hmmtts.analysis.pitch.tracking import check_pitch_range
from hmmtts.api.arguments import VtlnSettings, audio_name, raw_files_at
from hmmtts.api.voices import Voice, VoiceLike, cutting_voice, load
from hmmtts.audio.reading import AudioLike, as_audio, audio_info
from hmmtts.corpus.manifest import LONG_SECONDS, Manifest, Utterance
from hmmtts.errors import InputError, warn
from hmmtts.files.output import PathLike
from hmmtts.files.replacing import check_not_inputs
from hmmtts.kernels import kernels_for
from hmmtts.voice.model import VoiceModel
from hmmtts.vtln import Warp

Texts = str | Sequence[str | None] | None

MAX_CORPUS_HOURS = 5  # all of it is held in memory
_LIST_SUFFIXES = (".json", ".jsonl", ".csv", ".tsv", ".psv", ".txt", ".ndx", ".manifest")
_TIMES_SUFFIXES = (".srt", ".vtt", ".textgrid")


class _AdaptationData(NamedTuple):
    """What there is to adapt to."""

    recordings: list[Recording]
    manifest: Manifest | None = None  # if they come from a corpus


def adapt(
    voice: VoiceLike,
    recordings: AudioLike | Sequence[AudioLike],
    text: Texts = None,
    *,
    method: MethodLike = "auto",
    spectrum_only: bool = False,
    f0_range: Sequence[float] | None = None,
    jacobian: bool | None = None,
    prior_scale: float | None = None,
    likelihood_scale: float | None = None,
    coefficients: int | None = None,
    prior_per_frame: bool | None = None,
    raw_rate: int | None = None,
) -> Voice:
    """Return a voice like the speaker of one recording, a list of them, or a corpus.

    `text` is what is said, one for each recording; it may be left out. `jacobian` and the four
    settings after it replace those of a VTLN method.
    """
    settings = jacobian, prior_scale, likelihood_scale, coefficients, prior_per_frame
    return run_adaptation(
        voice,
        recordings,
        text,
        method,
        settings,
        spectrum_only,
        f0_range=f0_range,
        raw_rate=raw_rate,
    )[0]


def estimate_warp(
    voice: VoiceLike,
    recordings: AudioLike | Sequence[AudioLike],
    text: Texts = None,
    *,
    method: MethodLike = "t6",
    f0_range: Sequence[float] | None = None,
    jacobian: bool | None = None,
    prior_scale: float | None = None,
    likelihood_scale: float | None = None,
    coefficients: int | None = None,
    prior_per_frame: bool | None = None,
    raw_rate: int | None = None,
) -> Warp:
    """Return the warp that `adapt` would find, with the same arguments: see `vtln.Warp`."""
    settings = jacobian, prior_scale, likelihood_scale, coefficients, prior_per_frame
    chosen, voice = choose_method(method, *settings), load(voice)
    with raw_files_at(raw_rate):
        found, _ = _read_speech(voice, recordings, text, None, (), check_pitch_range(f0_range))
    with kernels_for(sum(recording.seconds for recording in found)):
        warp = adapt_spectrum(voice, found, chosen)[1].warp
    if warp is None:
        raise InputError(f"the method {chosen.name} has no warp; use t1 to t7, grid or warp")

    def objective(alpha: float) -> float:
        with kernels_for(sum(recording.seconds for recording in found)):
            return warp.objective(alpha)

    return Warp(warp.alpha, warp.converged, objective, warp.history)


def run_adaptation(
    voice: VoiceLike,
    recordings: AudioLike | Sequence[AudioLike],
    text: Texts,
    method: MethodLike = "auto",
    settings: VtlnSettings = (None, None, None, None, None),
    spectrum_only: bool = False,
    part: str | None = None,
    outputs: Sequence[PathLike] = (),
    pulses: bool = True,
    f0_range: Sequence[float] | None = None,
    raw_rate: int | None = None,
) -> tuple[Voice, dict[str, Any]]:
    """Return the voice, and what `adapt --json` prints.

    `outputs` are refused if they are among a corpus's recordings. Without `pulses` the glottal
    source stays as it is.
    """
    chosen, voice = choose_method(method, *settings), load(voice)
    with raw_files_at(raw_rate):
        pitches = check_pitch_range(f0_range)
        found, manifest = _read_speech(voice, recordings, text, part, outputs, pitches)
    with kernels_for(sum(recording.seconds for recording in found)):
        adapted = adapt_voice(voice, found, chosen, spectrum_only, pulses)
    if voice.units:
        warn("the adapted voice loses this voice's recordings, and speaks through the vocoder")
    warp = adapted.spectrum.warp
    return load(adapted.voice), {
        "method": adapted.method,
        "alpha": adapted.alpha,
        "alpha_interval": list(warp.interval) if isinstance(warp, MeasuredWarp) else None,
        "alphas": adapted.alphas,
        "objective": list(warp.history) if warp else [],
        "converged": warp.converged if warp and warp.history else None,
        "utterances": len(found),
        "audio_seconds": round(sum(recording.seconds for recording in found), 3),
        "skipped": manifest.summary()["skipped"] if manifest else [],
    }


def _read_speech(
    voice: VoiceModel,
    given: AudioLike | Sequence[AudioLike],
    text: Texts,
    part: str | None,
    outputs: Sequence[PathLike],
    f0_range: tuple[float, float] | None,
) -> _AdaptationData:
    """A recording that is named must be usable; a corpus's faulty ones are skipped."""
    sources = _as_list(given)
    texts = [text] if isinstance(text, str) else list(text or ())
    corpora = [x for x in sources if isinstance(x, str | os.PathLike) and _is_corpus(x)]
    if corpora and len(corpora) < len(sources):
        raise InputError(f"{corpora[0]}: is a corpus among recordings; give one kind or the other")
    if corpora and texts:
        raise InputError(f"{corpora[0]}: a corpus has its own transcripts; leave the text out")
    if corpora:
        return _read_corpora(voice, corpora, part, outputs, f0_range)
    if part is not None:
        raise InputError("--part chooses from a corpus; leave it out for recordings")
    if texts and len(texts) != len(sources):
        raise InputError(
            f"the recordings are {len(sources)} and the texts {len(texts)}; "
            "give one text for each, in the same order, or none"
        )
    clips = []
    for number, source in enumerate(sources):
        name = audio_name(source, f"recording {number + 1}")
        said = (texts[number] or "").strip() if texts else ""
        clips += _clips(voice, source, name, said)
    with kernels_for(sum(clip.audio.seconds for clip in clips)):
        return _AdaptationData(prepare_recordings(voice, clips, None, f0_range))


def _clips(voice: VoiceModel, source: AudioLike, name: str, text: str) -> list[Clip]:
    """One clip, or the sentences of a long recording that has its text."""
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    if not text or voice.language is None:
        return [Clip(name, as_audio(source, MAX_RECORDING_SECONDS), text or None, path)]
    if path and os.path.isfile(path) and (info := audio_info(path)).seconds > LONG_SECONDS:
        whole = Utterance(
            path.stem, path, text, "", seconds=info.seconds, rate=info.rate, needs_cutting=True
        )
        sentences = _cut(voice, Manifest((whole,)), name).utterances
        return [
            Clip(u.id if u.cut_from else name, u.read(), u.text, path, u.offset) for u in sentences
        ]
    clip = Clip(name, as_audio(source, MAX_RECORDING_SECONDS), text, path)
    if clip.audio.seconds <= LONG_SECONDS:
        return [clip]
    from hmmtts.alignment.long_recordings.corpus import cut_clip

    return cut_clip(clip, voice.language, cutting_voice(voice))


def _cut(voice: VoiceModel, manifest: Manifest, name: str) -> Manifest:
    if manifest.seconds > 3600 * MAX_CORPUS_HOURS:
        raise InputError(
            f"{name}: is over the limit of {MAX_CORPUS_HOURS} hours for adapting; train on it"
        )
    if voice.language is None or not any(u.needs_cutting for u in manifest.utterances):
        return manifest
    from hmmtts.alignment.long_recordings.corpus import apply_cuts, find_cuts

    cuts = find_cuts(manifest, voice.language, cutting_voice(voice))
    return apply_cuts(manifest, cuts, MAX_RECORDING_SECONDS).require_usable(name)


def _as_list(given: AudioLike | Sequence[AudioLike]) -> list[AudioLike]:
    """A sequence that has a number at either end is samples, or samples with their rate."""
    if not isinstance(given, list | tuple):
        return [given]  # type: ignore[list-item]
    if not given:
        raise InputError("no recording was given; name at least one")
    is_one = isinstance(given[0], Real) or isinstance(given[-1], Real)
    return [given] if is_one else list(given)


def _is_corpus(path: PathLike) -> bool:
    if os.path.isfile(path) and Path(path).suffix.lower() in _LIST_SUFFIXES + _TIMES_SUFFIXES:
        try:
            audio_info(path)  # audio is known by its contents, whatever its name
        except InputError:
            return True
    return os.path.isdir(path)


def _read_corpora(
    voice: VoiceModel,
    paths: Sequence[PathLike],
    part: str | None,
    outputs: Sequence[PathLike],
    f0_range: tuple[float, float] | None,
) -> _AdaptationData:
    from hmmtts.adaptation.same_speaker import merge_sessions
    from hmmtts.corpus.load import load_corpus

    name = ", ".join(map(str, paths))
    manifest = load_corpus(
        paths,
        require_text=False,
        part=part,
        use="training",
        max_seconds=MAX_RECORDING_SECONDS,
        will_cut=voice.language is not None,
    )
    check_not_inputs(outputs, (utterance.audio for utterance in manifest.utterances))
    with kernels_for(manifest.seconds):
        manifest = merge_sessions(manifest)
    manifest = _cut(voice, manifest, name)
    faults: dict[str, str] = {}
    clips = []
    for utterance in manifest.utterances:
        place = utterance.audio, utterance.offset
        try:
            clips.append(Clip(utterance.id, utterance.read(), utterance.text or None, *place))
        except InputError as error:
            faults[utterance.id] = str(error)
    with kernels_for(manifest.seconds):
        recordings = prepare_recordings(voice, clips, faults.__setitem__, f0_range) if clips else []
    manifest = manifest.skip(faults).require_usable(name)
    manifest.warn_of_skipped()
    if len(manifest.speakers) > 1:
        warn(f"{name}: has {len(manifest.speakers)} speakers, and the voice will be their blend")
    return _AdaptationData(recordings, manifest)
