"""The server's life: its socket, its workers, and the signals that end it."""

from __future__ import annotations

import asyncio
import signal
import socket
from collections.abc import Callable

import uvicorn

from vrpmtw.server.app import Service
from vrpmtw.server.settings import Settings


def listen(host: str, port: int, settings: Settings, token: str | None, ready: Callable[[str], None]) -> None:
    """Serve until SIGTERM or Ctrl-C, then finish what was accepted. `ready` is told the address."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        cause = str(error.strerror).partition(" (")[0].lower()
        raise OSError(f"cannot listen on {host}, port {port}: {cause}.") from None
    # Connections inherit this. Without it, a small answer may wait 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    async def serve() -> None:
        service = Service(settings, token)
        config = uvicorn.Config(
            service.app, lifespan="off", log_level="warning", server_header=False, ws="none"
        )
        server = uvicorn.Server(config)
        # uvicorn passes the signal on once it has finished, and by default that would kill the process.
        signal.signal(signal.SIGTERM, lambda *_: setattr(server, "should_exit", True))
        async with service.running():
            ready(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}")
            await server.serve([listener])

    with listener:
        asyncio.run(serve())
