"""Time-domain EM: a loop and a receiver above a layered earth."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from schemas.base import RefusalError, Schema, refuse_any
from schemas.data import one_or_each
from schemas.earth import Above, Earths, ManyModels, Material, OneModel
from schemas.numbers import Heights
from schemas.results import AbsoluteTolerance, RealArray, RelativeTolerance, Result, Values
from schemas.tem_system import Systems, TemSystem, field_of, readings_of, systems_of
from schemas.timing import require_quasi_static

POLARISATION = ("chargeability", "time_constant", "exponent")
Parameter = Literal["resistivity", "thickness", "height", "chargeability", "time_constant", "exponent"]


def require_air(above: Above, field: str) -> None:
    if above.resistivity is not None or above.is_magnetic:
        raise RefusalError(field, "The loop is in air. Leave this out, or use /v1/csem/transient.")


def require_finite_inductance(given: TemSystem | list[TemSystem], top: Material, lift: float, prefix: str = "") -> None:
    """Of systems that are raised by `lift` (m) above a top layer."""
    for index, system in enumerate(systems_of(given) if top.is_magnetic else []):
        if system.receiver == "coincident" and system.clearance + lift <= 0:
            fault = "A thin wire that lies on magnetic ground has an infinite inductance."
            remedy = "Give the height of its axis, such as 0.005."
            raise RefusalError(f"{prefix}{field_of(given, index)}.transmitter.height", f"{fault} {remedy}")


class TemSurvey(Schema):
    """A system in the air or on the ground, and how to compute its readings."""

    system: Systems
    primary: StrictBool = Field(False, description="Also give the primary field, and the response in ppm of its peak.")
    rtol: RelativeTolerance = Field(
        1e-4, description="Relative accuracy asked for. Beside a change of sign it is of the neighbouring reading."
    )
    atol: AbsoluteTolerance = Field(0, description="Absolute accuracy, in the unit of the readings.")
    jacobian: list[Parameter] = Field(
        [],
        max_length=6,
        description="The parameters whose derivatives are wanted. `height` raises the whole system, and the last "
        "three are those of `cole_cole`.",
    )

    def check(self, earths: Earths, lift: float = 0) -> None:
        require_quasi_static([earths.above, *earths.materials], earths.field)
        require_air(earths.above, f"{earths.field}.above")
        require_finite_inductance(self.system, earths.materials[0], lift)
        if set(self.jacobian) & set(POLARISATION) and not any(each.cole_cole for each in earths.materials):
            raise RefusalError(
                "jacobian", "No layer is polarisable. Give one a `cole_cole`; its chargeability may be 0."
            )
        earths.limit_size(readings_of(self.system), self.jacobian, "system")

    @model_validator(mode="after")
    def _primary_is_finite(self) -> Self:
        if self.primary and any(each.receiver == "coincident" for each in systems_of(self.system)):
            raise RefusalError("primary", "That of a coincident loop depends on its wire's radius. Leave this out.")
        return self


class TemRequest(TemSurvey, OneModel):
    """A layered earth and a time-domain system above it."""


class TemBatch(TemSurvey, ManyModels):
    """Many layered earths, and one system."""

    heights: Heights | None = Field(
        None, description="The first transmitter's height (m) over each model, in place of its own. The rest follow."
    )

    @model_validator(mode="after")
    def _one_height_for_each_model(self) -> Self:
        if self.heights is not None:
            self.heights = one_or_each(self.heights, "heights", len(self.models.resistivity), "models")
            systems = systems_of(self.system)
            least = systems[0].transmitter.height - min(each.clearance for each in systems)
            refuse_any(self.heights < least, "heights", f"the system would be underground. Give at least {least:g}.")
        return self


class TemReadings(Schema):
    """What each reading is."""

    system: Annotated[Values, Field(description="The index of its system.")]
    time: Annotated[Values, Field(description="Its instant, or the middle of its gate (s).")]
    start: Annotated[Values, Field(description="When its gate opens (s).")]
    end: Annotated[Values, Field(description="When its gate closes (s).")]

    @staticmethod
    def of(systems: list[TemSystem]) -> "TemReadings":
        start, end = np.concatenate([each.windows for each in systems], axis=1)
        index = np.arange(len(systems)).repeat([len(each.windows[0]) for each in systems])
        return TemReadings.model_construct(system=index, time=(start + end) / 2, start=start, end=end)


class TemJacobian(Schema):
    """Derivatives of `response`. All but that by height have the layer as last axis."""

    resistivity: RealArray | None = Field(None, description="By each layer's resistivity (its unit / ohm m).")
    thickness: RealArray | None = Field(None, description="By each layer's thickness (its unit / m).")
    height: RealArray | None = Field(None, description="By the height of the whole system (its unit / m).")
    chargeability: RealArray | None = Field(None, description="By m (its unit); 0 for a layer with no `cole_cole`.")
    time_constant: RealArray | None = Field(None, description="By tau (its unit / s), in the same way.")
    exponent: RealArray | None = Field(None, description="By c (its unit), in the same way.")


class TemResponse(Result):
    """One value for each reading, system after system."""

    readings: TemReadings = Field(description="The system and the gate of each reading.")
    response: RealArray = Field(description="The secondary field, as each system's `quantity` and `per` say.")
    apparent_resistivity: RealArray | None = Field(
        None,
        description="That of the half-space whose late-time decay gives the reading (ohm m), with the reading's sign. "
        "It is left out unless every reading is of z, and after its pulse.",
    )
    primary: RealArray | None = Field(None, description="With `primary`: the free-space field, in the same unit.")
    ppm: RealArray | None = Field(
        None,
        description="With `primary`: `response` in millionths of the primary's unfiltered peak. It is left out if "
        "that is zero or infinite.",
    )
    jacobian: TemJacobian | None = Field(None, description="The derivatives that were asked for.")
