"""The process that serves the application."""

import sys

import uvicorn

from app.main import create_app
from app.serving import logs
from app.settings import Settings

# The event loop needs Python's lock several times for each request, and each time it waits this long for every
# thread that computes. The default is 5 ms.
_SWITCH_SECONDS = 0.001


def serve(settings: Settings) -> None:
    """Until SIGINT or SIGTERM. Requests in progress then get `stop_seconds`, and running jobs go back to the queue."""
    logs.configure(settings)
    sys.setswitchinterval(_SWITCH_SECONDS)
    uvicorn.run(
        create_app(settings),
        host=settings.host,
        port=settings.port,
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        timeout_graceful_shutdown=settings.stop_seconds,
    )
