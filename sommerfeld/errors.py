"""What the client raises, and warns of."""

from typing import Any


class SommerfeldError(Exception):
    """The base of the client's errors."""


class ArgumentError(SommerfeldError, ValueError):
    """An argument from which no request can be made."""


class ServiceError(SommerfeldError):
    """The service cannot be reached, does not take the key, or failed."""


class RefusedError(SommerfeldError, ValueError):
    """A request that the service refuses. Each of its `faults` is a field's dotted path, and how to mend it."""

    def __init__(self, faults: list[tuple[str, str]]) -> None:
        super().__init__(faults)
        self.faults = faults

    @property
    def field(self) -> str:
        """That of the first fault."""
        return self.faults[0][0]

    def __str__(self) -> str:
        return "\n".join(f"{field}: {message}" if field else message for field, message in self.faults)

    @staticmethod
    def of(problem: dict[str, Any]) -> "RefusedError":
        """From a problem document."""
        faults = [(each["field"], each["message"]) for each in problem["errors"]]
        return RefusedError(faults or [("", problem["detail"])])


class SommerfeldWarning(UserWarning):
    """Something to know before trusting a result. Its `code` is stable, and begins its text."""

    def __init__(self, code: str, message: str = "") -> None:
        super().__init__(code, message)
        self.code = code

    def __str__(self) -> str:
        return ": ".join(self.args)
