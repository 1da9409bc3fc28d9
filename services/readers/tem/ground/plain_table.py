"""A table with a gate in each row: a column of times, and one of readings or one for each sounding."""

import json
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from schemas.base import RefusalError
from schemas.numbers import Floats, Ints
from schemas.reading import NamedFile, PlacedSounding
from schemas.results import Notice
from schemas.tem_files import SystemsJson, TemFileOptions
from services.readers.tables import stations
from services.readers.tables.cells import checked, filled_down
from services.readers.tables.columns import PLACEHOLDERS, ColumnReader
from services.readers.tables.files import read_tables
from services.readers.tables.places import elevation_column, find_places, position_columns
from services.readers.tem import surveys
from services.readers.tem.ground.contents import MASKED, Channel, Contents, Setup, Station
from services.readers.tem.ground.table_columns import VOCABULARY, Columns, find_columns, is_decay, unit_in
from services.readers.tem.ground.text import NUMBER, in_order
from services.readers.tem.ground.units import ERROR_SHARES, TIMES, reading_unit, time_unit
from services.readers.tem.systems import gate_times

# A survey's records have more numbers than the first, and a headless table of gates has no more than the second.
_WIDEST, _WIDEST_BARE = 16, 4
# A row is a gate of the given system if their times agree within this share.
_SAME_GATE = 0.03


def parse(file: NamedFile, start: str, descriptions: Sequence[NamedFile], options: TemFileOptions) -> Contents | None:
    """None if it is no such table. `start` is the beginning of its text."""
    lines = [line for line in start.split("\n")[:-1] or [start] if line.strip() and not line.startswith("/")]
    width = np.median([len(re.findall(NUMBER, line)) for line in lines[-20:]] or [0])
    is_workbook = file.content.startswith((b"PK", b"\xd0\xcf"))
    if options.data_columns or (width > _WIDEST and not is_workbook):
        return None
    try:
        found = read_tables(file.content, options, VOCABULARY)
    except RefusalError:
        if width <= _WIDEST_BARE and not is_workbook:
            raise
        return None
    readers = [ColumnReader(table) for table in found.tables]
    if not all(map(is_decay, readers)):
        return None
    systems, warnings = _given_systems(descriptions, options) or (None, [])
    contents = Contents("table", [], [], found.warnings + warnings)
    for reader in readers:
        _add_table(contents, reader, reader.table.sheet if len(readers) > 1 else None, systems, options)
        contents.columns += reader.uses()
        contents.warnings += reader.all_warnings()
    return contents


def _given_systems(
    descriptions: Sequence[NamedFile], options: TemFileOptions
) -> tuple[SystemsJson, list[Notice]] | None:
    """One in JSON need not repeat the table's times."""
    files = [each._replace(content=_with_times(each.content) or each.content) for each in descriptions]
    text = _with_times(options.system or "")
    return surveys.given_systems(files, options.model_copy(update={"system": text.decode()}) if text else options)


def _with_times(text: str | bytes) -> bytes | None:
    """With an instant that stands in for them. None if it is not JSON, which is for the systems' reader to judge."""
    try:
        given = json.loads(text)
        systems = given.get("system", given) if isinstance(given, dict) else given
        for each in systems if isinstance(systems, list) else [systems]:
            if isinstance(each, dict) and not each.get("times") and not each.get("gates"):
                each["times"] = [1.0]
        return json.dumps(given).encode()
    except (ValueError, RecursionError):
        return None


def _add_table(
    contents: Contents, reader: ColumnReader, sheet: str | None, systems: SystemsJson | None, options: TemFileOptions
) -> None:
    columns, positions = find_columns(reader), position_columns(reader)
    reader.load(columns.numeric + positions)
    places = find_places(reader, positions, elevation_column(reader, options.elevation_column, [], columns.numeric))
    has_time = np.isfinite(reader.written[columns.time])
    reader.warn_of_gaps(reader.filled & ~has_time, [columns.time], "skipped_rows", "The row was skipped.")
    unit = _time_unit(reader, columns, options)
    contents.missing += ["time_unit"] * (unit is None)
    naming = stations.station_columns(reader)
    for column, meaning in naming.items():
        reader.record(column, meaning)
    names = stations.station_names(reader, naming)
    names = names if "station" in naming.values() else stations.with_positions(names, places.points)
    for name, rows in checked(stations.grouped(names, np.flatnonzero(has_time)).items()):
        moments = _moments(reader, columns, rows)
        if systems and len(moments) > len(systems) > 1:
            fault = f"Sounding {name or 1} has {len(moments)} runs of times, for {len(systems)} systems."
            raise reader.table.refusal("body", f"{fault} Give each system's rows in turn, or a column headed moment.")
        for column in columns.readings:
            channels = [_channel(reader, columns, column, own, TIMES[unit or "s"], options) for own in moments]
            if systems and unit:
                _attach(reader, channels, systems, options)
            elif systems:
                for each in channels:
                    each.setup.system, each.unit = systems[0], each.unit or "V/Am2"
            label = reader.table.headers[column].text if len(columns.readings) > 1 else None
            place = PlacedSounding(name=stations.full_name(sheet, name, label), **places.of(rows))
            contents.stations.append(Station(place, channels))


def _time_unit(reader: ColumnReader, columns: Columns, options: TemFileOptions) -> str | None:
    unit = options.time_unit or time_unit(reader.unit_of(columns.time))
    # In any smaller unit, such a time would be under a microsecond.
    if (
        unit is None
        and reader.unit_of(columns.time) is None
        and 0 < np.fmin.reduce(reader.written[columns.time]) < 1e-3
    ):
        unit = "s"
        reader.warn("assumed_unit", f"With no unit stated, s was taken for {reader.name(columns.time)}.")
    reader.record(columns.time, "time", unit)
    return unit


def _moments(reader: ColumnReader, columns: Columns, rows: Ints) -> list[Ints]:
    """The rows of each system, in order of time: by a column that names it, or else where the times start again."""
    times = reader.written[columns.time]
    labels = filled_down(reader.table.labels(columns.others["moment"])) if "moment" in columns.others else None
    if labels and 2 * len({labels[row] for row in rows.tolist()}) <= len(rows):
        reader.record(columns.others["moment"], "moment")
        groups = list(stations.grouped(labels, rows).values())
    else:
        restarts = np.flatnonzero(np.diff(times[rows]) < 0) + 1
        groups = np.split(rows, restarts) if 4 * len(restarts) < len(rows) else [rows]
    return [own[in_order(times[own], int(reader.lines[own[0]]))] for own in groups]


def _channel(
    reader: ColumnReader, columns: Columns, column: int, rows: Ints, to_seconds: float, options: TemFileOptions
) -> Channel:
    def values(meaning: str) -> Floats:
        if meaning not in columns.others:
            return np.full(len(rows), np.nan)
        reader.record(columns.others[meaning], meaning, reader.unit_of(columns.others[meaning]))
        return reader.written[columns.others[meaning]][rows]

    def seconds(meaning: str) -> Floats:
        own = time_unit(reader.unit_of(columns.others[meaning])) if meaning in columns.others else None
        return values(meaning) * (TIMES[own] if own else to_seconds)

    times, readings = reader.written[columns.time][rows] * to_seconds, reader.written[column][rows]
    readings = np.where(np.isin(readings, (*PLACEHOLDERS, 9999, 99999)), np.nan, readings)
    unit = options.voltage_unit or unit_in(reader, column)
    reader.record(column, "reading", unit)
    start = np.where(np.isfinite(seconds("opens")), seconds("opens"), times - seconds("width") / 2)
    end = np.where(np.isfinite(seconds("closes")), seconds("closes"), times + seconds("width") / 2)
    errors = np.abs(values("error") * _error_scale(reader, columns.others.get("error"), readings, unit, options))
    gates, masked = (start, end) if (end > start).all() else None, {MASKED: values("mask") == 0}
    return Channel(Setup(), times, readings, errors, unit, gates=gates, left_out=masked)


def _error_scale(
    reader: ColumnReader, column: int | None, readings: Floats, unit: str | None, options: TemFileOptions
) -> Floats | float:
    """From the errors as written to the unit of the readings."""
    if column is None:
        return 1.0
    header = reader.table.headers[column]
    is_percent = "%" in header.text or header.unit == "%"
    kind = options.error_unit or ("percent" if is_percent else "fraction" if "rel" in header.name else "absolute")
    if kind in ERROR_SHARES:
        return ERROR_SHARES[kind] * readings
    own, theirs = reading_unit(unit_in(reader, column)), reading_unit(unit)
    if own and theirs and own[1:] != theirs[1:]:
        raise reader.table.refusal("columns", f"{reader.name(column)} is not in {unit}. Give it in that, or in %.")
    errors = reader.written[column]
    if not own and not options.error_unit and np.nanmedian(np.append(errors, 0)) > np.fmax.reduce(np.abs(readings)):
        fault = f"{reader.name(column)} is too large to be in the readings' unit."
        raise reader.table.refusal("error_unit", f"{fault} Give percent, fraction or absolute.")
    return own.scale / theirs.scale if own and theirs else 1.0


def _attach(reader: ColumnReader, channels: list[Channel], systems: SystemsJson, options: TemFileOptions) -> None:
    """Give each channel its system, with that system's own gates where they are at the table's times."""
    for index, channel in enumerate(channels):
        matching = [each for each in systems if _own_gates(each, channel.times) is not None]
        candidates = [systems[index]] if len(systems) == len(channels) else systems if len(systems) == 1 else matching
        if len(candidates) != 1:
            fault = f"The table has {len(channels)} runs of times, for {len(systems)} systems."
            raise reader.table.refusal("system", f"{fault} Give one system for each, in the table's order.")
        system = channel.setup.system = candidates[0]
        if (own := _own_gates(system, channel.times)) is not None and system.get("gates") and not channel.gates:
            channel.gates = np.array(system["gates"]["start"])[own], np.array(system["gates"]["end"])[own]
        if channel.unit is None:
            per_moment = system.get("per") == "moment"
            channel.unit = (("V/Am2", "V/Am4"), ("T/A", "T/Am2"))[system.get("quantity") == "b"][per_moment]
            reader.warn(
                "assumed_unit",
                f"With no unit stated, the system's {channel.unit} was taken. If not, give voltage_unit.",
            )
        unit = reading_unit(channel.unit)
        if unit and not unit.per_receiver and system.get("receiver") == "coincident" and not options.receiver_area:
            raise RefusalError("receiver_area", f"Readings in {channel.unit} hold it. Give it in m2, times its turns.")


def _own_gates(system: dict[str, Any], times: Floats) -> Ints | None:
    """The system's gate at each of these times, if each has one."""
    centres = gate_times(system)
    if not len(centres):
        return None
    nearest = np.abs(times[:, None] - centres).argmin(axis=1)
    is_near = np.abs(times - centres[nearest]) <= _SAME_GATE * np.abs(times)
    return nearest if is_near.all() and np.diff(nearest).all() else None
