"""The middleware that gives each request an id, a log line and its metrics, and that answers when nothing else has."""

import asyncio
import logging
import random
import re
import time
from dataclasses import dataclass

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app import problems
from app.serving.admission import busy
from app.serving.logs import LOG, fields
from app.serving.metrics import Metrics

ID_HEADER = "X-Request-ID"

_PLAIN_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
_PROBES = ("/healthz", "/readyz", "/metrics")
_CLIENT_LEFT = 499  # As nginx logs it.


@dataclass
class _Exchange:
    id: str
    pass_on: Send
    status: int | None = None

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            self.status = message["status"]
            added = [(b"x-request-id", self.id.encode()), (b"x-content-type-options", b"nosniff")]
            message["headers"] = [*message.get("headers", []), *added]
        await self.pass_on(message)


@dataclass
class Observer:
    app: ASGIApp
    metrics: Metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        started, given = time.perf_counter(), Headers(scope=scope).get(ID_HEADER, "")
        exchange = _Exchange(given if _PLAIN_ID.fullmatch(given) else f"{random.getrandbits(64):016x}", send)
        scope.setdefault("state", {})["id"] = exchange.id
        try:
            await self.app(scope, receive, exchange.send)
        except ClientDisconnect:
            exchange.status = _CLIENT_LEFT
        except asyncio.CancelledError:  # The time for a graceful stop has run out.
            if exchange.status is None:
                await problems.respond(busy("The service is stopping.", 5))(scope, receive, exchange.send)
        except Exception as error:
            LOG.exception("A request failed", extra=fields(request_id=exchange.id))
            if exchange.status is None:
                await problems.respond(error)(scope, receive, exchange.send)
        self._record(scope, exchange, time.perf_counter() - started)

    def _record(self, scope: Scope, exchange: _Exchange, seconds: float) -> None:
        """The route's pattern stands for the path, in which a job's id is a secret. No query or header is logged."""
        route, status = getattr(scope.get("route"), "path", "other"), exchange.status or _CLIENT_LEFT
        self.metrics.record(route, status, seconds)
        client, milliseconds = (scope.get("client") or [None])[0], round(1e3 * seconds, 1)
        about = fields(
            request_id=exchange.id, method=scope["method"], route=route, status=status, ms=milliseconds, client=client
        )
        LOG.log(logging.DEBUG if route in _PROBES else logging.INFO, "Answered", extra=about)
