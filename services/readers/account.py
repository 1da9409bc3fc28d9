"""A table's columns in SI units, with the record of how each was understood and of what was assumed."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from schemas.numbers import Bools, Floats, Ints
from schemas.reading import ColumnUse
from schemas.results import Notice
from services.readers.cells import checked, filled_down, is_number, is_summary, quoted
from services.readers.headers import Header, parse_unit, spelled
from services.readers.table import PLACEHOLDERS, Table, listed
from services.work import checkpoint

Units = Mapping[str, float]
LENGTHS = {"m": 1.0, "km": 1000.0, "cm": 0.01, "ft": 0.3048}
_UNIT_COLUMN = re.compile(r".*(units?|unidad(es)?|unites?|einheit(en)?)(\.?\d)?")


def holds_units(header: Header) -> bool:
    return _UNIT_COLUMN.fullmatch(header.name) is not None


@dataclass
class Account:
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

    def name(self, *columns: int) -> str:
        more = f" and {len(columns) - 6} more" if len(columns) > 6 else ""
        names = (quoted(self.table.headers[column].text or f"column {column + 1}") for column in columns[:6])
        return ", ".join(names) + more

    def record(self, column: int, meaning: str, unit: str | None = None, note: str | None = None) -> None:
        self._uses[column] = self.table.describe(column, meaning, unit).model_copy(update={"note": note})

    def annotate(self, column: int, note: str) -> None:
        self._uses[column].note = note

    def warn(self, code: str, message: str) -> None:
        self._warnings.setdefault((code, message))

    def warn_of_rows(self, rows: Bools, code: str, message: str) -> None:
        """Warn if there are any such rows. Their lines take the place of `{lines}`."""
        if rows.any():
            self.warn(code, message.replace("{lines}", listed(self.lines[rows])))

    def warn_of_placeholders(self, column: int) -> None:
        message = "A value such as -999 was read as data: {lines}. To skip it, give missing_value."
        self.warn_of_rows(np.isin(self.written[column], PLACEHOLDERS), "placeholder", message)

    def require_within(self, column: int, values: Floats, least: float, most: float, unit: str) -> None:
        message = f"{self.name(column)} is out of bounds. Give {least:g} to {most:g} {unit}, or give missing_value."
        self.table.refuse_any((values < least) | (values > most), self.lines, message)

    def stated_scale(self, column: int, meaning: str, units: Units, option: str, given: str | None) -> Floats | None:
        """Each row's factor to SI, from the header, a column of units or the option. They must agree."""
        checkpoint()
        unit, given = self.table.headers[column].unit, given and parse_unit(given)
        if unit is not None and unit not in units:
            if not given:
                remedy = f"Use one of {[*map(spelled, units)]}, or give {option}."
                raise self.table.refusal(option, f"The unit of {self.name(column)} is not known. {remedy}")
            unit = None
        beside = self._units_beside(column, units, adjacent_only=unit is not None)
        stated = {each for each in (unit, given) if each}
        if stated and len(stated := stated | set(beside)) > 1:
            remedy = f"Correct the file, or leave out {option}."
            raise self.table.refusal(
                option, f"{self.name(column)} is said to be in {sorted(map(spelled, stated))}. {remedy}"
            )
        each_row = beside or [*stated] * len(self.lines)
        if not each_row:
            return None
        self.record(column, meaning, ", ".join(map(spelled, dict.fromkeys(each_row))))
        return np.array([units[each] for each in each_row])

    def scale(self, column: int, meaning: str, units: Units, option: str, given: str | None, usual: str) -> Floats:
        """The same, or the usual unit's with a warning."""
        scale = self.stated_scale(column, meaning, units, option, given)
        if scale is not None:
            return scale
        self.record(column, meaning, spelled(usual))
        self._assumed.setdefault((spelled(usual), option), []).append(column)
        return np.full(len(self.lines), units[usual])

    def uses(self) -> list[ColumnUse]:
        return [self._uses.get(column) or self.table.describe(column) for column in range(len(self.table.headers))]

    def all_warnings(self) -> list[Notice]:
        totals = np.isin(self.lines, [row.line for row in checked(self.table.notes) if is_summary(row)])
        self.warn_of_rows(totals, "skipped_rows", "Totals and averages were skipped: {lines}.")
        for (unit, option), columns in self._assumed.items():
            names = self.name(*dict.fromkeys(columns))
            self.warn("assumed_unit", f"With no unit stated, {unit} was taken for {names}. If not, give {option}.")
        return [self.table.notice(code, message) for code, message in self._warnings]

    @cached_property
    def _unit_columns(self) -> dict[int, list[str]]:
        """Each row's unit in each column of units. An empty cell has the unit above it."""
        columns = (column for column, header in enumerate(self.table.headers) if holds_units(header))
        found = {column: [parse_unit(label) for label in checked(self.table.labels(column))] for column in columns}
        return {column: filled_down(units, next(filter(None, units))) for column, units in found.items() if any(units)}

    def _units_beside(self, column: int, units: Units, adjacent_only: bool) -> list[str]:
        """The nearest column of such units, on the right if there is one."""
        for place in checked(sorted(self._unit_columns, key=lambda place: (place < column, abs(place - column)))):
            found = self._unit_columns[place]
            known = np.array([unit in units for unit in found])
            if known.any() and (place == column + 1 or not adjacent_only):
                self.table.refuse_any(~known, self.lines, f"{self.name(place)} is not one of {[*map(spelled, units)]}.")
                self.record(place, "unit")
                return found
        return []
