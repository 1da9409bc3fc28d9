"""A system from the files that describe it, with no survey."""

from collections.abc import Sequence

from schemas.base import RefusalError
from schemas.reading import Conventions, Files, NamedFile
from schemas.results import Meta, Notice
from schemas.tem_files import SystemsJson
from schemas.tem_survey_files import Mounting, SurveyOptions, SystemFileOptions, SystemFileResponse
from services.readers.several_files import named
from services.readers.tem.surveys import mounting
from services.readers.tem.surveys.channel import Channel, Findings, validated
from services.readers.tem.surveys.descriptions import find_channels, kind_of

# The height (m) of an airborne system's lowest coil when none is given.
_USUAL_CLEARANCE = 30.0


def read_system(files: Files, options: SystemFileOptions) -> SystemFileResponse:
    """Turn an Aarhus `.gex` file, or Geoscience Australia's `.stm` files, into a `system` for the other routes.

    The body is the file itself. Several files, such as a low and a high moment, go in a form, as parts named `file`.
    A `.stm` file holds no geometry, so give the height and the receiver's place as options.
    """
    findings, sent = Findings(), named(files)
    channels = find_channels(sent, None, options.encoding, findings)
    if not channels:
        raise RefusalError("body", "It is not a .gex or .stm file. Send one, as curl's --data-binary @FILE does.")
    for file in sent:
        if kind_of(file) in (None, "dfn", "hdr"):
            findings.warn("unused_file", f"{file.name!r} describes no system, and was passed over.")
    by_file = {each.file: [other for other in channels if other.file == each.file] for each in channels}
    conventions = [
        Conventions(
            file=name if len(sent) > 1 else None,
            format=own[0].format,
            normalisation=own[0].normalisation,
            time_zero=time_zero(own),
        )
        for name, own in by_file.items()
    ]
    systems, method = _systems(channels, options, findings), str(kind_of(_file_of(sent, channels[0])))
    return SystemFileResponse(
        system=systems, conventions=conventions, warnings=findings.warnings, meta=Meta(method=method)
    )


def given_systems(descriptions: Sequence[NamedFile], options: SurveyOptions) -> tuple[SystemsJson, list[Notice]] | None:
    """The systems of these files or of the option `system`, with the gates that they use."""
    findings = Findings()
    channels = find_channels(descriptions, options.system, options.encoding, findings)
    return (_systems(channels, options, findings), findings.warnings) if channels else None


def time_zero(channels: list[Channel]) -> str:
    """What the channels have in common is said once."""
    parts = (part for each in channels for part in each.time_zero.split(", "))
    return ", ".join(dict.fromkeys(parts))


def _file_of(files: list[NamedFile], channel: Channel) -> NamedFile:
    return next(file for file in files if file.name == channel.file)


def _systems(channels: list[Channel], options: Mounting, findings: Findings) -> SystemsJson:
    channels = mounting.of_components(channels, options.components, "z")
    pose = mounting.given_pose(options, mounting.Pose())
    for each in channels:
        mounting.require_separation(each, pose, findings)
        if not each.in_use.any():
            findings.warn("unused_channel", f"Channel {each.number} has every gate removed, and was left out.")
    findings.refuse_if_lacking()
    height = channels[0].height if options.tx_height is None else options.tx_height
    if height is None:
        height = _USUAL_CLEARANCE - min(0.0, *(mounting.separation(each, pose)[2] for each in channels))
        effect = "At 30 m, a metre is 3 to 9 % of the first gate. Give tx_height, or each sounding's height."
        findings.warn("assumed_height", f"The files give no height, and {height:g} m was taken. {effect}")
    systems = [
        mounting.mounted(each, each.with_gates(each.in_use), own, pose)
        for each, own in zip(channels, mounting.heights_of(channels, height), strict=True)
        if each.in_use.any()
    ]
    validated(systems, repr(channels[0].file))
    return systems
