"""Aarhus Workbench's exports, whose columns are matched to a system's gates by the times in their preamble."""

import re

import numpy as np

from schemas.base import RefusalError
from schemas.numbers import Bools, Floats, Ints
from services.readers.tem.surveys.channel import Channel, Findings, numbers_in
from services.readers.tem.surveys.matching import Source
from services.readers.tem.surveys.records import Array, Records

# A listed time is a gate's if it is within this share of the gate's width, or of the time itself, of its centre.
_OF_WIDTH, _OF_TIME = 0.25, 0.002


def find_sources(records: Records, channels: list[Channel], findings: Findings) -> list[Source] | None:
    """None if the file is no such export."""
    listed = records.preamble.get("GATE TIMES", [])
    by_name = {each.name: each for each in records.arrays}
    own = [(each, by_name[name]) for each in channels if (name := f"dbdtch{each.number}gt") in by_name]
    if own:
        return [_of_channel(channel, array, listed, findings) for channel, array in own]
    if listed and "data" in by_name:
        return _of_segments(records, channels, by_name["data"], _times(listed[0]))
    if "rhoi" in by_name and records.preamble:
        raise RefusalError("body", "It holds Workbench's models, and no readings. Send the export named _dat.xyz.")
    return None


def segment_column(records: Records) -> int | None:
    return records.named("segments?", "channel(no|nr|number)?")


def stated_crs(records: Records) -> str | None:
    found = re.search(r"epsg: ?([0-9]{4,6})", "".join(records.preamble.get("COORDINATE SYSTEM", [])[:1]).lower())
    return f"EPSG:{found[1]}" if found else None


def _times(text: str) -> Floats:
    return np.array(numbers_in(re.sub(r"[;\t]|,(?=[0-9]+\.)", " ", text), "The list of gate times"))


def _nearest(channel: Channel, times: Floats) -> tuple[Ints, Bools]:
    """The gate nearest to each time (s), and whether it is near enough."""
    centre, start, end = channel.gates.T
    gates = np.abs(times[:, None] - centre).argmin(axis=1)
    allowed = np.maximum(_OF_WIDTH * (end - start), _OF_TIME * np.abs(centre))
    return gates, np.abs(times - centre[gates]) <= allowed[gates]


def _of_channel(channel: Channel, array: Array, listed: list[str], findings: Findings) -> Source:
    """Processed data have an array for each channel, as `DBDT_Ch1GT1`."""
    count = len(array.columns)
    own = [line for line in listed if re.match(rf"gates for channel {channel.number} *:", line.lower())]
    times = _times(own[0].split(":")[1]) if own else np.empty(0)
    if len(times) == count:
        gates, is_near = _nearest(channel, times)
        if is_near.all() and (np.diff(gates) > 0).all():
            return Source(channel, gates, array)
    if count > len(channel.gates):
        fault = f"Channel {channel.number} has {count} columns, but {len(channel.gates)} gates in {channel.file!r}."
        raise RefusalError("body", f"{fault} Send the system that measured these readings.")
    if own or count < len(channel.gates):
        fault = f"The file's gates for channel {channel.number} are not those of {channel.file!r}."
        effect = "The system's first gates were taken. A time that is 1 % wrong is 2.5 % in a late reading."
        findings.warn("gate_times", f"{fault} {effect}")
    return Source(channel, np.arange(count), array)


def _of_segments(records: Records, channels: list[Channel], array: Array, times: Floats) -> list[Source]:
    """An inversion's data have one array for all, and each row's segment is its channel."""
    if len(times) != len(array.columns):
        fault = f"It lists {len(times)} gate times, but has {len(array.columns)} columns of data."
        raise RefusalError("body", f"{fault} Export it again.")
    is_filled, column = np.isfinite(records.numbers(array.columns)), segment_column(records)
    if column is None and len(channels) > 1:
        raise RefusalError("body", "No column says which channel each row is of. Export it with SEGMENT.")
    segments = np.full(len(is_filled), channels[0].number) if column is None else records.numbers([column])[:, 0]
    if (lost := is_filled.any(axis=1) & np.isnan(segments)).any():
        raise RefusalError("body", f"{records.place(records.rows[lost.argmax()].line)} has no segment. Give it one.")
    sources = []
    for channel in channels:
        rows = segments == channel.number
        if len(used := np.flatnonzero(is_filled[rows].any(axis=0))):
            sources.append(Source(channel, _matched(channel, times, used), array, rows=rows, places=used))
    return sources


def _matched(channel: Channel, times: Floats, used: Ints) -> Ints:
    gates, is_near = _nearest(channel, times[used])
    is_near[1:] &= np.diff(gates) > 0
    if not is_near.all():
        stray = is_near.argmin()
        fault = f"Segment {channel.number} has readings at {times[used[stray]]:.4g} s"
        nearest = f"the nearest gate in {channel.file!r} is at {channel.gates[gates[stray], 0]:.4g} s"
        raise RefusalError("body", f"{fault}, but {nearest}. Send the survey's own system, or mend its GateTimeShift.")
    return gates
