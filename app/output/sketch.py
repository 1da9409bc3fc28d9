"""A picture as a view gives it, in arrays of any size, and how it becomes a `Chart` that anything can draw."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from app.output import thinning
from schemas.chart import Chart, Choice, Curve, Image, Marks, Name, Panel, Points, Scale
from schemas.numbers import Bools, Floats, Ints
from schemas.results import Misfit, Notice
from services.runtime.work import checkpoint

INACCURATE, OUTLIER = "Misses its accuracy", "Outlier, left out of the fit"

# A curve of up to this many points is kept whole. That holds the staircase of the largest model, whose x does not rise.
_MOST_POINTS, _SLOTS = 2000, 700
_MOST_MARKS, _MOST_COLUMNS, _MOST_ROWS = 200, 600, 250
# Less counts as zero on a logarithmic axis, whose margins would underflow.
_LEAST_POSITIVE = 1e-200


@dataclass(frozen=True)
class Trace:
    """A `Curve`, in which NaN is a gap. A long one has rising `x`."""

    x: ArrayLike
    y: ArrayLike
    label: str | None = None
    style: Literal["line", "dashed", "points"] = "line"
    colour: int | None = 0
    spread: tuple[ArrayLike, ArrayLike] | None = None
    """The edges of its band, or the ends of its error bars."""
    band: Literal["x", "y"] = "y"
    marked: dict[str, Bools] = field(default_factory=dict)
    """The points that are not to be trusted, by the reason."""
    readings: Ints | None = None
    """For measured data: each point's index, as `exclude` takes it."""


@dataclass(frozen=True)
class Cells:
    """An `Image`, in which NaN is blank."""

    x: Floats
    y: Floats
    values: Floats
    scale: Scale
    faded: Bools | None = None
    soundings: Ints | None = None
    """Cells that have these are few enough to be drawn as they are."""


@dataclass(frozen=True)
class Plot:
    x: Scale
    y: Scale
    traces: list[Trace]
    title: str | None = None
    cells: Cells | None = None
    crosses: dict[str, tuple[Floats, Floats]] = field(default_factory=dict)
    """Marks that belong to no trace, by the reason."""
    names: list[Name] | None = None
    height: float | None = None
    is_map: bool | None = None


@dataclass(frozen=True)
class Sketch:
    title: str
    plots: list[Plot]
    notes: list[str] = field(default_factory=list)
    columns: int = 1
    choices: list[Choice] = field(default_factory=list)
    misfit: Misfit | None = None

    def chart(self, warnings: list[Notice]) -> Chart:
        notes = [*self.notes]
        panels = [_panel(plot, notes) for plot in self.plots]
        note = " ".join(dict.fromkeys(notes)) or None
        return Chart(
            title=self.title,
            note=note,
            panels=panels,
            columns=self.columns,
            choices=self.choices or None,
            misfit=self.misfit,
            warnings=warnings,
        )


def scale_for(label: str, values: ArrayLike, ratio: float = 30) -> Scale:
    """Logarithmic if the values are all positive, and the greatest is at least `ratio` times the least."""
    known = _finite([values])
    return Scale(label=label, log=bool(known.size and known.min() > 0 and known.max() >= ratio * known.min()))


def edges_around(centres: Floats) -> Floats:
    """The edges of cells about two or more rising centres."""
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _panel(plot: Plot, notes: list[str]) -> Panel:
    x, y = _settled(plot.x, plot, "x"), _settled(plot.y, plot, "y")
    curves, crosses = [], {reason: [np.array(places)] for reason, places in plot.crosses.items()}
    for trace in plot.traces:
        checkpoint()
        points = _points(trace, x, y, notes)
        is_shown = np.isfinite(points[1])
        for reason, which in trace.marked.items():
            crosses.setdefault(reason, []).append(points[:2, which & is_shown])
        if is_shown.any():
            curves += _curves(trace, _thinned(points, x, notes))
    marks = [_marks(reason, np.hstack(places), notes) for reason, places in crosses.items()]
    image = plot.cells and _image(plot.cells, notes)
    return Panel(
        title=plot.title,
        x=x,
        y=y,
        curves=curves,
        marks=[each for each in marks if each.x],
        image=image,
        names=plot.names or None,
        height=plot.height,
        is_map=plot.is_map,
    )


def _finite(arrays: Iterable[ArrayLike]) -> Floats:
    values = np.concatenate([np.zeros(0), *map(np.ravel, arrays)])
    return np.asarray(values[np.isfinite(values)])


def _settled(scale: Scale, plot: Plot, axis: str) -> Scale:
    """With limits where the values alone would give poor ones: if all are equal, or a band dwarfs them."""
    if scale.limits or plot.cells:
        return scale
    values = _finite(getattr(trace, axis) for trace in plot.traces)
    edges = _finite(edge for trace in plot.traces if trace.band == axis for edge in trace.spread or ())
    is_log = scale.log and bool((values > _LEAST_POSITIVE).any())
    if is_log:
        values, edges = np.log10(values[values > _LEAST_POSITIVE]), np.log10(np.maximum(edges, _LEAST_POSITIVE))
    limits = _limits(values, edges, is_log) if values.size else (0.0, 1.0)
    if limits and is_log:
        limits = 10 ** limits[0], 10 ** min(limits[1], 300)
    return scale.model_copy(update={"log": is_log, "limits": limits})


def _limits(values: Floats, edges: Floats, is_log: bool) -> tuple[float, float] | None:
    low, high = float(values.min()), float(values.max())
    size = 1 if is_log else max(abs(low), abs(high))
    if high - low <= 1e-4 * size + _LEAST_POSITIVE:
        half = size / 2 if size > _LEAST_POSITIVE else 1
        return low - half, high + half
    room = min((high - low) / 2, 2) if is_log else (high - low) / 2
    least, greatest = float(edges.min(initial=low)), float(edges.max(initial=high))
    if least >= low - room and greatest <= high + room:
        return None
    return max(least - room / 10, low - room), min(greatest + room / 10, high + room)


def _points(trace: Trace, x: Scale, y: Scale, notes: list[str]) -> Floats:
    """Its x, its y and any edges of its spread, as rows, with a gap for whatever the axes cannot show."""
    points = np.array(np.broadcast_arrays(trace.x, trace.y, *(trace.spread or ())), float).reshape(
        4 if trace.spread else 2, -1
    )
    for row, scale in enumerate((x, y)):
        if scale.log and (is_lost := points[row] <= _LEAST_POSITIVE).any():
            notes.append("Values at or below zero are left off the logarithmic axes.")
            points[row, is_lost] = np.nan
    if limits := (x if trace.band == "x" else y).limits:
        own = points["xy".index(trace.band)]
        points[2:] = np.clip(points[2:], np.minimum(limits[0], own), np.maximum(limits[1], own))
    points[1:, ~np.isfinite(points[:2]).all(axis=0)] = np.nan
    return points


def _thinned(points: Floats, x: Scale, notes: list[str]) -> Floats:
    if points.shape[1] <= _MOST_POINTS:
        return points
    notes.append("Curves are thinned, with their peaks and nulls kept.")
    points = points[:, np.isfinite(points[0])]
    return points[:, thinning.extremes(np.log(points[0]) if x.log else points[0], [*points[1:]], _SLOTS)]


def _curves(trace: Trace, points: Floats) -> list[Curve]:
    """A value with no neighbour to be joined to would be invisible in a line, so it becomes a point."""
    is_shown = np.isfinite(points[1])
    is_joined = is_shown[1:] & is_shown[:-1]
    if trace.style == "points" or not (is_joined & np.diff(points[:2]).any(axis=0)).any():
        return [_curve(replace(trace, style="points"), points)]
    is_alone = is_shown & ~np.append(is_joined, False) & ~np.append(False, is_joined)
    return [_curve(trace, points)] + [_curve(replace(trace, style="points", label=None), points[:, is_alone])] * bool(
        is_alone.any()
    )


def _curve(trace: Trace, points: Floats) -> Curve:
    rows = dict(zip(("x", "y", "low", "high"), map(_listed, points), strict=False))
    is_whole = np.size(trace.x) == points.shape[1]
    readings = trace.readings.tolist() if trace.readings is not None and is_whole else None
    return Curve(label=trace.label, style=trace.style, colour=trace.colour, band=trace.band, readings=readings, **rows)


def _marks(reason: str, places: Floats, notes: list[str]) -> Marks:
    if (count := places.shape[1]) > _MOST_MARKS:
        places = places[:, thinning.evenly(count, _MOST_MARKS)]
        notes.append(f"A panel has at most {_MOST_MARKS} crosses, which stand for more.")
    return Marks(label=reason, x=places[0].tolist(), y=places[1].tolist())


def _image(cells: Cells, notes: list[str]) -> Image:
    if cells.soundings is not None:
        return _survey_image(cells, cells.soundings)
    x, values = thinning.merged(cells.x, np.log(cells.values) if cells.scale.log else cells.values, 1, _MOST_COLUMNS)
    y, values = thinning.merged(cells.y, values, 0, _MOST_ROWS)
    if values.shape == cells.values.shape:
        values = cells.values
    else:
        notes.append("The image's {} by {} cells are averaged to {} by {}.".format(*cells.values.shape, *values.shape))
        values = np.exp(values) if cells.scale.log else values
    return Image(x=x.tolist(), y=y.tolist(), values=[*map(_listed, values)], scale=cells.scale)


def _survey_image(cells: Cells, soundings: Ints) -> Image:
    """To five digits, which makes its JSON a third as long."""
    shift = 10 ** (4 - np.floor(np.log10(np.maximum(np.abs(cells.values), 1e-15))))
    is_faded = np.zeros(0, bool) if cells.faded is None else cells.faded & np.isfinite(cells.values)
    return Image(
        x=cells.x.tolist(),
        y=cells.y.tolist(),
        values=[*map(_listed, np.round(cells.values * shift) / shift)],
        scale=cells.scale,
        faded=is_faded.tolist() if is_faded.any() else None,
        soundings=soundings.tolist(),
    )


def _listed(values: Floats) -> Points:
    listed: Points = np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()
    return listed
