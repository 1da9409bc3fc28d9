"""One table of a file: its headers, and its columns as numbers."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from schemas.base import RefusalError
from schemas.numbers import Floats
from schemas.reading import DecimalMark, Separator, TableOptions
from schemas.results import Notice
from services.readers.lacking import Lack, LackingError, placed
from services.readers.tables.cells import Cell, Row, as_text, checked, is_absent, number, quoted
from services.readers.tables.headers import Header, parse_unit

_WITH_UNIT = re.compile(r"(.{0,40}\d) ?(\D{1,20})")


@dataclass(frozen=True)
class Table:
    sheet: str | None
    headers: list[Header]
    rows: list[Row]
    """Those below the header, without the comments. Each has a cell for every header."""
    separator: Separator | None
    options: TableOptions
    units: Collection[str]
    """Those that its reader knows."""
    notes: list[Row] = field(default_factory=list)
    """The titles, the header and its repeats, and every other row of words."""
    footers: list[int] = field(default_factory=list)
    """The lines of totals, and of other numbers that a label sets apart from the readings."""
    percent_columns: set[int] = field(default_factory=set)
    """Those whose cells show their numbers in percent."""

    def place(self, line: int) -> str:
        return f"Line {line}" if self.sheet is None else f"Sheet {self.sheet!r}, row {line}"

    def notice(self, code: str, message: str) -> Notice:
        return Notice(code=code, message=message if self.sheet is None else f"Sheet {self.sheet!r}: {message}")

    def refusal(self, field: str, message: str) -> RefusalError:
        return self._on_sheet(RefusalError(field, message))

    def lacking(self, *lacks: Lack) -> RefusalError:
        return self._on_sheet(LackingError(*lacks))

    def _on_sheet(self, refusal: RefusalError) -> RefusalError:
        return refusal if self.sheet is None else placed(refusal, f"Sheet {self.sheet!r}: ")

    def labels(self, column: int) -> list[str]:
        """A column as text, in which a workbook's 7.0 is 7."""
        return ["" if is_absent(cell := row.cells[column]) else as_text(cell) for row in checked(self.rows)]

    def is_filled(self, column: int) -> bool:
        """Whether any of its cells has a label."""
        return any(not is_absent(cell := row.cells[column]) and as_text(cell) for row in checked(self.rows))

    def numbers(self, columns: Sequence[int]) -> Floats:
        """Values as [row][column], with NaN where a cell is empty or an error. Other text is refused."""
        decimal = self.options.decimal or self._find_decimal(columns)
        cells = (self._number(row, column, decimal) for row in checked(self.rows) for column in columns)
        values = np.fromiter(cells, float, len(self.rows) * len(columns))
        if self.options.missing_value is not None:
            values[values == self.options.missing_value] = np.nan
        return values.reshape(len(self.rows), len(columns))

    def cell(self, row: Row, column: int) -> Cell:
        """A cell without its header's unit, if it repeats that."""
        cell, unit = row.cells[column], self.headers[column].unit
        if unit and isinstance(cell, str) and cell and not cell[-1].isdigit():
            figures, own_unit = split_unit(cell)
            return figures if own_unit == unit else cell
        return cell

    def _number(self, row: Row, column: int, decimal: DecimalMark) -> float:
        cell = self.cell(row, column)
        value = number(cell, decimal)
        if value is None and is_absent(cell):
            return np.nan
        if value is not None and abs(value) <= 1e100:
            return value
        fault = f"is not a number with a decimal {decimal}" if value is None else "is too large"
        where = f"{self.place(row.line)}: {quoted(cell)} under {quoted(self.headers[column].text)}"
        raise RefusalError("body", f"{where} {fault}. Correct it, or empty the cell.")

    def _find_decimal(self, columns: Sequence[int]) -> DecimalMark:
        """The mark of the first number that can be read in only one way. `1,234` can be read in two."""
        doubtful: tuple[int, Cell] | None = None
        for row in checked(self.rows):
            for cell in (self.cell(row, column) for column in columns):
                if isinstance(cell, float) or cell.isdecimal():
                    continue
                with_point, with_comma = number(cell, "point"), number(cell, "comma")
                if (with_point is None) != (with_comma is None):
                    return "comma" if with_point is None else "point"
                if with_point != with_comma and ("," in str(cell) or self.separator not in ("comma", "space")):
                    doubtful = doubtful or (row.line, cell)
        if doubtful:
            where = f"{self.place(doubtful[0])}: the mark in {quoted(doubtful[1])}"
            message = f"{where} may be decimal or group thousands. Give decimal=point or comma."
            raise LackingError(Lack("decimal", message, "point"))
        return "point"


def split_unit(cell: Cell) -> tuple[Cell, str | None]:
    """The figures and the unit of a cell such as `1.5 m`."""
    parts = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None
    return (parts[1], parse_unit(parts[2])) if parts else (cell, None)
