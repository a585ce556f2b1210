"""Listen, and serve the studio until interrupted."""

from collections.abc import Iterable
from contextlib import suppress

import uvicorn

from hmmtts.errors import InputError
from hmmtts.progress import report_progress
from hmmtts.servers.limits import MAX_CONNECTIONS
from hmmtts.servers.network import announced_address, is_loopback, listen
from hmmtts.servers.studio.app import create_app


def serve(
    port: int, host: str, files: Iterable[str], allowed_hosts: Iterable[str], bank: str | None
) -> None:
    """Print the page's address, then serve it. Port 0 takes a free one."""
    with listen(port, host) as listener:
        address = listener.getsockname()[0]
        if bank and not is_loopback(address):
            raise InputError("--bank would let the network hear the recordings; leave out --host")
        server = create_server(
            address if is_loopback(address) else host, files, allowed_hosts, bank
        )
        print(f"http://{announced_address(listener)}/", flush=True)
        if bank:
            report_progress(f"To record your voice, open http://{announced_address(listener)}/bank")
        with suppress(KeyboardInterrupt):
            server.run([listener])


def create_server(
    host: str, files: Iterable[str] = (), allowed_hosts: Iterable[str] = (), bank: str | None = None
) -> uvicorn.Server:
    config = uvicorn.Config(
        create_app(host, files, allowed_hosts, bank),
        log_level="warning",
        access_log=False,  # an address may hold a transcript or a file's name
        proxy_headers=False,
        ws="none",
        limit_concurrency=MAX_CONNECTIONS,
        timeout_graceful_shutdown=2,
    )
    return uvicorn.Server(config)
