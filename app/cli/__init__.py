"""The `sommerfeld` command: `serve`, and the operations, in this process or at a URL.

The modules of the commands import the rest only as they run, so that `--help` answers at once.
"""

from typing import Annotated

import typer

import sommerfeld
from app import methods
from app.cli import declared, exits, filters, run, serve

cli = typer.Typer(
    help="Fields in layered media, with an error estimate on every value.\n\n"
    "A command computes in its own process, unless --url names a running service.",
    epilog=exits.HELP,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _show_version(is_wanted: bool) -> None:
    if is_wanted:
        typer.echo(f"sommerfeld {sommerfeld.__version__}")
        raise typer.Exit


@cli.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and exit.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """The options that come before a command."""


_GROUPS = {
    "invert": typer.Typer(name="invert", no_args_is_help=True, help="Find the layers that fit a field file."),
    "read": typer.Typer(name="read", no_args_is_help=True, help="Show how a field file is read, without inverting it."),
    "filters": filters.commands,
}
for _command in methods.declared("commands", "COMMANDS"):
    declared.add(_GROUPS, _command)
for _commands in (serve.commands, run.commands, *_GROUPS.values()):
    cli.add_typer(_commands)
