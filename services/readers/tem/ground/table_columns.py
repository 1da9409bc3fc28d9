"""Which column of a table of gates holds what."""

import re
from dataclasses import dataclass

import numpy as np

from services.readers.tables.columns import LENGTHS, ColumnReader
from services.readers.tables.header_rows import Vocabulary
from services.readers.tables.headers import Header
from services.readers.tables.stations import place_meaning, site_meaning
from services.readers.tem.ground.units import reading_unit, time_unit

_READING = "voltages?|volts?|voltaje|tension|spannung|v|u|e|ei|vi|emf|db[xyz]?(dt)?[xyz]?|bz|response|readings?|"
_READING += "data|values?|signal|amplitude|magnitude|decay|d?obs|observed"
_NAMES = {
    "time": "(gate|window|delay|cent(er|re)|mid)*(t|times?|tiempo|temps|zeit|tempo|vremya)(cent(er|re)|mid|gate)?|"
    "(gate|window)(cent(er|re)|mid)|delay",
    "error": f"({_READING})?(abs|absolute|rel|relative|standard)?(err|errors?|errorbar|std|stdev|stddev|stderr|sd|"
    f"sigma|deviation|uncertainty|noise)(rel|abs|{_READING})?",
    "reading": f"(normali[sz]ed|measured|stacked)?({_READING})",
    "opens": "(gate|window|t|time)?(open|opens|start|begin)(time)?",
    "closes": "(gate|window|t|time)?(close|closes|end|stop)(time)?",
    "width": "(gate|window)?width",
    "mask": "mask|quality|use|inuse",
    "moment": "moment|system|segment|channel",
    "unused": "gate|window|index|n|no|nr|rho.*|res.*|app.*|current|amps?|depth|date",
}
_UNITS = {prefix + unit for prefix in ("", *"munp") for unit in ("v", "va", "v/a", "vm2", "vam2", "vam4", "ts", "t")}
_UNITS |= {*LENGTHS, "s", "ms", "us", "sec", "msec", "usec", "%", "v/am2", "v/am4", "v/m2"}


@dataclass(frozen=True)
class Columns:
    time: int
    readings: list[int]
    others: dict[str, int]
    """By meaning."""

    @property
    def numeric(self) -> list[int]:
        return [self.time, *self.readings, *(column for name, column in self.others.items() if name != "moment")]


def _split(header: Header) -> tuple[str, str | None]:
    """Its name and its unit of readings, which may have brackets and slashes of its own, as `dB/dt (V/(A m2))` has."""
    for gap in re.finditer(r"[\s_(\[]+", header.text):
        unit = header.text[gap.end() :].strip()
        if gap.start() and reading_unit(unit):
            closed = unit[:-1] if set(gap[0]) & set("([") and unit[-1] in ")]" else unit
            return re.sub("[^a-z0-9]", "", header.text[: gap.start()].lower()), closed
    return header.name, header.unit if reading_unit(header.unit) else None


def _meaning(header: Header) -> str | None:
    name, unit = _split(header)
    for each in (name, header.name):
        if meaning := next((meaning for meaning, names in _NAMES.items() if re.fullmatch(names, each)), None):
            return meaning
    return "reading" if unit else None


def unit_in(reader: ColumnReader, column: int) -> str | None:
    """The unit of readings that a column states, even if it is not known."""
    return _split(reader.table.headers[column])[1] or reader.unit_of(column)


VOCABULARY = Vocabulary(
    lambda header: _meaning(header) not in (None, "unused"),
    _UNITS,
    "time_s,voltage,error",
    needs=lambda header: _meaning(header) == "time",
)


def is_decay(reader: ColumnReader) -> bool:
    """A survey's column of times is the clock's, and stands beside numbered gates."""
    headers = reader.table.headers
    times = [header for header in headers if _meaning(header) == "time"]
    numbered = sum(bool(re.search(r"\d\W*$", _split(header)[0])) for header in headers)
    if not times or numbered < 3:
        return bool(times)
    has_place = any(place_meaning(each) or site_meaning(each) for each in headers)
    return not has_place and (time_unit(times[0].unit) is not None or _spans_a_decade(reader, headers.index(times[0])))


def _spans_a_decade(reader: ColumnReader, column: int) -> bool:
    times = reader.table.numbers([column]) if reader.has_numbers(column) else np.ones(1)
    return bool(np.nanmax(times) > 10 * np.nanmin(times) > 0)


def find_columns(reader: ColumnReader) -> Columns:
    headers = reader.table.headers
    meanings = [_meaning(header) for header in headers]
    for meaning in ("time", "error"):
        if len(rivals := [column for column, each in enumerate(meanings) if each == meaning]) > 1:
            remedy = "Keep one, or give columns with another name for the rest."
            raise reader.table.refusal("columns", f"{reader.name(*rivals)} all read as the {meaning}. {remedy}")
    readings = [column for column, meaning in enumerate(meanings) if meaning == "reading"]
    if not readings:
        unknown = [column for column, meaning in enumerate(meanings) if meaning is None and headers[column].text]
        free = [
            column for column in unknown if not place_meaning(headers[column]) and not site_meaning(headers[column])
        ]
        readings = [column for column in free if reader.has_numbers(column)]
        if readings:
            reader.warn(
                "assumed_column", f"The readings were taken from {reader.name(*readings)}. If not, give columns."
            )
    if not readings or (len(readings) > 1 and "error" in meanings):
        fault = f"No one column gives the readings, among {reader.name(*range(len(headers)))}."
        raise reader.table.refusal("columns", f"{fault} Head it voltage, or give columns={VOCABULARY.example}.")
    others = {name: meanings.index(name) for name in _NAMES if name in meanings}
    time = others["time"]
    return Columns(
        time, readings, {k: column for k, column in others.items() if k not in ("time", "reading", "unused")}
    )
