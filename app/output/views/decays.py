"""Readings against time, whose sizes span decades and whose signs may change."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.output.sketch import Plot, Trace, scale_for
from schemas.chart import Scale
from schemas.numbers import Floats

NEGATIVE = "Negative, drawn by its size"


def time_scale(times: Floats) -> Scale:
    """Linear if some readings are in the pulse, before time zero."""
    return scale_for("Time (s)", times, 2)


def plot(time: Scale, label: str, traces: Sequence[Trace], title: str | None) -> Plot:
    """On log axes each reading is drawn by its size, and a negative one is marked."""
    if not time.log:
        return Plot(time, Scale(label=label), [*traces], title)
    return Plot(time, Scale(label=label, log=True), [*map(_by_size, traces)], title)


def _by_size(trace: Trace) -> Trace:
    y = np.asarray(trace.y)
    sign, marked = np.where(y < 0, -1, 1), trace.marked | ({NEGATIVE: y < 0} if (y < 0).any() else {})
    ends = None if trace.spread is None else np.sort(np.asarray(trace.spread) * sign, axis=0)
    return replace(trace, y=np.abs(y), spread=None if ends is None else (ends[0], ends[1]), marked=marked)
