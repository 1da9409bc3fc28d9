"""The units of times and readings, and what has been divided out of a reading."""

import re
from typing import NamedTuple

from services.readers.tables.headers import fold

TIMES = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
ERROR_SHARES = {"percent": 0.01, "fraction": 1.0}
_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_WORDS = {"milli": "m", "micro": "u", "nano": "n", "pico": "p", "volts?": "v", "tesla": "t", "amp(ere)?s?": "a"}
_WORDS |= {"sec(ond)?s?": "s", "per": ""}
_READING = re.compile(r"([munpf]?)(v|ts|t|tas)(a?)(m2|m4)?(a?)")


class Unit(NamedTuple):
    scale: float
    """To volts or teslas."""
    is_field: bool
    """B, and not its rate."""
    per_current: bool
    per_receiver: bool
    per_transmitter: bool
    """Whether each of the current and the two areas has been divided out."""


def _plain(text: str) -> str:
    text = fold(text)
    for word, letter in _WORDS.items():
        text = re.sub(word, letter, text)
    return re.sub("[^a-z0-9]", "", text)


def time_unit(text: str | None) -> str | None:
    return unit if (unit := _plain(text or "")) in TIMES else None


def reading_unit(text: str | None) -> Unit | None:
    """From such as `V/AM2`, `uV/A`, `nT/s` or `pV/(A m^4)`. A T/s is a V/m2."""
    parts = _READING.fullmatch(_plain(text or ""))
    if not parts:
        return None
    prefix, base, current, area, current_last = parts.groups()
    areas = {None: 0, "m2": 1, "m4": 2}[area] + (base != "v")
    per_current = bool(current or current_last) or base == "tas"
    return Unit(_PREFIXES[prefix], base == "t", per_current, areas > 0, areas > 1) if areas <= 2 else None
