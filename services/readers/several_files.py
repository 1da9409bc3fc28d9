"""A survey that comes as several files: each is read alone, and whatever is said of it bears its name."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from schemas.base import RefusalError
from schemas.limits import MAX_MODELS
from schemas.reading import Files, NamedFile, ReadResult
from schemas.results import Meta
from services.readers.lacking import placed
from services.readers.tables.cells import checked
from services.readers.tables.stations import UNNAMED, full_name

Read = TypeVar("Read", bound=ReadResult)


def named(files: Files) -> list[NamedFile]:
    """With names that tell them apart."""
    if isinstance(files, bytes):
        return [NamedFile("file 1", files)]
    names = [each.name for each in files]
    return [
        each if each.name and names.count(each.name) == 1 else each._replace(name=f"{each.name or 'file'} {place}")
        for place, each in enumerate(files, 1)
    ]


def read_each(files: Sequence[NamedFile], read: Callable[[NamedFile], Read]) -> dict[str, Read]:
    """What each file holds, by its name."""
    if len(files) == 1:
        return {files[0].name: read(files[0])}
    found, count = {}, 0
    for file in files:
        try:
            found[file.name] = result = read(file)
        except RefusalError as refusal:
            raise placed(refusal, f"File {file.name!r}: ") from None
        if (count := count + len(_soundings(result))) > MAX_MODELS:
            raise RefusalError("body", f"The files have over {MAX_MODELS} soundings. Send fewer at a time.")
        for column in result.columns:
            column.file = file.name
        for warning in result.warnings:
            warning.message = f"File {file.name!r}: {warning.message}"
    return found


def together(found: dict[str, Read], soundings: list[Any] | None = None) -> Read:
    """One response for all the files, with these soundings, or else with theirs one after another."""
    results = list(found.values())
    fields = {
        "soundings": in_sequence(found) if soundings is None else soundings,
        "columns": [column for each in results for column in each.columns],
        "missing": list(dict.fromkeys(name for each in results for name in each.missing)),
        "warnings": [warning for each in results for warning in each.warnings],
        "meta": Meta(method="+".join(dict.fromkeys(each.meta.method for each in results))),
    }
    return results[0].model_copy(update=fields)


def in_sequence(found: dict[str, Read]) -> list[Any]:
    """The soundings of these files. If the files are several, each sounding's name is given its file's."""
    for name, result in found.items() if len(found) > 1 else ():
        for sounding in checked(_soundings(result)):
            sounding.name = full_name(name, None if sounding.name == UNNAMED else sounding.name)
    return [sounding for result in found.values() for sounding in _soundings(result)]


def _soundings(result: ReadResult) -> list[Any]:
    soundings: list[Any] = vars(result)["soundings"]
    return soundings
