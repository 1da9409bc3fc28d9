"""What makes a function a command: groups of flags that commands share, and an end without a traceback."""

import inspect
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from typing import Any

import typer

from app.cli import exits
from app.cli.exits import FAILURES, Exit, as_command_error


def command(group: typer.Typer, name: str | None = None) -> Callable[[Callable[..., None]], None]:
    """Add a command. A parameter whose type is a dataclass stands for one flag for each of its fields."""

    def register(function: Callable[..., None]) -> None:
        parameters = inspect.signature(function).parameters.values()
        groups: dict[str, Any] = {each.name: each.annotation for each in parameters if is_dataclass(each.annotation)}

        def call(**given: Any) -> None:
            for parameter, kind in groups.items():
                given[parameter] = kind(**{field.name: given.pop(field.name) for field in fields(kind)})
            with _ending_plainly():
                function(**given)

        flat = [flag.replace(kind=flag.KEYWORD_ONLY) for each in parameters for flag in _flags_of(each)]
        vars(call)["__signature__"] = inspect.Signature(flat)
        call.__annotations__ = {each.name: each.annotation for each in flat}
        about = inspect.getdoc(function)
        group.command(name or function.__name__, help=about, epilog=exits.HELP if groups else None)(call)

    return register


def _flags_of(parameter: inspect.Parameter) -> list[inspect.Parameter]:
    kind: Any = parameter.annotation
    return [*inspect.signature(kind).parameters.values()] if is_dataclass(parameter.annotation) else [parameter]


@contextmanager
def _ending_plainly() -> Iterator[None]:
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        if getattr(sys, name) is None:  # It was closed, as by `>&-`.
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_RDWR), mode))
    # SIGTERM unwinds as Ctrl-C does, so that it too stops the job and leaves no files behind.
    before = signal.signal(signal.SIGTERM, lambda *_: sys.exit(Exit.TERMINATED))
    try:
        yield
    except KeyboardInterrupt:
        raise typer.Exit(Exit.INTERRUPTED) from None
    except FAILURES as failure:
        from app.cli import terminal

        error = as_command_error(failure)
        for line in error.lines:
            terminal.complain(line)
        raise typer.Exit(error.code) from None
    finally:
        signal.signal(signal.SIGTERM, before)
