"""The modes: their poles, their shapes, and their dispersion."""

import numpy as np

from app.output.sketch import Plot, Sketch, Trace
from app.output.table import Column, Table, computed, given, stacked
from app.output.thinning import evenly
from app.output.views import common
from app.output.views.sweeps import MOST_CURVES, share_drawn
from schemas.acoustics import ModesRequest, ModesResponse
from schemas.chart import Scale
from schemas.results import ComplexArray, RealArray, padded
from services.numerics.tolerance import Tolerance


def _at(result: ModesResponse, index: int) -> ModesResponse:
    """Those of one of its frequencies."""
    arrays = {name: each for name, each in result if isinstance(each, RealArray | ComplexArray)}
    own = {
        name: each.model_copy(update={part: values[index] for part, values in each if part != "unit"})
        for name, each in arrays.items()
    }
    return result.model_copy(update=own | {"frequencies": None})


def table(result: ModesResponse) -> Table:
    """A row for each mode or, with shapes, for each mode and depth."""
    if result.frequencies is not None:
        tones = enumerate(result.frequencies)
        return stacked([Column("frequency", frequency, "Hz"), *table(_at(result, index))] for index, frequency in tones)
    is_backward = result.backward or (result.group_speeds is not None and result.group_speeds.value < 0)
    trapped = _rows(np.where(is_backward, "backward", "trapped"), result.wavenumbers) + computed(
        "residue", result.residues
    )
    trapped += computed("group_speed", result.group_speeds) + computed("attenuation", result.attenuation)
    if result.shapes and len(result.wavenumbers.re):
        trapped = [Column(each.name, np.reshape(each.values, (-1, 1)), each.unit) for each in trapped]
        trapped += (
            given("height", result.heights, "m") + given("depth", result.depths, "m") + computed("shape", result.shapes)
        )
    leaky = [] if result.leaky_wavenumbers is None else [_rows(np.array("leaky"), result.leaky_wavenumbers)]
    return stacked([trapped, *leaky])


def _rows(kind: np.ndarray, k: ComplexArray) -> Table:
    return [Column("kind", kind), Column("mode", np.arange(len(k.re))), *computed("wavenumber", k)]


def sketch(result: ModesResponse, request: ModesRequest) -> Sketch:
    if result.frequencies is not None:
        return _dispersion(result, result.frequencies)
    plot, note = _poles(result, request)
    shapes, notes = _shapes(result)
    return Sketch(f"Modes at {request.frequency:g} Hz", [plot, *shapes], [note, *notes], 1 + len(shapes))


def _shapes(result: ModesResponse) -> tuple[list[Plot], list[str]]:
    if result.shapes is None or result.heights is None or not len(result.wavenumbers.re):
        return [], []
    down, levels = Scale(label="Height above the bottom (m)"), result.heights
    if result.depths is not None:
        down, levels = Scale(label="Depth (m)", reversed=True), result.depths
    count, order = len(result.shapes.re), np.argsort(levels)[evenly(len(levels), 1000)]
    chosen = (
        np.unique(np.geomspace(1, count, MOST_CURVES).round() - 1).astype(int)
        if count > MOST_CURVES
        else np.arange(count)
    )
    traces = [
        Trace(
            place + 1 + 0.45 * shape / (np.abs(shape).max() + 1e-300), levels[order], f"Mode {mode + 1}", colour=place
        )
        for place, (mode, shape) in enumerate(zip(chosen, result.shapes.re[chosen][:, order], strict=True))
    ]
    across = Scale(label="Place in the legend")
    return [Plot(across, down, traces, "Shapes: real parts, scaled alike")], share_drawn(len(chosen), count, "shapes")


def _dispersion(result: ModesResponse, frequencies: np.ndarray) -> Sketch:
    assert result.group_speeds is not None
    order = np.argsort(frequencies)
    k, groups = (padded(each)[order].T for each in (result.wavenumbers.re, result.group_speeds.value))
    along, x = Scale(label="Frequency (Hz)"), frequencies[order]
    speeds = 2 * np.pi * x / k[:MOST_CURVES]
    phase = [Trace(x, own, f"Mode {mode + 1}", colour=mode) for mode, own in enumerate(speeds)]
    group = [Trace(x, own, colour=mode) for mode, own in enumerate(groups[:MOST_CURVES])]
    plots = [Plot(along, Scale(label="Phase speed (m/s)"), phase), Plot(along, Scale(label="Group speed (m/s)"), group)]
    return Sketch("Dispersion of the trapped modes", plots, share_drawn(len(phase), len(k), "modes"))


def _poles(result: ModesResponse, request: ModesRequest) -> tuple[Plot, str]:
    """The poles in the complex plane, with the wavenumbers of the water and the half-space for scale."""
    traces, counts = [], []
    for colour, (kind, poles) in enumerate([("Trapped", result.wavenumbers), ("Leaky", result.leaky_wavenumbers)]):
        if poles is not None:
            marks = common.inaccurate(result, Tolerance(request.rtol, request.atol), poles)
            rising = {reason: which[::-1] for reason, which in marks.items()}
            decay = np.where(np.abs(poles.im) > poles.error, poles.im, 0)
            traces.append(Trace(poles.re[::-1], decay[::-1], kind, "points", colour, marked=rising))
            counts.append(f"{len(poles.re):,} {kind.lower()}")
    if (backward := np.array(result.backward or [], bool)[::-1]).any():
        x, y = (np.asarray(values)[backward] for values in (traces[0].x, traces[0].y))
        traces.append(Trace(x, y, "Backward", "points", 2))
        counts[0] += f" ({len(x):,} backward)"
    heights = np.concatenate([[0], *(np.ravel(trace.y) for trace in traces)])
    span = (heights.min(), heights.max()) if heights.any() else (-1e-3, 1e-3)
    omega = 2 * np.pi * request.frequency
    guides = [Trace(omega / request.model.water.bottom_speed, span, "Wavenumber of the water", "line", None)]
    if request.model.base is None:
        guides.append(
            Trace(omega / request.model.layers[-1].speed, span, "Wavenumber of the half-space", "dashed", None)
        )
    axes = Scale(label="Real part of the wavenumber (1/m)"), Scale(label="Imaginary part (1/m)")
    return Plot(*axes, guides + traces), f"{' and '.join(counts)}."
