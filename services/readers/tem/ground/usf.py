"""The Universal Sounding Format, as terraTEM, WalkTEM and others write it: each channel's sweeps are stacked."""

from collections import defaultdict
from typing import Any

import numpy as np

from schemas.base import RefusalError
from schemas.limits import MAX_TABLE_CELLS
from schemas.numbers import Floats
from schemas.reading import PlacedSounding
from schemas.results import Notice
from schemas.tem_files import TemFileOptions
from services.readers.tables.cells import checked, quoted
from services.readers.tables.stations import full_name
from services.readers.tem.ground import noise
from services.readers.tem.ground.contents import MASKED, Channel, Contents, Station
from services.readers.tem.ground.text import in_order, number, position
from services.readers.tem.ground.units import ERROR_SHARES, TIMES, reading_unit
from services.readers.tem.ground.usf_setup import metres, setup_of
from services.readers.tem.ground.usf_sweeps import Sweep, soundings
from services.surveys.projection import WGS84, projection_named

# Sweeps are stacked if they agree in these.
_CHANNEL_KEYS = ("CHANNEL", "FREQUENCY", "COIL_SIZE", "COIL_LOCATION", "TIME_DELAY", "LOW_PASS", "LOOP_SIZE")
# The receiver takes about this share of the front gate's time to settle after it opens.
_FRONT_GATE_MARGIN = 0.2


def parse(lines: list[str], options: TemFileOptions) -> Contents:
    found = soundings(lines)
    sweeps = [sweep for each in found for sweep in each]
    if not sweeps:
        return Contents("usf", [], [])
    error_unit, warnings = _error_unit(sweeps, options)
    units = {"reading": options.voltage_unit or sweeps[0].text("VOLTAGE_UNITS"), "error": error_unit}
    units |= dict.fromkeys(("time", "width", "opens", "closes"), options.time_unit or "s")
    contents = Contents("usf", [], sweeps[0].block.uses(units), warnings + _incomplete(found))
    for count, own in enumerate(checked(found), 1):
        quiet = [each for each in own if _is_noise(each)]
        channels = [_channel(each, quiet, error_unit, options) for each in _by_channel(own)]
        if channels:
            contents.stations.append(Station(_place(own[0], count, contents.warnings), channels))
    if not contents.stations:
        raise RefusalError("body", "It has only sweeps of noise, with no current. Export the other sweeps too.")
    if any(each.number("FIELD_SHIFT_FACTOR") not in (None, 1) for each in sweeps):
        contents.gain_note = ", times each sweep's FIELD_SHIFT_FACTOR"
    if any(each.number("TIME_DELAY") for each in sweeps):
        contents.clock_note = ", with each sweep's TIME_DELAY added to its times"
    return contents


def _is_noise(sweep: Sweep) -> bool:
    flag = sweep.text("SWEEP_IS_NOISE").lower()
    return flag in ("1", "true", "yes") if flag else sweep.number("CURRENT") == 0


def _by_channel(sweeps: list[Sweep]) -> list[list[Sweep]]:
    groups = defaultdict(list)
    for sweep in checked(sweeps):
        if not _is_noise(sweep):
            # Without a channel's number, the ramp tells a low current from a high one.
            ramp = "" if sweep.text("CHANNEL") else f"{sweep.number('RAMP_TIME') or 0:.2g}"
            groups[ramp, *map(sweep.text, _CHANNEL_KEYS)].append(sweep)
    return list(groups.values())


def _channel(sweeps: list[Sweep], quiet: list[Sweep], error_unit: str, options: TemFileOptions) -> Channel:
    first, to_seconds = sweeps[0], TIMES[options.time_unit or "s"]
    written = np.unique(np.concatenate([each.column("time") for each in sweeps]))
    in_order(written, first.block.line)
    if len(sweeps) * len(written) > MAX_TABLE_CELLS:
        raise RefusalError("body", f"Line {first.block.line}: the channel has too many sweeps to stack. Send fewer.")
    readings, errors, masks, opens, closes = np.stack([_on_gates(each, written, error_unit) for each in sweeps], axis=1)
    unit = options.voltage_unit or first.text("VOLTAGE_UNITS") or None
    currents = np.array([options.current or abs(each.number("CURRENT") or np.nan) for each in sweeps])
    current = float(currents.mean()) if np.isfinite(currents).all() else None
    gains = np.array([each.positive("FIELD_SHIFT_FACTOR") or 1.0 for each in sweeps])
    per_current = (parsed := reading_unit(unit)) is not None and parsed.per_current
    if current and not per_current:
        gains *= current / currents
    is_masked = ~((masks != 0) & np.isfinite(readings)).any(axis=0) & (masks == 0).any(axis=0)
    stacks = np.array([each.positive("STACK_SIZE") or 1.0 for each in sweeps])
    used = np.where((masks != 0) | is_masked, readings, np.nan)
    mean, error = noise.stack(used * gains[:, None], errors * gains[:, None], stacks)
    if current or not per_current:
        # With no current to divide by, a sweep of noise is written as if for 1 A.
        background = _background(first, quiet, written) / np.sqrt(stacks.sum())
        error = np.maximum(error, background / (current if current and per_current else 1))
    delay, front_gate = first.number("TIME_DELAY") or 0, first.positive("RX_FRONTGATE")
    start, end = (np.fmax.reduce(each) * to_seconds + delay for each in (opens, closes))
    left_out = {MASKED: is_masked}
    if front_gate:
        left_out["too near the receiver's front gate"] = written * to_seconds < front_gate * (1 + _FRONT_GATE_MARGIN)
    gates = (start, end) if (end > start).all() else None
    times, area = written * to_seconds + delay, first.positive("COIL_SIZE")
    return Channel(setup_of(sweeps), times, mean, error, unit, current, area, gates, left_out)


def _on_gates(sweep: Sweep, times: Floats, error_unit: str) -> Floats:
    """Its readings, errors, masks, opening and closing times, with NaN at those of these times that it lacks."""
    own, readings, half_width = sweep.column("time"), sweep.column("reading"), sweep.column("width") / 2
    in_order(own, sweep.block.line)
    errors = sweep.column("error") * (ERROR_SHARES[error_unit] * readings if error_unit in ERROR_SHARES else 1)
    edges = [own - half_width, own + half_width]
    if {"opens", "closes"} <= sweep.block.columns.keys():
        edges = [sweep.column("opens"), sweep.column("closes")]
    columns = np.full((5, len(times)), np.nan)
    columns[:, np.searchsorted(times, own)] = [readings, np.abs(errors), sweep.column("mask"), *edges]
    return columns


def _background(sweep: Sweep, quiet: list[Sweep], times: Floats) -> Floats:
    """The noise of a stack of one, from the sweeps of noise of the same coil: those at its frequency if it has any."""
    same_coil = [each for each in quiet if each.text("COIL_SIZE") == sweep.text("COIL_SIZE")]
    alike = [each for each in same_coil if each.text("FREQUENCY") == sweep.text("FREQUENCY")] or same_coil
    variances = []
    for each in checked(alike):
        own = each.column("time")
        order = in_order(own, each.block.line)
        level = noise.from_noise_sweep(own[order], each.column("reading")[order], times)
        variances.append(level**2 * (each.positive("STACK_SIZE") or sweep.positive("STACK_SIZE") or 1))
    return np.sqrt(np.mean(variances, axis=0)) if variances else np.zeros(len(times))


def _error_unit(sweeps: list[Sweep], options: TemFileOptions) -> tuple[str, list[Notice]]:
    """Writers differ. Errors that exceed even the largest reading cannot be in its unit."""
    if options.error_unit:
        return options.error_unit, []
    sweep = next((each for each in sweeps if not _is_noise(each)), sweeps[0])
    errors, largest = sweep.column("error"), np.fmax.reduce(np.abs(sweep.column("reading")))
    if not (errors > 0).any() or not np.median(errors[errors > 0]) > largest:
        return "absolute", []
    message = "The errors are too large to be voltages, and were taken to be in percent. If not, give error_unit."
    return "percent", [Notice(code="assumed_unit", message=message)]


def _incomplete(found: list[list[Sweep]]) -> list[Notice]:
    """A file that was cut short ends with fewer rows, sweeps or soundings than it announces."""
    last = found[-1][-1]
    rows = max(len(last.block.rows), sum(len(each.block.rows) for each in found[-1]) * _counts_all_points(found[-1]))
    counts = {"POINTS": rows, "SWEEPS": len(found[-1]), "SOUNDINGS": len(found)}
    return [
        Notice(code="incomplete", message=f"{key} is {last.text(key)}, but it ends after {count}. Is it cut short?")
        for key, count in counts.items()
        if (number(last.text(key)) or 0) > count
    ]


def _counts_all_points(sweeps: list[Sweep]) -> bool:
    return number(sweeps[-1].text("POINTS")) == sum(len(each.block.rows) for each in sweeps)


def _place(sweep: Sweep, count: int, warnings: list[Notice]) -> PlacedSounding:
    name = sweep.text("SOUNDING_NAME") or sweep.text("SOUNDING_NUMBER") or str(count)
    x, y, z = [*sweep.numbers("LOCATION"), np.nan, np.nan, np.nan][:3]
    crs, scale = _crs(sweep, warnings), metres(sweep)
    point = position(x, y) if crs else position(x * scale, y * scale)
    if crs == WGS84 and point:
        longitude, latitude = point if abs(y) <= 90 else point[::-1]
        point = [longitude, latitude] if abs(longitude) <= 180 and abs(latitude) <= 90 else None
    fields: dict[str, Any] = {
        "name": full_name(f"{value:.10g}" if "." in name and (value := number(name)) is not None else name),
        "position": None if crs and point == [0, 0] else point,
        "elevation": z * scale if z and abs(z * scale) < 1e4 else None,
        "line": None if sweep.text("PROFILE") == "PROFILE_NAME" else sweep.text("PROFILE")[:80] or None,
    }
    return PlacedSounding(**fields, crs=crs)


def _crs(sweep: Sweep, warnings: list[Notice]) -> str | None:
    code = sweep.text("EPSG").upper().removeprefix("EPSG:")
    if code in ("", "0", "-1") or code.lower() in sweep.dummies:
        return None
    try:
        return WGS84 if code == "4326" else projection_named(f"EPSG:{int(code)}").code
    except ValueError:
        message = f"EPSG {quoted(code)} is no projected system in metres, and was not used. Give crs."
        if (notice := Notice(code="unknown_crs", message=message)) not in warnings:
            warnings.append(notice)
        return None
