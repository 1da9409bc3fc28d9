"""`sommerfeld read`."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.command import command
from app.cli.flags import Address, LoopFlags, PressureFlags, ResistivityFlags, Settings, Wanted, argument

commands = typer.Typer(name="read", no_args_is_help=True, help="Show how a field file is read, without inverting it.")

File = Annotated[Path, argument("FILE", "A table as text, xlsx or xls, or - for standard input.")]


@command(commands)
def resistivity(file: File, table: ResistivityFlags, settings: Settings = None, *, wanted: Wanted, at: Address) -> None:
    """A sheet of resistivity soundings."""
    from app.cli import session

    session.compute("resistivity/read", file, [table], settings, wanted, at)


@command(commands)
def loops(file: File, table: LoopFlags, settings: Settings = None, *, wanted: Wanted, at: Address) -> None:
    """A table of loop-loop readings."""
    from app.cli import session

    session.compute("loops/read", file, [table], settings, wanted, at)


@command(commands)
def acoustics(file: File, table: PressureFlags, settings: Settings = None, *, wanted: Wanted, at: Address) -> None:
    """A table of measured pressure."""
    from app.cli import session

    session.compute("acoustics/read", file, [table], settings, wanted, at)
