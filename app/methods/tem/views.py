"""Time-domain EM: the decay, and its apparent resistivity."""

from dataclasses import replace
from functools import partial

import numpy as np

from app.output.sketch import Plot, Sketch, Trace
from app.output.table import Column, Table, computed, given
from app.output.thinning import evenly
from app.output.views import common, decays, fits, layers, smooth, soundings
from app.output.views.sweeps import MOST_CURVES, Sweep, share_drawn
from schemas.chart import Scale
from schemas.numbers import Floats
from schemas.tem import TemBatch, TemReadings, TemRequest, TemResponse
from schemas.tem_files import SystemsJson, TemFileResponse, TemSounding
from schemas.tem_inversion import TemFit
from schemas.tem_survey_files import SystemFileResponse
from schemas.tem_system import TemSystem
from services.em.tem import unit_of
from services.numerics.tolerance import Tolerance

_NAME = "time-domain sounding"
_LABELS = {
    "V/m2": "-dB/dt (V/m²)",
    "V/m4": "-dB/dt for unit moment (V/m⁴)",
    "T": "B (T)",
    "T/m2": "B for unit moment (T/m²)",
}


def forward_table(result: TemResponse) -> Table:
    return [
        *common.model_column(result.response.value),
        *_reading_columns(result.readings),
        *(
            each
            for name in ("response", "apparent_resistivity", "primary", "ppm")
            for each in computed(name, getattr(result, name))
        ),
        *common.derivative_columns("response", common.derivatives_in(result.jacobian)),
    ]


def forward_sketch(result: TemResponse, request: TemRequest | TemBatch) -> Sketch:
    response, apparent = result.response, result.apparent_resistivity
    sweep = _sweep(result.readings).over_models(response.value)
    marks = common.inaccurate(result, Tolerance(request.rtol, request.atol), response)
    plots: list[Plot] = [decays.plot(sweep.scale, _label(response.unit), sweep.traces(response.value, marks), "Decay")]
    if apparent is not None:
        plots.append(
            decays.plot(
                sweep.scale, layers.RESISTIVITY, sweep.traces(apparent.value, marks), "Late-time apparent resistivity"
            )
        )
    if isinstance(request, TemRequest):
        plots.append(layers.earth_plot(request.model))
    slopes, notes = common.sensitivities(
        "response", response, common.derivatives_in(result.jacobian), sweep, request.earths
    )
    return Sketch(common.titled(_NAME), plots + slopes, sweep.notes + notes, min(len(plots + slopes), 3))


def fit_table(fit: TemFit) -> Table:
    return _reading_columns(fit.readings) + fits.reading_columns(fit, "response", fit.observed, fit.predicted)


def fit_sketch(fit: TemFit) -> Sketch:
    sweep, marks = _sweep(fit.readings), fits.outlier_marks(fit, fit.observed.error.shape)
    lines = [
        line
        for colour, each in enumerate(sweep.series)
        for line in decays.prediction(each.x, each.of(fit.predicted.value), sweep.scale, colour)
    ]
    points = fits.data_traces(sweep, _measured(fit.observed.value, fit.excluded), fit.observed.error, marks)
    plot = decays.plot(
        sweep.scale, _label(fit.observed.unit), lines + points, "Observed (points) and predicted (lines)"
    )
    notes = sweep.notes + [decays.DASHED] * any(each.style == "dashed" for each in lines)
    return fits.sketch(fit, _NAME, [smooth.lines(plot)], notes)


def file_table(result: TemFileResponse) -> Table:
    shared = _readings_of(result.system) if result.system else None
    return soundings.table(result.soundings, partial(sounding_table, shared=shared))


def sounding_table(sounding: TemSounding, shared: tuple[TemReadings, str] | None = None) -> Table:
    """`shared` are the readings and the unit of the file's system, for a sounding that has none of its own."""
    readings, unit = shared if shared and not sounding.system else _readings_of(sounding.system)
    return [
        *_reading_columns(readings),
        *given("height", sounding.height, "m"),
        Column("response", _measured(sounding.response, sounding.exclude), unit),
        *given("absolute_error", sounding.absolute_error, unit),
        Column("excluded", fits.chosen(sounding.exclude, sounding.response.shape)),
    ]


def file_sketch(result: TemFileResponse) -> Sketch:
    drawn = [result.soundings[index] for index in evenly(len(result.soundings), MOST_CURVES)]
    traces, times = [], []
    for colour, sounding in enumerate(drawn):
        readings, unit = _readings_of(sounding.system or result.system)
        values = _measured(sounding.response, sounding.exclude)
        sweep, marks = _sweep(readings), {fits.EXCLUDED: fits.chosen(sounding.exclude, values.shape)}
        error = np.zeros(len(values)) if sounding.absolute_error is None else sounding.absolute_error
        lines = [replace(each, label=None) for each in sweep.traces(values, {})]
        own = lines + fits.data_traces(sweep, values, error, marks)
        if len(drawn) > 1:
            own = [replace(each, colour=colour, label=None) for each in own]
            own[-1] = replace(own[-1], label=common.called(sounding.name))
        traces += own
        times.append(readings.time)
    plot = decays.plot(decays.time_scale(np.concatenate(times)), _label(unit), traces, None)
    return Sketch("Time-domain soundings, as read", [plot], share_drawn(len(drawn), len(result.soundings), "soundings"))


def system_table(result: SystemFileResponse) -> Table:
    return _reading_columns(TemReadings.of(_validated(result.system)))


def system_sketch(result: SystemFileResponse) -> Sketch:
    plots = []
    for index, system in enumerate(_validated(result.system)):
        middles = np.mean(system.windows, axis=0)
        traces = [Trace(middles, np.zeros(len(middles)), "Gates", "points", 1)]
        if system.waveform:
            traces.insert(0, Trace(system.waveform.times, system.waveform.currents, "Current"))
        plots.append(Plot(Scale(label="Time (s)"), Scale(label="Current"), traces, f"System {index + 1}"))
    return Sketch("Waveforms and gates, as read", plots, [], min(len(plots), 2))


def _validated(systems: SystemsJson) -> list[TemSystem]:
    return [*map(TemSystem.model_validate, systems)]


def _readings_of(given: SystemsJson | None) -> tuple[TemReadings, str]:
    systems = _validated(given or [])
    return TemReadings.of(systems), unit_of(systems)


def _measured(values: Floats, excluded: list[int] | None) -> Floats:
    """A reading that a file lacks is an excluded zero, and here NaN."""
    return np.where(fits.chosen(excluded, values.shape) & (values == 0), np.nan, values)


def _reading_columns(readings: TemReadings) -> Table:
    edges = [Column("start", readings.start, "s"), Column("end", readings.end, "s")]
    return [
        Column("system", readings.system),
        Column("time", readings.time, "s"),
        *edges * (not np.array_equal(readings.start, readings.end)),
    ]


def _sweep(readings: TemReadings) -> Sweep:
    systems = [("System {}", readings.system + 1)] * bool(readings.system.any())
    return Sweep.along(decays.time_scale(readings.time), readings.time, always=systems)


def _label(unit: str) -> str:
    return _LABELS.get(unit, f"Response ({unit})")
