"""Readings against time, whose sizes span decades and whose signs may change."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.output.sketch import Plot, Trace, scale_for
from app.output.views import fits, smooth
from schemas.chart import Scale
from schemas.numbers import Floats

NEGATIVE = "Negative, drawn by its size"
DASHED = "A dashed line is negative."


def time_scale(times: Floats) -> Scale:
    """Linear if some readings are in the pulse, before time zero."""
    return scale_for("Time (s)", times, 2)


def plot(time: Scale, label: str, traces: Sequence[Trace], title: str | None) -> Plot:
    """On log axes each reading is drawn by its size, and a negative one is marked: on its point, if it has one."""
    if not time.log:
        return Plot(time, Scale(label=label), [*traces], title)
    has_points = any(each.style == "points" for each in traces)
    sizes = [_by_size(each, each.style == "points" or not has_points) for each in traces]
    return Plot(time, Scale(label=label, log=True), sizes, title)


def prediction(times: Floats, values: Floats, time: Scale, colour: int) -> list[Trace]:
    """On log axes it breaks where its sign changes, since zero is off them, and is dashed where it is negative."""
    if not time.log:
        return [fits.prediction(times, values, time, colour)]
    return [
        replace(fits.prediction(times[run], np.abs(values[run]), time, colour), style="line" if sign > 0 else "dashed")
        for sign in (1, -1)
        for run in smooth.runs(sign * values > 0)
    ]


def _by_size(trace: Trace, marks_sign: bool) -> Trace:
    y = np.asarray(trace.y)
    sign, marked = np.where(y < 0, -1, 1), trace.marked | ({NEGATIVE: y < 0} if marks_sign and (y < 0).any() else {})
    ends = None if trace.spread is None else np.sort(np.asarray(trace.spread) * sign, axis=0)
    return replace(trace, y=np.abs(y), spread=None if ends is None else (ends[0], ends[1]), marked=marked)
