"""The routes under /v1, as OpenAI's clients call them."""

import base64
import json
from collections.abc import AsyncIterator, Container, Iterator
from typing import Any

import numpy as np
from anyio.to_thread import run_sync
from starlette.concurrency import iterate_in_threadpool
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from hmmtts.api.io import Audio, encode_audio, resampled, stream_header, to_pcm16
from hmmtts.api.voices import SPEAKING_VOICE
from hmmtts.arrays import Floats
from hmmtts.errors import InputError, warn
from hmmtts.servers.http.endpoint import request_warnings
from hmmtts.servers.http.fields import MAX_SPEECH_CHARACTERS, SOUND_FIELDS, Fields
from hmmtts.servers.http.responses import json_response
from hmmtts.servers.network import request_speech

PCM_RATE = 24000  # raw samples state no rate, and these clients assume this one
_STREAMED = {"wav": "audio/wav", "pcm": "audio/pcm"}
_WHOLE = {"mp3": "audio/mpeg", "opus": "audio/ogg", "aac": "audio/aac", "flac": "audio/flac"}
_DELTA_BYTES = 24000  # some clients read lines of 64 KiB at most
_FIELDS = (
    "input", "model", "voice", "response_format", "speed", "instructions", "stream_format", "ssml",
    "markup", "punctuation", *SOUND_FIELDS,
)  # fmt: skip
# Many programs offer only these names.
_OPENAI_VOICES = (
    "alloy", "ash", "ballad", "cedar", "coral", "echo", "fable", "marin", "nova", "onyx", "sage",
    "shimmer", "verse",
)  # fmt: skip


async def list_models(_: Request, __: bytes) -> Response:
    model = {"id": "hmmtts", "object": "model", "created": 0, "owned_by": "hmmtts"}
    return json_response({"object": "list", "data": [model]})


async def list_audio_models(_: Request, __: bytes) -> Response:
    """OpenAI has neither this route nor the next. Open WebUI asks other servers for both."""
    return json_response({"models": [{"id": "hmmtts", "name": "hmmtts"}]})


async def list_voices(request: Request, _: bytes) -> Response:
    voices = request.app.state.voices
    listed = [{"id": x, "name": x, "language": voices.language(x)} for x in voices.named]
    return json_response({"voices": listed})


async def create_speech(request: Request, body: bytes) -> Response:
    fields, voices = Fields.from_json(body, _FIELDS, strict=False), request.app.state.voices
    _map_fields(fields, voices.named)
    format = fields.choice("response_format", [*_WHOLE, *_STREAMED])
    is_events = fields.choice("stream_format", ["audio", "sse"]) == "sse"
    text = fields.text("input", most=MAX_SPEECH_CHARACTERS)
    if not text.strip():
        raise InputError("input has no words to say; give some text")
    voice = voices.get(fields.text("voice", SPEAKING_VOICE))
    reading = {name: fields.text(name, "") or None for name in ("markup", "punctuation")}
    speech = request_speech(
        [text], voice, ssml=fields.flag("ssml"), **reading, **fields.sound().keywords
    )

    parts = _encoded(speech, voice.settings.rate, format)
    first = await anext(parts, b"")  # bad input is found while a status can still say so
    headers = _warning_header()
    if is_events:
        return StreamingResponse(_events(first, parts), 200, headers, "text/event-stream")
    if format in _WHOLE:
        return Response(first, 200, headers, _WHOLE[format])
    return StreamingResponse(_after(first, parts), 200, headers, _STREAMED[format])


async def _encoded(speech: Iterator[Floats], rate: int, format: str) -> AsyncIterator[bytes]:
    """Yield an audio file's bytes, in one part unless its format is streamed."""
    if format in _WHOLE:
        blocks = [block async for block in iterate_in_threadpool(speech)]
        audio = Audio(np.concatenate([np.zeros(0, np.float32), *blocks]), rate)
        yield await run_sync(encode_audio, audio, format)
        return
    header = stream_header(rate) if format == "wav" else b""
    chunks = resampled((Audio(block, rate) for block in speech), None if header else PCM_RATE)
    async for chunk in iterate_in_threadpool(chunks):
        yield header + to_pcm16(chunk.samples).tobytes()
        header = b""


async def _after(first: bytes, rest: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    yield first
    async for part in rest:
        yield part


async def _events(first: bytes, rest: AsyncIterator[bytes]) -> AsyncIterator[str]:
    """Yield the bytes as server-sent events. No tokens are used here, but clients read `usage`."""

    def event(kind: str, **fields: Any) -> str:
        return f"data: {json.dumps({'type': kind, **fields})}\n\n"

    async for part in _after(first, rest):
        for start in range(0, len(part), _DELTA_BYTES):
            audio = base64.b64encode(part[start : start + _DELTA_BYTES]).decode()
            yield event("speech.audio.delta", audio=audio)
    usage = {"input_tokens": 0, "output_tokens": 0, "total_tokens": 0}
    yield event("speech.audio.done", usage=usage)


def _map_fields(fields: Fields, served: Container[str]) -> None:
    """Rewrite OpenAI's fields as ours. Any `model` will do, since there is only one."""
    values = fields.values
    if isinstance(voice := values.get("voice"), dict):
        values["voice"] = voice.get("id")
    if values.get("voice") in _OPENAI_VOICES and values["voice"] not in served:
        warn(
            f"{values['voice']} is one of OpenAI's voices, so {SPEAKING_VOICE} speaks in its place"
        )
        values["voice"] = SPEAKING_VOICE
    if "speed" in values:
        if "rate" in values:
            raise InputError("speed and rate are the same control; give one of them")
        values["rate"] = values["speed"]
    if values.get("instructions"):
        warn("instructions have no effect; use the controls or SSML")


def _warning_header() -> dict[str, str]:
    messages = request_warnings()
    return {"X-Warnings": json.dumps(messages)} if messages else {}
