"""A survey's lines as sections, each with its misfits beneath."""

from dataclasses import replace

import numpy as np

from app.output.sketch import Cells, Plot, Sketch, Trace, edges_around
from app.output.thinning import evenly
from app.output.views import layers
from app.output.views.survey import DOWN_WEIGHTED, Survey, principal_axes
from schemas.base import RefusalError
from schemas.chart import Name, Scale
from schemas.numbers import Floats, Ints
from schemas.plot_options import PlotVertical

_MOST_LINES, _COLUMNS, _ROWS = 6, 600, 200
# A sounding colours the ground for at most this many usual steps to either side.
_REACH = 3
# Relief of this many times the depth would leave the section a thread.
_MOST_RELIEF = 6
# With this many soundings on a slope, a step for each in the depth of investigation would look like a saw.
_DENSE = 50
_LETTERS_ACROSS, _LONGEST_NAME = 115, 20


def sketch(survey: Survey, names: list[str], vertical: PlotVertical) -> Sketch:
    drawn = [names[index] for index in evenly(len(names), _MOST_LINES)]
    notes = ["Colours are faded below the depth of investigation."]
    if len(drawn) < len(names):
        notes.append(f"{len(drawn)} of the {len(names):,} lines are drawn.")
    if vertical == "elevation" and (lacking := (survey.is_fitted & np.isnan(survey.elevation)).sum()):
        notes.append(f"The ground is interpolated at soundings with no elevation: {lacking:,}.")
    plots: list[Plot] = []
    for name in drawn:
        plots = [*map(_without_legend, plots), *_line(survey, name, vertical, len(drawn), notes)]
    return Sketch(f"{survey.scale.capitalize()} section" + "s" * (len(drawn) > 1), plots, notes)


def has_elevation(survey: Survey) -> bool:
    """Whether half of each line's soundings or more have one. The ground is interpolated at the rest."""
    is_given = np.isfinite(survey.elevation)
    return all(2 * is_given[members].sum() >= survey.is_fitted[members].sum() for members in survey.lines.values())


def vertical_of(survey: Survey, asked: PlotVertical | None) -> PlotVertical:
    if not has_elevation(survey):
        if asked == "elevation":
            raise RefusalError("plot_vertical", "Too few soundings have an elevation. Give depth, or leave this out.")
        return "depth"
    heights = [survey.elevation[members] for members in survey.lines.values()]
    relief = np.median([np.nanmax(each) - np.nanmin(each) for each in heights])
    is_blank = not np.nan_to_num(survey.elevation).any()
    return asked or ("depth" if is_blank or relief > _MOST_RELIEF * survey.bottom else "elevation")


def _line(survey: Survey, name: str, vertical: PlotVertical, count: int, notes: list[str]) -> list[Plot]:
    """The section and its misfits. It is coarser if it is one of `count`."""
    label, places = _places(survey, survey.lines[name])
    order = np.argsort(places, kind="stable")
    members, places = survey.lines[name][order], places[order]
    is_draped, coarseness = vertical == "elevation", min(count, 2)
    edges, column = _columns(places, _COLUMNS // coarseness, is_draped)
    if len(edges) <= len(members):
        notes.append(f"A section has room for {_COLUMNS // coarseness} soundings, which are evenly chosen.")
    owners = np.where((column >= 0) & survey.is_fitted[members[column]], members[column], -1)
    is_fitted, middles = survey.is_fitted[members], (edges[1:] + edges[:-1]) / 2
    is_given = np.isfinite(survey.elevation[members])
    ground = np.interp(middles, places[is_given], survey.elevation[members[is_given]]) if is_draped else None
    investigated = survey.investigated[owners]
    if is_draped and len(members) >= _DENSE:
        investigated = np.interp(middles, places[is_fitted], survey.investigated[members[is_fitted]])
    upright, cells, traces = _section(survey, edges, owners, ground, investigated, _ROWS // coarseness)
    along = Scale(label=label, limits=(edges[0], edges[-1]))
    names = _names(survey, name, members, places, edges[-1] - edges[0])
    section = Plot(along, upright, traces, _title(survey, name, members), cells, names=names, height=1.3 / coarseness)
    return [section, _misfits(survey, members, places, along, 0.5 - 0.1 * coarseness)]


def _places(survey: Survey, members: Ints) -> tuple[str, Floats]:
    """Each sounding's distance along its line, if their positions give one. If not, their numbers from 1."""
    is_fitted = survey.is_fitted[members]
    positions = survey.positions[members[is_fitted]]
    if not (np.isfinite(positions).all() and np.ptp(positions, axis=0).any()):
        return "Sounding", (members + 1).astype(float)
    walked = np.append(0, np.cumsum(np.hypot(*np.diff(positions, axis=0).T)))
    along, across = principal_axes(positions)
    # On a straight line, a longer walk is the positions' jitter, or soundings that are listed out of order.
    is_straight = np.ptp(across) < 0.2 * np.ptp(along) and walked[-1] > 1.2 * np.ptp(along)
    known = _parted(along if is_straight else walked)
    # A failure has no position, so it goes between its neighbours, or a usual step beyond the end.
    usual = np.median(np.diff(np.sort(known))) * np.arange(len(members))
    places = usual + np.interp(np.arange(len(members)), np.flatnonzero(is_fitted), known - usual[is_fitted])
    places = -places if _runs_back(survey, members) else places
    return "Distance along the line (m)", _parted(places - places.min())


def _runs_back(survey: Survey, members: Ints) -> bool:
    """Whether a line was measured against the direction of the first. Drawn so, it would be its neighbours' mirror."""
    first, own = (
        np.diff(survey.positions[each[survey.is_fitted[each]][[0, -1]]], axis=0)[0]
        for each in (next(iter(survey.lines.values())), members)
    )
    return bool(first @ own < -0.5 * np.hypot(*first) * np.hypot(*own))


def _parted(places: Floats) -> Floats:
    """Soundings at one place, as between two fixes of a satellite receiver, stand side by side about it."""
    distinct, group, counts = np.unique(places.round(6), return_inverse=True, return_counts=True)
    if len(distinct) in (1, len(places)):
        return places
    steps = np.diff(distinct)
    room = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps))
    rank = np.argsort(np.argsort(group, kind="stable")) - (np.cumsum(counts) - counts)[group]
    return np.asarray(places + room[group] * ((rank + 0.5) / counts[group] - 0.5))


def _columns(places: Floats, most: int, is_draped: bool) -> tuple[Floats, Ints]:
    """The edges of the columns, and for each the index of the nearest place, or -1 in a gap of the line."""
    if len(places) == 1:
        return places[0] + np.array([-0.5, 0.5]), np.zeros(1, int)
    steps = np.diff(places)
    reach = max(_REACH * float(np.median(steps)), np.ptp(places) / most)
    is_gap, edges = steps > 2 * reach, edges_around(places)
    edges[[0, -1]] = np.clip(edges[[0, -1]], places[0] - reach, places[-1] + reach)
    edges = np.unique(np.concatenate([edges, places[:-1][is_gap] + reach, places[1:][is_gap] - reach]))
    even = np.linspace(edges[0], edges[-1], most + 1)
    if len(edges) > most:
        edges = even
    elif is_draped:  # Narrow columns let the layers follow the ground.
        edges = np.union1d(edges, np.linspace(edges[0], edges[-1], most + 1 - len(edges)))
    middles = (edges[1:] + edges[:-1]) / 2
    nearest = np.searchsorted((places[1:] + places[:-1]) / 2, middles)
    return edges, np.where(np.abs(middles - places[nearest]) <= reach, nearest, -1)


def _section(
    survey: Survey, edges: Floats, owners: Ints, ground: Floats | None, investigated: Floats, rows: int
) -> tuple[Scale, Cells, list[Trace]]:
    """Against elevation if each column has that of its `ground`, and else against depth."""
    is_shown, middles = owners >= 0, (edges[1:] + edges[:-1]) / 2
    investigated = np.where(is_shown, investigated, np.nan)
    if ground is None:
        levels = np.linspace(0, survey.bottom, rows + 1)
        upright = Scale(label="Depth (m)", reversed=True, limits=(0, survey.bottom))
        depths = np.tile((levels[1:] + levels[:-1])[:, None] / 2, len(owners))
        traces = [Trace(np.repeat(edges, 2)[1:-1], np.repeat(investigated, 2), layers.INVESTIGATED, "dashed", None)]
    else:
        levels = np.linspace(ground.min() - survey.bottom, ground.max(), rows + 1)
        upright = Scale(label="Elevation (m)", limits=(levels[0], levels[-1] + 0.04 * np.ptp(levels)))
        depths = ground - (levels[1:] + levels[:-1])[:, None] / 2
        traces = [
            Trace(middles, np.where(is_shown, ground, np.nan), colour=None),
            Trace(middles, ground - investigated, layers.INVESTIGATED, "dashed", None),
        ]
    # Under gentle relief the colours reach the foot of the plot. Under mountains they are a band.
    deepest = np.inf if ground is None or np.ptp(ground) < survey.bottom / 4 else survey.bottom
    values = np.where(is_shown & (depths >= 0) & (depths <= deepest), survey.values_at(owners, depths), np.nan)
    return upright, Cells(edges, levels, values, survey.colours, depths > investigated, owners[None]), traces


def _names(survey: Survey, line: str, members: Ints, places: Floats, length: float) -> list[Name]:
    """As many as have room, without the line's name, which its title has."""
    texts = [(survey.names[index] or "").removeprefix(f"{line} ") for index in members]
    texts = [text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…" for text in texts]
    room = length * max(max(map(len, texts)) + 2, 5) / _LETTERS_ACROSS
    names: list[Name] = []
    for text, place in zip(texts, places, strict=True):
        if text and (not names or place - names[-1].x >= room):
            names.append(Name(text=text, x=place))
    return names


def _title(survey: Survey, name: str, members: Ints) -> str | None:
    has_name = len(survey.lines) > 1 or any(fit.line is not None for fit in survey.fits.values())
    parts = [f"Line {name[:30]}"] * has_name
    placed = survey.positions[members[survey.is_placed[members]]]
    if len(placed) > 1 and (extent := np.ptp(placed, axis=0).max()):
        ends = placed[[0, -1]].round(max(2 - int(np.log10(extent)), 0)) + 0.0
        parts.append("from ({:.10g}, {:.10g}) to ({:.10g}, {:.10g})".format(*ends.ravel()))
    title = ", ".join(parts)
    return title[:1].upper() + title[1:] or None


def _misfits(survey: Survey, members: Ints, places: Floats, along: Scale, height: float) -> Plot:
    assert along.limits
    failed = places[~survey.is_fitted[members]]
    marked = {DOWN_WEIGHTED: survey.is_down_weighted[members]}
    traces = [
        Trace(along.limits, [1, 1], "A fit to within the errors", "dashed", None),
        Trace(places, survey.misfit[members], style="points", marked=marked),
    ]
    crosses = {"Could not be inverted": (failed, np.ones(len(failed)))}
    return Plot(along, survey.misfit_scale, traces, crosses=crosses, height=height)


def _without_legend(plot: Plot) -> Plot:
    return replace(plot, traces=[replace(trace, label=None) for trace in plot.traces])
