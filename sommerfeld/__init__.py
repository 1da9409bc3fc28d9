"""Sommerfeld's Python client: NumPy in, and labelled xarray out.

    with sommerfeld.connect() as service:
        result = service.resistivity.forward(model=model, array={"type": "wenner", "a": spacings})

It imports none of the service's packages, so a module of your own named `app` is no obstacle.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sommerfeld.errors import ArgumentError, RefusedError, ServiceError, SommerfeldError, SommerfeldWarning

if TYPE_CHECKING:
    from sommerfeld.results import Result
    from sommerfeld.service import Service, connect

    __version__: str

__all__ = [
    "ArgumentError",
    "RefusedError",
    "Result",
    "Service",
    "ServiceError",
    "SommerfeldError",
    "SommerfeldWarning",
    "connect",
]

# These load when they are first used, so that the command's `--help` does not wait for xarray.
_MODULES = {"Result": "results", "Service": "service", "connect": "service"}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name in _MODULES:
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
