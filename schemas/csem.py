"""Controlled-source EM: a source and receivers anywhere in a layered earth."""

from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from schemas.base import Readings, RefusalError, Schema, refuse_any
from schemas.earth import Derivatives, Earths, ManyModels, OneModel
from schemas.filters import ForcedFilter
from schemas.limits import MAX_RESULT_VALUES, MAX_WIRE_PANELS, MAX_WIRE_POINTS, MIN_LENGTH
from schemas.numbers import Angle, ArrayOf, Axis, Coordinate, Coordinates, Floats, Frequencies, Number
from schemas.results import AbsoluteTolerance, ComplexArray, RelativeTolerance, Result

Component = Literal["ex", "ey", "ez", "hx", "hy", "hz", "e", "h"]
Point = Annotated[list[Coordinate], Field(min_length=3, max_length=3)]
Strength = Annotated[Number, Field(ge=-1e15, le=1e15)]
Angles = Annotated[Floats, Axis(Angle)]


class Dipole(Schema):
    """A point dipole: `electric`, of 1 A m, or `magnetic`, of 1 A m^2."""

    type: Literal["electric", "magnetic"] = Field(description="The kind of source.")
    position: Point = Field(description="[x, y, z] (m): north, east and depth.")
    azimuth: Angle = Field(0, description="The direction (degrees) from x towards y.")
    dip: Angle = Field(0, description="The angle (degrees) below the horizontal.")
    strength: Strength = Field(1, description="The moment (A m, or A m^2).")

    @property
    def electrodes(self) -> Floats:
        """The points (m) where current enters the ground."""
        return np.array([self.position] * (self.type == "electric")).reshape(-1, 3)

    def distance_to(self, points: Floats) -> Floats:
        return np.asarray(np.sqrt(np.square(points - self.position).sum(axis=1)))


class Wire(Schema):
    """A wire that carries 1 A from its first point to its last. It is grounded at both, unless they are the same."""

    type: Literal["wire"] = Field(description="The kind of source.")
    points: Annotated[Floats, ArrayOf(Point, MAX_WIRE_POINTS)] = Field(description="[x, y, z] (m) of its corners.")
    strength: Strength = Field(1, description="The current (A).")

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if len(self.points) < 2:
            raise RefusalError("points", "A wire has two ends. Give at least 2 points.")
        lengths = np.linalg.norm(np.diff(self.points, axis=0), axis=1)
        refuse_any(np.append(False, lengths < MIN_LENGTH), "points", "it repeats the point before. Remove it.")
        return self

    @property
    def electrodes(self) -> Floats:
        return self.points[:0] if (self.points[0] == self.points[-1]).all() else self.points[[0, -1]]

    def distance_to(self, points: Floats) -> Floats:
        nearest = np.full(len(points), np.inf)
        for start, step in zip(self.points, np.diff(self.points, axis=0), strict=False):
            along = np.clip((points - start) @ step / (step @ step), 0, 1)
            nearest = np.minimum(nearest, np.linalg.norm(points - start - np.outer(along, step), axis=1))
        return nearest


def require_few_panels(count: int) -> None:
    """A wire is cut into panels for each receiver: one for each straight piece, and more where it is near."""
    if count > MAX_WIRE_PANELS:
        raise RefusalError("receivers", "With this wire there are too many. Split them over several requests.")


class Receivers(Readings):
    """Points where the field is wanted. One on an interface lies in the more conductive layer."""

    x: Coordinates = Field(description="North (m).")
    y: Coordinates = Field(description="East (m).")
    z: Coordinates = Field(description="Depth (m) below the top of the first layer.")
    azimuth: Angles | None = Field(None, description="For components `e` and `h`: degrees from x towards y.")
    dip: Angles | None = Field(None, description="For components `e` and `h`: degrees below the horizontal.")

    @property
    def points(self) -> Floats:
        return np.array([self.x, self.y, self.z]).T

    @property
    def is_directed(self) -> bool:
        return self.azimuth is not None or self.dip is not None


class CsemLayout(Schema):
    """A source and receivers."""

    source: Annotated[Dipole | Wire, Field(discriminator="type")] = Field(description="The source.")
    receivers: Receivers = Field(description="The receivers. Its fields broadcast: one for each index.")

    @model_validator(mode="after")
    def _receivers_are_off_the_source(self) -> Self:
        if isinstance(self.source, Wire):
            require_few_panels((len(self.source.points) - 1) * len(self.receivers.z))
        is_on_source = self.source.distance_to(self.receivers.points) < MIN_LENGTH
        refuse_any(is_on_source, "receivers", "the field is infinite on the source. Move the receiver.")
        return self

    def require_directions(self, components: list[Component], field: str) -> None:
        if self.receivers.is_directed != bool({"e", "h"} & set(components)):
            raise RefusalError(field, "`e` and `h` go with the receivers' azimuth and dip. Give both or neither.")


class CsemGeometry(CsemLayout):
    """A source, receivers and frequencies."""

    frequencies: Frequencies = Field(description="Frequencies (Hz).")


class CsemOptions(CsemLayout):
    """A source and receivers, and how to compute the fields."""

    components: list[Component] = Field(
        ["ex", "ey", "ez", "hx", "hy", "hz"],
        min_length=1,
        max_length=8,
        description="The components of E (V/m) and H (A/m) to return. `e` and `h` lie along each receiver.",
    )
    filter: ForcedFilter = None
    rtol: RelativeTolerance = 1e-6
    atol: AbsoluteTolerance | None = Field(
        None,
        description="Absolute accuracy (V/m and A/m). Left out, it is 1e-23 V/m and 1e-20 A/m for a unit "
        "source. Give 0 to resolve weaker fields.",
    )

    jacobian: Derivatives = Field([])

    @property
    @abstractmethod
    def first_axis(self) -> tuple[str, int]:
        """What the result has beside the receivers, and how many."""

    @model_validator(mode="after")
    def _receivers_suit(self) -> Self:
        if self.receivers.is_directed and "components" not in self.model_fields_set:
            self.components = ["e", "h"]
        self.require_directions(self.components, "components")
        name, count = self.first_axis
        values = count * len(self.receivers.z) * len(self.components)
        if values > MAX_RESULT_VALUES:
            raise RefusalError(
                "receivers",
                f"Receivers x {name} x components is {values}, and the limit is {MAX_RESULT_VALUES}. "
                "Split the survey over several requests.",
            )
        return self

    def check(self, earths: Earths) -> None:
        is_insulator = earths.above.resistivity is None and earths.above.permittivity is None
        if is_insulator and (self.source.electrodes[:, 2] < 0).any():
            raise RefusalError(
                "source.points" if isinstance(self.source, Wire) else "source.position",
                "An electric source cannot drive current in insulating air. z is depth: ground it at z >= 0, or give "
                f"{earths.field}.above a resistivity or a permittivity.",
            )
        values = self.first_axis[1] * len(self.receivers.z) * len(self.components)
        earths.limit_size(values, self.jacobian, "receivers")


class CsemSurvey(CsemOptions, CsemGeometry):
    """A source, receivers and frequencies, and how to compute the fields."""

    @property
    def first_axis(self) -> tuple[str, int]:
        return "frequencies", len(self.frequencies)


class CsemRequest(CsemSurvey, OneModel):
    """A layered earth, a source and receivers."""


class CsemBatch(CsemSurvey, ManyModels):
    """Many layered earths, and one source and its receivers."""


Fields = dict[Component, ComplexArray]


class CsemJacobian(Schema):
    """Derivatives of each component, with the layer as last axis."""

    resistivity: Fields | None = Field(None, description="By each layer's resistivity (the field's unit / ohm m).")
    thickness: Fields | None = Field(None, description="By each layer's thickness (the field's unit / m).")


class CsemResponse(Result):
    """The fields, as [frequency][receiver]. Time goes as exp(+i omega t)."""

    frequencies: Frequencies = Field(description="Frequencies (Hz).")
    receivers: Receivers = Field(description="The receivers, with their axes expanded.")
    fields: Fields = Field(description="Each component asked for, in V/m or A/m.")
    jacobian: CsemJacobian | None = Field(None, description="The derivatives that were asked for.")
