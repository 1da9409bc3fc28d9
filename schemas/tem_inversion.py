"""Fitting a layered earth to a time-domain sounding."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from schemas.base import RefusalError, Schema
from schemas.data import Data, one_for_each
from schemas.earth import Above, Material
from schemas.inversion import EarthFit, Inversion, require_kind
from schemas.numbers import Floats, Height, Number
from schemas.results import RealArray
from schemas.tem import TemReadings, require_air, require_finite_inductance
from schemas.tem_system import Systems, readings_of, systems_of
from schemas.timing import require_quasi_static


class TemInversion(Inversion):
    """A time-domain sounding."""

    system: Systems
    response: Data = Field(description="The data, one for each reading, as each system's `quantity` and `per` say.")
    height: Height | None = Field(
        None, description="The first transmitter's height (m), in place of its own. The rest of the system follows."
    )
    height_error: Annotated[Number, Field(ge=0, le=1000)] | None = Field(
        None, description="One standard deviation (m) of the system's height, which is then fitted."
    )
    polarisable: StrictBool = Field(
        False, description="Give a free `cole_cole` to the one layer in which it fits best. For a count, or `auto`."
    )

    @property
    def data(self) -> Floats:
        return one_for_each(self.response, "response", readings_of(self.system), "system").real.astype(float)

    @property
    def lift(self) -> float:
        """How far (m) `height` raises the system."""
        return 0.0 if self.height is None else self.height - systems_of(self.system)[0].transmitter.height

    @property
    def clearance(self) -> float:
        """How far (m) its lowest part then is above the ground."""
        return min(each.clearance for each in systems_of(self.system)) + self.lift

    @model_validator(mode="after")
    def _data_suit(self) -> Self:
        require_kind(self.response, "response", False)
        if not self.data.any():
            raise RefusalError("response", "Every reading is zero. Give the measured ones.")
        if self.polarisable and (self.layers == "smooth" or isinstance(self.layers, list) or self.start):
            remedy = 'Use a count or `auto` with no `start`, or give a listed layer `"cole_cole": {}`.'
            raise RefusalError("polarisable", f"It chooses among a few free layers. {remedy}")
        if self.clearance < 0:
            least = (self.height or 0) - self.clearance
            raise RefusalError("height", f"The system would be underground. Give at least {least:g}.")
        return self

    @model_validator(mode="after")
    def _media_suit(self) -> Self:
        self.require_suitable(self.above, self.given_materials)
        return self

    def require_suitable(self, above: Above, materials: list[Material], prefix: str = "") -> None:
        """`prefix` leads to this sounding from the request that holds the media."""
        require_quasi_static([above, *materials], "layers")
        require_air(above, "above")
        for top in materials[:1]:
            require_finite_inductance(self.system, top, self.lift, prefix)


class TemMatch(Schema):
    """A time-domain sounding beside a model's response."""

    readings: TemReadings = Field(description="The system and the gate of each reading.")
    observed: RealArray = Field(description="The data, with the errors that they were given.")
    predicted: RealArray = Field(description="The model's response, in the unit of the data.")
    height: RealArray | None = Field(
        None, description="With `height_error`: the fitted height (m) of the first transmitter."
    )


class TemFit(TemMatch, EarthFit):
    """The earth that fits a time-domain sounding. `error` is one standard deviation."""
