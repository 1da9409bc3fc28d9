"""The coils of every reading in a loop table, from its headers, its columns, the options and a preset."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schemas.base import RefusalError
from schemas.limits import MAX_LENGTH, MIN_LENGTH
from schemas.loop_files import LoopFileOptions
from schemas.numbers import Bools, Numbers
from services.readers.lacking import Lack
from services.readers.loops.channels import PairColumns
from services.readers.loops.headers import FREQUENCIES, column_meaning, orientation_named
from services.readers.loops.instruments import INSTRUMENTS, Instrument, Pair
from services.readers.tables.cells import checked, filled_down, number, quoted
from services.readers.tables.columns import LENGTHS, ColumnReader

_BOUNDS = {"separation": (MIN_LENGTH, MAX_LENGTH, "m"), "frequency": (1e-8, 1e11, "Hz"), "height": (0, MAX_LENGTH, "m")}
_FORMS = {"orientation": "hcp, vcp, vcx or prp", "separation": "m", "frequency": "Hz", "height": "m; 0 on the ground"}
# So high that coaxial readings show their sign, which is then not asked for without need.
_STAND_INS = {"orientation": "hcp", "separation": 1, "frequency": 1e4, "height": 100}
# How far a header's nominal value may lie from a preset's.
_NOMINAL = 0.12
# Higher than any coils are flown, so probably above the sea.
_HIGHEST = 300


@dataclass(frozen=True)
class Geometry:
    fields: dict[str, Numbers]
    """Each field of `Coils`, as [row][pair]."""
    complete: Bools
    notes: list[str]
    """Each pair in words."""


def geometry_columns(reader: ColumnReader, options: LoopFileOptions) -> dict[str, int]:
    """The columns that give a field of the coils row by row."""
    table = reader.table
    meanings = [column_meaning(header) for header in table.headers]
    columns: dict[str, int] = {}
    for name in Pair._fields if options.height_column is None else Pair._fields[:-1]:
        found = [column for column, meaning in enumerate(meanings) if meaning == name and any(table.labels(column))]
        # A `Loop` column of numbers counts the loops.
        found = [column for column in found if table.headers[column].name != "loop" or not reader.has_numbers(column)]
        if len(found) > 1:
            option = "height_column" if name == "height" else "columns"
            raise table.refusal(option, f"{reader.name(*found)} all read as {name}. Choose one with {option}.")
        columns |= dict.fromkeys([name], found[0]) if found else {}
    if options.height_column is not None and options.height_column != "none":
        columns["height"] = reader.headed(options.height_column, "height_column")
    return columns


def find_geometry(
    reader: ColumnReader, pairs: list[PairColumns], columns: dict[str, int], options: LoopFileOptions
) -> Geometry:
    by_row = {name: _column(reader, name, column, options) for name, column in columns.items()}
    for name in by_row:
        if getattr(options, name) is not None or any(getattr(each.pair, name) is not None for each in pairs):
            message = f"The column {reader.name(columns[name])} was used, and not the {name} in the option or headers."
            reader.warn("unused_option", message)
    known = _with_options(reader, pairs, options)
    if options.instrument:
        instrument = INSTRUMENTS[options.instrument]
        known = [_with_preset(reader, pair, each, instrument) for pair, each in zip(known, pairs, strict=True)]
        if (usual := instrument.usual_orientation) and "orientation" not in by_row:
            if any(pair.orientation is None for pair in known):
                reader.warn("instrument", f"The coils were taken to be {usual}. If not, give orientation.")
            known = [pair._replace(orientation=pair.orientation or usual) for pair in known]
        if instrument.caution:
            reader.warn("instrument", f"The preset {options.instrument} was used. {instrument.caution}")
    _refuse_lacking(reader, pairs, known, set(by_row), options.instrument is not None)
    _refuse_out_of_bounds(reader, pairs, known, set(by_row))
    shape = (len(reader.lines), len(pairs))
    fields = {
        name: np.broadcast_to(by_row[name][:, None] if name in by_row else np.array(values), shape)
        for name, values in zip(Pair._fields, zip(*known, strict=True), strict=True)
    }
    complete = np.isfinite([fields[name] for name in _BOUNDS]).all(axis=0)
    return Geometry(fields, np.asarray(complete), [_in_words(pair, set(by_row)) for pair in known])


def _in_words(pair: Pair, by_row: set[str]) -> str:
    forms = ("{}", "{:g} m apart", "{:g} Hz", "{:g} m high")
    parts = zip(Pair._fields, forms, pair, strict=True)
    return ", ".join(f"{name} by row" if name in by_row else form.format(value) for name, form, value in parts)


def _column(reader: ColumnReader, name: str, column: int, options: LoopFileOptions) -> Numbers:
    if name == "orientation":
        labels = reader.table.labels(column)
        meanings = {label: orientation_named(label) or "" for label in checked(set(labels))}
        found = [meanings[label] for label in filled_down(labels, next(filter(None, labels)))]
        message = f"{reader.name(column)} is not hcp, vcp, vcx or prp. Correct it, or give columns."
        reader.refuse_rows(np.array(found) == "", message)
        reader.record(column, name)
        return np.array(found)
    units = FREQUENCIES if name == "frequency" else LENGTHS
    option, given = ("height_unit", options.height_unit) if name == "height" else ("columns", None)
    values = reader.written[column] * reader.scale(column, name, units, option, given, next(iter(units)))
    reader.require_within(column, values, *_BOUNDS[name])
    if name == "height":
        message = f"{reader.name(column)} is over {_HIGHEST} m: {{lines}}. If it is an elevation, give height_column."
        reader.warn_of_rows(values > _HIGHEST, "implausible", message)
    return values


def _listed(name: str, text: str, count: int) -> list[Any]:
    """An option's value for each pair."""
    items = [item.strip() for item in text.split(",")]
    values = [orientation_named(item) if name == "orientation" else number(item, "point") for item in items]
    if None in values:
        wanted = "hcp, vcp, vcx or prp" if name == "orientation" else "numbers with a decimal point and no unit"
        raise RefusalError(name, f"{quoted(items[values.index(None)])} is not understood. Give {wanted}.")
    if len(values) not in (1, count):
        raise RefusalError(name, f"It has {len(values)} values, for {count} pairs of coils. Give 1 or {count}.")
    return values * (count // len(values))


def _with_options(reader: ColumnReader, pairs: list[PairColumns], options: LoopFileOptions) -> list[Pair]:
    """A single value fills what the headers leave out. It may not contradict them, and nor may a list."""
    known = [each.pair for each in pairs]
    for name in Pair._fields:
        if (text := getattr(options, name)) is None:
            continue
        for index, value in enumerate(_listed(name, text, len(pairs))):
            written = getattr(known[index], name)
            # A header's frequency is often nominal, as in CPI400 for 380 Hz.
            if written is not None and not _is_near(written, value, _NOMINAL if name != "height" else 0):
                fault = f"{reader.name(pairs[index].main)} has {name} {written}, not {value}."
                raise reader.table.refusal(name, f"{fault} Leave it out, or give columns.")
            known[index] = known[index]._replace(**{name: value})
    return known


def _is_near(first: Any, second: Any, tolerance: float = _NOMINAL) -> bool:
    return bool(first == second if isinstance(first, str) else abs(first - second) <= tolerance * abs(second))


def _with_preset(reader: ColumnReader, pair: Pair, columns: PairColumns, instrument: Instrument) -> Pair:
    fitting = [
        preset
        for place, preset in enumerate(instrument.pairs, 1)
        if all(None in values or _is_near(*values) for values in zip(pair, preset, strict=True))
        and (not instrument.is_numbered or columns.label in (None, place))
    ]
    if len(fitting) != 1:
        fault = f"{reader.name(columns.main)} fits {len(fitting) or 'none'} of this instrument's pairs of coils."
        raise reader.table.refusal("instrument", f"{fault} Give its orientation, separation and frequency.")
    # A whole number in a header is a nominal length: DUALEM's P1 is at 1.1 m.
    written = columns.pair.separation
    if written and fitting[0].separation and pair.separation == written == round(written):
        pair = pair._replace(separation=None)
    merged: list[Any] = [preset if own is None else own for own, preset in zip(pair, fitting[0], strict=True)]
    return Pair(*merged)


def _refuse_lacking(
    reader: ColumnReader, pairs: list[PairColumns], known: list[Pair], by_row: set[str], has_preset: bool
) -> None:
    lacks = []
    for place, name in enumerate(Pair._fields):
        values = [pair[place] for pair in known]
        if None in values and name not in by_row:
            fault = f"Nothing gives the {name} of {reader.name(pairs[values.index(None)].main)}."
            stand_in = ",".join(str(_STAND_INS[name] if each is None else each) for each in values)
            lacks.append(Lack(name, f"{fault} {_remedy(reader, name, has_preset)}", stand_in))
    if lacks:
        raise reader.table.lacking(*lacks)


def _remedy(reader: ColumnReader, name: str, has_preset: bool) -> str:
    remedy = f"Give {name} ({_FORMS[name]})"
    if name in ("separation", "frequency") and not has_preset:
        return f"{remedy}, or give instrument."
    if name == "orientation" and has_preset:
        return f"{remedy}. For a Hi file with a Lo file, give file_orientation."
    doubtful = [column for column, header in enumerate(reader.table.headers) if column_meaning(header) == "altitude"]
    if name == "height" and doubtful:
        return f"{remedy}. If {reader.name(*doubtful)} is above the ground and not the sea, give height_column."
    return f"{remedy}."


def _refuse_out_of_bounds(reader: ColumnReader, pairs: list[PairColumns], known: list[Pair], by_row: set[str]) -> None:
    for pair, each in zip(known, pairs, strict=True):
        for name, (least, most, unit) in _BOUNDS.items():
            if name not in by_row and not least <= getattr(pair, name) <= most:
                fault = f"The {name} of {reader.name(each.main)} is out of bounds."
                raise reader.table.refusal(name, f"{fault} Give {least:g} to {most:g} {unit}.")
