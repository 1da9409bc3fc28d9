"""Loop-loop EM: in-phase and quadrature, or a meter's conductivity."""

from dataclasses import replace

import numpy as np

from app.output.formats import Answer, RequestLostError
from app.output.sketch import Plot, Sketch, Trace, scale_for
from app.output.table import Column, Table, computed, given
from app.output.views import common, fits, layers, smooth
from app.output.views.sweeps import MOST_CURVES, Sweep, joined, most_varied, share_drawn
from schemas.chart import Scale
from schemas.inversion import LoopsFit
from schemas.loop_files import LoopFileResponse, LoopSounding
from schemas.loops import Coils, LoopsBatch, LoopsRequest, LoopsResponse
from schemas.numbers import Floats, Numbers
from services.numerics.tolerance import Tolerance

_NAME = "loop-loop sounding"
_CONDUCTIVITY = "Apparent conductivity (mS/m)"


def forward_table(answer: Answer) -> Table:
    result = answer.result
    assert isinstance(result, LoopsResponse)
    try:
        coils = _coil_columns(result.coils, getattr(answer.request(), "heights", None))
    except RequestLostError:  # A batch may have had heights of its own, which only its request holds.
        is_batch = result.secondary.re.ndim > 1
        coils = [each for each in _coil_columns(result.coils) if not (is_batch and "height" in each.name)]
    return [
        *common.model_column(result.secondary.re),
        *coils,
        *computed("secondary", result.secondary),
        *computed("coupling", result.coupling),
        *computed("apparent_conductivity", result.apparent_conductivity),
        *common.derivative_columns("secondary", common.derivatives_in(result.jacobian)),
    ]


def forward_sketch(result: LoopsResponse, request: LoopsRequest | LoopsBatch) -> Sketch:
    secondary = common.values_of(result.secondary)
    sweep = _sweep(result.coils, MOST_CURVES).over_models(secondary)
    marks = common.inaccurate(result, Tolerance(request.rtol, request.atol), result.secondary)
    label, factor = _ratio_unit(secondary)
    traces = []
    for in_phase, quadrature in zip(*(sweep.traces(part * factor, marks) for part in _parts(secondary)), strict=True):
        if len(sweep.series) <= MOST_CURVES // 2:
            traces += _paired(in_phase, replace(quadrature, style="dashed"))
        else:
            traces += [in_phase, replace(quadrature, style="dashed", label=None)]
    plots = [Plot(sweep.scale, _ratio_scale(label, traces), traces, "Sounding")]
    if isinstance(request, LoopsRequest):
        plots.append(layers.earth_plot(request.model))
    derivatives = common.derivatives_in(result.jacobian)
    slopes, notes = common.sensitivities("secondary", result.secondary, derivatives, sweep, request.earths)
    notes += ["In-phase is solid, and quadrature dashed."] * (len(sweep.series) > MOST_CURVES // 2)
    return Sketch(common.titled(_NAME), plots + slopes, sweep.notes + notes, min(len(plots + slopes), 2))


def fit_table(fit: LoopsFit) -> Table:
    return _coil_columns(fit.coils) + fits.reading_columns(fit, fit.quantity, fit.observed, fit.predicted)


def fit_sketch(fit: LoopsFit) -> Sketch:
    observed, predicted, error = common.values_of(fit.observed), common.values_of(fit.predicted), fit.observed.error
    is_complex, marks = np.iscomplexobj(observed), fits.outlier_marks(fit, error.shape)
    sweep = _sweep(fit.coils, MOST_CURVES // (1 + is_complex))

    def compared(data: Floats, model: Floats, deviation: Floats) -> list[Trace]:
        lines = [fits.prediction(each.x, each.of(model), sweep.scale, i) for i, each in enumerate(sweep.series)]
        return lines + fits.data_traces(sweep, data, deviation, marks)

    if is_complex:
        label, factor = ("Coupling Z/Z₀", 1.0) if fit.quantity == "coupling" else _ratio_unit(observed)
        parts = zip(_parts(observed * factor), _parts(predicted * factor), strict=True)
        in_phase, quadrature = (compared(data, model, error * factor / np.sqrt(2)) for data, model in parts)
        traces = [trace for pair in zip(in_phase, quadrature, strict=True) for trace in _paired(*pair)]
        scale = _ratio_scale(label, traces)
    else:
        traces, scale = compared(1e3 * observed, 1e3 * predicted, 1e3 * error), Scale(label=_CONDUCTIVITY)
    plot = Plot(sweep.scale, scale, traces, "Observed (points) and predicted (lines)")
    return fits.sketch(fit, _NAME, [smooth.lines(plot)], sweep.notes)


def sounding_table(sounding: LoopSounding) -> Table:
    return [
        *_coil_columns(sounding.coils),
        *given("secondary", _readings(sounding) if sounding.secondary else None),
        *given("apparent_conductivity", sounding.apparent_conductivity, "S/m"),
    ]


def file_sketch(result: LoopFileResponse) -> Sketch:
    """One sounding as its curve, and several as a profile of each pair of coils."""
    is_ratio = result.soundings[0].secondary is not None
    readings = [(index, each.coils, _readings(each)) for index, each in enumerate(result.soundings)]
    readings = [each for each in readings if np.iscomplexobj(each[2]) == is_ratio]
    values = np.concatenate([each[2] for each in readings])
    sweep = _sweep(readings[0][1], MOST_CURVES) if len(readings) == 1 else _profiles(readings)
    label, factor = _ratio_unit(values) if is_ratio else (_CONDUCTIVITY, 1e3)
    parts = dict(zip(("In-phase", "Quadrature"), _parts(values), strict=True)) if is_ratio else {"": values}
    plots = []
    for title, part in parts.items():
        traces = sweep.traces(part * factor, {})
        if title == "In-phase":
            traces = [replace(trace, label=None) for trace in traces]
        plots.append(Plot(sweep.scale, _ratio_scale(label, traces), traces, title or None))
    notes = sweep.notes + share_drawn(len(readings), len(result.soundings), "soundings")
    return Sketch("Loop-loop readings, as read", plots, notes)


def _readings(sounding: LoopSounding) -> Numbers:
    ratio = sounding.secondary
    return np.asarray(ratio.re + 1j * ratio.im if ratio else sounding.apparent_conductivity)


def _profiles(readings: list[tuple[int, Coils, Numbers]]) -> Sweep:
    place = np.repeat([index + 1.0 for index, _, _ in readings], [len(values) for _, _, values in readings])
    forms = {"orientation": "{}", "frequency": "{:g} Hz", "separation": "{:g} m"}
    keys = [(form, np.concatenate([getattr(coils, name) for _, coils, _ in readings])) for name, form in forms.items()]
    keys[0] = "{}", np.char.upper(keys[0][1])
    return Sweep.along(Scale(label="Sounding"), place, always=keys)


def _coil_columns(coils: Coils, heights: Floats | None = None) -> Table:
    """A batch's `heights` take the place of the transmitter's, and the receiver follows."""
    height, receiver = coils.height, coils.receiver_height
    if heights is not None:
        height, receiver = heights[:, None], None if receiver is None else heights[:, None] + (receiver - height)
    return [
        Column("orientation", coils.orientation),
        Column("separation", coils.separation, "m"),
        Column("frequency", coils.frequency, "Hz"),
        Column("height", height, "m"),
        *given("receiver_height", receiver, "m"),
    ]


def _sweep(coils: Coils, most: int) -> Sweep:
    axes = {
        "Frequency (Hz)": ("{:g} Hz", coils.frequency),
        "Separation (m)": ("{:g} m apart", coils.separation),
        "Height (m)": ("{:g} m high", coils.height),
        "Receiver's height (m)": ("receiver {:g} m high", coils.receiver_heights),
    }
    label = most_varied({name: values for name, (_, values) in axes.items()})
    x = axes.pop(label)[1]
    return Sweep.along(scale_for(label, x, 5), x, [*axes.values()], [("{}", np.char.upper(coils.orientation))], most)


def _parts(values: Numbers) -> tuple[Floats, Floats]:
    return values.real, values.imag


def _paired(in_phase: Trace, quadrature: Trace) -> list[Trace]:
    """The two parts of one curve, each with a colour and a name of its own."""
    return [
        replace(trace, colour=2 * (trace.colour or 0) + index, label=trace.label and joined(trace.label, part))
        for index, (trace, part) in enumerate([(in_phase, "in-phase"), (quadrature, "quadrature")])
    ]


def _ratio_unit(secondary: Numbers) -> tuple[str, float]:
    """The label of the unit that suits these ratios, and their factor."""
    return ("Secondary field (ppm)", 1e6) if np.abs(secondary).max() < 0.02 else ("Secondary field (%)", 100)


def _ratio_scale(label: str, traces: list[Trace]) -> Scale:
    return scale_for(label, np.concatenate([np.ravel(trace.y) for trace in traces]))
