"""How well a survey's models are known, and each sounding's response."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from schemas.inversion import EarthFit
from schemas.numbers import Bools, Floats, Ints
from schemas.results import Notice
from schemas.soundings import Failure
from services.inversion.attempt import attempt
from services.inversion.intervals import linear_intervals
from services.inversion.lateral.descent import HELD
from services.inversion.lateral.equations import Equations, from_neighbours
from services.inversion.lateral.groups import Group, Member, PreparedMember, with_parts
from services.inversion.lateral.objective import Objective, Point
from services.inversion.report import Fitted, report
from services.inversion.sounding import APPRAISAL_WEIGHT
from services.runtime.work import checkpoint

# The track is taken in stretches, each with this many more soundings at either end. Those further off are not counted.
_STRETCH, _MARGIN = 500, 100
# A sounding with less weight than this is named.
DOWN_WEIGHTED = 0.5


@dataclass(frozen=True)
class Posterior:
    """What a sounding's report needs of the rest of the survey."""

    shared: Floats
    shared_covariance: Floats
    penalty: Floats
    variance: float
    """How many times their stated variance the survey's data have."""


def informations(objective: Objective, point: Point, on_track: Ints, is_fixed: Bools) -> Iterator[Floats]:
    """What the data of its neighbours along the track add to each sounding's J'J, a stretch at a time.

    Ties across the track are left out, which can only widen an interval. So is the neighbours' smoothness, which is
    one assumption however many soundings share it.
    """
    count, size = point.x.shape
    for start in range(0, count, _STRETCH):
        checkpoint()
        own = np.arange(max(start - _MARGIN, 0), min(start + _STRETCH + _MARGIN, count))
        tied = objective.along(on_track, own).differences(point.x[own])
        jacobian = point.linear[own, :, 1 : 1 + size] * np.sqrt(objective.weights[own])[:, None, None]
        instrument = np.diag(objective.prior * (np.arange(size) >= len(objective.ties.is_of_depth)))
        equations = Equations(jacobian, instrument, HELD * is_fixed[own] + 1e-6, tied.derivatives)
        yield from_neighbours(equations)[start - own[0] :][:_STRETCH]


def chunks_to_report(groups: list[Group], *arrays: Floats) -> list[Any]:
    """The groups go without what was prepared, so that it is let go."""
    return with_parts([replace(group) for group in groups], *arrays)


def report_group(posterior: Posterior, chunk: tuple[Group, Floats, Floats, Floats, Floats]) -> list[EarthFit | Failure]:
    """The chunk has each sounding's parameters, weight, information from its neighbours, and trade with the shared."""
    group, *own = chunk
    return [
        attempt(partial(_report, group, posterior, member, index == 0, *rest), member.request.name)
        for index, (member, *rest) in enumerate(zip(group.members, *own, strict=True))
    ]


def _report(
    group: Group,
    posterior: Posterior,
    member: Member,
    is_thorough: bool,
    x: Floats,
    weight: float,
    information: Floats,
    trade: Floats,
) -> EarthFit:
    checkpoint()
    prepared = PreparedMember(member, group.plan, posterior.shared)
    layering, columns, whole = prepared.layering, prepared.columns, prepared.whole(x)
    fitted, problem = replace(Fitted.of(layering, whole, is_thorough), scatter=posterior.variance), layering.problem
    own = fitted.variance(0)
    variance = max(posterior.variance, own * weight)
    is_free = problem.free[columns]
    free, chosen = columns[is_free], np.flatnonzero(is_free)
    jacobian = layering.sounding.observations.residuals(fitted.linear.copy())[1 + free, 0]
    precision = (information + posterior.penalty)[np.ix_(chosen, chosen)] + weight * jacobian @ jacobian.T
    # The bounds count as a uniform prior, so that the covariance always exists.
    precision = precision / variance + np.diag(12 / (problem.upper - problem.lower)[free] ** 2)
    covariance = np.zeros((len(whole),) * 2)
    covariance[np.ix_(free, free)] = (
        np.linalg.inv(precision) + trade[chosen] @ posterior.shared_covariance @ trade[chosen].T
    )
    ends = linear_intervals(problem, whole, covariance, layering.described)
    return report(fitted, max(variance, own) if own > 1 else 1, covariance, ends, "lateral", _down_weighted(weight))


def appraisal_penalty(objective: Objective, variance: float) -> Floats:
    weight = min(objective.vertical_weight, APPRAISAL_WEIGHT * variance)
    is_instrument = np.arange(len(objective.prior)) >= len(objective.ties.is_of_depth)
    return np.asarray(weight * objective.roughness + variance * np.diag(objective.prior * is_instrument))


def _down_weighted(weight: float) -> list[Notice]:
    message = (
        f"It disagrees with its neighbours, and was given a weight of {weight:.2g}, so its model is mostly theirs. "
        "Check its readings. If the ground does change here, ask for sharp `lateral.changes`."
    )
    return [Notice(code="down_weighted", message=message)] if weight < DOWN_WEIGHTED else []
