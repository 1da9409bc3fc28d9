"""The connection to a service."""

import atexit
import os
from contextlib import AbstractContextManager, ExitStack
from typing import Any, Self

import httpx

from sommerfeld.api import Api, client_for
from sommerfeld.caller import Caller
from sommerfeld.calls import Calls, Input
from sommerfeld.operations import Methods
from sommerfeld.private import private_service
from sommerfeld.results import Result


def connect(url: str | None = None, key: str | None = None) -> "Service":
    """The service at `url`, or at SOMMERFELD_URL. With neither, a private one is started on this computer.

    `key` is the API key, which may also be in SOMMERFELD_API_KEY.
    """
    caller = Caller()
    if url is None and not (url := os.environ.get("SOMMERFELD_URL")):
        return Service(private_service(caller), caller)
    return Service(client_for(url, key or os.environ.get("SOMMERFELD_API_KEY"), caller), caller)


class Service(Methods):
    """Each operation is a method, such as `service.resistivity.forward`. Close it, or use it in `with`."""

    def __init__(self, client: AbstractContextManager[httpx.Client], caller: Caller) -> None:
        stack = ExitStack()
        super().__init__(calls := Calls(api := Api(stack.enter_context(client), caller)))
        stack.callback(calls.close)
        self._calls, self._api, self._close = calls, api, stack.close
        # Its results may outlive it, and still ask for their pictures.
        atexit.register(self._close)

    def run(self, operation: str, /, *given: Input, job: bool | None = None, **fields: Any) -> Result:
        """Any operation by its name, such as `tem/invert`, even one that is newer than this client."""
        return self._calls.compute(operation.strip("/").removeprefix("v1/"), given, fields, job)

    def close(self) -> None:
        """Free the results that the service keeps, and stop it if it is private."""
        atexit.unregister(self._close)
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<{self._api.name}>"
