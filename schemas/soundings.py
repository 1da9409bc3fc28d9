"""Many soundings in one request to an `/invert` route."""

from typing import Annotated, Any, Generic, Self, TypeVar

from pydantic import ConfigDict, Field, StrictBool, model_validator

from schemas.base import RefusalError, Schema
from schemas.lateral import Calibration, LateralChoice, LateralFit
from schemas.limits import MAX_SOUNDINGS
from schemas.problem import Fault
from schemas.reading import ColumnUse, Conventions
from schemas.results import Result

Fit = TypeVar("Fit", bound=Result)


class Soundings(Schema):
    """Several bodies for this route, such as `/read` returns. Any other field of a body may stand beside them."""

    model_config = ConfigDict(extra="allow")

    soundings: Annotated[list[Any], Field(min_length=1, max_length=MAX_SOUNDINGS)] = Field(
        description="The bodies. Each takes the fields that it lacks from beside this list, and from the query."
    )
    lateral: LateralChoice = Field(
        False,
        description="For layers: `true` ties each sounding to its neighbours by `position`, with strengths chosen from "
        "the data. An object sets those, and sharp or smooth changes.",
    )
    calibrate: StrictBool = Field(
        False, description="For loops, with `lateral`: fit a gain and an offset for each pair of coils."
    )

    @model_validator(mode="after")
    def _calibration_has_ties(self) -> Self:
        if self.calibrate and not self.lateral:
            raise RefusalError("calibrate", "It needs the soundings tied together. Give `lateral` too.")
        return self


class Failure(Schema):
    """A sounding that could not be inverted."""

    name: str | None = Field(None, description="Its label.")
    errors: list[Fault] = Field(description="Why.")


class Fits(Result, Generic[Fit]):
    """The answer to a file, or to several soundings."""

    soundings: list[Fit | Failure] = Field(description="One for each sounding, in order.")
    columns: list[ColumnUse] | None = Field(None, description="For a file: how each column was understood.")
    conventions: list[Conventions] | None = Field(None, description="For TEM files: their unit and time zero.")
    lateral: LateralFit | None = Field(None, description="With `lateral`: the constraints that were used.")
    calibration: Calibration | None = Field(None, description="With `calibrate`: what each pair of coils reads.")
