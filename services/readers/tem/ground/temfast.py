"""TEM-FAST's text: for each sounding some lines of keys, then times (us) and volts for each ampere."""

import re

import numpy as np

from schemas.base import RefusalError
from schemas.reading import PlacedSounding
from schemas.results import Notice
from schemas.tem_files import TemFileOptions
from services.readers.tables.cells import checked
from services.readers.tables.stations import full_name
from services.readers.tem.ground import settling
from services.readers.tem.ground.contents import FAST_RAMP, Channel, Contents, Setup, Station
from services.readers.tem.ground.text import Block, in_order, is_row, number, position, positive, words
from services.readers.tem.ground.units import TIMES

_COLUMNS = {"time": "time(us|mks)?", "reading": "ei(va)?", "error": "err(or)?(va)?"}
_LONGEST_HEADING = 5000
# The delay (s) of a file that states none, which is the least that the instrument has.
_LEAST_DELAY = 3e-6


def parse(lines: list[str], options: TemFileOptions) -> Contents:
    blocks = _blocks(lines)
    units = {"time": options.time_unit or "us"} | dict.fromkeys(("reading", "error"), options.voltage_unit or "V/A")
    stations = [
        Station(_place(heading, count), [_channel(heading, block, options)])
        for count, (heading, block) in enumerate(checked(blocks), 1)
    ]
    # The location is 0, 0 unless somebody typed it in.
    if all(each.place.position == [0, 0] for each in stations):
        for each in stations:
            each.place.position = None
    contents = Contents("tem_fast", stations, blocks[0][1].uses(units) if blocks else [])
    if not options.receiver and any(isinstance(each.channels[0].setup.receiver, dict) for each in stations):
        message = "R-LOOP differs from T-LOOP, and was taken for a small coil at its centre. If not, give receiver."
        contents.warnings.append(Notice(code="assumed_receiver", message=message))
    return contents


def _blocks(lines: list[str]) -> list[tuple[str, Block]]:
    """Each sounding's lines of keys, and its table."""
    found: list[tuple[str, Block]] = []
    heading: list[str] = []
    for place, line in enumerate(checked(lines), 1):
        # Between blanks, a comma with a digit on each side is decimal.
        cells = words(re.sub(r"(?<=\d),(?=\d)", ".", line) if "." not in line and len(line.split()) > 2 else line)
        if is_row(cells) and found and not any(re.search("T-LOOP|#Set", each, re.I) for each in heading[-20:]):
            found[-1][1].add(place, cells)
        elif is_row(cells) and len(cells) > 3 and all(is_row([cell]) for cell in cells):
            raise RefusalError("body", f"Line {place} has numbers under no header. Add Channel Time E/I[V/A] Err[V/A].")
        elif "e/i" in line.lower() and {"time", "reading"} <= (block := _headed(place, line)).columns.keys():
            found.append(("\n".join(heading).replace('"', "")[-_LONGEST_HEADING:], block))
            heading = []
        elif cells:
            heading.append(line[:_LONGEST_HEADING])
    return [each for each in found if each[1].rows]


def _headed(place: int, line: str) -> Block:
    return Block(place, words(line.replace(" [", "[")), _COLUMNS)


def _value(heading: str, key: str) -> float | None:
    found = re.search(rf"(?<![a-z]){key}[ \t=:;,]*([-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)", heading, re.I)
    return number(found[1]) if found else None


def _label(heading: str, key: str) -> str:
    found = re.search(rf"^[ \t]*{key}(.*)", heading, re.I | re.M)
    return found[1].strip(" \t:;,")[:80] if found else ""


def _place(heading: str, count: int) -> PlacedSounding:
    x, y, z = (_value(_label(heading, "Location"), f"{axis} *=") for axis in "xyz")
    return PlacedSounding(
        name=full_name(_label(heading, "#Set") or str(count)),
        position=None if x is None or y is None else position(x, y),
        elevation=z if z and abs(z) < 1e4 else None,
    )


def _channel(heading: str, block: Block, options: TemFileOptions) -> Channel:
    side, receiver_side = (positive(_value(heading, rf"{loop}-LOOP *(?:\(m\))?")) for loop in "TR")
    turns = options.loop_turns or positive(_value(heading, "TURNS?")) or 1
    is_one_loop = receiver_side in (None, side)
    setup = Setup(
        sides=[side] if side else None,
        turns=turns,
        receiver="coincident" if is_one_loop else {"offset": [0, 0]},
        ramp_per_metre=FAST_RAMP,
        time_zero="ramp_start",
    )
    times = block.numbers("time") * TIMES[options.time_unit or "us"]
    order = in_order(times, block.line)
    times, readings, errors = times[order], block.numbers("reading")[order], np.abs(block.numbers("error")[order])
    delay = 1e-6 * (positive(_value(heading, "deff")) or 0) or _LEAST_DELAY
    area = None if is_one_loop or receiver_side is None else receiver_side**2 * turns
    left_out = {settling.UNSETTLED: settling.ringing(times, readings, errors, delay)}
    return Channel(setup, times, readings, errors, "V/A", positive(_value(heading, "I *=")), area, left_out=left_out)
