"""A survey's table, with its dummies as NaN and its numbered columns gathered into arrays."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from schemas.base import RefusalError
from schemas.limits import MAX_TABLE_CELLS, MAX_TABLE_COLUMNS
from schemas.numbers import Floats
from schemas.reading import NamedFile, Separator, TableOptions
from services.readers.tables import gdf2, workbooks
from services.readers.tables.cells import Row, checked, is_number, number, quoted
from services.readers.tables.columns import LENGTHS
from services.readers.tables.files import read_tables
from services.readers.tables.header_rows import TITLE_ROWS, Vocabulary
from services.readers.tables.headers import Header, name_of, parse_header, parse_unit
from services.readers.tables.stations import place_meaning
from services.readers.tables.table import Table
from services.readers.tem.surveys.channel import Findings
from services.readers.tem.surveys.descriptions import HDR_ROW, kind_of

# `LM_Data_3`, `EMZ[3]` or `gate 3 (fT)`.
_NUMBERED = re.compile(r"(.*?[^\W\d_].*?)[ _\[(]*+(?<![0-9])([0-9]{1,4})[\])]?(?: *[(\[](.*)[)\]])?")
_UNITS = {*LENGTHS, "deg"}
_SEPARATORS: dict[Separator, str | None] = {"tab": "\t", "semicolon": ";", "comma": ",", "space": None}
_VOCABULARY = Vocabulary(
    knows=lambda header: bool(place_meaning(header) or _NUMBERED.fullmatch(header.text)),
    units=_UNITS,
    example="line,x,y,height,LM_1,LM_2,LM_3",
    line_rows="always",
)


class Array(NamedTuple):
    """Columns whose headers differ only in a number, in its order."""

    stem: str
    columns: list[int]
    unit: str | None

    @property
    def name(self) -> str:
        return name_of(self.stem)


@dataclass(frozen=True)
class Records(Table):
    format: str = "table"
    defined: list[gdf2.Column] = field(default_factory=list)
    """What a .dfn or .hdr file says of each column."""
    preamble: dict[str, list[str]] = field(default_factory=dict)
    """The lines below each of Workbench's headings, such as `DUMMY`."""

    def numbers(self, columns: Sequence[int]) -> Floats:
        values = self._plain_numbers(columns)
        values = super().numbers(columns) if values is None else values
        nulls = [self.defined[column].null if self.defined else None for column in columns]
        is_dummy = (values == np.array(nulls, float)) | np.isin(values, self._dummies)
        return np.where(is_dummy, np.nan, values)

    def _plain_numbers(self, columns: Sequence[int]) -> Floats | None:
        """Programs write numbers that Python reads as they stand, which is ten times as quick."""
        if self.options.decimal == "comma" or not columns:
            return None
        pick = itemgetter(*columns)
        try:
            values = np.array([pick(row.cells) for row in checked(self.rows)], float).reshape(-1, len(columns))
        except ValueError:
            return None
        return None if (np.abs(values) > 1e100).any() else values

    @cached_property
    def _dummies(self) -> list[float]:
        stated = [each for each in self.preamble.get("DUMMY", [])[:1] if is_number(each)]
        given = [] if self.options.missing_value is None else [self.options.missing_value]
        return given + [value for each in stated if (value := number(each.replace(",", "."), "point")) is not None]

    @cached_property
    def arrays(self) -> list[Array]:
        found: dict[str, list[tuple[int, int]]] = {}
        named: dict[str, tuple[str, str | None]] = {}
        for column, header in enumerate(self.headers):
            if parts := _NUMBERED.fullmatch(header.text):
                found.setdefault(name_of(parts[1]), []).append((int(parts[2]), column))
                named.setdefault(name_of(parts[1]), (parts[1], self.defined[column].unit if self.defined else parts[3]))
        return [
            Array(named[name][0], [column for _, column in sorted(members)], named[name][1])
            for name, members in found.items()
        ]

    def named(self, *patterns: str) -> int | None:
        """The first column whose name fits the first pattern that any fits."""
        names = [header.name for header in self.headers]
        return next((at for each in patterns for at, name in enumerate(names) if re.fullmatch(each, name)), None)


def read_records(file: NamedFile, others: Sequence[NamedFile], options: TableOptions, findings: Findings) -> Records:
    definitions = [each for each in others if kind_of(each) in ("dfn", "hdr")]
    lines = [] if workbooks.is_workbook(file.content) else gdf2.text_lines(file, options.encoding)
    if definitions:
        return _defined(lines, gdf2.definition_for(file, definitions), options)
    table = _regular_table(lines, options)
    if table is None:
        contents = read_tables(file.content, options, _VOCABULARY)
        if len(contents.tables) > 1:
            raise RefusalError(
                "sheet", f"Several sheets hold tables. Give one of {[t.sheet for t in contents.tables]}."
            )
        table = contents.tables[0]
        findings.warnings += contents.warnings
    preamble = _preamble(lines)
    if not "".join(preamble.get("LENGTH UNIT", [])[:1] or "m").lower().startswith("m"):
        raise RefusalError("body", "Its LENGTH UNIT is not the metre. Export it again in metres.")
    is_workbench = "DUMMY" in preamble or "GATE TIMES" in preamble
    return Records(**vars(table), format="Workbench .xyz" if is_workbench else "table", preamble=preamble)


def _defined(lines: list[str], definition: NamedFile, options: TableOptions) -> Records:
    is_gdf2 = kind_of(definition) == "dfn"
    columns = (gdf2.defined_columns if is_gdf2 else _listed_columns)(definition, options.encoding)
    headers = [Header(each.name, name_of(each.name), parse_unit(each.unit or "") or None) for each in columns]
    rows, name = gdf2.records(lines, columns), "ASEG-GDF2" if is_gdf2 else "table with .hdr"
    return Records(None, headers, rows, "space", options, _UNITS, format=name, defined=columns)


def _listed_columns(file: NamedFile, encoding: str | None) -> list[gdf2.Column]:
    """From rows such as `26-42 LM_Z`."""
    columns: list[gdf2.Column] = []
    for parts in filter(None, map(HDR_ROW.match, checked(gdf2.text_lines(file, encoding)))):
        first, last, name = int(parts[1]), int(parts[2] or parts[1]), re.split(r"[\s,;]", parts[3])[0][:100]
        if first != len(columns) + 1 or not first <= last <= MAX_TABLE_COLUMNS:
            remedy = f"List the columns in order, from 1 to at most {MAX_TABLE_COLUMNS}."
            raise RefusalError("body", f"In {file.name!r}, {quoted(parts[0])} follows column {len(columns)}. {remedy}")
        names = [f"{name}[{index}]" for index in range(1, last - first + 2)] if parts[2] else [name]
        columns += map(gdf2.Column, names)
    if not columns:
        raise RefusalError("body", f"{file.name!r} lists no columns. Give rows such as `26-42 LM_Z`.")
    return columns


def _regular_table(lines: list[str], options: TableOptions) -> Table | None:
    """A table as a program writes it: comments, a header, and rows as wide as that. Any other takes longer to read."""
    if options.columns or options.separator or options.sheet:
        return None
    count = next((index for index, line in enumerate(lines[:TITLE_ROWS]) if not line.startswith("/")), 0)
    heading = lines[max(count - 1, 0)].lstrip("/") if lines else ""
    separator = next(name for name, mark in _SEPARATORS.items() if mark is None or mark in heading)
    first, mark = max(count, 1), _SEPARATORS[separator]
    names = [name.strip() for name in heading.split(mark)]
    if not 2 < len(names) <= min(MAX_TABLE_COLUMNS, MAX_TABLE_CELLS / len(lines)) or any(map(is_number, names)):
        return None
    rows = []
    for place, line in enumerate(checked(lines[first:]), first + 1):
        cells = line.split(mark)
        if len(cells) != len(names) or '"' in line or not line.isascii() or not re.match(r" *-?[0-9]", line):
            return None
        rows.append(Row(place, [*map(str.strip, cells)]))
    headers = [parse_header(name, _UNITS) for name in names]
    is_known = rows and '"' not in heading and sum(map(_VOCABULARY.knows, headers)) > 1
    return Table(None, headers, rows, separator, options, _UNITS) if is_known else None


def _preamble(lines: list[str]) -> dict[str, list[str]]:
    sections: dict[str, list[str]] = {}
    below: list[str] = []
    for line in lines[:TITLE_ROWS]:
        if not (line := line.strip(' \t",;')).startswith("/"):
            continue
        text = line.strip("/ \t")
        heading = re.fullmatch(r"(DUMMY|DATA UNIT|COORDINATE SYSTEM|LENGTH UNIT|GATE TIMES)( \(S\))?", text.upper())
        if heading:
            below = sections.setdefault(heading[1], [])
        else:
            below.append(text)
    return sections
