"""Systems as a request has them: their gates, some of their gates, and their faults."""

from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from schemas.base import RefusalError
from schemas.numbers import Bools, Floats
from schemas.tem_files import SystemsJson
from schemas.tem_system import Systems, TemSystem

_SYSTEMS: TypeAdapter[Any] = TypeAdapter(Systems)


def gate_times(system: dict[str, Any]) -> Floats:
    """The middle (s) of each gate."""
    gates = system.get("gates")
    return np.add(gates["start"], gates["end"]) / 2 if gates else np.array(system.get("times") or [], float)


def with_gates(system: dict[str, Any], kept: Bools) -> dict[str, Any]:
    if kept.all():
        return system
    if gates := system.get("gates"):
        return system | {"gates": {edge: np.array(gates[edge])[kept].tolist() for edge in ("start", "end")}}
    return system | {"times": gate_times(system)[kept].tolist()}


def rectangle(sides: list[float]) -> dict[str, Any]:
    """A loop about the origin, from its two sides (m) or a square's one."""
    x, y = sides[0] / 2, sides[-1] / 2
    return {"type": "polygon", "points": [[-x, -y], [x, -y], [x, y], [-x, y]]}


def validated(systems: SystemsJson, sounding: str) -> list[TemSystem]:
    try:
        return list(_SYSTEMS.validate_python(systems))
    except ValidationError as error:
        first = error.errors()[0]
        path = ".".join(str(part) for part in first["loc"] if not str(part).startswith("<"))
        fault = first["msg"].removeprefix("Value error, ").rstrip(".")
        remedy = "Correct the file, or the option that gave it."
        raise RefusalError("body", f"Sounding {sounding!r} has a faulty system ({path}): {fault}. {remedy}") from None


def spoken(time: float) -> str:
    """A time (s) in the unit that suits it."""
    return f"{time * 1e6:.3g} us" if abs(time) < 0.9995e-3 else f"{time * 1e3:.3g} ms"
