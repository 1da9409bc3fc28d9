"""Resistivity soundings: the log-log curve, beside the layers."""

from dataclasses import replace

import numpy as np

from app.output.sketch import Plot, Sketch, scale_for
from app.output.table import Column, Table, computed, given
from app.output.thinning import evenly
from app.output.views import common, fits, layers, smooth
from app.output.views.sweeps import MOST_CURVES, Key, Sweep, share_drawn
from schemas.chart import Scale
from schemas.inversion import ResistivityFit
from schemas.numbers import Floats
from schemas.resistivity import (
    DipoleArray,
    ElectrodeArray,
    Electrodes,
    EqualSpacing,
    IdealDipole,
    ResistivityBatch,
    ResistivityRequest,
    ResistivityResponse,
    Schlumberger,
)
from schemas.resistivity_files import ResistivityFileResponse, ResistivitySounding
from services.numerics.tolerance import Tolerance
from services.resistivity.arrays import spread_of

# The segments of one sounding share a colour, so there can be more of them than of curves.
_MOST_SEGMENTS = 30


def forward_table(result: ResistivityResponse) -> Table:
    return [
        *common.model_column(result.apparent_resistivity.value),
        *_array_columns(result.array),
        *computed("apparent_resistivity", result.apparent_resistivity),
        *computed("resistance", result.resistance),
        *common.derivative_columns("apparent_resistivity", common.derivatives_in(result.jacobian)),
    ]


def forward_sketch(result: ResistivityResponse, request: ResistivityRequest | ResistivityBatch) -> Sketch:
    apparent = result.apparent_resistivity
    sweep = _sweep(result.array).over_models(apparent.value)
    marks = common.inaccurate(result, Tolerance(request.rtol, request.atol), apparent)
    traces = sweep.traces(apparent.value, marks)
    if isinstance(result.array, Electrodes):  # Their readings need not lie on one curve.
        traces = [replace(trace, style="points") for trace in traces]
    plots = [Plot(sweep.scale, _apparent_scale(apparent.value), traces, "Sounding")]
    if isinstance(request, ResistivityRequest):
        plots.append(layers.earth_plot(request.model))
    derivatives = common.derivatives_in(result.jacobian)
    slopes, notes = common.sensitivities("\N{GREEK SMALL LETTER RHO}a", apparent, derivatives, sweep, request.earths)
    return Sketch(common.titled(_name(result.array)), plots + slopes, sweep.notes + notes, min(len(plots + slopes), 2))


def fit_table(fit: ResistivityFit) -> Table:
    name = "resistance" if fit.observed.unit == "ohm" else "apparent_resistivity"
    table = _array_columns(fit.array) + fits.reading_columns(fit, name, fit.observed, fit.predicted)
    return [*table, Column("segment_factor", _segment_factors(fit))] if fit.segments else table


def _segment_factors(fit: ResistivityFit) -> Floats:
    factors = np.ones(len(fit.observed.value))
    for segment in fit.segments or ():
        factors[segment.readings] = segment.factor
    return factors


def fit_sketch(fit: ResistivityFit) -> Sketch:
    """Resistances are drawn as apparent resistivities, as a sounding always is."""
    factor = _geometric_factor(fit.array) if fit.observed.unit == "ohm" else np.ones(1)
    observed, error = fit.observed.value * factor, fit.observed.error * np.abs(factor)
    predicted, marks = fit.predicted.value * factor, fits.outlier_marks(fit, observed.shape)
    label, spacing, keys = _spacing(fit.array)
    along = Scale(label=label, log=True)
    sweep = Sweep.along(along, spacing, keys, [("", _segment_factors(fit))], _MOST_SEGMENTS)
    (data,) = fits.data_traces(Sweep.along(along, spacing), observed, error, marks)
    lines = [
        fits.prediction(each.x, each.of(predicted), sweep.scale, 1, None if index else "Predicted")
        for index, each in enumerate(sweep.series)
    ]
    scale = _apparent_scale(np.append(observed, predicted))
    plot = Plot(sweep.scale, scale, [*lines, replace(data, label="Observed")], "Sounding")
    notes = sweep.notes + ["Each MN segment has a factor of its own."] * bool(fit.segments)
    return fits.sketch(fit, _name(fit.array), [smooth.lines(plot)], notes)


def sounding_table(sounding: ResistivitySounding) -> Table:
    return [
        *_array_columns(sounding.array),
        Column("apparent_resistivity", sounding.apparent_resistivity, "ohm m"),
        *given("relative_error", sounding.relative_error),
    ]


def file_sketch(result: ResistivityFileResponse) -> Sketch:
    chosen = [result.soundings[index] for index in evenly(len(result.soundings), MOST_CURVES)]
    traces = []
    for colour, sounding in enumerate(chosen):
        values, sweep = sounding.apparent_resistivity, _sweep(sounding.array, _MOST_SEGMENTS)
        error = np.abs(values) * (0 if sounding.relative_error is None else sounding.relative_error)
        (points,) = fits.data_traces(Sweep.along(sweep.scale, _spacing(sounding.array)[1]), values, error, {})
        lines = [replace(trace, label=None, colour=colour) for trace in sweep.traces(values, {})]
        traces += [*lines, replace(points, label=common.called(sounding.name), colour=colour)]
    labels = {_spacing(each.array)[0] for each in chosen}
    spacing = Scale(label=labels.pop() if len(labels) == 1 else "Spacing (m)", log=True)
    scale = _apparent_scale(np.concatenate([each.apparent_resistivity for each in chosen]))
    notes = share_drawn(len(chosen), len(result.soundings), "soundings")
    return Sketch("Resistivity soundings, as read", [Plot(spacing, scale, traces)], notes)


def _array_columns(array: ElectrodeArray) -> Table:
    axes = {name: values for name, values in array if isinstance(values, np.ndarray)}
    if isinstance(array, Electrodes):
        return [Column(f"{name}_{'xy'[i]}", points[:, i], "m") for name, points in axes.items() for i in range(2)]
    return [Column(name, values, "1" if name in ("n", "c") else "m") for name, values in axes.items()]


def _name(array: ElectrodeArray) -> str:
    names = {"schlumberger": "Schlumberger", "wenner": "Wenner", "electrodes": "resistivity"}
    return f"{names.get(array.type, array.type.replace('_', '-'))} sounding"


def _spacing(array: ElectrodeArray) -> tuple[str, Floats, list[Key]]:
    """The label and values of the length that a sounding is drawn against, and what else may vary."""
    match array:
        case Schlumberger():
            return "AB/2 (m)", array.ab2, [] if array.mn2 is None else [("MN/2 = {:g} m", array.mn2)]
        case EqualSpacing():
            return "Spacing a (m)", array.a, []
        case DipoleArray():
            return "Separation n a (m)", array.n * array.a, [("a = {:g} m", array.a)]
        case IdealDipole():
            return "Separation r (m)", array.r, [("c = {:g}", array.c)]
        case Electrodes():
            distances = spread_of(array).distances
            return "Longest current-to-potential distance (m)", distances.max(axis=0), []


def _sweep(array: ElectrodeArray, most: int = MOST_CURVES) -> Sweep:
    label, spacing, keys = _spacing(array)
    return Sweep.along(Scale(label=label, log=True), spacing, keys, most=most)


def _geometric_factor(array: ElectrodeArray) -> Floats:
    assert not isinstance(array, IdealDipole)
    return np.asarray(1 / spread_of(array).inverse_factor().value)


def _apparent_scale(values: Floats) -> Scale:
    """At least a decade, so that a flat curve looks flat. Some arrays can read below zero, and get a linear scale."""
    scale = scale_for("Apparent resistivity (Ω m)", values, ratio=1)
    if scale.log and values.max() < 7 * values.min():
        middle = float(np.sqrt(values.max() * values.min()))
        scale.limits = middle / 10**0.5, middle * 10**0.5
    return scale
