"""The routes of the studio."""

import mimetypes
import os
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from pathlib import Path

import anyio.to_thread
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from hmmtts.api.studio.bank import Bank
from hmmtts.errors import InputError
from hmmtts.servers import openai
from hmmtts.servers.http.endpoint import Endpoint, Handler, warnings_to_requests
from hmmtts.servers.http.fields import MAX_JSON_BYTES, MAX_UPLOAD_BYTES
from hmmtts.servers.http.guard import Guard
from hmmtts.servers.http.responses import error_response, json_response
from hmmtts.servers.studio import bank_routes, sound_routes, voice_routes
from hmmtts.servers.studio.options import describe_options, for_the_page
from hmmtts.servers.voice_store import VoiceStore

_STATIC = Path(__file__).with_name("static")
_LEAST_THREADS = 4  # so that one long adaptation does not hold up a short sentence


def create_app(
    host: str, files: Iterable[str], allowed_hosts: Iterable[str], bank: str | None = None
) -> ASGIApp:
    """`host` is what the server listens on, `files` are voices, and `bank` is a folder."""
    mimetypes.add_type("text/javascript", ".js")  # Windows may call it plain text
    app = Starlette(
        routes=[
            Route("/", _page),
            Mount("/static", StaticFiles(directory=_STATIC)),
            _route("GET", "/api/options", _options),
            _route("GET", "/api/pulse", sound_routes.pulse),
            _route("POST", "/api/speak", sound_routes.speak, MAX_JSON_BYTES),
            _route("POST", "/api/transform", sound_routes.transform_recording, MAX_UPLOAD_BYTES),
            _route("POST", "/api/adapt", voice_routes.adapt, MAX_UPLOAD_BYTES),
            _route("POST", "/api/voices", voice_routes.open_voice, MAX_UPLOAD_BYTES),
            _route("GET", "/api/voices/{file}", voice_routes.download_voice),
            _route("POST", "/v1/audio/speech", openai.create_speech, MAX_JSON_BYTES),
            _route("GET", "/v1/audio/voices", openai.list_voices),
            _route("GET", "/v1/models", openai.list_models),
            _route("GET", "/v1/audio/models", openai.list_audio_models),
            *(_bank_routes() if bank else ()),
        ],
        exception_handlers={HTTPException: _not_found, Exception: _server_error},
        lifespan=_lifespan,
    )
    app.state.voices = VoiceStore(files)
    if bank:
        app.state.bank = Bank(bank)
        app.state.builder = bank_routes.VoiceBuilder(app.state.bank)
    return Guard(app, host, allowed_hosts)


def _bank_routes() -> list[Route]:
    posts = {
        "consent": (bank_routes.consent, MAX_JSON_BYTES),
        "note": (bank_routes.note, MAX_JSON_BYTES),
        "record": (bank_routes.record, MAX_UPLOAD_BYTES),
        "recorded": (bank_routes.recorded, MAX_JSON_BYTES),
        "receive": (bank_routes.receive, bank_routes.MAX_FILE_BYTES),
        "take-in": (bank_routes.take_in, MAX_JSON_BYTES),
        "build": (bank_routes.build, MAX_JSON_BYTES),
        "export": (bank_routes.export, MAX_JSON_BYTES),
        "talk": (bank_routes.talk, MAX_JSON_BYTES),
    }
    return [
        Route("/bank", _page),
        _route("GET", "/api/bank", bank_routes.state),
        _route("GET", "/api/bank/exported", bank_routes.exported),
        *(_route("POST", f"/api/bank/{name}", *rest) for name, rest in posts.items()),
    ]


def _route(method: str, path: str, handler: Handler, most_bytes: int = 0) -> Route:
    async def without_flags(request: Request, body: bytes) -> Response:
        try:
            return await handler(request, body)
        except InputError as error:
            error.args = (for_the_page(str(error)),)
            raise

    return Route(path, Endpoint(without_flags, most_bytes), methods=[method], name=handler.__name__)


async def _page(request: Request) -> Response:
    return FileResponse(_STATIC / ("bank.html" if request.url.path == "/bank" else "index.html"))


async def _options(request: Request, _: bytes) -> Response:
    return json_response(
        describe_options(request.app.state.voices) | {"bank": hasattr(request.app.state, "bank")}
    )


async def _not_found(request: Request, error: Exception) -> Response:
    status = error.status_code if isinstance(error, HTTPException) else 404
    return error_response(status, f"the studio has no {request.method} at this address; check both")


async def _server_error(_: Request, __: Exception) -> Response:
    return error_response(500, "the studio failed on this request; its terminal shows why")


@asynccontextmanager
async def _lifespan(_: Starlette) -> AsyncIterator[None]:
    # More threads than cores would only add to the memory; the other requests wait their turn.
    threads = max(os.cpu_count() or 0, _LEAST_THREADS)
    anyio.to_thread.current_default_thread_limiter().total_tokens = threads
    with warnings_to_requests():
        yield
