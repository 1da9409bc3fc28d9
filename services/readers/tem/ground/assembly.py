"""A ground file's channels, with the options, as systems and readings in their units."""

from dataclasses import replace
from typing import Any

import numpy as np

from schemas.base import RefusalError
from schemas.numbers import Floats
from schemas.reading import Conventions
from schemas.results import Notice
from schemas.tem_files import TemFileOptions
from services.readers.tables.cells import checked
from services.readers.tem.ground import noise, pulses
from services.readers.tem.ground.assumptions import DOMINANT, TIME_ZEROS, Assumptions, assume
from services.readers.tem.ground.contents import Channel, Contents, Setup, Station
from services.readers.tem.ground.options import apply_options
from services.readers.tem.ground.units import reading_unit
from services.readers.tem.recording import Decay, Recording
from services.readers.tem.systems import rectangle, with_gates


def assemble(contents: Contents, options: TemFileOptions) -> Recording:
    if not contents.stations:
        raise RefusalError("body", f"It begins as {contents.format}, but has no readings. Send the whole file.")
    warnings = contents.warnings + apply_options(contents, options)
    channels = [channel for station in contents.stations for channel in station.channels]
    warnings += _estimate_noise(channels) + _doubt_frequencies(channels) + _doubt_polarity(channels, options)
    clocks = dict.fromkeys(_clock(each, options) for each in channels)
    assumptions = Assumptions()
    decays = [_decay(station, assumptions) for station in checked(contents.stations)]
    conventions = Conventions(
        format=contents.format,
        normalisation="; ".join(list(dict.fromkeys(map(_normalisation, channels)))[:6]) + contents.gain_note,
        time_zero="; ".join(clocks) + contents.clock_note,
    )
    return Recording(decays, conventions, contents.columns, warnings + assumptions.warnings())


def _estimate_noise(channels: list[Channel]) -> list[Notice]:
    """Give errors to the channels that mostly lack them."""
    count = 0
    for channel in checked(channels):
        usable = np.where(np.any([channel.readings == 0, *channel.left_out.values()], axis=0), np.nan, channel.readings)
        has_error = channel.errors[np.isfinite(usable)] > 0
        if 2 * has_error.sum() < len(has_error) and (found := noise.from_roughness(channel.times, usable)) is not None:
            channel.errors, count = np.fmax(channel.errors, found), count + 1
    message = f"The file has few errors or none for {count} of its decays, whose noise was taken from their late gates."
    return [Notice(code="estimated_noise", message=message)] if count else []


def _doubt_frequencies(channels: list[Channel]) -> list[Notice]:
    """Take away a base frequency whose next pulse would begin before the last gate."""
    wrong = set()
    for channel in channels:
        setup, duration = channel.setup, pulses.on_time(channel.setup)
        if setup.base_frequency and duration and channel.times[-1] > 1.02 * (0.5 / setup.base_frequency - duration):
            wrong.add(setup.base_frequency)
            channel.setup = replace(setup, base_frequency=None)
    fault = f"At {min(wrong, default=0):g} Hz the next pulse would begin before the last gate, so one pulse was taken."
    return [Notice(code="single_pulse", message=f"{fault} Check base_frequency and time_unit.")] if wrong else []


def _doubt_polarity(channels: list[Channel], options: TemFileOptions) -> list[Notice]:
    """At a loop's centre, or in the loop itself, a decay begins positive."""
    count = 0
    for channel in channels:
        receiver = channel.setup.receiver
        is_off_centre = isinstance(receiver, dict) and (
            any(receiver["offset"]) or receiver.get("component", "z") != "z"
        )
        first = channel.readings[~np.any([np.isnan(channel.readings), *channel.left_out.values()], axis=0)][:5]
        count += bool(receiver and not is_off_centre and len(first) and (first < 0).all())
    message = f"{count} of the decays begin negative. If the receiver was wired in reverse, give polarity=reversed."
    return [Notice(code="implausible", message=message)] if count and not options.polarity else []


def _decay(station: Station, assumptions: Assumptions) -> Decay:
    parts = [_part(channel, station, assumptions) for channel in station.channels]
    reasons = dict.fromkeys(reason for each in parts for reason in each.left_out)
    return Decay(
        station.place,
        [system for each in parts for system in each.systems],
        np.concatenate([each.response for each in parts]),
        np.concatenate([np.asarray(each.errors) for each in parts]),
        left_out={
            reason: np.concatenate([each.left_out.get(reason, np.zeros(len(each.response), bool)) for each in parts])
            for reason in reasons
        },
        doubts=np.concatenate([np.asarray(each.doubts) for each in parts]),
    )


def _part(channel: Channel, station: Station, assumptions: Assumptions) -> Decay:
    """The decay of one channel."""
    setup, others = assume(channel.setup, channel.times[0])
    system, scale = _system(channel, setup), _scale(channel)
    readings, left_out = channel.readings * scale, dict(channel.left_out)
    if not setup.system:
        opens = channel.gates[0] if channel.gates else channel.times
        left_out["within the turn-off"] = opens <= pulses.turn_off(setup)[1]
    usable = ~np.any([~np.isfinite(readings), readings == 0, *left_out.values()], axis=0)
    doubt = np.zeros(len(readings))
    for option, other in others.items() if usable.any() else ():
        own, rival = with_gates(system, usable), with_gates(_system(channel, other), usable)
        shares = pulses.change(own, rival, readings[usable], station.place.name)
        assumptions.add(option, setup, channel.times[usable], shares)
        doubt[usable] = np.hypot(doubt[usable], shares)
    left_out["ruled by the assumed ramp or time zero"] = doubt > DOMINANT
    return Decay(station.place, [system], readings, channel.errors * scale, None, left_out, doubt * np.abs(readings))


def _system(channel: Channel, setup: Setup) -> dict[str, Any]:
    unit = reading_unit(channel.unit)
    assert unit
    system = setup.system or {
        "transmitter": rectangle(setup.sides or []),
        "receiver": setup.receiver,
        "waveform": pulses.waveform(setup),
        "filters": setup.filters,
    }
    timing = {"gates": _gates(*channel.gates)} if channel.gates else {"times": _rounded(channel.times)}
    kind = {"quantity": "b" if unit.is_field else "voltage", "per": "moment" if unit.per_transmitter else "current"}
    return {key: value for key, value in system.items() if key not in ("times", "gates")} | timing | kind


def _gates(start: Floats, end: Floats) -> dict[str, list[float]]:
    return {"start": _rounded(start), "end": _rounded(end)}


def _rounded(times: Floats) -> list[float]:
    """Without the stray digits that a change of unit leaves."""
    return [float(f"{time:.10g}") for time in times.tolist()]


def _divisors(channel: Channel) -> dict[str, float]:
    """What the file's readings still hold, by its description."""
    unit, area, turns = reading_unit(channel.unit), channel.receiver_area, channel.setup.turns
    assert unit
    divisors = {} if unit.per_current else {"the current": channel.current or np.nan}
    if not unit.per_receiver:
        divisors[f"the receiver's {area:g} m2"] = area or np.nan
    if turns != 1 and not unit.per_transmitter:
        divisors[f"the transmitter's {turns:g} turns"] = turns
    return divisors


def _scale(channel: Channel) -> float:
    unit = reading_unit(channel.unit)
    assert unit
    return float(unit.scale / np.prod(list(_divisors(channel).values())))


def _normalisation(channel: Channel) -> str:
    unit, divisors = reading_unit(channel.unit), " and ".join(_divisors(channel))
    assert unit
    result = ("T" if unit.is_field else "V/m2") + " for 1 A" + " m2 of moment" * unit.per_transmitter
    return f"{channel.unit}{f', divided by {divisors}' * bool(divisors)}, as {result}"


def _clock(channel: Channel, options: TemFileOptions) -> str:
    if channel.setup.system or channel.setup.waveform:
        return f"that of the waveform {'in the given system' if channel.setup.system else 'in the file'}"
    source = "as given" if options.time_zero else "as this format has it" if channel.setup.time_zero else "assumed"
    return f"{TIME_ZEROS[str(assume(channel.setup, channel.times[0])[0].time_zero)]} ({source})"
