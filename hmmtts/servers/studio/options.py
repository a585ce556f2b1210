"""What the page draws its form from: the same table of controls that the command line reads."""

import re
from collections.abc import Iterable
from dataclasses import asdict
from importlib.util import find_spec
from typing import Any

from hmmtts.api.arguments import CONTROLS, VOCODERS, Control, Controls, choose_vocoder
from hmmtts.errors import InputError
from hmmtts.servers.http import fields
from hmmtts.servers.http.endpoint import request_warnings
from hmmtts.servers.voice_store import VoiceStore

_FLAG = re.compile(r"(?<![^\s(])--[a-z][-a-z0-9]*(?![.\w])")


def describe_options(voices: VoiceStore) -> dict[str, Any]:
    defaults = asdict(Controls())
    return {
        "voices": list(voices.named),
        "vocoders": _installed(VOCODERS),
        "controls": [_describe(control, defaults[name]) for name, control in CONTROLS.items()],
        "limits": {
            "characters": fields.MAX_PAGE_CHARACTERS,
            "upload_bytes": fields.MAX_UPLOAD_BYTES,
            "recording_seconds": fields.MAX_RECORDING_SECONDS,
        },
    }


def _describe(control: Control, default: Any) -> dict[str, Any]:
    return {
        "name": control.name,
        "help": control.help,
        "unit": control.unit,
        "default": default,
        "limits": control.limits,
        "vocoders": _installed(control.vocoders),
        "choices": {choice: _vocoders_with({control.name: choice}) for choice in control.choices},
    }


def _vocoders_with(setting: dict[str, Any]) -> list[str]:
    def has_it(vocoder: str) -> bool:
        try:
            choose_vocoder(Controls(**setting), vocoder)
        except InputError:
            return False
        return True

    return list(filter(has_it, _installed(VOCODERS)))


def _installed(vocoders: Iterable[str]) -> list[str]:
    return [name for name in vocoders if name != "mlsa" or find_spec("pysptk")]


def for_the_page(message: str) -> str:
    """Name the page's fields in place of flags, and drop a remedy that only a flag could follow."""
    fields = {control.flag for control in CONTROLS.values()} | {"--vocoder", "--seed", "--method"}
    cause, *remedies = message.split("; ")
    kept = [x for x in remedies if set(_FLAG.findall(x)) <= fields]
    return _FLAG.sub(lambda flag: flag[0][2:].replace("-", " "), "; ".join([cause, *kept]))


def page_warnings() -> list[str]:
    return list(map(for_the_page, request_warnings()))
