"""Direct-current resistivity soundings: electrode arrays, the request and the response."""

from itertools import combinations
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from schemas.base import Readings, Schema, refuse_any
from schemas.earth import Derivatives, Earths, ManyModels, OneModel
from schemas.filters import ForcedFilter
from schemas.limits import MIN_LENGTH
from schemas.numbers import ArrayOf, Axis, Coordinate, Floats, Lengths, Number
from schemas.results import AbsoluteTolerance, RealArray, RelativeTolerance, Result

Points = Annotated[Floats, ArrayOf(Annotated[list[Coordinate], Field(min_length=2, max_length=2)])]
Multiples = Annotated[Floats, Axis(Annotated[Number, Field(ge=1e-3, le=1e6)])]


class Schlumberger(Readings):
    """A M N B on a line, symmetric about its centre."""

    type: Literal["schlumberger"] = Field(description="The kind of array.")
    ab2: Lengths = Field(description="Half the distance between the current electrodes (m).")
    mn2: Lengths | None = Field(
        None, description="Half the distance between the potential electrodes (m). Without it, MN tends to 0."
    )

    @model_validator(mode="after")
    def _potential_electrodes_are_inside(self) -> Self:
        if self.mn2 is not None:
            refuse_any(self.mn2 >= self.ab2, "mn2", "M and N must lie between A and B. Make it less than ab2.")
        return self


class EqualSpacing(Readings):
    """`wenner`: A M N B on a line, `a` apart. `pole_pole`: A and M `a` apart, with B and N remote."""

    type: Literal["wenner", "pole_pole"] = Field(description="The kind of array.")
    a: Lengths = Field(description="The distance between neighbouring electrodes (m).")


class DipoleArray(Readings):
    """`dipole_dipole`: B A M N on a line, with AB = MN = a and AM = n a. `pole_dipole`: B is remote."""

    type: Literal["dipole_dipole", "pole_dipole"] = Field(description="The kind of array.")
    a: Lengths = Field(description="The dipole length (m).")
    n: Multiples = Field(description="The distance from A to M, in dipole lengths (dimensionless).")


class IdealDipole(Readings):
    """Two dipoles that are short beside their distance. Kim (1985), eq. 23."""

    type: Literal["ideal_dipole"] = Field(description="The kind of array.")
    r: Lengths = Field(description="The distance between the dipoles (m).")
    c: Annotated[Floats, Axis(Annotated[Number, Field(ge=-1e6, le=1e6)])] = Field(
        description="The array's constant (dimensionless): 0.5 for polar dipoles, 0 for equatorial ones."
    )


class Electrodes(Readings):
    """Any four electrodes on the surface."""

    type: Literal["electrodes"] = Field(description="The kind of array.")
    a: Points = Field(description="[x, y] (m) of the electrode where the current enters.")
    b: Points | None = Field(None, description="[x, y] (m) of the one where it leaves; remote if left out.")
    m: Points = Field(description="[x, y] (m) of the positive potential electrode.")
    n: Points | None = Field(None, description="[x, y] (m) of the negative one; remote if left out.")

    @model_validator(mode="after")
    def _electrodes_are_apart(self) -> Self:
        placed = [(name, points) for name, points in self if isinstance(points, np.ndarray)]
        for (first, here), (second, there) in combinations(placed, 2):
            apart = np.hypot(*(here - there).T)
            refuse_any(apart < MIN_LENGTH, second, f"it is on electrode {first}. Move them apart.")
        return self


ElectrodeArray = Annotated[
    Schlumberger | EqualSpacing | DipoleArray | IdealDipole | Electrodes, Field(discriminator="type")
]


def readings_of(array: ElectrodeArray) -> int:
    return next(len(value) for value in vars(array).values() if isinstance(value, np.ndarray))


class ResistivitySurvey(Schema):
    """An electrode array on the surface, and how to compute its readings."""

    array: ElectrodeArray = Field(description="The electrodes. Its fields broadcast: one reading for each index.")
    domain: Literal["auto", "j0", "j1"] = Field(
        "auto", description="`j0` is the usual form of the integrals; `j1` is Kim's, with J1 alone."
    )
    adaptive: StrictBool = Field(
        False, description="Use Anderson's truncated filter, and count its kernel evaluations in `meta`."
    )
    filter: ForcedFilter = None
    rtol: RelativeTolerance = 1e-6
    atol: AbsoluteTolerance = Field(0, description="Absolute accuracy of the apparent resistivity (ohm m).")

    jacobian: Derivatives = Field([])

    @property
    def readings(self) -> int:
        return readings_of(self.array)

    def check(self, earths: Earths) -> None:
        earths.limit_size(self.readings, self.jacobian, "array")


class ResistivityRequest(ResistivitySurvey, OneModel):
    """A layered earth and an electrode array on its surface."""


class ResistivityBatch(ResistivitySurvey, ManyModels):
    """Many layered earths, and one electrode array."""


class ResistivityJacobian(Schema):
    """Derivatives of the apparent resistivity, with the layer as last axis."""

    resistivity: RealArray | None = Field(None, description="By each layer's resistivity (dimensionless).")
    thickness: RealArray | None = Field(None, description="By each layer's thickness (ohm).")


class ResistivityResponse(Result):
    """One value for each reading."""

    array: ElectrodeArray = Field(description="The array, with its axes expanded.")
    apparent_resistivity: RealArray = Field(description="Apparent resistivity (ohm m).")
    resistance: RealArray | None = Field(None, description="V / I (ohm), for arrays of real electrodes.")
    jacobian: ResistivityJacobian | None = Field(None, description="The derivatives that were asked for.")
