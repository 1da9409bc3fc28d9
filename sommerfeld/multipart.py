"""A multipart form is known by its first line, which is its boundary. So a stored job needs no Content-Type."""

import re
from collections.abc import Iterable

_OPENING = re.compile(rb"(?:\r\n)?--([ -~]{1,200})\r\n(?:[\w-]+:[^\r\n]*\r\n){0,8}?content-disposition:", re.IGNORECASE)
_OPENING_BYTES = 4096


def boundary_of(body: bytes) -> bytes | None:
    opening = _OPENING.match(body[:_OPENING_BYTES])
    return opening[1] if opening else None


def form(files: Iterable[tuple[str, bytes]]) -> bytes:
    """Of files with their names, each as a part named `file`."""
    import httpx

    parts = [("file", (name.encode(errors="replace").decode() or "file", content)) for name, content in files]
    return httpx.Request("POST", "/", files=parts).read()
