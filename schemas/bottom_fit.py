"""Fitting the layers of an ocean's bottom to its reflection coefficient."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from schemas.acoustic_inversion import Deviation, InvertResponse
from schemas.acoustic_parts import Tone
from schemas.acoustics import PlaneWaveResult, ReflectionResponse
from schemas.base import RefusalError, Schema, refuse_any
from schemas.data import ComplexAxis, Parts, Table, one_for_each
from schemas.earth import require_half_space_last
from schemas.fitting import FIXED, FIXED_OR_FREE, FREE, Bounds, FitResult, Name, Seed, limits_of
from schemas.free_layers import FreeLength
from schemas.limits import MAX_FITTED_LAYERS, MAX_FITTED_READINGS
from schemas.numbers import Bools, Number, Numbers
from schemas.ocean import FASTEST, Attenuation, BottomLayer, Density, GivenFlags, GrazingAngles, Ocean, Speed
from schemas.results import ComplexArray

_MAX_FREE_PARAMETERS, _MAX_PATTERNS = 30, 100

FreeSpeed = Annotated[Annotated[Speed, FIXED] | Annotated[Bounds[Speed], FREE], FIXED_OR_FREE]
FreeDensity = Annotated[Annotated[Density, FIXED] | Annotated[Bounds[Density], FREE], FIXED_OR_FREE]
FreeAttenuation = Annotated[Annotated[Attenuation, FIXED] | Annotated[Bounds[Attenuation], FREE], FIXED_OR_FREE]
FreeShearSpeed = Annotated[
    Annotated[Number, Field(ge=0, le=FASTEST), FIXED] | Annotated[Bounds[Speed], FREE], FIXED_OR_FREE
]


class FreeBottomLayer(Schema):
    """A layer to be found. A number fixes a parameter, and `min` with `max` frees it between them."""

    speed: FreeSpeed = Field(description="The compressional speed (m/s), at the top if there is a gradient.")
    density: FreeDensity = Field(description="Density (kg/m3).")
    thickness: FreeLength | None = Field(None, description="Thickness (m). Leave it out for the last layer.")
    attenuation: FreeAttenuation = Field(0, description="Compressional attenuation (dB per wavelength).")
    shear_speed: FreeShearSpeed = Field(0, description="Shear speed (m/s); 0 for a fluid.")
    shear_attenuation: FreeAttenuation = Field(0, description="Shear attenuation (dB per wavelength).")
    speed_bottom: FreeSpeed | None = Field(None, description="The speed (m/s) at the layer's base, for a gradient.")

    @property
    def limits(self) -> dict[str, tuple[float, float]]:
        return {name: limits_of(given) for name, given in self if name in self.model_fields_set and given is not None}

    @model_validator(mode="after")
    def _is_possible_throughout(self) -> Self:
        """The corner with the fastest shear and the slowest compression is the first to be impossible."""
        try:
            BottomLayer(**{name: ends[name.startswith("shear")] for name, ends in self.limits.items()})
        except ValidationError as error:
            raise error.errors()[0]["ctx"]["error"] from None
        return self


class KnownWater(Schema):
    """The water just above the bottom."""

    speed: Speed | None = Field(None, description="The speed of sound (m/s). Left out, it is the estimate's.")
    density: Density = Field(1000, description="Density (kg/m3).")


class FreeOcean(Schema):
    """Water over layers whose parameters are fixed or bounded."""

    water: KnownWater = Field(default_factory=KnownWater, description="The water.")
    layers: list[FreeBottomLayer] = Field(
        min_length=1, max_length=MAX_FITTED_LAYERS, description="From the top down. The last is a half-space."
    )

    @model_validator(mode="after")
    def _has_something_to_fit(self) -> Self:
        require_half_space_last([None if layer.thickness is None else 1 for layer in self.layers])
        free = sum(low < high for layer in self.layers for low, high in layer.limits.values())
        if not 1 <= free <= _MAX_FREE_PARAMETERS:
            remedy = f'Give 1 to {_MAX_FREE_PARAMETERS} of them as bounds, such as {{"min": 1500, "max": 1900}}.'
            raise RefusalError("layers", f"It has {free} free parameters. {remedy}")
        return self


class GivenPatterns(Schema):
    """The errors that the angles share, as `/invert` gives them. They take the place of `reflection.error`."""

    re: Table = Field(description="The patterns' real parts (dimensionless), as [pattern][angle].")
    im: Table = Field(description="Their imaginary parts (dimensionless).")
    independent: Table = Field(description="The rms modulus of the rest of each value's error (dimensionless).")
    water_speed: Deviation = Field(0, description="One standard deviation of the water's speed (m/s).")

    @model_validator(mode="after")
    def _is_a_few_rows(self) -> Self:
        self.re, self.im = np.atleast_2d(self.re, self.im)
        if self.im.shape != self.re.shape or not 0 < len(self.re) <= _MAX_PATTERNS:
            raise RefusalError("im", f"Give re and im one shape, of 1 to {_MAX_PATTERNS} patterns.")
        return self


class ReflectionEstimate(Tone):
    """A reflection coefficient. The other fields of an `/invert` or `/reflection` response are passed over."""

    water_speed: Speed | None = Field(None, description="The speed of sound (m/s) in the water.")
    grazing_angles: GrazingAngles | None = Field(None, description="Angles (degrees) from the horizontal.")
    wavenumbers: ComplexAxis | None = Field(None, description="Horizontal wavenumbers (1/m), if there are no angles.")
    reflection: Parts = Field(description="Its `re` and `im`, with one standard deviation as `error`.")
    covered: GivenFlags | None = Field(None, description="A value that is not covered is left out of the fit.")
    holds: GivenFlags | None = Field(None, description="So is one at which the estimate does not hold.")
    error_patterns: GivenPatterns | None = Field(None, description="What an uncertain geometry adds to the errors.")
    name: Name = None

    @model_validator(mode="before")
    @classmethod
    def _pass_over_the_rest(cls, given: Any) -> Any:
        rest = {*InvertResponse.model_fields, *ReflectionResponse.model_fields} - {*cls.model_fields, "frequencies"}
        return {name: value for name, value in given.items() if name not in rest} if isinstance(given, dict) else given

    @model_validator(mode="after")
    def _one_of_each_for_every_wave(self) -> Self:
        field = "wavenumbers" if self.grazing_angles is None else "grazing_angles"
        if (waves := getattr(self, field)) is None:
            raise RefusalError("grazing_angles", "Give grazing_angles or wavenumbers.")
        if self.reflection.re is None:
            raise RefusalError("reflection", "The fit needs the phase too. Give re and im.")
        if len(waves) > MAX_FITTED_READINGS:
            raise RefusalError(field, f"A fit takes at most {MAX_FITTED_READINGS}. Thin them.")
        refuse_any(np.abs(waves) > 1e9, field, "it is too large. Check its unit.")
        lists = {"reflection": self.reflection.re, "reflection.error": self.reflection.error}
        if shared := self.error_patterns:
            lists |= {"error_patterns.re": shared.re[0], "error_patterns.independent": shared.independent}
        for name, values in (lists | {"covered": self.covered, "holds": self.holds}).items():
            if values is not None:
                one_for_each(np.asarray(values), name, len(waves), field)
        if not self.usable.any():
            raise RefusalError("covered", "No value is covered. Estimate it at angles that the ranges reach.")
        return self

    @property
    def values(self) -> Numbers:
        assert self.reflection.re is not None
        assert self.reflection.im is not None
        return np.ravel(self.reflection.re + 1j * self.reflection.im)

    @property
    def usable(self) -> Bools:
        flags = [np.array(each) for each in (self.covered, self.holds) if each is not None]
        return np.asarray(np.all([np.ones(len(self.values), bool), *flags], axis=0))


class BottomFitRequest(Schema):
    """An estimated reflection coefficient, and the bottoms among which to search."""

    estimate: ReflectionEstimate = Field(description="A response of `/invert`, or the same fields from elsewhere.")
    model: FreeOcean = Field(description="The layers, with bounds on their free parameters.")
    absolute_error: Annotated[Number, Field(ge=1e-12, le=1e3)] = Field(
        0.001, description="A standard deviation (dimensionless) that adds in squares to the estimate's own."
    )
    start: Ocean | None = Field(None, description="A model to descend from, in place of the global search.")
    seed: Seed = 0

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        speeds = {self.estimate.water_speed, self.model.water.speed} - {None}
        if len(speeds) != 1:
            raise RefusalError("model.water.speed", "Give the water's speed here or in the estimate, or both the same.")
        self.model.water.speed = speeds.pop()
        if self.start is not None and len(self.start.layers) != len(self.model.layers):
            raise RefusalError("start.layers", f"Give one for each of the {len(self.model.layers)} in model.")
        return self


class BottomFit(FitResult, PlaneWaveResult):
    """The bottom that fits a reflection coefficient. `error` is one standard deviation."""

    model: Ocean = Field(description="The water and the bottom, as the other acoustic routes take them.")
    observed: ComplexArray = Field(description="The estimate (dimensionless), with the errors that the fit used.")
    covered: list[bool] = Field(description="Whether each value was fitted.")
    predicted: ComplexArray = Field(description="The model's reflection coefficient (dimensionless).")
