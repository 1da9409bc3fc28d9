"""Numbers and named columns in an instrument's text file."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from schemas.base import RefusalError
from schemas.limits import MAX_GATES, MAX_LENGTH, MAX_TABLE_COLUMNS
from schemas.numbers import Floats, Ints
from schemas.reading import ColumnUse
from services.readers.tables.cells import checked, is_absent, quoted, tidy

NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eEdD][-+]?\d++)?"
_NUMBER = re.compile(NUMBER, re.ASCII)
# Larger numbers are the dummies of Geosoft and others.
_LARGEST = 1e29
_MOST_KEYS = 200


def number(text: str) -> float | None:
    """With a decimal point or comma. NaN if it is too large to be meant."""
    text = tidy(text).replace(",", ".")
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.lower().replace("d", "e"))
    return value if abs(value) < _LARGEST else np.nan


def words(line: str) -> list[str]:
    """Parted by commas and blanks. Commas are decimal where tabs or semicolons part numbers with no point."""
    has_decimal_commas = "." not in line and re.search(r"\d,\d", line) and re.search(r"\d *[;\t]", line)
    text = line.replace('"', "").replace(",", "." if has_decimal_commas else ",").strip().rstrip(",; \t")
    return [word for cell in re.split("[,;]", text) for word in cell.split() or [""]] if text else []


def is_row(cells: list[str]) -> bool:
    return bool(cells) and number(cells[0]) is not None


def position(x: float, y: float) -> list[float] | None:
    return [float(x), float(y)] if abs(x) <= MAX_LENGTH and abs(y) <= MAX_LENGTH else None


def positive(value: float | None) -> float | None:
    """Instruments write 0 for what they were not told."""
    return float(value) if value is not None and value > 0 else None


def require_few(keys: Collection[str], line: int) -> None:
    if len(keys) > _MOST_KEYS:
        raise RefusalError("body", f"Line {line}: it has over {_MOST_KEYS} keys. Remove those that are not needed.")


def in_order(times: Floats, line: int) -> Ints:
    """The indices that sort the gates which begin at this line."""
    if not np.isfinite(times).all() or len(np.unique(times)) < len(times):
        raise RefusalError("body", f"Line {line}: a gate below has no time, or the time of another. Correct it.")
    if len(times) > MAX_GATES:
        raise RefusalError("body", f"Line {line}: over {MAX_GATES} gates follow. Average them into fewer.")
    return np.argsort(times)


@dataclass
class Block:
    """A header and the rows below it."""

    line: int
    headers: list[str]
    names: Mapping[str, str]
    """For each meaning, the pattern of its headers, in lower case and without punctuation."""
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    columns: dict[str, int] = field(init=False)

    def __post_init__(self) -> None:
        if len(self.headers) > MAX_TABLE_COLUMNS:
            raise RefusalError("body", f"Line {self.line} has over {MAX_TABLE_COLUMNS} columns. Remove some.")
        plain = [re.sub("[^a-z0-9%]", "", each.lower()) for each in self.headers]
        self.columns = {}
        for meaning, pattern in self.names.items():
            if found := [column for column, name in enumerate(plain) if re.fullmatch(pattern, name)]:
                self.columns[meaning] = found[0]

    def add(self, line: int, cells: list[str]) -> None:
        if not max(self.columns.values(), default=0) < len(cells) <= len(self.headers):
            fault = f"Line {line} has {len(cells)} values under the {len(self.headers)} headers of line {self.line}."
            raise RefusalError("body", f"{fault} Correct it, or remove it.")
        self.rows.append((line, cells))

    def labels(self, meaning: str) -> list[str]:
        return [cells[self.columns[meaning]] if meaning in self.columns else "" for _, cells in self.rows]

    def numbers(self, meaning: str, dummies: Collection[str | float | None] = ()) -> Floats:
        """NaN for a dummy, and throughout if there is no such column."""
        values = np.full(len(self.rows), np.nan)
        for row, cell in enumerate(checked(self.labels(meaning) if meaning in self.columns else [])):
            value = number(cell)
            if value is not None and value not in dummies:
                values[row] = value
            elif value is None and cell.lower() not in dummies and not is_absent(cell):
                where = f"Line {self.rows[row][0]}: {quoted(cell)} under {quoted(self.headers[self.columns[meaning]])}"
                raise RefusalError("body", f"{where} is not a number. Correct it.")
        return values

    def uses(self, units: Mapping[str, str | None]) -> list[ColumnUse]:
        meanings = {column: meaning for meaning, column in self.columns.items()}
        return [
            ColumnUse(column=place + 1, header=header, meaning=meaning, unit=units.get(meaning))
            for place, header in enumerate(self.headers)
            for meaning in [meanings.get(place, "unused")]
        ]
