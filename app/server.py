"""The process that serves the application."""

import socket
import sys
from collections.abc import Callable
from contextlib import suppress

import uvicorn

from app.main import create_app
from app.serving import logs
from app.serving.sending import STALL_SECONDS
from app.settings import Settings, unknown_variables

# The event loop needs Python's lock several times for each request, and each time it waits this long for every
# thread that computes. The default is 5 ms.
_SWITCH_SECONDS = 0.001


def serve(settings: Settings, announce: Callable[[int], None] = lambda _port: None) -> None:
    """Until SIGINT or SIGTERM. Requests in progress then get `stop_seconds`, and running jobs go back to the queue."""
    logs.configure(settings)
    for name in unknown_variables():
        logs.LOG.warning(f"{name} is not a setting of the service, and is ignored. docs/deployment.md lists them.")
    sys.setswitchinterval(_SWITCH_SECONDS)
    config = uvicorn.Config(
        create_app(settings),
        host=settings.host,
        port=settings.port,
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        timeout_graceful_shutdown=settings.stop_seconds,
    )
    # The port is taken first, so that one in use stops the process before it has begun any work.
    with _bound(config) as listener, suppress(KeyboardInterrupt):
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if hasattr(socket, "TCP_USER_TIMEOUT"):
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, 1000 * STALL_SECONDS)
        announce(listener.getsockname()[1])
        uvicorn.Server(config).run([listener])


def _bound(config: uvicorn.Config) -> socket.socket:
    try:
        return config.bind_socket()
    except SystemExit:  # uvicorn has logged the cause.
        remedy = "Stop what uses it, or give another --host or --port (with make: `make serve PORT=8001`)."
        logs.LOG.error(f"Cannot listen on {config.host}:{config.port}. {remedy}")
        raise
