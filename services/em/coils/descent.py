"""The coils of one sounding as an inversion's descent needs them: readings and derivatives, without errors."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from schemas.earth import Above, Earths, Material
from schemas.inversion import LoopsInversion
from schemas.loops import Coils
from schemas.numbers import Floats, Numbers
from services.em.coils.geometry import FreeSpace, conductivity_per_quadrature
from services.em.coils.prepared import PreparedCoils, Scope
from services.em.coils.survey import CoilSurvey
from services.em.media.stack import EPSILON0, MU0, WAVE_PHASE, Stack
from services.hankel.engine import Method
from services.inversion.layering import one_by_one
from services.inversion.properties import material_of
from services.numerics.tolerance import Tolerance
from services.surveys.batches import whole_response

# The prepared coils allow for the layers of a smooth model, and for a response as weak as that of this (ohm m).
_LAYERS, _RESISTIVE = 60, 1e4
# Soundings whose heights are within this ratio share their prepared coils, as do those of like tolerance.
_HEIGHT_RATIO = 1.25
_KEPT_SURVEYS, _MOST_KEPT_READINGS = 32, 40


@dataclass(frozen=True)
class CoilResponse:
    request: LoopsInversion
    field: str
    """That of the data."""
    rtol: float
    reach: float
    """How far (m) a fitted height may move."""

    @property
    def coils(self) -> Coils:
        return self.request.coils

    @property
    def is_meter(self) -> bool:
        return self.field == "apparent_conductivity"

    @cached_property
    def per_quadrature(self) -> Floats:
        return conductivity_per_quadrature(self.coils)

    @property
    def footprints(self) -> Floats:
        return self.coils.separation + self.coils.height + self.coils.receiver_heights

    @cached_property
    def _radians(self) -> float:
        """How far the shortest wave that the request's media carry turns on its way between the coils."""
        media = [self.request.above, *self.request.given_materials]
        slowness = math.sqrt(MU0 * EPSILON0 * max(medium.permittivity or 0 for medium in media))
        return float((2 * np.pi * self.coils.frequency * slowness * self.footprints).max())

    @property
    def omits_displacement(self) -> bool:
        """Under a radian they are a slight correction to the quasi-static response, which is far faster."""
        return 0 < self._radians <= 1

    def lifted(self, lift: float) -> Coils:
        coils = self.coils
        # Rounded, so that coils that are lowered to one height are the same to the last bit.
        height, receiver = (np.maximum(each + lift, 0).round(12) for each in (coils.height, coils.receiver_heights))
        heights = {"height": height, "receiver_height": receiver}
        return coils.model_copy(update=heights) if lift else coils

    def over(self, materials: Sequence[Material], above: Above) -> Callable[..., Numbers]:
        """The `Forward` of the sounding, in the unit of its data."""
        secondary = self._secondary(materials, above)
        direct = FreeSpace.of(self.coils).direct.value if self.field == "coupling" else None

        def readings(*models: Floats) -> Numbers:
            out = secondary(*models)
            if direct is not None:
                out[0] += direct
            return out.imag * self.per_quadrature if self.is_meter else out

        return readings

    def _secondary(self, materials: Sequence[Material], above: Above) -> Callable[..., Numbers]:
        if self._radians > 1:
            return one_by_one(self._in_full)(materials, above)
        if above.model_fields_set or any(map(material_of, materials)):
            unit = Stack.of_unit_resistivity(materials, above).without_displacement()
            phase = 0 if unit.is_real else unit.phase(unit.media(2 * np.pi * self.coils.frequency))
            if phase > WAVE_PHASE:
                return one_by_one(self._in_full)(materials, above)
            respond = whole_response(self._parts(phase), unit.materials[1:], Above(permeability=above.permeability))
        elif self._is_kept:
            respond = _plain_response(self._wanted(0), len(materials))
        else:
            respond = whole_response(self._parts(0), materials, above)
        spare = np.full(1, self._clearance - self._lowest)

        def secondary(resistivity: Floats, thickness: Floats, derivatives: bool, lift: Floats | None = None) -> Numbers:
            is_fitted = lift is not None
            return respond(resistivity, thickness, derivatives, spare if lift is None else spare + lift, is_fitted)

        return secondary

    @cached_property
    def _clearance(self) -> float:
        return float(min(self.coils.height.min(), self.coils.receiver_heights.min()))

    @property
    def _lowest(self) -> float:
        """The clearance (m) for which the coils are prepared."""
        return _rounded_down(max(self._clearance - self.reach, 0))

    @property
    def _is_kept(self) -> bool:
        return len(self.coils.frequency) <= _MOST_KEPT_READINGS

    def _wanted(self, phase: float) -> "_Wanted":
        """For media whose admittivities have up to this phase."""
        highest = _HEIGHT_RATIO * _rounded_down(self._clearance + self.reach)
        coils = self.lifted(self._lowest - self._clearance)
        arrays = coils.orientation, coils.separation, coils.frequency, coils.height, coils.receiver_heights
        scope = Scope(np.pi / 4 - phase / 2, _LAYERS, _RESISTIVE, highest - self._lowest)
        return _Wanted(coils, tuple(each.tobytes() for each in arrays), 2.0 ** math.floor(math.log2(self.rtol)), scope)

    def _parts(self, phase: float) -> list[PreparedCoils]:
        return (_prepared if self._is_kept else _prepared.__wrapped__)(self._wanted(phase))

    def _in_full(self, earths: Earths, derivatives: bool, lift: Floats | None = None) -> Numbers:
        jacobian = ("resistivity", "thickness", "height")[: 2 + (lift is not None)] * derivatives
        survey = CoilSurvey(self.lifted(0 if lift is None else float(lift[0])), earths, jacobian=jacobian)
        out = survey.solve(Method(), Tolerance(self.rtol)).values.value[1:]
        if "height" in jacobian:
            out[-1] /= survey.height_scale(slice(None))[0]
        return out


def _rounded_down(height: float) -> float:
    return min(_HEIGHT_RATIO ** math.floor(math.log(height, _HEIGHT_RATIO)), height) if height > 0 else 0.0


@dataclass(frozen=True)
class _Wanted:
    coils: Coils = field(compare=False)
    arrays: tuple[bytes, ...]
    rtol: float
    scope: Scope


@lru_cache(_KEPT_SURVEYS)
def _prepared(wanted: _Wanted) -> list[PreparedCoils]:
    return list(PreparedCoils.parts(wanted.coils, FreeSpace.of(wanted.coils), wanted.rtol, wanted.scope))


@lru_cache(4 * _KEPT_SURVEYS)
def _plain_response(wanted: _Wanted, layers: int) -> Callable[..., Numbers]:
    """For layers that have only a resistivity, under air. A survey's soundings would each hold 20 kB of their own."""
    return whole_response(_prepared(wanted), [Material()] * layers, Above())
