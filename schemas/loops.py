"""Loop-loop EM: pairs of small coils above a layered earth."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, StrictBool, model_validator

from schemas.base import Readings, RefusalError, Schema, refuse_any
from schemas.data import one_or_each
from schemas.earth import Earths, ManyModels, OneModel
from schemas.filters import ForcedFilter
from schemas.numbers import Axis, Floats, Frequencies, Heights, Lengths
from schemas.results import AbsoluteTolerance, ComplexArray, RealArray, RelativeTolerance, Result

Orientation = Literal["hcp", "vcp", "vcx", "prp"]


class Coils(Readings):
    """A transmitter and a receiver coil for each reading."""

    orientation: Annotated[NDArray[np.str_], Axis(Orientation, ranges=False)] = Field(
        description="`hcp`: horizontal coplanar. `vcp`: vertical coplanar. `vcx`: vertical coaxial. "
        "`prp`: a horizontal transmitter, and a receiver whose axis points away from it."
    )
    separation: Lengths = Field(description="The horizontal distance between the coils (m).")
    frequency: Frequencies = Field(description="Frequency (Hz).")
    height: Heights = Field(
        default_factory=lambda: np.zeros(1),
        description="The transmitter's height above the ground (m); 0 if left out.",
    )
    receiver_height: Heights | None = Field(None, description="The receiver's height (m), if it differs.")

    @property
    def receiver_heights(self) -> Floats:
        return self.height if self.receiver_height is None else self.receiver_height


class LoopsSurvey(Schema):
    """Pairs of coils in the air, and how to compute their readings."""

    coils: Coils = Field(description="The coils. Its fields broadcast: one reading for each index.")
    domain: Literal["auto", "j0", "j1", "j1_ground"] = Field(
        "auto",
        description="`j0` is the usual form (Kim's eq. 5), `j1` a single J1 integral (eq. 10), and "
        "`j1_ground` the form for coaxial loops on the ground (eq. 20).",
    )
    adaptive: StrictBool = Field(
        False, description="Use Anderson's truncated filter, and count its kernel evaluations in `meta`."
    )
    filter: ForcedFilter = None
    rtol: RelativeTolerance = 1e-6
    atol: AbsoluteTolerance = Field(0, description="Absolute accuracy of the coupling ratios (dimensionless).")

    jacobian: list[Literal["resistivity", "thickness", "height"]] = Field(
        [], max_length=3, description="The parameters whose derivatives are wanted. `height` raises both coils."
    )

    def check(self, earths: Earths) -> None:
        if earths.above.resistivity is not None:
            raise RefusalError(
                f"{earths.field}.above.resistivity", "The coupling ratio is defined for coils in air. Leave this out."
            )
        media = [earths.above, *earths.materials]
        if self.domain.startswith("j1") and any(m.is_magnetic or m.permittivity for m in media):
            raise RefusalError("domain", "Kim's J1 forms have no permeability or permittivity. Use 'auto'.")
        if self.domain == "j1_ground":
            remedy = "domain 'j1_ground' is for vcx coils at height 0. Use domain 'j1'."
            refuse_any(self.coils.orientation != "vcx", "coils.orientation", remedy)
            refuse_any(self.coils.height > 0, "coils.height", remedy)
            refuse_any(self.coils.receiver_heights > 0, "coils.receiver_height", remedy)
        earths.limit_size(len(self.coils.frequency), self.jacobian, "coils")


class LoopsRequest(LoopsSurvey, OneModel):
    """A layered earth and pairs of coils above it."""


class LoopsBatch(LoopsSurvey, ManyModels):
    """Many layered earths, and one set of coils."""

    heights: Heights | None = Field(
        None, description="The transmitter's height (m) over each model, in place of the coils'. The receiver follows."
    )

    @model_validator(mode="after")
    def _one_height_for_each_model(self) -> Self:
        if self.heights is not None:
            self.heights = one_or_each(self.heights, "heights", len(self.models.resistivity), "models")
            drop = (self.coils.height - self.coils.receiver_heights).max()
            refuse_any(self.heights < drop, "heights", f"the receiver would be underground. Give at least {drop:g}.")
            refuse_any((self.heights > 0) & (self.domain == "j1_ground"), "heights", "'j1_ground' needs 0. Use 'j1'.")
        return self


class LoopsJacobian(Schema):
    """Derivatives of `secondary`."""

    resistivity: ComplexArray | None = Field(None, description="By each layer's resistivity (S/m), as the last axis.")
    thickness: ComplexArray | None = Field(None, description="By each layer's thickness (1/m), as the last axis.")
    height: ComplexArray | None = Field(None, description="By the height of both coils together (1/m).")


class LoopsResponse(Result):
    """One value for each reading. Time goes as exp(+i omega t)."""

    coils: Coils = Field(description="The coils, with their axes expanded.")
    coupling: ComplexArray = Field(description="Z / Z0 (dimensionless), Z0 being the static free-space coupling.")
    secondary: ComplexArray = Field(description="The part of Z / Z0 that the earth reflects (dimensionless).")
    apparent_conductivity: RealArray | None = Field(
        None,
        description="4 Im(secondary) / (omega mu0 separation^2) (S/m), as a meter shows it. It has no meaning "
        "for coaxial coils, so it is left out when any reading is `vcx`.",
    )
    jacobian: LoopsJacobian | None = Field(None, description="The derivatives that were asked for.")
