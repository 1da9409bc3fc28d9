"""The apparent resistivity of any array over layered earths, and its derivatives."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from schemas.earth import Earths
from schemas.numbers import Floats, Ints
from schemas.resistivity import (
    ElectrodeArray,
    IdealDipole,
    ResistivityBatch,
    ResistivityJacobian,
    ResistivityRequest,
    ResistivityResponse,
    ResistivitySurvey,
    Schlumberger,
)
from services.batches import CHUNK_UNIT, solve_models
from services.hankel.contours import transform_on_rays
from services.hankel.engine import Method, Solution, Survey, solve
from services.hankel.grid import transform_on_grid
from services.hankel.integrals import Integrals
from services.numerics.estimate import Estimate
from services.numerics.tolerance import Tolerance
from services.parameters import Parameters, size_with_derivatives
from services.reporting import accuracy_warnings, meta_of, real_array
from services.resistivity import kernels
from services.resistivity.arrays import spread_of
from services.resistivity.kernels import Ground, Integrand, ResistivityKernel

_TRANSFORMS = (
    ("grid", partial(transform_on_grid, lowest=1e-7)),
    ("grid", transform_on_grid),
    ("contour", transform_on_rays),
)
_DERIVATIVE_UNITS = {"resistivity": "1", "thickness": "ohm"}


def forward(request: ResistivityRequest) -> ResistivityResponse:
    """The apparent resistivity of electrodes on a layered earth, in the J0 or the J1 domain of Kim (1985)."""
    return _respond(request, request.earths)


def batch(request: ResistivityBatch) -> ResistivityResponse:
    """The apparent resistivity of one array over many earths, on every core."""
    return _respond(request, request.earths)


@dataclass(frozen=True)
class Layout:
    """An array as integrals. A reading is the top layer's share plus the sum of `factors` times some of them.

    For real electrodes that sum is a voltage, and is multiplied by the geometric factor.
    """

    integrands: tuple[Integrand, ...]
    offsets: Floats
    kinds: Ints
    """Which of a model's kernels each offset takes."""
    members: Ints
    """The offsets of each reading, as [member, reading]."""
    factors: Estimate
    """As [integrand, member, reading]."""
    inverse_factor: Estimate | None = None
    """For real electrodes, the inverse (1/m) of the geometric factor."""

    @staticmethod
    def of(array: ElectrodeArray, domain: str) -> "Layout":
        if isinstance(array, IdealDipole):
            return Layout._ideal(array.r, array.c, domain)
        if isinstance(array, Schlumberger) and array.mn2 is None:
            return Layout._ideal(array.ab2, np.zeros(len(array.ab2)), domain)
        # Differences of the potential: Kim (1985), eq. 10, with eq. 13 or 19.
        spread = spread_of(array)
        inverse = spread.inverse_factor()
        distances, members = np.unique(spread.distances, return_inverse=True)
        signs = spread.signs / (2 * np.pi * (spread.distances if domain == "j1" else np.ones(members.shape)))
        factors = Estimate.rounded(signs[None], 1)
        integrand = kernels.POTENTIAL_J1 if domain == "j1" else kernels.POTENTIAL_J0
        return Layout((integrand,), distances, np.zeros(len(distances), np.int64), members, factors, inverse)

    @staticmethod
    def _ideal(r: Floats, c: Floats, domain: str) -> "Layout":
        """Vanishing dipoles, by eq. 23 or 24 of Kim (1985). With c = 0 both are Schlumberger's eq. 22."""
        integrands, kinds, factors = (kernels.GRADIENT,), np.zeros(len(r), np.int64), (r**2)[None]
        if c.any() and domain == "j1":
            constants, kinds = np.unique(c, return_inverse=True)
            integrands = (replace(kernels.GRADIENT, slope=constants),)
        elif c.any():
            return Layout(
                (*integrands, kernels.CURVATURE),
                r,
                kinds,
                np.arange(len(r))[None],
                Estimate.rounded(np.stack([(1 - c) * r**2, -c * r**3])[:, None], 1),
            )
        return Layout(integrands, r, kinds, np.arange(len(r))[None], Estimate.rounded(factors[:, None], 1))

    def survey(self, ground: Ground, parameters: Parameters) -> Survey:
        """Its quantities are the apparent resistivity and then its derivatives."""
        models, kinds, readings = (
            np.arange(len(ground.resistivity))[:, None],
            self.kinds.max() + 1,
            self.members.shape[1],
        )
        kernel = ResistivityKernel(ground, self.integrands, parameters, kinds)
        integrals = Integrals(kernel, (kinds * models + self.kinds).ravel(), np.tile(self.offsets, len(models)))

        def assemble(transforms: Estimate) -> Estimate:
            by_offset = transforms.reshape(len(self.integrands), 1 + parameters.count, len(models), -1)
            pairs = np.ndindex(self.factors.value.shape[:2])
            total, *others = (by_offset[i].take(self.members[member]) * self.factors[i, member] for i, member in pairs)
            total = sum(others, total)
            # The geometric factor comes last, or its rounding would be counted on terms that cancel.
            if (inverse := self.inverse_factor) is not None:
                total *= Estimate(1 / inverse.value, inverse.error / inverse.value**2)
            total += ground.top_layer(parameters)[..., None]
            return total.reshape(1 + parameters.count, -1)

        reading_of = np.broadcast_to(
            readings * models[..., None] + np.arange(readings), (len(models), *self.members.shape)
        )
        links = reading_of.ravel(), (len(self.offsets) * models[..., None] + self.members).ravel()
        return Survey(integrals, assemble, links, _TRANSFORMS, size_with_derivatives)


def solve_array(
    layout: Layout, earths: Earths, parameters: Parameters, method: Method, tolerance: Tolerance
) -> Solution:
    def solver(models: Ints, method: Method) -> Solution:
        return solve(layout.survey(Ground.of(earths[models]), parameters), tolerance, method)

    chunk = 1 if layout.kinds.any() else models_in_a_chunk(len(layout.offsets) * (1 + parameters.count))
    return solve_models(len(earths), solver, method, tolerance, chunk)


def models_in_a_chunk(integrals_of_each: int) -> int:
    return 1 if integrals_of_each > 2**13 else CHUNK_UNIT * (4 if integrals_of_each < 256 else 1)


def _respond(request: ResistivitySurvey, earths: Earths) -> ResistivityResponse:
    request.check(earths)
    method, tolerance = Method.chosen(request.filter, request.adaptive), Tolerance(request.rtol, request.atol)
    domain, parameters = _choose_domain(request, method), Parameters(request.jacobian, len(earths.materials))
    layout = Layout.of(request.array, domain)
    # The J1 forms have no derivatives of their own. Those of the usual form are the same numbers.
    is_apart = bool(request.jacobian) and any(integrand.slope is not None for integrand in layout.integrands)
    solution = derived = solve_array(layout, earths, Parameters() if is_apart else parameters, method, tolerance)
    if is_apart:
        derived = solve_array(Layout.of(request.array, "j0"), earths, parameters, Method(), tolerance)
    shape = (len(earths), request.readings) if earths.is_batch else (request.readings,)
    apparent, derivatives = solution.values[0].reshape(*shape), parameters.split(derived.values[1:], earths, shape)
    jacobian = {name: real_array(each, _DERIVATIVE_UNITS[name]) for name, each in derivatives.items()}
    return ResistivityResponse(
        array=request.array,
        apparent_resistivity=real_array(apparent, "ohm m"),
        resistance=None if layout.inverse_factor is None else real_array(apparent * layout.inverse_factor, "ohm"),
        jacobian=ResistivityJacobian(**jacobian) if jacobian else None,
        warnings=accuracy_warnings(solution, tolerance) + (accuracy_warnings(derived, tolerance) if is_apart else []),
        meta=meta_of(solution, domain, shape),
    )


def _choose_domain(request: ResistivitySurvey, method: Method) -> str:
    if request.domain != "auto":
        return request.domain
    # The J1 form of the ideal dipole grows less with k, so less of it cancels.
    return "j1" if method.lacks_j0 or (isinstance(request.array, IdealDipole) and not request.jacobian) else "j0"
