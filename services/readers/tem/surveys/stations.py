"""Where each record is and what it is called, and which records make one sounding."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from schemas.numbers import Bools, Floats, Ints
from schemas.tem_survey_files import SurveyOptions
from services.readers.tables.cells import checked
from services.readers.tables.columns import LENGTHS, PLACEHOLDERS, ColumnReader
from services.readers.tables.places import Places, elevation_column, find_places, position_columns
from services.readers.tables.stations import first_column
from services.readers.tem.surveys.records import Records

# The rows of one sounding are at most this far apart (m), unless those of one channel are further.
_ALWAYS_NEAR = 1.0


def read_places(reader: ColumnReader, records: Records, options: SurveyOptions) -> Places:
    positions = position_columns(reader)
    if len(positions) < 2:
        positions = _with_datum(records) or positions
    reader.load(positions)
    for column in positions:
        reader.written[column][np.isin(reader.written[column], PLACEHOLDERS)] = np.nan
    ground = records.named("(ground|surface|dem|dtm)(elevation|elev).+")
    is_plain = any(first_column(reader, meaning) is not None for meaning in ("ground", "elevation"))
    if is_plain or ground is None or options.elevation_column is not None:
        ground = elevation_column(reader, options.elevation_column, [], positions)
    places = find_places(reader, positions, ground)
    if (line := first_column(reader, "line")) is not None:
        reader.record(line, "line")
    return replace(places, lines=[_whole(line)[:80] for line in places.lines])


def _with_datum(records: Records) -> list[int]:
    """Columns such as `E_N83WTM` and `N_N83WTM`, or `Easting_MGA54` and `Northing_MGA54`."""
    for x, header in enumerate(records.headers):
        if (parts := re.fullmatch(r"(e|x|easting)([_ ].+)", header.text.lower())) and header.unit in (None, *LENGTHS):
            north = {"e": "n", "x": "y", "easting": "northing"}[parts[1]] + parts[2]
            for y, other in enumerate(records.headers):
                if other.text.lower() == north and other.unit == header.unit and not parts[2][1:].isdigit():
                    return [x, y]
    return []


def _whole(label: str) -> str:
    return label.removesuffix(".0")


def sounding_names(reader: ColumnReader, records: Records, lines: list[str], rows: list[int]) -> list[str]:
    """The line with the record's own label, or with its place among the soundings."""
    column = records.named("station|sounding|name", "record", "fid|fiducial", "id")
    labels = [""] * len(lines) if column is None else records.labels(column)
    if column is not None:
        reader.record(column, "station")
    names = [f"{lines[row]} {_whole(labels[row])[:80] or count}".strip() for count, row in enumerate(rows, 1)]
    uses = Counter(names)
    return [name if uses[name] == 1 else f"{name} #{count}" for count, name in enumerate(names, 1)]


def paired(records: Records, places: Places, has_channel: Bools) -> list[Ints]:
    """The rows of each sounding. Neighbours with different channels are joined, the nearest first.

    `has_channel` is [row][channel], and a row with none is in no sounding.
    """
    rows = np.flatnonzero(has_channel.any(axis=1))
    if (clock := records.named("timestamp")) is not None and not has_channel[rows].all():
        times = records.labels(clock)
        if all(re.fullmatch(r"[0-9]+\.?[0-9]*", times[row]) for row in rows):
            rows = rows[np.argsort([float(times[row]) for row in rows], kind="stable")]
    points, held = _metres(places)[rows], has_channel[rows]
    gaps = np.nan_to_num(np.hypot(*np.diff(points, axis=0).T))
    reach = max(_ALWAYS_NEAR, *(_spacing(points[each]) for each in held.T))
    masks = (held @ (1 << np.arange(held.shape[1]))).tolist()
    # Each run of joined rows is known at its two ends, by its other end and by its channels.
    other_end, is_joined = list(range(len(rows))), np.zeros(len(rows), bool)
    for left in checked(np.argsort(gaps, kind="stable").tolist()):
        right = left + 1
        if (
            gaps[left] <= reach
            and not masks[left] & masks[right]
            and places.lines[rows[left]] == places.lines[rows[right]]
        ):
            first, last = other_end[left], other_end[right]
            other_end[first], other_end[last] = last, first
            masks[first] = masks[last] = masks[left] | masks[right]
            is_joined[right] = True
    return [rows[start:end] for start, end in pairwise([*np.flatnonzero(~is_joined), len(rows)])]


def _metres(places: Places) -> Floats:
    if not places.is_geographic:
        return places.points
    longitude, latitude = np.radians(places.points).T
    # Only the steps between neighbours are used, so the scale along a parallel is that of any one of them.
    scale = np.cos(next(iter(latitude[np.isfinite(latitude)]), 0))
    return np.asarray(6.371e6 * np.stack([scale * longitude, latitude], axis=1))


def _spacing(points: Floats) -> float:
    steps = np.hypot(*np.diff(points, axis=0).T)
    steps = steps[np.isfinite(steps)]
    return 0.75 * float(np.median(steps)) if len(steps) else 0.0
