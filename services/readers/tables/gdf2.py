"""ASEG-GDF2: a .dfn file defines the fields of the records in a .dat file."""

import re
from collections.abc import Sequence
from itertools import accumulate, pairwise
from pathlib import PurePath
from typing import NamedTuple

from schemas.base import RefusalError
from schemas.limits import MAX_TABLE_CELLS, MAX_TABLE_COLUMNS, MAX_TABLE_LINE
from schemas.reading import NamedFile
from services.readers.tables.cells import Row, checked, number, quoted
from services.readers.tables.decoding import decode, require_size

_DEFINITION = re.compile(r"\s*DEFN[\s\d]*ST\s*=\s*\w+\s*(?:,\s*RT\s*=\s*+(\w*))?\s*;(.*)", re.IGNORECASE)
_FORMAT = re.compile(r"(\d{0,6})([AIFEDGLX])(\d{0,4})(?:\.\d+)?(?:E\d)?", re.IGNORECASE)
_ATTRIBUTE = re.compile(r"\b(UNITS?|NULL)\s*=([^,:;]*)", re.IGNORECASE)
_OTHER_RECORDS = ("COMM", "PROJ", "TRNS")


class Column(NamedTuple):
    """One value of a record. Those of an array are named `EMZ[1]`, `EMZ[2]` and so on."""

    name: str
    width: int = 0
    unit: str | None = None
    null: float | None = None
    description: str = ""


def opening(content: bytes, size: int = 20_000) -> str:
    """Enough of a file's text to tell its format by, in any encoding that has ASCII's letters."""
    return content[:size].replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n")


def is_definition(file: NamedFile) -> bool:
    return any(_DEFINITION.match(line) for line in opening(file.content).split("\n")[:50])


def is_prose(file: NamedFile) -> bool:
    """Whether it is one of the files of a GDF2 package that describe the survey or its map in words."""
    return PurePath(file.name).suffix.lower() in (".des", ".met")


def text_lines(file: NamedFile, encoding: str | None) -> list[str]:
    require_size(file.content)
    lines = decode(file.content, encoding)[0]
    if max(map(len, lines)) > 2 * MAX_TABLE_LINE:
        raise RefusalError("body", f"{file.name!r} has a line of over {2 * MAX_TABLE_LINE} characters. Divide it.")
    return lines


def definition_for(file: NamedFile, definitions: Sequence[NamedFile]) -> NamedFile:
    """The one of the same name, or else the only one."""
    stem = PurePath(file.name).stem.casefold()
    matching = [each for each in definitions if PurePath(each.name).stem.casefold() == stem] or definitions
    if len(matching) > 1:
        raise RefusalError("body", f"Several files may define the columns of {file.name!r}. Name its own as it is.")
    return matching[0]


def defined_columns(definition: NamedFile, encoding: str | None) -> list[Column]:
    """Those of the data records, in order."""
    columns: list[Column] = []
    for place, line in enumerate(checked(text_lines(definition, encoding)), 1):
        parts = _DEFINITION.match(line)
        if not parts or (parts[1] or "").upper() in _OTHER_RECORDS:
            continue
        where = f"Line {place} of {definition.name!r}"
        for index, field in enumerate(parts[2].split(";")):
            if field.strip().upper().startswith("END DEFN") or not field.strip():
                break
            columns += _field(field, where, may_be_remark=index > 0)
            if len(columns) > MAX_TABLE_COLUMNS:
                raise RefusalError("body", f"{where} makes over {MAX_TABLE_COLUMNS} columns. Export fewer fields.")
    if not columns:
        raise RefusalError("body", f"{definition.name!r} defines no field of data. Send the survey's whole .dfn file.")
    return columns


def _field(text: str, where: str, may_be_remark: bool) -> list[Column]:
    """From `name:format:attributes`. A description may have a semicolon of its own, and so leave a remark."""
    name, form, rest, *_ = [*map(str.strip, text.split(":", 2)), "", ""]
    if not (parts := _FORMAT.fullmatch(form.replace(" ", ""))):
        if may_be_remark:
            return []
        raise RefusalError("body", f"{where}: {quoted(form)} is not a format. Give one such as F10.2 or 15E12.4.")
    count, width = int(parts[1] or 1), int(parts[3] or 0)
    if parts[2].upper() == "X":
        count, width = 1, max(count, width)
    attributes = {key.upper()[:4]: value.strip() for key, value in _ATTRIBUTE.findall(rest)}
    column = Column(name, width, attributes.get("UNIT") or None, number(attributes.get("NULL", ""), "point"), rest)
    # `EMZ*11` continues an array from its 11th value.
    array = re.fullmatch(r"(.*)\*(\d{1,4})", name)
    if count == 1 and not array:
        return [column]
    stem, first = (array[1], int(array[2])) if array else (name, 1)
    return [column._replace(name=f"{stem}[{first + index}]") for index in range(min(count, MAX_TABLE_COLUMNS + 1))]


def records(lines: list[str], columns: list[Column]) -> list[Row]:
    """A cell for each column. Writers part them by blanks, commas or tabs, or let fixed widths touch."""
    edges = list(pairwise(accumulate((each.width for each in columns), initial=0)))
    rows: list[Row] = []
    for place, line in enumerate(checked(lines), 1):
        if not line.strip() or line.lstrip().upper().startswith((*_OTHER_RECORDS, "/", "#")):
            continue
        cells = _cells(line if columns[0].name.upper() == "RT" else line.removeprefix("DATA"), edges)
        if cells is None:
            fault = f"Line {place} has {len(line.split())} values, but {len(columns)} columns are defined."
            raise RefusalError("body", f"{fault} Send the .dfn or .hdr file that belongs to it, or mend the line.")
        if rows or cells[0] != columns[0].name:
            rows.append(Row(place, [*cells]))
        if len(rows) * len(columns) > MAX_TABLE_CELLS:
            raise RefusalError("body", f"It has over {MAX_TABLE_CELLS} cells. Split the file.")
    if not rows:
        raise RefusalError("body", "It has no records. Send the .dat file that holds the readings.")
    return rows


def _cells(line: str, edges: list[tuple[int, int]]) -> list[str] | None:
    for mark in "\t;,":
        if line.count(mark) == len(edges) - 1:
            return [cell.strip() for cell in line.split(mark)]
    if len(words := line.split()) == len(edges):
        return words
    if edges[-1][0] < len(line) and len(line.rstrip()) <= edges[-1][1]:
        return [line[start:end].strip() for start, end in edges]
    return None


def as_tables(files: Sequence[NamedFile], encoding: str | None) -> list[NamedFile]:
    """The files without their .dfn, each .dat rewritten with a header and tabs, and with its nulls empty."""
    definitions = [each for each in files if is_definition(each)]
    data = [each for each in files if each not in definitions and not (definitions and is_prose(each))]
    if not data:
        raise RefusalError("body", "A .dfn file holds no readings. Send its .dat file with it, in one form.")
    if not definitions:
        return data
    return [_as_table(each, definition_for(each, definitions), encoding) for each in data]


def _as_table(file: NamedFile, definition: NamedFile, encoding: str | None) -> NamedFile:
    columns, lines = defined_columns(definition, encoding), text_lines(file, encoding)
    names = [
        each.name.replace("[", "_").replace("]", "") + (f" ({each.unit})" if each.unit else "") for each in columns
    ]
    table = [""] * len(lines)
    for row in checked(records(lines, columns)):
        cells = zip(map(str, row.cells), columns, strict=True)
        table[row.line - 1] = "\t".join("" if _is_null(cell, column) else cell for cell, column in cells)
    return NamedFile(file.name, "\n".join(["\t".join(names), *table]).encode(encoding or "utf-8", "replace"))


def _is_null(cell: str, column: Column) -> bool:
    return column.null is not None and number(cell, "point") == column.null
