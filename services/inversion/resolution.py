"""What a sounding does not determine about its earth: intervals, equivalence and the depth of investigation."""

import numpy as np

from schemas.fitting import Interval
from schemas.inversion import Equivalence
from schemas.numbers import Floats
from schemas.results import Notice
from services.inversion.intervals import Z_95, Ends, bound_warning, deviation
from services.inversion.layering import Layering

# A layer is equivalent when both its parameters span this in their logarithms, and a combination a third of that.
_LOOSE = 0.3
_SLICES, _MOST_CASES = 40, 10
# The data need what lowers their sum of squares by this, as `auto` has it, and they then see this much deeper.
_NEEDED, _BENEATH = 9.2, 1.1


def layer_intervals(layering: Layering, ends: Ends) -> list[dict[str, Interval]]:
    intervals: list[dict[str, Interval]] = [{} for _ in layering.materials]
    for index, interval in ends.described(layering.problem.free, layering.values).items():
        for layer, name in _places(layering, index):
            intervals[layer][name] = interval
    return intervals


def equivalences(layering: Layering, covariance: Floats, x: Floats, ends: Ends) -> list[Equivalence]:
    found, layers, widths = [], len(layering.materials), ends.x[1] - ends.x[0]
    for layer in np.flatnonzero(np.minimum(widths[: layers - 1], widths[layers : layering.count]) > _LOOSE).tolist():
        combinations = np.zeros((len(x), 2))
        combinations[layer], combinations[layers + layer] = [-1, 1], 1
        reach = Z_95 * deviation(covariance, combinations)
        best, loosest = int(reach.argmin()), min(widths[layer], widths[layers + layer])
        if 2 * reach[best] < min(loosest / 3, np.log(4)):
            low, value, high = np.exp(x @ combinations[:, best] + reach[best] * np.array([-1, 0, 1]))
            found.append(
                Equivalence(
                    layer=layer,
                    kind="transverse_resistance" if best else "conductance",
                    value=value,
                    interval=Interval(low=low, high=high, closed=True),
                )
            )
    return found


def depth_of_investigation(layering: Layering, x: Floats, variance: float) -> float:
    """The depth (m) below which doubling every resistivity adds 1 to chi squared for each datum, to first order.

    It lies below every interface that the data need: they feel a resistive basement, but hardly a doubling of it.
    """
    known, earths, observations = layering.known, layering.earths(x), layering.sounding.observations
    interfaces, (shallow, deep) = np.cumsum(earths.thickness[0, known:]), layering.depths
    cuts = np.geomspace(shallow, 10 * deep, _SLICES)
    # A smooth model's own layers are as thin as any slice.
    tops = np.unique(np.concatenate([[0], interfaces, cuts[cuts > interfaces[-1]] if len(interfaces) > 20 else cuts]))
    # The slices keep their layers' materials. Their resistivities and thicknesses go to the forward model directly.
    layers = np.append(np.arange(known), known + np.searchsorted(interfaces, tops, side="right"))
    respond = layering.sounding.forward([earths.materials[layer] for layer in layers.tolist()], layering.request.above)
    resistivity = earths.resistivity[:, layers]
    thickness = np.append(earths.thickness[0, :known], np.maximum(np.diff(tops), 1e-6))[None]

    def residuals(resistivity: Floats, derivatives: bool) -> Floats:
        lifts = () if layering.sounding.height is None else (layering.lift(x[None]),)
        out = respond(resistivity, thickness.repeat(len(resistivity), axis=0), derivatives, *lifts)[: 1 + len(layers)]
        return observations.residuals(layering.as_measured(out, x[None]))

    linear = residuals(resistivity, True)[:, 0]
    below = np.cumsum(linear[:known:-1], axis=0)
    change = np.log(2) ** 2 * np.square(below).sum(axis=1) / (variance * observations.count)
    depth = _deepest_reaching_one(change, tops[::-1])
    # For the slices beneath each interface near that depth or under it: the layer above comes back from there down.
    firsts = np.searchsorted(layers, layers)
    cases = [each for each in np.flatnonzero(tops >= depth / _BENEATH) + known if layers[each] > known][:_MOST_CASES]
    if cases:
        changed = np.where(np.arange(len(layers)) >= np.c_[cases], resistivity[0, firsts[cases] - 1, None], resistivity)
        need = np.square(residuals(changed, False)[0] - linear[0]).sum(axis=1) / (_NEEDED * variance)
        if need.max() > 1:
            needed = _deepest_reaching_one(need[::-1], tops[np.array(cases) - known][::-1])
            # A good conductor would be felt far below anything that the survey can resolve.
            depth = max(depth, _BENEATH * min(needed, max(deep, interfaces[-1])))
    return float(f"{depth + earths.thickness[0, :known].sum():.3g}")


def _deepest_reaching_one(values: Floats, depths: Floats) -> float:
    """Both are listed from the bottom up."""
    return float(np.interp(0, np.log(np.maximum.accumulate(values) + 1e-300), depths))


def at_bounds(layering: Layering, x: Floats) -> list[Notice]:
    reached = [index for index in layering.problem.at_bounds(x) if index < layering.described]
    return bound_warning([_places(layering, index)[0] for index in reached])


def _places(layering: Layering, parameter: int) -> list[tuple[int, str]]:
    """The layers that have a parameter, each with its name."""
    if parameter >= layering.count:
        own = layering.properties[parameter - layering.count]
        return [(layer, own.name) for layer in own.layers]
    is_thickness, layer = divmod(parameter, len(layering.materials))
    return [(layer, "thickness" if is_thickness else "resistivity")]
