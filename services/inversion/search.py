"""The best earth of a few layers without a starting model, and the fewest layers that the data support."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.special import chdtri

from schemas.free_layers import FreeColeCole, FreeLayer
from schemas.inversion import Inversion
from schemas.numbers import Floats
from services.inversion.descent import Fit, best_of, by_cost, descend
from services.inversion.layering import Layering, Sounding

# Chance alone makes more layers look needed this rarely.
_FALSE_LAYER_CHANCE = 0.01
_MOST_AUTO_LAYERS = 10
_MOST_WITH_POLARISATION = 4
_FREE_LAYER, _POLARISABLE_LAYER = FreeLayer(), FreeLayer(cole_cole=FreeColeCole())
# The starts of a property differ by this in the logarithm.
_START_SCATTER = {"anisotropy": 0.3, "chargeability": 0.6, "time_constant": 1.5, "exponent": 0.3}


@dataclass(frozen=True)
class Minima:
    layering: Layering
    fits: Sequence[Fit]
    """The best first."""

    @property
    def best(self) -> Fit:
        return self.fits[0]

    @cached_property
    def unknowns(self) -> tuple[Floats, Floats, Floats]:
        """The best fit's resistivities (ohm m), thicknesses (m) and the parameters that any number of layers has."""
        return self.layering.unknowns(self.best.x)


@dataclass
class LayerSearch:
    """Best fits of 1, 2, 3 ... layers. Each starts from the two before it, with a layer split or slipped in."""

    sounding: Sounding
    request: Inversion
    by_count: list[Minima] = field(default_factory=list)

    @cached_property
    def _plain(self) -> Sounding:
        sounding, polarised = self.sounding, self.sounding.polarised_readings
        return replace(sounding, observations=sounding.observations.without(polarised)) if polarised else sounding

    @cached_property
    def half_space(self) -> Minima:
        layering = Layering(self._plain, self.request, [_FREE_LAYER], (1, 1))
        problem, scan = layering.problem, np.tile(layering.vector(np.ones(1), np.zeros(0)), (12, 1))
        scan[:, layering.known] = np.linspace(problem.lower[layering.known], problem.upper[layering.known], 12)
        return Minima(layering, [descend(problem, by_cost(problem.fits_at(scan))[0].x)])

    @cached_property
    def typical(self) -> float:
        """The resistivity (ohm m) of the half-space that fits best."""
        return float(self.half_space.unknowns[0][0])

    @cached_property
    def depths(self) -> tuple[float, float]:
        shallow, deep = self.sounding.depths(self.typical)
        return shallow, max(deep, 10 * shallow)

    def layering(self, layers: Sequence[FreeLayer]) -> Layering:
        is_plain = not any(each.cole_cole for each in (*self.request.overburden, *layers))
        return Layering(self._plain if is_plain else self.sounding, self.request, layers, self.depths)

    def with_count(self, count: int) -> Minima:
        """The best fits of so many free layers."""
        while len(self.by_count) < count:
            layers = [_FREE_LAYER] * (len(self.by_count) + 1)
            found = self.with_layers(layers) if self.by_count else Minima(self.layering(layers), self.half_space.fits)
            self.by_count.append(found)
        return self.by_count[count - 1]

    def with_layers(self, layers: Sequence[FreeLayer]) -> Minima:
        layering = self.layering(layers)
        starts = np.array([*self._starts(layering)])
        if scatter := [_START_SCATTER[each.name] for each in layering.own_properties]:
            noise = np.random.default_rng(self.request.seed).normal(0, scatter, (len(starts), len(scatter)))
            starts[:, layering.count : layering.count + len(scatter)] += noise
        return Minima(layering, best_of(layering.problem, starts))

    def with_polarisable_layer(self, count: int | None) -> Minima:
        """The best fits of so many layers, or of the fewest that fit, of which one is polarisable."""
        if count is not None:
            choices = [
                [_FREE_LAYER] * at + [_POLARISABLE_LAYER] + [_FREE_LAYER] * (count - at - 1) for at in range(count)
            ]
            return min(map(self.with_layers, choices), key=lambda found: found.best.cost)
        found, observations = self.with_polarisable_layer(1), self.sounding.observations
        needed = chdtri(2, _FALSE_LAYER_CHANCE)
        for more in range(2, min(_MOST_WITH_POLARISATION, most_auto_layers(observations.count - 3)) + 1):
            larger = self.with_polarisable_layer(more)
            variance = observations.excess_variance(larger.best.cost, larger.layering.problem.free.sum())
            if found.best.cost - larger.best.cost > needed * variance:
                found = larger
            if observations.excess_variance(found.best.cost, found.layering.problem.free.sum()) == 1:
                break
        return found

    def with_spare_layer(self, found: Minima, variance: float) -> list[Floats]:
        """The best earth of one layer fewer, with a sliver cut from the top or the base of each layer in turn.

        These are given if they fit as well but for chance. The spare layer may then lie anywhere, and so shift the
        index of every other.
        """
        layering, count, problem = found.layering, len(found.layering.layers), found.layering.problem
        if not 2 <= count <= len(self.by_count) + 1:
            return []
        sliver, interfaces = layering.thinnest, np.cumsum(self.with_count(count - 1).unknowns[1])
        cuts = [sliver, *(interfaces + sliver), *np.maximum(interfaces - sliver, sliver), 5 * self.depths[1]]
        points = np.array([self._cut(layering, [cut], 1, False) for cut in cuts]).clip(problem.lower, problem.upper)
        worst = found.best.cost + variance * chdtri(2, _FALSE_LAYER_CHANCE)
        return [fit.x for fit in problem.fits_at(points) if fit.cost < worst]

    def _starts(self, layering: Layering) -> Iterator[Floats]:
        count, rng = len(layering.layers), np.random.default_rng([self.request.seed, len(layering.layers)])
        # Many layers have many good fits, so that a few starts find one.
        starts = self.sounding.starts if count <= 7 else max(self.sounding.starts // 4, 4)
        depths = self._depth_at((np.arange(starts) + rng.random(starts)) / starts)
        for index, depth in enumerate(depths.tolist()):
            sign = (-1) ** (index // 3)
            if index % 3 == 0 and count > 1:
                yield self._cut(layering, [depth], 4.0**sign, bool(rng.integers(2)))
            elif index % 3 == 1 and count > 2:
                yield self._cut(layering, [depth, 1.3 * depth], 20.0 ** (-sign), False)
            else:
                interfaces = sorted(self._depth_at(rng.random(count - 1)).tolist())
                yield layering.vector(self.typical * np.exp(rng.normal(0, 1.2, count)), _thicknesses(interfaces))
        if count > 1:
            base = max(self.with_count(count - 1).unknowns[1].sum(), self.depths[0])
            # A new half-space. With no contrast it is the fit of a layer fewer, so that more layers never fit worse.
            depth = np.sqrt(base * max(self.depths[1], 2 * base))
            yield from (self._cut(layering, [depth], contrast, False) for contrast in (1, 4, 1 / 4))

    def _depth_at(self, share: Floats) -> Floats:
        shallow, deep = self.depths
        return np.asarray(shallow * (deep / shallow) ** share)

    def _cut(self, layering: Layering, cuts: list[float], contrast: float, is_above: bool) -> Floats:
        """A fit of fewer layers with new interfaces, and a contrast in the layer just above or just below the first."""
        resistivity, thickness, carried = self.with_count(len(layering.layers) - len(cuts)).unknowns
        old = thickness.cumsum()
        new = sorted([*old.tolist(), *cuts])
        own = resistivity[old.searchsorted([0, *new], side="right")]
        own[new.index(cuts[0]) + (not is_above)] *= contrast
        return layering.vector(own, _thicknesses(new), carried)


def most_auto_layers(data: int) -> int:
    return min(max(data, 2) // 2, _MOST_AUTO_LAYERS)


def fewest_layers(searches: Sequence[LayerSearch]) -> int:
    """The fewest that one or two more do not improve on by more than chance, over all these soundings."""
    data = int(np.median([each.sounding.observations.count - len(each.sounding.gains) for each in searches]))
    most = most_auto_layers(data)
    return next(
        count
        for count in range(1, most + 1)
        if not any(_improves(searches, count, more) for more in range(count + 1, min(count + 2, most) + 1))
    )


def _improves(searches: Sequence[LayerSearch], count: int, more: int) -> bool:
    needed = chdtri(2 * (more - count) * len(searches), _FALSE_LAYER_CHANCE)
    if sum(each.with_count(count).best.cost for each in searches) <= needed:
        return False
    gain = 0.0
    for search in searches:
        larger = search.with_count(more)
        # Where the errors are understated, the residuals of the larger model stand for them.
        variance = search.sounding.observations.excess_variance(larger.best.cost, larger.layering.problem.free.sum())
        gain += (search.with_count(count).best.cost - larger.best.cost) / variance
    return bool(gain > needed)


def _thicknesses(interfaces: list[float]) -> Floats:
    return np.array([max(base - top, 1e-9) for top, base in zip([0, *interfaces], interfaces, strict=False)])


def least_extreme(found: Minima, typical: float) -> Fit:
    """Of the models that fit all but as well as the best, one whose layers are not needlessly thin or extreme.

    Noise tilts the floor of an equivalence's valley, so the very best fit often lies at its far end.
    """
    layering, best, problem = found.layering, found.best, found.layering.problem
    resistivity, thickness, _ = found.unknowns
    bases = np.minimum(np.cumsum(thickness), layering.depths[1])
    centre = layering.vector(np.full(len(resistivity), typical), np.maximum(bases / 2, layering.depths[0]))
    variance = best.cost / layering.sounding.observations.count
    slack = min(0.01 * best.cost, 0.3 * variance)
    for spread in (2, 5, 15):
        pull = np.eye(layering.count, len(centre)) * np.sqrt(variance) / spread
        pulled = descend(replace(problem.penalised(pull), centre=centre), best.x, 40, 1e-4)
        if (fit := problem.fit_at(pulled.x)).cost <= best.cost + slack:
            return fit
    return best
