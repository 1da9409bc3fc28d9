"""A request's bytes into its schema, or into faults that name the field and the remedy."""

import difflib
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

import orjson
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, from_json

from app.archives import is_archive, read_archive
from app.json_encoding import as_utf8
from schemas import matlab
from schemas.base import RefusalError
from schemas.limits import MAX_JSON_CONTAINERS, MAX_JSON_DEPTH
from schemas.problem import Fault

Request = TypeVar("Request", bound=BaseModel)

_MAX_FAULTS = 20
_MAX_NAME = 60
_LONG_BODY_BYTES = 2**16

# Pydantic's messages say what is wrong. These also say what to do, in JSON's words rather than Python's.
_MESSAGES = {
    "missing": "This field is required. Add it.",
    "finite_number": "NaN and infinity are not accepted. Give a finite number.",
    "float_type": "Give a number, without quotes, a unit or a percent sign.",
    "int_type": "Give a whole number, without quotes or a decimal point.",
    "float_parsing": "Give a number, with a decimal point and no unit.",
    "bool_type": "Give true or false, without quotes.",
    "list_type": "Give a list.",
    "model_type": "Give a JSON object. /docs lists its fields.",
    "model_attributes_type": "Give a JSON object. /docs lists its fields.",
    "greater_than": "It is too small. Give more than {gt:g}.",
    "greater_than_equal": "It is too small. Give at least {ge:g}.",
    "less_than": "It is too large. Give less than {lt:g}.",
    "less_than_equal": "It is too large. Give at most {le:g}.",
    "too_short": "The list is too short. Give at least {min_length}.",
    "too_long": "The list is too long. Give at most {max_length}.",
    "literal_error": "Give one of {expected}.",
    "union_tag_invalid": "This type is not known. Give one of {expected_tags}.",
    "union_tag_not_found": "This field is required. Add it; /docs lists the types.",
}


class InvalidRequestError(Exception):
    def __init__(self, faults: list[Fault]) -> None:
        super().__init__(faults)
        self.faults = faults


def read_json(body: bytes) -> Any:
    """A body is JSON, or an archive that stands for JSON, whatever its content type says."""
    return read_archive(body, _parsed) if is_archive(body) else _parsed(body)


def _parsed(body: bytes) -> Any:
    objects = body.count(b"{")
    if len(body) > 2 * MAX_JSON_CONTAINERS and body.count(b"[") + objects > MAX_JSON_CONTAINERS:
        raise RefusalError("body", f"It has over {MAX_JSON_CONTAINERS} lists and objects. Split the request.")
    if len(body) > _LONG_BODY_BYTES and objects < MAX_JSON_DEPTH // 2:
        # Twice as fast on tables of numbers. The other parser takes more, and says better what is wrong.
        with suppress(ValueError):
            return orjson.loads(body)
    try:
        return from_json(as_utf8(body))
    except ValueError as error:
        if "recursion limit" in str(error):  # The parser's own.
            raise RefusalError("body", f"It is nested over {MAX_JSON_DEPTH} deep. /docs shows its shape.") from None
        raise RefusalError("body", f"It is not JSON: {error}. Send one JSON object, in UTF-8.") from None


def read_query(query: Sequence[tuple[str, str]]) -> dict[str, str]:
    options: dict[str, str] = {}
    for name, value in query:
        if options.setdefault(name[:_MAX_NAME], value) != value:
            raise RefusalError(name[:_MAX_NAME], "It is in the query twice. Give it once.")
    return options


def validate(schema: type[Request], document: Any, strict: bool | None = None) -> Request:
    """`strict=False` is for a query, in which numbers too are text."""
    try:
        return schema.model_validate(document, strict=strict)
    except ValidationError as error:
        found = _errors(error)
    if strict is not False and (restored := matlab.restore(schema, document)) is not document:
        try:
            return schema.model_validate(document := restored, strict=strict)
        except ValidationError as error:
            found = _errors(error)
    raise InvalidRequestError([_fault(schema, document, each) for each in found])


def _errors(error: ValidationError) -> list[ErrorDetails]:
    return error.errors(include_url=False, include_input=False)[:_MAX_FAULTS]


def _fault(schema: type[BaseModel], document: Any, error: ErrorDetails) -> Fault:
    path, context = _path(document, error["loc"]), error.get("ctx", {})
    if isinstance(refusal := context.get("error"), RefusalError):
        return Fault(field=".".join(filter(None, [*path, refusal.field])), message=refusal.message)
    if error["type"].startswith("union_tag"):
        path.append("type")
    if error["type"] == "extra_forbidden":
        message = _unknown_field(schema, path[-1])
    else:
        template = _MESSAGES.get(error["type"])
        message = template.format(**context) if template else f"{error['msg']}."
    return Fault(field=".".join(path) or "body", message=message)


def _path(node: Any, location: tuple[int | str, ...]) -> list[str]:
    """A location without the names of the union members that Pydantic went through."""
    path = []
    entered = True
    for step in location:
        is_key = isinstance(node, dict) and step in node
        is_member = entered and isinstance(node, dict) and node.get("type") == step
        entered = not (is_member or (not is_key and str(step).startswith("<")))
        if entered:
            path.append(str(step)[:_MAX_NAME])
            node = node[step] if is_key or (isinstance(node, list) and isinstance(step, int)) else None
    return path


def _unknown_field(schema: type[BaseModel], name: str) -> str:
    close = difflib.get_close_matches(name.lower(), _field_names(schema) - {name}, n=1, cutoff=0.75)
    hint = f"Did you mean '{close[0]}'?" if close else "Remove it; /docs lists the fields."
    return f"There is no such field here. {hint}"


@cache
def _field_names(schema: type[BaseModel]) -> frozenset[str]:
    document = schema.model_json_schema()
    objects = [document, *document.get("$defs", {}).values()]
    return frozenset(name for each in objects for name in each.get("properties", {}))
