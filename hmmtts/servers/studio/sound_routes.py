"""Speech and transformed recordings, each with all that the page shows of them."""

import base64
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from anyio.from_thread import check_cancelled
from anyio.to_thread import run_sync
from starlette.requests import Request
from starlette.responses import Response

from hmmtts.api.arguments import CONTROLS, Controls, choose_vocoder, default_vocoder
from hmmtts.api.io import Audio, encode_audio
from hmmtts.api.speaking import transform
from hmmtts.api.studio import displays
from hmmtts.api.studio.displays import glottal_pulse, rounded, spectrogram
from hmmtts.api.voices import SPEAKING_VOICE
from hmmtts.arrays import Floats
from hmmtts.servers.http.fields import (
    MAX_PAGE_CHARACTERS,
    MAX_RECORDING_SECONDS,
    SOUND_FIELDS,
    Fields,
)
from hmmtts.servers.http.responses import json_response
from hmmtts.servers.limits import MAX_PAGE_SECONDS, check_length
from hmmtts.servers.studio.equivalents import say_command, ssml_document, transform_command
from hmmtts.servers.studio.options import page_warnings

_PIECE = 40  # characters


async def speak(request: Request, body: bytes) -> Response:
    fields = Fields.from_json(body, ("text", "voice", "voice_file", *SOUND_FIELDS))
    text, sound = fields.text("text", most=MAX_PAGE_CHARACTERS), fields.sound()
    voices, name = request.app.state.voices, fields.text("voice", SPEAKING_VOICE)
    voice = voices.get(name)
    bundled = name if name in voices.named and name not in voices.files else None
    # The path of a served voice is not for clients to know.
    named = (
        bundled or Path(voices.files.get(name, "")).name or fields.text("voice_file", "me.voice")
    )

    speech = _cancellable(text), voice, partial(check_length, most=MAX_PAGE_SECONDS)
    trace = await run_sync(partial(displays.trace, *speech, **sound.keywords))
    shown = await run_sync(_describe_sound, trace.audio, trace.pitch, trace.frame_seconds)
    return json_response(
        {
            **shown,
            "words": list(map(_interval, trace.words)),
            "phones": list(map(_interval, trace.phones)),
            "vocoder": choose_vocoder(sound.controls, sound.vocoder, default_vocoder(voice)),
            "command": say_command(text, named, sound),
            "ssml": ssml_document(text, bundled, sound),
        }
    )


async def transform_recording(request: Request, body: bytes) -> Response:
    fields = Fields(request.query_params, ("name", *SOUND_FIELDS))
    name, sound = fields.text("name", "recording.wav"), fields.sound()
    vocoder = choose_vocoder(sound.controls, sound.vocoder, displays.DEFAULT_VOCODER)

    upload = await run_sync(displays.read_upload, body, name, MAX_RECORDING_SECONDS)
    audio = await run_sync(partial(transform, upload, **sound.keywords))
    shown = await run_sync(lambda: _describe_sound(audio, *displays.pitch_track(audio)))
    if (used := sound.controls).preset:  # which means other values for another pitch
        used = used.for_speaker(await run_sync(displays.speaker_pitch, upload))
    command = transform_command(name, sound)
    return json_response(
        {**shown, "vocoder": vocoder, "command": command, "controls": asdict(used)}
    )


async def pulse(request: Request, _: bytes) -> Response:
    fields = Fields(request.query_params, ("voice", *CONTROLS))
    voice = request.app.state.voices.get(fields.text("voice", SPEAKING_VOICE))
    controls = fields.sound().controls.for_speaker(voice.median_pitch)
    return json_response(
        {
            "reference": glottal_pulse(voice.glottal, Controls()),
            "shaped": glottal_pulse(voice.glottal, controls),
            "controls": asdict(controls),
        }
    )


def _cancellable(text: str) -> Iterator[str]:
    """Yield the text in pieces, and raise between them once the client has hung up."""
    for start in range(0, len(text), _PIECE):
        check_cancelled()
        yield text[start : start + _PIECE]


def _describe_sound(audio: Audio, pitch: Floats, frame_seconds: float) -> dict[str, Any]:
    return {
        "wav": base64.b64encode(encode_audio(audio)).decode(),
        "seconds": audio.seconds,
        "spectrogram": spectrogram(audio),
        "pitch": rounded(pitch, 1),
        "frame_seconds": frame_seconds,
        "warnings": page_warnings(),
    }


def _interval(interval: Any) -> dict[str, Any]:
    return {"text": interval.text, "start": round(interval.start, 4), "end": round(interval.end, 4)}
