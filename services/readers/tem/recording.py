"""What the reader of each format gives, before any reading is judged."""

from dataclasses import dataclass, field

from schemas.numbers import Bools, Floats
from schemas.reading import ColumnUse, Conventions, PlacedSounding
from schemas.results import Notice
from schemas.tem_files import SystemsJson


@dataclass
class Decay:
    """One sounding. Its arrays have a value for each reading of its systems, in their units."""

    place: PlacedSounding
    systems: SystemsJson
    """As a request has them, with `times` and `gates` as lists. Soundings with the same systems share one list."""
    response: Floats
    """NaN where the file has none."""
    errors: Floats | None = None
    """One standard deviation, and NaN where the file has none."""
    height: float | None = None
    """That of the first transmitter (m), in place of the systems' own."""
    left_out: dict[str, Bools] = field(default_factory=dict)
    """By the reason, which completes "they are ...", as "masked in the file" does."""
    doubts: Floats | None = None
    """What an assumption may have changed each reading by. It widens the error, and is not taken for noise."""


@dataclass
class Recording:
    """The soundings of one file of data."""

    decays: list[Decay]
    conventions: Conventions
    columns: list[ColumnUse] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    has_whole_errors: bool = False
    """Whether its errors allow for the system's own uncertainty, and not for noise alone."""
