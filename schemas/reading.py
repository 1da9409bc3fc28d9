"""What every route that reads a file shares: its options, and its account of the columns."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from pydantic import Field

from schemas.base import Schema
from schemas.numbers import Number
from schemas.places import Crs, Line
from schemas.results import Result

Separator = Literal["tab", "semicolon", "bar", "comma", "space"]
DecimalMark = Literal["point", "comma"]
LengthUnit = Literal["m", "km", "ft"]


class NamedFile(NamedTuple):
    name: str
    content: bytes


Files = bytes | Sequence[NamedFile]
"""What a reader takes: one file, or the several files of one survey."""


class TableOptions(Schema):
    """What settles the layout of a file. Each is found from the file when it is left out."""

    encoding: str | None = Field(None, max_length=40, description="A text file's encoding, such as `cp1251`.")
    separator: Separator | None = Field(None, description="What parts the columns. `space` is any run of blanks.")
    decimal: DecimalMark | None = Field(None, description="The decimal mark. The other mark may group thousands.")
    sheet: str | None = Field(None, max_length=100, description="The name of the one sheet of a workbook to read.")
    columns: str | None = Field(
        None,
        max_length=2000,
        description="A header for each column, parted by commas, in place of the file's own or where it has none.",
    )
    missing_value: Number | None = Field(None, description="A number that stands for an empty cell, such as -999.")


class PlaceOptions(TableOptions):
    """Where a file's soundings are."""

    crs: str | None = Field(
        None,
        max_length=4000,
        description="A projected coordinate system in metres, such as `EPSG:32614`: that of the file's x and y, or "
        "the one to project its latitude and longitude to. Without it they go to the survey's UTM zone.",
    )
    elevation_column: str | None = Field(
        None, max_length=200, description="The header of the column of the ground's elevations, or `none`."
    )


class PlacedSounding(Schema):
    """What a file says of where a sounding is."""

    name: str = Field(description="From the file, the sheet, the line, the station, the column or the row's number.")
    position: list[float] | None = Field(
        None, description="The file's [x, y] or [easting, northing] (m), or its latitude and longitude projected."
    )
    line: Line = None
    elevation: float | None = Field(None, description="The ground's (m) at the sounding.")
    crs: Crs = None


class ColumnUse(Schema):
    """How one column was understood."""

    file: str | None = Field(None, description="Its file, if there are several.")
    sheet: str | None = Field(None, description="Its sheet, in a workbook.")
    column: int = Field(description="Its place from the left, counted from 1.")
    header: str = Field(description="Its header, as written.")
    meaning: str = Field(description="The quantity that it was read as, or `unused`.")
    unit: str | None = Field(None, description="The unit that its values were taken to be in.")
    note: str | None = Field(None, description="The coils that it belongs to, or that it served only as a check.")


class Conventions(Schema):
    """How a file of transients was understood."""

    file: str | None = Field(None, description="Its name, if there are several.")
    format: str = Field(description="The format that it was read as.")
    normalisation: str = Field(description="The unit that its readings were taken to be in, and what was divided out.")
    time_zero: str = Field(description="The instant that its times were taken to count from.")


class ReadResult(Result):
    """The part of a response that every reading route has."""

    columns: list[ColumnUse] = Field(description="How each column was understood.")
    missing: list[str] = Field(description="Fields that `/invert` needs and a sounding lacks. Give them as options.")
    conventions: list[Conventions] | None = Field(None, description="For TEM: each file's unit and time zero.")
