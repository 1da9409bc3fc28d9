"""`sommerfeld invert`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from app.cli.command import command
from app.cli.flags import (
    Address,
    LoopFlags,
    PressureFlags,
    RequestFlags,
    ResistivityFlags,
    Settings,
    Wanted,
    argument,
    flag,
    switch,
)

commands = typer.Typer(name="invert", no_args_is_help=True, help="Find the layers that fit a field file.")

File = Annotated[Path, argument("FILE", "A table as text, xlsx or xls; a JSON request; or - for standard input.")]


@dataclass(frozen=True)
class FitFlags(RequestFlags):
    layers: Annotated[
        str | None, flag("COUNT", "How many, with the half-space; auto (the default) for the fewest; or smooth.")
    ] = None
    relative_error: Annotated[
        float | None, flag("FRACTION", "The data's standard deviation: 0.03 is 3 %. It replaces a file's own.")
    ] = None
    absolute_error: Annotated[
        float | None, flag("NUMBER", "One that adds to it in squares, in SI: ohm m, S/m, V/m, or 1e-6 for 1 ppm.")
    ] = None
    robust: Annotated[bool, switch("--robust", "Find the outliers, name them, and fit the rest.")] = False
    seed: Annotated[int | None, flag("NUMBER", "Another seed checks that the search found the best fit.")] = None


@dataclass(frozen=True)
class SegmentFlags(FitFlags):
    correct_segments: Annotated[
        bool, switch("--correct-segments", "Take out the jumps between the MN of a Schlumberger sounding.")
    ] = False


@dataclass(frozen=True)
class EstimateFlags(RequestFlags):
    method: Annotated[str | None, flag("NAME", "auto (the default), hankel, least_squares or specular.")] = None


@command(commands)
def resistivity(
    file: File, fit: SegmentFlags, table: ResistivityFlags, settings: Settings = None, *, wanted: Wanted, at: Address
) -> None:
    """Layers from resistivity soundings."""
    from app.cli import session

    session.compute("resistivity/invert", file, [fit, table], settings, wanted, at)


@command(commands)
def loops(
    file: File, fit: FitFlags, table: LoopFlags, settings: Settings = None, *, wanted: Wanted, at: Address
) -> None:
    """Layers from loop-loop soundings."""
    from app.cli import session

    session.compute("loops/invert", file, [fit, table], settings, wanted, at)


@command(commands)
def csem(
    file: Annotated[Path, argument("FILE", "A JSON request, or - for standard input.")],
    fit: FitFlags,
    settings: Settings = None,
    *,
    wanted: Wanted,
    at: Address,
) -> None:
    """Layers from the fields of a controlled source.

    `sommerfeld example csem/invert` prints a request to start from.
    """
    from app.cli import session

    session.compute("csem/invert", file, [fit], settings, wanted, at)


@command(commands)
def acoustics(
    file: File,
    estimate: EstimateFlags,
    table: PressureFlags,
    bottom: Annotated[
        Path | None,
        flag("PATH", "Go on to fit layers. The file is a request of acoustics/fit, whose estimate is filled in."),
    ] = None,
    settings: Settings = None,
    *,
    wanted: Wanted,
    at: Address,
) -> None:
    """The bottom's reflection coefficient from a sound field.

    With --bottom, the layers that fit it.
    """
    from app.cli import session

    session.compute("acoustics/invert", file, [estimate, table], settings, wanted, at, bottom)
