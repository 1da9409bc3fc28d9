"""Requests to a service at a URL, with every failure as a `SommerfeldError`."""

import re
import time
from typing import Any

import httpx
import orjson

from sommerfeld.caller import Caller
from sommerfeld.errors import ArgumentError, RefusedError, ServiceError, SommerfeldError

PATIENCE_SECONDS = 180
# A plain request sends nothing until it has its whole answer.
TIMEOUT = httpx.Timeout(900, connect=10)


class Api:
    def __init__(self, client: httpx.Client, caller: Caller) -> None:
        self._client, self.caller = client, caller
        self.name = f"The service at {str(client.base_url.copy_with(userinfo=b'')).rstrip('/')}"

    def send(self, method: str, path: str, through_restart: bool = False, **parts: Any) -> httpx.Response:
        """Wait out a busy service for a while. A job outlives a restart, so its requests can wait that out too."""
        deadline, has_said = time.monotonic() + PATIENCE_SECONDS, False
        while True:
            try:
                response = self.send_once(method, path, **parts)
                wait, why = _retry_after(response), f"{self.name} is busy"
                if wait is None or time.monotonic() + wait > deadline:
                    return response
            except ServiceError:
                if not through_restart or self._client.is_closed or time.monotonic() > deadline:
                    raise
                wait, why = 1, f"{self.name} does not answer"
            if not has_said:
                self.caller.note(f"{why}. Trying again for up to {PATIENCE_SECONDS} s.")
                has_said = True
            time.sleep(wait)

    def send_once(self, method: str, path: str, **parts: Any) -> httpx.Response:
        if self._client.is_closed:
            raise ServiceError("The connection is closed. Ask before the `with` block ends, or connect again.")
        try:
            return self._client.request(method, path, **parts)
        except (httpx.InvalidURL, UnicodeError) as error:
            raise ArgumentError(f"The arguments do not fit in a URL: {error}.") from None
        except httpx.HTTPError as error:
            cause = str(error).rstrip(".") or type(error).__name__
            remedy = f"Check {self.caller.url}, or give neither to {self.caller.without_url}."
            raise ServiceError(f"{self.name} cannot be reached: {cause}. {remedy}") from None

    def content(self, response: httpx.Response) -> bytes:
        if response.is_success:
            return response.content
        if response.headers.get("content-type") == "application/problem+json":
            raise self.failure(self.parse(response.content, "status", "detail", "errors"))
        moved = f", and points to {response.headers['location']}" if response.has_redirect_location else ""
        answer = f"{response.status_code} {response.reason_phrase}{moved}"
        raise ServiceError(f"{self.name} answers {answer}. Check {self.caller.url}.")

    def parse(self, content: bytes, *fields: str) -> dict[str, Any]:
        try:
            document = orjson.loads(content)
        except ValueError:
            document = None
        if not (isinstance(document, dict) and all(each in document for each in fields)):
            raise self.stranger()
        return document

    def stranger(self) -> ServiceError:
        return ServiceError(f"{self.name} does not answer as Sommerfeld does. Check {self.caller.url}.")

    def failure(self, problem: dict[str, Any]) -> SommerfeldError:
        if problem["status"] == httpx.codes.UNAUTHORIZED:
            cause = "does not know this key" if "X-API-Key" in self._client.headers else "needs a key"
            return ServiceError(f"{self.name} {cause}. Give one as {self.caller.key}.")
        if problem["status"] >= httpx.codes.INTERNAL_SERVER_ERROR:
            return ServiceError(problem["detail"])
        return RefusedError.of(problem)


def client_for(address: str, key: str | None, caller: Caller) -> httpx.Client:
    url = _checked(address, caller)
    if key and not re.fullmatch("[!-~]+", key):
        raise ArgumentError(f"{caller.key}: A key has only ASCII letters, digits and punctuation. Check it.")
    try:
        return httpx.Client(base_url=url, headers={"X-API-Key": key} if key else {}, timeout=TIMEOUT)
    except (ImportError, OSError, ValueError, httpx.InvalidURL) as error:
        raise ArgumentError(f"Check the *_PROXY and SSL_CERT_* variables: {error}") from None


def _checked(given: str, caller: Caller) -> httpx.URL:
    try:
        url = httpx.URL(given)
        if url.scheme in ("http", "https") and url.host and 0 <= (url.port or 0) < 2**16 and not url.query:
            return url
    except (httpx.InvalidURL, UnicodeError):
        pass
    raise ArgumentError(f"{caller.url}: It is not a URL. Give one such as http://127.0.0.1:8000.")


def _retry_after(response: httpx.Response) -> float | None:
    seconds = response.headers.get("Retry-After", "")
    is_busy = response.status_code == httpx.codes.SERVICE_UNAVAILABLE and seconds.isdecimal()
    return max(int(seconds), 0.1) if is_busy else None
