"""Large responses, whose memory counts until the client has taken them."""

import asyncio
from contextlib import suppress

from fastapi import Response
from starlette.types import Receive, Scope, Send

from app.serving.admission import Admission

_LARGE_BYTES, _PIECE_BYTES = 2**23, 2**20
STALL_SECONDS = 60


def metered(response: Response, admission: Admission) -> Response:
    return response if len(response.body) < _LARGE_BYTES else _Metered(response, admission)


class _Metered(Response):
    """Sent whole, it would be copied into the socket's buffer, and stay there for as long as its client stalled."""

    def __init__(self, whole: Response, admission: Admission) -> None:
        super().__init__(whole.body, whole.status_code, whole.headers)
        self._admission = admission

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._admission.counting(len(self.body)), suppress(TimeoutError):
            await send({"type": "http.response.start", "status": self.status_code, "headers": self.raw_headers})
            for start in range(0, len(self.body), _PIECE_BYTES):
                async with asyncio.timeout(STALL_SECONDS):
                    piece = self.body[start : start + _PIECE_BYTES]
                    await send({"type": "http.response.body", "body": piece, "more_body": True})
            await send({"type": "http.response.body"})
