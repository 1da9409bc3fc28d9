"""The wavenumbers that a system needs over some earths, and its weights on them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from schemas.numbers import Floats
from services.em.systems.coupling import Coupling
from services.hankel.operator import Grid
from services.numerics.estimate import EPSILON

# With a path of this many times the reach, J is damped throughout the kernel's sector, and the trapezoid rule serves.
_HIGH = 1.4
# The tolerance's shares: of the rule, and of each end that is left out.
_RULE, _END = 0.15, 0.1
# The kernel of a gate is like k^4 exp(-k^2), whose spectrum is this many times what a `Grid` allows for.
_GAUSSIAN_EXCESS = 4
_VECTOR, _KEPT = 4, 64


@dataclass(frozen=True)
class Scope:
    """What the earths and the gates may be, which the wavenumbers must allow for."""

    deepest: float
    """The greatest diffusion depth (m)."""
    shallowest: float
    """The least: the kernel of a gate falls as exp(-(k shallowest)^2)."""
    leak: float
    """Beyond that it still has this share, falling as k^-2."""
    is_magnetic: bool
    """If so, it does not fall at all."""
    ringing: float
    """That of the earths' poles (radians)."""
    paths: tuple[float, float]
    """The least and the greatest sum of the transmitter's and the receiver's heights (m)."""
    is_rate: bool
    """Whether all the readings are voltages, which have less at small k."""


@dataclass(frozen=True)
class Wavenumbers:
    """The weights are [coupling, which, m], as `Coupling.weights` has them."""

    k: Floats
    weights: Floats
    aliasing: float
    """The rule's error, as a share of its terms."""
    below: float
    """What the terms before the first add up to, as a share of that."""
    beyond: Floats
    """For each coupling, the weight that the last sample would have if it stood for all those after it."""


def choose(couplings: Sequence[Coupling], scope: Scope, rtol: float) -> Wavenumbers:
    reach, (path, longest_path) = max(each.reach for each in couplings), scope.paths
    lowest = (_END * rtol) ** (1 / 4 if scope.is_rate else 1 / 3) / max(scope.deepest, reach + longest_path)
    grid, weights = _prepared(tuple(couplings), _rule(couplings, scope, rtol, lowest))
    k, sizes = grid.k, np.abs(weights[:, 0]) * np.exp(-path * grid.k)
    squares = (k * scope.shallowest) ** 2
    kernel = 1 if scope.is_magnetic else np.exp(-squares) + scope.leak / (1 + squares)
    # The earliest reading is about the sum of the weights that do not yet oscillate, and less over a good conductor.
    is_smooth = k * max(reach, scope.shallowest) < 1
    least = sizes[:, is_smooth].sum(axis=1, keepdims=True) * min(1, max(scope.shallowest, path) / reach) ** 2
    is_negligible = (np.cumsum((sizes * kernel)[:, ::-1], axis=1) <= 0.1 * _END * rtol * least).all(axis=0)
    start = max(int(k.searchsorted(lowest)) - 1, 0)
    stop = min(max(len(k) - int(is_negligible.sum()) + 1, start + 2), len(k) - 1)
    start = max(stop + (start - stop) // _VECTOR * _VECTOR, 0)
    beyond = sizes[:, stop:] @ (k[stop - 1] / k[stop:]) ** (0 if scope.is_magnetic else 2)
    aliasing = grid.aliasing * _GAUSSIAN_EXCESS
    return Wavenumbers(k[start:stop], weights[..., start:stop], aliasing, 1 / math.expm1(2.8 * grid.step), beyond)


@dataclass(frozen=True)
class _Rule:
    """Its numbers are rounded, so that like requests share their weights."""

    is_filter: bool
    lowest: float
    length: float
    """The shortest offset for a filter, and the shortest path for the trapezoid rule (m)."""
    sector: float
    accuracy: float


def _rule(couplings: Sequence[Coupling], scope: Scope, rtol: float, lowest: float) -> _Rule:
    def rounded_down(value: float, base: float) -> float:
        return float(base ** math.floor(math.log(value, base)))

    reach, path = max(each.reach for each in couplings), scope.paths[0]
    sector, lowest = (
        rounded_down(1 - scope.ringing / (np.pi / 2), 1.1) * np.pi / 4,
        rounded_down(min(lowest, 1e-7), 1e3),
    )
    accuracy = _RULE * rtol / _GAUSSIAN_EXCESS
    if path >= _HIGH * reach:
        return _Rule(False, lowest, rounded_down(path, 4), sector, max(rounded_down(accuracy, 1.3), EPSILON))
    # A filter's terms cancel where the loop is large beside the diffusion depth. Its probe overstates its error.
    accuracy *= 30 * min(1, max(scope.shallowest, path) / reach) ** 2
    nearest = max(min(each.nearest for each in couplings), 1e-9 * reach)
    return _Rule(True, lowest, nearest, sector, max(rounded_down(min(accuracy, 1e-3), 2), EPSILON))


@lru_cache(_KEPT)
def _prepared(couplings: tuple[Coupling, ...], rule: _Rule) -> tuple[Grid, Floats]:
    if rule.is_filter:
        grid = Grid.for_filter(rule.lowest, rule.length, rule.sector, rule.accuracy)
    else:
        grid = Grid.for_trapezoid(rule.lowest, 100 / rule.length, max(rule.sector, 0.03), rule.accuracy)
    return grid, np.array([each.weights(grid) for each in couplings])
