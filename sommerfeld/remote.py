"""The operations of a service at a URL: plain requests, and jobs."""

import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any
from urllib.parse import quote

import httpx

from sommerfeld.api import Api
from sommerfeld.errors import ServiceError, SommerfeldError
from sommerfeld.formats import Fetch
from sommerfeld.request import Request

_LONGEST_POLL_SECONDS = 0.5
_DISMISS_SECONDS = 5


def document(api: Api) -> dict[str, Any]:
    """The service's OpenAPI document."""
    response = api.send("GET", "/openapi.json")
    if response.status_code == httpx.codes.NOT_FOUND:
        raise api.stranger()
    found = api.parse(api.content(response), "paths", "components")
    if "/v1/filters" not in found["paths"]:
        raise api.stranger()
    return found


def looked_up(api: Api, pattern: str, *values: str) -> Fetch:
    path = pattern.partition("{")[0] + "".join(quote(each or " ", safe="", errors="replace") for each in values)
    return _results(api, "GET", f"/v1/{path.replace('.', '%2E')}", Request())


def plain(api: Api, operation: str, request: Request) -> Fetch:
    """Nothing is sent until a format is asked for, and each is computed anew."""
    return _results(api, "POST", f"/v1/{operation}", request)


def submit(api: Api, operation: str, request: Request) -> "Job | None":
    """None if the service takes no jobs."""
    headers = request.headers | {"Prefer": "respond-async"}
    with api.caller.progress(operation):
        response = api.send("POST", f"/v1/{operation}", content=request.body, params=request.query, headers=headers)
    has_no_store = response.status_code == httpx.codes.SERVICE_UNAVAILABLE and "Retry-After" not in response.headers
    if has_no_store or response.status_code == httpx.codes.OK:
        api.caller.note(f"{api.name} takes no jobs, so it computes anew for each format.")
        return None
    return Job(api, operation, f"/v1/jobs/{api.parse(api.content(response), 'id')['id']}")


@dataclass(frozen=True)
class Job:
    api: Api
    operation: str
    path: str

    def wait(self) -> None:
        """Until its end. Whatever stops the wait, such as Ctrl-C, stops the work."""
        try:
            self._wait()
        except BaseException:
            self.dismiss()
            raise

    def results(self, request: Request) -> Fetch:
        """The request's query may choose a picture."""
        return _results(self.api, "GET", f"{self.path}/result", request, through_restart=True)

    def dismiss(self) -> None:
        """Stop the work, or free the result. Should that fail, the job expires in time."""
        with suppress(SommerfeldError):
            self.api.send_once("DELETE", self.path, timeout=_DISMISS_SECONDS)

    def _wait(self) -> None:
        api, pause = self.api, 0.01
        with api.caller.progress(self.operation) as advance:
            while True:
                response = api.send("GET", self.path, through_restart=True)
                if response.status_code == httpx.codes.NOT_FOUND:
                    raise ServiceError(f"{api.name} has lost the job. {api.caller.again}.")
                state = api.parse(api.content(response), "status", "progress")
                match state["status"]:
                    case "successful":
                        return
                    case "failed":
                        raise api.failure(state["error"])
                    case "dismissed":
                        raise ServiceError(f"The job was stopped from elsewhere. {api.caller.again}.")
                    case "running":
                        advance(state["progress"])
                time.sleep(pause)
                pause = min(1.2 * pause, _LONGEST_POLL_SECONDS)


def _results(api: Api, method: str, path: str, request: Request, through_restart: bool = False) -> Fetch:
    """Each format is a request of its own, which is sent once."""

    @cache
    def fetch(name: str) -> bytes:
        parts = {"content": request.body, "params": request.query | {"format": name}, "headers": request.headers}
        with api.caller.progress(f"Fetching {name}"):
            return api.content(api.send(method, path, through_restart, **parts))

    return fetch
