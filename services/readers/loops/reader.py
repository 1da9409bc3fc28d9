"""A table of loop-loop readings into bodies for the inversion."""

from functools import partial

import numpy as np
from scipy.constants import mu_0

from schemas.base import RefusalError
from schemas.limits import MAX_AXIS_LENGTH, MAX_MODELS
from schemas.loop_files import LoopFileOptions, LoopFileResponse, LoopSounding, MeasuredRatio
from schemas.loops import Coils
from schemas.numbers import Bools, Floats, Ints, Numbers
from schemas.reading import Files, NamedFile
from services.readers.lacking import Lack, asking_once
from services.readers.locating import locate, name_lines
from services.readers.loops.calibration import calibration_gains
from services.readers.loops.channels import PairColumns, find_pairs, readings
from services.readers.loops.geometry import Geometry, find_geometry, geometry_columns
from services.readers.loops.headers import VOCABULARY
from services.readers.loops.joining import file_orientations, join
from services.readers.several_files import named, read_each, together
from services.readers.tables import gdf2, stations
from services.readers.tables.cells import checked
from services.readers.tables.columns import ColumnReader
from services.readers.tables.files import read_soundings
from services.readers.tables.places import Places, elevation_column, find_places, position_columns

# Up to this height (m) the coils are carried, and a column `z` is the ground's.
_HIGHEST_CARRIED = 2


def read(file: Files, request: LoopFileOptions) -> LoopFileResponse:
    """Read a table from a conductivity meter or an airborne system into bodies for `/v1/loops/invert`.

    The body is the file itself: CSV, TSV, a whitespace table, xlsx or xls, with one sounding in each row. The coils
    come from the headers, from options in the query, or from an `instrument`. Several files go in a form, as parts
    named `file`. Those with different coils, such as a CMD meter's Hi and Lo, are joined. An ASEG-GDF2 `.dat`
    goes with its `.dfn`.
    """
    return asking_once(partial(_read, file), request)


def _read(file: Files, request: LoopFileOptions) -> LoopFileResponse:
    files = gdf2.as_tables(named(file), request.encoding)
    orientations, guessed = file_orientations([each.name for each in files], request)

    def read_one(one: NamedFile) -> LoopFileResponse:
        options = request.model_copy(update={"orientation": orientations.get(one.name, request.orientation)})
        return LoopFileResponse(**read_soundings(one.content, options, VOCABULARY, _soundings), missing=[])

    found = read_each(files, read_one)
    crs, located = locate([sounding for each in found.values() for sounding in each.soundings], request.crs)
    tracks, joined = join(found, request)
    response = together(found, [sounding for track in tracks for sounding in track])
    response.crs = crs
    response.warnings += guessed + located + joined + name_lines(*tracks)
    return response


def _soundings(reader: ColumnReader, options: LoopFileOptions, sheet: str | None) -> list[LoopSounding]:
    pairs, by_row = find_pairs(reader, options), geometry_columns(reader, options)
    numeric = [column for name, column in by_row.items() if name != "orientation"]
    positions = position_columns(reader)
    needed = [*(column for each in pairs for column in each.parts.values()), *numeric]
    reader.load(needed + positions)
    geometry = find_geometry(reader, pairs, by_row, options)
    data = _data(reader, pairs, geometry, options)
    is_carried = not (geometry.fields["height"] > _HIGHEST_CARRIED).any()
    elevation = elevation_column(reader, options.elevation_column, ["z"] * is_carried, needed + positions)
    places = find_places(reader, positions, elevation)
    usable = _usable(reader, data, geometry, needed)
    rows = np.flatnonzero(usable.any(axis=1))
    groups = _groups(reader, rows, places.points, geometry, is_long=bool(set(by_row) - {"height"}))
    if len(groups) > MAX_MODELS or max(len(rows) for _, rows in groups) * len(pairs) > MAX_AXIS_LENGTH:
        limits = f"{MAX_MODELS} soundings, of {MAX_AXIS_LENGTH} readings"
        raise RefusalError("body", f"The limits are {limits}. Split the file.")
    return [
        _sounding(stations.full_name(options.name, sheet, name), geometry, data, rows, usable[rows], places)
        for name, rows in checked(groups)
    ]


def _sounding(name: str, geometry: Geometry, data: Numbers, rows: Ints, kept: Bools, places: Places) -> LoopSounding:
    values, is_complex = data[rows][kept], np.iscomplexobj(data)
    # The geometry's bounds were checked once for all rows.
    return LoopSounding.model_construct(
        name=name,
        coils=Coils.model_construct(None, **{field: each[rows][kept] for field, each in geometry.fields.items()}),
        secondary=MeasuredRatio(re=values.real.copy(), im=values.imag.copy()) if is_complex else None,
        apparent_conductivity=None if is_complex else values,
        **places.of(rows),
    )


def _data(reader: ColumnReader, pairs: list[PairColumns], geometry: Geometry, options: LoopFileOptions) -> Numbers:
    """[row][pair]: the complex `secondary` if in-phase parts are used, and otherwise apparent conductivity (S/m)."""
    fields = geometry.fields
    # The low-induction-number relation by which a meter turns quadrature into conductivity.
    per_siemens = np.pi * fields["frequency"] * mu_0 * fields["separation"] ** 2 / 2
    is_coaxial, is_complex = fields["orientation"] == "vcx", "in_phase" in pairs[0].parts
    if is_coaxial.any() and not is_complex:
        remedy = "Add its in-phase column and give in_phase=use, or leave it out with columns."
        column = pairs[int(is_coaxial.any(axis=0).argmax())].main
        raise reader.table.refusal("in_phase", f"{reader.name(column)} is coaxial, and needs both parts. {remedy}")
    columns: list[Numbers] = []
    gains = calibration_gains(reader, pairs, geometry, options)
    for each, note, factor, gain in zip(pairs, geometry.notes, per_siemens.T, gains.T, strict=True):
        parts = {part: readings(reader, column, part, options) for part, column in each.parts.items()}
        if "conductivity" in parts:
            parts["conductivity"] *= gain
        for column in each.parts.values():
            reader.annotate(column, note)
        quadrature = parts["quadrature"] if "quadrature" in parts else parts["conductivity"] * factor
        columns.append(
            parts["in_phase"] + 1j * quadrature if is_complex else parts.get("conductivity", quadrature / factor)
        )
    data = np.stack(columns, axis=1)
    _warn_of_sign(reader, (data.imag if is_complex else data)[~is_coaxial])
    return np.where(is_coaxial, -data, data) if _flips(reader, data, geometry, options) else data


def _warn_of_sign(reader: ColumnReader, quadrature: Floats) -> None:
    if (quadrature < 0).any() and not (quadrature > 0).any():
        message = "No quadrature is positive, as it is at low induction numbers. Check the file's sign convention."
        reader.warn("implausible", message)


def _flips(reader: ColumnReader, data: Numbers, geometry: Geometry, options: LoopFileOptions) -> bool:
    """High over any conductor the coaxial quadrature is negative. Near the ground it can have either sign."""
    fields = geometry.fields
    coaxial = (fields["orientation"] == "vcx") & np.isfinite(data)
    if not coaxial.any():
        return False
    sign = options.coaxial_sign
    if sign is None:
        high = data.imag[coaxial & (fields["height"] >= fields["separation"])]
        if not len(high) or 0.2 < (high > 0).mean() < 0.8:
            remedy = "Give coaxial_sign=positive for the airborne convention, or negative for that of /forward."
            message = f"The coaxial readings do not show their sign. {remedy}"
            raise reader.table.lacking(Lack("coaxial_sign", message, "negative"))
        sign = "positive" if (high > 0).mean() > 0.5 else "negative"
    if sign == "positive":
        message = "The coaxial readings are positive, as airborne systems report them, and were flipped to the sign"
        reader.warn("flipped_sign", f"{message} of /forward. To keep them, give coaxial_sign=negative.")
    return sign == "positive"


def _usable(reader: ColumnReader, data: Numbers, geometry: Geometry, needed: list[int]) -> Bools:
    usable: Bools = np.isfinite(data) & geometry.complete
    if not usable.any():
        raise reader.table.refusal("body", "No row has a reading together with its height and coils. Fill them.")
    some = np.asarray(usable.any(axis=1))
    reader.warn_of_gaps(reader.filled & ~some, needed, "skipped_rows", "The row was skipped.")
    outcome = "The reading was left out of its sounding."
    reader.warn_of_gaps(some & ~usable.all(axis=1), needed, "skipped_readings", outcome)
    return usable


def _repeats_coils(names: list[str], geometry: Geometry, rows: Ints) -> bool:
    coils = (geometry.fields[field][rows, 0].tolist() for field in ("orientation", "separation", "frequency"))
    return len(set(zip((names[row] for row in rows), *coils, strict=True))) < len(rows)


def _groups(
    reader: ColumnReader, rows: Ints, points: Floats, geometry: Geometry, is_long: bool
) -> list[tuple[str, Ints]]:
    """Each sounding's name and rows. Where the coils change from row to row, a station has several rows."""
    columns = stations.station_columns(reader)
    names = stations.station_names(reader, columns)
    for column, meaning in columns.items():
        reader.record(column, meaning)
    if is_long:
        placed = stations.grouped(stations.with_positions(names, points), rows)
        # Promis names a whole profile, so the same coils come again under that name at each position.
        is_profile = len(placed) <= len(rows) / 2 and _repeats_coils(names, geometry, rows)
        return list(
            (stations.grouped(names, rows) if "station" in columns.values() and not is_profile else placed).items()
        )
    if "station" not in columns.values() or len({names[row] for row in rows}) < len(rows):
        counts = np.cumsum(reader.filled)
        names = [f"{name} #{count}" if name else str(count) for name, count in zip(checked(names), counts, strict=True)]
    return [(names[row], rows[index : index + 1]) for index, row in enumerate(checked(rows))]
