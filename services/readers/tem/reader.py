"""The files of one survey, whatever their formats, as bodies for the inversion."""

from collections.abc import Sequence

import numpy as np

from schemas.base import RefusalError
from schemas.limits import MAX_MODELS
from schemas.reading import Files, NamedFile
from schemas.results import Meta, Notice
from schemas.tem_files import TemFileOptions, TemFileResponse, TemSounding
from schemas.tem_ground_files import GroundOptions
from schemas.tem_survey_files import SurveyOptions
from services.readers.lacking import placed
from services.readers.locating import locate, name_lines
from services.readers.several_files import named
from services.readers.tables.cells import checked
from services.readers.tables.decoding import require_size
from services.readers.tables.stations import UNNAMED, full_name
from services.readers.tem import ground, surveys
from services.readers.tem.binary import refuse_binary
from services.readers.tem.recording import Recording
from services.readers.tem.soundings import usable_soundings
from services.surveys.projection import WGS84

_OF_GROUND_LOOPS = [name for name in GroundOptions.model_fields if name not in SurveyOptions.model_fields]
_OF_BOTH = ("voltage_unit", "error_unit")


def read(files: Files, options: TemFileOptions) -> TemFileResponse:
    """Read the files of a TEM instrument or survey into bodies for `/v1/tem/invert`.

    The body is the file itself: USF, TEM-FAST's text, Zonge's AVG, a table of times and readings, or a survey with a
    record in each row. Several files go in a form, as parts named `file`, with those that describe the system or the
    columns. Sweeps are stacked, and the warnings say which gates were left out and what was assumed.
    """
    options = options.model_copy(update={"voltage_unit": options.voltage_unit or options.unit})
    # What overflows in a damaged file is not finite, and is then left out or refused.
    with np.errstate(all="ignore"):
        recordings = _recordings(named(files), options)
        soundings, screened = usable_soundings(recordings, options)
    crs, located = _locate(soundings, options.crs)
    shared = soundings[0].system
    is_shared = all(each.system is shared or each.system == shared for each in checked(soundings))
    for each in soundings if is_shared else ():
        each.system = None
    return TemFileResponse.model_construct(
        soundings=soundings,
        system=shared if is_shared else None,
        crs=crs,
        columns=[column for each in recordings for column in each.columns],
        conventions=[each.conventions for each in recordings],
        missing=[],
        warnings=[warning for each in recordings for warning in each.warnings] + screened + located,
        meta=Meta(method="+".join(dict.fromkeys(each.conventions.format for each in recordings))),
    )


def _recordings(files: list[NamedFile], options: TemFileOptions) -> list[Recording]:
    for file in files:
        _require_readable(file, f"File {file.name!r}: " * (len(files) > 1))
    mdes = [each for each in files if ground.is_mde(each)]
    others = [each for each in files if each not in mdes]
    descriptions = [each for each in others if not ground.is_instrument_file(each) and surveys.is_description(each)]
    data = [each for each in others if each not in descriptions]
    if not data:
        remedy = "Send the file of readings too, each as a part named `file`, as curl's -F file=@FILE does."
        raise RefusalError("body", f"It describes a system or columns, and holds no readings. {remedy}")
    recordings: list[Recording] = []
    for file in checked(data):
        try:
            recording = ground.read(file, mdes, descriptions, options) or _survey(file, descriptions, options)
        except RefusalError as refusal:
            raise placed(refusal, f"File {file.name!r}: " * (len(data) > 1)) from None
        _name(recording, options.name, file.name if len(data) > 1 else None)
        recordings.append(recording)
        if sum(len(each.decays) for each in recordings) > MAX_MODELS:
            raise RefusalError("body", f"It has over {MAX_MODELS} soundings. Send fewer at a time.")
    return recordings


def _survey(file: NamedFile, descriptions: list[NamedFile], options: TemFileOptions) -> Recording:
    recording = surveys.read(file, descriptions, options)
    if unused := [name for name in _OF_GROUND_LOOPS if name not in _OF_BOTH and getattr(options, name) is not None]:
        message = f"Not used, since they are for the files of ground instruments: {', '.join(unused)}."
        recording.warnings.append(Notice(code="unused_option", message=message))
    return recording


def _require_readable(file: NamedFile, label: str) -> None:
    require_size(file.content, label)
    if not file.content.strip():
        remedy = "Send the file as the raw body, as curl's --data-binary @FILE does."
        raise RefusalError("body", f"{label}It is empty. {remedy}")
    refuse_binary(file.content, label)


def _name(recording: Recording, prefix: str | None, file: str | None) -> None:
    """Give all that is said of a recording the name of its file, if there are several."""
    for place in (each.place for each in recording.decays if prefix or file):
        place.name = full_name(prefix, file, None if place.name == UNNAMED else place.name)
    if file:
        recording.conventions.file = file
        for column in recording.columns:
            column.file = file
        recording.warnings = [Notice(code=w.code, message=f"File {file!r}: {w.message}") for w in recording.warnings]


def _locate(soundings: Sequence[TemSounding], given: str | None) -> tuple[str | None, list[Notice]]:
    """Positions in metres are in the system that their file states, unless the option gives another."""
    stated = sorted({each.crs for each in soundings if each.crs and each.crs != WGS84 and each.position})
    if len(stated) > 1:
        raise RefusalError("body", f"The files' positions are in {' and '.join(stated)}. Send each system's apart.")
    for each in soundings:
        each.crs = WGS84 if each.crs == WGS84 else None
    crs, warnings = locate(soundings, given or next(iter(stated), None))
    if stated and given and crs != stated[0]:
        message = f"The file says {stated[0]}. Its x and y were taken to be in the given crs instead, unchanged."
        warnings.append(Notice(code="overridden", message=message))
    return crs, warnings + name_lines(soundings)
