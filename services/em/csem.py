"""The fields of a dipole or a wire at any receivers in layered earths. Kong (2007), for any number of layers."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from schemas.base import RefusalError
from schemas.csem import (
    Component,
    CsemBatch,
    CsemJacobian,
    CsemOptions,
    CsemRequest,
    CsemResponse,
    CsemSurvey,
    Dipole,
    Wire,
)
from schemas.earth import Earths
from schemas.numbers import Floats, Ints
from schemas.results import Notice
from services.em.dipoles.prepared import PreparedSource, prepare
from services.em.dipoles.sources import is_vertical
from services.em.media import displacement
from services.em.media.stack import EPSILON0, MU0, Stack
from services.hankel.engine import Method, Solution
from services.numerics.estimate import Estimate
from services.numerics.tolerance import Tolerance
from services.runtime.work import checkpoint
from services.surveys.batches import solve_each
from services.surveys.parameters import Parameters
from services.surveys.reporting import accuracy_warnings, complex_array, meta_of

Array = TypeVar("Array")

UNITS = {"e": "V/m", "h": "A/m"}
_PER = {"resistivity": " / ohm m", "thickness": " / m"}
# Far below any instrument's noise, and just above the rounding of the fast path on a marine survey.
_DEFAULT_ATOL = {"e": 1e-23, "h": 1e-20}
# The rounding of a derivative by a logarithm is up to this many times that.
_DERIVATIVE_SLACK = 100
# The receivers at which displacement currents are tried. Each costs a wire many integrals.
_PROBES = {"electric": 16, "magnetic": 16, "wire": 6}
_MAX_CONTRAST = 1000


def forward(request: CsemRequest) -> CsemResponse:
    """The electric and magnetic field of a dipole or a wire, at receivers in any layer or in the air."""
    return _respond(request, request.earths)


def batch(request: CsemBatch) -> CsemResponse:
    """The fields of one survey over many earths, on every core."""
    return _respond(request, request.earths)


def _respond(request: CsemSurvey, earths: Earths) -> CsemResponse:
    request.check(earths)
    require_smooth_in_thickness(request, earths)
    components, stack = list(dict.fromkeys(request.components)), Stack.of(earths)
    parameters, method = Parameters(request.jacobian, len(earths.materials)), Method.chosen(request.filter)
    survey, tolerance = prepare(request, len(earths)), tolerance_of(request, components, parameters)

    def solve_alone(model: int) -> Solution:
        own = stack if len(earths) == 1 else Stack.of(earths[model : model + 1])
        return survey.solve(own, parameters, tolerance, method)

    solution = solve_each(range(len(earths)), solve_alone)
    shape = (len(earths), len(request.frequencies), len(request.receivers.z))[not earths.is_batch :]
    fields, jacobian = by_component(solution.values, components, parameters, earths, shape, complex_array)
    return CsemResponse.model_construct(
        frequencies=request.frequencies,
        receivers=request.receivers,
        fields=fields,
        jacobian=CsemJacobian(**jacobian) if jacobian else None,
        warnings=accuracy_warnings(solution, tolerance) + _displacement_warnings(request, earths, stack),
        meta=meta_of(solution),
    )


def by_component(
    values: Estimate,
    components: list[Component],
    parameters: Parameters,
    earths: Earths,
    shape: tuple[int, ...],
    array: Callable[[Estimate, str], Array],
) -> tuple[dict[Component, Array], dict[str, dict[Component, Array]]]:
    """The fields, and their derivatives by each kind of parameter, from rows of each component and its derivatives."""
    rows = values.reshape(len(components), 1 + parameters.count, -1)
    split = {name: parameters.split(rows[i, 1:], earths, shape) for i, name in enumerate(components)}
    jacobian = {
        name: {component: array(split[component][name], UNITS[component[0]] + _PER[name]) for component in split}
        for name in parameters.names
    }
    return {name: array(rows[i, 0].reshape(*shape), UNITS[name[0]]) for i, name in enumerate(components)}, jacobian


def tolerance_of(request: CsemOptions, components: list[Component], parameters: Parameters) -> Tolerance:
    if request.atol is not None:
        return Tolerance(request.rtol, request.atol)
    source = request.source
    length = np.linalg.norm(np.diff(source.points, axis=0), axis=1).sum() if isinstance(source, Wire) else 1
    slacks = [1] + [_DERIVATIVE_SLACK] * parameters.count
    unit_source = np.array([[_DEFAULT_ATOL[name[0]] * slack] for name in components for slack in slacks])
    return Tolerance(request.rtol, unit_source * abs(source.strength) * min(length, 1))


def require_smooth_in_thickness(request: CsemOptions, earths: Earths) -> None:
    if "thickness" not in request.jacobian or not isinstance(request.source, Wire):
        return
    is_shared = not np.ptp(earths.thickness, axis=0).any()
    for model in range(1 if is_shared else len(earths)):
        checkpoint()
        if _would_stretch(request.source, Stack.of(earths[model : model + 1])):
            raise RefusalError(
                "jacobian" if is_shared else f"models.thickness.{model}",
                "There is no thickness derivative for a sloping wire with a corner on an interface, or across a change "
                "of permeability. Move the wire slightly, or ask for resistivity alone.",
            )


def _would_stretch(wire: Wire, stack: Stack) -> bool:
    """A point on an interface moves with it. A sloping wire would then have to stretch."""
    z, moving = wire.points[:, 2], stack.edges[2:-1]
    is_sloping, on_interface = z[1:] != z[:-1], np.isin(stack.locate(z)[0], moving)
    magnetic = moving[np.diff(stack.media(np.ones(1)).permeability[0, 1:]) != 0]
    is_pinned = is_sloping & (on_interface[1:] | on_interface[:-1])
    return bool(is_pinned.any() or ((z.min() < magnetic) & (magnetic < z.max())).any())


def _screening(source: Dipole | Wire, resistivity: Floats, exponent: Floats) -> Floats:
    """How much each model may weaken a grounded source's field, while what leaks through the air is not weakened."""
    contrast = np.minimum(resistivity.max(axis=1) / resistivity.min(axis=1), _MAX_CONTRAST)
    # A vertical source has no airwave, so its field dies exponentially.
    return np.asarray(contrast * np.exp(np.minimum(exponent.max(axis=1), 30) * is_vertical(source)))


def _probed(reach: Floats, depth: Floats, count: int) -> Ints:
    """Receivers at every distance from the nearest to the farthest, and the farthest of the highest and the lowest."""
    spread = np.argsort(reach)[np.linspace(0, len(reach) - 1, count).round().astype(np.int64)]
    return np.unique([*spread, *(np.lexsort((reach, sign * depth))[-1] for sign in (1, -1))])


def _displacement_warnings(request: CsemSurvey, earths: Earths, stack: Stack) -> list[Notice]:
    """Where displacement currents might matter, solve for them at the highest frequency and some receivers."""
    source, points, omega = request.source, request.receivers.points, 2 * np.pi * request.frequencies.max()
    corners = source.points if isinstance(source, Wire) else np.array([source.position])
    heights = np.maximum(-points[:, 2], 0) + max(-corners[:, 2].min(), 0)
    reach = source.distance_to(points) + np.ptp(corners, axis=0).sum() + heights
    # In a conductor they change the admittivity, and that the exponent too. In air they add a phase.
    vertical = (stack.resistivity * np.maximum(stack.anisotropy, 1) ** 2)[:, stack.conductors]
    exponent = np.minimum(np.sqrt(omega * MU0 / vertical) * reach.max(), displacement.MAX_EXPONENT)
    # The air's displacement current is fed through every layer, with a permittivity or without.
    is_affected = (stack.permittivity[stack.conductors] == 0) | stack.under_air
    bounds = (omega * EPSILON0 * vertical * (1 + exponent) * is_affected).max(axis=1)
    bounds += stack.under_air * omega**2 * MU0 * EPSILON0 * reach.max() ** 2
    is_plain_to_see = bool(bounds.max() >= displacement.HARMLESS)
    if stack.under_air and len(source.electrodes):
        bounds *= _screening(source, vertical, exponent)
    if bounds.max() < displacement.HARMLESS:
        return []
    chosen = _probed(reach, points[:, 2], _PROBES[source.type])
    few = request.receivers.model_copy(
        update={name: axis[chosen] for name, axis in request.receivers if axis is not None}
    )
    probe = request.model_copy(update={"receivers": few, "frequencies": request.frequencies.max(keepdims=True)})
    worst, components = Stack.of(earths[bounds.argmax(keepdims=True)]), list(dict.fromkeys(request.components))
    tolerance = replace(tolerance_of(request, components, Parameters()), rtol=displacement.RTOL)
    return displacement.warnings(
        lambda stack: PreparedSource(probe).solve(stack, Parameters(), tolerance, Method()),
        worst,
        omega,
        float(reach.max() + np.abs(points[:, 2]).max() + np.abs(corners[:, 2]).max()),
        counts_zeros=is_plain_to_see,
    )
