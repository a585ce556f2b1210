"""Read and check the fields of a request, from a JSON body or from the query."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from hmmtts.api.arguments import CONTROLS, Controls, as_seed
from hmmtts.errors import InputError, warn
from hmmtts.servers.limits import Refusal, without_controls

MAX_JSON_BYTES = 2**16
MAX_UPLOAD_BYTES = 2**25
MAX_RECORDING_SECONDS = 60
MAX_PAGE_CHARACTERS = 2000
MAX_SPEECH_CHARACTERS = 4096  # as OpenAI's

SOUND_FIELDS = ("vocoder", "seed", *CONTROLS)


@dataclass(frozen=True)
class SoundOptions:
    """How speech is to sound."""

    controls: Controls
    vocoder: str | None
    seed: int

    @property
    def keywords(self) -> dict[str, Any]:
        """As `say` and `transform` take them."""
        changed = {name: getattr(self.controls, name) for name in self.controls.changed}
        return {**changed, "vocoder": self.vocoder, "seed": self.seed}


class Fields:
    """A null field is left at its default, and an unknown one is refused.

    Unless `strict`, only a misspelling is refused, as clients pass on other servers' fields.
    """

    def __init__(
        self, values: Mapping[str, Any], known: Iterable[str], strict: bool = True
    ) -> None:
        known = list(known)
        unknown = [name[:40] for name in values if name not in known]
        for name in unknown:
            if strict or get_close_matches(name, known, cutoff=0.85):
                raise InputError(f"{name!r} is not a field here; use {', '.join(known)}")
        if unknown:
            warn(f"these fields have no effect: {', '.join(unknown[:10])}")
        self.values = {name: value for name, value in values.items() if value is not None}

    @classmethod
    def from_json(cls, body: bytes, known: Iterable[str], strict: bool = True) -> "Fields":
        try:
            values = json.loads(body)
        except (ValueError, RecursionError):
            values = None
        if not isinstance(values, dict):
            raise InputError("the request's body is not a JSON object; send one, in UTF-8")
        return cls(values, known, strict)

    def text(self, name: str, default: str | None = None, most: int = 255) -> str:
        value = self.values.get(name, default)
        if not isinstance(value, str):
            raise InputError(
                f"{name} is {'missing' if value is None else 'not text'}; give a string"
            )
        if len(value) > most:
            raise Refusal(413, f"{name} has {len(value)} characters; shorten it to {most} at most")
        return without_controls(value)

    def choice(self, name: str, choices: Sequence[str]) -> str:
        """The first choice is the default."""
        value = self.text(name, choices[0])
        if value not in choices:
            raise InputError(f"{name} cannot be {value!r}; give one of {', '.join(choices)}")
        return value

    def flag(self, name: str) -> bool:
        value = self.values.get(name, False)
        if not isinstance(value, bool):
            raise InputError(f"{name} is neither true nor false; give one of the two")
        return value

    def sound(self) -> SoundOptions:
        seed = self.values.get("seed", 0)
        if isinstance(seed, str) and re.fullmatch("[0-9]{1,10}", seed):
            seed = int(seed)
        controls = Controls(**{name: self.values[name] for name in CONTROLS if name in self.values})
        return SoundOptions(controls, self.text("vocoder", "") or None, as_seed(seed))
