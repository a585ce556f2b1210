"""Loading and saving a voice."""

import os
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path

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


class Voice(VoiceModel):
    """A trained, adapted or imported voice. docs/extending.md lists its public fields."""

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Write the voice atomically. A file that is not a voice is replaced only with `force`."""
        check_voice_output(path, (), force)
        write_atomically(path, encode_voice(self))

    def __repr__(self) -> str:
        language = self.language.name if self.language else "labels only"
        leaves = ", ".join(f"{name} {len(x.means)}" for name, x in self.models.items())
        return (
            f"<Voice: {language}, {self.settings.rate} Hz, pitch {self.median_pitch:.0f} Hz, "
            f"{self.states} states; leaves: {leaves}>"
        )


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
    if isinstance(voice, Voice):
        return voice
    return Voice(**{x.name: getattr(voice, x.name) for x in fields(voice)})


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
