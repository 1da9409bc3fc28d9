"""Time-domain EM: the decay, and its apparent resistivity."""

import numpy as np

from app.output.sketch import Plot, Sketch
from app.output.table import Column, Table, computed
from app.output.views import common, decays, layers
from app.output.views.sweeps import Sweep
from schemas.tem import TemBatch, TemReadings, TemRequest, TemResponse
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


def _reading_columns(readings: TemReadings) -> Table:
    edges = [Column("start", readings.start, "s"), Column("end", readings.end, "s")]
    return [
        Column("system", readings.system),
        Column("time", readings.time, "s"),
        *edges * (not np.array_equal(readings.start, readings.end)),
    ]


def _sweep(readings: TemReadings) -> Sweep:
    systems = [("System {}", readings.system)] * bool(readings.system.any())
    return Sweep.along(decays.time_scale(readings.time), readings.time, always=systems)


def _label(unit: str) -> str:
    return _LABELS.get(unit, f"Response ({unit})")
