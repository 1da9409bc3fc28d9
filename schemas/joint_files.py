"""The files of several methods, read into bodies for the joint inversion."""

from typing import Annotated

from pydantic import Field

from schemas.base import Schema
from schemas.loop_files import LoopSounding
from schemas.numbers import Number
from schemas.reading import PlacedSounding, ReadResult
from schemas.resistivity_files import ResistivitySounding
from schemas.tem_files import TemSounding

_OPTIONS = "The options of `/v1/{}/read` for its files, as a JSON object."


class JointFileOptions(Schema):
    """Which file is which, and what each lacks."""

    name: str | None = Field(None, max_length=100, description="The sounding's name, or a prefix if there are several.")
    methods: str | None = Field(
        None,
        max_length=2000,
        description="`resistivity`, `loops` or `tem` for each file in order, parted by commas. Left out, each file "
        "goes to the first of these that can read it.",
    )
    pick: str | None = Field(
        None, max_length=2000, description="The names of the soundings to use, parted by commas, of files with several."
    )
    relative_error: Annotated[Number, Field(ge=0, le=1)] | None = Field(
        None, description="For the files that state no errors. It also adds in squares to a TEM file's noise."
    )
    resistivity_options: str | None = Field(None, max_length=4000, description=_OPTIONS.format("resistivity"))
    loops_options: str | None = Field(None, max_length=4000, description=_OPTIONS.format("loops"))
    tem_options: str | None = Field(None, max_length=20000, description=_OPTIONS.format("tem"))


class JointSounding(PlacedSounding):
    """A body for `/v1/joint/invert`."""

    resistivity: ResistivitySounding | None = Field(None, description="The resistivity sounding.")
    loops: LoopSounding | None = Field(None, description="The loop-loop sounding.")
    tem: TemSounding | None = Field(None, description="The time-domain sounding.")
    relative_error: float | None = Field(None, description="For the methods that have none of their own.")


class JointFileResponse(ReadResult):
    """The soundings of several methods, set together, and how their files were understood."""

    soundings: list[JointSounding] = Field(description="One for each place.")
