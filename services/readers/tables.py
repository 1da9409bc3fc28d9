"""A file of any kind into its tables, each found under its header among titles, comments and notes."""

from dataclasses import dataclass

from schemas.base import RefusalError
from schemas.limits import MAX_FILE_BYTES, MAX_SHEETS, MAX_TABLE_CELLS, MAX_TABLE_COLUMNS
from schemas.reading import Separator, TableOptions
from schemas.results import Notice
from services.readers import decoding, delimited, workbooks
from services.readers.cells import Cell, Row, checked, is_absent, is_number, is_summary, quoted
from services.readers.header_rows import TITLE_ROWS, Vocabulary, find_header
from services.readers.headers import parse_header
from services.readers.table import Table

# Short rows are filled out to the header's width. That may add this many cells, and three for each that was written.
SPARE_CELLS, MOST_FILLING = 100_000, 4


@dataclass(frozen=True)
class Contents:
    tables: list[Table]
    """One for a text file, and one for each sheet that has a known header."""
    kind: str
    warnings: list[Notice]


def read_tables(file: bytes, options: TableOptions, vocabulary: Vocabulary) -> Contents:
    if len(file) > MAX_FILE_BYTES:
        raise RefusalError("body", f"The limit for a file is {MAX_FILE_BYTES} bytes. Split it.")
    if not file.strip():
        raise RefusalError("body", "It is empty. Send the file as the raw body, as curl's --data-binary @FILE does.")
    if file.startswith(b"--") and b"content-disposition: form-data" in file[:300].lower():
        raise RefusalError("body", "It is a form. Send the file as the raw body, as curl's --data-binary @FILE does.")
    if workbooks.is_workbook(file):
        return _read_workbook(file, options, vocabulary)
    if options.sheet is not None:
        raise RefusalError("sheet", "The file is text, and has no sheets. Leave it out.")
    lines, warnings = decoding.decode(file, options.encoding)
    rows, separator = delimited.split(lines, options.separator)
    table = _find_table(None, rows, separator, options, vocabulary)
    if table is None:
        raise _no_header(rows, vocabulary)
    return Contents([table], f"{separator}_separated", warnings)


def _read_workbook(file: bytes, options: TableOptions, vocabulary: Vocabulary) -> Contents:
    sheets = workbooks.read_sheets(file, options.sheet)
    found = {name: _find_table(name, rows, None, options, vocabulary) for name, rows in sheets.items()}
    tables = [table for table in found.values() if table]
    if not tables:
        raise _no_header(max(sheets.values(), key=len, default=[]), vocabulary)
    skipped = [name for name, table in found.items() if table is None and sheets[name]]
    warning = Notice(code="skipped_sheets", message=f"Sheets with no known header were skipped: {skipped}.")
    return Contents(tables, "workbook", [warning] if skipped else [])


def _no_header(rows: list[Row], vocabulary: Vocabulary) -> RefusalError:
    row = max(rows[:TITLE_ROWS], key=lambda row: sum(cell != "" for cell in row.cells), default=Row(1, []))
    seen = f"Line {row.line} has {', '.join(map(quoted, row.cells[:8])) or 'nothing'}"
    remedy = f"If the file is for this method, name its columns there or as an option: columns={vocabulary.example}"
    return RefusalError("columns", f"No known header with data below it was found. {seen}. {remedy}.")


def _find_table(
    sheet: str | None, rows: list[Row], separator: Separator | None, options: TableOptions, vocabulary: Vocabulary
) -> Table | None:
    counts = [0 if row.is_comment else sum(map(is_number, row.cells)) for row in checked(rows)]
    if options.columns is None:
        headers, heading = find_header(rows, vocabulary)
    else:
        headers = [parse_header(name.strip(), vocabulary.units) for name in options.columns.split(",")]
        first = next((index for index, count in enumerate(counts) if count >= 2), len(rows))
        heading = range(first, first)
    body = rows[heading.stop :] if headers else []
    while body and not any(cell != "" for cell in body[-1].cells):
        body.pop()
    if not body:
        return None
    table = Table(sheet, headers, [], separator, options)
    _check_size(table, body)
    if options.columns is None:
        _refuse_other_tables(rows, counts, heading, table, vocabulary)
    table.notes.extend(rows[: heading.stop])
    blank: list[Cell] = [""] * len(headers)
    for row, count in zip(checked(body), counts[heading.stop :], strict=False):
        # A note, a rule, a total or a repeated header becomes an empty row.
        if is_note := not count or is_summary(row):
            table.notes.append(row)
        if not row.is_comment:
            table.rows.append(Row(row.line, blank) if is_note else _fitted(row, table))
    return table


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


def _fitted(row: Row, table: Table) -> Row:
    """A row with one cell for each header."""
    width = len(table.headers)
    if len(row.cells) == width:
        return row
    too_long = table.separator is not None and not all(map(is_absent, row.cells[width:]))
    too_short = table.separator == "space" and 1 < len(row.cells) < width
    if too_long or too_short:
        fault = f"{table.place(row.line)} has {len(row.cells)} cells, but the header has {width}."
        remedy = "Give every row a cell for each header, with NaN for a gap, or give separator or columns."
        raise RefusalError("body", f"{fault} {remedy}")
    return Row(row.line, row.cells[:width] + [""] * (width - len(row.cells)))
