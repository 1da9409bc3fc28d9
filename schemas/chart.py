"""A picture as data. It is what the `png` and `svg` formats draw, and what the workbench draws."""

from typing import Literal

from pydantic import Field

from schemas.base import Schema
from schemas.results import Misfit, Notice

Points = list[float | None]


class Scale(Schema):
    """One axis, or a colour bar."""

    label: str = Field(description="The quantity, with its unit in brackets.")
    log: bool = Field(False, description="Whether it is logarithmic. Every value on it is then positive.")
    reversed: bool = Field(False, description="Whether it grows downwards, as depth does.")
    limits: tuple[float, float] | None = Field(None, description="The least and greatest value shown, if not all.")


class Curve(Schema):
    """A line or a set of points. A null is a gap."""

    label: str | None = Field(None, description="Its entry in the legend. It may be a user's own text.")
    x: Points = Field(description="In the unit of the panel's `x`.")
    y: Points = Field(description="In the unit of the panel's `y`.")
    style: Literal["line", "dashed", "points"] = Field("line", description="How it is drawn.")
    colour: int | None = Field(0, description="Its place in the palette. Without one it is a grey guide.")
    low: Points | None = Field(None, description="The lower edge of its band or, for points, of its error bars.")
    high: Points | None = Field(None, description="The upper edge.")
    band: Literal["x", "y"] = Field("y", description="The axis of `low` and `high`.")
    readings: list[int] | None = Field(None, description="For data: each point's index, as `exclude` takes it.")


class Marks(Schema):
    """Crosses on the values that are not to be trusted."""

    label: str = Field(description="Why, as an entry in the legend.")
    x: list[float] = Field(description="In the unit of the panel's `x`.")
    y: list[float] = Field(description="In the unit of the panel's `y`.")


class Image(Schema):
    """Coloured cells."""

    x: list[float] = Field(description="The edges of the columns, rising.")
    y: list[float] = Field(description="The edges of the rows, rising.")
    values: list[Points] = Field(description="As [row][column]. A null is left blank.")
    scale: Scale = Field(description="The colour bar. If `reversed`, the least value is the brightest.")
    faded: list[list[bool]] | None = Field(None, description="As `values`: the cells that the data do not see.")
    soundings: list[list[int]] | None = Field(
        None, description="As `values`, or one row for all: each cell's nearest sounding by its index, or -1."
    )


class Name(Schema):
    """A sounding's name, above a section."""

    text: str = Field(description="A user's own text.")
    x: float = Field(description="In the unit of the panel's `x`.")


class Panel(Schema):
    """One pair of axes."""

    title: str | None = Field(None, description="What it shows.")
    x: Scale = Field(description="The horizontal axis.")
    y: Scale = Field(description="The vertical axis.")
    curves: list[Curve] = Field([], description="From the back to the front.")
    marks: list[Marks] = Field([], description="In front of the curves.")
    image: Image | None = Field(None, description="Behind the curves.")
    names: list[Name] | None = Field(None, description="Along its top edge, from the left.")
    height: float | None = Field(None, description="Its height, as a share of the usual one.")
    is_map: bool | None = Field(None, description="Whether a metre is as long on both axes, which then have `limits`.")


class Choice(Schema):
    """A query option that gives another picture of the same result."""

    option: str = Field(description="Its name, such as `plot_line`.")
    label: str = Field(description="What to call it.")
    values: list[str] = Field(description="What it may be. They may be a user's own text.")
    chosen: str | None = Field(None, description="Its value in this picture, unless that shows several.")


class Chart(Schema):
    """A result's picture, thinned to what a screen can show."""

    title: str = Field(description="What it shows. It may hold a user's own text.")
    note: str | None = Field(None, description="A line beneath the title, such as the misfit or what was left out.")
    panels: list[Panel] = Field(description="In reading order.")
    columns: int = Field(1, description="How many panels stand side by side.")
    choices: list[Choice] | None = Field(None, description="For a survey: the ways to its other pictures.")
    misfit: Misfit | None = Field(None, description="For one sounding's fit: that of the curves which are drawn.")
    warnings: list[Notice] = Field([], description="The result's own.")
