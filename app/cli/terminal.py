"""The two streams: results on standard output, and all else on standard error. Text stays text on both."""

import os
import re
import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TextIO

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

from app.cli.exits import CommandError, Exit

# Controls, marks that reorder or hide text, halves of surrogate pairs, and line separators.
_UNSAFE = {"Cc", "Cf", "Cs", "Zl", "Zp"}


def plain(text: str) -> str:
    """Text with whatever a terminal would act on spelled out, as in `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(ascii(each)[1:-1] if unicodedata.category(each) in _UNSAFE else each for each in text)


def width() -> int | None:
    """That of standard output. A pipe has none."""
    return Console().width if sys.stdout.isatty() else None


def show(*lines: str, is_heading: bool = False) -> None:
    text = "".join(f"{plain(line)}\n" for line in lines)
    if is_heading and sys.stdout.isatty():
        with (console := Console()).capture() as styled:
            console.print(Text(text, "bold"), end="", soft_wrap=True)
        text = styled.get()
    _write(text.encode(sys.stdout.encoding, "backslashreplace"))


def show_raw(content: bytes) -> None:
    """A pipe gets the bytes as they are."""
    if sys.stdout.isatty():
        show(*re.split(r"\r?\n", content.decode("utf-8-sig", "backslashreplace").rstrip("\r\n")))
    else:
        _write(content)


def _write(content: bytes) -> None:
    try:
        # Under `python -u` the stream is unbuffered, and may take only a part.
        left = memoryview(content)
        while left:
            left = left[sys.stdout.buffer.write(left) :]
        sys.stdout.buffer.flush()
    except OSError as error:
        _discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise CommandError(Exit.CLOSED_PIPE) from None
        raise CommandError(Exit.USAGE, f"Standard output cannot be written: {error.strerror}.") from None


def _discard(stream: TextIO) -> None:
    """Python flushes a broken stream once more as it exits, and would complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _Errors(Console):
    def on_broken_pipe(self) -> None:
        """The result may still have a reader, or a file to go to."""
        _discard(sys.stderr)


@cache
def _errors() -> Console:
    """One for the bar and the notes, so that a note goes above the bar and not through it."""
    return _Errors(stderr=True)


def note(message: str, label: str = "", style: str = "") -> None:
    try:
        _errors().print(Text.assemble((plain(label), style), plain(message)), soft_wrap=not sys.stderr.isatty())
    except OSError:
        _errors().on_broken_pipe()


def warn(code: str, message: str) -> None:
    note(message, f"Warning ({code}): ", "yellow")


def complain(message: str) -> None:
    note(message, "Error: ", "bold red")


@contextmanager
def progress(what: str) -> Iterator[Callable[[float], None]]:
    """A bar, in a terminal, that pulses until it is given a share from 0 to 1 and vanishes at the end."""
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    if not (sys.stderr.isatty() and _errors().is_interactive):
        yield lambda _: None
        return
    with Progress(*columns, console=_errors(), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(plain(what), total=None)
        yield lambda share: bar.update(task, total=1, completed=share)
