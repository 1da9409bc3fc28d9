"""The files of several methods, each read by its own reader and then set together."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from schemas.base import RefusalError
from schemas.joint_files import JointFileOptions, JointFileResponse, JointSounding
from schemas.loop_files import LoopFileOptions
from schemas.reading import Files, NamedFile
from schemas.resistivity_files import ResistivityFileOptions
from schemas.results import Meta, Notice
from schemas.tem_files import TemFileOptions
from services.readers import loops, resistivity, tem
from services.readers.lacking import placed
from services.readers.several_files import named
from services.readers.tables.stations import UNNAMED

# Soundings further apart than this (m) are unlikely to share their layers.
_FAR = 300


class _Reader(NamedTuple):
    read: Callable[[Files, Any], Any]
    options: type[BaseModel]


_READERS = {
    "resistivity": _Reader(resistivity.read, ResistivityFileOptions),
    "loops": _Reader(loops.read, LoopFileOptions),
    "tem": _Reader(tem.read, TemFileOptions),
}


def read(files: Files, options: JointFileOptions) -> JointFileResponse:
    """The soundings in the files of two or three methods, paired for a joint inversion."""
    own = {method: _options_of(method, options) for method in _READERS}

    @lru_cache(2)  # A method's only file is then not read again after its trial.
    def reading(method: str, *some: NamedFile) -> Any:
        return _READERS[method].read(list(some), own[method])

    by_method = _as_told(named(files), options.methods) if options.methods else _by_trial(named(files), reading)
    if len(by_method) < 2:
        found = f"These are all of {next(iter(by_method))}, or of no method that could be told."
        raise RefusalError("methods", f"{found} Send the files of two methods together, and name each one's method.")
    results = {method: _read(method, each, reading) for method, each in by_method.items()}
    soundings = _paired({method: _picked(result, options.pick) for method, result in results.items()}, options)
    return JointFileResponse(
        soundings=soundings,
        columns=[column for each in results.values() for column in each.columns],
        missing=[f"{method}_options.{name}" for method, each in results.items() for name in each.missing],
        conventions=results["tem"].conventions if "tem" in results else None,
        warnings=[warning for each in results.values() for warning in each.warnings] + _far_apart(soundings),
        meta=Meta(method="+".join(results)),
    )


def _options_of(method: str, options: JointFileOptions) -> BaseModel:
    field = f"{method}_options"
    try:
        own = _READERS[method].options.model_validate_json(getattr(options, field) or "{}")
    except ValidationError as error:
        fault = error.errors()[0]
        remedy = f"Give a JSON object with options of /v1/{method}/read."
        raise RefusalError(".".join([field, *map(str, fault["loc"][:1])]), f"{fault['msg']}. {remedy}") from None
    if isinstance(own, TemFileOptions) and own.relative_error is None:
        own.relative_error = options.relative_error
    return own


def _as_told(files: list[NamedFile], text: str) -> dict[str, list[NamedFile]]:
    methods = [each.strip() for each in text.split(",")]
    if len(methods) != len(files) or not set(methods) <= set(_READERS):
        raise RefusalError("methods", f"Give resistivity, loops or tem for each of the {len(files)} files.")
    pairs = list(zip(files, methods, strict=True))
    return {method: [file for file, own in pairs if own == method] for method in _READERS if method in methods}


def _by_trial(files: list[NamedFile], reading: Callable[..., Any]) -> dict[str, list[NamedFile]]:
    """What is no table of the first two methods is left to TEM, whose files may be readable only together."""

    def method_of(file: NamedFile) -> str:
        for method in ("resistivity", "loops"):
            try:
                reading(method, file)
            except RefusalError:
                continue
            return method
        return "tem"

    return _as_told(files, ",".join(map(method_of, files)))


def _read(method: str, files: list[NamedFile], reading: Callable[..., Any]) -> Any:
    try:
        result = reading(method, *files)
    except RefusalError as refusal:
        names = ", ".join(repr(each.name) for each in files)
        where = f"{names}, read as {method} (`methods` can say otherwise): "
        raise placed(refusal, where, f"{method}_options.") from None
    for column in result.columns:
        column.file = column.file or files[0].name
    for sounding in result.soundings:
        sounding.crs = sounding.crs or result.crs
        if method == "tem":
            sounding.system = sounding.system or result.system
    return result


def _picked(result: Any, pick: str | None) -> list[Any]:
    names = {each.strip() for each in (pick or "").split(",")}
    return [each for each in result.soundings if each.name in names] or list(result.soundings)


def _paired(by_method: dict[str, list[Any]], options: JointFileOptions) -> list[JointSounding]:
    """In their order."""
    if len({*map(len, by_method.values())}) > 1:
        counts = "; ".join(
            f"{method} has {len(own)} ({', '.join(each.name for each in own[:6])}{', ...' * (len(own) > 6)})"
            for method, own in by_method.items()
        )
        raise RefusalError("pick", f"The methods have different numbers of soundings: {counts}. Name those to use.")
    soundings = []
    for parts in zip(*by_method.values(), strict=True):
        name = " + ".join(dict.fromkeys(each.name for each in parts if each.name != UNNAMED))[:100] or UNNAMED
        placed = next((each for each in parts if each.position), parts[0])
        place = {field: getattr(placed, field) for field in ("position", "line", "elevation", "crs")}
        fields = place | dict(zip(by_method, parts, strict=True)) | {"relative_error": options.relative_error}
        soundings.append(JointSounding(name=f"{options.name} {name}" if options.name else name, **fields))
    if options.name and len(soundings) == 1:
        soundings[0].name = options.name
    return soundings


def _far_apart(soundings: list[JointSounding]) -> list[Notice]:
    for sounding in soundings:
        placed = [each for each in (sounding.resistivity, sounding.loops, sounding.tem) if each and each.position]
        for first, second in combinations(placed, 2):
            if first.crs == second.crs and (distance := math.dist(first.position or (), second.position or ())) > _FAR:
                pair = f"{first.name!r} and {second.name!r} were paired, but lie {distance:.0f} m apart."
                return [Notice(code="far_apart", message=f"{pair} Check the files' order, or give `pick`.")]
    return []
