"""The OpenAPI document of the operations, whose bodies FastAPI does not see."""

import inspect
from collections.abc import Sequence
from typing import Any, get_type_hints

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from app import problems
from app.operation import Inversion, Lookup, Operation, Reading, ReadsFiles
from app.operations import LOOKUPS, OPERATIONS
from app.output import formats
from app.output.negotiation import WARNINGS_HEADER
from schemas.chart import Chart
from schemas.jobs import Job
from schemas.plot_options import PlotOptions
from schemas.problem import Problem
from schemas.published import REFERENCE, demands, for_generators, with_member_names
from schemas.results import Result
from schemas.soundings import Soundings

_MANY = '\n\nThe body may also be `{"soundings": [...]}`, and the response then has one entry for each.'
_FILES = "\n\nThe body may be the files that `{path}` takes, with any of its other fields in the query."
_BYTES = "application/octet-stream"
_FILE = {"type": "string", "format": "binary"}
_FORM: dict[str, Any] = {
    "title": "Upload",
    "description": "Several files, as a form.",
    "type": "object",
    "properties": {"file": {"type": "array", "items": _FILE, "minItems": 1, "description": "The survey's files."}},
    "required": ["file"],
    "additionalProperties": False,
}
_PREFER = {
    "name": "Prefer",
    "in": "header",
    "description": "`respond-async` makes the request a job.",
    "schema": {"type": "string"},
}
_ACCEPTED = {
    "description": "With `Prefer: respond-async`: the job, which is now on the disk.",
    "headers": {"Location": {"description": "The job's path.", "schema": {"type": "string"}}},
    "content": {"application/json": {"schema": {"$ref": REFERENCE.format(model="Job")}}},
}
_KEYS = {
    "bearer": {"type": "http", "scheme": "bearer", "description": "An API key, if the service has any."},
    "header": {"type": "apiKey", "in": "header", "name": "X-API-Key", "description": "The same key, the other way."},
}


def describe(operation: Operation) -> dict[str, Any]:
    """The arguments that document an operation's route."""
    reading = _reading_of(operation)
    inputs = _MANY * isinstance(operation, Inversion) + (_FILES.format(path=reading.path) if reading else "")
    return {
        "summary": operation.summary,
        "description": f"{inspect.getdoc(operation.service)}{inputs}",
        "tags": [operation.path.split("/")[2]],
        "operation_id": "_".join(operation.path.split("/")[2:]),
        "responses": {
            200: _result(operation.responses, operation.view),
            202: _ACCEPTED,
            **problems.documented(408, 413, 415),
        },
        "openapi_extra": {
            "requestBody": {"required": True, "content": _body(operation)},
            "parameters": [_format(operation.view), _PREFER, *_query(operation), *_plot_options(operation.view)],
        },
    }


def describe_lookup(lookup: Lookup) -> dict[str, Any]:
    in_path = (
        [lookup.parameter | {"in": "path", "required": True, "schema": {"type": "string"}}] if lookup.parameter else []
    )
    return {
        "summary": lookup.summary,
        "tags": [lookup.path.split("/")[2]],
        "operation_id": lookup.operation_id,
        "responses": {200: _result([_found_by(lookup)], lookup.view), **problems.documented(*[404] * len(in_path))},
        "openapi_extra": {"parameters": [*in_path, _format(lookup.view)]},
    }


def describe_job_result() -> dict[str, Any]:
    kinds, views = (
        list(dict.fromkeys(kind for each in OPERATIONS for kind in each.responses)),
        [each.view for each in OPERATIONS],
    )
    return {
        "summary": "A job's result",
        "operation_id": "job_result",
        "responses": {200: _result(kinds, *views), **problems.documented(406, 409, 410, 500, 507)},
        "openapi_extra": {"parameters": [_format(*views), *_plot_options(*views)]},
    }


def _found_by(lookup: Lookup) -> type[Result]:
    schema: type[Result] = get_type_hints(lookup.service)["return"]
    return schema


def _reading_of(operation: Operation) -> Reading | None:
    return operation.reading if isinstance(operation, ReadsFiles) else None


def _offered(*views: formats.View) -> dict[str, formats.Format]:
    return {name: each for view in views for name, each in view.formats.items()}


def _format(*views: formats.View) -> dict[str, Any]:
    about = "The format of the response. Without it, `Accept` decides."
    return {
        "name": "format",
        "in": "query",
        "description": about,
        "schema": {"type": "string", "enum": [*_offered(*views)]},
    }


def _plot_options(*views: formats.View) -> list[dict[str, Any]]:
    options = PlotOptions.model_json_schema()["properties"] if any(each.has_plot_options for each in views) else {}
    return [
        {"name": name, "in": "query", "description": about["description"], "schema": about["anyOf"][0]}
        for name, about in options.items()
    ]


def _result(kinds: list[type[Result]], *views: formats.View) -> dict[str, Any]:
    def schema(each: formats.Format) -> dict[str, Any]:
        if each.media_type.endswith("+json"):
            return {"$ref": REFERENCE.format(model=Chart.__name__)}
        return {"type": "string"} | ({} if each.is_text else {"format": "binary"})

    others = {
        each.media_type: {"schema": schema(each)} for each in _offered(*views).values() if each is not formats.JSON
    }
    warnings = {
        "description": "The `warnings` as JSON, if the format has no place for them.",
        "schema": {"type": "string"},
    }
    return {"description": "The result.", "headers": {WARNINGS_HEADER: warnings}, "content": _json(kinds) | others}


def _body(operation: Operation) -> dict[str, Any]:
    """A file is offered as the body, and as one of several in a form. Generators know no body of `text/plain`."""
    form = {"$ref": REFERENCE.format(model=_FORM["title"])}
    upload = {_BYTES: {"schema": _FILE}, "multipart/form-data": {"schema": form}}
    if not isinstance(operation, Reading):
        as_json = _json(operation.bodies, examples=_examples(operation.examples))
        return as_json | upload if _reading_of(operation) else as_json
    files = {title: example["file"] for title, example in operation.examples.items()}
    return upload | {_BYTES: {"schema": _FILE, "examples": _examples(files)}}


def _query(operation: Operation) -> list[dict[str, Any]]:
    """A file's options and, for a route that computes with it, the fields that a file most often lacks."""
    reading = operation if isinstance(operation, Reading) else _reading_of(operation)
    if reading is None:
        return []
    options = reading.request.model_json_schema()["properties"]
    has_layers = isinstance(operation, Inversion) and operation.of_layers is not None
    fields = operation.request.model_fields | (Soundings.model_fields if has_layers else {})
    for name in operation.usual_fields if isinstance(operation, ReadsFiles) else ():
        if name in fields:
            options[name] = {"description": fields[name].description, "anyOf": [{"type": "string"}]}
    return [_parameter(operation, name, about) for name, about in options.items()]


def _parameter(operation: Operation, name: str, about: dict[str, Any]) -> dict[str, Any]:
    """An option's schema is its first form, since a query cannot hold null. An object is JSON text there."""
    examples = operation.examples.items()
    given = {title: each["options"][name] for title, each in examples if name in each.get("options", {})}
    first = about.get("anyOf", [about])[0]
    schema = {"type": "string"} if "$ref" in first else with_member_names(first)
    parameter = {"name": name, "in": "query", "description": about["description"], "schema": schema}
    return parameter | ({"examples": _examples(given)} if given else {})


def _examples(values: dict[str, Any]) -> dict[str, Any]:
    return {title: {"summary": title, "value": value} for title, value in values.items()}


def _json(schemas: Sequence[type[BaseModel]], **more: Any) -> dict[str, Any]:
    forms = [{"$ref": REFERENCE.format(model=schema.__name__)} for schema in schemas]
    return {"application/json": {"schema": forms[0] if len(forms) == 1 else {"anyOf": forms}, **more}}


def complete(app: FastAPI) -> None:
    """Add the operations' schemas, and the optional keys, to the document that the app serves."""
    schemas: list[type[BaseModel]] = [
        Chart,
        Job,
        Problem,
        *(schema for each in OPERATIONS for schema in (*each.bodies, *each.responses)),
        *map(_found_by, LOOKUPS),
    ]
    _, found = models_json_schema([(schema, "validation") for schema in schemas], ref_template=REFERENCE)
    document = app.openapi()
    document["components"]["schemas"] |= for_generators(found["$defs"] | {_FORM["title"]: _FORM})
    # A generated client takes the first kind whose required fields are all there, so the most demanding goes first.
    results = document["paths"]["/v1/jobs/{id}/result"]["get"]["responses"]["200"]["content"]["application/json"]
    results["schema"]["anyOf"].sort(key=lambda kind: -demands(kind, document["components"]["schemas"]))
    document["components"]["securitySchemes"] = _KEYS
    document["security"] = [{}, *({name: []} for name in _KEYS)]
    app.openapi = lambda: document  # type: ignore[method-assign]
