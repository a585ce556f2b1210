"""The voices that requests can name: bundled, given at the start, and lately made or sent."""

import secrets
import threading
from collections.abc import Iterable
from pathlib import Path

from hmmtts.api.voices import SPEAKING_VOICE, Voice, bundled_voices, load
from hmmtts.errors import InputError
from hmmtts.servers.limits import Refusal

MAX_VOICES = 16


class VoiceStore:
    """Held in memory alone. A name from a request is only ever a key here, never a path."""

    def __init__(self, files: Iterable[str] = ()) -> None:
        names = sorted(bundled_voices(), key=lambda name: name != SPEAKING_VOICE)
        self.named = {name: load(name) for name in names}  # those that any client may list
        self.files: dict[str, str] = {}  # of the named voices that are not bundled
        self._added: dict[str, Voice] = {}  # the least recently used first
        self._lock = threading.Lock()
        self._given: list[str] = []  # the names of the voices that the user asked for
        for file in dict.fromkeys(files):
            if file in names:
                self._given.append(file)
            else:
                self.serve_file(file)

    @property
    def preferred(self) -> list[str]:
        """The named voices, with the user's own first."""
        return list(dict.fromkeys([*self._given, *self.named]))

    def serve_file(self, file: str) -> None:
        """Offer a voice under its file's stem."""
        voice, name = load(file), " ".join(Path(file).stem.split())
        if voice.language is None:
            raise InputError(f"{file}: this voice speaks only labels; give one that reads text")
        if name in self.named:
            raise InputError(f"{file}: another voice is already called {name}; rename the file")
        self.named[name], self.files[name] = voice, file
        self._given.append(name)

    def language(self, name: str) -> str:
        """Return a named voice's BCP 47 tag."""
        language = self.named[name].language
        return language.code if language else "und"

    def speaking(self, language: str) -> list[str]:
        """Return the voices of a language in any region, the user's own first."""
        return [x for x in self.preferred if _primary(self.language(x)) == _primary(language)]

    def add(self, voice: Voice) -> str:
        """Return the voice's new name, which no other client can guess."""
        name = f"voice-{secrets.token_hex(12)}"
        with self._lock:
            self._added[name] = voice
            if len(self._added) > MAX_VOICES:
                del self._added[next(iter(self._added))]
        return name

    def get(self, name: str) -> Voice:
        if name in self.named:
            return self.named[name]
        with self._lock:
            if name in self._added:
                self._added[name] = self._added.pop(name)
                return self._added[name]
        remedy = ", or make it or open its file again" * name.startswith("voice-")
        raise Refusal(
            404, f"there is no voice {name[:40]!r}; use one of {', '.join(self.named)}{remedy}"
        )


def _primary(language: str) -> str:
    return language.lower().replace("_", "-").partition("-")[0]
