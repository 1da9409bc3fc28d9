"""Which columns of a loop table belong to one pair of coils, and their readings in SI units."""

from dataclasses import dataclass, field

import numpy as np

from schemas.base import RefusalError
from schemas.loop_files import LoopFileOptions
from schemas.numbers import Floats
from services.readers.lacking import Lack
from services.readers.loops.headers import CONDUCTIVITIES, RATIOS, Channel, channel_of, column_meaning
from services.readers.loops.instruments import INSTRUMENTS, Pair
from services.readers.tables.columns import ColumnReader
from services.readers.tables.headers import parse_unit


@dataclass
class PairColumns:
    pair: Pair
    """As far as the headers give it."""
    label: int | None
    parts: dict[str, int] = field(default_factory=dict)

    @property
    def main(self) -> int:
        return self.parts["quadrature" if "quadrature" in self.parts else "conductivity"]


def find_pairs(reader: ColumnReader, options: LoopFileOptions) -> list[PairColumns]:
    """Each pair of coils, in the order of the columns, with just the parts that will be used."""
    table = reader.table
    pairs: dict[tuple[Pair, int | None], PairColumns] = {}
    for column, header in enumerate(table.headers):
        channel = channel_of(header)
        if channel is None:
            continue
        table.headers[column] = header._replace(unit=channel.unit)
        # A lone letter, such as `Q` for quality, need not be a reading.
        if not (reader.is_measured if len(header.name) > 1 else reader.has_numbers)(column):
            continue
        parts = pairs.setdefault((channel.pair, channel.label), PairColumns(channel.pair, channel.label)).parts
        if (part := _part(channel, options)) in parts:
            remedy = "Keep one, or give columns that tell their coils apart."
            raise table.refusal("columns", f"{reader.name(parts[part], column)} are the same reading. {remedy}")
        parts[part] = column
    found = _with_parts_chosen(reader, list(pairs.values()), options)
    if not found:
        if empty := [column for column in range(len(table.headers)) if _is_empty_reading(reader, column)]:
            raise table.refusal("body", f"There are no readings under {reader.name(*empty)}. Fill them.")
        seen, remedy = reader.name(*range(len(table.headers))), "Name them as in HCP1.48, I_380 and Q_380."
        raise table.refusal("columns", f"No column has conductivity or quadrature, among {seen}. {remedy}")
    _warn_of_lookalikes(reader)
    return found


def _is_empty_reading(reader: ColumnReader, column: int) -> bool:
    return channel_of(reader.table.headers[column]) is not None and not reader.has_numbers(column)


def _part(channel: Channel, options: LoopFileOptions) -> str:
    """A meter's quadrature is in mS/m, and a column named only by its coils is what its unit says."""
    if channel.part in ("in_phase", "conductivity"):
        return channel.part
    if channel.unit:
        return "conductivity" if channel.unit in CONDUCTIVITIES else "quadrature"
    ratio, conductivity = _given_units(options)
    if channel.part:
        is_meter = options.instrument is not None and INSTRUMENTS[options.instrument].is_meter
        return "conductivity" if conductivity or (is_meter and not ratio) else "quadrature"
    return "quadrature" if ratio and not conductivity and options.in_phase != "use" else "conductivity"


def _with_parts_chosen(reader: ColumnReader, pairs: list[PairColumns], options: LoopFileOptions) -> list[PairColumns]:
    has_both = any({"in_phase", "quadrature"} <= set(each.parts) for each in pairs)
    uses_in_phase = options.in_phase == "use" or (options.in_phase is None and has_both)
    for each in pairs:
        if "quadrature" in each.parts:
            each.parts.pop("conductivity", None)
        if not uses_in_phase:
            each.parts.pop("in_phase", None)
        elif len(each.parts) < 2:
            remedy = "Give each pair of coils both parts under matching headers, or give in_phase=ignore."
            empty = [column for column in range(len(reader.table.headers)) if _is_empty_reading(reader, column)]
            cause = f"{reader.name(*each.parts.values())} has no partner"
            cause += f", and there are no readings under {reader.name(*empty)}" if empty else ""
            raise reader.table.refusal("in_phase", f"{cause}. {remedy}")
    return [each for each in pairs if each.parts]


def _warn_of_lookalikes(reader: ColumnReader) -> None:
    """A column that names coils, among other words, may be a reading that would be lost."""
    lost = [
        column
        for column, header in enumerate(reader.table.headers)
        if any(word in header.name for word in ("hcp", "vcp", "vcx", "prp", "hz", "cond", "quad"))
        and not (channel_of(header) or column_meaning(header))
    ]
    if lost:
        reader.warn("unused_columns", f"Not understood, and not used: {reader.name(*lost)}. To use one, give columns.")


def _given_units(options: LoopFileOptions) -> tuple[str | None, str | None]:
    """The option's unit for ratios, and its unit for conductivity."""
    units = {parse_unit(unit) for unit in options.unit.split(",")} if options.unit else set()
    ratios, conductivities = units & set(RATIOS), units & set(CONDUCTIVITIES)
    if len(ratios) > 1 or len(conductivities) > 1 or units != ratios | conductivities:
        raise RefusalError("unit", "Give ppm, ppt, percent or ratio; or mS/m or S/m; or one of each kind: mS/m,ppt.")
    return next(iter(ratios), None), next(iter(conductivities), None)


def readings(reader: ColumnReader, column: int, part: str, options: LoopFileOptions) -> Floats:
    """A column as a plain ratio, or in S/m. Meters all show mS/m, but a ratio has no usual unit."""
    ratio, conductivity = _given_units(options)
    reader.warn_of_placeholders(column)
    if part == "conductivity":
        scale = reader.scale(column, "apparent_conductivity", CONDUCTIVITIES, "unit", conductivity, "ms/m")
        return reader.written[column] * scale
    stated = reader.stated_scale(column, part, RATIOS, "unit", ratio)
    if stated is None and options.instrument:
        stated = reader.stated_scale(column, part, RATIOS, "unit", INSTRUMENTS[options.instrument].ratio_unit)
    if stated is None:
        meter = "If the quadrature is a conductivity, as a DUALEM's or another meter's is, give unit=mS/m."
        remedy = f"Give unit=ppm, ppt, percent or ratio, or give instrument. {'' if conductivity else meter}".strip()
        raise reader.table.lacking(Lack("unit", f"{reader.name(column)} has no unit. {remedy}", "ppm"))
    values = reader.written[column] * stated
    message = f"{reader.name(column)} is over twice the primary field: {{lines}}. Check unit."
    reader.warn_of_rows(np.abs(values) > 2, "implausible", message)
    return values
