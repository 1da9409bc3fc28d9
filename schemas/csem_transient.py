"""Controlled-source EM in the time domain."""

from pydantic import Field

from schemas.base import Schema
from schemas.csem import Component, CsemOptions, Receivers
from schemas.earth import Earths, OneModel
from schemas.results import RealArray, RelativeTolerance, Result, Values
from schemas.timing import Gates, Timed, require_quasi_static

RealFields = dict[Component, RealArray]


class CsemTransient(Timed, CsemOptions, OneModel):
    """A layered earth, a source with its waveform, and receivers."""

    rtol: RelativeTolerance = Field(
        1e-4, description="Relative accuracy asked for. Beside a change of sign it is of the neighbouring reading."
    )

    @property
    def first_axis(self) -> tuple[str, int]:
        return "times", len(self.windows[0])

    def check(self, earths: Earths) -> None:
        require_quasi_static([earths.above, *earths.materials], earths.field)
        super().check(earths)


class TransientJacobian(Schema):
    """Derivatives of each component, with the layer as last axis."""

    resistivity: RealFields | None = Field(None, description="By each layer's resistivity (the field's unit / ohm m).")
    thickness: RealFields | None = Field(None, description="By each layer's thickness (the field's unit / m).")


class CsemTransientResponse(Result):
    """The total fields, as [time][receiver]."""

    times: Values = Field(description="Each instant, or the middle of each gate (s).")
    gates: Gates | None = Field(None, description="The request's gates.")
    receivers: Receivers = Field(description="The receivers, with their axes expanded.")
    fields: RealFields = Field(description="Each component asked for, in V/m or A/m.")
    jacobian: TransientJacobian | None = Field(None, description="The derivatives that were asked for.")
