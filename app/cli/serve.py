"""`sommerfeld serve`."""

from typing import Annotated, Any

import typer

from app.cli.exits import Exit

commands = typer.Typer()


@commands.command()
def serve(
    host: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="The address to listen on.", show_default="127.0.0.1")
    ] = None,
    port: Annotated[
        int | None, typer.Option(metavar="NUMBER", min=0, max=65535, help="The port.", show_default="8000")
    ] = None,
) -> None:
    """Start the service. Its other settings are SOMMERFELD_* variables."""
    from pydantic import ValidationError

    from app.settings import Settings, faults

    given: dict[str, Any] = {name: value for name, value in (("host", host), ("port", port)) if value is not None}
    try:
        settings = Settings(**given)
    except ValidationError as error:
        typer.echo("\n".join(faults(error)), err=True)
        raise typer.Exit(Exit.USAGE) from None
    from app import server

    server.serve(settings)
