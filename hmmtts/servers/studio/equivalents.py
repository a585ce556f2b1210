"""The command line and the SSML that give the same sound as a request."""

import re
import shlex
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from hmmtts.api.voices import SPEAKING_VOICE
from hmmtts.servers.http.fields import SoundOptions


def say_command(text: str, voice: str, sound: SoundOptions) -> str:
    """`voice` is a bundled voice's name or a file's."""
    words = ["hmmtts", "say", *(["--voice", _path(voice)] if voice != SPEAKING_VOICE else [])]
    words += [*_flags(sound), "-o", "speech.wav", *(["--"] if text.startswith("-") else []), text]
    return shlex.join(words)


def transform_command(name: str, sound: SoundOptions) -> str:
    output = "transformed.wav" if name != "transformed.wav" else "transformed-again.wav"
    return shlex.join(["hmmtts", "transform", _path(name), *_flags(sound), "-o", output])


def ssml_document(text: str, bundled_voice: str | None, sound: SoundOptions) -> str:
    """SSML cannot name a file or a seed, so those stay on the command line."""
    paragraphs = re.split(r"\n\s*\n", body := escape(text))
    if paragraphs[1:]:
        body = "".join(f"<p>{paragraph}</p>" for paragraph in paragraphs)
    if settings := _settings(sound):
        attributes = " ".join(f"{name}={quoteattr(value)}" for name, value in settings.items())
        body = f"<voice-quality {attributes}>{body}</voice-quality>"
    if bundled_voice not in (None, SPEAKING_VOICE):
        body = f'<voice name="{bundled_voice}">{body}</voice>'
    return f"<speak>{body}</speak>"


def _flags(sound: SoundOptions) -> list[str]:
    settings = _settings(sound) | ({"seed": str(sound.seed)} if sound.seed else {})
    return [word for name, value in settings.items() for word in (f"--{name}", value)]


def _settings(sound: SoundOptions) -> dict[str, str]:
    settings = {"vocoder": sound.vocoder} if sound.vocoder else {}
    for name in sound.controls.changed:
        value = getattr(sound.controls, name)
        if isinstance(value, tuple):
            value = ",".join(":".join(map(_number, node)) for node in value)
        settings[name.replace("_", "-")] = value if isinstance(value, str) else _number(value)
    return settings


def _number(value: float) -> str:
    return np.format_float_positional(value, trim="-")


def _path(name: str) -> str:
    return f"./{name}" if name.startswith("-") else name
