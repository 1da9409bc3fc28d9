"""The options, in place of what a ground file says, and one refusal for all that neither gives."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from schemas.base import RefusalError
from schemas.results import Notice
from schemas.tem_files import TemFileOptions
from services.readers.lacking import Lack, LackingError
from services.readers.tables.cells import checked, quoted
from services.readers.tem.ground.contents import Channel, Contents
from services.readers.tem.ground.units import reading_unit

_UNITS = "such as V/Am2, uV/A, mV or nT/s"
_WANTED = {
    "loop_size": "the loop's side in metres",
    "receiver": "central or coincident; or else receiver_offset",
    "voltage_unit": _UNITS,
    "time_unit": "s, ms or us",
    "current": "in amperes",
    "receiver_area": "in m2, times its turns",
}


def apply_options(contents: Contents, options: TemFileOptions) -> list[Notice]:
    """Change each channel in place."""
    if options.voltage_unit and not reading_unit(options.voltage_unit):
        raise RefusalError("voltage_unit", f"{quoted(options.voltage_unit)} is not known. Give one {_UNITS}.")
    missing = list(contents.missing)
    for station in checked(contents.stations):
        for channel, ramp in zip(station.channels, _ramps(station.channels, options.ramps), strict=True):
            _apply(channel, ramp, options)
            missing += _missing(channel)
    if missing:
        fault = f"It was read as {contents.format}, and lacks what cannot be assumed."
        raise LackingError(*(Lack(name, f"{fault} Give {name} ({_WANTED[name]}).") for name in dict.fromkeys(missing)))
    return _unused(contents, options)


def _ramps(channels: list[Channel], given: list[float]) -> list[float | None]:
    """One for each channel. Receivers that read the same moment, at the same base frequency, may share one."""
    moments = list(dict.fromkeys(each.setup.base_frequency for each in channels))
    if len(given) <= 1:
        return [given[0] if given else None] * len(channels)
    if len(given) == len(channels):
        return list(given)
    if len(given) == len(moments):
        return [given[moments.index(each.setup.base_frequency)] for each in channels]
    raise RefusalError("ramp", f"It has {len(given)} times, for {len(channels)} moments. Give one, or one for each.")


def _apply(channel: Channel, ramp: float | None, options: TemFileOptions) -> None:
    receivers: dict[str | None, Any] = {"central": {"offset": [0, 0]}, "coincident": "coincident"}
    given: dict[str, Any] = {
        "sides": options.sides or None,
        "turns": options.loop_turns,
        "receiver": {"offset": [*options.offset, 0][:2]} if options.offset else receivers.get(options.receiver),
        "ramp": ramp,
        "time_zero": options.time_zero,
        "base_frequency": options.base_frequency,
    }
    before = channel.setup
    setup = channel.setup = replace(before, **{name: value for name, value in given.items() if value is not None})
    if isinstance(before.receiver, dict) and isinstance(setup.receiver, dict):
        setup.receiver = before.receiver | setup.receiver
    if ramp is not None and setup.waveform:
        setup.waveform = None
    channel.unit = options.voltage_unit or channel.unit
    if options.polarity == "reversed":
        channel.readings = -channel.readings
    channel.current = options.current or channel.current
    channel.receiver_area = options.receiver_area or channel.receiver_area
    if channel.receiver_area is None and setup.receiver == "coincident" and setup.sides:
        channel.receiver_area = setup.sides[0] * setup.sides[-1] * setup.turns


def _missing(channel: Channel) -> Iterator[str]:
    setup, unit = channel.setup, reading_unit(channel.unit)
    if not setup.system and not setup.sides:
        yield "loop_size"
    if not setup.system and setup.receiver is None:
        yield "receiver"
    if unit is None:
        yield "voltage_unit"
    if unit and not unit.per_current and not channel.current:
        yield "current"
    # A coincident loop's area comes with its size.
    if unit and not unit.per_receiver and not channel.receiver_area and setup.receiver != "coincident":
        yield "receiver_area"


def _unused(contents: Contents, options: TemFileOptions) -> list[Notice]:
    channels = [channel for station in contents.stations for channel in station.channels]
    units = [unit for each in {each.unit for each in channels} if (unit := reading_unit(each))]
    causes = {}
    if all(each.per_current for each in units):
        causes["current"] = "the readings are for 1 A already"
    if all(each.per_receiver for each in units):
        causes["receiver_area"] = "the readings are for 1 m2 already"
    if all(each.setup.system for each in channels):
        names: tuple[str, ...] = ("ramp", "time_zero", "base_frequency", "loop_size", "receiver", "receiver_offset")
        causes |= dict.fromkeys(names, "the given system settles it")
    else:
        names = ("system", "tx_height", "rx_dx", "rx_dy", "rx_dz", "components")
        causes |= dict.fromkeys(names, "a ground instrument's file describes its own system")
    return [
        Notice(code="unused_option", message=f"{name} was not used: {cause}.")
        for name, cause in causes.items()
        if getattr(options, name) is not None
    ]
