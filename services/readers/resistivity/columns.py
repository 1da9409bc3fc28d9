"""Which columns of a resistivity sheet belong together, and which of them hold the readings."""

from dataclasses import dataclass, field
from itertools import pairwise

from schemas.base import RefusalError
from schemas.numbers import Floats
from schemas.resistivity_files import ResistivityFileOptions
from services.readers.lacking import Lack
from services.readers.resistivity.headers import (
    GEOMETRY,
    POSITIONS,
    SPACINGS,
    is_calculated,
    is_modelled,
    meaning_with_unit,
    understand,
)
from services.readers.tables.cells import is_number, number
from services.readers.tables.columns import LENGTHS, ColumnReader

_ESSENTIAL = ("ab2", "ab", "mn2", "mn", "apparent_resistivity", "resistance", "readings", *POSITIONS)
_LENGTH_COLUMNS = ("ab2", "ab", "a", "mn2", "mn", *POSITIONS)
_NOT_MEASURED = ("other", "unit", "station", "line", "x", "y")
_ELECTRODES = (("a", "b", "m", "n"), ("c1", "c2", "p1", "p2"))


@dataclass(frozen=True)
class Block:
    """One set of spacings and the columns measured at them. A sheet may have several, side by side."""

    reader: ColumnReader
    options: ResistivityFileOptions
    columns: dict[str, list[int]]
    span: range
    assumed: list[int] = field(default_factory=list)
    """The columns that are taken for apparent resistivity only because no other holds the readings."""

    def one(self, meaning: str) -> int | None:
        return self.only(meaning) if meaning in self.columns else None

    def only(self, meaning: str) -> int:
        found = self.columns[meaning]
        if len(found) > 1:
            remedy = "Keep one, or give columns with another name for the rest."
            raise self.reader.table.refusal("columns", f"{self.reader.name(*found)} all read as {meaning}. {remedy}")
        return found[0]

    def length_scale(self, meaning: str) -> Floats:
        """Each row's factor to metres. A length with no unit has that of the other spacings or positions."""
        lengths = (column for each in _LENGTH_COLUMNS for column in self.columns.get(each, []))
        usual = next((unit for unit in map(self.reader.unit_of, lengths) if unit in LENGTHS), None) or "m"
        return self.reader.scale(self.only(meaning), meaning, LENGTHS, "length_unit", self.options.length_unit, usual)


def find_blocks(reader: ColumnReader, options: ResistivityFileOptions) -> list[Block]:
    meanings = _meanings(reader, options)
    spacing = next((meaning for meaning in meanings if meaning in (*SPACINGS, POSITIONS[0])), None)
    if spacing is None:
        seen = reader.name(*range(len(meanings)))
        raise reader.table.refusal("columns", f"No column gives the spacing, among {seen}. Name one AB/2, AB or a.")
    spacings = [column for column, meaning in enumerate(meanings) if meaning == spacing]
    starts = [second for first, second in pairwise(spacings) if not _is_converted(reader, meanings, first, second)]
    return [_block(reader, options, meanings, range(*ends)) for ends in pairwise([0, *starts, len(meanings)])]


def _meanings(reader: ColumnReader, options: ResistivityFileOptions) -> list[str | None]:
    """What each column's name says. Positions of the electrodes give way to spacings."""
    headers = reader.table.headers
    understood = [understand(header) for header in headers]
    headers[:] = [header for _, header in understood]
    meanings, names = [meaning for meaning, _ in understood], [header.name for header in headers]
    for electrodes in _ELECTRODES:
        for name, meaning in zip(electrodes, POSITIONS, strict=True) if set(electrodes) <= set(names) else ():
            meanings[names.index(name)] = meaning
    if set(meanings) & set(SPACINGS):
        return ["other" if meaning in (*POSITIONS, "electrode_y") else meaning for meaning in meanings]
    if "dev" in names and options.error_unit is None:
        # Syscal's deviation is in percent.
        column = names.index("dev")
        headers[column] = headers[column]._replace(unit=reader.unit_of(column) or "%")
    return meanings


def _is_converted(reader: ColumnReader, meanings: list[str | None], first: int, second: int) -> bool:
    """Whether a second column of spacings gives the first in another unit, and so starts no table of its own."""
    units = [reader.unit_of(column) or "" for column in (first, second)]
    if units[0] == units[1] or not set(units) <= set(LENGTHS):
        return False
    if set(meanings[first:second]) <= {*GEOMETRY, "unit", "other"}:
        return True
    pairs = ([reader.table.cell(row, column) for column in (first, second)] for row in reader.table.rows)
    cells = next((pair for pair in pairs if all(map(is_number, pair))), ["0", "1"])
    one, other = (
        (number(str(cell).replace(",", "."), "point") or 0) * LENGTHS[unit]
        for cell, unit in zip(cells, units, strict=True)
    )
    return abs(one - other) < 0.05 * one


def _block(reader: ColumnReader, options: ResistivityFileOptions, meanings: list[str | None], span: range) -> Block:
    named: dict[str, list[int]] = {}
    unnamed: dict[str, list[int]] = {}
    for column in span:
        by_name = None if _is_named_for_a_direction(reader, column) else meanings[column]
        meaning = meaning_with_unit(by_name, reader.unit_of(column)) or "unknown"
        is_filled = reader.is_measured if meaning in _ESSENTIAL else reader.has_numbers
        if meaning not in _NOT_MEASURED and reader.table.headers[column].text and is_filled(column):
            (named if by_name else unnamed).setdefault(meaning, []).append(column)
    candidates = [column for group in (named, unnamed) for columns in group.values() for column in columns]
    _drop_models(reader, named, unnamed)
    block = Block(reader, options, named, span)
    _choose_readings(block, unnamed)
    if left := sorted(set(candidates) - {column for columns in block.columns.values() for column in columns}):
        message = f"Not taken for readings, and not used: {reader.name(*left)}. To use one, give columns."
        reader.warn("unused_columns", message)
    if not _has_readings(block.columns):
        raise _no_readings(block, meanings)
    if not {"a", "spacing"} & set(block.columns):
        block.columns.pop("n", None)
    for meaning in ("error", "relative_error") if options.error_unit == "unused" else ():
        block.columns.pop(meaning, None)
    return block


def _is_named_for_a_direction(reader: ColumnReader, column: int) -> bool:
    """`North` is a coordinate if it holds still from row to row, and otherwise a sounding."""
    if reader.table.headers[column].name not in ("north", "norte", "nord", "east", "este", "est"):
        return False
    values = list(filter(None, reader.table.labels(column)))
    return 2 * len(set(values)) > max(len(values), len(reader.lines))


def _has_readings(columns: dict[str, list[int]]) -> bool:
    return bool({"apparent_resistivity", "resistance"} & set(columns)) or {"voltage", "current"} <= set(columns)


def _drop_models(reader: ColumnReader, named: dict[str, list[int]], unnamed: dict[str, list[int]]) -> None:
    """A model's response is no reading, unless the sheet has nothing else. `Calculated` may also mean K V/I."""
    headers = reader.table.headers
    kinds = ("apparent_resistivity", "readings", "resistance", "voltage", "unknown")
    plain = {
        meaning
        for group in (named, unnamed)
        for meaning in kinds
        if any(not is_modelled(headers[each]) and not is_calculated(headers[each]) for each in group.get(meaning, []))
    }
    for meaning in ("apparent_resistivity", "resistance", "unknown") if plain else ():
        has_rival = bool(plain & {meaning, "apparent_resistivity", "readings"})
        unnamed[meaning] = [
            column
            for column in unnamed.get(meaning, [])
            if not is_modelled(headers[column]) and not (has_rival and is_calculated(headers[column]))
        ]


def _choose_readings(block: Block, unnamed: dict[str, list[int]]) -> None:
    """A name counts before a unit, a unit before a label such as `VES1`, and that before any other word."""
    columns, values = block.columns, block.options.values
    labelled = columns.pop("readings", [])
    columns.pop("foreign", None)
    for meaning in ("apparent_resistivity", "voltage", "current", "resistance"):
        if unnamed.get(meaning) and not (meaning == "resistance" and _has_readings(columns)):
            columns.setdefault(meaning, unnamed[meaning])
    chosen = (labelled if values else []) if _has_readings(columns) else labelled or unnamed.get("unknown", [])
    if chosen and values is None:
        _check_assumption(block, chosen)
        block.assumed.extend(chosen)
    if chosen:
        meaning = values or "apparent_resistivity"
        columns[meaning] = sorted(columns.get(meaning, []) + chosen)


def _check_assumption(block: Block, chosen: list[int]) -> None:
    """Columns beside nothing but spacings may be soundings. Beside K, V or I they may be something else."""
    reader, names = block.reader, block.reader.name(*chosen)
    for present, absent in (("voltage", "current"), ("current", "voltage")):
        if present in block.columns:
            remedy = f"If it is the {absent}, give columns. If not, give values=apparent_resistivity or resistance."
            raise reader.table.refusal("columns", f"{names} is not understood, beside a {present}. {remedy}")
    is_res = any(reader.table.headers[column].name in ("res", "resist", "readings") for column in chosen)
    if is_res or "geometric_factor" in block.columns:
        remedy = "Give values=apparent_resistivity or values=resistance, or give columns."
        message = f"{names} may hold apparent resistivity or resistance. {remedy}"
        raise reader.table.lacking(Lack("values", message, "apparent_resistivity"))


def _no_readings(block: Block, meanings: list[str | None]) -> RefusalError:
    reader, kinds = block.reader, ("apparent_resistivity", "resistance", "voltage", "current", "readings")
    if empty := [column for column in block.span if meanings[column] in kinds and not reader.has_numbers(column)]:
        return reader.table.refusal("body", f"There are no readings under {reader.name(*empty)}. Fill them.")
    remedy = "Name one apparent resistivity or resistance, or two V and I, or give columns."
    for present, absent in (("voltage", "current"), ("current", "voltage")):
        if present in block.columns:
            remedy = f"{reader.name(*block.columns[present])} is a {present}: add the {absent}, or give columns."
    return reader.table.refusal("columns", f"No column has readings, among {reader.name(*block.span)}. {remedy}")
