"""A model's layers, as a table and as a staircase against depth."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from app.output.sketch import Plot, Trace
from app.output.table import Column, Table
from schemas.bottom_fit import BottomFit
from schemas.chart import Scale
from schemas.earth import ColeCole, Earth
from schemas.fitting import Interval
from schemas.inversion import EarthFit
from schemas.numbers import Floats
from schemas.ocean import Ocean

RESISTIVITY, CONDUCTIVITY = "Resistivity (Ω m)", "Conductivity (mS/m)"
INVESTIGATED = "Depth of investigation"

Intervals = list[dict[str, Interval]]

_UNITS = {
    "thickness": "m",
    "resistivity": "ohm m",
    "anisotropy": "1",
    "chargeability": "1",
    "time_constant": "s",
    "exponent": "1",
    "permeability": "1",
    "permittivity": "1",
    "speed": "m/s",
    "speed_bottom": "m/s",
    "density": "kg/m3",
    "attenuation": "dB per wavelength",
    "shear_speed": "m/s",
    "shear_attenuation": "dB per wavelength",
}
_ALWAYS = ("thickness", "resistivity", "speed", "density")


def property_of(model: Earth | Ocean, name: str) -> Floats:
    """Its value in each layer, or NaN where it has none."""
    if name in ColeCole.model_fields:
        return np.array([getattr(getattr(layer, "cole_cole", None), name, None) for layer in model.layers], float)
    return np.array([getattr(layer, name) for layer in model.layers], float)


def tops_of(model: Earth | Ocean) -> Floats:
    return np.append(0, np.cumsum(property_of(model, "thickness")[:-1]))


def table(fit: EarthFit | BottomFit) -> Table:
    """One row for each layer. A property that every layer leaves at its default has no column."""
    model, fields = fit.model, type(fit.model.layers[0]).model_fields
    columns = [Column("layer", np.arange(len(model.layers))), Column("top", tops_of(model), "m")]
    for name, unit in _UNITS.items():
        is_free = any(name in each for each in fit.intervals)
        owner = "cole_cole" if name in ColeCole.model_fields else name
        if owner not in fields:
            continue
        if name in _ALWAYS or is_free or any(getattr(layer, owner) != fields[owner].default for layer in model.layers):
            columns.append(Column(name, property_of(model, name), unit))
        if name in _ALWAYS or is_free:
            columns += _interval_columns(name, unit, [each.get(name) for each in fit.intervals])
    if isinstance(fit, EarthFit):
        columns.append(Column("depth_of_investigation", fit.depth_of_investigation, "m"))
    return [*columns, Column("chi_squared", fit.misfit.chi_squared), Column("rms_percent", fit.misfit.rms_percent)]


def _interval_columns(name: str, unit: str, intervals: list[Interval | None]) -> Table:
    return [
        Column(f"{name}_low", np.array([each and each.low for each in intervals], float), unit),
        Column(f"{name}_high", np.array([each and each.high for each in intervals], float), unit),
        Column(f"{name}_closed", np.array([each and each.closed for each in intervals], object)),
    ]


def depth_scale(shallowest: float, deepest: float) -> Scale:
    """From above the first interface to below the last depth of interest. Logarithmic if a linear one hides a layer."""
    deepest = deepest or 100
    if shallowest and deepest > 15 * shallowest:
        return Scale(label="Depth (m)", log=True, reversed=True, limits=(shallowest / 3, 2 * deepest))
    return Scale(label="Depth (m)", reversed=True, limits=(0, 1.3 * deepest))


def depths_of(model: Earth | Ocean, reach: float = 0) -> Scale:
    tops = tops_of(model)
    return depth_scale(float(tops[1:2].sum()), max(float(tops[-1]), reach))


def staircase(model: Earth | Ocean, name: str, depth: Scale, intervals: Intervals) -> Trace:
    """One property against depth, with the band of its intervals."""
    assert depth.limits
    tops, values = tops_of(model)[1:], property_of(model, name)
    steps = np.repeat(values, 2)
    if name == "speed":
        steps[1::2] = np.where(np.isnan(bases := property_of(model, "speed_bottom")), values, bases)
    depths = np.concatenate([depth.limits[:1], np.repeat(tops, 2), depth.limits[1:]])
    if not any(name in each for each in intervals):
        return Trace(steps, depths, colour=1)
    low, high = (steps + np.repeat(ends - values, 2) for ends in _ends(values, name, intervals))
    return Trace(steps, depths, "Model, with 95 % intervals", colour=1, spread=(low, high), band="x")


def thickness_bars(model: Earth | Ocean, across: Floats, intervals: Intervals) -> list[Trace]:
    """A bar at `across` on each interface, for the interval of the thickness of the layer above it."""
    tops, is_free = tops_of(model), np.array(["thickness" in each for each in intervals[:-1]], bool)
    if not is_free.any():
        return []
    low, high = ((tops + ends)[:-1][is_free] for ends in _ends(property_of(model, "thickness"), "thickness", intervals))
    return [Trace(across[is_free], tops[1:][is_free], "95 % interval of thickness", "points", None, (low, high))]


def _ends(values: Floats, name: str, intervals: Intervals) -> Floats:
    """As [low or high, layer]. A fixed value is its own interval."""
    pairs = zip(values, intervals, strict=True)
    return np.array([(each[name].low, each[name].high) if name in each else (value, value) for value, each in pairs]).T


def earth_plot(model: Earth, fit: EarthFit | None = None) -> Plot:
    """The resistivity against depth, with what a fit knows of it."""
    intervals, reach = (fit.intervals, fit.depth_of_investigation) if fit else ([], 0)
    depth, values = depths_of(model, reach), property_of(model, "resistivity")
    stairs = staircase(model, "resistivity", depth, intervals)
    known = np.clip(np.asarray(stairs.spread or values), values.min() / 5, values.max() * 5)
    limits = float(known.min()) / 2, float(known.max()) * 2
    traces = [stairs, *thickness_bars(model, np.sqrt(values[1:] * values[:-1]), intervals)]
    if fit:
        assert depth.limits
        level = max(reach, depth.limits[0])
        traces.append(Trace(limits, [level, level], f"{INVESTIGATED}, {reach:g} m", "dashed", None))
    return Plot(Scale(label=RESISTIVITY, log=True, limits=limits), depth, traces, "Model")


def conductivity_of(resistivity: ArrayLike) -> Floats:
    """In mS/m, from ohm m."""
    return np.asarray(1e3 / np.asarray(resistivity, float))


def as_conductivity(plot: Plot) -> Plot:
    """An `earth_plot` with conductivity across it. Any other plot stays as it is."""
    if plot.x.label != RESISTIVITY or not plot.x.limits:
        return plot

    def inverted(trace: Trace) -> Trace:
        if trace.spread and trace.band == "x":
            trace = replace(trace, spread=(conductivity_of(trace.spread[1]), conductivity_of(trace.spread[0])))
        return replace(trace, x=conductivity_of(trace.x))

    high, low = conductivity_of(plot.x.limits)
    return replace(
        plot, x=Scale(label=CONDUCTIVITY, log=True, limits=(low, high)), traces=[*map(inverted, plot.traces)]
    )
