"""The layered earth that fits a loop-loop sounding."""

import math
from dataclasses import dataclass, replace

import numpy as np

from schemas.base import refuse_any
from schemas.earth import Above, Earth, Earths
from schemas.inversion import LoopsFit, LoopsInversion
from schemas.loops import Coils, LoopsRequest
from schemas.numbers import Complexes, Floats, Ints, Numbers
from schemas.results import Notice
from services.em import loops
from services.em.coil_kernels import USUAL_TERMS
from services.em.coil_survey import Flight, direct_coupling, inverse_free_coupling
from services.em.reflection import surface_reflection
from services.em.stack import EPSILON0, MU0, Stack, skin_depth
from services.filters.shifting import grid_weights
from services.filters.tables import LAST, STEP
from services.hankel.engine import Method
from services.inversion import sounding
from services.inversion.layering import Forward, Sounding
from services.numerics.bessel import bessel_j
from services.numerics.estimate import Estimate
from services.numerics.tolerance import Tolerance
from services.reporting import computed_array, estimate_of

STARTS = 15
_RESISTIVITIES = (1e-2, 1e5)
_TRAPEZOID_STEP = 0.3


def invert(request: LoopsInversion) -> LoopsFit:
    """The layers that fit a loop-loop sounding, by least squares, and how well each is known."""
    (field, data), coils = request.data, request.coils
    footprints = coils.separation + coils.height + coils.receiver_heights
    if field == "secondary":
        refuse_any(np.abs(data) > 100, field, "it is over 100. Give a plain ratio, in which 1 ppm is 1e-6.")

    def depths(resistivity: float) -> tuple[float, float]:
        skin = skin_depth(resistivity, coils.frequency)
        return np.minimum(skin, footprints).min() / 8, np.minimum(1.5 * skin, 2.5 * footprints).max()

    def exact(model: Earth) -> tuple[Estimate, list[Notice]]:
        response = loops.forward(LoopsRequest.model_construct(model=model, coils=coils))
        return estimate_of(getattr(response, field)), response.warnings

    observations = sounding.observations_of(request, data)
    known = Sounding(observations, _forward(request, field), _RESISTIVITIES, depths, STARTS, np.zeros((0, len(data))))
    fit, unit = sounding.invert(request, known, exact), "S/m" if field == "apparent_conductivity" else "1"
    return LoopsFit.model_validate(
        fit.fields
        | {"coils": coils, "quantity": field}
        | {"observed": computed_array(fit.observed, unit), "predicted": computed_array(fit.predicted, unit)}
    )


def is_wavelike(request: LoopsInversion) -> bool:
    """Whether displacement currents are too large to be a correction to the quasi-static response."""
    coils, layers = request.coils, request.layers if isinstance(request.layers, list) else []
    media = [request.above, *request.overburden, *layers, *(request.start.layers if request.start else [])]
    slowness = np.sqrt(MU0 * EPSILON0 * max(medium.permittivity or 0 for medium in media))
    path = coils.separation + coils.height + coils.receiver_heights
    return bool((2 * np.pi * coils.frequency * slowness * path).max() > 1)


def _forward(request: LoopsInversion, field: str) -> Forward:
    coils = request.coils
    operator = _Operator.of(coils)
    per_quadrature = loops.meter_reading(Estimate.rounded(np.full(len(coils.frequency), 1j)), coils).value

    def in_full(earths: Earths, derivatives: bool) -> Numbers:
        flight = Flight(coils, earths, jacobian=("resistivity", "thickness") * derivatives)
        return flight.solve(Method(), Tolerance(1e-4)).values.value[1:]

    secondary = in_full if is_wavelike(request) else operator

    def forward(earths: Earths, derivatives: bool) -> Numbers:
        out = secondary(earths, derivatives)
        if field == "coupling":
            out[0] += operator.direct
        return out.imag * per_quadrature if field == "apparent_conductivity" else out

    return forward


@dataclass(frozen=True)
class _Operator:
    """Quasi-static coils as weights on the reflection coefficient, so that a model is one recursion and one sum."""

    k: Floats
    weights: Complexes
    """As [reading, k]."""
    omega: Floats
    rows: Ints
    """Each reading's place in `omega`."""
    direct: Floats

    @staticmethod
    def of(coils: Coils) -> "_Operator":
        r, path = coils.separation, coils.height + coils.receiver_heights
        k, by_order = _quadrature(r, path)
        weights, direct, drop = np.zeros((len(r), len(k))), np.zeros(len(r)), coils.height - coils.receiver_heights
        for orientation in map(str, np.unique(coils.orientation)):
            own = np.flatnonzero(coils.orientation == orientation)
            inverse_z0 = inverse_free_coupling(orientation, r[own], drop[own], own)
            direct[own] = direct_coupling(orientation, r[own], drop[own], inverse_z0).value
            for term in USUAL_TERMS[orientation]:
                factor = term.value * inverse_z0.value * r[own] ** term.r_power
                weights[own] += np.outer(factor, k**term.k_power) * by_order[term.order][own]
        weights *= np.exp(-np.outer(path, k))
        needed = (np.abs(weights) > 1e-13 * np.abs(weights).max(axis=1, keepdims=True)).any(axis=0) | (k * r.max() < 1)
        omega, rows = np.unique(2 * np.pi * coils.frequency, return_inverse=True)
        return _Operator(k[None, needed], weights[:, needed] + 0j, omega, rows, direct)

    def __call__(self, earths: Earths, derivatives: bool) -> Complexes:
        stack = Stack.of(_quasi_static(earths))
        thickness = np.repeat(stack.thickness, len(self.omega), axis=0)
        reflection = surface_reflection(self.k, stack.media(self.omega), stack.permeability, thickness, derivatives)
        return np.asarray(np.vecdot(self.weights, reflection if len(self.omega) == 1 else reflection[:, self.rows]))


def _quadrature(r: Floats, path: Floats) -> tuple[Floats, list[Floats]]:
    """Wavenumbers, and the weights of J0 and J1 as [reading, k]. Over high coils J has no time to oscillate."""
    lowest = math.log(2e-3 / (r + path).max())
    if (path >= 2 * r).all():
        k = np.exp(np.arange(lowest, math.log(30 / path.min()), _TRAPEZOID_STEP))
        return k, [_TRAPEZOID_STEP * k * bessel_j(order, np.outer(r, k)) for order in (0, 1)]
    origin = math.floor(lowest / STEP)
    k = np.exp(STEP * np.arange(origin, LAST - 1 - math.log(r.min()) / STEP))
    return k, [grid_weights(order, r, origin, k)[0] for order in (0, 1)]


def _quasi_static(earths: Earths) -> Earths:
    if not any(medium.permittivity for medium in (earths.above, *earths.materials)):
        return earths
    materials = [material.model_copy(update={"permittivity": None}) for material in earths.materials]
    return replace(earths, materials=materials, above=Above(permeability=earths.above.permeability))
