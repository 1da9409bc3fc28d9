"""A time-domain EM system: its transmitter, its receiver, and what it reads when."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from schemas.base import RefusalError, Schema, refuse_any
from schemas.limits import MAX_GATES, MAX_LOOP_CORNERS, MAX_SYSTEMS, MIN_LENGTH
from schemas.numbers import Angle, ArrayOf, Coordinate, Floats, Height, Length
from schemas.timing import LowPass, Timed

Offset = Annotated[list[Coordinate], Field(min_length=2, max_length=2)]


class Tilted(Schema):
    pitch: Angle = Field(0, description="The angle (degrees) by which its +x end is raised.")
    roll: Angle = Field(0, description="The angle (degrees) by which its +y side is lowered, before the pitch.")

    @property
    def is_level(self) -> bool:
        return not (self.pitch or self.roll)

    @property
    def axes(self) -> Floats:
        """Its own x, y and z as rows, in the survey's frame, where z points down."""
        angles = np.radians([self.pitch, self.roll])
        # Rounded, so that a right angle leaves exact zeros.
        (cos_p, cos_r), (sin_p, sin_r) = np.cos(angles).round(15), np.sin(angles).round(15)
        return np.array(
            [[cos_p, 0, -sin_p], [sin_p * sin_r, cos_r, cos_p * sin_r], [sin_p * cos_r, -sin_r, cos_p * cos_r]]
        )


class Transmitter(Tilted):
    """Its moment is along its own +z. Each `distance_to` takes a point (m) in its own frame."""

    height: Height = Field(0, description="The height (m) of its origin above the ground.")


class CircularLoop(Transmitter):
    """One turn that carries 1 A, about the origin."""

    type: Literal["circle"] = Field(description="The kind of transmitter.")
    radius: Length = Field(description="Its radius (m).")

    @property
    def area(self) -> float:
        return float(np.pi * self.radius**2)

    @property
    def droop(self) -> float:
        """How far (m) its lowest point is below its origin."""
        return 0.0 if self.is_level else float(self.radius * np.hypot(*self.axes[:2, 2]))

    def distance_to(self, point: Floats) -> float:
        return float(np.hypot(np.hypot(*point[:2]) - self.radius, point[2]))


class PolygonalLoop(Transmitter):
    """One turn that carries 1 A along straight sides."""

    type: Literal["polygon"] = Field(description="The kind of transmitter.")
    points: Annotated[Floats, ArrayOf(Offset, MAX_LOOP_CORNERS)] = Field(
        description="[x, y] (m) of its corners, each once, in either order."
    )

    @model_validator(mode="after")
    def _is_one_loop(self) -> Self:
        if len(self.points) < 3:
            raise RefusalError("points", "A loop has at least 3 corners. Add some.")
        is_short = np.abs(self._sides) < MIN_LENGTH
        if is_short[-1]:
            raise RefusalError("points", "The last corner repeats the first. Remove it: the loop is closed for you.")
        refuse_any(np.append(False, is_short), "points", "it repeats the corner before. Remove it.")
        if crossing := self._crossing():
            sides = "The sides that start at index {} and {} cross.".format(*crossing)
            raise RefusalError("points", f"{sides} Give the corners in their order round the loop.")
        if self.area < MIN_LENGTH**2 + 1e-12 * np.abs(self._sides).max() ** 2:
            raise RefusalError("points", "They lie on one line. Give corners that enclose some ground.")
        return self

    @property
    def _corners(self) -> np.ndarray:
        return np.ascontiguousarray(self.points, float).view(complex)[:, 0]

    @property
    def _sides(self) -> np.ndarray:
        corners = self._corners
        return np.asarray(np.concatenate([corners[1:], corners[:1]]) - corners)

    def _crossing(self) -> tuple[int, int] | None:
        """Two sides that are not neighbours, and of which each has the other's ends on its two sides or on itself."""
        sides, count = self._sides[:, None], len(self.points)
        left = (sides.conj() * (self._corners - self._corners[:, None])).imag
        next_left = np.concatenate([left[:, 1:], left[:, :1]], axis=1)
        straddles = (left * next_left <= 0) & (left != next_left)
        for first, second in np.argwhere(straddles & straddles.T).tolist():
            if 1 < second - first < count - 1:
                return first, second
        return None

    @property
    def signed_area(self) -> float:
        """It is positive (m^2) if the corners run from x towards y."""
        return float(np.vdot(self._corners - self._corners[0], self._sides).imag / 2)

    @property
    def area(self) -> float:
        return abs(self.signed_area)

    @property
    def droop(self) -> float:
        return 0.0 if self.is_level else float((self.points @ self.axes[:2, 2]).max())

    def distance_to(self, point: Floats) -> float:
        sides, from_corners = self._sides, complex(*point[:2]) - self._corners
        along = (from_corners / sides).real.clip(0, 1)
        return float(np.hypot(np.abs(from_corners - along * sides).min(), point[2]))


class MagneticDipole(Transmitter):
    """A small loop of 1 A m^2, at the origin."""

    type: Literal["dipole"] = Field(description="The kind of transmitter.")

    @property
    def area(self) -> float:
        return 1.0

    @property
    def droop(self) -> float:
        return 0.0

    def distance_to(self, point: Floats) -> float:
        return float(np.linalg.norm(point))


class ReceiverCoil(Tilted):
    """A small coil. x and y are level, and z points down."""

    offset: Offset = Field([0, 0], description="Its [x, y] (m) from the transmitter's origin.")
    height: Height | None = Field(None, description="Its height (m) above the ground; the transmitter's if left out.")
    component: Literal["x", "y", "z"] = Field("z", description="Which of its own axes it reads along.")


def _receiver_form(given: Any) -> str:
    return "<word>" if isinstance(given, str) else "<coil>"


Receiver = Annotated[
    Annotated[ReceiverCoil, Tag("<coil>")] | Annotated[Literal["coincident"], Tag("<word>")],
    Discriminator(_receiver_form),
]


class TemSystem(Timed):
    """One moment and one component of an instrument."""

    transmitter: Annotated[CircularLoop | PolygonalLoop | MagneticDipole, Field(discriminator="type")] = Field(
        description="The transmitter."
    )
    receiver: Receiver = Field(
        default_factory=ReceiverCoil,
        description="A coil, which is central if left out; or `coincident`, the mean over the transmitter's own area.",
    )
    filters: list[LowPass] = Field([], max_length=8, description="The receiver's low-pass stages.")
    quantity: Literal["voltage", "b"] = Field(
        "voltage", description="`voltage` is -dB/dt (V/m2), and `b` is B (T). Both are of the secondary field."
    )
    per: Literal["current", "moment"] = Field(
        "current", description="The readings are for 1 A. `moment` also divides them by the transmitter's area."
    )

    @property
    def receiver_height(self) -> float:
        is_own = isinstance(self.receiver, ReceiverCoil) and self.receiver.height is not None
        return self.receiver.height if is_own else self.transmitter.height  # type: ignore[union-attr, return-value]

    @property
    def receiver_position(self) -> Floats:
        """From the transmitter's origin (m), with z down."""
        offset = self.receiver.offset if isinstance(self.receiver, ReceiverCoil) else [0, 0]
        return np.array([*offset, self.transmitter.height - self.receiver_height], float)

    @property
    def clearance(self) -> float:
        """How far (m) its lowest part is above the ground."""
        return min(self.transmitter.height - self.transmitter.droop, self.receiver_height)

    @property
    def unit(self) -> str:
        per_moment = self.per == "moment" and self.transmitter.type != "dipole"
        return {"voltage": ("V/m2", "V/m4"), "b": ("T", "T/m2")}[self.quantity][per_moment]

    @model_validator(mode="after")
    def _parts_suit(self) -> Self:
        transmitter, position = self.transmitter, self.receiver_position
        if transmitter.droop > transmitter.height:
            remedy = f"Raise it to at least {transmitter.droop:.4g} m, or tilt it less."
            raise RefusalError("transmitter.height", f"With this pitch and roll the wire is underground. {remedy}")
        if self.receiver == "coincident":
            if transmitter.type == "dipole" or not transmitter.is_level:
                raise RefusalError("receiver", "Only a level circle or polygon can be coincident. Give a coil.")
        elif transmitter.distance_to(position if transmitter.is_level else transmitter.axes @ position) < MIN_LENGTH:
            place = "at the dipole" if transmitter.type == "dipole" else "on the transmitter's wire"
            remedy = "Move it, or give `receiver` as `coincident` if a loop both sends and receives."
            raise RefusalError("receiver.offset", f"The receiver is {place}, where the field is infinite. {remedy}")
        return self


def systems_of(given: TemSystem | list[TemSystem]) -> list[TemSystem]:
    return given if isinstance(given, list) else [given]


def readings_of(given: TemSystem | list[TemSystem]) -> int:
    return sum(len(each.windows[0]) for each in systems_of(given))


def _has_few_gates(given: list[TemSystem]) -> list[TemSystem]:
    if (count := readings_of(given)) > MAX_GATES:
        raise RefusalError("", f"They have {count} readings, and the limit is {MAX_GATES}. Split them.")
    return given


_Several = Annotated[list[TemSystem], Field(min_length=1, max_length=MAX_SYSTEMS), AfterValidator(_has_few_gates)]
Systems = Annotated[
    Annotated[TemSystem, Tag("<one>")] | Annotated[_Several, Tag("<list>")],
    Discriminator(lambda given: "<list>" if isinstance(given, list) else "<one>"),
    Field(description="One system, or a list of them (moments, components) whose readings follow one another."),
]


def field_of(given: TemSystem | list[TemSystem], index: int) -> str:
    """The path of one system in a request."""
    return f"system.{index}" if isinstance(given, list) else "system"
