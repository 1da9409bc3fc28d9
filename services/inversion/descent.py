"""Bounded least squares. Many starts descend together, so that each step is one call of the forward model."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schemas.numbers import Bools, Floats
from services.inversion import marquardt
from services.runtime.work import checkpoint

# A start is moved this share of the way from the middle to a bound at most, so that it can still leave.
_INSIDE = 0.998
# Many starts go through these rounds of (evaluations, share that goes on).
_ROUNDS = ((8, 1 / 3), (16, 1 / 3))
# The entries of the Jacobians that are held at one time.
_MOST_ENTRIES = 2**18
# It stands for a residual that is not finite, so that the step is taken back.
_HUGE = 1e100
# Parameters that differ by less differ by rounding alone.
_SAME_POINT = 1e-12


@dataclass(frozen=True)
class Fit:
    x: Floats
    misfit: float
    """The sum of the squares of the residuals."""
    cost: float
    """The same, with the penalty."""


@dataclass(frozen=True)
class Problem:
    """Residuals over their errors, as a function of bounded parameters. One whose bounds meet is fixed."""

    evaluate: Callable[[Floats, bool], Floats]
    """From [point, parameter], the residuals as [1, point, residual]. If asked, their derivatives follow."""
    residuals: int
    """How many there are."""
    lower: Floats
    upper: Floats
    penalty: Floats
    """The rows of a matrix P, where |P (x - centre)|^2 is minimised together with the misfit."""
    centre: Floats | float = 0.0

    @cached_property
    def free(self) -> Bools:
        return np.asarray(self.lower < self.upper)

    def penalised(self, rows: Floats) -> "Problem":
        return replace(self, penalty=np.vstack([self.penalty, rows]))

    def remembering(self) -> "Problem":
        """It keeps its last derivatives, for a caller whose descents each start where the one before ended."""
        last: list[Floats] = []

        def evaluate(points: Floats, derivatives: bool) -> Floats:
            if not derivatives or len(points) > 1:
                return self.evaluate(points, derivatives)
            if not last or np.abs(points - last[0]).max() > _SAME_POINT:
                last[:] = points.copy(), self.evaluate(points, True)
            return last[1].copy()

        return replace(self, evaluate=evaluate)

    def at_bounds(self, x: Floats) -> list[int]:
        room = np.minimum(x - self.lower, self.upper - x)
        return np.flatnonzero((room < 0.002 * (self.upper - self.lower)) & self.free).tolist()

    def jacobian(self, x: Floats) -> Floats:
        """As [residual, parameter]."""
        return self.evaluate(x[None], True)[1:, 0].T

    def cost_at(self, x: Floats) -> float:
        return self.fit_at(x).cost

    def fit_at(self, x: Floats) -> Fit:
        return self.fits_at(x[None])[0]

    def fits_at(self, points: Floats) -> list[Fit]:
        checkpoint()
        misfits = np.square(self.evaluate(points, False)[0]).sum(axis=1)
        costs = misfits + np.square((points - self.centre) @ self.penalty.T).sum(axis=1)
        return list(map(Fit, points, misfits.tolist(), costs.tolist()))


def descend(problem: Problem, start: Floats, evaluations: int = 250, tolerance: float = 1e-5) -> Fit:
    """The nearest minimum. It ends when a step lowers the cost by less than the share `tolerance`."""
    return descend_together(problem, start[None], evaluations, tolerance)[0]


def descend_together(
    problem: Problem, starts: Floats, evaluations: int = 250, tolerance: float = 1e-5, held: Bools | None = None
) -> list[Fit]:
    """The same for each of [start, parameter]. A start's `held` parameters keep their values."""
    held = np.zeros(starts.shape, bool) if held is None else held
    step = max(_MOST_ENTRIES // (problem.residuals * starts.shape[1]), 1)
    groups = (slice(first, first + step) for first in range(0, len(starts), step))
    return [fit for each in groups for fit in _descend(problem, starts[each], held[each], evaluations, tolerance)]


def _descend(problem: Problem, starts: Floats, held: Bools, evaluations: int, tolerance: float) -> list[Fit]:
    free, count = np.flatnonzero(problem.free), len(starts)
    vectors, scalars = _initial_vectors(problem, starts[:, free], held[:, free]), np.zeros((count, marquardt.SCALARS))
    scalars[:, marquardt.RADIUS] = 1
    hessians, active, x = np.zeros((count, len(free), len(free))), np.arange(count), _best_points(problem, vectors)
    penalty = problem.penalty, np.zeros(x.shape[1]) + problem.centre, problem.penalty.T @ problem.penalty
    for _ in range(evaluations):
        checkpoint()
        evaluated = problem.evaluate(x[:count], True)
        if not np.isfinite(evaluated.sum()):
            evaluated = np.nan_to_num(evaluated, nan=_HUGE, posinf=_HUGE, neginf=_HUGE)
        count = marquardt.advance(evaluated, active, x, free, penalty, (vectors, scalars, hessians), tolerance)
        if count == 0:
            break
    misfits, costs = scalars[:, marquardt.MISFIT].tolist(), scalars[:, marquardt.COST].tolist()
    return list(map(Fit, _best_points(problem, vectors), misfits, costs))


def _initial_vectors(problem: Problem, starts: Floats, held: Bools) -> Floats:
    lower, upper = problem.lower[problem.free], problem.upper[problem.free]
    middle, half = (upper + lower) / 2, (upper - lower) / 2
    # A unit step changes a widely bounded parameter by about 1, and never crosses narrow bounds at once.
    scale, is_moving = 1 / np.maximum(half, 2), ~held
    unbounded = np.arctanh(((starts - middle) / half).clip(-_INSIDE, _INSIDE)) / scale * is_moving
    vectors = np.empty((len(starts), marquardt.VECTORS, len(half)))
    vectors[:, marquardt.MIDDLE], vectors[:, marquardt.HALF] = np.where(held, starts, middle), half * is_moving
    vectors[:, marquardt.SCALE], vectors[:, marquardt.BEST], vectors[:, marquardt.TRIAL] = scale, unbounded, unbounded
    return vectors


def _best_points(problem: Problem, vectors: Floats) -> Floats:
    x = np.empty((len(vectors), len(problem.lower)))
    x[:] = problem.lower
    squashed = np.tanh(vectors[:, marquardt.SCALE] * vectors[:, marquardt.BEST])
    x[:, problem.free] = vectors[:, marquardt.MIDDLE] + vectors[:, marquardt.HALF] * squashed
    return x


def best_of(problem: Problem, starts: Floats) -> list[Fit]:
    """The minima that the most promising starts lead to, the best first. The runners-up are left unfinished."""
    for evaluations, share in _ROUNDS:
        fits = by_cost(descend_together(problem, starts, evaluations, 1e-3))
        starts = np.array([fit.x for fit in fits[: max(round(share * len(fits)), 2)]])
    return by_cost([*descend_together(problem, starts), *fits[len(starts) :]])


def by_cost(fits: list[Fit]) -> list[Fit]:
    return sorted(fits, key=lambda fit: fit.cost)
