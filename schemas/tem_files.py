"""Files of time-domain readings, read into bodies for the inversion."""

from typing import Annotated, Any

from pydantic import Field

from schemas.numbers import Number
from schemas.places import Crs
from schemas.reading import PlacedSounding, ReadResult
from schemas.results import Values
from schemas.tem_ground_files import GroundOptions
from schemas.tem_survey_files import SurveyOptions

SystemsJson = list[dict[str, Any]]


class TemFileOptions(GroundOptions, SurveyOptions):
    """What files of transients lack or leave in doubt."""

    name: str | None = Field(None, max_length=100, description="A prefix for the soundings' names.")
    relative_error: Annotated[Number, Field(ge=0, le=1)] | None = Field(
        None,
        description="An error in proportion to each reading, which adds in squares to the file's own. Left out, it is "
        "0.03, unless the file's errors already allow for more than noise.",
    )
    first_time: Number | None = Field(None, description="Leave out the readings before this time (s).")
    last_time: Number | None = Field(None, description="Leave out the readings after this time (s).")


class TemSounding(PlacedSounding):
    """A body for `/v1/tem/invert`."""

    system: SystemsJson | None = Field(None, description="Its systems, unless all the soundings share theirs.")
    height: float | None = Field(None, description="The first transmitter's height (m), in place of the system's.")
    response: Values = Field(description="The readings, in the systems' units. One that the file lacks is 0.")
    relative_error: float | None = Field(None, description="The error in proportion to each reading.")
    absolute_error: Values | None = Field(None, description="One standard deviation of each reading, in its unit.")
    exclude: list[int] | None = Field(None, description="The readings that are left out. The warnings say why.")


class TemFileResponse(ReadResult):
    """The soundings in some files, and how they were understood."""

    soundings: list[TemSounding] = Field(description="One for each station or record.")
    system: SystemsJson | None = Field(None, description="The systems, if all the soundings share them.")
    crs: Crs = None
