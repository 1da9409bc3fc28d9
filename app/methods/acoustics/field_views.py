"""The acoustic field, its Green's function and its modes, a measured field, and the plan of a survey."""

from dataclasses import replace

import numpy as np

from app.methods.acoustics import reflection_views as reflection
from app.output.sketch import Cells, Plot, Sketch, Trace, edges_around
from app.output.table import Column, Table, computed, given
from app.output.thinning import evenly
from app.output.views import common
from app.output.views.sweeps import MOST_CURVES, Sweep, share_drawn
from schemas.acoustic_inversion import PlanRequest, PlanResponse
from schemas.acoustics import FieldRequest, FieldResponse, GreenRequest, GreenResponse
from schemas.chart import Scale
from schemas.numbers import Bools, Floats
from schemas.pressure_files import PressureFileResponse, PressureSounding
from services.numerics.tolerance import Tolerance

_LOSS = Scale(label="Transmission loss (dB re 1 m)", reversed=True)
_LOSS_SPAN_DECIBELS = 60
_UNITS = {"water_speed": "m/s", "source_strength": "1"}


def field_table(result: FieldResponse) -> Table:
    depths, sources, frequencies = result.receiver_depths, result.source_depths, result.frequencies
    by_source = () if sources is None else (-1, 1, 1)
    return [
        *given("frequency", None if frequencies is None else frequencies.reshape(-1, 1, 1, *by_source[2:]), "Hz"),
        *given("source_depth", None if sources is None else sources.reshape(by_source), "m"),
        Column("receiver_height", result.receiver_heights[:, None], "m"),
        *given("receiver_depth", None if depths is None else depths[:, None], "m"),
        Column("range", result.ranges, "m"),
        Column("source_height", result.source_height.reshape(by_source or -1), "m"),
        *computed("pressure", result.pressure),
        *computed("transmission_loss", result.transmission_loss),
        *computed("incoherent_loss", result.incoherent_loss),
        *computed("band_loss", result.band_loss),
        *given("noise", result.noise, "1/m"),
        *(column for name, part in result.parts or () for column in computed(f"{name}_part", part)),
    ]


def field_sketch(result: FieldResponse, request: FieldRequest) -> Sketch:
    """Loss against range, or against depth at a few ranges, or as an image if there are many of both."""
    loss, marks, at, drawn = _one_field(result, request)
    receivers, ranges = (len(np.unique(each)) for each in (result.receiver_heights, result.ranges))
    if min(receivers, ranges) > MOST_CURVES and not np.isnan(loss).all():
        plot, notes = _loss_image(result, loss, marks), list[str]()
    else:
        plot, notes = (_loss_with_range if ranges >= receivers else _loss_with_depth)(result, loss, marks)
    notes += drawn + ["Where the field is zero or infinite, the loss is left out."] * bool(np.isnan(loss).any())
    notes += ["Noise was added."] * (result.noise is not None)
    name = "Transmission loss" + " of the reflected field" * (request.part == "reflected")
    return Sketch(f"{name} {at}", [plot], notes)


def _one_field(result: FieldResponse, request: FieldRequest) -> tuple[Floats, dict[str, Bools], str, list[str]]:
    """The first source's loss as [receiver, range], over the whole band: with its marks, its frequency, and notes."""
    pressure, frequencies, loss = result.pressure, result.frequencies, result.band_loss or result.transmission_loss
    marks = common.inaccurate(result, Tolerance(request.rtol, request.atol), pressure)
    is_blank = (common.values_of(pressure) == 0) & (
        (pressure.error == 0) | request.is_on_source.reshape(loss.value.shape)
    )

    def first(flags: Bools) -> Bools:
        return np.asarray(flags.reshape(request.tone_count, -1, *loss.value.shape[-2:])[:, 0].any(axis=0))

    values = np.where(first(is_blank), np.nan, loss.value.reshape(-1, *loss.value.shape[-2:])[0])
    at = f"at {request.frequency:g} Hz"
    if frequencies is not None:
        at = f"averaged from {frequencies.min():g} to {frequencies.max():g} Hz"
    notes = [] if result.source_depths is None else [f"The source at {result.source_depths[0]:g} m is drawn."]
    return values, {reason: first(which) for reason, which in marks.items()}, at, notes


def _vertical(result: FieldResponse) -> tuple[Scale, Floats, str]:
    """The receivers' axis, their places on it, and a legend's format for one."""
    if result.receiver_depths is None:
        return Scale(label="Height above the bottom (m)"), result.receiver_heights, "Receiver {:g} m high"
    return Scale(label="Depth (m)", reversed=True), result.receiver_depths, "Receiver {:g} m deep"


def _range_axis(ranges: Floats) -> tuple[Scale, Floats]:
    return (Scale(label="Range (km)"), ranges / 1000) if ranges.max() >= 5000 else (Scale(label="Range (m)"), ranges)


def _loss_with_range(result: FieldResponse, loss: Floats, marks: dict[str, Bools]) -> tuple[Plot, list[str]]:
    _, levels, form = _vertical(result)
    sweep = Sweep.along(*_range_axis(result.ranges))
    sweep = sweep.across(len(levels), len(result.ranges), lambda index: form.format(levels[index]))
    traces = sweep.traces(loss, marks)
    if len(levels) > 1 or result.frequencies is not None:
        return Plot(sweep.scale, _LOSS, traces), sweep.notes
    (series,) = sweep.series
    others = {name: -reflection.decibels(np.abs(common.values_of(part))) for name, part in result.parts or ()}
    others |= {"incoherent": result.incoherent_loss.value} if result.incoherent_loss else {}
    for colour, (name, level) in enumerate(others.items(), 1):
        traces.append(Trace(series.x, series.of(level), name.capitalize(), "dashed", colour))
    if others:
        traces = [*traces[1:], replace(traces[0], label="Total")]
    return Plot(sweep.scale, _LOSS, traces, form.format(levels[0])), []


def _loss_with_depth(result: FieldResponse, loss: Floats, marks: dict[str, Bools]) -> tuple[Plot, list[str]]:
    scale, levels, _ = _vertical(result)
    sweep = Sweep.along(Scale(label=scale.label), levels).strided(len(result.ranges))
    sweep = sweep.across(len(result.ranges), 1, lambda index: f"Range {result.ranges[index]:g} m")
    title = f"Range {result.ranges[0]:g} m" if len(result.ranges) == 1 else None
    return Plot(sweep.scale, _LOSS, sweep.traces(loss, marks), title), sweep.notes


def _loss_image(result: FieldResponse, loss: Floats, marks: dict[str, Bools]) -> Plot:
    (along, ranges), (down, levels, _) = _range_axis(result.ranges), _vertical(result)
    (x, columns), (y, rows) = (np.unique(each, return_index=True) for each in (ranges, levels))
    values = loss[np.ix_(rows, columns)]
    # The source and the nulls would take up most of the colours.
    least, most = np.nanpercentile(values, [0.5, 97])
    least = 5 * np.floor(least / 5)
    span = np.clip(5 * np.ceil((most - least) / 5), 5, _LOSS_SPAN_DECIBELS)
    scale = _LOSS.model_copy(update={"limits": (least, least + span)})
    crosses = {reason: (ranges[which.nonzero()[1]], levels[which.nonzero()[0]]) for reason, which in marks.items()}
    along.limits, down.limits = (x[0], x[-1]), (y[0], y[-1])
    return Plot(along, down, [], cells=Cells(edges_around(x), edges_around(y), values, scale), crosses=crosses)


def green_table(result: GreenResponse) -> Table:
    heights = Column("receiver_height", result.receiver_heights[:, None], "m")
    return [heights, *reflection.wave_columns(result), *computed("green", result.green)]


def green_sketch(result: GreenResponse, request: GreenRequest) -> Sketch:
    heights, values = result.receiver_heights, common.values_of(result.green)
    sweep = reflection.wave_sweep(result)
    sweep = sweep.across(len(heights), len(result.wavenumbers), lambda index: f"Receiver {heights[index]:g} m high")
    marks = common.inaccurate(result, Tolerance(request.rtol, request.atol), result.green)
    magnitudes = sweep.traces(np.abs(values), marks)
    phases = [
        replace(trace, y=common.unwrapped_phase(series.of(values)), label=None)
        for trace, series in zip(magnitudes, sweep.series, strict=True)
    ]
    size = Scale(label="Magnitude (m)", log=True)
    plots = [Plot(sweep.scale, size, magnitudes), Plot(sweep.scale, common.PHASE, phases)]
    title = f"Green's function of the {request.part} field at {result.frequency:g} Hz"
    return Sketch(title, plots, [reflection.convention_note(result), *sweep.notes])


def sounding_table(sounding: PressureSounding) -> Table:
    return [
        *given("frequency", sounding.frequency, "Hz"),
        Column("slant_range" if sounding.range_type == "slant" else "range", sounding.ranges, "m"),
        *given("source_height", sounding.source_height, "m"),
        *given("receiver_height", sounding.receiver_height, "m"),
        *given("pressure", sounding.pressure.re + 1j * sounding.pressure.im),
    ]


def file_sketch(result: PressureFileResponse) -> Sketch:
    levels, phases = [], []
    for colour, index in enumerate(evenly(len(result.soundings), MOST_CURVES)):
        sounding = result.soundings[index]
        pressure = sounding.pressure.re + 1j * sounding.pressure.im
        level = reflection.decibels(np.abs(pressure))
        levels.append(Trace(sounding.ranges, level, common.called(sounding.name), colour=colour))
        phases.append(Trace(sounding.ranges, np.angle(pressure, deg=True), style="points", colour=colour))
    ranges = Scale(label="Range (m)")
    plots = [Plot(ranges, Scale(label="Level (dB)"), levels), Plot(ranges, common.PHASE, phases)]
    return Sketch("Pressure, as read", plots, share_drawn(len(levels), len(result.soundings), "soundings"))


def plan_table(result: PlanResponse) -> Table:
    lengths = "range_spacing", "first_range", "aperture", "grazing_aperture", "height_variation"
    table = [*(Column(name, getattr(result, name), "m") for name in lengths), Column("samples", result.samples)]
    for case in "one_receiver", "two_receivers":
        table += [Column(f"{case}_{name}", value, _UNITS.get(name, "m")) for name, value in getattr(result, case) or ()]
    return table


def plan_sketch(result: PlanResponse, request: PlanRequest) -> Sketch:
    """The angle at which the reflection from each range meets the bottom, and the ranges to cover."""
    height = request.source_height + request.receiver_height
    ranges = np.linspace(0, 1.1 * result.aperture, 400)
    tow = np.linspace(result.first_range, result.aperture, 400)
    wanted = np.repeat([request.grazing_angles.min(), np.nan, request.grazing_angles.max()], 2)
    traces = [
        Trace(ranges, np.degrees(np.arctan2(height, ranges)), colour=None),
        Trace(np.tile(ranges[[0, -1]], 3), wanted, "Least and greatest angle wanted", "dashed", None),
        Trace(tow, np.degrees(np.arctan2(height, tow)), "Ranges to cover"),
    ]
    note = (
        f"{result.samples:,} samples, at most {result.range_spacing:.3g} m apart, from {result.first_range:,.0f} m to "
        f"{result.aperture:,.0f} m. The heights may vary by {result.height_variation:.2g} m rms."
    )
    plot = Plot(Scale(label="Range (m)"), Scale(label="Specular grazing angle (degrees)", limits=(0, 90)), traces)
    return Sketch(f"Plan of a survey at {request.frequency:g} Hz", [plot], [note, *_needed_geometry(result)])


def _needed_geometry(result: PlanResponse) -> list[str]:
    return [
        f"With {case}, know the source's height to {own.source_height:g} m, a receiver's to {own.receiver_height:g} m, "
        f"the ranges to {own.range_offset:g} m and the water's speed to {own.water_speed:g} m/s."
        for case, own in (("one receiver", result.one_receiver), ("two", result.two_receivers))
        if own
    ]
