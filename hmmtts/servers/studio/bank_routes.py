"""The routes of the page that records a voice. Most answer with the bank's whole state."""

import contextvars
import time
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from anyio.to_thread import run_sync
from starlette.requests import Request
from starlette.responses import FileResponse, Response

from hmmtts.api.io import Audio, encode_audio
from hmmtts.api.studio.bank import EXPORTS, MESSAGE, TAKE, Bank
from hmmtts.api.studio.displays import read_upload
from hmmtts.errors import InputError
from hmmtts.servers.http.fields import MAX_PAGE_CHARACTERS, MAX_RECORDING_SECONDS, Fields
from hmmtts.servers.http.responses import json_response
from hmmtts.servers.limits import Refusal
from hmmtts.servers.studio.options import page_warnings

MAX_FILE_BYTES = 2**29

_SECONDS_TO_START, _SECONDS_A_MINUTE = 2.0, 6.0  # a first guess at a build's time


class VoiceBuilder:
    """Builds one voice at a time, in a thread that outlives the request and a reload."""

    def __init__(self, bank: Bank) -> None:
        self._bank, self._pool = bank, ThreadPoolExecutor(1)
        self._job: Future[None] | None = None
        self._started, self._expected, self._pace = 0.0, 1.0, 1.0

    def start(self, with_recordings: bool, is_saved: bool, seconds: float) -> None:
        if self._job and not self._job.done():
            raise Refusal(409, "a voice is being built already; wait until it is ready")
        guess = _SECONDS_TO_START + _SECONDS_A_MINUTE * seconds / 60

        def build() -> None:
            self._bank.build(with_recordings, is_saved)
            self._pace = (time.monotonic() - self._started) / guess

        self._started, self._expected = time.monotonic(), guess * self._pace
        self._job = self._pool.submit(contextvars.copy_context().run, build)

    def state(self) -> dict[str, Any]:
        """The progress goes by the clock, and slows if the build takes longer than expected."""
        if self._job and not self._job.done():
            elapsed = (time.monotonic() - self._started) / self._expected
            return {"progress": elapsed / (1 + elapsed**4) ** 0.25}
        if self._job and (error := self._job.exception()):
            self._job = None
            raise error
        return {"progress": None}


def _bank(request: Request) -> Bank:
    bank: Bank = request.app.state.bank
    return bank


def _text(fields: Fields) -> str:
    return " ".join(fields.text("text", most=MAX_PAGE_CHARACTERS).split())


def _wav(audio: Audio) -> Response:
    return Response(encode_audio(audio), media_type="audio/wav")


async def state(request: Request, _: bytes = b"", **more: Any) -> Response:
    building = request.app.state.builder.state()
    return json_response(await run_sync(_bank(request).state) | building | more)


async def consent(request: Request, body: bytes) -> Response:
    await run_sync(_bank(request).consent, Fields.from_json(body, ("name",)).text("name"))
    return await state(request)


async def note(request: Request, body: bytes) -> Response:
    fields = Fields.from_json(body, ("kind", "text", "remove"))
    kind = fields.choice("kind", ("skipped", "sentences", "phrases"))
    await run_sync(_bank(request).note, kind, _text(fields), not fields.flag("remove"))
    return await state(request)


async def record(request: Request, body: bytes) -> Response:
    fields = Fields(request.query_params, ("kind", "text"))
    kind, text = fields.choice("kind", (TAKE, MESSAGE)), _text(fields)

    def store() -> list[dict[str, str]]:  # in one step, which a reload cannot cut short
        audio = read_upload(body, "the recording", MAX_RECORDING_SECONDS)
        return _bank(request).record(kind, audio, text)

    return await state(request, faults=await run_sync(store))


async def recorded(request: Request, body: bytes) -> Response:
    text = _text(Fields.from_json(body, ("text",)))
    if not (audio := await run_sync(_bank(request).recorded, TAKE, text)):
        raise Refusal(404, "that sentence has no take; record it first")
    return _wav(audio)


async def receive(request: Request, body: bytes) -> Response:
    fields = Fields(request.query_params, ("name", "first"))
    if fields.text("first", ""):
        await run_sync(_bank(request).clear_incoming)
    await run_sync(_bank(request).receive, fields.text("name"), body)
    return json_response({})


async def take_in(request: Request, _: bytes) -> Response:
    added, skipped = await run_sync(_bank(request).take_in)
    return await state(request, added=added, warnings=skipped or page_warnings())


async def build(request: Request, body: bytes) -> Response:
    fields = Fields.from_json(body, ("recordings", "save"))
    if not (seconds := (await run_sync(_bank(request).state))["seconds"]):
        raise InputError("there is no take to make a voice from; record a sentence first")
    request.app.state.builder.start(fields.flag("recordings"), fields.flag("save"), seconds)
    return await state(request)


async def export(request: Request, body: bytes) -> Response:
    engine = Fields.from_json(body, ("for",)).choice("for", list(EXPORTS))
    path, losses = await run_sync(_bank(request).export, engine)
    return json_response({"file": path.name, "losses": losses})


async def exported(request: Request, _: bytes) -> Response:
    name = Fields(request.query_params, ("file",)).choice("file", list(EXPORTS.values()))
    if not (path := _bank(request).folder.path / name).is_file():
        raise Refusal(404, f"there is no {name} yet; export the voice first")
    return FileResponse(path, media_type="application/octet-stream")


async def talk(request: Request, body: bytes) -> Response:
    fields = Fields.from_json(body, ("text", "trial"))
    return _wav(await run_sync(_bank(request).talk, _text(fields), fields.flag("trial")))
