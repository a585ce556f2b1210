"""The speech to adapt to: recordings or a corpus, with text, labels or neither."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hmmtts.alignment.recordings import MAX_RECORDING_SECONDS, Clip, Recording, prepare_recordings
from hmmtts.analysis.pitch.tracking import check_pitch_range
from hmmtts.api.arguments import audio_name, raw_files_at
from hmmtts.api.voices import cutting_voice
from hmmtts.audio.reading import AudioLike, as_audio, audio_info
from hmmtts.corpus.manifest import LONG_SECONDS, Manifest, Utterance
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike
from hmmtts.files.replacing import check_not_inputs
from hmmtts.kernels import kernels_for
from hmmtts.labels.label_files import Labels, LabelSet, read_label_set
from hmmtts.voice.model import VoiceModel

if TYPE_CHECKING:
    from hmmtts.corpus.load import Use

Texts = str | Sequence[str | None] | None

MAX_CORPUS_HOURS = 5  # all of it is held in memory
_LIST_SUFFIXES = (".json", ".jsonl", ".csv", ".tsv", ".psv", ".txt", ".ndx", ".manifest")
_TIMES_SUFFIXES = (".srt", ".vtt", ".textgrid", ".eaf")


class AdaptationData(NamedTuple):
    """What there is to adapt to."""

    recordings: list[Recording]
    manifest: Manifest | None = None  # if they come from a corpus


@dataclass(frozen=True)
class AdaptationInput:
    """The arguments of `adapt` that say what is read."""

    recordings: AudioLike | Sequence[AudioLike] | Manifest
    text: Texts = None
    labels: PathLike | None = None
    part: str | None = None
    f0_range: Sequence[float] | None = None
    raw_rate: int | None = None
    outputs: Sequence[PathLike] = ()  # refused if they are among a corpus's recordings

    def read(self, voice: VoiceModel) -> AdaptationData:
        """A recording that is named must be usable; a corpus's faulty ones are skipped."""
        pitches = check_pitch_range(self.f0_range)
        if isinstance(self.recordings, Manifest):
            return _read_manifest(voice, self.recordings, "the takes", None, pitches)
        sources = _as_list(self.recordings)
        texts = [self.text] if isinstance(self.text, str) else list(self.text or ())
        corpora = [x for x in sources if isinstance(x, str | os.PathLike) and _is_corpus(x)]
        if corpora and len(corpora) < len(sources):
            raise InputError(
                f"{corpora[0]}: is a corpus among recordings; give one kind or the other"
            )
        if corpora and texts:
            raise InputError(f"{corpora[0]}: a corpus has its own transcripts; leave the text out")
        if texts and self.labels is not None:
            raise InputError("both a text and labels were given; keep one")
        if self.part is not None and not corpora:
            raise InputError("--part chooses from a corpus; leave it out for recordings")
        if texts and len(texts) != len(sources):
            raise InputError(
                f"the recordings are {len(sources)} and the texts {len(texts)}; "
                "give one text for each, in the same order, or none"
            )
        labels = None if self.labels is None else read_label_set(self.labels)
        with raw_files_at(self.raw_rate):
            if corpora:
                return self._read_corpora(voice, corpora, labels, pitches)
            clips = []
            for number, source in enumerate(sources):
                name = audio_name(source, f"recording {number + 1}")
                said = (texts[number] or "").strip() if texts else ""
                clips += _clips(voice, source, name, said)
        if labels is not None:
            clips = [replace(x, labels=_labels_of(x, labels, len(clips))) for x in clips]
        with kernels_for(sum(clip.audio.seconds for clip in clips)):
            return AdaptationData(prepare_recordings(voice, clips, None, pitches))

    def _read_corpora(
        self,
        voice: VoiceModel,
        paths: Sequence[PathLike],
        labels: LabelSet | None,
        pitches: tuple[float, float] | None,
    ) -> AdaptationData:
        from hmmtts.adaptation.same_speaker import merge_sessions

        name = ", ".join(map(str, paths))
        manifest = load_speech(voice, paths, self.part, labels, "training")
        check_not_inputs(self.outputs, (utterance.audio for utterance in manifest.utterances))
        with kernels_for(manifest.seconds):
            manifest = merge_sessions(manifest)
        if len(speakers := manifest.speakers) > 1:
            raise InputError(
                f"{name}: has {len(speakers)} speakers, such as {speakers[0]} and {speakers[1]}; "
                "give one speaker's recordings, in one folder or under one name"
            )
        return _read_manifest(voice, manifest, name, labels, pitches)


def _read_manifest(
    voice: VoiceModel,
    manifest: Manifest,
    name: str,
    labels: LabelSet | None,
    pitches: tuple[float, float] | None,
) -> AdaptationData:
    manifest, faults = cut_long_recordings(voice, manifest, name), dict[str, str]()
    recordings = read_utterances(voice, manifest.utterances, labels, faults, pitches)
    manifest = manifest.skip(faults).require_usable(name)
    manifest.warn_of_skipped()
    return AdaptationData(recordings, manifest)


def load_speech(
    voice: VoiceModel,
    paths: Sequence[PathLike],
    part: str | None,
    labels: LabelSet | None,
    use: "Use",
) -> Manifest:
    from hmmtts.corpus.load import load_corpus

    return load_corpus(
        paths,
        require_text=False,
        part=part,
        use=use,
        max_seconds=MAX_RECORDING_SECONDS,
        will_cut=voice.language is not None and labels is None,
    )


def read_utterances(
    voice: VoiceModel,
    utterances: Sequence[Utterance],
    labels: LabelSet | None,
    faults: dict[str, str],
    pitches: tuple[float, float] | None,
    enhanced: bool = True,
) -> list[Recording]:
    """Analyse one speaker's utterances, and enter in `faults` those that cannot be used."""
    clips = []
    for x in utterances:
        try:
            own = None if labels is None else labels.of(x.id, x.audio)
            clips.append(Clip(x.id, x.read(), x.text or None, x.audio, x.offset, own))
        except InputError as error:
            faults[x.id] = str(error)
    if not clips:
        return []
    with kernels_for(sum(x.seconds for x in utterances)):
        return prepare_recordings(voice, clips, faults.__setitem__, pitches, enhanced)


def _labels_of(clip: Clip, labels: LabelSet, clips: int) -> Labels:
    """One file of labels goes with one recording, whatever their names."""
    if clips == len(labels) == 1 and labels.path.is_file():
        return next(iter(labels.values()))
    try:
        return labels.of("", Path(clip.name))
    except InputError as error:
        raise InputError(f"{clip.name}: {error}") from None


def _clips(voice: VoiceModel, source: AudioLike, name: str, text: str) -> list[Clip]:
    """One clip, or the sentences of a long recording that has its text."""
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    if not text or voice.language is None:
        return [Clip(name, as_audio(source, MAX_RECORDING_SECONDS), text or None, path)]
    if path and os.path.isfile(path) and (info := audio_info(path)).seconds > LONG_SECONDS:
        whole = Utterance(
            path.stem, path, text, "", seconds=info.seconds, rate=info.rate, needs_cutting=True
        )
        sentences = cut_long_recordings(voice, Manifest((whole,)), name).utterances
        return [
            Clip(u.id if u.cut_from else name, u.read(), u.text, path, u.offset) for u in sentences
        ]
    clip = Clip(name, as_audio(source, MAX_RECORDING_SECONDS), text, path)
    if clip.audio.seconds <= LONG_SECONDS:
        return [clip]
    from hmmtts.alignment.long_recordings.corpus import cut_clip

    return cut_clip(clip, voice.language, cutting_voice(voice))


def cut_long_recordings(voice: VoiceModel, manifest: Manifest, name: str) -> Manifest:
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
