"""Where a command computes: in this process, or at a URL."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Protocol

from app.cli.exits import CommandError, Exit
from app.cli.flags import Address
from app.cli.remote import Remote, Terminal
from sommerfeld.api import client_for
from sommerfeld.formats import Fetch
from sommerfeld.request import Request


class Service(Protocol):
    def document(self) -> dict[str, Any]:
        """Its OpenAPI document."""
        ...

    def computed(self, name: str, request: Request) -> AbstractContextManager[Fetch]: ...

    def looked_up(self, pattern: str, *values: str) -> Fetch: ...


@contextmanager
def connect(address: Address) -> Iterator[Service]:
    if address.url is not None:
        with client_for(address.url, address.api_key, Terminal()) as client:
            yield Remote(client)
        return
    try:
        from app.cli.local import Local
    except Exception as error:
        cause, remedy = f"{type(error).__name__}: {str(error).rstrip('.')}", "Install it anew, or give --url."
        raise CommandError(Exit.SERVICE, f"The service cannot start here: {cause}. {remedy}") from None
    yield Local()
