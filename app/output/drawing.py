"""A `Chart` as PNG or SVG. This is the only module that uses matplotlib, and it is imported on first use."""

import io
import math
import re
import textwrap
import threading
import unicodedata
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from schemas.chart import Chart, Curve, Image, Panel, Scale
from services.work import checkpoint

# Okabe and Ito's colours, which the colour-blind can tell apart, with a violet and a brown for their yellow and black.
_PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d3a9b", "#7f5539")
_GUIDE, _INK, _ALARM = "#666666", "#222222", "#c1121f"
_FONT = "DejaVu Sans"
_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False, "family": _FONT}
_DOTS_PER_INCH, _LINE_INCHES = 130, 0.17
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

# Matplotlib's fonts and its caches of text are shared by all figures.
_LOCK = threading.Lock()


def draw(chart: Chart, kind: Literal["png", "svg"]) -> bytes:
    """The same chart always gives the same bytes."""
    content = io.BytesIO()
    with _LOCK:
        checkpoint()
        metadata = {"Software": None} if kind == "png" else {"Date": None, "Creator": None}
        _figure(chart).savefig(content, format=kind, dpi=_DOTS_PER_INCH, metadata=metadata)
    return content.getvalue() if kind == "png" else _with_steady_ids(content.getvalue())


def _figure(chart: Chart) -> Figure:
    rows = math.ceil(len(chart.panels) / chart.columns)
    width = 5.5 + 2.5 * chart.columns
    lines = _captions(chart, round(width * 14.5))
    heading = 0.42 + _LINE_INCHES * len(lines)
    height = heading + 1.9 + 2.4 * rows
    figure = Figure((width, height))
    figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - heading / height), h_pad=0.07, w_pad=0.1)
    write = partial(figure.text, 0.15 / width, va="top", **_TEXT)
    write(1 - 0.12 / height, _legible(chart.title, round(width * 8)), size=12, weight="bold", color=_INK)
    for index, (line, colour) in enumerate(lines):
        write(1 - (0.39 + _LINE_INCHES * index) / height, line, size=8.5, color=colour)
    for index, panel in enumerate(chart.panels):
        _draw_panel(figure.add_subplot(rows, chart.columns, index + 1), panel)
    return figure


def _captions(chart: Chart, letters: int) -> list[tuple[str, str]]:
    """A picture is passed on without its response, so it names the warnings."""
    codes = ", ".join(dict.fromkeys(each.code for each in chart.warnings))
    captions = (chart.note or "", _GUIDE), (codes and f"Warnings: {codes}.", _ALARM)
    return [(line, colour) for text, colour in captions for line in textwrap.wrap(_legible(text, 1000), letters)]


def _legible(text: str, longest: int) -> str:
    """On one line, and without what XML cannot hold or the font cannot draw."""
    font = font_manager.get_font(font_manager.findfont(_FONT))
    text = " ".join(unicodedata.normalize("NFC", text).split())
    text = text if len(text) <= longest else text[: longest - 1] + "…"
    return "".join(each if each.isprintable() and font.get_char_index(ord(each)) else "\ufffd" for each in text)


def _draw_panel(axes: Axes, panel: Panel) -> None:
    axes.set(xscale="log" if panel.x.log else "linear", yscale="log" if panel.y.log else "linear", axisbelow=True)
    if panel.image:
        _draw_image(axes, panel.image)
    else:
        axes.grid(which="major", color="0.86", linewidth=0.6)
        axes.grid(which="minor", color="0.94", linewidth=0.5)
    entries = [(curve.label, _draw_curve(axes, curve, panel.image is not None)) for curve in panel.curves]
    for marks, marker in zip(panel.marks, "x+" * len(panel.marks), strict=False):
        crosses = axes.plot(marks.x, marks.y, marker, color=_ALARM, markersize=7, markeredgewidth=1.2, zorder=4)
        entries.append((marks.label, crosses[0]))
    _fit_axis(axes.xaxis, panel.x, axes.get_xlim(), axes.set_xlim)
    _fit_axis(axes.yaxis, panel.y, axes.get_ylim(), axes.set_ylim)
    axes.set_title(_legible(panel.title or "", 60), size=10, loc="left", color=_INK, **_TEXT)
    _draw_legend(axes, [(label, artist) for label, artist in entries if label], panel.image is not None)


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
        return axes.plot(x, y, "o", color=colour, markersize=size, markeredgewidth=0, zorder=3)[0]
    width = 1.6 if len(x) <= 500 and curve.colour is not None else 1.0
    halo = [withStroke(linewidth=width + 1.6, foreground="white")] if is_over_image else []
    return axes.plot(x, y, "--" if curve.style == "dashed" else "-", color=colour, lw=width, path_effects=halo)[0]


def _draw_image(axes: Axes, image: Image) -> None:
    scale, values = image.scale, np.array(image.values, float)
    norm = (LogNorm if scale.log else Normalize)(*(scale.limits or ()))
    colours = "viridis_r" if scale.reversed else "viridis"
    mesh = axes.pcolormesh(image.x, image.y, values, norm=norm, cmap=colours, rasterized=True)
    bar = axes.figure.colorbar(mesh, ax=axes, pad=0.015, aspect=25, extend="both" if scale.limits else "neither")
    bar.ax.yaxis.set_inverted(scale.reversed)
    _label_axis(bar.ax.yaxis, scale)


def _draw_legend(axes: Axes, entries: list[tuple[str, Artist]], is_over_image: bool) -> None:
    if not entries:
        return
    place = "lower right" if is_over_image else "best"
    # The labels go in afterwards, since matplotlib hides one that begins with an underscore.
    legend = axes.legend([artist for _, artist in entries], ["-"] * len(entries), loc=place, fontsize=8)
    legend.set_in_layout(False)
    legend.get_frame().set(edgecolor="0.85", linewidth=0.6, alpha=0.88)
    for text, (label, _) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=_legible(label, 48), **_TEXT)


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
        return
    decades = math.log10(high) - math.log10(low)
    if decades < 0.7:
        axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    elif decades < 2:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_minor_locator(ticker.LogLocator(subs=range(2, 10)) if 0.7 <= decades < 7 else ticker.NullLocator())
    axis.set_major_formatter(ticker.FuncFormatter(_in_full if low > 1e-4 and high < 1e6 else _as_power))
    axis.set_minor_formatter(ticker.NullFormatter())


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
