"""The `sommerfeld` command. Heavy imports stay inside the commands, so that `--help` answers at once."""

from pathlib import Path
from typing import Annotated, Any

import typer

cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
filters = typer.Typer(no_args_is_help=True, help="The bank of digital filters.")
cli.add_typer(filters, name="filters")


@cli.callback()
def main() -> None:
    """Fields in layered media, with an error estimate on every value."""


@cli.command()
def serve(
    host: Annotated[str | None, typer.Option(help="The address to listen on.", show_default="127.0.0.1")] = None,
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="The port.", show_default="8000")] = None,
) -> None:
    """Start the service. Its other settings are SOMMERFELD_* variables."""
    from pydantic import ValidationError

    from app.settings import Settings, faults

    given: dict[str, Any] = {name: value for name, value in (("host", host), ("port", port)) if value is not None}
    try:
        settings = Settings(**given)
    except ValidationError as error:
        typer.echo("\n".join(faults(error)), err=True)
        raise typer.Exit(2) from None
    from app import server

    server.serve(settings)


@filters.command()
def regenerate(
    folder: Annotated[
        Path | None, typer.Option(file_okay=False, help="Where to write them, if not over the bank's own files.")
    ] = None,
) -> None:
    """Design the bank's own filters anew, and write them in libdlf's text format."""
    from services.filters.bank import DESIGNED_FOLDER
    from services.filters.regenerate import regenerate

    try:
        for path, design in regenerate(folder or DESIGNED_FOLDER):
            reaches = f"{design.reach:g} m for J0, {design.reach_j1:g} m for J1, {design.assured_reach:g} m assured"
            typer.echo(f"{path.name}: spacing {design.chosen.spacing:g}, shift {design.chosen.shift:g}; {reaches}")
    except OSError as error:
        raise typer.BadParameter(f"{error}. Give a folder that can be written.", param_hint="--folder") from None
