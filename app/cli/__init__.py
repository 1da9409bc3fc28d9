"""The `sommerfeld` command: `serve`, and a client of the public API.

The modules of the commands import the rest only as they run, so that `--help` answers at once.
"""

import typer

from app.cli import exits, filters, invert, read, run, serve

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
for _commands in (serve.commands, run.commands, invert.commands, read.commands, filters.commands):
    cli.add_typer(_commands)
