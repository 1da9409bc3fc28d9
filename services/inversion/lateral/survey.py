"""A survey's inversion with lateral constraints, from end to end, for any method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from schemas.base import RefusalError
from schemas.free_layers import FreeLayer
from schemas.inversion import EarthFit, Inversion
from schemas.lateral import Calibration, Lateral, LateralFit
from schemas.results import Notice
from schemas.soundings import Failure
from services.inversion.attempt import attempt
from services.inversion.lateral import appraisal
from services.inversion.lateral.calibration import Calibrator
from services.inversion.lateral.groups import Member, Plan
from services.inversion.lateral.neighbours import Neighbours
from services.inversion.lateral.pilot import pilot
from services.inversion.lateral.solver import PREPARED, SOLVED, Solver
from services.inversion.layering import Layering, Sounding
from services.inversion.sounding import given_layers
from services.runtime import cores, startup, work

NEED = "`lateral` needs at least two soundings at different places, each with a `position`, [x, y] in m"
# Fewer soundings free too little memory for it to be worth handing back.
_MANY = 1000


@dataclass(frozen=True)
class SurveyFit:
    soundings: list[Any]
    """A fit or a `Failure` for each sounding."""
    lateral: LateralFit | None = None
    calibration: Calibration | None = None
    warnings: list[Notice] = field(default_factory=list)


def invert_together(
    sounding_of: Callable[[Any], Sounding], requests: Sequence[Inversion | Failure], options: Lateral, calibrate: bool
) -> SurveyFit:
    """A sounding that cannot be used gets a `Failure`, and the rest are fitted without it."""
    fits, indices, solver = _prepare(sounding_of, requests, options, calibrate)
    if solver is None:
        return SurveyFit(fits)
    solver.solve()
    lateral, (posterior, trade, calibration, warnings) = _strengths(solver, options, indices), _posterior(solver)
    point, objective, (lower, upper) = solver.descent.point, solver.objective, solver.descent.bounds
    informations = np.concatenate(
        [*appraisal.informations(objective, point, solver.neighbours.on_track, lower == upper)]
    )
    chunks = appraisal.chunks_to_report(solver.groups, point.x, objective.weights, informations, trade)
    del solver, point, objective  # Their memory is needed for the responses.
    if len(indices) > _MANY:
        startup.release_memory()
    work.current().enter_stage(SOLVED, 1)
    reported = cores.spread(partial(appraisal.report_group, posterior), chunks, holds_lock=True)
    for index, fit in zip(indices, (fit for group in reported for fit in group), strict=True):
        fits[index] = fit
    return SurveyFit(fits, lateral, calibration, warnings)


def _prepare(
    sounding_of: Callable[[Any], Sounding], given: Sequence[Inversion | Failure], options: Lateral, calibrate: bool
) -> tuple[list[EarthFit | Failure | None], list[int], Solver | None]:
    """The failures so far, the indices of the other soundings along the track, and their solver if there are any."""
    if not any(each.position for each in given if isinstance(each, Inversion)):
        raise RefusalError("lateral", f"No sounding has a position, and {NEED}. Give them, or a file with x and y.")
    work.current().enter_stage(0, 0)
    tried = [
        each if isinstance(each, Failure) else attempt(partial(_usable, sounding_of, each), each.name) for each in given
    ]
    usable = {index: each for index, each in enumerate(tried) if not isinstance(each, Failure)}
    failures: list[EarthFit | Failure | None] = [each if isinstance(each, Failure) else None for each in tried]
    if not usable:
        return failures, [], None
    _require_alike({index: request for index, (request, _) in usable.items()})
    neighbours = _neighbours([request for request, _ in usable.values()])
    indices = np.array([*usable])[neighbours.order].tolist()
    requests, soundings = zip(*(usable[index] for index in indices), strict=True)
    calibrator, found = Calibrator.of(soundings) if calibrate else None, pilot(requests, soundings)
    plan = Plan(
        sounding_of,
        found.layers,
        found.depths,
        requests[0].layers == "smooth",
        max(_untied(*each) for each in zip(requests, soundings, strict=True)),
        max(each.observations.size for each in soundings),
        calibrator,
    )
    work.current().enter_stage(PREPARED / 2, PREPARED)
    return failures, indices, Solver(plan, [*map(Member, requests)], neighbours, found, options)


def _usable(sounding_of: Callable[[Any], Sounding], request: Inversion) -> tuple[Inversion, Sounding]:
    work.checkpoint()
    if request.position is None:
        raise RefusalError("position", f"It has none, and {NEED}. Give it one.")
    if (sounding := sounding_of(request)).has_polarisable_layer:
        raise RefusalError("polarisable", 'With `lateral`, list the layers and give one of them `"cole_cole": {}`.')
    return request, sounding


def _untied(request: Inversion, sounding: Sounding) -> int:
    """How many parameters it has beside its resistivities and thicknesses."""
    layering = Layering(sounding, request, given_layers(request) or [FreeLayer()], (1, 1))
    return layering.size - layering.count


def _require_alike(requests: dict[int, Inversion]) -> None:
    def layers(request: Inversion) -> object:
        own = given_layers(request)
        if request.layers == "smooth":
            return "smooth", [each.thickness for each in own or []]
        return request.layers if own is None else len(own)

    (first, model), *others = requests.items()
    for index, request in others:
        if layers(request) != layers(model):
            need = "With `lateral` all have one number of layers, and smooth models the same thicknesses."
            raise RefusalError(f"soundings.{index}.layers", f"It differs from sounding {first}. {need} Give them once.")
    if len(systems := {each.crs for each in requests.values()} - {None}) > 1:
        raise RefusalError("crs", f"The soundings are in {len(systems)} coordinate systems. Project them to one.")


def _neighbours(requests: list[Inversion]) -> Neighbours:
    """Their elevations are those of the top of the unknown layers."""
    positions = np.array([each.position for each in requests])
    if np.ptp(positions, axis=0).max() < 1e-6:
        raise RefusalError("lateral", f"The soundings are all at one place, and {NEED}. Give those, or leave it out.")
    known = np.array([sum(layer.thickness or 0 for layer in each.overburden) for each in requests])
    ground = np.array([each.elevation for each in requests], float)
    return Neighbours.of(positions, (0 if np.isnan(ground).all() else ground) - known)


def _strengths(solver: Solver, options: Lateral, indices: list[int]) -> LateralFit:
    objective = solver.objective

    def strength(weight: float) -> float:
        return float(f"{np.sqrt(weight):.3g}")

    return LateralFit(
        changes=options.changes,
        strength=strength(objective.resistivity_weight),
        depth_strength=strength(objective.depth_weight) if objective.ties.is_of_depth.any() else None,
        vertical_strength=strength(objective.vertical_weight) if solver.plan.is_smooth else None,
        follow=options.follow or ("elevation" if objective.ties.rise.any() else "surface"),
        spacing=float(f"{solver.neighbours.spacing:.3g}"),
        down_weighted=sorted(np.array(indices)[objective.weights < appraisal.DOWN_WEIGHTED].tolist()),
    )


def _posterior(solver: Solver) -> tuple[appraisal.Posterior, np.ndarray, Calibration | None, list[Notice]]:
    """With each sounding's trade against the calibration, and the report of that."""
    point, objective, variance, calibrator = (
        solver.descent.point,
        solver.objective,
        solver.variance,
        solver.plan.calibrator,
    )
    penalty = appraisal.appraisal_penalty(objective, variance)
    if calibrator is None:
        return (
            appraisal.Posterior(point.shared, np.zeros((0, 0)), penalty, variance),
            np.zeros((*point.x.shape, 0)),
            None,
            [],
        )
    hessian = objective.along(solver.neighbours.on_track).linearised(point, solver.held + 1e-6)[0]
    scale = variance * objective.shared_prior
    covariance, on_known_earth = scale * hessian.shared_covariance, scale * np.linalg.inv(hessian.corner)
    posterior = appraisal.Posterior(point.shared, covariance, penalty, variance)
    return (
        posterior,
        hessian.trade,
        calibrator.report(point.shared, covariance),
        calibrator.trade_off(covariance, on_known_earth),
    )
