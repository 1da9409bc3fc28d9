"""A channel as a whole system, at some height and with its receiver in some place."""

from dataclasses import replace
from typing import NamedTuple

from schemas.base import RefusalError
from schemas.tem_survey_files import Mounting
from services.readers.tem.surveys.channel import Channel, Findings, Json


class Pose(NamedTuple):
    """Lengths (m) and angles (degrees) that replace a channel's own. The receiver is ahead, right and above."""

    dx: float | None = None
    dy: float | None = None
    dz: float | None = None
    tx_pitch: float | None = None
    tx_roll: float | None = None
    rx_pitch: float | None = None
    rx_roll: float | None = None


def given_pose(options: Mounting, pose: Pose) -> Pose:
    given = {"dx": options.rx_dx, "dy": options.rx_dy, "dz": options.rx_dz}
    return pose._replace(**{name: value for name, value in given.items() if value is not None})


def of_components(channels: list[Channel], components: str | None, default: str) -> list[Channel]:
    """Those of the wanted components. One that serves for any is repeated for each, or else for each in `default`."""
    kept = [
        replace(each, component=axis)
        for each in channels
        for axis in each.component or components or default
        if axis in (components or axis)
    ]
    if not kept:
        raise RefusalError("components", "The system has no such component. Leave it out.")
    return kept


def require_separation(channel: Channel, pose: Pose, findings: Findings) -> None:
    """A loop may have its receiver at its centre. A dipole may not."""
    if channel.separation is not None or (pose.dx is not None and pose.dz is not None):
        return
    if channel.system["transmitter"]["type"] != "dipole":
        unknown = " and ".join(name for name, value in (("rx_dx", pose.dx), ("rx_dz", pose.dz)) if value is None)
        effect = "A receiver at the loop's rim and 2 m above it reads 5 to 22 % less in the first gate."
        findings.warn("assumed_receiver", f"The files do not place the receiver: {unknown} taken as 0. {effect}")
        return
    if pose.dx is None:
        findings.ask("rx_dx", "Give rx_dx, how far (m) the receiver is ahead of the transmitter: behind is negative.")
    if pose.dz is None:
        findings.ask("rx_dz", "Give rx_dz, how far (m) the receiver is above the transmitter: below is negative.")


def separation(channel: Channel, pose: Pose) -> list[float]:
    own = channel.separation or (0.0, 0.0, 0.0)
    return [old if new is None else new for old, new in zip(own, pose[:3], strict=True)]


def mounted(channel: Channel, system: Json, height: float, pose: Pose) -> Json:
    """`system` is the channel's, with its gates. `height` (m) is the transmitter's."""
    system = {key: value for key, value in system.items() if value is not None}
    system["transmitter"] = system["transmitter"] | {"height": height} | _tilt(pose.tx_pitch, pose.tx_roll)
    if isinstance(channel.receiver, str):
        return system | {"receiver": channel.receiver}
    dx, dy, dz = separation(channel, pose)
    receiver = {"offset": [dx, dy], "height": round(height + dz, 9), "component": channel.component}
    return system | {"receiver": channel.receiver | receiver | _tilt(pose.rx_pitch, pose.rx_roll)}


def _tilt(pitch: float | None, roll: float | None) -> Json:
    return {name: angle for name, angle in (("pitch", pitch), ("roll", roll)) if angle is not None}


def heights_of(channels: list[Channel], first: float) -> list[float]:
    """Each transmitter's height (m), when the first is at this one."""
    return [first + ((each.height or 0) - (channels[0].height or 0)) for each in channels]
