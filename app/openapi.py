"""The OpenAPI document of the operations, whose bodies FastAPI does not see."""

import inspect
from collections.abc import Sequence
from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from app import problems
from app.operation import Operation
from app.operations import OPERATIONS
from app.output import formats
from app.output.negotiation import WARNINGS_HEADER
from schemas.chart import Chart
from schemas.jobs import Job
from schemas.problem import Problem
from schemas.results import Result
from schemas.soundings import Soundings

_REFERENCE = "#/components/schemas/{model}"
_MANY = '\n\nThe body may also be `{"soundings": [...]}`, and the response then has one entry for each.'
_FILES = " So may a file that `/read` takes, with any of the body's other fields in the query."
_INVERSION_OPTIONS = ("layers", "relative_error", "absolute_error", "robust", "correct_segments", "method")
_PREFER = {
    "name": "Prefer",
    "in": "header",
    "description": "`respond-async` makes the request a job.",
    "schema": {"type": "string"},
}
_ACCEPTED = {
    "description": "With `Prefer: respond-async`: the job, which is now on the disk.",
    "headers": {"Location": {"description": "The job's path.", "schema": {"type": "string"}}},
    "content": {"application/json": {"schema": {"$ref": _REFERENCE.format(model="Job")}}},
}
_KEYS = {
    "bearer": {"type": "http", "scheme": "bearer", "description": "An API key, if the service has any."},
    "header": {"type": "apiKey", "in": "header", "name": "X-API-Key", "description": "The same key, the other way."},
}


def describe(operation: Operation) -> dict[str, Any]:
    """The arguments that document an operation's route."""
    inputs = _MANY * operation.takes_many + _FILES * bool(operation.reader)
    return {
        "summary": operation.summary,
        "description": f"{inspect.getdoc(operation.service)}{inputs}",
        "tags": [operation.tag],
        "operation_id": "_".join(operation.path.split("/")[2:]),
        "responses": {200: _result(_responses(operation)), 202: _ACCEPTED},
        "openapi_extra": {
            "requestBody": {"required": True, "content": _body(operation)},
            "parameters": [_format(operation.response), _PREFER, *_query(operation)],
        },
    }


def describe_lookup(kind: type[Result], *refusals: int) -> dict[str, Any]:
    """The same for a GET that has formats."""
    responses = {200: _result([kind]), **problems.documented(*refusals)}
    return {"response_model": kind, "responses": responses, "openapi_extra": {"parameters": [_format(kind)]}}


def describe_job_result() -> dict[str, Any]:
    kinds = list(dict.fromkeys(kind for each in OPERATIONS for kind in _responses(each)))
    return {
        "summary": "A job's result",
        "operation_id": "job_result",
        "responses": {200: _result(kinds), **problems.documented(406, 409, 410, 500, 507)},
        "openapi_extra": {"parameters": [_format(*kinds)]},
    }


def _offered(*kinds: type[Result]) -> dict[str, formats.Format]:
    return {name: each for kind in kinds for name, each in formats.offered(kind).items()}


def _format(*kinds: type[Result]) -> dict[str, Any]:
    about = "The format of the response. Without it, `Accept` decides."
    return {
        "name": "format",
        "in": "query",
        "description": about,
        "schema": {"type": "string", "enum": [*_offered(*kinds)]},
    }


def _result(kinds: list[type[Result]]) -> dict[str, Any]:
    def schema(each: formats.Format) -> dict[str, Any]:
        if each.media_type.endswith("+json"):
            return {"$ref": _REFERENCE.format(model=Chart.__name__)}
        return {"type": "string"} | ({} if each.is_text else {"format": "binary"})

    others = {
        each.media_type: {"schema": schema(each)} for each in _offered(*kinds).values() if each is not formats.JSON
    }
    warnings = {
        "description": "The `warnings` as JSON, if the format has no place for them.",
        "schema": {"type": "string"},
    }
    return {"description": "The result.", "headers": {WARNINGS_HEADER: warnings}, "content": _json(kinds) | others}


def _requests(operation: Operation) -> list[type[BaseModel]]:
    return [operation.request, Soundings] if operation.takes_many else [operation.request]


def _responses(operation: Operation) -> list[type[Result]]:
    return [operation.response, operation.many_responses] if operation.takes_many else [operation.response]


def _body(operation: Operation) -> dict[str, Any]:
    """A file is offered as text to edit, and as an upload."""
    upload = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
    if not operation.reads_file:
        return _json(_requests(operation), examples=_examples(operation.examples)) | (
            upload if operation.reader else {}
        )
    files = {title: example["file"] for title, example in operation.examples.items()}
    return {"text/plain": {"schema": {"type": "string"}, "examples": _examples(files)}} | upload


def _query(operation: Operation) -> list[dict[str, Any]]:
    """A file's options and, for an inversion, the fields that a file most often lacks."""
    if operation.file_options is None:
        return []
    options = operation.file_options.model_json_schema()["properties"]
    for name in _INVERSION_OPTIONS if operation.reader else ():
        if field := operation.request.model_fields.get(name):
            options[name] = {"description": field.description, "anyOf": [{"type": "string"}]}
    return [_parameter(operation, name, about) for name, about in options.items()]


def _parameter(operation: Operation, name: str, about: dict[str, Any]) -> dict[str, Any]:
    """An option's schema is its first form, since a query cannot hold null."""
    examples = operation.examples.items()
    given = {title: each["options"][name] for title, each in examples if name in each.get("options", {})}
    schema = about.get("anyOf", [about])[0]
    parameter = {"name": name, "in": "query", "description": about["description"], "schema": schema}
    return parameter | ({"examples": _examples(given)} if given else {})


def _examples(values: dict[str, Any]) -> dict[str, Any]:
    return {title: {"summary": title, "value": value} for title, value in values.items()}


def _json(schemas: Sequence[type[BaseModel]], **more: Any) -> dict[str, Any]:
    forms = [{"$ref": _REFERENCE.format(model=schema.__name__)} for schema in schemas]
    return {"application/json": {"schema": forms[0] if len(forms) == 1 else {"anyOf": forms}, **more}}


def complete(app: FastAPI) -> None:
    """Add the operations' schemas, and the optional keys, to the document that the app serves."""
    schemas: list[type[BaseModel]] = [
        Chart,
        Job,
        Problem,
        *(schema for each in OPERATIONS for schema in (*_requests(each), *_responses(each))),
    ]
    _, found = models_json_schema([(schema, "validation") for schema in schemas], ref_template=_REFERENCE)
    document = app.openapi()
    document["components"]["schemas"] |= _without_generics(found["$defs"])
    document["components"]["securitySchemes"] = _KEYS
    document["security"] = [{}, *({name: []} for name in _KEYS)]
    app.openapi = lambda: document  # type: ignore[method-assign]


def _without_generics(schemas: dict[str, Any]) -> dict[str, Any]:
    """Write each kind of range or bounds in its place, since its generated name would be no name for a client."""
    generic = {_REFERENCE.format(model=name): each for name, each in schemas.items() if "_Annotated_" in name}

    def inlined(node: Any) -> Any:
        if isinstance(node, dict):
            return generic.get(node.get("$ref", "")) or {key: inlined(value) for key, value in node.items()}
        return [inlined(each) for each in node] if isinstance(node, list) else node

    return {name: inlined(each) for name, each in schemas.items() if _REFERENCE.format(model=name) not in generic}
