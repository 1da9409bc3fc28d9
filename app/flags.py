"""How a method declares its commands. Nothing heavy is imported here, so that `--help` answers at once.

A flag of a `RequestFlags` has the name of its field in the API.
"""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

TABLE = "One or more tables as text, xlsx or xls, or - for standard input."
TABLE_OR_JSON = "One or more tables as text, xlsx or xls; a JSON request; or - for standard input."


def flag(value: str, about: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, metavar=value, help=about, show_default=False, **more)


def switch(name: str, about: str) -> Any:
    return typer.Option(name, help=about, show_default=False)


def argument(name: str, about: str) -> Any:
    return typer.Argument(metavar=name, help=about, show_default=False)


@dataclass(frozen=True)
class RequestFlags:
    """Flags that go into the request."""


@dataclass(frozen=True)
class FileFlags(RequestFlags):
    """Flags that say how field files are read."""


@dataclass(frozen=True)
class TableFlags(FileFlags):
    sheet: Annotated[str | None, flag("NAME", "The one sheet of a workbook to read.")] = None
    columns: Annotated[str | None, flag("HEADERS", "Headers in place of the file's own, such as AB/2,MN/2,rhoa.")] = (
        None
    )
    decimal: Annotated[str | None, flag("MARK", "The decimal mark: point or comma.")] = None
    missing_value: Annotated[float | None, flag("NUMBER", "A number that marks the gaps, such as -999.")] = None


@dataclass(frozen=True)
class PlaceFlags(TableFlags):
    crs: Annotated[
        str | None, flag("CODE", "The system of x and y, or to project latitude and longitude to, such as EPSG:32614.")
    ] = None
    elevation_column: Annotated[str | None, flag("HEADER", "The column of the ground's elevations, or none.")] = None


@dataclass(frozen=True)
class FitFlags(RequestFlags):
    layers: Annotated[
        str | None, flag("COUNT", "How many, with the half-space; auto (the default) for the fewest; or smooth.")
    ] = None
    relative_error: Annotated[
        float | None, flag("FRACTION", "The data's standard deviation: 0.03 is 3 %. It replaces a file's own.")
    ] = None
    absolute_error: Annotated[
        float | None, flag("NUMBER", "One that adds to it in squares, in SI: ohm m, S/m, V/m, or 1e-6 for 1 ppm.")
    ] = None
    robust: Annotated[bool, switch("--robust", "Find the outliers, name them, and fit the rest.")] = False
    lateral: Annotated[
        bool, switch("--lateral", "Tie each sounding to its neighbours. --set lateral.changes=sharp keeps faults.")
    ] = False
    seed: Annotated[int | None, flag("NUMBER", "Another seed checks that the search found the best fit.")] = None
    plot_view: Annotated[str | None, flag("NAME", "A survey's picture: sections, slices or interfaces.")] = None
    plot_line: Annotated[str | None, flag("NAME", "Draw the section of this line.")] = None
    plot_depth: Annotated[float | None, flag("METRES", "Draw the map at this depth.")] = None
    plot_interface: Annotated[int | None, flag("NUMBER", "Draw the map of this interface, from 1.")] = None
    plot_sounding: Annotated[int | None, flag("INDEX", "Draw the fit of this sounding, from 0.")] = None
    plot_scale: Annotated[str | None, flag("NAME", "Draw resistivity or conductivity.")] = None
    plot_vertical: Annotated[str | None, flag("NAME", "Draw sections against elevation or depth.")] = None


@dataclass(frozen=True)
class HeightFlags(RequestFlags):
    height_error: Annotated[float | None, flag("METRES", "The heights' standard deviation, to fit them.")] = None


@dataclass(frozen=True)
class FollowUp:
    """A flag that names the request of a second operation, whose `field` takes the result of the first."""

    flag: str
    about: str
    operation: str
    field: str


@dataclass(frozen=True)
class Command:
    """One that runs an operation on a file: `loops/invert` is `sommerfeld invert loops FILE`."""

    operation: str
    about: str
    file: str
    """What FILE is."""
    flags: tuple[type[RequestFlags], ...]
    needs_file: bool = True
    follow_up: FollowUp | None = None

    @property
    def takes_several_files(self) -> bool:
        return any(issubclass(each, FileFlags) for each in self.flags)
