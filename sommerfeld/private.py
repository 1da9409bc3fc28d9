"""A service for one client, in a process of its own on loopback. It ends when its client does, even if killed."""

import os
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

from sommerfeld.api import TIMEOUT
from sommerfeld.caller import Caller
from sommerfeld.errors import ServiceError

# Cached kernels load well within this.
COMPILING_SECONDS = 6
_POLL_SECONDS, _STOP_SECONDS = 0.05, 10
COMPILING = "Waiting for the kernels. A first start compiles them, and later ones load them."


@contextmanager
def private_service(caller: Caller) -> Iterator[httpx.Client]:
    key = secrets.token_urlsafe()
    with tempfile.TemporaryFile() as log, _process(key, log.fileno()) as process:

        def failure() -> ServiceError:
            log.seek(0)
            cause = log.read().decode(errors="replace").strip().splitlines()[-3:]
            return ServiceError("\n".join(["The private service could not start:", *cause]))

        assert process.stdout is not None
        if not (port := process.stdout.readline().strip().decode()).isdecimal():
            raise failure()
        url, headers = f"http://127.0.0.1:{port}", {"X-API-Key": key, "Accept-Encoding": "identity"}
        with httpx.Client(base_url=url, headers=headers, timeout=TIMEOUT, trust_env=False) as client:
            if not _becomes_ready(client, process, caller):
                raise failure()
            yield client


@contextmanager
def _process(key: str, log: int) -> Iterator[subprocess.Popen[bytes]]:
    """`-P` keeps the user's own `app.py` off its path, and a session of its own keeps Ctrl-C from it."""
    environment = os.environ | {"SOMMERFELD_API_KEYS": key}
    if paths := environment.get("PYTHONPATH"):
        environment["PYTHONPATH"] = f"{Path(__file__).parents[1]}{os.pathsep}{paths}"
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "app.private"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        env=environment,
        cwd=tempfile.gettempdir(),
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    try:
        yield process
    finally:
        try:
            process.communicate(timeout=_STOP_SECONDS)  # It stops when its input closes.
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _becomes_ready(client: httpx.Client, process: subprocess.Popen[bytes], caller: Caller) -> bool:
    slow: float | None = time.monotonic() + COMPILING_SECONDS
    while process.poll() is None:
        with suppress(httpx.TransportError):
            response = client.get("/readyz")
            if response.is_success or "Retry-After" not in response.headers:
                return response.is_success
        if slow is not None and time.monotonic() > slow:
            caller.note(COMPILING)
            slow = None
        time.sleep(_POLL_SECONDS)
    return False
