"""What a ground instrument's file says, before the options and the assumptions fill its gaps."""

from dataclasses import dataclass, field
from typing import Any

from schemas.numbers import Bools, Floats
from schemas.reading import ColumnUse, PlacedSounding
from schemas.results import Notice
from schemas.tem_ground_files import TimeZero

MASKED = "masked in the file"
# Turn-off times (s) for each metre of a loop's side: of transmitters that are made for early times, and of others.
FAST_RAMP, SLOW_RAMP = 1e-7, 5e-7


@dataclass
class Setup:
    """One moment and one receiver. None is what the file does not say."""

    sides: list[float] | None = None
    """One or two (m)."""
    turns: float = 1
    receiver: str | dict[str, Any] | None = None
    """As a system has it."""
    ramp: float | None = None
    ramp_per_metre: float = SLOW_RAMP
    time_zero: TimeZero | None = None
    likely_time_zero: TimeZero = "ramp_end"
    base_frequency: float | None = None
    on_time: float | None = None
    """From the start of the turn-on to the start of the turn-off (s)."""
    ramp_on: float | None = None
    waveform: dict[str, Any] | None = None
    """The whole pulse, on the gates' clock."""
    filters: list[dict[str, float]] = field(default_factory=list)
    system: dict[str, Any] | None = None
    """One that was given beside the file, in place of all the above."""


@dataclass
class Channel:
    """The stacked decay of one setup, in the file's own unit."""

    setup: Setup
    times: Floats
    """Rising (s)."""
    readings: Floats
    errors: Floats
    """NaN or 0 where the file has none."""
    unit: str | None
    current: float | None = None
    receiver_area: float | None = None
    """With its turns (m2)."""
    gates: tuple[Floats, Floats] | None = None
    """When each opens and closes (s)."""
    left_out: dict[str, Bools] = field(default_factory=dict)


@dataclass
class Station:
    place: PlacedSounding
    channels: list[Channel]


@dataclass
class Contents:
    format: str
    stations: list[Station]
    columns: list[ColumnUse]
    warnings: list[Notice] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    """Options that the format's own reader found it needs."""
    gain_note: str = ""
    clock_note: str = ""
    """These two end the sentences of `Conventions`."""
