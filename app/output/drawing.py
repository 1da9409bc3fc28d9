"""A `Chart` as PNG or SVG. This is the only module that uses matplotlib, and it is imported on first use."""

import io
import itertools
import math
import re
import textwrap
import threading
import unicodedata
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from app.output.views import cautions
from schemas.chart import Chart, Curve, Image, Name, Panel, Scale
from services.runtime.work import checkpoint

# Okabe and Ito's colours, which the colour-blind can tell apart, with a violet and a brown for their yellow and black.
_PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d3a9b", "#7f5539")
_GUIDE, _INK, _ALARM = "#666666", "#222222", "#c1121f"
_FONT = "DejaVu Sans"
_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False, "family": _FONT}
_DOTS_PER_INCH, _LINE_INCHES, _LETTER_INCHES = 130, 0.17, 0.075
_USUAL_INCHES, _BAR_INCHES = 3.0, 1.0
# The opacity of the white over faded cells.
_VEIL = 0.68
_COUNTED = ("Model", "Sounding")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

# Matplotlib's fonts and its caches of text are shared by all figures.
_LOCK = threading.Lock()


class _RoomyTicks(ticker.AutoLocator):
    """Matplotlib allows three letters for a label, and one such as -0.00015 runs into its neighbours."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        axis, ticks = self.axis, super().tick_values(vmin, vmax)
        assert isinstance(axis, Axis)
        for count in range(len(ticks) - 2, 0, -1):
            letters = max(map(len, axis.get_major_formatter().format_ticks([*ticks]))) + 1.5
            inches = (ticks[1] - ticks[0]) / abs(vmax - vmin) * axis.axes.bbox.width / axis.axes.figure.dpi
            if letters * _LETTER_INCHES <= inches:
                break
            ticks = ticker.MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(vmin, vmax)
        return ticks


def draw(chart: Chart, kind: Literal["png", "svg"]) -> bytes:
    """The same chart always gives the same bytes."""
    content = io.BytesIO()
    with _LOCK:
        checkpoint()
        metadata = {"Software": None} if kind == "png" else {"Date": None, "Creator": None}
        _figure(chart).savefig(content, format=kind, dpi=_DOTS_PER_INCH, metadata=metadata)
    return content.getvalue() if kind == "png" else _with_steady_ids(content.getvalue())


def _figure(chart: Chart) -> Figure:
    """Sizes are in inches."""
    rows = [chart.panels[start : start + chart.columns] for start in range(0, len(chart.panels), chart.columns)]
    width = 5.5 + 2.5 * chart.columns + 2 * any(panel.image for panel in chart.panels)
    room = width / chart.columns - 0.8
    shares = [_share_of_height(row[0], room - _BAR_INCHES) for row in rows]
    lines = _captions(chart, round(width * 14.5))
    heading = 0.42 + _LINE_INCHES * len(lines)
    legends = sum(max(math.ceil(len(_labels(each)) / _legend_columns(each, room)) for each in row) for row in rows)
    is_sized = chart.panels[0].height or chart.panels[0].is_map
    panels = _USUAL_INCHES * sum(shares) + 0.8 * len(rows) if is_sized else 1.9 + 2.4 * len(rows)
    height = heading + panels + _LINE_INCHES * legends
    figure = Figure((width, height))
    layout: Literal["compressed", "constrained"] = "compressed" if chart.panels[0].is_map else "constrained"
    figure.set_layout_engine(layout, rect=(0, 0, 1, 1 - heading / height), h_pad=0.07, w_pad=0.1)
    left = 0.15 / width
    figure.text(
        left, 1 - 0.12 / height, _legible(chart.title, round(width * 8)), size=12, weight="bold", va="top", **_TEXT
    )
    for index, (line, colour) in enumerate(lines):
        figure.text(left, 1 - (0.39 + _LINE_INCHES * index) / height, line, size=8.5, color=colour, va="top", **_TEXT)
    grid = figure.add_gridspec(len(rows), chart.columns, height_ratios=shares)
    for index, panel in enumerate(chart.panels):
        axes = figure.add_subplot(grid[index])
        artists = _draw_panel(axes, panel)
        if panel.height and panel.image:  # The misfits beneath a section name its axis.
            axes.set_xlabel("")
        _draw_legend(axes, artists, _labels(panel), _legend_columns(panel, room))
    return figure


def _share_of_height(panel: Panel, inches_across: float) -> float:
    if panel.is_map and panel.x.limits and panel.y.limits:
        return min(float(inches_across * np.ptp(panel.y.limits) / np.ptp(panel.x.limits)) / _USUAL_INCHES, 1.8)
    return panel.height or (2.2 if panel.image else 1)


def _captions(chart: Chart, letters: int) -> list[tuple[str, str]]:
    """A picture is passed on without its response, so it names the warnings."""
    warnings = cautions.in_words(chart.warnings)
    captions = (chart.note or "", _GUIDE), (warnings and f"Warnings: {warnings}.", _ALARM)
    return [(line, colour) for text, colour in captions for line in textwrap.wrap(_legible(text, 1000), letters)]


def _legible(text: str, longest: int) -> str:
    """On one line, and without what XML cannot hold or the font cannot draw."""
    font = font_manager.get_font(font_manager.findfont(_FONT))
    text = " ".join(unicodedata.normalize("NFC", text).split())
    text = text if len(text) <= longest else text[: longest - 1] + "…"
    return "".join(each if each.isprintable() and font.get_char_index(ord(each)) else "\ufffd" for each in text)


def _draw_panel(axes: Axes, panel: Panel) -> list[Artist]:
    """Returns what stands for each of its labels."""
    axes.set(xscale="log" if panel.x.log else "linear", yscale="log" if panel.y.log else "linear", axisbelow=True)
    axes.set_aspect("equal" if panel.is_map else "auto")
    if panel.image:
        _draw_image(axes, panel.image, bool(panel.is_map))
    else:
        axes.grid(which="major", color="0.86", linewidth=0.6)
        axes.grid(which="minor", color="0.94", linewidth=0.5)
    drawn = [(curve.label, _draw_curve(axes, curve, panel.image is not None)) for curve in panel.curves]
    artists = [artist for label, artist in drawn if label]
    for marks, marker in zip(panel.marks, itertools.cycle("x+")):
        size = 7 if len(marks.x) <= 40 else 4.5
        colour = _ALARM if panel.is_map else _INK
        artists += axes.plot(marks.x, marks.y, marker, color=colour, ms=size, markeredgewidth=size / 6, zorder=4)
    _fit_axis(axes.xaxis, panel.x, axes.get_xlim(), axes.set_xlim)
    _fit_axis(axes.yaxis, panel.y, axes.get_ylim(), axes.set_ylim)
    if not (panel.curves or panel.image):
        axes.set(xticks=[], yticks=[])
        axes.text(0.5, 0.5, "Nothing to draw", ha="center", color=_GUIDE, transform=axes.transAxes, **_TEXT)
    if panel.is_map:
        _fit_map(axes)
    if panel.height and panel.height < 1:
        _thin_ticks(axes.yaxis, panel.y)
    if panel.names:
        _draw_names(axes, panel.names)
    axes.set_title(_legible(panel.title or "", 100 if panel.height else 50), size=10, loc="left", color=_INK, **_TEXT)
    return artists


def _fit_map(axes: Axes) -> None:
    """Coordinates are written in full, so there is room for only a few."""
    longest = max(np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim()))
    for axis in axes.xaxis, axes.yaxis:
        count = max(round(4 * np.ptp(axis.get_view_interval()) / longest), 1 if axis is axes.xaxis else 2)
        axis.set_major_locator(ticker.MaxNLocator(count, steps=[1, 2, 5, 10], min_n_ticks=min(count, 2)))
    axes.ticklabel_format(style="plain", useOffset=False)


def _draw_names(axes: Axes, names: list[Name]) -> None:
    top = axes.secondary_xaxis("top")
    top.set_xticks([each.x for each in names], [_legible(each.text, 30) for each in names], size=7.5, **_TEXT)
    top.tick_params(color="0.4", pad=1.5)


def _draw_curve(axes: Axes, curve: Curve, is_over_image: bool) -> Artist:
    colour = _GUIDE if curve.colour is None else _PALETTE[curve.colour % len(_PALETTE)]
    x, y = np.array(curve.x, float), np.array(curve.y, float)
    if curve.low and curve.high:
        along, edges = y if curve.band == "x" else x, np.array([curve.low, curve.high], float)
        if curve.style == "points":
            (axes.hlines if curve.band == "x" else axes.vlines)(along, *edges, color=colour, linewidth=0.9)
        else:
            fill = axes.fill_betweenx if curve.band == "x" else axes.fill_between
            fill(along, *edges, color=colour, alpha=0.2, linewidth=0)
    if curve.style == "points":
        size = 4.5 if len(x) <= 60 else 2.8 if len(x) <= 400 else 1.6
        colour, size = (_INK, size * 0.65) if is_over_image else (colour, size)
        return axes.plot(x, y, "o", color=colour, markersize=size, markeredgewidth=0, zorder=3)[0]
    width = 1.6 if len(x) <= 500 and curve.colour is not None else 1.0
    if is_over_image and axes.get_aspect() == 1:  # A map's lines are many, and must not hide it.
        return axes.plot(x, y, color=_INK, linewidth=0.35)[0]
    if is_over_image:
        axes.plot(x, y, color="white", linewidth=width + 0.6)
        colour = _INK if curve.colour is None else colour
    return axes.plot(x, y, "--" if curve.style == "dashed" else "-", color=colour, linewidth=width)[0]


def _draw_image(axes: Axes, image: Image, is_map: bool) -> None:
    scale, values = image.scale, np.array(image.values, float)
    norm = (LogNorm if scale.log else Normalize)(*(scale.limits or ()))
    colours = "viridis_r" if scale.reversed else "viridis"
    mesh = axes.pcolormesh(image.x, image.y, values, norm=norm, cmap=colours, rasterized=True)
    if image.faded:
        veil = np.where(image.faded, 1.0, np.nan)
        axes.pcolormesh(image.x, image.y, veil, cmap=ListedColormap([(1, 1, 1, _VEIL)]), rasterized=True)
    place: dict[str, Any] = {"pad": 0.03, "aspect": 18} if is_map else {"pad": 0.015, "aspect": 25}
    bar = axes.figure.colorbar(mesh, ax=axes, extend="both" if scale.limits else "neither", **place)
    bar.ax.yaxis.set_inverted(scale.reversed)
    _label_axis(bar.ax.yaxis, scale)
    if scale.log and scale.limits and 5 < scale.limits[1] / scale.limits[0] < 15:
        bar.ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 3, 5)))
    if is_map:
        _thin_ticks(bar.ax.yaxis, scale)


def _labels(panel: Panel) -> list[str]:
    labels = [curve.label for curve in panel.curves if curve.label] + [marks.label for marks in panel.marks]
    return [_legible(label, 48) for label in labels]


def _legend_columns(panel: Panel, inches: float) -> int:
    longest = max(map(len, _labels(panel)), default=0)
    return max(int(inches / (0.45 + 0.064 * longest)), 1)


def _draw_legend(axes: Axes, artists: list[Artist], labels: list[str], columns: int) -> None:
    """Beneath the panel, where it can hide no data."""
    if not labels:
        return
    beneath = axes.transAxes + ScaledTranslation(0, -0.42 if axes.get_xlabel() else -0.24, axes.figure.dpi_scale_trans)
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": beneath}
    # The labels go in afterwards, since matplotlib hides one that begins with an underscore.
    legend = axes.legend(
        artists, ["-"] * len(labels), ncols=columns, fontsize=8, frameon=False, columnspacing=1.2, borderpad=0, **place
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, **_TEXT)


def _fit_axis(axis: Axis, scale: Scale, natural: tuple[float, float], set_limits: Callable[..., object]) -> None:
    limits = scale.limits or natural
    set_limits(limits[::-1] if scale.reversed else limits)
    _label_axis(axis, scale)


def _label_axis(axis: Axis, scale: Scale) -> None:
    axis.set_label_text(_legible(scale.label, 70), size=9.5, color=_INK, **_TEXT)
    axis.set_tick_params(which="both", labelsize=8.5, color="0.4")
    low, high = sorted(axis.get_view_interval())
    if not scale.log:
        if "(degrees)" in scale.label and 60 < high - low < 800:
            axis.set_major_locator(ticker.MultipleLocator(15 if high - low < 130 else 45 if high - low < 300 else 90))
        elif scale.label in _COUNTED:
            axis.set_major_locator(ticker.MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        elif isinstance(axis, XAxis):
            axis.set_major_locator(_RoomyTicks())
        return
    decades = math.log10(high) - math.log10(low)
    # Labels at 2 and 5 need more room side by side than one above another.
    if decades < 0.7:
        axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    elif decades < (2 if isinstance(axis, XAxis) and not 0.1 < low < high < 2000 else 3):
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_minor_locator(ticker.LogLocator(subs=range(2, 10)) if 0.7 <= decades < 7 else ticker.NullLocator())
    axis.set_major_formatter(ticker.FuncFormatter(_in_full if low > 1e-4 and high < 1e6 else _as_power))
    axis.set_minor_formatter(ticker.NullFormatter())


def _thin_ticks(axis: Axis, scale: Scale) -> None:
    """A short axis has no room for labels between the powers of ten."""
    if scale.log and scale.limits and scale.limits[1] > 40 * scale.limits[0]:
        axis.set_major_locator(ticker.LogLocator(numticks=5))


def _in_full(value: float, _: object) -> str:
    return f"{value:g}"


def _as_power(value: float, _: object) -> str:
    """In Unicode, since matplotlib's own typesetting of powers takes as long as the rest of a picture."""
    digits, exponent = f"{value:.4e}".split("e")
    factor = "" if float(digits) == 1 else f"{float(digits):g}\N{MULTIPLICATION SIGN}"
    return f"{factor}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def _with_steady_ids(svg: bytes) -> bytes:
    """Matplotlib salts its ids at random, unless a global setting is changed."""
    ids: dict[bytes, int] = {}
    return re.sub(
        rb'(id="|href="#|url\(#)((?:[mph]|image|C[0-9a-f]+_[0-9a-f]+_)[0-9a-f]{10})(?=[")])',
        lambda found: b"%bi%d" % (found[1], ids.setdefault(found[2], len(ids))),
        svg,
    )
