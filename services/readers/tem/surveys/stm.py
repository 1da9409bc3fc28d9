"""Geoscience Australia's system files (.stm). They hold no geometry, and their z points up."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.constants import mu_0

from schemas.base import RefusalError
from schemas.numbers import Floats
from services.readers.tables.cells import checked, quoted
from services.readers.tem.surveys.channel import Channel, Findings, Json, gate_table, numbers_in
from services.readers.tem.surveys.waveforms import waveform

FORMAT = "GA .stm"
_BLOCK = re.compile(r"(\w+)\s+(begin|end)", re.IGNORECASE)
_MARK = re.compile(r"^[ \t]*(system|transmitter)[ \t]+begin\b", re.IGNORECASE | re.MULTILINE)
_PEAKS = {"none": 0, "ppm": 1, "ppmpeaktopeak": 2}
LinesOf = Callable[[str], list[str]]
"""The lines of another file that was sent, by its name."""


@dataclass
class _Contents:
    """Keys are in lower case. None is in two blocks, so their nesting is not kept."""

    name: str
    settings: dict[str, str] = field(default_factory=dict)
    rows: dict[str, list[str]] = field(default_factory=dict)

    def text(self, key: str) -> str:
        return self.settings.get(key.lower(), "")

    def numbers(self, key: str) -> list[float]:
        return numbers_in(self.text(key), f"{key} in {self.name!r}") if self.text(key) else []

    def number(self, key: str, default: float) -> float:
        return (self.numbers(key) or [default])[0]

    def pairs(self, block: str) -> Floats:
        if not (rows := self.rows.get(block.lower())):
            raise RefusalError("body", f"{self.name!r} has no rows in a block {block}. Add them.")
        return np.array([numbers_in(row, f"A row of {block} in {self.name!r}", 2)[:2] for row in checked(rows)])


def is_stm(opening: str) -> bool:
    return bool(_MARK.search(opening))


def channel(name: str, number: int, lines: list[str], lines_of: LinesOf, findings: Findings) -> Channel:
    contents = _contents(name, lines)
    if "freq" in contents.text("Type").lower():
        raise RefusalError("body", f"{name!r} is of a frequency-domain system. Send its table to /v1/loops/read.")
    if other := contents.text("File"):
        contents.rows["waveformcurrent"] = [row for row in map(_uncommented, lines_of(other)) if row]
    if not (frequency := contents.number("BaseFrequency", 0)):
        raise RefusalError("body", f"{name!r} has no BaseFrequency. Add it, in Hz.")
    pulse = waveform(contents.pairs("WaveFormCurrent"), frequency, f"The waveform of {name!r}", findings)
    radius, quantity = contents.number("ModellingLoopRadius", 0), _quantity(contents)
    system = {
        "transmitter": {"type": "circle", "radius": radius} if radius else {"type": "dipole"},
        "waveform": pulse,
        "filters": _filters(contents),
        "quantity": quantity,
        "per": "moment",
    }
    gates = _gates(contents, findings)
    strength = float(np.prod([contents.number(key, 1) for key in ("NumberOfTurns", "PeakCurrent", "LoopArea")]))
    scales, normalisation = _scales(contents, strength, pulse, quantity)
    return Channel(
        file=name,
        format=FORMAT,
        number=number,
        system=system,
        gates=gates,
        in_use=np.ones(len(gates), bool),
        time_zero="that of the waveform in the .stm file",
        moment=_moment(name) or _moment(contents.text("Name")),
        area=np.pi * radius**2 or 1.0,
        strength=strength,
        scales=scales,
        normalisation=normalisation,
    )


def _uncommented(line: str) -> str:
    return re.split("//|#", line)[0].strip()


def _contents(name: str, lines: list[str]) -> _Contents:
    contents, block = _Contents(name), ""
    for line in filter(None, map(_uncommented, checked(lines))):
        if edge := _BLOCK.fullmatch(line):
            block = edge[1].lower() if edge[2].lower() == "begin" else ""
        elif "=" in line:
            key, value = map(str.strip, line.split("=", 1))
            # Each stage of the filters may have a block of its own.
            before = contents.text(key) if block == "lowpassfilter" else ""
            contents.settings[key.lower()] = f"{before} {value}".strip()
        else:
            contents.rows.setdefault(block, []).append(line)
    return contents


def _moment(name: str) -> str:
    found = re.search(r"(?<![a-z])([lh])m(?![a-z])|(l)ow.?moment|(h)igh.?moment", name.lower())
    return "".join(found.groups("")) + "m" if found else ""


def _quantity(contents: _Contents) -> str:
    output = contents.text("OutputType")
    if output.lower() not in ("b", "db/dt"):
        raise RefusalError("body", f"OutputType in {contents.name!r} is {quoted(output)}. Give B or dB/dt.")
    return "b" if output.lower() == "b" else "voltage"


def _filters(contents: _Contents) -> list[Json]:
    """An order of n is n equal poles."""
    cutoffs, orders = contents.numbers("CutOffFrequency"), contents.numbers("Order")
    if len(cutoffs) != len(orders) or any(order not in range(9) for order in orders):
        raise RefusalError("body", f"In {contents.name!r}, give an Order of 1 to 8 for each CutOffFrequency.")
    filters: list[Json] = []
    for cutoff, order in zip(cutoffs, map(int, orders), strict=True):
        filters += [{"cutoff": cutoff, "order": 2, "damping": 1.0}] * (order // 2) + [{"cutoff": cutoff}] * (order % 2)
    return filters


def _gates(contents: _Contents, findings: Findings) -> Floats:
    start, end = (contents.pairs("WindowTimes") + contents.number("TimeShift", 0)).T
    if (count := contents.number("NumberOfWindows", len(start))) != len(start):
        fault = f"NumberOfWindows in {contents.name!r} is {count:g}, but {len(start)} are listed."
        raise RefusalError("body", f"{fault} Correct it.")
    scheme = contents.text("WindowWeightingScheme")
    if scheme.lower() in ("", "boxcar", "areaundercurve"):
        return gate_table(start, end)
    if scheme.lower() != "lineartaper":
        remedy = "Give Boxcar, AreaUnderCurve or LinearTaper."
        raise RefusalError("body", f"WindowWeightingScheme in {contents.name!r} is {quoted(scheme)}. {remedy}")
    # The taper is a box of one width convolved with one of two, so its variance is that of a box of sqrt(5).
    centre, reach = (start + end) / 2, np.sqrt(5) * (end - start) / 2
    done = f"The tapered gates of {contents.name!r} became plain ones of the same centre and spread."
    findings.warn("tapered_gates", f"{done} That is within 0.2 % for a gate up to a fifth as wide as it is late.")
    return gate_table(centre - reach, centre + reach)


def _scales(contents: _Contents, strength: float, pulse: Json, quantity: str) -> tuple[dict[str, float], str]:
    """The factors from the file's readings to those of 1 A m^2, by component, and the same in words."""
    scalings = {axis: contents.number(f"{axis.upper()}OutputScaling", 1) for axis in "xyz"}
    if not (strength > 0 and all(scalings.values())):
        raise RefusalError("body", f"{contents.name!r} has a moment or a scaling of 0. Correct it.")
    kind = contents.text("SecondaryFieldNormalisation").lower() or "none"
    if kind not in _PEAKS:
        remedy = "Give none, ppm or ppmpeaktopeak."
        raise RefusalError("body", f"SecondaryFieldNormalisation in {contents.name!r} is {quoted(kind)}. {remedy}")
    if kind == "none":
        words = f"{1 / scalings['z']:g} {'T' if quantity == 'b' else 'T/s'} for {strength:g} A m2"
        return {axis: 1 / (each * strength) for axis, each in scalings.items()}, f"{words}, brought to 1 A m2"
    currents = np.array(pulse["currents"])
    peak = np.abs(currents if quantity == "b" else np.diff(currents) / np.diff(pulse["times"])).max()
    primary = _PEAKS[kind] * peak * np.abs(_reference_field(contents))
    scales = {axis: float(1e-6 * each / scalings[axis]) for axis, each in zip("xyz", primary, strict=True)}
    return scales, f"{kind} of the primary field at the reference geometry, brought to 1 A m2"


def _reference_field(contents: _Contents) -> Floats:
    """B (T) of a level dipole of 1 A m^2."""
    place = np.array([contents.number(f"TXRX_D{axis}", 0) for axis in "XYZ"])
    is_tilted = any(contents.number(f"{part}_{angle}", 0) for part in ("TX", "RX") for angle in ("PITCH", "ROLL"))
    if not place.any() or is_tilted:
        remedy = "Add a level ReferenceGeometry with TXRX_DX and TXRX_DZ."
        raise RefusalError("body", f"The readings of {contents.name!r} are in ppm of a primary field. {remedy}")
    distance = np.linalg.norm(place)
    return np.asarray(mu_0 / (4 * np.pi) * (3 * place[2] * place / distance**2 - [0, 0, 1]) / distance**3)
