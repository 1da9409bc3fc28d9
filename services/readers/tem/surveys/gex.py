"""Aarhus geometry files (.gex), which describe SkyTEM, tTEM and their kin. z points down."""

import re
from dataclasses import dataclass, field

import numpy as np

from schemas.base import RefusalError
from schemas.limits import MAX_SYSTEMS
from schemas.numbers import Floats
from services.readers.tables.cells import checked, quoted
from services.readers.tem.surveys.channel import Channel, Findings, Json, numbers_in, validated
from services.readers.tem.surveys.waveforms import waveform
from services.readers.tem.systems import rectangle

FORMAT = "Aarhus .gex"
_SECTION = re.compile(r"\s*\[([^\]]*)\]")
_MARK = re.compile(r"^[ \t]*\[ *(general|channel *\d+) *\]", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class _Section:
    where: str
    settings: dict[str, str]
    """By their keys in lower case."""
    conflicts: set[str] = field(default_factory=set)
    """The keys that have two values, which matters only if they are used."""

    def text(self, key: str) -> str:
        if key.lower() in self.conflicts:
            raise RefusalError("body", f"{self.where} has two values of {quoted(key)}. Remove one.")
        return self.settings.get(key.lower(), "")

    def numbers(self, key: str, count: int) -> list[float] | None:
        return numbers_in(self.text(key), f"{key} in {self.where}", count)[:count] if self.text(key) else None

    def number(self, key: str, default: float) -> float:
        return (self.numbers(key, 1) or [default])[0]

    def table(self, stem: str, width: int) -> Floats:
        """The rows whose keys are the stem and a number."""
        suffixes = (key.removeprefix(stem.lower()) for key in self.settings if key.startswith(stem.lower()))
        numbered = sorted((int(each), each) for each in suffixes if re.fullmatch("[0-9]{1,6}", each))
        if numbered and [place for place, _ in numbered] != [*range(numbered[0][0], numbered[0][0] + len(numbered))]:
            raise RefusalError("body", f"The rows of {stem} in {self.where} skip a number. Give every row once.")
        rows = [numbers_in(self.text(stem + n), f"{stem}{n} in {self.where}", width)[:width] for _, n in numbered]
        return np.array(rows, float).reshape(-1, width)


def is_gex(opening: str) -> bool:
    return bool(_MARK.search(opening)) and bool(re.search("txloop|waveform|gatetime", opening, re.IGNORECASE))


def channels(name: str, lines: list[str], findings: Findings) -> list[Channel]:
    sections = _sections(name, lines)
    numbered = {int(key[7:]): each for key, each in sections.items() if re.fullmatch("channel[0-9]{1,4}", key)}
    if "general" not in sections or not 0 < len(numbered) <= MAX_SYSTEMS:
        raise RefusalError("body", f"{name!r} needs [General] and 1 to {MAX_SYSTEMS} of [Channel]. Send it whole.")
    return [_channel(name, number, sections["general"], numbered[number], findings) for number in sorted(numbered)]


def _sections(name: str, lines: list[str]) -> dict[str, _Section]:
    sections: dict[str, _Section] = {}
    section = _Section("", {})
    for line in checked(lines):
        if heading := _SECTION.match(line):
            title = heading[1].replace(" ", "")
            section = sections.setdefault(title.lower(), _Section(f"[{title[:40]}] of {name!r}", {}))
        elif "=" in line and not line.lstrip().startswith(("/", "#", ";", "%")):
            key, value = line.split("=", 1)
            key, value = key.strip(), re.split("[/#;%]", value)[0].strip()
            if section.settings.setdefault(key.lower(), value) != value:
                section.conflicts.add(key.lower())
    return sections


def _channel(name: str, number: int, general: _Section, own: _Section, findings: Findings) -> Channel:
    moment, coil = own.text("TransmitterMoment"), int(own.number("RxCoilNumber", 1))
    transmitter = _transmitter(general, findings)
    system = {
        "transmitter": transmitter,
        "waveform": _waveform(general, own, moment, findings),
        "filters": _filters(general, own, coil),
        "per": "moment",
    }
    gates, shift = _gates(general, own, moment)
    counted = np.arange(1, len(gates) + 1)
    in_use = (counted > own.number("RemoveInitialGates", 0)) & (counted < (own.number("RemoveGatesFrom", 0) or np.inf))
    tx = general.numbers("TxCoilPosition1", 3) or [0.0, 0.0, 0.0]
    rx = general.numbers(f"RxCoilPosition{coil}", 3)
    if rx is None:
        raise RefusalError("body", f"{general.where} lacks RxCoilPosition{coil}. Add the receiver's x, y and z.")
    if own.number("SystemResponseConvolution", 0):
        fault = f"{own.where} asks for a measured system response, for which its waveform and filters stand in."
        findings.warn("system_response", f"{fault} Gates in or just after the ramp may be far off: give first_time.")
    component = own.text("ReceiverPolarizationXYZ").lower() or "z"
    if component not in ("x", "y", "z"):
        raise RefusalError("body", f"ReceiverPolarizationXYZ in {own.where} is {quoted(component)}. Give X, Y or Z.")
    has_altimeter = any(general.numbers("AltimeterPosition1", 3) or [])
    flies = "ground" not in general.text("DataType").lower() and not tx[2] and (has_altimeter or rx[2] < -1)
    loop = validated({"transmitter": transmitter, "receiver": "coincident", "times": [1.0]}, repr(name))[0]
    return Channel(
        file=name,
        format=FORMAT,
        number=number,
        system=system,
        gates=gates,
        in_use=in_use,
        time_zero=f"the start of the turn-off, with {1e6 * shift:.4g} us added to the gates of channel {number}",
        moment=moment.lower(),
        component=component,
        height=None if flies else 0.0 - tx[2],
        separation=(rx[0] - tx[0], rx[1] - tx[1], tx[2] - rx[2]),
        area=loop.transmitter.area,
        normalisation="V/(A m4): for 1 A m2 of transmitter and 1 m2 of receiver",
    )


def _transmitter(general: _Section, findings: Findings) -> Json:
    corners = general.table("TxLoopPoint", 2).tolist()
    if corners:
        return {"type": "polygon", "points": corners[:-1] if corners[0] == corners[-1] else corners}
    if sides := general.numbers("TxLoopSides", 2):
        return rectangle(sides)
    if (area := general.number("TxLoopArea", 0)) <= 0:
        raise RefusalError("body", f"{general.where} has no loop. Add TxLoopPoint rows, TxLoopSides or TxLoopArea.")
    fault = f"{general.where} gives only the loop's area, and it was taken as a circle."
    findings.warn("assumed_loop", f"{fault} A square differs by a few percent at most, in the earliest gates.")
    return {"type": "circle", "radius": float(np.sqrt(area / np.pi))}


def _own_or_shared(general: _Section, own: _Section, stem: str, moment: str, width: int) -> Floats:
    """A table may be the channel's, its moment's or everyone's. `stem` has `{}` where the moment goes."""
    for section, key in ((own, stem.format("")), (general, stem.format(moment)), (general, stem.format(""))):
        if len(table := section.table(key, width)):
            return table
    remedy = "Add them, or correct its TransmitterMoment."
    raise RefusalError("body", f"There are no rows of {stem.format(moment[:10])} for {own.where}. {remedy}")


def _waveform(general: _Section, own: _Section, moment: str, findings: Findings) -> Json:
    points = _own_or_shared(general, own, "Waveform{}Point", moment, 2)
    frequency = own.number("RepFreq", 0) or None
    if frequency is None:
        fault = f"{own.where} has no RepFreq, so only the listed pulses count."
        findings.warn("assumed_waveform", f"{fault} Earlier ones can change the last gates by several percent.")
    return waveform(points, frequency, f"The waveform of {own.where}", findings)


def _gates(general: _Section, own: _Section, moment: str) -> tuple[Floats, float]:
    """On the waveform's clock, and the shift (s) that put them there."""
    table = _own_or_shared(general, own, "GateTime{}", moment, 3)
    count = int(own.number("NoGates", len(table)))
    if not 0 < count <= len(table):
        raise RefusalError("body", f"NoGates in {own.where} is {count}, but {len(table)} are listed. Correct it.")
    shift = own.number("GateTimeShift", 0) + own.number("MeaTimeDelay", 0)
    return (table[:count] + shift).round(14), shift


def _filters(general: _Section, own: _Section, coil: int) -> list[Json]:
    """The coil's is a damping and a corner. The electronics' is the order and the corner of a Butterworth filter."""
    filters: list[Json] = []
    damping, cutoff = general.numbers(f"RxCoilLPFilter{coil}", 2) or (0, 0)
    if damping > 0 and cutoff > 0:
        filters.append({"cutoff": cutoff, "order": 2, "damping": damping})
    order, cutoff = own.numbers("TiBLowPassFilter", 2) or (0, 0)
    if order <= 0 or cutoff <= 0:
        return filters
    if order not in range(1, 9):
        raise RefusalError("body", f"TiBLowPassFilter in {own.where} has the order {order:g}. Give 1 to 8.")
    dampings = np.sin(np.pi * np.arange(1, order, 2) / (2 * order)).tolist()
    pairs = [{"cutoff": cutoff, "order": 2, "damping": each} for each in dampings]
    return filters + pairs + [{"cutoff": cutoff}] * int(order % 2)
