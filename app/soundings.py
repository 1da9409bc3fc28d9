"""An `/invert` route's other two inputs, a file and a list of soundings, for every method."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import orjson
from pydantic import BaseModel
from pydantic_core import from_json

from app.archives import is_archive
from app.json_encoding import first_character, is_json_object
from app.output.json_text import to_json
from app.validation import InvalidRequestError, validate
from schemas.base import RefusalError
from schemas.limits import MAX_AXIS_LENGTH, MAX_SOUNDINGS
from schemas.matlab import is_unset, without_unset
from schemas.reading import ReadResult
from schemas.results import Notice
from schemas.soundings import Failure, Fits, Soundings
from services.inversion.lateral.survey import NEED
from services.runtime.memory import Memory
from services.runtime.work import checkpoint

_OF_SURVEYS = ("lateral", "calibrate")
# Once validated: a number with the three that may be broadcast beside it, an object, and all the soundings.
_NUMBER_BYTES, _OBJECT_BYTES, _MOST_BYTES = 32, 1000, 256e6
_FAILURE = Memory(result=30_000)


def is_file(body: bytes) -> bool:
    """JSON here is an object, and a table has several lines."""
    is_request = is_json_object(body) or is_archive(body)
    return not is_request and any(mark in body[:100_000].strip() for mark in (b"\n", b"\r", b"\0"))


def require_no_flattened_file(body: bytes) -> None:
    if first_character(body) not in "{[" and not is_archive(body):
        remedy = "Send a file with curl's --data-binary @FILE, since -d drops its line ends."
        raise RefusalError("body", f"It is neither a JSON object nor a file of several lines. {remedy}")


def of_file(read: ReadResult, options: dict[str, str]) -> dict[str, Any]:
    """What was read, as a body. An option takes the place of the file's own values, and `read` gains a warning."""
    if (count := len(vars(read)["soundings"])) > MAX_SOUNDINGS:
        raise RefusalError("body", f"It has {count} soundings, and the limit is {MAX_SOUNDINGS}. Split the file.")
    document: dict[str, Any] = orjson.loads(to_json(read))
    for name in sorted(options.keys() - {"name"}):
        if [own.pop(name) for own in document["soundings"] if name in own]:
            message = f"The file has its own {name}, and the option was used in its place."
            read.warnings.append(Notice(code="replaced_column", message=message))
    return document


def with_options(document: Any, options: dict[str, str]) -> Any:
    """A body with the query's options as fields. Each is JSON if it can be, and else text."""
    if not isinstance(document, dict):
        return document
    fields: dict[str, Any] = dict(options)
    for name, text in options.items():
        if not is_unset(document.get(name, [])):
            raise RefusalError(name, "It is in both the body and the query. Give it once.")
        with suppress(ValueError):
            fields[name] = text if name == "name" else from_json(text)
    return document | fields


def without_lateral(document: Any) -> Any:
    """One sounding has no neighbours."""
    if not isinstance(document, dict):
        return document
    for name in _OF_SURVEYS:
        if (given := document.get(name, False)) is not False and not is_unset(given):
            raise RefusalError(name, f"This is one sounding, and {NEED}. Give `soundings`, or leave it out.")
    return {name: value for name, value in document.items() if name not in _OF_SURVEYS}


def validate_each(schema: type[BaseModel], many: Soundings) -> list[BaseModel | Failure]:
    """A response of `/read` is taken as it stands, so its other fields are passed over."""
    shared = {name: value for name, value in (many.model_extra or {}).items() if name not in ReadResult.model_fields}
    _require_room(shared, many.soundings)
    requests: list[BaseModel | Failure] = []
    for own in many.soundings:
        checkpoint()
        body = shared | without_unset(schema, own) if isinstance(own, dict) else own
        try:
            requests.append(validate(schema, body))
        except InvalidRequestError as error:
            name = body.get("name") if isinstance(body, dict) else None
            requests.append(Failure(name=name[:200] if isinstance(name, str) else None, errors=error.faults))
    _require_a_survivor(requests)
    return requests


def _require_room(shared: dict[str, Any], soundings: list[Any]) -> None:
    """Each sounding gets its own copy of what is shared, and of every range, so a small body can hold a great deal."""
    size, each = 0, _validated_bytes(shared)
    for own in soundings:
        checkpoint()
        if (size := size + each + _validated_bytes(own)) > _MOST_BYTES:
            need = f"With what they share, they take over {_MOST_BYTES / 1e6:.0f} MB."
            raise RefusalError("soundings", f"{need} Split them over several requests.")


def _validated_bytes(node: Any) -> int:
    if isinstance(node, dict):
        count = node.get("count")
        expanded = min(max(count, 0), MAX_AXIS_LENGTH) if isinstance(count, int) else 0
        return _OBJECT_BYTES + _NUMBER_BYTES * expanded + sum(map(_validated_bytes, node.values()))
    if not isinstance(node, list) or not node:
        return _NUMBER_BYTES
    if isinstance(node[0], list):
        return sum(_NUMBER_BYTES * len(row) for row in node if isinstance(row, list))
    return sum(map(_validated_bytes, node)) if isinstance(node[0], dict) else _NUMBER_BYTES * len(node)


def memory_of_all(memory_of: Callable[[Any], Memory], requests: list[BaseModel | Failure]) -> Memory:
    """A few soundings work at one time, and every request and result is held to the end."""
    each = [_FAILURE]
    for request in requests:
        checkpoint()
        with suppress(RefusalError):  # That sounding will fail alone, for the same reason.
            each.append(_FAILURE if isinstance(request, Failure) else memory_of(request))
    return Memory(max(own.working for own in each), sum(own.result for own in each), "soundings", len(requests))


def respond(invert: Callable[[], dict[str, Any]], kind: type[Fits[Any]], read: ReadResult | None) -> Fits[Any]:
    fields = invert()
    _require_a_survivor(fields["soundings"])
    if read:
        fields |= {"columns": read.columns, "conventions": read.conventions}
        fields["warnings"] = read.warnings + fields["warnings"]
    return kind.model_construct(**fields)


def _require_a_survivor(soundings: list[Any]) -> None:
    """When every sounding fails, the fault is most likely in what they share."""
    if all(isinstance(each, Failure) for each in soundings):
        raise InvalidRequestError(soundings[0].errors)
