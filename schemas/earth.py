"""The layered earth of the electrical and EM methods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from schemas.base import RefusalError, Schema
from schemas.limits import MAX_BATCH_VALUES, MAX_DERIVATIVES, MAX_LAYERS, MAX_MODELS
from schemas.numbers import Floats, Ints, Length, Number, Rows

Resistivity = Annotated[Number, Field(ge=1e-8, le=1e16)]


def require_half_space_last(thicknesses: list[float | None]) -> None:
    *upper, last = thicknesses
    if None in upper:
        raise RefusalError(
            f"layers.{upper.index(None)}.thickness", "Every layer but the last needs a thickness (m). Add one."
        )
    if last is not None:
        raise RefusalError(
            f"layers.{len(upper)}.thickness",
            "The last layer is a half-space. Remove its thickness, or add a layer below it.",
        )


Anisotropy = Annotated[Number, Field(ge=0.01, le=100)]
Chargeability = Annotated[Number, Field(ge=0, le=0.9999)]
TimeConstant = Annotated[Number, Field(ge=1e-12, le=1e9)]
Exponent = Annotated[Number, Field(gt=0, le=1)]


class ColeCole(Schema):
    """Pelton's polarisation: rho (1 - m (1 - 1 / (1 + (i omega tau)^c))), rho being the value at zero frequency."""

    chargeability: Chargeability = Field(description="m (dimensionless).")
    time_constant: TimeConstant = Field(description="tau (s).")
    exponent: Exponent = Field(description="c (dimensionless).")


class Viscosity(Schema):
    """Superparamagnetic grains, whose time constants are spread evenly in the logarithm.

    They add chi (1 - ln((1 + i omega longest) / (1 + i omega shortest)) / ln(longest / shortest)) to the permeability.
    """

    susceptibility: Annotated[Number, Field(ge=0, le=10)] = Field(description="chi, at zero frequency (SI).")
    shortest: Annotated[Number, Field(ge=1e-15, le=1e9)] = Field(1e-9, description="The least time constant (s).")
    longest: Annotated[Number, Field(ge=1e-15, le=1e9)] = Field(1e3, description="The greatest time constant (s).")

    @model_validator(mode="after")
    def _spans_some_times(self) -> Self:
        if self.longest < 1.1 * self.shortest:
            raise RefusalError("longest", "The time constants need a range. Give at least 1.1 times `shortest`.")
        return self


class Material(Schema):
    """What a medium has beside its resistivity. Direct current feels only the anisotropy."""

    anisotropy: Anisotropy = Field(
        1, description="The root of vertical over horizontal resistivity; `resistivity` is the horizontal one."
    )
    permeability: Annotated[Number, Field(ge=0.01, le=1e4)] = Field(1, description="Relative magnetic permeability.")
    permittivity: Annotated[Number, Field(ge=1, le=1e8)] | None = Field(
        None, description="Relative permittivity. Without it the medium is quasi-static."
    )
    cole_cole: ColeCole | None = Field(None, description="Induced polarisation.")
    viscosity: Viscosity | None = Field(None, description="Magnetic viscosity, as of superparamagnetic soil.")

    @property
    def static_permeability(self) -> float:
        return self.permeability + (self.viscosity.susceptibility if self.viscosity else 0)

    @property
    def is_magnetic(self) -> bool:
        return self.permeability != 1 or self.viscosity is not None


class Layer(Material):
    """One horizontal layer, or the half-space at the bottom."""

    resistivity: Resistivity = Field(description="Resistivity (ohm m).")
    thickness: Length | None = Field(None, description="Thickness (m). Leave it out for the last layer.")


class Above(Material):
    """The half-space above the first layer."""

    resistivity: Resistivity | None = Field(None, description="Resistivity (ohm m). Leave it out for insulating air.")

    @model_validator(mode="after")
    def _air_has_no_conduction(self) -> Self:
        if self.resistivity is None and (self.anisotropy != 1 or self.cole_cole is not None):
            raise RefusalError("resistivity", "Anisotropy and polarisation need it. Add it, or leave them out.")
        return self


@dataclass(frozen=True)
class Earths:
    """One earth or many, as the services take them. Arrays are [model, layer]."""

    resistivity: Floats
    thickness: Floats
    materials: Sequence[Material]
    above: Above
    is_batch: bool = False

    def __len__(self) -> int:
        return len(self.resistivity)

    def __getitem__(self, models: Ints | slice) -> "Earths":
        return replace(self, resistivity=self.resistivity[models], thickness=self.thickness[models])

    @property
    def field(self) -> str:
        return "models" if self.is_batch else "model"

    def derivatives(self, jacobian: Sequence[str]) -> int:
        """How many each value has, at most."""
        return sum(1 if name == "height" else len(self.materials) for name in set(jacobian)) if jacobian else 0

    def limit_size(self, values: int, jacobian: Sequence[str], field: str) -> None:
        """Refuse a result that is too large, given its values for each model."""
        if (derivatives := self.derivatives(jacobian)) > MAX_DERIVATIVES:
            raise RefusalError("jacobian", f"The limit is {MAX_DERIVATIVES} derivatives of a value. Use fewer layers.")
        if (count := len(self) * values * (1 + derivatives)) > MAX_BATCH_VALUES:
            remedy = f"This needs {count} values, and the limit is {MAX_BATCH_VALUES}. Split it over several requests."
            raise RefusalError("models" if self.is_batch else field, remedy)


class Earth(Schema):
    """Horizontal layers under a half-space. Depth z is zero at the top of the first layer."""

    layers: list[Layer] = Field(
        min_length=1,
        max_length=MAX_LAYERS,
        description="From the top down. The last is a half-space. A sea is a first layer.",
    )
    above: Above = Field(default_factory=Above, description="The half-space above; air if left out.")

    @model_validator(mode="after")
    def _only_the_last_layer_is_unbounded(self) -> Self:
        require_half_space_last([layer.thickness for layer in self.layers])
        return self

    @property
    def earths(self) -> Earths:
        resistivity = np.array([[layer.resistivity for layer in self.layers]])
        thickness = np.array([[layer.thickness for layer in self.layers[:-1]]], dtype=float)
        return Earths(resistivity, thickness, self.layers, self.above)


class Models(Schema):
    """Many earths with the same number of layers."""

    resistivity: Annotated[Floats, Rows(Resistivity, MAX_MODELS, MAX_LAYERS, shared=False)] = Field(
        description="Resistivities (ohm m), as [model][layer]."
    )
    thickness: Annotated[Floats, Rows(Length, MAX_MODELS, MAX_LAYERS, shared=True)] = Field(
        default_factory=lambda: np.zeros(0),
        description="Thicknesses (m) of all but the last layer: one list for all the models, or one for each.",
    )
    materials: list[Material] | None = Field(
        None, max_length=MAX_LAYERS, description="Each layer's other properties, which all the models share."
    )
    above: Above = Field(default_factory=Above, description="The half-space above; air if left out.")

    @model_validator(mode="after")
    def _shapes_agree(self) -> Self:
        count, layers = self.resistivity.shape
        if layers == 0:
            raise RefusalError("resistivity.0", "A model needs a layer. Give at least one resistivity.")
        if self.thickness.shape[-1] != layers - 1:
            raise RefusalError("thickness", f"The last of the {layers} layers is a half-space. Give {layers - 1} each.")
        if self.thickness.ndim == 2 and len(self.thickness) != count:
            raise RefusalError("thickness", f"Give one list for all, or one for each of the {count} models.")
        if self.materials is not None and len(self.materials) != layers:
            raise RefusalError("materials", f"Give one for each of the {layers} layers.")
        return self

    @property
    def earths(self) -> Earths:
        count, layers = self.resistivity.shape
        thickness = np.broadcast_to(self.thickness, (count, layers - 1)).copy()
        return Earths(self.resistivity, thickness, self.materials or [Material()] * layers, self.above, True)


class OneModel(Schema):
    model: Earth = Field(description="The earth.")

    @cached_property
    def earths(self) -> Earths:
        return self.model.earths


class ManyModels(Schema):
    models: Models = Field(description="The earths. Every result gains them as its first axis.")

    @cached_property
    def earths(self) -> Earths:
        return self.models.earths


Derivatives = Annotated[
    list[Literal["resistivity", "thickness"]],
    Field(max_length=2, description="The parameters whose derivatives are wanted, with the layer as last axis."),
]
