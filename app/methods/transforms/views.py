"""Hankel and Abel transforms, and the grids to sample on."""

import numpy as np

from app.output.sketch import Plot, Sketch, Trace
from app.output.table import Column, Table, computed
from app.output.views import common
from app.output.views.sweeps import Sweep
from schemas.chart import Scale
from schemas.numbers import Floats
from schemas.transforms import AbelRequest, GridRequest, GridResponse, HankelRequest, TransformResponse
from services.numerics.tolerance import Tolerance


def table(result: TransformResponse) -> Table:
    """The units are the caller's own, so the headers have none."""
    without_units = [Column(each.name, each.values) for each in computed("transform", result.transform)]
    return [Column("at", result.at), *without_units]


def sketch(result: TransformResponse, request: HankelRequest | AbelRequest) -> Sketch:
    """The transform above its error. With noise the error is a band, and cannot be told from a lack of accuracy."""
    values, error = common.values_of(result.transform), result.transform.error
    is_noisy = request.samples is not None and request.samples.noise is not None
    tolerance, peak = Tolerance(request.rtol, request.atol), np.abs(values).max(keepdims=True)
    marks = {} if is_noisy else common.inaccurate(result, tolerance, result.transform, peak)
    title, label = _names(request)
    sweep = Sweep.along(_scale(label, result.at), result.at)
    (series,) = sweep.series
    values, error = series.of(values), series.of(error)
    parts = {"Real part": values.real, "Imaginary part": values.imag} if np.iscomplexobj(values) else {"": values}
    traces = []
    for colour, (name, part) in enumerate(parts.items()):
        band = common.around(part, 2 * error) if is_noisy else None
        traces.append(Trace(series.x, part, name or None, colour=colour, spread=band, marked=series.marked(marks)))
    errors = [Trace(series.x, np.where(error > 0, error, np.nan), "Estimated error")]
    if not is_noisy and (allowed := float(tolerance.allowed(peak)[0])) > 0:
        errors.append(Trace(series.x[[0, -1]], [allowed, allowed], "Accuracy asked for", "dashed", None))
    above = Plot(sweep.scale, Scale(label="Transform"), traces)
    below = Plot(sweep.scale, Scale(label="Error", log=True), errors)
    source = f"f(x) = {request.expression}." if request.expression else "From samples."
    notes = [source, common.method_note(result)] + ["The band is two standard deviations."] * is_noisy
    return Sketch(title, [above, below], notes)


def _names(request: HankelRequest | AbelRequest) -> tuple[str, str]:
    """The title, and the label of `at`."""
    if isinstance(request, HankelRequest):
        return f"Hankel transform of order {request.order:g}", "Wavenumber (1 / unit of x)"
    if request.direction == "forward":
        return "Abel transform", "Offset (unit of x)"
    return "Inverse Abel transform", "Radius (unit of x)"


def _scale(label: str, at: Floats) -> Scale:
    """Logarithmic if the points are spaced more nearly so than evenly."""
    return Scale(label=label, log=bool(at.min() > 0 and np.median(at) < at.max() / 8))


def grid_table(result: GridResponse) -> Table:
    return [Column("point", np.arange(len(result.x))), Column("x", result.x)]


def grid_sketch(result: GridResponse, request: GridRequest) -> Sketch:
    steps = Trace(result.x, np.diff(result.x, prepend=np.nan), "Step from the point before", "points")
    allowed = Trace(result.x[[0, -1]], [np.pi / request.bandwidth] * 2, "π / bandwidth", "dashed", None)
    scale = Scale(label="Step (unit of x)", limits=(0, 1.15 * np.nanmax(steps.y, initial=np.pi / request.bandwidth)))
    note = f"{len(result.x):,} points, which resolve {result.resolution:.3g} radians for each unit of x."
    plot = Plot(_scale("x", result.x), scale, [allowed, steps])
    return Sketch(f"Grid: {request.kind.replace('_', ' ')}", [plot], [note])
