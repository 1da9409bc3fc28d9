"""Occam's inversion: the smoothest earth that fits the data to their errors. Constable, Parker and Constable (1987).

Where the errors can only just be met, or not at all, that earth rings, and jumps at a slight change in the data. So
the roughness never weighs less than the data's own evidence says (MacKay 1992), with their scatter as their error.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from schemas.free_layers import FreeLayer
from schemas.numbers import Floats
from services.inversion.descent import Fit, Problem, descend
from services.inversion.layering import Layering

# Before any data, ln(resistivity) is expected to step by this from layer to layer, as surely as if so many had.
_USUAL_STEP, _USUAL_STEPS = 0.4, 6
_FEWEST_LAYERS, _MOST_LAYERS = 30, 60
# Just under 1, so that a fit that has converged is within the errors.
_TARGET = 0.997
# The logarithms of the factors by which one round may change the weight of the roughness.
_TRIALS = np.linspace(-2.5, 2.5, 51)
_MOST_ROUNDS, _MOST_WEIGHT, _SETTLED, _ROUGHLY_SETTLED = 30, 1e9, 0.002, 0.3


@dataclass(frozen=True)
class Smooth:
    fit: Fit
    weight: float
    """That of the sum of the squared steps in ln(resistivity), beside the misfit."""
    least_weight: float
    """The least that the evidence allows, with errors that are no less than those stated."""


def most_layers(data: int) -> int:
    return min(max(data + 12, _FEWEST_LAYERS), _MOST_LAYERS)


def mesh(shallow: float, deep: float, data: int) -> list[FreeLayer]:
    """Layers of fixed thickness that grow with depth, as the resolution falls. Many data get more of them."""
    wanted = max(np.log1p(deep / (4 * shallow)) / 0.17, data / 2, _FEWEST_LAYERS - 1)
    count = min(int(wanted), most_layers(data) - 1)
    thicknesses = np.diff(np.geomspace(4 * shallow, deep + 4 * shallow, count + 1))
    return [*(FreeLayer(thickness=max(float(f"{h:.3g}"), 1e-6)) for h in thicknesses), FreeLayer()]


def roughness(layering: Layering) -> Floats:
    """The rows that give the steps in ln(resistivity) between the unknown layers."""
    return np.diff(np.eye(len(layering.layers), layering.size, layering.known), axis=0)


def smoothest(layering: Layering, x: Floats, weight: float | None = None, is_rough: bool = False) -> Smooth:
    problem, rows = layering.problem.remembering(), roughness(layering)
    count = layering.sounding.observations.count
    if weight is None:  # One at which the data just begin to bend the model.
        weight = min(float(np.square(problem.jacobian(x)[:, problem.free]).sum()) + 1, _MOST_WEIGHT)
    change, damping = -1.0, 1.0
    for _ in range(_MOST_ROUNDS):
        is_near = abs(change) < 0.5
        fit = descend(problem.penalised(np.sqrt(weight) * rows), x, *((25, 1e-5) if is_near else (6, 1e-2)))
        last, (change, least), x = change, _weight_change(problem, rows, fit, weight, count), fit.x
        found = Smooth(fit, weight, least)
        is_settled = abs(change) < _ROUGHLY_SETTLED if is_rough else is_near and damping * abs(change) < _SETTLED
        if is_settled or (weight >= _MOST_WEIGHT and change > 0):
            break
        swings = change * last < 0 and abs(change) > abs(last) / 2
        damping = 0.6 * damping if swings else min(1.2 * damping, 1)
        weight = min(weight * float(np.exp(damping * change)), _MOST_WEIGHT)
    return found


def _weight_change(problem: Problem, rows: Floats, fit: Fit, weight: float, count: int) -> tuple[float, float]:
    """The logarithm of the factor that the weight needs, by the problem as linearised, and the least weight."""
    free = problem.free
    if not rows[:, free].any():
        return 0.0, _USUAL_STEP**-2
    data, smoothing = (
        np.vstack([problem.jacobian(fit.x), problem.penalty])[:, free],
        weight * (rows.T @ rows)[free][:, free],
    )
    whole = data.T @ data + smoothing
    whole[np.diag_indices_from(whole)] *= 1 + 1e-12
    # In these directions both matrices are diagonal: `shares` is the smoothing's, and the rest the data's.
    shares, directions = eigh(smoothing, whole + 1e-9 * np.eye(len(whole)), check_finite=False)
    shares, now = shares.clip(0, 1), directions.T @ (whole @ fit.x[free])
    shrinking = 1 / (1 - shares + np.exp(_TRIALS)[:, None] * shares)
    moved = now * (shrinking - 1)
    misfit = np.maximum(fit.misfit + (moved * ((1 - shares) * moved - 2 * shares * now)).sum(axis=1), 1e-9)
    resolved = (shrinking * (1 - shares)).sum(axis=1)
    squared_steps = (shares * (now + moved) ** 2).sum(axis=1) / weight
    step2 = (squared_steps + _USUAL_STEPS * _USUAL_STEP**2) / (resolved + _USUAL_STEPS)
    variance = misfit / np.maximum(count - resolved, 1)
    # Both rise with the weight. It is right when the lesser is zero.
    excess = np.minimum(np.log(misfit / (_TARGET * count)), np.log(weight * step2 / variance) + _TRIALS)
    change = float(np.interp(0, np.maximum.accumulate(excess), _TRIALS))
    return change, float(np.interp(change, _TRIALS, np.maximum(variance, 1) / step2))
