"""Announce the Wyoming server by zeroconf, so that Home Assistant offers to add it."""

import re
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import zeroconf

from hmmtts.errors import warn
from hmmtts.servers.network import is_loopback

_SERVICE = "_wyoming._tcp.local."
_MULTICAST = "224.0.0.251", 5353


@contextmanager
def announcing(address: str, port: int) -> Iterator[None]:
    """Announce a server that other machines can reach, on its own network, while the block runs."""
    with ExitStack() as stack:
        try:
            if not is_loopback(address):
                address = _own_address() if address in ("0.0.0.0", "::") else address
                name = f"hmmtts-{re.sub(r'[^A-Za-z0-9]', '-', socket.gethostname())[:40]}-{port}"
                service = zeroconf.ServiceInfo(
                    _SERVICE,
                    f"{name}.{_SERVICE}",
                    port,
                    server=f"{name}.local.",
                    parsed_addresses=[address],
                )
                responder = stack.enter_context(zeroconf.Zeroconf([address]))
                responder.register_service(service, allow_name_change=True)
        except (OSError, RuntimeError, zeroconf.Error) as error:
            warn(f"the server cannot be announced ({error}); give Home Assistant its address")
        yield


def _own_address() -> str:
    """Return the address that multicast leaves from. Connecting a UDP socket sends nothing."""
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.connect(_MULTICAST)
        return str(probe.getsockname()[0])
