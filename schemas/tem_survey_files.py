"""The options for a survey with one record in each row, and for the files that describe its system."""

from typing import Annotated, Any, Literal

from pydantic import Field

from schemas.base import Schema
from schemas.numbers import Number
from schemas.reading import Conventions, PlaceOptions
from schemas.results import Result

Separation = Annotated[Number, Field(ge=-1e4, le=1e4)]


class Mounting(Schema):
    """Where a system's parts are. Each replaces what the files say."""

    tx_height: Annotated[Number, Field(ge=0, le=1e4)] | None = Field(
        None, description="The height (m) above the ground of a towed or flown transmitter."
    )
    rx_dx: Separation | None = Field(None, description="How far (m) its receiver is ahead of it. Behind is negative.")
    rx_dy: Separation | None = Field(None, description="How far (m) its receiver is to the right of it.")
    rx_dz: Separation | None = Field(None, description="How far (m) its receiver is above it. Below is negative.")
    components: Literal["x", "z", "xz"] | None = Field(
        None, description="The receiver's components to keep. Left out, they are those that the files have."
    )


class SystemFileOptions(Mounting):
    """What a `.gex` or `.stm` file lacks."""

    encoding: str | None = Field(None, max_length=40, description="The file's encoding, such as `cp1251`.")


class SurveyOptions(Mounting, PlaceOptions):
    """What such a survey's files lack."""

    system: str | None = Field(
        None, max_length=200_000, description="The `system` of `/v1/tem/forward` as JSON, in place of a file of it."
    )
    unit: str | None = Field(
        None, max_length=40, description="The unit of a table's readings, such as `pV/Am4`, `V/Am2`, `nT/s` or `fT`."
    )
    data_columns: str | None = Field(
        None,
        max_length=2000,
        description="For each system, the header of its readings without the gate's number, such as `LM_Z,HM_Z`.",
    )
    error_columns: str | None = Field(
        None, max_length=2000, description="The same for their standard deviations, or `none`."
    )
    noise: Annotated[Number, Field(ge=0, le=1e30)] | None = Field(
        None,
        description="One standard deviation of a survey's noise, in the unit of its readings as written. It adds in "
        "squares to the file's errors. With neither, it is estimated from late readings of the wrong sign.",
    )
    height_column: str | None = Field(
        None, max_length=200, description="The header of the transmitter's height above the ground, or `none`."
    )
    geometry: Literal["shared", "each"] | None = Field(
        None,
        description="`each` gives every record the separations, pitch and roll in its row. `shared` is one level "
        "system for all. Left out, it is `shared`, but for a `.stm` file with columns that are not standardised.",
    )
    polarity: Literal["as_written", "reversed"] | None = Field(
        None, description="The sign of a survey's readings. Left out, it is that of a decay over ordinary ground."
    )


class SystemFileResponse(Result):
    """The systems in some files, and how they were understood."""

    system: list[dict[str, Any]] = Field(description="One for each moment and component, as a request has them.")
    conventions: list[Conventions] = Field(description="Each file's unit and time zero.")
