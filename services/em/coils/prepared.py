"""Quasi-static coils as an operator on the TE reflection coefficient, for forward models, batches and inversion."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from schemas.earth import Above, Earths, Material
from schemas.loops import Coils
from schemas.numbers import Complexes, Floats, Ints
from services.em.coils.geometry import USUAL_TERMS, FreeSpace
from services.em.media.reflection import surface_reflection
from services.em.media.stack import MU0, Stack
from services.hankel.operator import Grid, Operator, Term
from services.numerics.estimate import EPSILON, Estimate
from services.surveys.batches import READINGS_AT_ONCE
from services.surveys.parameters import Parameters

# The tolerance's shares: of the omitted weights, of the trapezoid rule, and of a filter, whose terms cancel more.
_OMITTED, _TRAPEZOID, _FILTER = 0.3, 0.15, 1e-4
# Frequencies times layers in one operator.
_MOST_MEDIA = 512


@dataclass(frozen=True)
class Scope:
    """What the models may have, which the grid must allow for."""

    sector: float
    """The kernel is analytic for |arg k| below this."""
    layers: int
    resistivity: float
    """The greatest (ohm m), which gives the weakest response."""
    lift: float = 0
    """The greatest (m)."""


@dataclass(frozen=True)
class PreparedCoils:
    """Some readings, at the least heights that they will have. A model's `lift` (m) raises both coils from there."""

    readings: Ints
    omega: Floats
    """The angular frequency (1/s) of each row of the kernel."""
    operator: Operator
    longest_path: float
    """The greatest sum of two coils' heights (m), before any lift."""

    @staticmethod
    def parts(coils: Coils, free: FreeSpace, rtol: float, scope: Scope) -> Iterator["PreparedCoils"]:
        """Every reading, in groups that share a grid."""
        is_high = coils.height + coils.receiver_heights >= 2 * coils.separation
        for chosen in filter(len, (np.flatnonzero(is_high), np.flatnonzero(~is_high))):
            group = np.unique(coils.frequency[chosen], return_inverse=True)[1] // max(_MOST_MEDIA // scope.layers, 8)
            for members in np.split(chosen[np.argsort(group, kind="stable")], np.cumsum(np.bincount(group))[:-1]):
                for start in range(0, len(members), READINGS_AT_ONCE):
                    readings = members[start : start + READINGS_AT_ONCE]
                    yield PreparedCoils._of(coils, free, readings, min(rtol, 1e-3), scope)

    @staticmethod
    def _of(coils: Coils, free: FreeSpace, readings: Ints, rtol: float, scope: Scope) -> "PreparedCoils":
        r, path = coils.separation[readings], coils.height[readings] + coils.receiver_heights[readings]
        omega, rows = np.unique(2 * np.pi * coils.frequency[readings], return_inverse=True)
        inverse_z0, to_image = free.inverse_z0[readings], np.hypot(r, path + 2 * scope.lift)
        # The response as a share of a perfect conductor's goes with the induction number, until that nears 1.
        weakest = np.minimum(omega[rows] * MU0 * to_image**2 / (4 * scope.resistivity), 0.01)
        omitted = np.maximum(_OMITTED * rtol * weakest, 1e-24)
        lowest = float((np.cbrt(omitted) / to_image).min())
        if (path >= 2 * r).all():
            highest = float(((15 - np.log(omitted)) / path).max())
            grid = Grid.for_trapezoid(lowest, highest, scope.sector, max(_TRAPEZOID * rtol, EPSILON))
        else:
            grid = Grid.for_filter(lowest, r.min(), scope.sector, max(_FILTER * rtol, EPSILON))
        through_air = inverse_z0.value[:, None] * np.exp(-np.outer(path, grid.k))
        terms = _terms(coils.orientation[readings], r, grid.k, through_air)
        size = np.abs(inverse_z0.value)
        operator = Operator.of(grid, terms, rows, omitted * size / to_image**3, inverse_z0.error / size)
        return PreparedCoils(readings, omega, operator, float(path.max()))

    @property
    def samples(self) -> int:
        return len(self.omega) * len(self.operator.k)

    def estimate(self, earths: Earths, lift: Floats | None, parameters: Parameters, by_height: bool) -> Estimate:
        """`secondary`, its derivatives by logarithms, and last that by height (1/m), as [quantity, model, reading]."""
        k, unit = self.operator.k, Stack.of_unit_resistivity(earths.materials, earths.above)
        samples = surface_reflection(
            k[None],
            unit.media(self.omega),
            earths.thickness,
            parameters.count > 0,
            earths.resistivity,
        )
        samples, path = parameters.with_value(samples), np.array(self.longest_path)
        if lift is not None:
            samples, path = samples * np.exp(-2 * k * lift[:, None, None]), path + 2 * lift[:, None, None]
        # Each layer adds its rounding at random, and the exponential magnifies that of its argument. The derivatives
        # have the rounding of R too, so one array serves them all.
        units = (3 + np.sqrt(len(earths.materials)) + k * path) * (8 if parameters.count else 1)
        rounding = np.abs(samples[:1]) * (EPSILON * units)
        # Neither R nor its derivatives by logarithms exceed 1.
        largest = np.ones(len(earths))
        result = self.operator.estimate(samples, rounding, largest)
        if not by_height:
            return result
        by_lift = self.operator.estimate(-2 * k * samples[:1], 2 * k * rounding, 4 * k[-1] * largest)
        return Estimate.join([result, by_lift], axis=0)

    def response(self, materials: Sequence[Material], above: Above) -> Callable[..., Complexes]:
        """The same without errors, for earths of these materials: a `Response` that also takes their lifts."""
        k, unit = self.operator.k[None], Stack.of_unit_resistivity(materials, above)
        media, rate = unit.media(self.omega), -2 * self.operator.k

        def respond(rho: Floats, thickness: Floats, derivatives: bool, lift: Floats, by_height: bool) -> Complexes:
            samples = surface_reflection(k, media, thickness, derivatives, rho)
            samples.view(float)[...] *= np.exp(lift[:, None, None] * rate).repeat(2, axis=-1)
            out = self.operator.values(samples)
            return np.concatenate([out, self.operator.values(rate * samples[:1])]) if derivatives and by_height else out

        return respond


def _terms(orientation: np.ndarray, r: Floats, k: Floats, factor: Floats) -> Iterator[Term]:
    """One for each order of Bessel function, with `factor` as [reading, m]."""
    by_order: dict[int, Floats] = {}
    for name in np.unique(orientation):
        own = orientation == name
        for term in USUAL_TERMS[name]:
            by_order.setdefault(term.order, np.zeros(factor.shape))[own] = np.outer(
                term.value * r[own] ** term.r_power, k**term.k_power
            )
    return (Term(order, r[None], own * factor) for order, own in by_order.items())
