"""Loading, saving, exporting and describing a voice."""

import os
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from hmmtts.entry_points import name_of
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike, write_atomically
from hmmtts.files.replacing import check_output
from hmmtts.formats.voices import (
    bundled_voices,
    decode_voice,
    encode_voice,
    load_voice,
    voice_path,
)
from hmmtts.labels.context_features import ContextFeature, ExtendedQuestions
from hmmtts.voice.model import VoiceModel

__all__ = ["bundled_voices", "voice_path"]

SPEAKING_VOICE, ADAPTING_VOICE = "slt", "average"
ENGINES = ("hts_engine", "festival")


class Voice(VoiceModel):
    """A trained, adapted or imported voice. docs/extending.md lists its public fields."""

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Write the voice atomically. A file that is not a voice is replaced only with `force`."""
        check_voice_output(path, (), force)
        write_atomically(path, encode_voice(self))


VoiceLike = VoiceModel | PathLike


def load(
    voice: VoiceLike = SPEAKING_VOICE,
    *,
    lexicon: PathLike | None = None,
    contexts: Sequence[ContextFeature] = (),
) -> Voice:
    """Return a bundled voice by its name, or one from a .voice or .htsvoice file.

    The pronunciations in the file `lexicon` go ahead of the voice's own. `contexts` are the
    context features that it was trained with, unless an installed package has them.
    """
    if isinstance(voice, str | os.PathLike):
        voice = load_voice(voice)
    elif not isinstance(voice, VoiceModel):
        raise TypeError(f"a voice is a Voice, a name or a path, not {type(voice).__name__}")
    if lexicon is not None:
        if voice.language is None:
            raise InputError(f"{lexicon}: this voice speaks only labels; leave the lexicon out")
        voice = replace(voice, language=voice.language.with_lexicon(Path(lexicon)))
    if contexts and isinstance(voice.questions, ExtendedQuestions):
        features = {name_of(feature): feature for feature in contexts}
        voice = replace(voice, questions=replace(voice.questions, features=features))
    return voice if isinstance(voice, Voice) else Voice(**vars(voice))


def from_bytes(data: bytes, name: str) -> Voice:
    return load(decode_voice(data, name))


def to_bytes(voice: Voice, htsvoice: bool = False) -> bytes:
    from hmmtts.formats.htsvoice.writing import encode_htsvoice

    return encode_htsvoice(voice) if htsvoice else encode_voice(voice)


def cutting_voice(voice: VoiceModel) -> VoiceModel:
    """Return the voice to cut long recordings with: `average`, for one English speaker's."""
    if voice.speaks_english and voice.speaker_space is None:
        return load_voice(ADAPTING_VOICE)
    return voice


def voice_files(voice: VoiceLike) -> list[Path]:
    """Return the file that a voice is read from, if any, so that no output replaces it."""
    return [voice_path(voice)] if isinstance(voice, str | os.PathLike) else []


def check_voice_output(path: PathLike, inputs: Sequence[PathLike], force: bool) -> None:
    """Refuse now a name under which a voice could not be saved later."""
    if str(path).lower().endswith(".htsvoice") or path == "-":
        raise InputError(f"{path}: name the file .voice; `hmmtts export` makes an .htsvoice of it")
    check_output(path, "a voice", inputs, force)


def export(
    voice: VoiceLike, output: PathLike, *, engine: str = "hts_engine", force: bool = False
) -> list[str]:
    """Write an .htsvoice, or for the engine "festival" a folder. Return what the export loses."""
    from hmmtts.formats.festival import export_festival
    from hmmtts.formats.htsvoice.writing import export_htsvoice

    if engine not in ENGINES:
        raise InputError(f"cannot export for {engine!r}; give {' or '.join(ENGINES)}")
    model, inputs = load(voice), voice_files(voice)
    if engine == "festival":
        return export_festival(model, output, inputs, force)
    check_output(output, "an HTS voice", inputs, force)
    return export_htsvoice(model, output)


def describe(voice: VoiceLike) -> dict[str, Any]:
    """Return what `hmmtts info` shows."""
    voice = load(voice)
    recorded = voice.units.lengths.sum() * voice.settings.frame_seconds if voice.units else 0
    language = voice.language.to_data() if voice.language else {}
    lexicon, breaks = (len(language.get(key, ())) for key in ("lexicon", "breaks"))
    parts = {
        f"the user's lexicon ({lexicon} word{'s' * (lexicon != 1)})": lexicon,
        f"{breaks} words of the transcripts, with their pauses": breaks,
        "checksums of the training speakers' names and recordings": voice.training_set,
        "global variance": any(stream.global_variance for stream in voice.streams.values()),
        "context correction": voice.corrections,
        "regression tree": voice.regression_tree,
        "warp prior and speaker space": voice.speaker_space,
        "reference pulse": voice.glottal,
        "natural pulses": voice.glottal and voice.glottal.loop is not None,
        f"the speaker's recordings as units ({recorded / 60:.1f} minutes)": voice.units,
    }
    leaves = {name: len(stream.means) for name, stream in voice.streams.items()}
    return {
        "format": "htsvoice" if voice.imported else "hmmtts",
        "language": voice.language.name if voice.language else "none (labels only)",
        "pitch_hz": round(voice.median_pitch, 1),
        "analysis": asdict(voice.settings),
        "states": voice.states,
        "windows": [list(window) for window in voice.spectrum.windows],
        "streams": {name: stream.size for name, stream in voice.streams.items()},
        "questions": len(voice.questions),
        "leaves": {**leaves, "duration": len(voice.durations.means)},
        "holds": [name for name, part in parts.items() if part],
        "history": voice.history,
    }


def describe_bundled() -> list[dict[str, Any]]:
    """Return what `hmmtts info` lists, with the default voice first."""
    names = sorted(bundled_voices(), key=lambda name: name != SPEAKING_VOICE)
    return [
        {
            "name": name,
            "language": found["language"],
            "rate": found["analysis"]["rate"],
            "pitch_hz": found["pitch_hz"],
            "credit": found["history"].get("credit", ""),
        }
        for name, found in zip(names, map(describe, names), strict=True)
    ]
