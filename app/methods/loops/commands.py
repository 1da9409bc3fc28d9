"""The method's commands."""

from dataclasses import dataclass
from typing import Annotated

from app.flags import TABLE, TABLE_OR_JSON, Command, FitFlags, HeightFlags, PlaceFlags, flag, switch


@dataclass(frozen=True)
class LoopFlags(PlaceFlags):
    instrument: Annotated[str | None, flag("NAME", "A preset, such as resolve, em31 or cmd-explorer.")] = None
    orientation: Annotated[
        str | None, flag("LIST", "hcp, vcp, vcx or prp: one, or one for each pair of coils, parted by commas.")
    ] = None
    separation: Annotated[str | None, flag("LIST", "The distance between the coils (m), in the same way.")] = None
    frequency: Annotated[str | None, flag("LIST", "Frequency (Hz), in the same way.")] = None
    height: Annotated[str | None, flag("LIST", "Height above the ground (m), in the same way; 0 on the ground.")] = None
    height_column: Annotated[str | None, flag("HEADER", "The column of heights above the ground.")] = None
    unit: Annotated[str | None, flag("LIST", "The unit of the readings, such as ppm or mS/m,ppt.")] = None
    undo_calibration: Annotated[str | None, flag("NAME", "Undo a CMD meter's calibration: F-0m or F-1m.")] = None
    file_orientation: Annotated[str | None, flag("LIST", "hi or lo for each file, parted by commas.")] = None
    join: Annotated[str | None, flag("CHOICE", "Match files with different coils by position, order or none.")] = None
    join_distance: Annotated[float | None, flag("METRES", "How far apart two joined soundings may be.")] = None


@dataclass(frozen=True)
class InstrumentFlags(HeightFlags):
    calibrate: Annotated[bool, switch("--calibrate", "With --lateral: fit each pair's gain and offset.")] = False


COMMANDS = (
    Command("loops/invert", "Layers from loop-loop soundings.", TABLE_OR_JSON, (FitFlags, InstrumentFlags, LoopFlags)),
    Command("loops/read", "A table of loop-loop readings.", TABLE, (LoopFlags,)),
)
