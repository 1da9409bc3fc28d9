"""A sounding as the engine sees it, and its earth as a vector of parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np

from schemas.earth import Above, Earth, Earths, Layer, Material
from schemas.fitting import limits_of
from schemas.free_layers import FreeLayer
from schemas.inversion import EarthFit, Inversion
from schemas.limits import MAX_LENGTH, MIN_LENGTH
from schemas.numbers import Floats, Numbers
from schemas.results import Notice
from services.inversion.descent import Problem
from services.inversion.observations import Observations
from services.inversion.properties import Property, common_anisotropy, free_properties, material_of, materials_with
from services.numerics.estimate import Estimate

Forward = Callable[[Sequence[Material], Above], Callable[..., Numbers]]
"""A prepared survey's `Response` to earths of these materials.

Where the height is fitted it also takes each model's lift (m), and the derivative by that comes last.
"""

Channel = tuple[str, float, float]
"""A pair of coils: its orientation, separation (m) and frequency (Hz)."""

# A gain's logarithm is expected within the first of these, and bounded by the second.
_GAIN_SPREAD, _GAIN_BOUND = 0.5, 3.0
# The logarithm of an anisotropy that all layers share is expected within this.
_ANISOTROPY_SPREAD = 0.5
# The step in a property's logarithm that gives its derivative. It is downwards, where every property stays valid.
_STEP = 1e-4
# A height stays within this many of its errors.
HEIGHT_BOUND = 4
# A thin sheet can be sensed by its conductance, so a stated count may have layers this much thinner than `auto` does.
_SHEET_SHARE = 0.25
# Many thousands of layers are held at once, and a set of names for each would be a third of their memory.
_PLAIN_FIELDS = {"resistivity", "thickness"}


@dataclass(frozen=True)
class Height:
    """The sensors' height above the ground, where it is fitted."""

    given: float
    error: float
    """One standard deviation (m)."""
    clearance: float
    """How far (m) the lowest sensor is from the ground."""


@dataclass(frozen=True)
class Inverted:
    fields: dict[str, Any]
    """Those of `EarthFit`."""
    observations: Observations
    predicted: Estimate
    gains: Estimate
    height: Estimate | None

    @property
    def observed(self) -> Estimate:
        return Estimate(self.observations.values, self.observations.errors)


@dataclass(frozen=True)
class Sounding:
    """All that the engine knows of a method."""

    observations: Observations
    forward: Forward
    exact: Callable[[Earth, float, bool], tuple[Estimate, list[Notice]]]
    """The forward route's readings and warnings, for an earth and a lift (m). It skips slow checks if told to."""
    respond: Callable[[Inverted], EarthFit]
    resistivities: tuple[float, float]
    """The default bounds (ohm m)."""
    depths: Callable[[float], tuple[float, float]]
    """For a typical resistivity, the thinnest top layer and the deepest interface (m) that the survey may see."""
    starts: int
    """How many starting models each number of layers can afford."""
    gains: Floats = field(default_factory=lambda: np.zeros((0, 1)))
    """As [gain, reading]: 1 where an unknown factor multiplies the reading."""
    suspected_gains: Floats | None = None
    """The same for the segments, where they are not corrected."""
    height: Height | None = None
    channels: Sequence[Channel] = ()
    """Each reading's coils, where a survey can be calibrated by them."""
    thinnest_share: float = 1
    """The thinnest buried layer that the survey may see, over its thinnest top layer."""
    omits_displacement: bool = False
    """Whether `forward` leaves out slight displacement currents, which `exact` has."""
    shift: Numbers | None = None
    """What is added to `forward` for them."""
    calibration: tuple[Floats, Numbers] | None = None
    """The gain and the offset of each reading."""
    has_common_anisotropy: bool = False
    """Whether one coefficient is fitted for all the unknown layers."""
    has_polarisable_layer: bool = False
    """Whether the search gives a free polarisation to one layer of its choice."""
    polarised_readings: Sequence[int] = ()
    """Those that only polarisation can give. The plain earths from which a search starts are fitted without them."""
    typical_time: float = 1e-3
    """That of the readings (s), at which the search for a time constant starts."""
    remedies: Sequence[str] = ()
    """The method's own for a poor fit, each as an imperative in lower case."""


@dataclass(frozen=True)
class Layering:
    """Some layers under the overburden.

    The parameters are the logarithms of all resistivities, thicknesses, free properties and gains, and last any lift
    over its error.
    """

    sounding: Sounding
    request: Inversion
    layers: Sequence[FreeLayer]
    depths: tuple[float, float]

    @property
    def known(self) -> int:
        return len(self.request.overburden)

    @cached_property
    def _given(self) -> list[Material]:
        return [*self.request.overburden, *self.layers]

    @cached_property
    def own_properties(self) -> list[Property]:
        """Those of single layers."""
        return [*free_properties(self.layers, self.known, self.sounding.typical_time)]

    @cached_property
    def properties(self) -> list[Property]:
        common = common_anisotropy(self.layers, self.known) if self.sounding.has_common_anisotropy else []
        return self.own_properties + common

    @cached_property
    def materials(self) -> list[Material]:
        """With any free property at its start."""
        return materials_with(self._given, self.properties, [each.start for each in self.properties])

    @cached_property
    def count(self) -> int:
        """The resistivities and thicknesses."""
        return 2 * len(self._given) - 1

    @cached_property
    def described(self) -> int:
        """The earth's own parameters, which come before the instrument's."""
        return self.count + len(self.properties)

    @cached_property
    def _carried(self) -> slice:
        """The parameters that do not depend on the number of layers."""
        return slice(self.count + len(self.own_properties), None)

    @property
    def size(self) -> int:
        return self.described + len(self.sounding.gains) + (self.sounding.height is not None)

    @property
    def thinnest(self) -> float:
        """The default least thickness (m)."""
        return self.depths[0] * self.sounding.thinnest_share * (1 if self.request.layers == "auto" else _SHEET_SHARE)

    @cached_property
    def limits(self) -> Floats:
        """The least and the greatest of each of the earth's parameters, in its unit, as [2, parameter]."""
        thicknesses = tuple(min(max(each, MIN_LENGTH), MAX_LENGTH) for each in (self.thinnest, 5 * self.depths[1]))
        ends = [
            default
            if (given := getattr(layer, name) or getattr(self.request.bounds, name)) is None
            else limits_of(given)
            for name, default in (("resistivity", self.sounding.resistivities), ("thickness", thicknesses))
            for layer in self._given
        ]
        return np.array(ends[:-1] + [each.limits for each in self.properties], float).T

    @cached_property
    def bounds(self) -> Floats:
        """The same in the parameters' own terms, with the instrument's."""
        instrument = [(-_GAIN_BOUND, _GAIN_BOUND)] * len(self.sounding.gains)
        if height := self.sounding.height:
            instrument.append((-min(HEIGHT_BOUND, height.clearance / height.error), HEIGHT_BOUND))
        return np.hstack([np.log(self.limits), np.reshape(instrument, (-1, 2)).T])

    @cached_property
    def _respond(self) -> Callable[..., Numbers]:
        return self.sounding.forward(self.materials, self.request.above)

    def values(self, x: Floats) -> Floats:
        """The clip only undoes rounding, so that a fixed parameter keeps its exact value."""
        return np.asarray(np.minimum(np.maximum(np.exp(x[..., : self.described]), self.limits[0]), self.limits[1]))

    def vector(self, resistivity: Floats, thickness: Floats, carried: Floats | float = 0.0) -> Floats:
        """The parameters for these layers under the overburden."""
        x, layers = np.array(self.bounds[0]), self.count // 2
        x[self.known : layers + 1], x[layers + 1 + self.known : self.count] = np.log(resistivity), np.log(thickness)
        if self.own_properties:
            x[self.count : self._carried.start] = np.log([each.start for each in self.own_properties])
        x[self._carried] = carried if np.size(carried) == len(x[self._carried]) else 0
        return x

    def vector_of(self, model: Earth) -> Floats:
        """The same for an earth with its overburden."""
        x = self.vector(model.earths.resistivity[0, self.known :], model.earths.thickness[0, self.known :])
        x[self.count : self.described] = np.log([each.value_in(model.layers) for each in self.properties])
        return x

    def unknowns(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """The inverse of `vector`."""
        earths = self.earths(x)
        return earths.resistivity[0, self.known :], earths.thickness[0, self.known :], x[self._carried]

    def earths(self, x: Floats) -> Earths:
        values, layers = self.values(x)[None], len(self.materials)
        materials = self._materials_at(values[0, self.count :]) if self.properties else self.materials
        return Earths(values[:, :layers], values[:, layers : self.count], materials, self.request.above)

    def _materials_at(self, properties: Floats) -> list[Material]:
        return materials_with(self._given, self.properties, properties.tolist())

    def model(self, x: Floats) -> Earth:
        earths, layers = self.earths(x), []
        thicknesses = [*earths.thickness[0].tolist(), None]
        for rho, h, material in zip(earths.resistivity[0].tolist(), thicknesses, earths.materials, strict=True):
            layers.append(layer := Layer(resistivity=rho, thickness=h, **material_of(material)))
            if layer.model_fields_set == _PLAIN_FIELDS:
                object.__setattr__(layer, "__pydantic_fields_set__", _PLAIN_FIELDS)
        above = self.request.above
        return Earth(layers=layers, above=above) if above.model_fields_set else Earth(layers=layers)

    def gains(self, x: Floats) -> Floats:
        return np.exp(x[..., self.described : self.described + len(self.sounding.gains)])

    def lift(self, x: Floats) -> Floats:
        """How far (m) the sensors are above their given height."""
        height = self.sounding.height
        return np.zeros(x.shape[:-1]) if height is None else np.maximum(x[..., -1] * height.error, -height.clearance)

    def as_measured(self, out: Numbers, x: Floats) -> Numbers:
        """An earth's readings and derivatives, as [quantity, point, reading], with the instrument's faults."""
        if len(self.sounding.gains):
            out = out * np.exp(np.log(self.gains(x)) @ self.sounding.gains)
        if self.sounding.calibration is not None:
            gain, offset = self.sounding.calibration
            out = out * gain
            out[0] += offset
        return out

    def predict(self, points: Floats, derivatives: bool = False) -> Numbers:
        """For [point, parameter], the readings and any derivatives as [1 + parameter, point, reading]."""
        values, layers, sounding = self.values(points), len(self.materials), self.sounding
        lifts = () if sounding.height is None else (self.lift(points),)
        if self.properties:
            out = np.hstack([self._with_properties(derivatives, *each) for each in zip(values, *lifts, strict=True)])
        else:
            out = self._respond(values[:, :layers], values[:, layers:], derivatives, *lifts)
        if sounding.shift is not None:
            out[0] += sounding.shift
        if derivatives and sounding.height is not None:
            out[-1] *= sounding.height.error
        if derivatives and len(sounding.gains):
            first = 1 + self.described
            out = np.concatenate([out[:first], out[0] * sounding.gains[:, None], out[first:]])
        return self.as_measured(out, points)

    def _with_properties(self, derivatives: bool, values: Floats, *lift: float) -> Numbers:
        """For one point, whose materials are its own. The derivatives by their properties are differences."""
        layers, properties = len(self.materials), values[self.count :]

        def respond(properties: Floats, derivatives: bool) -> Numbers:
            own = self.sounding.forward(self._materials_at(properties), self.request.above)
            return own(
                values[None, :layers], values[None, layers : self.count], derivatives, *np.reshape(lift, (-1, 1))
            )

        out = respond(properties, derivatives)
        if not derivatives:
            return out
        moved = properties * np.exp(-_STEP * np.eye(len(properties)))
        slopes = [(out[:1] - respond(each, False)) / _STEP for each in moved]
        return np.concatenate([out[: 1 + self.count], *slopes, out[1 + self.count :]])

    @property
    def problem(self) -> Problem:
        """Not kept: it refers to this object, and the cycle would hold the sounding's arrays long after its end."""
        observations, (lower, upper) = self.sounding.observations, self.bounds
        spreads = [_ANISOTROPY_SPREAD] * (len(self.properties) - len(self.own_properties))
        spreads += [_GAIN_SPREAD] * len(self.sounding.gains) + [1] * (self.sounding.height is not None)
        return Problem(
            lambda points, derivatives: observations.residuals(self.predict(points, derivatives)),
            observations.size,
            lower,
            upper,
            np.eye(len(spreads), len(lower), self._carried.start) / np.reshape(spreads, (-1, 1)),
        )


def one_by_one(readings_of: Callable[..., Numbers]) -> Forward:
    """For a method that takes one earth at a time, and gives readings and derivatives as [quantity, reading]."""

    def respond(
        materials: Sequence[Material], above: Above, rho: Floats, thickness: Floats, derivatives: bool, *lifts: Floats
    ) -> Numbers:
        earths = Earths(rho, thickness, materials, above)
        models = (slice(model, model + 1) for model in range(len(rho)))
        each = [readings_of(earths[own], derivatives, *(lift[own] for lift in lifts)) for own in models]
        return np.stack(each, axis=1)

    return lambda materials, above: partial(respond, materials, above)
