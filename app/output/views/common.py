"""What the views of several methods share."""

from collections.abc import Callable
from typing import Any

import numpy as np

from app.output.sketch import INACCURATE, Plot, Trace
from app.output.table import Column, Table, computed
from app.output.thinning import evenly
from app.output.views.sweeps import MOST_CURVES, Sweep, share_drawn
from schemas.chart import Scale
from schemas.earth import Earths
from schemas.numbers import Bools, Floats, Numbers
from schemas.results import ComplexArray, RealArray, Result
from services.numerics.tolerance import Tolerance
from services.surveys.reporting import MOSTLY_ERROR, estimate_of

Computed = RealArray | ComplexArray
Derivatives = dict[str, Computed]
"""Those of one quantity, by the kind of parameter."""

_PER = {"height": " (1/m)", "time_constant": " (1/s)"}
PHASE = Scale(label="Phase (degrees)")


def values_of(array: Computed) -> Numbers:
    return estimate_of(array).value


def titled(title: str, name: str | None = None) -> str:
    """With the user's name for the sounding."""
    return title[0].upper() + title[1:] + f": {called(name)}" * bool(called(name))


def called(name: str | None) -> str | None:
    """A file that gives no name has them called `sounding`, and a bare number would not be known for a name."""
    if name == "sounding":
        return None
    return f"No. {name}" if name and name.isdecimal() else name


def method_note(result: Result) -> str:
    return f"Method: {result.meta.method.replace('_', ' ')}."


def inaccurate(result: Result, tolerance: Tolerance, array: Computed, size: Floats | None = None) -> dict[str, Bools]:
    """Marks for the values that an `accuracy` warning is about. `size` is what `rtol` is relative to, if not them."""
    if not any(notice.code == "accuracy" for notice in result.warnings):
        return {}
    size = np.abs(values_of(array)) if size is None else size
    return {INACCURATE: tolerance.missed(array.error, size) | MOSTLY_ERROR.missed(array.error, size)}


def unwrapped_phase(values: Numbers) -> Floats:
    """In degrees, with a gap at each zero. That of the strongest value lies within half a turn of zero."""
    phase, is_known = np.full(len(values), np.nan), np.abs(values) > 0
    phase[is_known] = np.unwrap(np.angle(values[is_known], deg=True), period=360)
    return np.asarray(phase - 360 * np.round(phase[np.argmax(np.where(is_known, np.abs(values), 0))] / 360))


def phase_error(values: Numbers, error: Floats) -> Floats:
    """One standard deviation (degrees), when `error` is the rms of a complex error's modulus."""
    return np.asarray(np.degrees(np.minimum(error / np.sqrt(2) / np.maximum(np.abs(values), 1e-200), np.pi)))


def around(values: Floats, error: Floats) -> tuple[Floats, Floats]:
    return values - error, values + error


def model_column(values: Numbers, survey_axes: int = 1) -> Table:
    """The index of each model, if `values` has an axis more than the survey."""
    if values.ndim == survey_axes:
        return []
    return [Column("model", np.arange(len(values)).reshape(-1, *[1] * survey_axes))]


def derivatives_in(jacobian: Any, pick: Callable[[Any], Computed] = lambda array: array) -> Derivatives:
    return {parameter: pick(each) for parameter, each in jacobian or () if each is not None}


def derivative_columns(name: str, derivatives: Derivatives) -> Table:
    table = []
    for parameter, array in derivatives.items():
        if parameter == "height":
            table += computed(f"d_{name}_d_height", array)
        else:
            for layer in range(array.error.shape[-1]):
                table += computed(f"d_{name}_d_{parameter}_{layer}", array, (..., layer))
    return table


def sensitivities(
    name: str, array: Computed, derivatives: Derivatives, sweep: Sweep, earths: Earths
) -> tuple[list[Plot], list[str]]:
    """A plot for each kind of parameter, of the first curve's relative change for each layer, and notes on them."""
    series, plots, notes = sweep.series[0], [], []
    values = series.of(values_of(array))
    inverse = np.divide(1, values, out=np.full_like(values, np.nan), where=np.abs(values) > series.of(array.error))
    model = series.index // (array.error.size // len(earths))
    for parameter, by_layer in derivatives.items():
        slopes = values_of(by_layer).reshape(array.error.size, by_layer.error.size // array.error.size)[series.index]
        is_height = parameter == "height"
        is_log = parameter in ("resistivity", "thickness")
        relative = slopes * inverse[:, None] * (getattr(earths, parameter)[model] if is_log else 1)
        label = f"∂ ln {name} / ∂ {'ln ' * is_log}{parameter.replace('_', ' ')}"
        if np.iscomplexobj(relative):
            relative, label = np.abs(relative), f"|{label}|"
        layers = evenly(relative.shape[1], MOST_CURVES)
        traces = [
            Trace(series.x, relative[:, layer], None if is_height else f"Layer {layer + 1}", colour=colour)
            for colour, layer in enumerate(layers)
        ]
        title = f"Sensitivity to {parameter.replace('_', ' ')}" + f": {series.label}" * (sweep.total > 1)
        plots += [Plot(sweep.scale, Scale(label=label + _PER.get(parameter, "")), traces, title)] * bool(traces)
        notes += share_drawn(len(layers), relative.shape[1], f"derivatives by {parameter}")
    return plots, notes
