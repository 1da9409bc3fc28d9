"""A table of measured pressure into bodies for the acoustic inversion."""

from functools import partial

import numpy as np

from schemas.limits import MAX_AXIS_LENGTH, MAX_LENGTH, MAX_SHEETS, MIN_LENGTH
from schemas.numbers import Complexes, Floats, Ints
from schemas.pressure_files import (
    MeasuredPressure,
    PressureFileOptions,
    PressureFileResponse,
    PressureSounding,
    RangeType,
)
from schemas.reading import Files
from services.readers.lacking import Lack, asking_once
from services.readers.pressure.columns import ANGLES, FREQUENCIES, HEIGHTS, VOCABULARY, choose_columns
from services.readers.several_files import named, read_each, together
from services.readers.tables.cells import checked
from services.readers.tables.columns import LENGTHS, ColumnReader
from services.readers.tables.files import read_soundings

_NEEDED = ("frequency", "water_speed", *HEIGHTS)
_MAX_DECIBELS = 600
# For each quantity: its units with the SI one first, the option that names one, and its bounds in SI.
_GEOMETRY = {
    "range": (LENGTHS, "range_unit", 0, MAX_LENGTH),
    "source_height": (LENGTHS, "height_unit", MIN_LENGTH, MAX_LENGTH),
    "receiver_height": (LENGTHS, "height_unit", MIN_LENGTH, MAX_LENGTH),
    "frequency": (FREQUENCIES, "columns", 1e-3, 1e8),
}


def read(file: Files, request: PressureFileOptions) -> PressureFileResponse:
    """Read a table of pressure against range into bodies for `/v1/acoustics/invert`.

    The body is the file itself: CSV, TSV, a whitespace table, xlsx or xls. Options in the query add what the file
    lacks, and settle what it leaves in doubt. Several files go in a form, as parts named `file`.
    """
    return asking_once(partial(_read, file), request)


def _read(file: Files, request: PressureFileOptions) -> PressureFileResponse:
    return together(read_each(named(file), lambda each: _read_one(each.content, request)))


def _read_one(file: bytes, request: PressureFileOptions) -> PressureFileResponse:
    found = read_soundings(file, request, VOCABULARY, _soundings)
    missing = [needed for needed in _NEEDED if any(getattr(each, needed) is None for each in found["soundings"])]
    return PressureFileResponse(**found, missing=missing)


def _soundings(reader: ColumnReader, options: PressureFileOptions, sheet: str | None) -> list[PressureSounding]:
    columns = choose_columns(reader)
    samples = _in_order_of_range(reader, columns["range"], _complete_rows(reader, [*columns.values()]))
    geometry = {each: _in_si(reader, columns[each], each, options) for each in _GEOMETRY if each in columns}
    pressure, range_type = _pressure(reader, columns, samples, options), _range_type(reader, columns["range"], options)
    groups = _by_frequency(reader, samples, geometry.get("frequency"), options.frequency)
    name = ", ".join(filter(None, [options.name, sheet])) or reader.table.sheet or "sounding"
    return [
        PressureSounding(
            name=name if len(groups) == 1 else f"{name}, {frequency:.10g} Hz",
            ranges=geometry["range"][rows],
            pressure=MeasuredPressure(re=pressure.real[rows], im=pressure.imag[rows]),
            source_height=_height(geometry.get("source_height"), rows, options.source_height),
            receiver_height=_height(geometry.get("receiver_height"), rows, options.receiver_height),
            frequency=frequency,
            water_speed=options.water_speed,
            uncertainty=options.uncertainty,
            time_convention=options.time_convention,
            range_type=range_type,
        )
        for frequency, rows in checked(groups.items())
    ]


def _complete_rows(reader: ColumnReader, columns: list[int]) -> Ints:
    """Those with a number in all these columns. The rest are emptied, so that nothing in them is refused."""
    reader.load(columns)
    whole = np.asarray(np.isfinite([reader.written[column] for column in columns]).all(axis=0))
    if not whole.any():
        remedy = "Fill them, or remove an empty column."
        raise reader.table.refusal("body", f"No row has a number in each of {reader.name(*columns)}. {remedy}")
    gaps = [column for column in columns if np.isnan(reader.written[column][reader.filled]).any()]
    lacking = " or ".join(map(reader.name, gaps)) or "a value"
    reader.warn_of_rows(~whole, "skipped_rows", f"Rows that are empty or lack {lacking} were skipped: {{lines}}.")
    for column in columns:
        reader.written[column][~whole] = np.nan
        reader.warn_of_placeholders(column)
    return np.flatnonzero(whole)


def _in_order_of_range(reader: ColumnReader, column: int, rows: Ints) -> Ints:
    ranges = reader.written[column][rows]
    message = "The rows were sorted by range, which first falls at {lines}."
    reader.warn_of_rows(rows[1:][np.diff(ranges) < 0][:1], "sorted_rows", message)
    return rows[np.argsort(ranges, kind="stable")]


def _by_frequency(
    reader: ColumnReader, rows: Ints, column: Floats | None, given: float | None
) -> dict[float | None, Ints]:
    groups = {given: rows}
    if column is not None:
        if len(frequencies := np.unique(column[rows])) > MAX_SHEETS:
            raise reader.table.refusal("body", f"It has over {MAX_SHEETS} frequencies. Split the file.")
        groups = {float(frequency): rows[column[rows] == frequency] for frequency in frequencies}
    if max(map(len, groups.values())) > MAX_AXIS_LENGTH:
        raise reader.table.refusal("body", f"A sounding takes at most {MAX_AXIS_LENGTH} samples. Split the file.")
    return groups


def _height(column: Floats | None, rows: Ints, given: float | None) -> Floats | float | None:
    if column is None:
        return given
    heights = column[rows]
    return heights if np.ptp(heights) else float(heights[0])


def _in_si(reader: ColumnReader, column: int, meaning: str, options: PressureFileOptions) -> Floats:
    units, option, least, most = _GEOMETRY[meaning]
    si, given = next(iter(units)), getattr(options, option) if units is LENGTHS else None
    values = reader.written[column] * reader.scale(column, meaning, units, option, given, si)
    reader.require_within(column, values, least, most, si)
    if getattr(options, meaning, None) is not None:
        reader.warn("unused_option", f"The column {reader.name(column)} was used, and not the option {meaning}.")
    return values


def _range_type(reader: ColumnReader, column: int, options: PressureFileOptions) -> RangeType | None:
    kinds: tuple[RangeType, ...] = ("slant", "horizontal")
    named = next((kind for kind in kinds if reader.table.headers[column].name.startswith(kind[:5])), None)
    if named and options.range_type not in (None, named):
        raise reader.table.refusal("range_type", f"{reader.name(column)} is {named}. Leave it out, or rename that.")
    return named or options.range_type


def _pressure(reader: ColumnReader, columns: dict[str, int], rows: Ints, options: PressureFileOptions) -> Complexes:
    if "phase" in columns:
        meaning = list(columns)[1]
        magnitude = _magnitude(reader, columns[meaning], meaning, options)
        return np.asarray(magnitude * np.exp(1j * _phase(reader, columns["phase"], rows, options.phase_unit)))
    real, imaginary = (reader.table.headers[columns[part]].unit for part in ("real", "imaginary"))
    if "db" in (real, imaginary) or (real and imaginary and real != imaginary):
        raise reader.table.refusal("columns", "Give the real and imaginary parts in one linear unit.")
    for part in ("real", "imaginary"):
        reader.record(columns[part], part)
    return reader.written[columns["real"]] + 1j * reader.written[columns["imaginary"]]


def _phase(reader: ColumnReader, column: int, rows: Ints, given: str | None) -> Floats:
    """In order of range a phase shows its unit by wrapping: it keeps within a turn, and jumps by over half."""
    phase, name = reader.written[column], reader.name(column)
    if (scale := reader.stated_scale(column, "phase", ANGLES, "phase_unit", given)) is not None:
        return phase * scale
    steps = np.diff(phase[rows])
    for unit, turn in (("rad", 2 * np.pi), ("deg", 360.0)):
        within = max(np.ptp(phase[rows]), np.abs(phase[rows]).max()) <= 1.01 * turn
        if within and (steps > 0).any() and (steps < 0).any() and np.abs(steps).max() > turn / 2:
            message = f"{name} has no unit, and wraps as a phase in {unit} does. If it is not, give phase_unit."
            reader.warn("assumed_unit", message)
            reader.record(column, "phase", unit)
            return phase * ANGLES[unit]
    remedy = "Give phase_unit=deg or rad."
    raise reader.table.lacking(Lack("phase_unit", f"{name} has no unit, and its values fit both. {remedy}", "deg"))


def _magnitude(reader: ColumnReader, column: int, meaning: str, options: PressureFileOptions) -> Floats:
    values, name = reader.written[column], reader.name(column)
    if meaning == "magnitude" and options.decibels is None:
        reader.refuse_rows(values < 0, f"{name} is negative. If it is in dB, give decibels=level.")
        reader.record(column, meaning)
        return values
    if meaning != "magnitude":
        reader.stated_units(column, meaning, {"db": 1}, "columns", None)
    sense = options.decibels or _decibel_sense(reader, column, meaning)
    reader.require_within(column, values, -_MAX_DECIBELS, _MAX_DECIBELS, "dB")
    reader.record(column, sense, "dB")
    level = values if sense == "level" else -values
    if np.nanmedian(level) > 0:
        remedy = "If it is a loss, give decibels=loss. If it is an absolute level, allow for the source's strength."
        reader.warn("source_level", f"{name} gives more than a unit source's field at 1 m. {remedy}")
    return 10 ** (level / 20)


def _decibel_sense(reader: ColumnReader, column: int, meaning: str) -> str:
    """Whether decibels are a level or a loss. Some programs write a transmission loss with a minus sign."""
    name, remedy = reader.name(column), "Give decibels=level for 20 log10 |p|, or loss for its negative."
    if meaning == "decibels":
        raise reader.table.lacking(Lack("decibels", f"{name} may be a level or a loss. {remedy}", "level"))
    if meaning == "loss" and np.nanmedian(reader.written[column]) < 0:
        message = f"{name} is named as a loss, but is negative like a level. {remedy}"
        raise reader.table.lacking(Lack("decibels", message, "level"))
    return meaning
