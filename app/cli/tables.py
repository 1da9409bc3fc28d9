"""Tables as text. No cell is ever cut: columns that do not fit a terminal go on in another block below.

Rich's own tables shorten or fold a cell, and with it a number, when they run out of room.
"""

import csv
import io
import math
import re
import textwrap
from collections import deque
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

from rich.cells import cell_len

from app.cli import terminal

MOST_ROWS = 40
DIGITS = 6
_GAP, _ELISION = "  ", "..."
_NARROWEST_HEADER, _NARROWEST_PROSE, _LONG_TEXT = 10, 24, 60
_NUMBER = re.compile(r"-?\d+(\.\d*)?([eE][-+]?\d+)?")
# A label such as 1.10 only looks like a number.
_LABELS = {"name", "sheet", "header"}

Row = Sequence[str]


def number(value: float, digits: int = DIGITS) -> str:
    """Rounded to significant digits, but with every digit before the point, as a northing needs."""
    if math.isfinite(value) and 10 ** (digits - 1) <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value:.{digits}g}"


@dataclass(frozen=True)
class _Column:
    header: list[str]
    cells: list[str]
    is_numeric: bool

    @property
    def width(self) -> int:
        return max(map(cell_len, [*self.header, *self.cells]), default=0)


def read_csv(content: bytes) -> tuple[Row, Iterator[Row]]:
    rows = csv.reader(io.TextIOWrapper(io.BytesIO(content), "utf-8-sig", newline=""))
    return next(rows), rows


def show(
    header: Row, rows: Iterable[Row], all_rows: bool = True, digits: int = DIGITS, without: Container[str] = ()
) -> None:
    """A column with nothing in it is left out, and one of long text goes last, where it can wrap."""
    shown, count = (every := [*rows], len(every)) if all_rows else _ends(rows)
    columns = []
    for index, name in enumerate(header):
        cells = [row[index] for row in shown]
        if name not in without and (any(cells) or not cells):
            if count > len(shown):
                cells.insert(MOST_ROWS // 2, _ELISION)
            columns.append(_column(name, cells, digits))
    columns[1:] = sorted(columns[1:], key=lambda each: each.width > _LONG_TEXT)
    for index, block in enumerate(_blocks(columns, width := terminal.width())):
        if index:
            terminal.show("")
        _show_block(block, width)
    if count > len(shown):
        terminal.note(f"Only {MOST_ROWS} of {count} rows are shown. --all-rows shows them all.")


def _ends(rows: Iterable[Row]) -> tuple[list[Row], int]:
    """The first and last rows, and the number of all. There may be millions, so the rest are not held."""
    numbered = enumerate(rows, 1)
    kept = [*islice(numbered, MOST_ROWS // 2), *deque(numbered, MOST_ROWS // 2)]
    return [row for _, row in kept], kept[-1][0] if kept else 0


def _column(header: str, cells: list[str], digits: int) -> _Column:
    is_numeric = header.lower() not in _LABELS and all(_NUMBER.fullmatch(each) for each in {*cells} - {"", _ELISION})
    if is_numeric:
        cells = [number(float(each), digits) if _NUMBER.fullmatch(each) else each for each in cells]
    cells = [*map(terminal.plain, cells)]
    room = max([_NARROWEST_HEADER, *map(cell_len, cells)])
    # A unit stays on one line.
    name, bracket, unit = terminal.plain(header).partition("(")
    lines = _wrap(name.replace("_", " "), room) + [bracket + unit] * bool(bracket)
    return _Column(lines, cells, is_numeric)


def _wrap(text: str, room: int) -> list[str]:
    return textwrap.wrap(text, room, break_long_words=False, break_on_hyphens=False) or [""]


def _span(columns: Iterable[_Column]) -> int:
    """The width of columns, each with the gap after it."""
    return sum(each.width + len(_GAP) for each in columns)


def _blocks(columns: list[_Column], width: int | None) -> Iterator[list[_Column]]:
    """Each begins with the first column, which says what the row is. Text that ends a table can wrap instead."""
    first, *others = columns
    block = [first]
    for column in others:
        can_wrap = column is others[-1] and not column.is_numeric
        needed = min(column.width, _NARROWEST_PROSE) if can_wrap else column.width
        if width is not None and len(block) > 1 and _span(block) + needed > width:
            yield block
            block = [first]
        block.append(column)
    yield block


def _show_block(block: list[_Column], width: int | None) -> None:
    widths, indent = [each.width for each in block], _span(block[:-1])
    room = None if width is None or block[-1].is_numeric else max(width - indent, _NARROWEST_PROSE)
    widths[-1] = min(widths[-1], room or widths[-1])

    def line(cells: Row) -> str:
        pads = [" " * (size - cell_len(cell)) for cell, size in zip(cells, widths, strict=True)]
        parts = zip(cells, pads, block, strict=True)
        return _GAP.join(pad + cell if each.is_numeric else cell + pad for cell, pad, each in parts).rstrip()

    def lines(cells: Row) -> list[str]:
        first, *more = _wrap(cells[-1], room) if room else [cells[-1]]
        return [line([*cells[:-1], first]), *(" " * indent + each for each in more)]

    headers = [*zip_longest(*(each.header[::-1] for each in block), fillvalue="")][::-1]
    terminal.show(*map(line, headers), is_heading=True)
    rows = zip(*(each.cells for each in block), strict=True)
    terminal.show(line(["-" * size for size in widths]), *(each for row in rows for each in lines(row)))
