"""What a filter is designed for and judged on: Hankel integrals whose values are known."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, StrictStr, Tag, model_validator

from schemas.base import RefusalError, Schema, refuse_any
from schemas.limits import MAX_EXPRESSION_LENGTH, MAX_TARGET_OFFSETS
from schemas.numbers import Frequency, Height, Length, Lengths, Number

Conductivity = Annotated[Number, Field(ge=1e-8, le=1e8)]
Formula = Annotated[StrictStr, Field(max_length=MAX_EXPRESSION_LENGTH)]


class _Target(Schema):
    offsets: Lengths | None = Field(
        None, description="The rising offsets (m) at which filters are tried. By default they suit the target."
    )

    @model_validator(mode="after")
    def _offsets_rise(self) -> Self:
        if self.offsets is not None:
            if not 2 <= len(self.offsets) <= MAX_TARGET_OFFSETS:
                raise RefusalError("offsets", f"It has {len(self.offsets)}. Give from 2 to {MAX_TARGET_OFFSETS}.")
            refuse_any(np.diff(self.offsets, prepend=0) <= 0, "offsets", "they must rise. Sort them, without repeats.")
        return self


class CsemTarget(_Target):
    """A source in sea water: Kong's eq. 6 for J0 and eq. 7 for J1."""

    type: Literal["csem"] = Field("csem", description="Marine CSEM; the type if none is given.")
    conductivity: Conductivity = Field(3.2, description="The water's conductivity (S/m).")
    frequency: Frequency = Field(1.0, description="Frequency (Hz).")
    height: Height = Field(50.0, description="The source's height above the receivers (m).")


class ResistivityTarget(_Target):
    """The potential (J0) and the field (J1) of an electrode's image in an interface."""

    type: Literal["resistivity"] = Field(description="DC resistivity.")
    depth: Length = Field(10.0, description="The depth of the interface (m).")


class LoopsTarget(_Target):
    """The secondary coupling of horizontal (J0) and vertical (J1) coplanar loops on a half-space."""

    type: Literal["loops"] = Field(description="Loop-loop EM.")
    conductivity: Conductivity = Field(0.01, description="The ground's conductivity (S/m).")
    frequency: Frequency = Field(1e4, description="Frequency (Hz).")


class ExpressionPair(Schema):
    """A kernel f(k), and the integral of f(k) J(kr) dk."""

    kernel: Formula = Field(description="The kernel, as a formula in `k` or `x` (1/m).")
    transform: Formula = Field(description="Its integral, as a formula in `r` or `x` (m).")


class ExpressionsTarget(_Target):
    """The caller's own pair for either order, or one for each."""

    type: Literal["expressions"] = Field(description="Pairs of formulas.")
    j0: ExpressionPair | None = Field(None, description="The pair for J0.")
    j1: ExpressionPair | None = Field(None, description="The pair for J1.")

    @model_validator(mode="after")
    def _has_a_pair(self) -> Self:
        if self.j0 is None and self.j1 is None:
            raise RefusalError("j0", "This target needs a kernel and its transform. Give j0, j1 or both.")
        return self


def _type_of(given: object) -> str:
    return f"<{given.get('type', 'csem') if isinstance(given, dict) else getattr(given, 'type', None)}>"


TargetChoice = Annotated[
    Annotated[CsemTarget, Tag("<csem>")]
    | Annotated[ResistivityTarget, Tag("<resistivity>")]
    | Annotated[LoopsTarget, Tag("<loops>")]
    | Annotated[ExpressionsTarget, Tag("<expressions>")],
    Discriminator(
        _type_of,
        custom_error_type="target_type",
        custom_error_message="Give an object whose type is 'csem', 'resistivity', 'loops' or 'expressions'",
    ),
]
