"""The mutual coupling ratio of two small coils above a layered earth."""

from dataclasses import replace

import numpy as np

from schemas.loops import Coils, LoopsBatch, LoopsJacobian, LoopsRequest, LoopsResponse, LoopsSurvey
from schemas.numbers import Floats, Ints, Numbers
from schemas.results import Notice
from services.em.coils.geometry import conductivity_per_quadrature
from services.em.coils.survey import CoilSurvey
from services.em.media import displacement
from services.em.media.stack import EPSILON0, MU0, Stack
from services.hankel.engine import Method, Solution, solve
from services.numerics.tolerance import Tolerance
from services.surveys.reporting import accuracy_warnings, complex_array, meta_of, real_array

_DERIVATIVE_UNITS = {"resistivity": "S/m", "thickness": "1/m", "height": "1/m"}
# A rough bound on the displacement currents' effect that is above this needs no closer look.
_SURELY_MATTERS = 0.5
# The bound is rough, so the reading where it is greatest need not be the one that changes most.
_PROBES = 6


def forward(request: LoopsRequest) -> LoopsResponse:
    """The coupling ratio Z / Z0 of pairs of small coils above a layered earth, by any of Kim's forms."""
    return _respond(request, CoilSurvey(request.coils, request.earths))


def batch(request: LoopsBatch) -> LoopsResponse:
    """The coupling ratio of one set of coils over many earths, on every core."""
    return _respond(request, CoilSurvey(request.coils, request.earths, request.heights))


def _respond(request: LoopsSurvey, survey: CoilSurvey) -> LoopsResponse:
    coils, earths = request.coils, survey.earths
    request.check(earths)
    method, tolerance = Method.chosen(request.filter, request.adaptive), Tolerance(request.rtol, request.atol)
    is_plain = not any(each.is_magnetic or each.permittivity for each in (earths.above, *earths.materials))
    domain = request.domain if request.domain != "auto" else "j1" if method.lacks_j0 and is_plain else "j0"
    # The J1 forms have no derivatives of their own. Those of the usual form are the same numbers.
    with_derivatives, is_apart = replace(survey, jacobian=tuple(request.jacobian)), domain != "j0" and request.jacobian
    solution = (with_derivatives if domain == "j0" else replace(survey, domain=domain)).solve(method, tolerance)
    derived = with_derivatives.solve(Method(), tolerance) if is_apart else solution
    shape = (len(earths), len(coils.frequency))[not earths.is_batch :]
    coupling, secondary = (solution.values[index].reshape(*shape) for index in range(2))
    derivatives = with_derivatives.parameters.split(derived.values[2:], earths, shape)
    if "height" in request.jacobian:
        derivatives["height"] = derived.values[-1].reshape(*shape) / survey.height_scale(slice(None)).reshape(shape)
    jacobian = {name: complex_array(each, _DERIVATIVE_UNITS[name]) for name, each in derivatives.items()}
    warnings = accuracy_warnings(solution, tolerance) + (accuracy_warnings(derived, tolerance) if is_apart else [])
    return LoopsResponse(
        coils=coils,
        coupling=complex_array(coupling, "1"),
        secondary=complex_array(secondary, "1"),
        apparent_conductivity=None
        if "vcx" in coils.orientation
        else real_array(secondary.imag * conductivity_per_quadrature(coils), "S/m"),
        jacobian=LoopsJacobian(**jacobian) if jacobian else None,
        warnings=warnings + _displacement_warnings(survey, secondary.value.reshape(len(earths), -1)),
        meta=meta_of(solution, domain, shape),
    )


def _suspects(bounds: Floats, coils: Coils) -> list[tuple[int, int]]:
    """For each orientation, the readings with the greatest bounds that are not harmless, each with its worst model."""
    worst = bounds.max(axis=0)
    order = np.argsort(-worst)[: (worst >= displacement.HARMLESS).sum()]
    groups = (order[coils.orientation[order] == each][:_PROBES] for each in np.unique(coils.orientation))
    return [(int(bounds[:, reading].argmax()), int(reading)) for group in groups for reading in group]


def _displacement_warnings(survey: CoilSurvey, secondary: Numbers) -> list[Notice]:
    """They act as a conductivity that fills all space. Where its effect may matter, solve for it."""
    coils, omega = survey.coils, 2 * np.pi * survey.coils.frequency
    if Stack.of(survey.earths[:1]).permittivity.all():
        return []
    to_image = np.hypot(coils.separation, survey.paths(slice(None)))
    apart = np.hypot(coils.separation, coils.height - coils.receiver_heights)
    bounds = omega**2 * MU0 * EPSILON0 * apart**3 / to_image / (np.abs(secondary) + 1e-300)
    for model, reading in _suspects(bounds, coils):
        # A conductivity that fills all space does not couple perpendicular coils, whose bound is far too high.
        is_sure = bounds[model, reading] > _SURELY_MATTERS and coils.orientation[reading] != "prp"
        if is_sure and not survey.earths.above.permittivity:
            return displacement.notice("would change the result by several percent or more", float(omega[reading]))

        def secondary_over(stack: Stack, at: tuple[int, Ints] = (model, np.array([reading]))) -> Solution:
            both = solve(survey.survey(stack, *at), Tolerance(displacement.RTOL), Method())
            return replace(both, values=both.values[1:], size=both.size[1:])

        if found := displacement.warnings(
            secondary_over,
            Stack.of(survey.earths[np.array([model])]),
            float(omega[reading]),
            float(to_image[model, reading]),
        ):
            return found
    return []
