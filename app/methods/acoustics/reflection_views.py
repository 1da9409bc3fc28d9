"""Reflection coefficients: computed, estimated from a field, and fitted with layers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.output.sketch import Plot, Sketch, Trace
from app.output.table import Column, Table, computed, given
from app.output.thinning import evenly
from app.output.views import common, fits, layers, smooth
from app.output.views.sweeps import MOST_CURVES, Series, Sweep, share_drawn
from schemas.acoustic_inversion import Geometry, InvertResponse
from schemas.acoustics import PlaneWaveResult, ReflectionRequest, ReflectionResponse
from schemas.bottom_fit import BottomFit
from schemas.chart import Scale
from schemas.numbers import Floats, Ints, Numbers
from schemas.ocean import Ocean
from schemas.soundings import Failure
from services.numerics.tolerance import Tolerance

_WRAPPED = Scale(label=common.PHASE.label, limits=(-195, 195))
_PROPERTIES = {"speed": "Speed (m/s)", "density": "Density (kg/m³)"}


def wave_columns(result: PlaneWaveResult) -> Table:
    return given("grazing_angle", result.grazing_angles, "degrees") + given("wavenumber", result.wavenumbers, "1/m")


def wave_sweep(result: PlaneWaveResult, most: int = MOST_CURVES) -> Sweep:
    if result.grazing_angles is not None:
        return Sweep.along(Scale(label="Grazing angle (degrees)"), result.grazing_angles)
    k = result.wavenumbers
    if np.ptp(k.real) == 0 < np.ptp(k.imag):
        return Sweep.along(Scale(label="Imaginary part of the wavenumber (1/m)"), k.imag)
    return Sweep.along(Scale(label="Horizontal wavenumber (1/m)"), k.real, [("Im k = {:g}", k.imag)], most=most)


def convention_note(result: PlaneWaveResult) -> str:
    return f"Time goes as {result.time_convention.replace('w', 'ω')}."


def forward_table(result: ReflectionResponse) -> Table:
    values = computed("reflection", result.reflection) + computed("bottom_loss", result.bottom_loss)
    if result.frequencies is None:
        return wave_columns(result) + values
    waves = wave_columns(result)[: None if result.grazing_angles is None else 1]
    return [Column("frequency", result.frequencies[:, None], "Hz"), *waves, *values]


def forward_sketch(result: ReflectionResponse, request: ReflectionRequest) -> Sketch:
    sweep, values = wave_sweep(result), common.values_of(result.reflection)
    at = f"{result.frequency:g} Hz"
    if (frequencies := result.frequencies) is not None:
        sweep = sweep.across(len(frequencies), len(result.wavenumbers), lambda index: f"{frequencies[index]:g} Hz")
        at = f"{frequencies.min():g} to {frequencies.max():g} Hz"
    marks = common.inaccurate(result, Tolerance(request.rtol, request.atol), result.reflection)
    loss = sweep.traces(result.bottom_loss.value, marks)
    phase = np.where(np.abs(values) > result.reflection.error, np.angle(values, deg=True), np.nan)
    phases = [_wrapped(trace) for trace in sweep.traces(phase, marks)]
    plots = [
        Plot(sweep.scale, Scale(label="Bottom loss (dB)"), loss, "Bottom loss"),
        _profile(request.model, "speed", []),
        Plot(sweep.scale, Scale(label="Magnitude"), sweep.traces(np.abs(values), marks), "Reflection coefficient"),
        Plot(sweep.scale, _WRAPPED, phases, "Its phase"),
    ]
    return Sketch(f"Reflection at {at}", plots, [convention_note(result), *sweep.notes], 2)


def estimate_table(result: InvertResponse) -> Table:
    flags = [Column("covered", result.covered), *given("holds", result.holds)]
    return wave_columns(result) + computed("reflection", result.reflection) + computed("green", result.green) + flags


def estimate_sketch(result: InvertResponse) -> Sketch:
    """The estimate with its band, above the field that it came from."""
    sweep = wave_sweep(result)
    magnitude, phase = _estimate(result, sweep.series[0], 0, None)
    order, ranges = np.argsort(result.ranges, kind="stable"), Scale(label="Range (m)")
    level = [Trace(result.ranges[order], decibels(result.magnitude[order]), "Observed", "points")]
    if result.predicted:
        fitted = decibels(np.abs(common.values_of(result.predicted)))[order]
        level.insert(0, smooth.line(Trace(result.ranges[order], fitted, "Fitted", colour=1)))
    residual = Trace(result.ranges[order], result.residual_phase[order], style="points")
    plots = [
        *_coefficient_plots(sweep.scale, [magnitude], [phase]),
        Plot(ranges, Scale(label="Level (dB)"), level, "Field"),
        Plot(ranges, common.PHASE, [residual], "Its phase, less the direct path's"),
        *_track_plots(result, order, ranges),
    ]
    notes = [common.method_note(result), "Bands are two standard deviations.", convention_note(result)]
    notes += [fits.misfit_note(result.misfit)] if result.misfit else []
    notes += _geometry_notes(result.geometry) if result.geometry else []
    if missing := int((~result.covered).sum()):
        notes.append(f"The data do not determine {missing} of the {len(result.covered)} values, which are left out.")
    title = common.titled(f"reflection coefficient estimated at {result.frequency:g} Hz", result.name)
    return Sketch(title, plots, notes, 2)


def _track_plots(result: InvertResponse, order: Ints, ranges: Scale) -> list[Plot]:
    """Where the source's height was uncertain: that with its band, and the band's own width, which is hard to see."""
    if result.geometry is None or not result.geometry.source_height.error.any():
        return []
    x, source = result.ranges[order], result.geometry.source_height
    height, error = source.value[order], source.error[order]
    track = Trace(x, height, spread=(height - 2 * error, height + 2 * error))
    limits = (height - 2.5 * error).min(), (height + 2.5 * error).max()
    return [
        Plot(ranges, Scale(label="Height (m)", limits=limits), [track], "The source's track"),
        Plot(
            ranges, Scale(label="Standard deviation (m)", limits=(0, 1.1 * error.max())), [Trace(x, error)], "Its error"
        ),
    ]


def _geometry_notes(geometry: Geometry) -> list[str]:
    offsets = {"The water's speed": geometry.water_speed, "The ranges' offset": geometry.range_offset}
    return [
        f"{name} is {own.value[0]:.2f} ± {own.error[0]:.2g} {own.unit}."
        for name, own in offsets.items()
        if own.error[0]
    ]


def estimates_sketch(soundings: Sequence[InvertResponse | Failure]) -> Sketch:
    """Those that share the first one's kind of axis, over one another."""
    found = {index: each for index, each in enumerate(soundings) if isinstance(each, InvertResponse)}
    has_angles = next(iter(found.values())).grazing_angles is not None
    alike = [index for index, each in found.items() if (each.grazing_angles is not None) == has_angles]
    pairs = []
    for colour, place in enumerate(evenly(len(alike), MOST_CURVES)):
        result = found[alike[place]]
        label = f"{common.called(result.name) or f'Sounding {alike[place] + 1}'}, {result.frequency:g} Hz"
        pairs.append(_estimate(result, wave_sweep(result).series[0], colour, label))
    plots = _coefficient_plots(wave_sweep(found[alike[0]]).scale, *map(list, zip(*pairs, strict=True)))
    notes = ["Bands are two standard deviations.", *share_drawn(len(pairs), len(soundings), "soundings")]
    return Sketch("Estimated reflection coefficients", plots, notes)


def _estimate(result: InvertResponse, series: Series, colour: int, label: str | None) -> tuple[Trace, Trace]:
    values = series.of(np.where(result.covered, common.values_of(result.reflection), np.nan))
    marks = {} if result.holds is None else series.marked({"The approximation fails": ~result.holds})
    polar = _polar(series.x, values, 2 * series.of(result.reflection.error))
    magnitude, phase = (replace(each, colour=colour, marked=marks) for each in polar)
    return replace(magnitude, label=label), _wrapped(phase)


def fit_table(fit: BottomFit) -> Table:
    table = wave_columns(fit) + fits.columns("reflection", fit.observed, fit.predicted, None)
    return [*table, Column("covered", fit.covered)]


def fit_sketch(fit: BottomFit) -> Sketch:
    sweep = wave_sweep(fit, most=1)
    series = sweep.series[0]
    observed = series.of(np.where(fit.covered, common.values_of(fit.observed), np.nan))
    data = [replace(each, style="points") for each in _polar(series.x, observed, series.of(fit.observed.error))]
    predicted = series.of(common.values_of(fit.predicted))
    magnitude = smooth.line(fits.prediction(series.x, np.abs(predicted), sweep.scale, 1, "Predicted"))
    magnitude = replace(magnitude, y=np.maximum(magnitude.y, 0))
    turns = smooth.line(fits.prediction(series.x, np.unwrap(np.angle(predicted, deg=True), period=360), sweep.scale, 1))
    phase = _wrapped(replace(turns, y=turns.y - 360 * np.round(np.asarray(turns.y) / 360)))
    above, below = _coefficient_plots(sweep.scale, [magnitude, replace(data[0], label="Observed")], [phase, data[1]])
    speed, density = (_profile(fit.model, name, fit.intervals) for name in _PROPERTIES)
    notes = [fits.misfit_note(fit.misfit), fits.ERROR_BARS, convention_note(fit), *sweep.notes]
    notes += [f"{fit.covered.count(False)} values were not fitted, and are left out."] * (not all(fit.covered))
    title = common.titled(f"bottom fitted at {fit.frequency:g} Hz", fit.name)
    return Sketch(title, [above, speed, below, density], notes, 2)


def decibels(magnitude: Floats) -> Floats:
    return np.asarray(20 * np.log10(np.where(magnitude > 0, magnitude, np.nan)))


def _polar(x: Floats, values: Numbers, error: Floats) -> tuple[Trace, Trace]:
    magnitude, phase, deviation = np.abs(values), np.angle(values, deg=True), error / np.sqrt(2)
    return (
        Trace(x, magnitude, spread=(np.maximum(magnitude - deviation, 0), magnitude + deviation)),
        Trace(x, phase, spread=common.around(phase, common.phase_error(values, error))),
    )


def _wrapped(trace: Trace) -> Trace:
    """A line of phases that leaves at one edge of the plot and comes back at the other, and does not cross it."""
    x, phase = np.asarray(trace.x, float), np.asarray(trace.y, float)
    before = np.flatnonzero(np.abs(np.diff(phase)) > 180)
    edge = np.where(phase[before] > phase[before + 1], 180, -180)
    rise = phase[before + 1] + 2 * edge - phase[before]
    share = np.divide(edge - phase[before], rise, out=np.zeros(len(rise)), where=rise != 0)
    places, crossing = np.repeat(before + 1, 3), x[before] + share * np.diff(x)[before]
    ends = np.outer(edge, [1, np.nan, -1]).ravel()
    sides = map(np.asarray, trace.spread or ())
    spread = [np.insert(side, places, ends + (side - phase)[places - 1]) for side in sides]
    return replace(
        trace,
        x=np.insert(x, places, np.repeat(crossing, 3)),
        y=np.insert(phase, places, ends),
        spread=(spread[0], spread[1]) if spread else None,
        marked={reason: np.insert(which, places, False) for reason, which in trace.marked.items()},
    )


def _coefficient_plots(scale: Scale, magnitudes: list[Trace], phases: list[Trace]) -> list[Plot]:
    greatest = max(np.nanmax(trace.y, initial=1) for trace in magnitudes)
    return [
        Plot(scale, Scale(label="Magnitude", limits=(0, 1.1 * greatest)), magnitudes, "Reflection coefficient"),
        Plot(scale, _WRAPPED, phases, "Its phase"),
    ]


def _profile(model: Ocean, name: str, intervals: layers.Intervals) -> Plot:
    """One property of the bottom against the depth below it, beside the water's."""
    if model.base is not None:
        return _profile_over_base(model, name)
    depth = layers.depths_of(model).model_copy(update={"label": "Depth below the bottom (m)"})
    assert depth.limits
    stairs = layers.staircase(model, name, depth, intervals)
    steps = np.asarray(stairs.x)
    water = model.water.bottom_speed if name == "speed" else model.water.density
    traces = [stairs, *layers.thickness_bars(model, (steps[1:-1:2] + steps[2::2]) / 2, intervals)]
    traces.append(Trace([water, water], depth.limits, "Water", "dashed", None))
    return Plot(Scale(label=_PROPERTIES[name]), depth, traces, "Model")


def _profile_over_base(model: Ocean, name: str) -> Plot:
    edges = np.cumsum([0, *(layer.thickness or 0 for layer in model.layers)])
    values = [end for layer in model.layers for end in layer.ends(name)]
    base = f"a {model.base.replace('_', '-')} wall" if isinstance(model.base, str) else "a table"
    depth = Scale(label="Depth below the bottom (m)", reversed=True)
    return Plot(
        Scale(label=_PROPERTIES[name]),
        depth,
        [Trace(values, np.repeat(edges, 2)[1:-1], colour=1)],
        f"Model, over {base}",
    )
