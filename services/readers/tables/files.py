"""A file of any kind into its tables, each found under its header among titles, comments and notes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import mode
from typing import Any, TypeVar

from schemas.base import RefusalError
from schemas.limits import MAX_MODELS, MAX_SHEETS, MAX_TABLE_CELLS, MAX_TABLE_COLUMNS
from schemas.reading import Separator, TableOptions
from schemas.results import Meta, Notice
from services.readers.tables import body_rows, decoding, delimited, workbooks
from services.readers.tables.cells import Row, checked, is_number, quoted
from services.readers.tables.columns import ColumnReader
from services.readers.tables.decoding import require_size
from services.readers.tables.header_rows import TITLE_ROWS, Vocabulary, find_header
from services.readers.tables.headers import Header, parse_header
from services.readers.tables.table import Table

Options = TypeVar("Options", bound=TableOptions)
SoundingsOf = Callable[[ColumnReader, Options, str | None], Iterable[Any]]
"""Those of one table. It is told the name of the sheet if the file has several."""

# Short rows are filled out to the header's width. That may add this many cells, and three for each that was written.
SPARE_CELLS, MOST_FILLING = 100_000, 4


@dataclass(frozen=True)
class Contents:
    tables: list[Table]
    """One for a text file, and one for each sheet that has a known header."""
    kind: str
    warnings: list[Notice]


def read_soundings(file: bytes, options: Options, vocabulary: Vocabulary, find: SoundingsOf[Options]) -> dict[str, Any]:
    """The fields of a reader's response, but for `missing`."""
    contents = read_tables(file, options, vocabulary)
    soundings, columns, warnings = [], [], list(contents.warnings)
    for table in contents.tables:
        reader = ColumnReader(table)
        for sounding in find(reader, options, table.sheet if len(contents.tables) > 1 else None):
            soundings.append(sounding)
            if len(soundings) > MAX_MODELS:
                raise RefusalError("body", f"It has over {MAX_MODELS} soundings. Split the file.")
        columns += reader.uses()
        warnings += reader.all_warnings()
    return {"soundings": soundings, "columns": columns, "warnings": warnings, "meta": Meta(method=contents.kind)}


def read_tables(file: bytes, options: TableOptions, vocabulary: Vocabulary) -> Contents:
    require_size(file)
    if not file.strip():
        raise RefusalError("body", "It is empty. Send the file as the raw body, as curl's --data-binary @FILE does.")
    if file.startswith(b"--") and b"content-disposition: form-data" in file[:300].lower():
        raise RefusalError("body", "It is a damaged form. Send it as curl's -F file=@FILE does, or as the raw body.")
    if workbooks.is_workbook(file):
        return _read_workbook(file, options, vocabulary)
    if options.sheet is not None:
        raise RefusalError("sheet", "The file is text, and has no sheets. Leave it out.")
    lines, warnings = decoding.decode(file, options.encoding)
    rows, separator = delimited.split(lines, options.separator)
    table = _find_table(None, rows, separator, options, vocabulary)
    if table is None:
        raise _no_table(rows, options, vocabulary)
    return Contents([table], f"{separator}_separated", warnings)


def _read_workbook(file: bytes, options: TableOptions, vocabulary: Vocabulary) -> Contents:
    sheets = workbooks.read_sheets(file, options.sheet)
    found = {name: _find_table(name, rows, None, options, vocabulary) for name, rows in sheets.items()}
    tables = [table for table in found.values() if table]
    if not tables:
        raise _no_table(max(sheets.values(), key=len, default=[]), options, vocabulary)
    skipped = [name for name, table in found.items() if table is None and sheets[name]]
    message = f"Sheets with no known header or no numbers were skipped: {skipped}."
    return Contents(tables, "workbook", [Notice(code="skipped_sheets", message=message)] if skipped else [])


def _no_table(rows: list[Row], options: TableOptions, vocabulary: Vocabulary) -> RefusalError:
    rows = vocabulary.rearrange(rows) if vocabulary.rearrange else rows
    headers, heading = find_header(rows, vocabulary)
    if headers or options.columns is not None:
        place = f" below the header in line {rows[heading.start].line}" if headers else ""
        return RefusalError("body", f"It has no rows of numbers{place}. Send a file that holds the readings.")
    row = max(rows[:TITLE_ROWS], key=lambda row: sum(cell != "" for cell in row.cells), default=Row(1, []))
    seen = f"Line {row.line} has {', '.join(map(quoted, row.cells[:8])) or 'nothing'}"
    remedy = f"If the file is for this method, name its columns there or as an option: columns={vocabulary.example}"
    return RefusalError("columns", f"No known header was found. {seen}. {remedy}.")


def _find_table(
    sheet: str | None, rows: list[Row], separator: Separator | None, options: TableOptions, vocabulary: Vocabulary
) -> Table | None:
    if vocabulary.rearrange and options.columns is None:
        rows = vocabulary.rearrange(rows)
    width = max((len(row.cells) for row in rows[:TITLE_ROWS]), default=0)
    is_xyz = separator == "space" and any(row.is_comment for row in rows[:TITLE_ROWS])
    has_line_rows = vocabulary.line_rows == "always" or (vocabulary.line_rows == "in_xyz" and is_xyz)
    line_names = body_rows.line_rows(rows, width) if has_line_rows else {}
    rows = [row for row in rows if row.line not in line_names]
    counts = [0 if row.is_comment else sum(map(is_number, row.cells)) for row in checked(rows)]
    if options.columns is None:
        headers, heading = find_header(rows, vocabulary)
    else:
        first = next((index for index, count in enumerate(counts) if count >= 2), len(rows))
        heading = range(first, first)
        sample = [row for row, count in zip(rows, counts, strict=True) if count >= 2][:TITLE_ROWS]
        headers = _given_headers(options.columns, sample, separator, vocabulary)
    if not headers or not any(counts[heading.stop :]):
        return None
    body = rows[heading.stop :]
    while not any(cell != "" for cell in body[-1].cells):
        body.pop()
    table = Table(sheet, headers, [], separator, options, vocabulary.units)
    _check_size(table, body)
    if options.columns is None:
        _refuse_other_tables(rows, counts, heading, table, vocabulary)
    table.notes.extend(rows[: heading.stop])
    body_rows.fill_table(table, body, counts[heading.stop :][: len(body)], vocabulary)
    body_rows.add_line_column(table, line_names)
    return table


def _given_headers(
    columns: str, sample: list[Row], separator: Separator | None, vocabulary: Vocabulary
) -> list[Header]:
    """The option's names, and an empty one for each column past them. Between spaces, a remark is no column."""
    names = columns.split(",")
    if separator == "space":
        widths = [max(place for place, cell in enumerate(row.cells, 1) if is_number(cell)) for row in sample]
    else:
        widths = [len(row.cells) for row in sample]
    names += [""] * (mode(widths or [0]) - len(names))
    return [parse_header(name.strip(), vocabulary.units) for name in names]


def _check_size(table: Table, body: list[Row]) -> None:
    width, written = len(table.headers), sum(len(row.cells) for row in body)
    if width > MAX_TABLE_COLUMNS:
        raise table.refusal("body", f"It has over {MAX_TABLE_COLUMNS} columns. Remove those that are not needed.")
    spare = SPARE_CELLS if table.sheet is None else SPARE_CELLS // MAX_SHEETS
    if width * len(body) > min(spare + MOST_FILLING * written, MAX_TABLE_CELLS):
        remedy = "Remove the headers that have no column, and the empty lines."
        raise table.refusal("body", f"Its rows are far shorter than its header of {width} cells. {remedy}")


def _refuse_other_tables(
    rows: list[Row], counts: list[int], heading: range, table: Table, vocabulary: Vocabulary
) -> None:
    """Numbers under a different header would be dropped, or read in the wrong order or unit."""
    own = [rows[index].cells for index in heading]
    for index, row in enumerate(checked(rows[:-2])):
        if counts[index] or row.is_comment or row.cells in own or min(counts[index + 1 : index + 3]) < 2:
            continue
        headers = [parse_header(str(cell), vocabulary.units) for cell in row.cells[:MAX_TABLE_COLUMNS]]
        same = all(new.text == old.text for new, old in zip(headers, table.headers, strict=False))
        if not same and sum(map(vocabulary.knows, headers)) >= 2:
            remedy = "Put each table in a file or a sheet of its own."
            raise RefusalError("body", f"{table.place(row.line)} heads another table, with other columns. {remedy}")
