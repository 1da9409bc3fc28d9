"""Pydantic's JSON schemas, in the form from which generators make a good client."""

import json
import re
from typing import Any

from schemas.fitting import Bounds
from schemas.numbers import Range

Json = dict[str, Any]

REFERENCE = "#/components/schemas/{model}"

_ABOUT = {kind.__name__: str(kind.__doc__) for kind in (Range, Bounds)}
_ENDS = ("start", "stop", "min", "max")
_LIMITS = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum")
_LIMITED = " Each end has the limits that one number has in the same field."


def for_generators(schemas: Json) -> Json:
    """Each kind of range or bounds has a name that is no name for a client, so all become `Range` or `Bounds`."""
    generic = {name: each for name, each in schemas.items() if "_Annotated_" in name}
    shared = {REFERENCE.format(model=name): REFERENCE.format(model=each["title"]) for name, each in generic.items()}
    named = {name: each for name, each in schemas.items() if name not in generic}
    named |= {each["title"]: _without_limits(each) for each in generic.values()}
    return {name: _object(named[name], shared) for name in sorted(named)}


def with_member_names(schema: Json) -> Json:
    """A generator drops the signs from an enum's values, and would take `exp(+iwt)` and `exp(-iwt)` for one."""
    values = [str(each) for each in schema.get("enum", ())]
    if not any("+" in each for each in values):
        return schema
    spelt = (each.replace("+", " plus ").replace("-", " minus ") for each in values)
    return schema | {"x-enum-varnames": ["_".join(re.findall(r"\w+", each)).upper() for each in spelt]}


def demands(schema: Json, named: Json) -> int:
    """How many fields it requires, at every depth."""
    if "$ref" in schema:
        return demands(named[schema["$ref"].rpartition("/")[2]], named)
    if members := schema.get("anyOf") or schema.get("oneOf"):
        return max(demands(each, named) for each in members)
    if "items" in schema:
        return demands(schema["items"], named)
    return sum(1 + demands(schema["properties"][name], named) for name in schema.get("required", ()))


def _without_limits(schema: Json) -> Json:
    fields = {
        name: {key: value for key, value in field.items() if not (name in _ENDS and key in _LIMITS)}
        for name, field in schema["properties"].items()
    }
    return schema | {"description": _ABOUT[schema["title"]] + _LIMITED, "properties": fields}


def _object(schema: Json, shared: dict[str, str]) -> Json:
    fields = {name: _form(_without_default(field), name, shared) for name, field in schema["properties"].items()}
    return schema | {"properties": fields}


def _without_default(field: Json) -> Json:
    """Given a `default`, openapi-typescript requires the field, and a Python client sends it, as if it were chosen."""
    rest = {key: value for key, value in field.items() if key != "default"}
    if (default := field.get("default")) is None:
        return rest
    return rest | {"description": f"{field['description']} Default: `{json.dumps(default)}`.", "x-default": default}


def _form(schema: Json, field: str, shared: dict[str, str]) -> Json:
    """An enum or a mapping takes its field's name, or its class would be called `Type0Item`."""
    form = dict(with_member_names(schema))
    if "$ref" in form:
        form["$ref"] = shared.get(form["$ref"], form["$ref"])
    if "enum" in form or form.get("type") == "object":
        form["title"] = field.replace("_", " ").title()
    for key in form.keys() & {"anyOf", "oneOf"}:
        form[key] = [_form(each, field, shared) for each in form[key]]
    for key in form.keys() & {"items", "additionalProperties"}:
        form[key] = _form(form[key], field, shared) if isinstance(form[key], dict) else form[key]
    return form
