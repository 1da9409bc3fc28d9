"""Optional API keys."""

import hashlib
import hmac
import ipaddress

from fastapi import HTTPException, Request

from app.settings import Settings


class Access:
    def __init__(self, settings: Settings) -> None:
        self._digests = [_digest(key.get_secret_value()) for key in settings.api_keys]

    def identify(self, request: Request) -> bytes:
        """Who is calling: a digest of their key, or nothing where there are no keys."""
        if not self._digests:
            return b""
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        given = _digest(request.headers.get("x-api-key") or (token.strip() if scheme.lower() == "bearer" else ""))
        # Digests have one length and every key is compared, so the time taken says nothing about any key.
        if not sum(hmac.compare_digest(given, each) for each in self._digests):
            raise HTTPException(
                401,
                "Authorization: This service needs an API key. Send `Authorization: Bearer KEY`, or `X-API-Key: KEY`.",
                {"WWW-Authenticate": "Bearer"},
            )
        return given


def _digest(key: str) -> bytes:
    return hashlib.sha256(key.encode()).digest()


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
