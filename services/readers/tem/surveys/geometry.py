"""Each record's height, separations and tilts, from its columns."""

import re
from dataclasses import dataclass

import numpy as np

from schemas.base import RefusalError
from schemas.numbers import Floats
from schemas.tem_survey_files import SurveyOptions
from services.readers.tables.columns import LENGTHS, PLACEHOLDERS, ColumnReader
from services.readers.tem.surveys.channel import Channel, Findings
from services.readers.tem.surveys.mounting import Pose
from services.readers.tem.surveys.records import Records

_HEIGHTS = (
    "(tx|transmitter|frame|loop)(height|altitude|alt|ht|clearance|agl)|(height|alt)tx",
    "height|alt|clearance|(height|alt|altitude)agl|(sensor|em|flight)(height|alt)",
)
_MEASURED = {
    "dx": ("(txrx|frame|rx)dx", "hsep(gps)?", "hsep(pfest|raw)"),
    "dy": ("(txrx|frame|rx)dy", "tsep(gps)?"),
    "dz": ("(txrx|frame|rx)dz", "vsep(gps)?", "vsep(pfest|raw)"),
    "tx_pitch": ("(tx|frame)?pitch",),
    "tx_roll": ("(tx|frame)?roll",),
    "rx_pitch": ("rxpitch", "framepitch"),
    "rx_roll": ("rxroll", "frameroll"),
}
_STANDARD = {"dx": ("(hsep|txrxdx)(std|standard)",), "dz": ("(vsep|txrxdz)(std|standard)",)}
_STANDARD_HEIGHT = "txheight(std|standard)"
# Above this height (m) a column is not that of a sledge.
_HIGHEST_TOWED = 3


@dataclass(frozen=True)
class Geometry:
    heights: Floats | None
    """Of the first transmitter (m) in each row, if a column has them."""
    shared: Pose
    own: dict[str, Floats]
    """The fields of a `Pose` that change from row to row."""


def find_geometry(
    reader: ColumnReader, channel: Channel, is_standard: bool, options: SurveyOptions, findings: Findings
) -> Geometry:
    """`is_standard` says that the readings were corrected to a standard geometry."""
    records = reader.table
    assert isinstance(records, Records)
    heights = _heights(reader, records, channel, is_standard, options, findings)
    names = _STANDARD if is_standard else _MEASURED
    columns = {name: column for name, each in names.items() if (column := records.named(*each)) is not None}
    if is_standard:
        done = "The readings are standardised, so a level system at the standard height and separations was taken"
        findings.warn("standard_geometry", f"{done}, in place of each record's own. For raw ones, give data_columns.")
    if channel.separation is not None and options.geometry != "each":
        _warn_of_tilt(records, findings)
        return Geometry(heights, Pose(), {})
    if options.geometry == "shared":
        _warn_of_tilt(records, findings)
        columns = {name: column for name, column in columns.items() if name.startswith("d")}
    values = {name: _pose_column(reader, records, name, column, findings) for name, column in columns.items()}
    given = {"dx": options.rx_dx, "dy": options.rx_dy, "dz": options.rx_dz}
    values = {name: each for name, each in values.items() if np.isfinite(each).any() and given.get(name) is None}
    shared = Pose(**{name: float(np.nanmedian(each)) for name, each in values.items()})
    varying = {name: each for name, each in values.items() if np.nanmax(each) > np.nanmin(each)}
    if varying and options.geometry == "shared":
        spread = max(float(np.nanstd(each)) for each in varying.values())
        findings.warn("shared_geometry", f"The median separations were taken. The records' vary by {spread:.2g} m.")
        return Geometry(heights, shared, {})
    if varying:
        done = f"Each sounding has its own system, from {reader.name(*(columns[name] for name in varying))}"
        findings.warn("own_geometry", f"{done}. Yaw is not modelled. For one system, give geometry=shared.")
    return Geometry(heights, shared, varying)


def _lengths(reader: ColumnReader, column: int, meaning: str) -> Floats:
    """In metres."""
    unit = reader.table.headers[column].unit or "m"
    if unit not in LENGTHS:
        raise RefusalError("body", f"The unit of {reader.name(column)} is not m or ft. Correct it.")
    reader.record(column, meaning, unit)
    values = reader.table.numbers([column])[:, 0]
    return np.where(np.isin(values, (*PLACEHOLDERS, 9999)), np.nan, values * LENGTHS[unit])


def _heights(
    reader: ColumnReader, records: Records, channel: Channel, is_standard: bool, options: SurveyOptions, found: Findings
) -> Floats | None:
    if options.tx_height is not None:
        if options.height_column not in (None, "none"):
            raise RefusalError("height_column", "tx_height is given too. Leave out one of the two.")
        return None
    if options.height_column is None:
        column = records.named(*[_STANDARD_HEIGHT] * is_standard, *_HEIGHTS)
    else:
        column = None if options.height_column == "none" else reader.headed(options.height_column, "height_column")
    heights = None if column is None else _lengths(reader, column, "height")
    # Workbench writes 0 or a dummy for a sledge, whose height is in its system.
    least = _HIGHEST_TOWED if channel.height is not None and options.height_column is None and records.preamble else -1
    if heights is not None and (heights > least).any():
        return heights if options.height_column or is_standard else _filled(reader, records, heights)
    if column is not None:
        reader.record(column, "unused")
    if channel.height is None:
        remedy = "Give height_column, the header of the transmitter's height above the ground, or one tx_height (m)."
        found.ask("height_column", f"No column is known to hold the height. {remedy}")
    elif channel.height > _HIGHEST_TOWED and options.height_column is None:
        effect = "At 30 m, a metre is 3 to 9 % of the first gate. Give height_column."
        found.warn("assumed_height", f"No column is known to hold the height, so the system's was taken. {effect}")
    return None


def _filled(reader: ColumnReader, records: Records, heights: Floats) -> Floats:
    """Workbench keeps the height that it inverted with, `ALT`, for a row that lacks the transmitter's."""
    spare = records.named("alt")
    if spare is None or np.isfinite(heights).all():
        return heights
    others = _lengths(reader, spare, "height")
    message = f"{reader.name(spare)} gave the height where the transmitter's is missing: {{lines}}."
    reader.warn_of_rows(np.isnan(heights) & np.isfinite(others), "assumed_height", message)
    return np.where(np.isnan(heights), others, heights)


def _pose_column(reader: ColumnReader, records: Records, name: str, column: int, findings: Findings) -> Floats:
    """In a `Pose`'s senses. Those of GA's files are y to the left and pitch nose down, unless the .dfn says not."""
    if name.startswith("d"):
        return _lengths(reader, column, f"rx_{name}") * (-1 if name == "dy" else 1) + 0.0
    reader.record(column, name, "deg")
    angles = records.numbers([column])[:, 0]
    angles[np.abs(angles) > 360] = np.nan
    description = records.defined[column].description.lower() if records.defined else ""
    stated = re.search("nose.?(up|down)", description)
    if name.endswith("roll"):
        return angles
    if not stated and np.nan_to_num(angles).any():
        effect = "The wrong sense matters little to z at a central coil, and by tens of percent to a towed bird."
        findings.warn("assumed_pitch", f"{reader.name(column)} was taken as positive nose down, as GA has it. {effect}")
    return angles if stated and stated[1] == "up" else 0.0 - angles


def _warn_of_tilt(records: Records, findings: Findings) -> None:
    names = ("(tx|frame)?pitch|tiltx|anglex", "(tx|frame)?roll|tilty|angley")
    columns = [column for each in names if (column := records.named(each)) is not None]
    angles = records.numbers(columns)
    # Some inclinometers read 90 or 270 degrees when they are level.
    tilts = np.abs((angles[np.abs(angles) <= 360] + 45) % 90 - 45)
    if len(tilts) and (tilt := float(np.quantile(tilts, 0.95))) > 1:
        effect = f"Tilts reach {tilt:.2g} degrees, which lowers z by about {100 * np.sin(np.radians(tilt)) ** 2:.1g} %"
        findings.warn("level_system", f"The system was taken as level. {effect} unless the readings allow for it.")
