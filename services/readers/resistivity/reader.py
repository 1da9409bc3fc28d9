"""A resistivity field sheet into bodies for the inversion."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from schemas.limits import MAX_AXIS_LENGTH
from schemas.numbers import Floats, Ints
from schemas.reading import Files, NamedFile
from schemas.resistivity_files import ResistivityFileOptions, ResistivityFileResponse, ResistivitySounding
from services.readers.lacking import asking_once
from services.readers.locating import locate, name_lines
from services.readers.resistivity.across import with_spacings_down
from services.readers.resistivity.columns import Block, find_blocks
from services.readers.resistivity.headers import GEOMETRY, POSITIONS, VOCABULARY
from services.readers.resistivity.layout import Layout, layout_of_spacings
from services.readers.resistivity.positions import layout_of_positions
from services.readers.resistivity.readings import Curve, find_curves
from services.readers.resistivity.redundancy import check_assumed, drop_conversions
from services.readers.resistivity.repeats import gather, group_repeats
from services.readers.several_files import named, read_each, together
from services.readers.tables import stations
from services.readers.tables.cells import Row, checked
from services.readers.tables.columns import ColumnReader
from services.readers.tables.files import read_soundings
from services.readers.tables.places import Places, elevation_column, find_places, position_columns


def read(file: Files, request: ResistivityFileOptions) -> ResistivityFileResponse:
    """Read a resistivity field sheet into bodies for `/v1/resistivity/invert`.

    The body is the file itself: CSV, TSV, a whitespace table, xlsx or xls. It may hold several soundings, by column,
    station or sheet. Options in the query add what the file lacks, and settle what it leaves in doubt. Several
    files go in a form, as parts named `file`.
    """
    return asking_once(partial(_read, file), request)


def _read(file: Files, request: ResistivityFileOptions) -> ResistivityFileResponse:
    vocabulary = replace(VOCABULARY, rearrange=with_spacings_down)

    def read_one(one: NamedFile) -> ResistivityFileResponse:
        return ResistivityFileResponse(**read_soundings(one.content, request, vocabulary, _soundings), missing=[])

    response = together(read_each(named(file), read_one))
    response.crs, located = locate(response.soundings, request.crs)
    response.warnings += located + name_lines(response.soundings)
    return response


def _soundings(
    reader: ColumnReader, options: ResistivityFileOptions, sheet: str | None
) -> Iterator[ResistivitySounding]:
    """Each is named by what tells it from the others of its sheet."""
    blocks = find_blocks(reader, options)
    used = [column for block in blocks for columns in block.columns.values() for column in columns]
    positions = [column for column in position_columns(reader) if column not in used]
    reader.load(used + positions)
    steady = [meaning for meaning in ("z", "altitude") if _holds_still(reader, stations.first_column(reader, meaning))]
    places = find_places(
        reader, positions, elevation_column(reader, options.elevation_column, steady, used + positions)
    )
    for place, block in enumerate(checked(blocks), 1):
        drop_conversions(block)
        layout = layout_of_positions(block) if set(POSITIONS) & set(block.columns) else layout_of_spacings(block)
        check_assumed(block, layout)
        curves = find_curves(block, layout)
        title = (_title_over(block) or str(place)) if len(blocks) > 1 else None
        if layout.centres is not None and not positions:
            centres = np.column_stack([layout.centres, np.zeros_like(layout.centres)])
            places = replace(places, points=centres, is_geographic=False)
        groups = _stations(reader, layout, places)
        for curve in curves:
            _check_rows(block, layout, curve)
        by_sounding = group_repeats(block, curves)
        for repeats in by_sounding:
            header = reader.table.headers[repeats[0].column].text if len(by_sounding) > 1 else None
            for station, members in checked(groups.items()):
                readings = gather(block, layout, repeats, members)
                if not len(readings.rows):
                    continue
                if len(readings.rows) > MAX_AXIS_LENGTH:
                    message = f"A sounding takes at most {MAX_AXIS_LENGTH} readings. Split the file."
                    raise reader.table.refusal("body", message)
                parts = options.name, sheet, title, station, header
                yield ResistivitySounding(
                    name=stations.full_name(*parts if any(parts) else [reader.table.sheet]),
                    array=layout.array(readings.rows),
                    apparent_resistivity=readings.resistivity,
                    relative_error=_filled(readings.relative_error),
                    **places.of(members),
                )


def _holds_still(reader: ColumnReader, column: int | None) -> bool:
    """An elevation does from reading to reading, as a depth or an impedance named `z` does not."""
    return column is not None and 2 * len(set(reader.table.labels(column)) - {""}) <= max(len(reader.lines), 2)


def _check_rows(block: Block, layout: Layout, curve: Curve) -> None:
    """Warn of the rows that lack spacings or a positive reading. A layered earth gives no other."""
    reader, name = block.reader, block.reader.name(curve.column)
    spacings = [column for meaning in GEOMETRY for column in block.columns.get(meaning, [])]
    started = np.isfinite(layout.spacing) | np.isfinite(reader.written[curve.column])
    usable = layout.complete & (curve.resistivity > 0)
    if not usable.any():
        raise reader.table.refusal("body", f"No row has spacings and a positive reading under {name}. Correct it.")
    unread = started & layout.complete & ~np.isfinite(curve.resistivity)
    reader.warn_of_gaps(started & ~layout.complete, spacings, "skipped_rows", "The row was skipped.")
    reader.warn_of_gaps(unread, curve.sources, "skipped_rows", "The reading was skipped.")
    is_written = np.isfinite([reader.written[column] for column in curve.sources]).all(axis=0)
    message = f"The current for {name} is zero: {{lines}}. The reading was skipped."
    reader.warn_of_rows(unread & is_written, "skipped_rows", message)
    message = f"Readings of {name} that are zero or negative were skipped: {{lines}}."
    reader.warn_of_rows(layout.complete & (curve.resistivity <= 0), "not_positive", message)
    if curve.relative_error is not None:
        message = "An error is empty or zero: {lines}. The median of its sounding's others was used, if there are any."
        reader.warn_of_rows(usable & ~(curve.relative_error > 0), "filled_errors", message)


def _filled(errors: Floats) -> Floats | None:
    """An error of zero would give one reading all the weight."""
    known = errors > 0
    return np.where(known, errors, np.median(errors[known])) if known.any() else None


def _stations(reader: ColumnReader, layout: Layout, places: Places) -> dict[str, Ints]:
    """The rows of each sounding: by station, by position, or under a header of its own."""
    rows, columns = np.flatnonzero(layout.complete), stations.station_columns(reader)
    names = stations.station_names(reader, columns)
    groups = stations.grouped(names, rows)
    if layout.centres is not None:
        return _along_line(reader, names if len(groups) < len(rows) else [""] * len(names), layout.centres, rows)
    # A column with another name in every row numbers the readings.
    if columns and (len(groups) < len(rows) or len(rows) == 1):
        for column, meaning in columns.items():
            reader.record(column, meaning)
        if "station" not in columns.values():
            groups = _by_position(names, places, rows, len(groups)) or groups
    else:
        stacked = _stacked(reader, layout, rows)
        # Titles name soundings better than degrees do.
        placed = None if places.is_geographic and len(stacked) > 1 else _by_position([""] * len(names), places, rows, 1)
        groups = placed or stacked
    if "n" not in layout.fields:
        _warn_of_restarts(reader, layout, groups)
    return groups


def _by_position(names: list[str], places: Places, rows: Ints, count: int) -> dict[str, Ints] | None:
    """The rows at each position, if that makes more than `count` soundings, of several readings each."""
    groups = stations.grouped(stations.with_positions(names, places.points), rows)
    return groups if count < len(groups) <= len(rows) / 2 else None


def _along_line(reader: ColumnReader, names: list[str], centres: Floats, rows: Ints) -> dict[str, Ints]:
    """An array that moves along a line has a sounding at each centre, if its centres come again."""
    groups = stations.grouped([f"{name} {x:.10g}".strip() for name, x in zip(names, centres, strict=True)], rows)
    is_profile = len(groups) <= len(rows) / 2
    outcome = "Each centre is a sounding." if is_profile else "Its readings were kept together, as of one place."
    reader.warn("moving_array", f"The centre of the array moves along the line. {outcome}")
    return groups if is_profile else stations.grouped(names, rows)


def _warn_of_restarts(reader: ColumnReader, layout: Layout, groups: dict[str, Ints]) -> None:
    """A change of MN steps back a little. A fall to the first spacing is more likely another sounding."""
    restarts = np.zeros(len(reader.lines), dtype=bool)
    for rows in checked(groups.values()):
        spacing = layout.spacing[rows]
        restarts[rows[1:]] = (spacing[1:] <= spacing[:1]) & (spacing[:-1] > 10 * spacing[:1])
    message = "The spacings start again at {lines}. If another sounding starts there, add a station column."
    reader.warn_of_rows(restarts, "restarted_spacings", message)


def _stacked(reader: ColumnReader, layout: Layout, rows: Ints) -> dict[str, Ints]:
    """A new sounding starts where words interrupt the rows and the spacings begin again."""
    notes = [row for row in checked(reader.table.notes) if any(row.cells)]
    lines, spacing = reader.lines[rows], layout.spacing[rows]
    before = np.searchsorted([row.line for row in notes], lines)
    again = (spacing[1:] < spacing[:-1] / 10) | ((spacing[1:] < spacing[:-1]) & (spacing[1:] <= spacing[:1]))
    starts = np.flatnonzero((np.diff(before) > 0) & again) + 1
    if not len(starts):
        return {"": rows}
    edges = list(pairwise([0, *starts, len(rows)]))
    titles = [_title(notes[before[start - 1] if start else 0 : before[start]]) for start, _ in checked(edges)]
    if "" in titles or len(set(titles)) < len(titles):
        titles = [str(place) for place in range(1, len(edges) + 1)]
    return {title: rows[start:stop] for title, (start, stop) in zip(titles, edges, strict=True)}


def _title(notes: list[Row]) -> str:
    """The last of these rows that has a single cell."""
    filled = ([str(cell) for cell in row.cells if cell != ""] for row in checked(reversed(notes)))
    return next((cells[0] for cells in filled if len(cells) == 1), "")


def _title_over(block: Block) -> str:
    """The words over one of several tables that stand side by side."""
    first = block.reader.lines[0]
    above = [row for row in block.reader.table.notes if row.line < first]
    return _title([Row(row.line, row.cells[block.span.start : block.span.stop]) for row in checked(above)])
