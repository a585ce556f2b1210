"""Make a voice from a recording, open a voice file, and download a voice."""

from anyio.to_thread import run_sync
from starlette.requests import Request
from starlette.responses import Response

from hmmtts.api.adaptation_input import AdaptationInput
from hmmtts.api.adapting import run_adaptation
from hmmtts.api.studio.displays import htsvoice_losses, read_upload
from hmmtts.api.voices import ADAPTING_VOICE, from_bytes, to_bytes
from hmmtts.servers.http.fields import MAX_PAGE_CHARACTERS, MAX_RECORDING_SECONDS, Fields
from hmmtts.servers.http.responses import json_response
from hmmtts.servers.limits import Refusal
from hmmtts.servers.studio.options import page_warnings


async def adapt(request: Request, body: bytes) -> Response:
    fields = Fields(request.query_params, ("name", "text", "voice", "method"))
    name, text = fields.text("name", "the recording"), fields.text("text", "", MAX_PAGE_CHARACTERS)
    voices = request.app.state.voices
    voice = voices.get(fields.text("voice", ADAPTING_VOICE))
    method = fields.text("method", "auto")

    upload = await run_sync(read_upload, body, name, MAX_RECORDING_SECONDS)
    adapted, report = await run_sync(run_adaptation, voice, AdaptationInput(upload, text), method)
    space = voice.speaker_space
    speakers = space and [
        {"alpha": alpha, "sex": space.sexes[i], "child": i in space.children}
        for i, alpha in enumerate(space.plotted_warps.tolist())
    ]
    return json_response(
        {
            "voice": voices.add(adapted),
            "method": report["method"],
            "alpha": report["alpha"],
            "alpha_interval": report["alpha_interval"],
            "training_speakers": speakers or [],
            "htsvoice_losses": htsvoice_losses(adapted),
            "warnings": page_warnings(),
        }
    )


async def open_voice(request: Request, body: bytes) -> Response:
    name = Fields(request.query_params, ("name",)).text("name", "the voice")
    voice = await run_sync(from_bytes, body, name)
    added = request.app.state.voices.add(voice)
    return json_response({"voice": added, "warnings": page_warnings()})


async def download_voice(request: Request, _: bytes) -> Response:
    name, _dot, format = request.path_params["file"].rpartition(".")
    if format not in ("voice", "htsvoice"):
        raise Refusal(404, "a voice is downloaded as NAME.voice or NAME.htsvoice; add the ending")
    data = await run_sync(to_bytes, request.app.state.voices.get(name), format == "htsvoice")
    return Response(data, media_type="application/octet-stream")
