"""What the OpenAI route and Wyoming share: the listening socket, and the speech of one request."""

import ipaddress
import socket
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from hmmtts.api.labelling import is_wordless
from hmmtts.api.speaking import timed_stream
from hmmtts.api.voices import Voice
from hmmtts.arrays import Floats
from hmmtts.errors import InputError, warn
from hmmtts.servers.limits import MAX_SPEECH_SECONDS, check_length

_WORDLESS_SECONDS = 0.1


def listen(port: int, host: str) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        return socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (")[0]
        raise InputError(
            f"cannot listen on {host}, port {port} ({cause}); choose another with --port or --host"
        ) from None


def announced_address(listener: socket.socket) -> str:
    """Return `host:port` as a URL has it, with a warning if other machines can reach it."""
    address, port = listener.getsockname()[:2]
    if not is_loopback(address):
        warn(f"the server has no password, and anyone who can reach {address} can use it")
    shown = "localhost" if address in ("0.0.0.0", "::") else address
    return f"[{shown}]:{port}" if ":" in shown else f"{shown}:{port}"


def is_loopback(host: str) -> bool:
    address = ip_address(host)
    return host == "localhost" if address is None else address.is_loopback


def ip_address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def request_speech(pieces: Iterable[str], voice: Voice, **options: Any) -> Iterator[Floats]:
    """Yield blocks of samples. Clients split text at punctuation, so that alone is a silence."""
    pieces, head, rate = iter(pieces), "", voice.settings.rate
    for piece in pieces:
        head += piece
        if any(map(str.isalnum, piece)):
            break
    else:
        is_signs = all(x.isascii() or unicodedata.category(x)[0] in "PZ" for x in head)
        if is_signs or is_wordless(head, voice):
            yield np.zeros(round(_WORDLESS_SECONDS * rate), np.float32)
            return
    count = 0
    for chunk in timed_stream(chain([head], pieces), voice, names_lone_sign=False, **options):
        count += len(chunk.samples)
        check_length(count / rate, MAX_SPEECH_SECONDS)
        yield chunk.samples
