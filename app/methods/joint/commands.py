"""The method's commands."""

from dataclasses import dataclass
from typing import Annotated

from app.flags import Command, FileFlags, FitFlags, RequestFlags, flag, switch

_FILES = "The files of two or three methods"


@dataclass(frozen=True)
class PairingFlags(FileFlags):
    methods: Annotated[str | None, flag("LIST", "resistivity, loops or tem for each file, parted by commas.")] = None
    pick: Annotated[str | None, flag("NAMES", "The soundings to use, of files that have several.")] = None
    resistivity_options: Annotated[str | None, flag("JSON", "The options for reading the resistivity files.")] = None
    loops_options: Annotated[str | None, flag("JSON", "The same for the loop-loop files.")] = None
    tem_options: Annotated[str | None, flag("JSON", "The same for the TEM files.")] = None


@dataclass(frozen=True)
class JointFlags(RequestFlags):
    static_shift: Annotated[bool, switch("--static-shift", "Fit one factor for all the resistivity readings.")] = False
    anisotropy: Annotated[bool, switch("--anisotropy", "Fit one anisotropy for all the layers.")] = False


COMMANDS = (
    Command(
        "joint/invert",
        "One earth from the soundings of several methods.",
        f"{_FILES}, or a JSON request.",
        (FitFlags, JointFlags, PairingFlags),
    ),
    Command("joint/read", "The files of several methods, paired.", f"{_FILES}.", (PairingFlags,)),
)
