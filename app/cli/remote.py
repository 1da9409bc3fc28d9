"""The operations of a running service, through the Python client, as jobs where the service has them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import httpx

from app.cli import terminal
from app.cli.exits import FAILURES, Exit, as_command_error
from sommerfeld import remote
from sommerfeld.api import Api
from sommerfeld.caller import Caller
from sommerfeld.formats import Fetch
from sommerfeld.request import Request


class Terminal(Caller):
    url, key = "--url or SOMMERFELD_URL", "--api-key or SOMMERFELD_API_KEY"
    without_url, again = "compute in this process", "Run the command again"
    note, progress = staticmethod(terminal.note), staticmethod(terminal.progress)


class Remote:
    def __init__(self, client: httpx.Client) -> None:
        self._api = Api(client, Terminal())

    def document(self) -> dict[str, Any]:
        return remote.document(self._api)

    def looked_up(self, pattern: str, *values: str) -> Fetch:
        return self._checked(remote.looked_up(self._api, pattern, *values))

    @contextmanager
    def computed(self, name: str, request: Request) -> Iterator[Fetch]:
        """As a job, for the progress and the longer time limit."""
        if (job := remote.submit(self._api, name, request)) is None:
            yield self._checked(remote.plain(self._api, name, request))
            return
        job.wait()
        is_kept = False
        try:
            yield self._checked(job.results(Request()))
        except FAILURES as error:
            # A result that could not be saved may have taken hours.
            is_kept = as_command_error(error).code != Exit.CLOSED_PIPE
            raise
        finally:
            if is_kept:
                terminal.note(f"The service keeps the result at {job.path}/result.")
            else:
                job.dismiss()

    def _checked(self, fetch: Fetch) -> Fetch:
        """Its JSON must be a result."""
        self._api.parse(fetch("json"), "warnings")
        return fetch
