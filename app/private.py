"""The Python client's private service. It prints its port, and stops when its standard input closes."""

import os
import signal
import sys
import tempfile
import threading
from pathlib import Path

from pydantic import ValidationError

from app import server
from app.settings import Settings, faults


def _stop_with_client() -> None:
    while os.read(0, 1):
        pass
    signal.raise_signal(signal.SIGINT)


def _announce(port: int) -> None:
    print(port, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Nothing reads the pipe from here on.


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="sommerfeld-", ignore_cleanup_errors=True) as folder:
        try:
            settings = Settings.private(data_dir=Path(folder), log_level="error", log_format="text", stop_seconds=0)
        except ValidationError as error:
            sys.exit("\n".join(faults(error)))
        signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job inherits it ignored.
        threading.Thread(target=_stop_with_client, daemon=True).start()
        server.serve(settings, _announce)


if __name__ == "__main__":
    main()
