"""Zonge's AVG files of transients: `$ key = value` lines, which an .mde file adds to, and a row for each gate."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from schemas.base import RefusalError
from schemas.reading import PlacedSounding
from schemas.results import Notice
from schemas.tem_files import TemFileOptions
from services.readers.tables.cells import checked, quoted
from services.readers.tables.columns import LENGTHS
from services.readers.tables.headers import parse_unit
from services.readers.tables.stations import full_name
from services.readers.tem.ground import noise, settling
from services.readers.tem.ground.contents import MASKED, Channel, Contents, Setup, Station
from services.readers.tem.ground.text import (
    NUMBER,
    Block,
    in_order,
    is_row,
    number,
    position,
    positive,
    require_few,
    words,
)
from services.readers.tem.ground.units import TIMES, reading_unit, time_unit

_COLUMNS = {
    "time": "time|twincent(er|re)",
    "reading": "magnitude|mag|dbdt(mag)?",
    "percent_error": "%mag|dbdt%err",
    "error": "dbdterr",
    "mask": "skp|skip|dbdtwgt",
    "station": "station|stn|rxstn",
    "transmitter": "tx",
    "frequency": "freq|txfreq",
    "component": "cmp|rxcmp",
    "current": "amps|txamp",
}
# Newer files give these as keys, above each decay.
_AS_KEYS = {"station": "rxstn", "transmitter": "txstn", "frequency": "txfreq", "component": "rxcmp"}
_KEY = re.compile(r"\$ *(?:\w+ *:)?([\w. ]{1,60})=(.*)")
_MOST_REPEATS = 200


@dataclass(frozen=True)
class Keys:
    values: dict[str, str]
    """By name, in lower case and without punctuation, so that `TXramp` is `Tx.Ramp`."""

    def text(self, name: str) -> str:
        return self.values.get(name, "")

    def numbers(self, name: str) -> tuple[list[float], str]:
        """The numbers that a value begins with, and the unit after them."""
        figures, unit = re.split(r"(?=[^-+.,\d\seE])|$", self.text(name), maxsplit=1)
        return [value for each in re.findall(NUMBER, figures) if (value := number(each)) is not None], unit.strip()

    def metres(self, unit: str = "") -> float:
        name = parse_unit(unit.removesuffix("2").removesuffix("^") or self.text("unitlength") or "m")
        if name not in LENGTHS:
            raise RefusalError("body", f"The unit of length {quoted(name)} is not known. Make it m or ft.")
        return LENGTHS[name]

    def lengths(self, name: str) -> list[float]:
        values, unit = self.numbers(name)
        return [value * self.metres(unit) for value in values]

    def area(self, name: str) -> float | None:
        values, unit = self.numbers(name)
        return positive(values[0] * (self.metres(unit) if unit else 1) ** 2) if values else None


def parse(lines: list[str], mde: list[str], options: TemFileOptions) -> Contents:
    blocks = _blocks(lines, dict(key for line in mde if (key := _key(line))))
    decays: dict[tuple[str, str], list[Channel]] = defaultdict(list)
    places = {}
    for keys, block in checked(blocks):
        for (station, transmitter, frequency, component), own in _decays(keys, block).items():
            decays[station, transmitter].append(_channel(keys, own, station, frequency, component, options))
            places[station, transmitter] = keys
    if not decays:
        return Contents("zonge_avg", [], [])
    has_repeats = len({station for station, _ in decays}) < len(decays)
    stations = [
        Station(_place(places[station, loop], station, f"Tx {loop}" * has_repeats), channels)
        for (station, loop), channels in decays.items()
    ]
    keys, block = blocks[0]
    unit = stations[0].channels[0].unit
    units = {"time": _time_unit(keys, options), "reading": unit, "error": unit, "percent_error": "%", "current": "A"}
    return Contents("zonge_avg", stations, block.uses(units), _assumed(keys, stations, options))


def _key(line: str) -> tuple[str, str] | None:
    found = _KEY.fullmatch(line.strip().lstrip('"'))
    return (re.sub(r"\W", "", found[1]).lower(), found[2].strip(' \t",;')[:200]) if found else None


def _blocks(lines: list[str], keys: dict[str, str]) -> list[tuple[Keys, Block]]:
    """Each run of rows, with the keys that hold for it."""
    found: list[tuple[Keys, Block]] = []
    header: Block | None = None
    is_new = True
    for place, line in enumerate(checked(lines), 1):
        if key := _key(line):
            keys[key[0]], is_new = key[1], True
            require_few(keys, place)
        elif line.lstrip(' \t"').startswith(("\\", "/", "!", "$", "#")) or not (cells := words(line)):
            continue
        elif not is_row(cells):
            if len((headed := Block(place, cells, _COLUMNS)).columns) > 1:
                header, is_new = _require_transient(headed), True
        elif header is None:
            raise RefusalError("body", f"Line {place} has numbers under no header. Send the whole file from TEMAVG.")
        else:
            if is_new:
                found.append((Keys(dict(keys)), Block(header.line, header.headers, _COLUMNS)))
            found[-1][1].add(place, cells)
            is_new = False
    return found


def _require_transient(block: Block) -> Block:
    if not {"time", "reading"} <= block.columns.keys():
        fault = f"Line {block.line} has no Time and Magnitude among {', '.join(map(quoted, block.headers[:10]))}."
        raise RefusalError("body", f"{fault} CSAMT and IP files share the suffix: send one from TEMAVG.")
    return block


def _decays(keys: Keys, block: Block) -> dict[tuple[str, ...], Block]:
    """The rows of each station, transmitter, frequency and component."""
    labels = [[each or keys.text(key) for each in block.labels(meaning)] for meaning, key in _AS_KEYS.items()]
    found: dict[tuple[str, ...], Block] = {}
    for row, *own in checked(zip(block.rows, *labels, strict=True)):
        name = tuple(each if (value := number(each)) is None else f"{value:.10g}" for each in own)
        if name not in found:
            found[name] = Block(row[0], block.headers, _COLUMNS)
        found[name].rows.append(row)
    return found


def _time_unit(keys: Keys, options: TemFileOptions) -> str:
    unit = options.time_unit or time_unit(keys.text("unittime") or "ms")
    if unit is None:
        raise RefusalError("time_unit", f"Unit.Time is {quoted(keys.text('unittime'))}. Give s, ms or us.")
    return unit


def _channel(
    keys: Keys, block: Block, station: str, frequency: str, component: str, options: TemFileOptions
) -> Channel:
    written, readings = block.numbers("time") * TIMES[_time_unit(keys, options)], block.numbers("reading")
    errors = np.fmax(block.numbers("error"), np.abs(readings) * block.numbers("percent_error") / 100)
    # A skip flag is 2 for a good reading, and a weight is 1.
    is_weight = "mask" in block.columns and "wgt" in block.headers[block.columns["mask"]].lower()
    is_good = ~(block.numbers("mask") <= (0 if is_weight else 1))
    times = np.unique(written)
    in_order(times, block.line)
    # A decay that was recorded again starts again from its first gate.
    run, gate = np.cumsum(np.diff(written, prepend=np.inf) <= 0) - 1, np.searchsorted(times, written)
    if run[-1] >= _MOST_REPEATS:
        raise RefusalError("body", f"Line {block.line}: the station has over {_MOST_REPEATS} decays. Average them.")
    is_masked = ~np.isin(times, written[is_good])
    runs = np.full((2, run[-1] + 1, len(times)), np.nan)
    runs[:, run, gate] = np.where(is_good | is_masked[gate], readings, np.nan), errors
    mean, error = noise.stack(runs[0], runs[1], np.ones(run[-1] + 1))
    current = positive(np.fmax.reduce(np.append(block.numbers("current"), keys.numbers("txamp")[0])))
    unit = options.voltage_unit or keys.text("unitdbdt") or keys.text("unitb") or "uV/A"
    left_out = {MASKED: is_masked, settling.UNSETTLED: settling.shoulder(times, mean)}
    setup = _setup(keys, station, positive(number(frequency.lower().removesuffix("hz"))), component)
    return Channel(setup, times, mean, error, unit, current, keys.area("rxarea"), left_out=left_out)


def _setup(keys: Keys, station: str, frequency: float | None, component: str) -> Setup:
    sides = (keys.lengths("txdx") + keys.lengths("txdy") or keys.lengths("txlength"))[:2]
    area, (ramps, ramp_unit) = keys.area("txarea"), keys.numbers("txramp")
    is_sized = bool(sides) and all(side > 0 for side in sides)
    # The area is the moment for one ampere, and so holds the turns.
    stated_turns = positive(next(iter(keys.numbers("txturns")[0]), None))
    turns = stated_turns or (max(np.round(area / sides[0] / sides[-1]), 1) if area and is_sized else 1)
    if ramps and not time_unit(ramp_unit or "us"):
        raise RefusalError("body", f"The ramp is {quoted(keys.text('txramp'))}. Give it in us.")
    ramp = positive(ramps[0] * TIMES[time_unit(ramp_unit) or "us"]) if ramps else None
    receiver = _receiver(keys, station, component)
    return Setup(
        sides if is_sized else None, float(turns), receiver, ramp, time_zero="ramp_end", base_frequency=frequency
    )


def _array(keys: Keys) -> str:
    return (keys.text("array") or keys.text("surveyarray")).lower()


def _receiver(keys: Keys, station: str, component: str) -> str | dict[str, Any] | None:
    axis = component.lower()[-1:] or "z"
    if axis not in "xyz" or component.lower().startswith("e"):
        raise RefusalError("body", f"The component {quoted(component)} is not Hx, Hy or Hz. Remove its rows.")
    if re.search("coin|single|^col", _array(keys)):
        return "coincident"
    if re.search("inl|in.loop|central", _array(keys)):
        return {"offset": [0, 0], "component": axis}
    centre, along = keys.lengths("txcenter"), number(station)
    if re.search("fix|fxl", _array(keys)) and len(centre) >= 2 and along is not None:
        return {"offset": [along * keys.metres() - centre[0], 0 - centre[1]], "component": axis}
    return None


def _place(keys: Keys, station: str, transmitter: str) -> PlacedSounding:
    along = number(station)
    return PlacedSounding(
        name=full_name(station[:80], transmitter[:80]),
        position=None if along is None else position(along * keys.metres(), 0),
        line=keys.text("linename")[:80] or None,
    )


def _assumed(keys: Keys, stations: list[Station], options: TemFileOptions) -> list[Notice]:
    lacking = ["ms"] * (not options.time_unit and not keys.text("unittime"))
    lacking += ["uV/A"] * (not options.voltage_unit and not reading_unit(keys.text("unitdbdt") or keys.text("unitb")))
    message = (
        f"TEMAVG's usual {' and '.join(lacking)} were taken. Send the .mde too, or give time_unit and voltage_unit."
    )
    warnings = [Notice(code="assumed_unit", message=message)] if lacking else []
    if len(stations) > 1 and not options.receiver and not options.offset:
        if re.search("fix|fxl", _array(keys)):
            message = "Each station's number was taken for its distance along x, in the frame of Tx.Center."
        elif stations[0].channels[0].setup.receiver != "coincident":
            message = (
                "The array is in-loop, so each station was put at the centre of its loop. "
                "If one loop served several, the early gates of those off its centre differ."
            )
        else:
            return warnings
        warnings.append(Notice(code="assumed_receiver", message=message))
    return warnings
