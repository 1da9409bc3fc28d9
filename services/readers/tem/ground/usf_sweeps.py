"""The text of a Universal Sounding Format file, as soundings of sweeps.

`//KEY: value` is of the file and `/KEY: value` of a sounding or a sweep. A header and its rows follow a sweep's keys.
"""

import re
from dataclasses import dataclass

import numpy as np

from schemas.base import RefusalError
from schemas.numbers import Floats
from services.readers.tables.cells import checked, is_absent, quoted
from services.readers.tem.ground.text import Block, is_row, number, positive, require_few, words

_COLUMNS = {
    "time": "times?|gatetime|timecent(er|re)",
    "reading": "voltages?|volts?|dbdt|emf",
    "error": "errorbars?|errors?|std?dev|std|voltageerror",
    "mask": "mask|quality",
    "width": "width|gatewidth",
    "opens": "timeopen|open",
    "closes": "timeclose|close",
}
_KEY = re.compile(r"(/+) *(\w[\w ]{0,60})[:=](.*)")
# After some readings, any of these begins another sounding.
_SOUNDING_KEYS = {"ARRAY", "SOUNDING_NAME", "SOUNDING_NUMBER", "SWEEPS"}
_USUAL_DUMMIES = (-999.0, -9999.0, -99999.0, 99999.0, "dummy")


@dataclass
class Sweep:
    keys: dict[str, str]
    """Its own, over those of its sounding and its file."""
    block: Block

    @property
    def dummies(self) -> tuple[str | float | None, ...]:
        dummy = self.text("DUMMY")
        return (*_USUAL_DUMMIES, dummy.lower(), number(dummy))

    def text(self, key: str) -> str:
        return self.keys.get(key, "")

    def numbers(self, key: str) -> list[float]:
        """A key's values, with NaN for a dummy."""
        values = []
        for cell in words(self.text(key)):
            value = number(cell)
            if value is None and cell.lower() not in self.dummies and not is_absent(cell):
                where = f"The sweep at line {self.block.line} has {key}: {quoted(self.text(key))}"
                raise RefusalError("body", f"{where}. Give numbers alone, with a decimal point.")
            values.append(np.nan if value is None or value in self.dummies else value)
        return values

    def number(self, key: str) -> float | None:
        """The value of a key that has one, so that a comma in it is decimal."""
        value = number(self.text(key))
        values = self.numbers(key) if value is None or value in self.dummies else [value]
        return values[0] if values and np.isfinite(values[0]) else None

    def positive(self, key: str) -> float | None:
        return positive(self.number(key))

    def column(self, meaning: str) -> Floats:
        return self.block.numbers(meaning, self.dummies)


def soundings(lines: list[str]) -> list[list[Sweep]]:
    found: list[list[Sweep]] = []
    of_file: dict[str, str] = {}
    of_sounding: dict[str, str] = {}
    pending: dict[str, str] = {}
    block: Block | None = None
    for place, text in enumerate(checked(lines), 1):
        line = text.strip().lstrip('"')
        if key := _KEY.fullmatch(line):
            keys = of_file if len(key[1]) > 1 else pending
            keys[key[2].strip().upper().replace(" ", "_")], block = key[3].strip(" \t\"',;"), None
            require_few(keys, place)
        elif line.startswith(("/", "!", "%", "#")) or not (cells := words(line)):
            block = None if block and block.rows and line.upper().startswith("/END") else block
        elif block and any(number(cell) is not None for cell in cells):
            block.add(place, cells)
        elif is_row(cells):
            raise RefusalError("body", f"Line {place} has numbers under no header. Add one such as TIME, VOLTAGE.")
        elif "time" in (headed := Block(place, cells, _COLUMNS)).columns:
            if not found or _is_another_sounding(pending, of_sounding):
                found.append([])
                of_sounding = _inherited(pending)
            block = _require_readings(headed)
            found[-1].append(Sweep(of_file | of_sounding | pending, block))
            pending = {}
    return [own for each in found if (own := [sweep for sweep in each if sweep.block.rows])]


def _is_another_sounding(keys: dict[str, str], before: dict[str, str]) -> bool:
    """Some writers repeat a sounding's keys in each of its sweeps."""
    is_later_sweep = (number(keys.get("SWEEP_NUMBER", "")) or 0) > 1
    is_same = all(keys[name] == before.get(name) for name in _SOUNDING_KEYS & keys.keys())
    return bool(_SOUNDING_KEYS & keys.keys()) and not (is_later_sweep and is_same)


def _inherited(keys: dict[str, str]) -> dict[str, str]:
    """Those before the first sweep's number are the sounding's."""
    names = list(keys)
    own = set(names[names.index("SWEEP_NUMBER") :]) - _SOUNDING_KEYS if "SWEEP_NUMBER" in keys else {"SWEEP_IS_NOISE"}
    return {name: value for name, value in keys.items() if name not in own}


def _require_readings(block: Block) -> Block:
    if "reading" not in block.columns:
        fault = f"Line {block.line} has no VOLTAGE among {', '.join(map(quoted, block.headers[:8]))}."
        raise RefusalError("body", f"{fault} Export voltages, and not apparent resistivities.")
    return block
