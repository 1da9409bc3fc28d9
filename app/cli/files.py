"""The files that a command reads and writes. Whatever can be checked is checked before the work."""

import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from app.cli import terminal
from app.cli.catalogue import Route
from app.cli.exits import CommandError, Exit
from app.cli.flags import Wanted
from app.json_encoding import is_json_object
from sommerfeld.formats import format_of, suffix_of
from sommerfeld.multipart import form

STDIN = Path("-")

_PICTURES = ("png", "svg")
_BINARY = ("png", "npz", "netcdf", "gpkg", "vtk")


def name_of(path: Path) -> str:
    return "standard input" if path == STDIN else str(path)


def read(path: Path) -> bytes:
    if path == STDIN and sys.stdin.isatty():
        terminal.note("Reading standard input. End it with Ctrl-D.")
    try:
        content = sys.stdin.buffer.read() if path == STDIN else path.read_bytes()
    except OSError as error:
        raise CommandError(Exit.USAGE, f"{name_of(path)}: It cannot be read: {error.strerror}.") from None
    if not content.strip():
        raise CommandError(Exit.USAGE, f"{name_of(path)}: It is empty.")
    return content


def as_body(paths: Sequence[Path]) -> bytes:
    """One file as it stands, several as a multipart form, and none as an empty request."""
    if len(paths) < 2:
        return read(paths[0]) if paths else b"{}"
    parts = []
    for index, path in enumerate(paths):
        if any(path.resolve() == earlier.resolve() for earlier in paths[:index]):
            raise CommandError(Exit.USAGE, f"{name_of(path)}: It is given twice. Give it once.")
        # A TEM system may stand beside its survey's table.
        if is_json_object(content := read(path)) and b'"transmitter"' not in content:
            raise CommandError(Exit.USAGE, f"{name_of(path)}: It is a JSON request. Give it alone.")
        parts.append((path.name, content))
    return form(parts)


def targets(wanted: Wanted) -> list[Path]:
    return [*(wanted.output or []), *([wanted.plot] if wanted.plot else [])]


def check_targets(wanted: Wanted, inputs: Iterable[Path]) -> None:
    if wanted.plot and wanted.plot.suffix.lower()[1:] not in _PICTURES:
        raise CommandError(Exit.USAGE, f"--plot {wanted.plot}: Give a name that ends in .png or .svg.")
    if wanted.format in _BINARY and sys.stdout.isatty():
        raise CommandError(Exit.USAGE, f"--format {wanted.format}: It is not text. Use --output, or a pipe.")
    sources = [*inputs]
    for path in targets(wanted):
        if path == STDIN:
            raise CommandError(Exit.USAGE, "--output -: For standard output, use --format.")
        if any(_is_same(path, source) for source in sources):
            raise CommandError(Exit.USAGE, f"{path}: It is the input, and would be lost. Give another name.")
        try:
            _probe(path)
        except OSError as error:
            raise _unwritable(path, error) from None


def _is_same(path: Path, source: Path) -> bool:
    with suppress(OSError):
        return os.path.samestat(path.stat(), os.fstat(sys.stdin.fileno()) if source == STDIN else source.stat())
    return False


def _probe(path: Path) -> None:
    with suppress(FileNotFoundError):
        path.stat()
        if not path.is_file():
            raise CommandError(Exit.USAGE, f"{path}: It is a folder or a device. Give the name of a file.")
        path.open("r+b").close()
    tempfile.TemporaryFile(dir=path.resolve().parent).close()


def formats_of(wanted: Wanted, route: Route) -> dict[Path, str]:
    """The format of each file to write, by its longest suffix."""
    if wanted.format is not None and wanted.format not in route.formats:
        remedy = f"Give one of {', '.join(route.formats)}."
        raise CommandError(Exit.USAGE, f"--format {wanted.format}: {route.name} has no such format. {remedy}")
    formats = {path: format_of(path.name) for path in targets(wanted)}
    for path, name in formats.items():
        if name not in route.formats or not path.name.lower().endswith(suffix_of(name)):
            remedy = f"End the name in one of {', '.join(map(suffix_of, route.formats))}."
            raise CommandError(Exit.USAGE, f"{path}: {route.name} has no format with this suffix. {remedy}")
    return formats


def write(path: Path, content: bytes) -> None:
    """The file is whole or as it was, whatever happens meanwhile."""
    target = path.resolve()
    draft = target.with_name(f".sommerfeld-{secrets.token_hex(8)}")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _unwritable(path: Path, error: OSError) -> CommandError:
    cause = "Its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
    return CommandError(Exit.USAGE, f"{path}: It cannot be written: {cause}. Give another path.")
