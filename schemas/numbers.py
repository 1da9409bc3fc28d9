"""Array types, and the numbers and lists of numbers that requests take."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, Generic, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    GetCoreSchemaHandler,
    Tag,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)
from pydantic_core import CoreSchema, core_schema

from schemas.base import RefusalError, Schema
from schemas.limits import MAX_AXIS_LENGTH, MAX_LENGTH, MAX_LISTED_NUMBERS, MIN_LENGTH

Floats = NDArray[np.float64]
Complexes = NDArray[np.complexfloating[Any, Any]]
Numbers = NDArray[Any]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Length = Annotated[Number, Field(ge=MIN_LENGTH, le=MAX_LENGTH)]
Height = Annotated[Number, Field(ge=0, le=MAX_LENGTH)]
Coordinate = Annotated[Number, Field(ge=-MAX_LENGTH, le=MAX_LENGTH)]
Frequency = Annotated[Number, Field(ge=1e-8, le=1e11)]
Angle = Annotated[Number, Field(ge=-360, le=360)]

Item = TypeVar("Item", bound=float)


class Range(Schema, Generic[Item]):
    """Evenly spaced numbers from `start` to `stop`, both included."""

    start: Item = Field(description="The first value, in the unit of the axis.")
    stop: Item = Field(description="The last value, in the unit of the axis.")
    count: int = Field(strict=True, ge=1, le=MAX_AXIS_LENGTH, description="How many values.")
    spacing: Literal["linear", "log"] = Field("linear", description="Equal differences or equal ratios.")

    @classmethod
    def model_parametrized_name(cls, params: tuple[Any, ...]) -> str:
        return "Range"

    @model_validator(mode="after")
    def _can_be_spaced(self) -> "Range[Item]":
        if self.spacing == "log" and (self.start == 0 or np.sign(self.start) != np.sign(self.stop)):
            raise RefusalError("spacing", "Log spacing needs a start and stop of one sign. Use 'linear'.")
        if self.count == 1 and self.start != self.stop:
            raise RefusalError("count", "One value cannot hold both start and stop. Use 2 or more.")
        return self

    def expand(self) -> Floats:
        spaced = np.geomspace if self.spacing == "log" else np.linspace
        return np.asarray(spaced(self.start, self.stop, self.count), dtype=float)


def _form(given: object) -> str:
    if isinstance(given, list | tuple | np.ndarray):
        return "<list>"
    return "<range>" if isinstance(given, dict | Range) else "<one>"


def listed(item: Any, longest: int = MAX_AXIS_LENGTH) -> Any:
    """The type of a list that is not empty, and whose validation stops at the first fault."""
    return Annotated[list[item], Field(min_length=1, max_length=longest, fail_fast=True)]


def _to_array(given: Any) -> Numbers:
    return given.expand() if isinstance(given, Range) else np.atleast_1d(np.array(given))


@dataclass(frozen=True)
class Axis:
    """Marks an array field that takes one `item`, a list of them or, if they are numbers, a `Range`."""

    item: Any
    ranges: bool = True

    def __get_pydantic_core_schema__(self, _: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        forms: Any = Annotated[self.item, Tag("<one>")] | Annotated[listed(self.item), Tag("<list>")]
        if self.ranges:
            forms |= Annotated[Range.__class_getitem__(self.item), Tag("<range>")]
        choice = Discriminator(
            _form, custom_error_type="axis_form", custom_error_message="Give one value or a list of them"
        )
        return as_array(Annotated[forms, choice], listed(self.item), handler)


@dataclass(frozen=True)
class ArrayOf:
    """Marks an array field that takes a list of `item`, and nothing else."""

    item: Any
    longest: int = MAX_AXIS_LENGTH

    def __get_pydantic_core_schema__(self, _: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return as_array(listed(self.item, self.longest), list[self.item], handler)  # type: ignore[name-defined]


@dataclass(frozen=True)
class Rows:
    """Marks an array field that takes lists of `item` of one length or, if they may be `shared`, a single list."""

    item: Any
    most: int
    longest: int
    shared: bool

    def __get_pydantic_core_schema__(self, _: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        row: Any = Annotated[list[self.item], Field(max_length=self.longest, fail_fast=True)]  # type: ignore[name-defined]
        forms: Any = listed(row, self.most)
        if self.shared:
            forms = Annotated[Annotated[row, Tag("<list>")] | Annotated[forms, Tag("<table>")], Discriminator(_depth)]
        forms = Annotated[forms, BeforeValidator(_within_limit), AfterValidator(_rectangular)]
        return as_array(Annotated[forms, WrapValidator(self._by_extremes)], Any, handler)

    def _by_extremes(self, given: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        """An array is valid if each column's extremes are. If it is not, its lists name the fault."""
        if not isinstance(given, np.ndarray):
            return validate(given)
        is_within_limits = 0 < given.size <= MAX_LISTED_NUMBERS and given.ndim == 2 and len(given) <= self.most
        if is_within_limits and given.dtype.kind == "f":
            with suppress(ValidationError):
                validate([given.min(axis=0).tolist(), given.max(axis=0).tolist()])
                return np.ascontiguousarray(given, float)
        return validate(given.tolist())


def _depth(given: Any) -> str:
    return "<table>" if isinstance(given, list) and given and isinstance(given[0], list) else "<list>"


def _within_limit(given: Any) -> Any:
    """Before validation, which takes fifty bytes for each number."""
    if _depth(given) == "<table>" and sum(len(row) for row in given if isinstance(row, list)) > MAX_LISTED_NUMBERS:
        raise RefusalError("", f"It has over {MAX_LISTED_NUMBERS} numbers. Split it over several requests.")
    return given


def _rectangular(given: list[Any]) -> list[Any]:
    for index, row in enumerate(given if _depth(given) == "<table>" else []):
        if len(row) != len(given[0]):
            raise RefusalError(str(index), f"It has {len(row)} values but the first has {len(given[0])}. Give as many.")
    return given


def as_array(accepted: Any, written: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
    """Validate a field as the type `accepted`, hold it as an array, and write it as the type `written`."""
    writer = core_schema.plain_serializer_function_ser_schema(
        lambda array: array.tolist(), return_schema=handler.generate_schema(written)
    )
    return core_schema.no_info_after_validator_function(
        _to_array, handler.generate_schema(accepted), serialization=writer
    )


Lengths = Annotated[Floats, Axis(Length)]
Heights = Annotated[Floats, Axis(Height)]
Coordinates = Annotated[Floats, Axis(Coordinate)]
Frequencies = Annotated[Floats, Axis(Frequency)]
