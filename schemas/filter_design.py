"""Designing a digital filter, and comparing filters."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.base import RefusalError, Schema
from schemas.filter_targets import CsemTarget, TargetChoice
from schemas.filters import FilterChoice, FilterWeights
from schemas.limits import MAX_COMPARED_FILTERS, MAX_DESIGN_LENGTH
from schemas.numbers import Axis, Floats, Number
from schemas.results import ComplexArray, RealArray, Result, Values

Criterion = Literal["field_at_error", "smallest_field"]
Spacings = Annotated[Floats, Axis(Annotated[Number, Field(ge=1e-4, le=2)])]
Shifts = Annotated[Floats, Axis(Annotated[Number, Field(ge=-30, le=30)])]
Asymmetries = Annotated[Floats, Axis(Annotated[Number, Field(ge=-400, le=400)])]
GaussianWidths = Annotated[Floats, Axis(Annotated[Number, Field(ge=1e-6, le=1e6)])]


class _Judged(Schema):
    target: TargetChoice = Field(
        default_factory=CsemTarget, description="The integrals to judge by. Kong's by default: 3.2 S/m, 1 Hz, 50 m."
    )
    relative_error: Number = Field(
        0.01, ge=1e-14, le=0.5, description="The relative error at which a filter's reach ends (dimensionless)."
    )


class DesignRequest(_Judged):
    """A filter to design. Every combination of `spacing`, `shift`, `asymmetry` and `c` is one trial.

    A trial's base is exp(spacing (n + asymmetry) + shift), for n from -(length - 1) / 2 to (length - 1) / 2.
    """

    length: int = Field(strict=True, ge=5, description="The number of abscissae, odd or even.")
    method: Literal["kong", "fit"] = Field(
        "fit",
        description="`kong` inverts the convolution of a Gaussian pair directly. `fit` fits the weights to the "
        "target's family of kernels by least squares.",
    )
    spacing: Spacings | None = Field(
        None,
        description="The steps in ln(base) to try (dimensionless). By default Kong's 0.005 to 0.4, or for `fit` "
        "a few that suit the length and the target.",
    )
    shift: Shifts | None = Field(
        None,
        description="The shifts of ln(base) to try (dimensionless). By default 0, or for `fit` a few that suit the "
        "target.",
    )
    asymmetry: Asymmetries | None = Field(
        None, description="The numbers of abscissae to move from the low end of the base to the high end; 0 by default."
    )
    c: GaussianWidths | None = Field(
        None, description="For `kong`: the values of c in the kernel exp(-c k^2) to try (m^2); 3 by default."
    )
    criterion: Criterion = Field(
        "field_at_error",
        description="The curve of `search` whose minimum is chosen. That of `field_at_error` is the longest reach.",
    )

    @model_validator(mode="after")
    def _suits_the_method(self) -> Self:
        if self.length > (longest := MAX_DESIGN_LENGTH[self.method]):
            raise RefusalError("length", f"It is too large for method '{self.method}'. Give at most {longest}.")
        if self.c is not None and self.method != "kong":
            raise RefusalError("c", "Only method 'kong' has a Gaussian. Leave this out, or use that method.")
        return self


class Trial(Schema):
    """The parameters of one trial."""

    spacing: float = Field(description="The step in ln(base) (dimensionless).")
    shift: float = Field(description="The shift of ln(base) (dimensionless).")
    asymmetry: float = Field(description="The number of abscissae moved from the low end to the high end.")
    c: float | None = Field(None, description="For `kong`: the Gaussian's c (m^2).")


class Search(Schema):
    """One value for each trial: Kong's figure 1. Each is for the worst of `checks`, with rounding allowed for."""

    spacing: Values = Field(description="The step in ln(base) (dimensionless).")
    shift: Values = Field(description="The shift of ln(base) (dimensionless).")
    asymmetry: Values = Field(description="The number of abscissae moved from the low end to the high end.")
    c: Values | None = Field(None, description="For `kong`: the Gaussian's c (m^2).")
    solved: list[bool] = Field(description="False where a trial gave no filter. It then counts as weights of zero.")
    reach: Values = Field(description="The offset up to which the error stays within `relative_error` (m).")
    field_at_error: Values = Field(description="The size of the target's field at that offset, in `unit`.")
    smallest_field: Values = Field(description="The level at which the filter's curve flattens out, in `unit`.")
    unit: str = Field(description="The unit of the target's field.")


class Check(Schema):
    """How far the filter gets on one integral, at offsets that were not fitted."""

    integral: str = Field(description="Which integral.")
    order: int = Field(description="The order of its Bessel function.")
    reach: float = Field(description="The offset up to which the error stays within `relative_error` (m).")
    median_error: float = Field(description="The median relative error up to there (dimensionless).")


class DesignResponse(Result):
    """The best filter of the search."""

    filter: FilterWeights = Field(description="The filter, as a request's `filter` takes it.")
    reach: float = Field(
        description="The offset (m) up to which the target's own J0 integral stays within `relative_error`, or its "
        "J1 integral if it has no other. It is 0 if the first offset misses."
    )
    reach_j1: float | None = Field(None, description="The same for the target's J1 integral (m).")
    assured_reach: float = Field(
        description="The reach (m) that holds on all of `checks`, with rounding allowed for: in any order of summation."
    )
    checks: list[Check] = Field(description="The target's own integrals, and their neighbours such as other heights.")
    chosen: Trial = Field(description="The trial that gave the filter.")
    search: Search = Field(description="Every trial.")
    target: TargetChoice = Field(description="The target, with its defaults and offsets filled in.")


class CompareRequest(_Judged):
    """Filters to try on one target."""

    filters: list[FilterChoice] = Field(
        min_length=1, max_length=MAX_COMPARED_FILTERS, description="Each a name from `/v1/filters`, or weights."
    )


class Curves(Schema):
    """One filter on one integral, with one value for each offset."""

    field: ComplexArray | RealArray = Field(description="The filter's values, with their true error: figures 2 and 4.")
    relative_error: Values = Field(description="That error over the size of the exact value (dimensionless): figure 3.")
    reach: float = Field(description="The offset up to which it stays within the request's `relative_error` (m).")


class Comparison(Schema):
    """One filter on the target. An order that either of them lacks is left out."""

    name: str = Field(description="The filter's name, or `custom`.")
    length: int = Field(description="The number of abscissae.")
    reach: float = Field(description="The reach (m) of `j0`, or of `j1` if there is no `j0`.")
    j0: Curves | None = Field(None, description="The J0 integral.")
    j1: Curves | None = Field(None, description="The J1 integral.")


class ExactFields(Schema):
    """The target's closed forms, with one value for each offset."""

    j0: ComplexArray | RealArray | None = Field(None, description="The J0 integral.")
    j1: ComplexArray | RealArray | None = Field(None, description="The J1 integral.")


class CompareResponse(Result):
    """The curves of Kong's figures 2 to 4."""

    offsets: Values = Field(description="The offsets (m).")
    exact: ExactFields = Field(description="The exact values.")
    filters: list[Comparison] = Field(description="One for each filter, in the request's order.")
    target: TargetChoice = Field(description="The target, with its defaults and offsets filled in.")
