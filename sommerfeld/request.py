"""A request as it is sent."""

from dataclasses import dataclass, field

from sommerfeld.multipart import boundary_of


@dataclass(frozen=True)
class Request:
    body: bytes = b""
    query: dict[str, str] = field(default_factory=dict)

    @property
    def headers(self) -> dict[str, str]:
        boundary = boundary_of(self.body)
        return {"Content-Type": f'multipart/form-data; boundary="{boundary.decode("latin-1")}"'} if boundary else {}
