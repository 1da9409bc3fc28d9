"""A table's columns in SI units, with the record of how each was understood and of what was assumed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from schemas.base import RefusalError
from schemas.numbers import Bools, Floats, Ints
from schemas.reading import ColumnUse
from schemas.results import Notice
from services.readers.lacking import Lack
from services.readers.tables.cells import checked, is_number, quoted
from services.readers.tables.headers import KNOWN_UNITS, fold, parse_unit, spelled
from services.readers.tables.table import Table
from services.readers.tables.unit_columns import UnitColumn, find_unit_columns
from services.runtime.work import checkpoint

Units = Mapping[str, float]
LENGTHS = {"m": 1.0, "km": 1000.0, "cm": 0.01, "ft": 0.3048}
PLACEHOLDERS = (-999, -999.25, -999.9, -999.99, -9999, -9999.99, -99999, -1e32)
_LISTED = 8


@dataclass
class ColumnReader:
    table: Table
    written: dict[int, Floats] = field(default_factory=dict)
    """The numbers of each loaded column, in the file's own unit, with NaN in the gaps."""
    _warnings: dict[tuple[str, str], None] = field(default_factory=dict)
    _uses: dict[int, ColumnUse] = field(default_factory=dict)
    _assumed: dict[tuple[str, str], list[int]] = field(default_factory=dict)

    @cached_property
    def lines(self) -> Ints:
        return np.array([row.line for row in self.table.rows], dtype=np.int64)

    def load(self, columns: Iterable[int]) -> None:
        """Read these columns together, since any of them may show the decimal mark."""
        wanted = sorted(set(columns))
        self.written |= dict(zip(wanted, self.table.numbers(wanted).T, strict=True))

    @property
    def filled(self) -> Bools:
        """The rows that have a number in any loaded column."""
        return np.asarray(np.isfinite(list(self.written.values())).any(axis=0))

    def has_numbers(self, column: int) -> bool:
        return any(is_number(self.table.cell(row, column)) for row in checked(self.table.rows))

    def is_measured(self, column: int) -> bool:
        """Whether a known column has numbers. One that has only words is refused, so that it is not lost unseen."""
        if not self.has_numbers(column):
            self.table.numbers([column])
            self.warn("empty_column", f"{self.name(column)} is empty, and was not used.")
        return self.has_numbers(column)

    def headed(self, text: str, option: str) -> int:
        """The first column with the header that an option gives."""
        for column, header in enumerate(self.table.headers):
            if fold(text) in (fold(header.text), header.name):
                return column
        raise self.table.refusal(option, f"No column is headed {quoted(fold(text))}. Give a header, or none.")

    def name(self, *columns: int) -> str:
        more = f" and {len(columns) - 6} more" if len(columns) > 6 else ""
        names = (quoted(self.table.headers[column].text or f"column {column + 1}") for column in columns[:6])
        return ", ".join(names) + more

    def record(self, column: int, meaning: str, unit: str | None = None, note: str | None = None) -> None:
        self._uses[column] = self._use(column, meaning=meaning, unit=unit, note=note)

    def _use(self, column: int, **how: Any) -> ColumnUse:
        return ColumnUse(sheet=self.table.sheet, column=column + 1, header=self.table.headers[column].text, **how)

    def annotate(self, column: int, note: str) -> None:
        self._uses[column].note = note

    def warn(self, code: str, message: str) -> None:
        self._warnings.setdefault((code, message))

    def warn_of_rows(self, rows: Bools | Ints, code: str, message: str) -> None:
        """Warn if there are any such rows. Their lines take the place of `{lines}`."""
        if len(lines := self.lines[rows]):
            self.warn(code, message.replace("{lines}", _listed(lines)))

    def refuse_rows(self, faulty: Bools, message: str) -> None:
        """Refuse the first faulty row, by its line."""
        if faulty.any():
            raise RefusalError("body", f"{self.table.place(self.lines[faulty].min())}: {message}")

    def warn_of_placeholders(self, column: int) -> None:
        message = "A value such as -999 was read as data: {lines}. To skip it, give missing_value."
        self.warn_of_rows(np.isin(self.written[column], PLACEHOLDERS), "placeholder", message)

    def require_within(self, column: int, values: Floats, least: float, most: float, unit: str) -> None:
        message = f"{self.name(column)} is out of bounds. Give {least:g} to {most:g} {unit}, or give missing_value."
        self.refuse_rows((values < least) | (values > most), message)

    def warn_of_gaps(self, rows: Bools, columns: Iterable[int], code: str, outcome: str) -> None:
        """Warn of these rows, by the columns that are empty in them."""
        alike: dict[str, list[int]] = {}
        for column in dict.fromkeys(columns):
            if (gaps := rows & np.isnan(self.written[column])).any():
                alike.setdefault(_listed(self.lines[gaps]), []).append(column)
        for lines, empty in alike.items():
            self.warn(code, f"There is no value under {self.name(*empty)}: {lines}. {outcome}")

    def unit_of(self, column: int) -> str | None:
        """The unit in its header, or else the first in a column of units that is plainly its own."""
        own = (
            each.units[0]
            for each in self._unit_columns
            if column in (each.owners or [each.place - 1]) and each.units[0] in KNOWN_UNITS
        )
        return self.table.headers[column].unit or next(own, None)

    def stated_units(self, column: int, meaning: str, units: Units, option: str, given: str | None) -> list[str]:
        """Each row's unit, if the header, a column of units or the option states it. They must agree."""
        checkpoint()
        unit, given = self.table.headers[column].unit, given and parse_unit(given)
        if column in self.table.percent_columns and given in ("fraction", "ratio"):
            given = None  # It is true of what the cells hold, as percent is of what they show.
        if unit is not None and unit not in units:
            self._refuse_unit(column, meaning, units, option, given)
            unit = None
        beside = self._units_beside(column, units, adjacent_only=unit is not None)
        stated = {each for each in (unit, given) if each}
        if stated and len(stated := stated | set(beside)) > 1:
            remedy = f"Correct the file, or leave out {option}." if given else "Correct the file, or give columns."
            fault = f"{self.name(column)} is said to be in {sorted(map(spelled, stated))}."
            raise self.table.refusal(option, f"{fault} {remedy}")
        each_row = beside or [*stated] * len(self.lines)
        if each_row:
            self.record(column, meaning, ", ".join(map(spelled, dict.fromkeys(each_row))))
        return each_row

    def stated_scale(self, column: int, meaning: str, units: Units, option: str, given: str | None) -> Floats | None:
        """The same as each row's factor to SI."""
        each_row = self.stated_units(column, meaning, units, option, given)
        return np.array([units[each] for each in each_row]) if each_row else None

    def scale(self, column: int, meaning: str, units: Units, option: str, given: str | None, usual: str) -> Floats:
        """The same, or the usual unit's with a warning."""
        scale = self.stated_scale(column, meaning, units, option, given)
        if scale is not None:
            return scale
        self.record(column, meaning, spelled(usual))
        self._assumed.setdefault((spelled(usual), option), []).append(column)
        return np.full(len(self.lines), units[usual])

    def uses(self) -> list[ColumnUse]:
        columns = range(len(self.table.headers))
        return [self._uses.get(column) or self._use(column, meaning="unused") for column in columns]

    def all_warnings(self) -> list[Notice]:
        footers = np.isin(self.lines, self.table.footers)
        self.warn_of_rows(footers, "skipped_rows", "Totals, averages and other footers were skipped: {lines}.")
        if self.table.options.columns is not None:
            past = range(self.table.options.columns.count(",") + 1, len(self.table.headers))
            if left := [column for column in past if column not in self._uses and self.has_numbers(column)]:
                self.warn("unused_columns", f"The option columns ends before {self.name(*left)}: not used.")
        for (unit, option), columns in self._assumed.items():
            names = self.name(*dict.fromkeys(columns))
            self.warn("assumed_unit", f"With no unit stated, {unit} was taken for {names}. If not, give {option}.")
        return [self.table.notice(code, message) for code, message in self._warnings]

    def _refuse_unit(self, column: int, meaning: str, units: Units, option: str, given: str | None) -> None:
        """The option can replace a unit that is unknown or cut short, as `ohm` for ohm m, not another quantity's."""
        unit = self.table.headers[column].unit or ""
        if unit in KNOWN_UNITS and not any(unit in each for each in units):
            fault = f"{self.name(column)} is in {spelled(unit)}, which is no unit of {meaning.replace('_', ' ')}."
            raise self.table.refusal("columns", f"{fault} Correct the header, or give columns to say what it holds.")
        if not given:
            remedy = f"Use one of {[*map(spelled, units)]}, or give {option}."
            message = f"The unit of {self.name(column)} is not known. {remedy}"
            if option == "columns":
                raise self.table.refusal(option, message)
            raise self.table.lacking(Lack(option, message, spelled(next(iter(units)))))

    @cached_property
    def _unit_columns(self) -> list[UnitColumn]:
        return find_unit_columns(self.table)

    def _units_beside(self, column: int, units: Units, adjacent_only: bool) -> list[str]:
        """Its own column of units, or else the nearest common one of such units, on the right if there is one."""
        serving = (each for each in self._unit_columns if column in each.owners or not each.owners)
        nearest = sorted(serving, key=lambda each: (not each.owners, each.place < column, abs(each.place - column)))
        for place, found, owners in checked(nearest):
            known = np.array([unit in units for unit in found])
            if owners or (known.any() and (place == column + 1 or not adjacent_only)):
                self.refuse_rows(~known, f"{self.name(place)} is not one of {[*map(spelled, units)]}.")
                self.record(place, "unit")
                return found
        return []


def _listed(lines: Ints) -> str:
    lines = np.unique(lines)
    more = f" and {len(lines) - _LISTED} more" if len(lines) > _LISTED else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:_LISTED]))}{more}"
