"""Text to speech over Wyoming, the protocol of Home Assistant's voice pipelines."""

import select
import socket
import threading
import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.metadata import version
from typing import Any, BinaryIO, cast

from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, Eventable, read_event, write_event
from wyoming.info import Attribution, Describe, Info, TtsProgram, TtsVoice
from wyoming.ping import Ping, Pong
from wyoming.tts import (
    Synthesize,
    SynthesizeChunk,
    SynthesizeStart,
    SynthesizeStop,
    SynthesizeStopped,
)

from hmmtts.api.io import IDLE, to_pcm16
from hmmtts.api.voices import Voice
from hmmtts.errors import InputError
from hmmtts.servers.discovery import announcing
from hmmtts.servers.idleness import TAIL, patience
from hmmtts.servers.limits import MAX_CONNECTIONS, without_controls
from hmmtts.servers.network import announced_address, listen, request_speech
from hmmtts.servers.voice_store import VoiceStore

MAX_CHARACTERS = 16384  # of one text, whole or streamed
MAX_EVENT_BYTES = 2**18  # of an event's header, of its data, and of its payload

_CHUNK_SAMPLES = 2048
_IDLE_SECONDS = 300  # after which a client that neither sends nor reads is dropped
_LINGER_SECONDS = 2


def serve(port: int, host: str, files: Iterable[str]) -> None:
    """Print the address, then serve each client from a thread of its own until interrupted."""
    voices, places = VoiceStore(files), threading.Semaphore(MAX_CONNECTIONS)
    info = describe(voices)

    def attend(client: socket.socket) -> None:
        try:
            with client, suppress(OSError):  # the client has hung up
                _Connection(client, voices, info).run()
        finally:
            places.release()

    with (
        listen(port, host) as listener,
        suppress(KeyboardInterrupt),
        announcing(*listener.getsockname()[:2]),
    ):
        print(f"tcp://{announced_address(listener)}", flush=True)
        listener.settimeout(1)  # Windows sees Ctrl-C only between waits
        while places.acquire():
            try:
                client, _ = listener.accept()
            except (TimeoutError, ConnectionError):
                places.release()
            else:
                threading.Thread(target=attend, args=(client,), daemon=True).start()


def describe(voices: VoiceStore) -> Info:
    ours: dict[str, Any] = {
        "attribution": Attribution(name="hmmtts", url=""),
        "installed": True,
        "version": version("hmmtts"),
    }
    listed = [
        TtsVoice(name=name, description=name, languages=[voices.language(name)], **ours)
        for name in voices.preferred
    ]
    program = TtsProgram(
        name="hmmtts",
        description="HMM speech synthesis",
        voices=listed,
        supports_synthesize_streaming=True,
        **ours,
    )
    return Info(tts=[program])


class _BoundedReader:
    """What `read_event` reads from, as it would otherwise take any length that a header states."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def readline(self) -> bytes:
        line = self._file.readline(MAX_EVENT_BYTES + 1)
        return self._checked(line, len(line))

    def read(self, size: int) -> bytes:
        data = self._file.read(size) if size <= MAX_EVENT_BYTES else b""
        return self._checked(data, size)

    def _checked(self, data: bytes, size: int) -> bytes:
        if size > MAX_EVENT_BYTES:
            raise OverflowError  # not a ValueError, which `read_event` would hide
        if not data:
            raise ConnectionAbortedError
        return data


class _Connection:
    def __init__(self, client: socket.socket, voices: VoiceStore, info: Info) -> None:
        client.settimeout(_IDLE_SECONDS)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._client, self._voices, self._info = client, voices, info
        # With no buffer, the socket itself tells whether more has come.
        self._input = cast(BinaryIO, client.makefile("rb", 0))
        self._output = cast(BinaryIO, client.makefile("wb"))

    def run(self) -> None:
        """Answer requests. An error also ends the connection, or clients would wait for audio."""
        with self._input, self._output:
            try:
                while True:
                    event = self._next_event()
                    if Synthesize.is_type(event.type):
                        self._speak([_text(event, 0)], self._voice(event), event)
                    elif SynthesizeStart.is_type(event.type):
                        voice = self._voice(event)
                        self._speak(self._streamed_text(voice), voice, event)
                        self._send(SynthesizeStopped())
            except OSError:
                raise
            except InputError as error:
                self._send(Error(str(error), "bad-request"))
            except Exception:
                traceback.print_exc()
                self._send(Error("the server failed; its terminal shows why", "server-error"))
        self._linger()

    def _next_event(self) -> Event:
        """Answer `describe` and `ping` on the way. The protocol has unknown events dropped."""
        try:
            event = read_event(cast(BinaryIO, _BoundedReader(self._input)))
        except OverflowError:
            raise InputError(
                f"the event is over the limit of {MAX_EVENT_BYTES:,} bytes; send a smaller one"
            ) from None
        except (AttributeError, KeyError, TypeError, RecursionError):
            event = None
        if event is None or not isinstance(event.data, dict):
            raise InputError("that is not a Wyoming event; send a line of JSON with a type")
        if Describe.is_type(event.type):
            self._send(self._info)
        elif Ping.is_type(event.type):
            self._send(Pong(without_controls(str(event.data.get("text") or "")) or None))
        return event

    def _streamed_text(self, voice: Voice) -> Iterator[str]:
        """A stream ends with all its text again in `synthesize`, for servers that cannot stream."""
        count, tail = 0, ""
        while True:
            seconds = patience(tail, voice)
            if seconds and not select.select([self._client], [], [], seconds)[0]:
                tail = ""
                yield IDLE
            event = self._next_event()
            if SynthesizeStop.is_type(event.type):
                return
            if SynthesizeChunk.is_type(event.type) or (
                Synthesize.is_type(event.type) and not count
            ):
                text = _text(event, count)
                count, tail = count + len(text), (tail + text)[-TAIL:]
                yield text

    def _speak(self, text: Iterable[str], voice: Voice, request: Event) -> None:
        text_format = request.data.get("text_format")
        if text_format not in (None, "text", "ssml"):
            raise InputError("text_format can only be text or ssml; give one of the two")
        audio = {"rate": voice.settings.rate, "width": 2, "channels": 1}
        for number, block in enumerate(request_speech(text, voice, ssml=text_format == "ssml")):
            if not number:
                self._send(AudioStart(**audio))
            pcm = to_pcm16(block)
            for start in range(0, len(pcm), _CHUNK_SAMPLES):
                self._send(AudioChunk(audio=pcm[start : start + _CHUNK_SAMPLES].tobytes(), **audio))
        self._send(AudioStop())

    def _voice(self, request: Event) -> Voice:
        wanted = request.data.get("voice") or {}
        if not isinstance(wanted, dict):
            raise InputError("voice is not an object; give one with a name or a language")
        name, language = wanted.get("name"), wanted.get("language")
        if not name and language:
            name = next(iter(self._voices.speaking(str(language))), None)
            if name is None:
                raise InputError(f"no voice speaks {str(language)[:40]!r}; serve one with --voice")
        return self._voices.get(str(name or self._voices.preferred[0]))

    def _send(self, message: Eventable) -> None:
        write_event(message.event(), self._output)

    def _linger(self) -> None:
        """Closing with unread input would reset the connection, and lose the error on its way."""
        self._client.shutdown(socket.SHUT_WR)
        self._client.settimeout(_LINGER_SECONDS)
        deadline = time.monotonic() + _LINGER_SECONDS
        while time.monotonic() < deadline and self._client.recv(2**16):
            pass


def _text(event: Event, characters_before: int) -> str:
    text = event.data.get("text")
    if not isinstance(text, str):
        raise InputError(f"{event.type} has no text; give a string")
    if characters_before + len(text) > MAX_CHARACTERS:
        raise InputError(f"the text is over the limit of {MAX_CHARACTERS:,} characters; split it")
    return without_controls(text)
