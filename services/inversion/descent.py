"""Bounded least squares from one start or many, by MINPACK's Levenberg-Marquardt method."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import leastsq

from schemas.numbers import Bools, Floats
from services.work import checkpoint

# A slight pull towards the middle of the bounds, which keeps a parameter that the data do not feel finite.
_BARRIER = 0.02
# A start is moved this share of the way from the middle to a bound at most, so that it can still leave.
_INSIDE = 0.998
# Many starts go through these rounds of (evaluations, share that goes on).
_ROUNDS = ((8, 1 / 3), (16, 1 / 3))


@dataclass(frozen=True)
class Problem:
    """Residuals over their errors, as a function of bounded parameters. One whose bounds meet is fixed."""

    residuals: Callable[[Floats], Floats]
    jacobian: Callable[[Floats], Floats]
    """As [residual, parameter]."""
    lower: Floats
    upper: Floats
    penalty: Floats
    """The rows of a matrix P, where |P (x - centre)|^2 is minimised together with the misfit."""
    centre: Floats | float = 0.0

    @property
    def free(self) -> Bools:
        return np.asarray(self.lower < self.upper)

    def holding(self, index: int, value: float) -> "Problem":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[index] = upper[index] = value
        return replace(self, lower=lower, upper=upper)

    def penalised(self, rows: Floats) -> "Problem":
        return replace(self, penalty=np.vstack([self.penalty, rows]))

    def at_bounds(self, x: Floats) -> list[int]:
        room = np.minimum(x - self.lower, self.upper - x)
        return [int(index) for index in np.flatnonzero(room < 0.002 * (self.upper - self.lower)) if self.free[index]]

    def cost_at(self, x: Floats) -> float:
        return self.fit_at(x).cost

    def fit_at(self, x: Floats) -> "Fit":
        checkpoint()
        misfit = float(np.square(self.residuals(x)).sum())
        return Fit(x, misfit, misfit + float(np.square(self.penalty @ (x - self.centre)).sum()))


@dataclass(frozen=True)
class Fit:
    x: Floats
    misfit: float
    """The sum of the squares of the residuals."""
    cost: float
    """The same, with the penalty."""


def descend(problem: Problem, start: Floats, evaluations: int = 250, tolerance: float = 1e-5) -> Fit:
    """The nearest minimum. Each parameter is the tanh of an unbounded one, which MINPACK needs."""
    free = problem.free
    if not free.any():
        return problem.fit_at(problem.lower)
    middle, half = (problem.upper + problem.lower) / 2, (problem.upper - problem.lower)[free] / 2
    # A unit step changes a widely bounded parameter by about 1, and never crosses narrow bounds at once.
    scale = 1 / np.maximum(half, 2)
    origin = np.arctanh(np.clip((start - middle)[free] / half, -_INSIDE, _INSIDE))
    barrier, penalty = np.diag(_BARRIER * scale), problem.penalty[:, free]

    def parameters(step: Floats) -> Floats:
        x = middle.copy()
        x[free] += half * np.tanh(origin + scale * step)
        return x

    def residuals(step: Floats) -> Floats:
        checkpoint()
        x = parameters(step)
        parts = problem.residuals(x), problem.penalty @ (x - problem.centre), _BARRIER * (origin + scale * step)
        return np.concatenate(parts)

    def jacobian(step: Floats) -> Floats:
        checkpoint()
        slope = half * scale * (1 - np.tanh(origin + scale * step) ** 2)
        return np.concatenate([problem.jacobian(parameters(step))[:, free] * slope, penalty * slope, barrier])

    step, _, info, _, _ = leastsq(
        _remembering(residuals),
        np.zeros(len(half)),
        Dfun=_remembering(jacobian),
        full_output=True,
        ftol=tolerance,
        maxfev=evaluations,
        factor=1,
        diag=np.ones(len(half)),
    )
    squares = np.square(info["fvec"][: -len(half)])
    return Fit(parameters(step), float(squares[: len(squares) - len(penalty)].sum()), float(squares.sum()))


def _remembering(function: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    """SciPy evaluates the start several times, to learn the shapes."""
    at_start: list[Floats] = []

    def remembered(step: Floats) -> Floats:
        if step.any():
            return function(step)
        if not at_start:
            at_start.append(function(step))
        return at_start[0].copy()

    return remembered


def best_of(problem: Problem, starts: Iterable[Floats]) -> list[Fit]:
    """The minima that the most promising starts lead to, the best first. The runners-up are left unfinished."""
    points = list(starts)
    for evaluations, share in _ROUNDS:
        fits = sorted((descend(problem, x, evaluations, 1e-3) for x in points), key=lambda fit: fit.cost)
        points = [fit.x for fit in fits[: max(round(share * len(fits)), 2)]]
    return sorted([*(descend(problem, x) for x in points), *fits[len(points) :]], key=lambda fit: fit.cost)
