"""The ways in which a command ends."""

from enum import IntEnum

from sommerfeld.errors import ArgumentError, RefusedError, SommerfeldError


class Exit(IntEnum):
    SUCCESS = 0
    USAGE = 2
    REFUSED = 3
    SERVICE = 4
    SOME_FAILED = 5
    WARNED = 6
    INTERRUPTED = 130
    CLOSED_PIPE = 141
    TERMINATED = 143


MEANINGS = {
    Exit.SUCCESS: "Success",
    Exit.USAGE: "A bad argument, or a file that cannot be read or written",
    Exit.REFUSED: "The request was refused",
    Exit.SERVICE: "The service cannot be reached, does not take the key, or failed",
    Exit.SOME_FAILED: "Some soundings failed, and the rest were written",
    Exit.WARNED: "There were warnings under --strict, and the result was written",
    Exit.INTERRUPTED: "Stopped by Ctrl-C",
    Exit.CLOSED_PIPE: "The pipe was closed by its reader",
    Exit.TERMINATED: "Stopped by SIGTERM",
}
# A paragraph that begins with \b is not wrapped anew.
HELP = "\b\nExit codes:\n" + "\n".join(f"  {code:>3}  {meaning}" for code, meaning in MEANINGS.items())


class CommandError(Exception):
    """Ends the command with a line on standard error for each cause, and no traceback."""

    def __init__(self, code: Exit, *lines: str) -> None:
        super().__init__(*lines)
        self.code, self.lines = code, lines


FAILURES = (CommandError, SommerfeldError)


def as_command_error(error: CommandError | SommerfeldError) -> CommandError:
    if isinstance(error, CommandError):
        return error
    if isinstance(error, RefusedError):
        return CommandError(Exit.REFUSED, *map(str, (RefusedError([fault]) for fault in error.faults)))
    return CommandError(Exit.USAGE if isinstance(error, ArgumentError) else Exit.SERVICE, str(error))
