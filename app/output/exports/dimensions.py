"""The names that a method gives to the axes of its responses' arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

# What any sounding, fit or survey may have.
_COORDINATES = {
    "name line elevation": "",
    "calibration.orientation calibration.separation calibration.frequency": "coil",
}
_DATA = {
    "position": "xy",
    "outliers": "outlier",
    "excluded exclude": "exclusion",
    "observed predicted": "reading",
    "calibration.*": "coil",
    "*system.times *system.gates.*": "gate",
    "*system.waveform.times *system.waveform.currents": "waveform_point",
    "*system.transmitter.points": "corner xy",
    "*system.receiver.offset": "xy",
}


@dataclass(frozen=True)
class Axes:
    """What is declared of one field."""

    names: tuple[str, ...] | None = None
    is_coordinate: bool = False

    @property
    def is_scalar(self) -> bool:
        return self.names == ()

    @property
    def broadcasts(self) -> bool:
        return any(name.endswith("*") for name in self.names or ())

    def of_rank(self, rank: int, variable: str) -> tuple[str, ...]:
        """Optional ones are dropped from the left until the rest fit. If they cannot, the variable gets its own."""
        declared = self.names or ()
        dropped = [name for name in declared if name.endswith("?")][: max(len(declared) - rank, 0)]
        names = tuple(name.rstrip("?*") for name in declared if name not in dropped)
        return names if len(names) == rank else tuple(f"{variable}_index{axis or ''}" for axis in range(rank))


@dataclass(frozen=True)
class Dimensions:
    """Each key has patterns of JSON paths within one sounding, and its value has the names of their axes.

    `{"resistance jacobian.*": "model? reading"}` is [reading], or [model, reading] for an array with two axes. Along
    `"range*"`, one value may stand for all. A list of objects needs no entry: `checks` has the dimension `check`.
    """

    data: Mapping[str, str] = field(default_factory=dict)
    coordinates: Mapping[str, str] = field(default_factory=dict)

    def find(self, path: str) -> Axes:
        """Those of the first pattern that matches."""
        for entries in self.coordinates, self.data, _COORDINATES, _DATA:
            for patterns, names in entries.items():
                if any(fnmatchcase(path, pattern) for pattern in patterns.split()):
                    return Axes(tuple(names.split()), entries is self.coordinates or entries is _COORDINATES)
        return Axes()
