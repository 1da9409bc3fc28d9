"""The method's commands."""

from dataclasses import dataclass
from typing import Annotated

from app.flags import Command, FileFlags, FitFlags, HeightFlags, PlaceFlags, RequestFlags, flag, switch

_FILES = "An instrument's files, or a survey's with those of its system"


@dataclass(frozen=True)
class GroundFlags(PlaceFlags):
    ramp: Annotated[str | None, flag("SECONDS", "How long the turn-off lasts: one, or one for each moment.")] = None
    time_zero: Annotated[str | None, flag("CHOICE", "What the times count from: ramp_start or ramp_end.")] = None
    loop_size: Annotated[str | None, flag("METRES", "The side of a square loop, or two, as in 40,60.")] = None
    receiver: Annotated[str | None, flag("CHOICE", "central or coincident.")] = None
    voltage_unit: Annotated[str | None, flag("UNIT", "That of a ground file, such as V/Am2 or uV/A.")] = None
    first_time: Annotated[float | None, flag("SECONDS", "Leave out the earlier readings.")] = None
    last_time: Annotated[float | None, flag("SECONDS", "Leave out the later readings.")] = None


@dataclass(frozen=True)
class SurveyFlags(FileFlags):
    unit: Annotated[str | None, flag("UNIT", "That of a survey's table, such as pV/Am4 or fT.")] = None
    data_columns: Annotated[str | None, flag("HEADERS", "Each system's readings, such as LM_Z,HM_Z.")] = None
    height_column: Annotated[str | None, flag("HEADER", "The transmitter's height above the ground, or none.")] = None


@dataclass(frozen=True)
class PolarisationFlags(RequestFlags):
    polarisable: Annotated[bool, switch("--polarisable", "Fit one layer's induced polarisation.")] = False


COMMANDS = (
    Command(
        "tem/invert",
        "Layers from time-domain soundings.",
        f"{_FILES}; or a JSON request.",
        (FitFlags, HeightFlags, PolarisationFlags, GroundFlags, SurveyFlags),
    ),
    Command("tem/read", "The files of a time-domain instrument or survey.", f"{_FILES}.", (GroundFlags, SurveyFlags)),
)
