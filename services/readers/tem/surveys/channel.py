"""One moment and component of a system, as its file describes it, and what the reading of files gathers."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from schemas.base import RefusalError
from schemas.numbers import Bools, Floats, Ints
from schemas.results import Notice
from schemas.tem_system import Systems, TemSystem, systems_of
from services.readers.tables.cells import number, quoted

Json = dict[str, Any]
_SYSTEMS: TypeAdapter[Any] = TypeAdapter(Systems)


@dataclass(frozen=True)
class Channel:
    file: str
    format: str
    number: int
    system: Json
    """As a request has it, but for its receiver, its gates and its transmitter's height."""
    gates: Floats
    """[gate][centre, start, end] (s), on the waveform's clock."""
    in_use: Bools
    time_zero: str
    moment: str = ""
    """`lm` or `hm`, if the file says."""
    component: str | None = None
    """None if the file serves for any."""
    height: float | None = None
    """The transmitter's (m). None if it flies."""
    separation: tuple[float, float, float] | None = None
    """How far (m) the receiver is ahead of the transmitter, to its right, and above it."""
    receiver: Json | str = field(default_factory=dict)
    """What else is known of it, or `coincident`."""
    area: float = 1
    """The transmitter's (m^2)."""
    strength: float = 1
    """The moment (A m^2) for which readings in T or T/s are given."""
    scales: dict[str, float] | None = None
    """By component, the factor from a reading as written to the system's unit, if the file says."""
    normalisation: str = ""
    """The same in words."""

    def with_gates(self, kept: Bools | Ints) -> Json:
        """Its system with these gates."""
        _, start, end = self.gates[kept].T.tolist()
        return self.system | ({"times": start} if start == end else {"gates": {"start": start, "end": end}})


@dataclass
class Findings:
    """The warnings so far, and the options that are lacking, so that all are asked for at once."""

    warnings: list[Notice] = field(default_factory=list)
    lacking: dict[str, str] = field(default_factory=dict)

    def warn(self, code: str, message: str) -> None:
        if (notice := Notice(code=code, message=message)) not in self.warnings:
            self.warnings.append(notice)

    def ask(self, option: str, request: str) -> None:
        self.lacking.setdefault(option, request)

    def refuse_if_lacking(self) -> None:
        if self.lacking:
            raise RefusalError(next(iter(self.lacking)), " ".join(self.lacking.values()))


def numbers_in(text: str, where: str, count: int | None = None) -> list[float]:
    """The numbers of a setting, of which there must be at least `count`."""
    words = text.replace(", ", " ").split()
    values = [number(word.rstrip(","), "comma" if "," in word[:-1] else "point") for word in words]
    found = [value for value in values if value is not None and (value == 0 or 1e-30 < abs(value) < 1e30)]
    if len(found) < max(len(values), count or 1):
        wanted = "numbers" if count is None else "a number" if count == 1 else f"{count} numbers"
        raise RefusalError("body", f"{where} is {quoted(text.strip())}. Give {wanted}, parted by blanks.")
    return found


def validated(systems: Any, source: str, option: str = "body") -> list[TemSystem]:
    try:
        return systems_of(_SYSTEMS.validate_python(systems))
    except ValidationError as invalid:
        fault = invalid.errors()[0]
        path = ".".join(["system", *(str(part) for part in fault["loc"] if not str(part).startswith("<"))])
        cause = fault.get("ctx", {}).get("error") or f"{fault['msg']}. Correct it."
        raise RefusalError(option, f"The system from {source} is not possible. At {path}: {cause}") from None


def gate_table(start: Floats, end: Floats) -> Floats:
    return np.stack([(start + end) / 2, start, end], axis=1)
