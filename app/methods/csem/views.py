"""Controlled-source EM: amplitude and phase against offset."""

from dataclasses import replace
from operator import itemgetter

import numpy as np

from app.output.sketch import Plot, Sketch, Trace, scale_for
from app.output.table import Column, Table, computed, given
from app.output.views import common, fits, smooth
from app.output.views.sweeps import MOST_CURVES, Series, Sweep, joined, most_varied
from schemas.chart import Scale
from schemas.csem import Component, CsemBatch, CsemRequest, CsemResponse, Dipole, Fields, Receivers, Wire
from schemas.csem_transient import CsemTransientResponse
from schemas.earth import Earths
from schemas.inversion import CsemFit
from schemas.numbers import Bools, Floats
from services.em.csem import tolerance_of
from services.surveys.parameters import Parameters

_KINDS = {"e": ("Electric field", "Amplitude (V/m)"), "h": ("Magnetic field", "Amplitude (A/m)")}
_UNWRAPPED = "Time goes as exp(+iωt). Phases are unwrapped from each value to the next."


def forward_table(result: CsemResponse) -> Table:
    models = common.model_column(next(iter(result.fields.values())).re, 2)
    return models + _survey_columns(result) + field_columns(result)


def field_columns(result: CsemResponse | CsemTransientResponse) -> Table:
    """The fields, and then their derivatives."""
    table = [column for name, field in result.fields.items() for column in computed(name, field)]
    for name in result.fields:
        table += common.derivative_columns(name, common.derivatives_in(result.jacobian, itemgetter(name)))
    return table


def drawn_components(result: CsemResponse | CsemTransientResponse) -> list[Component]:
    """Those that exceed their error somewhere, or all if none does."""
    seen = [name for name, each in result.fields.items() if (np.abs(common.values_of(each)) > each.error).any()]
    return seen or list(result.fields)


def slopes_and_notes(
    result: CsemResponse | CsemTransientResponse, drawn: list[Component], sweep: Sweep, earths: Earths
) -> tuple[list[Plot], list[str]]:
    """The first drawn component's sensitivities, and notes that also name the components left out."""
    name, absent = drawn[0], [each.capitalize() for each in result.fields if each not in drawn]
    derivatives = common.derivatives_in(result.jacobian, itemgetter(name))
    slopes, notes = common.sensitivities(name.capitalize(), result.fields[name], derivatives, sweep, earths)
    return slopes, notes + [f"Zero to within their error, and not drawn: {', '.join(absent)}."] * bool(absent)


def forward_sketch(result: CsemResponse, request: CsemRequest | CsemBatch) -> Sketch:
    """The electric and the magnetic field side by side, each with its phase beneath it."""
    drawn = drawn_components(result)
    kinds = _by_kind({name: result.fields[name] for name in drawn})
    label, offsets = _offsets(request.source, result.receivers)
    sweep = _sweep(result, label, offsets, kinds).over_models(next(iter(result.fields.values())).re, 2)
    pairs = [_forward_plots(result, request, kind, fields, sweep) for kind, fields in kinds.items()]
    slopes, notes = slopes_and_notes(result, drawn, sweep, request.earths)
    notes.append(_UNWRAPPED)
    plots = [pair[row] for row in range(2) for pair in pairs] + slopes
    title = f"Fields of {source_name(request.source)}"
    return Sketch(title + _at_frequency(result), plots, sweep.notes + notes, 2 if slopes else len(pairs))


def _forward_plots(
    result: CsemResponse, request: CsemRequest | CsemBatch, kind: str, fields: Fields, sweep: Sweep
) -> tuple[Plot, Plot]:
    size = np.hypot.reduce([np.abs(common.values_of(each)) for each in _by_kind(result.fields)[kind].values()])
    amplitudes: list[Trace] = []
    phases = []
    for name, field in fields.items():
        values = common.values_of(field)
        marks = common.inaccurate(result, tolerance_of(request, [name], Parameters()), field, size)
        for each in sweep.series:
            own, label = each.of(values), joined(name.capitalize(), each.label)
            amplitudes.append(Trace(each.x, np.abs(own), label, colour=len(amplitudes), marked=each.marked(marks)))
            phase = common.unwrapped_phase(np.where(np.abs(own) > each.of(field.error), own, 0))
            phases.append(replace(amplitudes[-1], y=phase, label=None))
    return _plots(kind, sweep, amplitudes, phases)


def fit_table(fit: CsemFit) -> Table:
    table = [*_survey_columns(fit), Column("offset", fit.offsets, "m")]
    for name, outliers in _outliers(fit).items():
        table += fits.columns(name, fit.observed[name], fit.predicted[name], None if fit.outliers is None else outliers)
    return table


def fit_sketch(fit: CsemFit) -> Sketch:
    kinds = _by_kind(fit.observed)
    marks = fits.outlier_marks(fit, (len(fit.observed) * len(fit.frequencies) * len(fit.offsets),))
    plots: list[Plot] = []
    sweep = _sweep(fit, "Offset (m)", np.array(fit.offsets), kinds)
    for kind, fields in kinds.items():
        amplitudes, phases = [], []
        for colour, (name, series) in enumerate((name, series) for name in fields for series in sweep.series):
            own = replace(series, label=joined(name.capitalize(), series.label))
            amplitude, phase = _compared(own, fit, name, marks, sweep.scale, colour)
            amplitudes += amplitude
            phases += phase
        plots += map(smooth.lines, _plots(kind, sweep, amplitudes, phases))
    notes = ["Points are observed, and lines predicted.", _UNWRAPPED, *sweep.notes]
    sketch = fits.sketch(fit, "CSEM sounding" + _at_frequency(fit), plots, notes)
    # The model ends the first row, so that the amplitudes of two fields stand in one column.
    return replace(sketch, plots=[*plots[:2], sketch.plots[-1], *plots[2:]])


def _compared(
    series: Series, fit: CsemFit, name: Component, marks: dict[str, Bools], scale: Scale, colour: int
) -> tuple[list[Trace], list[Trace]]:
    """Amplitudes and phases. Each observed phase is put on the turn that is nearest to the predicted one."""
    observed, predicted = fit.observed[name], fit.predicted[name]
    # The indices of its readings, as `exclude` counts them.
    own = list(fit.observed).index(name) * observed.error.size + series.index
    data, model = series.of(common.values_of(observed)), series.of(common.values_of(predicted))
    error, phase = series.of(observed.error), common.unwrapped_phase(model)
    seen = phase + (np.angle(data, deg=True) - phase + 180) % 360 - 180
    spread = common.around(np.abs(data), error / np.sqrt(2))
    marked = {why: which[own] for why, which in marks.items()}
    amplitudes = Trace(series.x, np.abs(data), series.label, "points", colour, spread, marked=marked, readings=own)
    phases = replace(amplitudes, y=seen, label=None, spread=common.around(seen, common.phase_error(data, error)))
    return (
        [fits.prediction(series.x, np.abs(model), scale, colour), amplitudes],
        [fits.prediction(series.x, phase, scale, colour), phases],
    )


def _outliers(fit: CsemFit) -> dict[Component, Bools]:
    shape = len(fit.observed), len(fit.frequencies), len(fit.offsets)
    return dict(zip(fit.observed, fits.outliers_of(fit, shape), strict=True))


def _survey_columns(result: CsemResponse | CsemFit) -> Table:
    return [Column("frequency", result.frequencies[:, None], "Hz"), *receiver_columns(result.receivers)]


def receiver_columns(receivers: Receivers) -> Table:
    return [each for name, values in receivers for each in given(name, values, "m" if name in "xyz" else "degrees")]


def source_name(source: Dipole | Wire) -> str:
    return "a wire" if isinstance(source, Wire) else f"the {source.type} dipole"


def _by_kind(fields: Fields) -> dict[str, Fields]:
    kinds = {kind: {name: field for name, field in fields.items() if name[0] == kind} for kind in _KINDS}
    return {kind: own for kind, own in kinds.items() if own}


def _at_frequency(result: CsemResponse | CsemFit) -> str:
    return f" at {result.frequencies[0]:g} Hz" * (len(result.frequencies) == 1)


def _offsets(source: Dipole | Wire, receivers: Receivers) -> tuple[str, Floats]:
    """What the receivers are drawn against: the coordinate that varies most, if they lie on a line along an axis."""
    points = np.array([source.position]) if isinstance(source, Dipole) else source.points
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    north, east = receivers.x - centre[0], receivers.y - centre[1]
    axes = {"Offset in x (m)": north, "Offset in y (m)": east, "Receiver's depth (m)": receivers.z}
    label = most_varied(axes)
    if np.ptp(north) > 0 and np.ptp(east) > 0 and len(np.unique(axes[label])) > len(north) / 2:
        distance = np.hypot(north, east)
        is_ring = np.ptp(distance) < 1e-3 * distance.max()
        return ("Azimuth (degrees)", np.degrees(np.arctan2(east, north))) if is_ring else ("Offset (m)", distance)
    is_distance = np.array_equal(axes[label], np.hypot(north, east))
    return "Offset (m)" if is_distance else label, axes[label]


def _sweep(result: CsemResponse | CsemFit, label: str, offsets: Floats, kinds: dict[str, Fields]) -> Sweep:
    """Against the offset or, if there are more frequencies than receivers, against those."""
    frequencies, receivers, count = result.frequencies, result.receivers, len(offsets)
    most = MOST_CURVES // max(map(len, kinds.values()))
    if len(frequencies) > count:
        sweep = Sweep.along(scale_for("Frequency (Hz)", frequencies, 10), frequencies, most=most).strided(count)
        points = receivers.points
        return sweep.across(count, 1, lambda index: "({:g}, {:g}, {:g}) m".format(*points[index]))
    units = {name: " m" if name in "xyz" else "°" for name, _ in receivers}
    keys = [(f"{name} = {{:g}}{units[name]}", values) for name, values in receivers if values is not None]
    sweep = Sweep.along(scale_for(label, offsets, 300), offsets, keys, most=most)
    return sweep.across(len(frequencies), count, lambda index: f"{frequencies[index]:g} Hz")


def _plots(kind: str, sweep: Sweep, amplitudes: list[Trace], phases: list[Trace]) -> tuple[Plot, Plot]:
    title, label = _KINDS[kind]
    return (
        Plot(sweep.scale, Scale(label=label, log=True), amplitudes, title),
        Plot(sweep.scale, common.PHASE, phases, f"Phase of the {title.lower()}"),
    )
