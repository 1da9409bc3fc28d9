"""What Matlab's `jsonencode` writes, back into the shapes that a request's schema has.

Matlab cannot tell a list of one from its item, nor a row from a column, and it writes `[]` for what is not set.
Only a body that was refused comes here, so a valid one keeps its meaning and its speed.
"""

from dataclasses import dataclass
from functools import cache
from operator import is_
from typing import Any

from pydantic import BaseModel

from schemas.earth import Models

Json = dict[str, Any]

_KINDS = {dict: {"object"}, str: {"string"}, bool: {"boolean"}, int: {"integer", "number"}, float: {"number"}}


def is_unset(given: Any) -> bool:
    return isinstance(given, list) and not given


def without_unset(schema: type[BaseModel], given: Json) -> Json:
    """For an object that takes what it lacks from elsewhere. A list that is empty by default may be so on purpose."""
    blank = _never_empty(schema)
    return {name: value for name, value in given.items() if not (is_unset(value) and name in blank)}


def restore(schema: type[BaseModel], document: Any) -> Any:
    """The same object if there is nothing to restore. What fits no shape is left for validation to refuse."""
    return _restored(document, _shape_of(schema))


@cache
def _never_empty(schema: type[BaseModel]) -> frozenset[str]:
    return frozenset(name for name, field in schema.model_fields.items() if not is_unset(field.default))


@dataclass(frozen=True)
class _Object:
    name: str
    tags: list[str]
    """The values that its `type` may have."""
    fields: dict[str, "_Shape"]
    required: frozenset[str]
    others: "_Shape | None"
    """That of every value, if it is a mapping."""


@dataclass(frozen=True)
class _Shape:
    """The members of a union, by their kind. `items` are those of all its lists."""

    kinds: frozenset[str]
    objects: list[_Object]
    items: "_Shape | None"
    longest: float


@cache
def _shape_of(schema: type[BaseModel]) -> _Shape:
    document = schema.model_json_schema()
    return _shape([document], document.get("$defs", {}))


def _shape(schemas: list[Json], named: Json) -> _Shape:
    forms = [form for each in schemas for form in _forms(each, named)]
    lists = [form for form in forms if form.get("type") == "array"]
    return _Shape(
        kinds=frozenset(form.get("type", "object") for form in forms),  # Only a sounding has no type.
        objects=[_object(form, named) for form in forms if form.get("type") == "object"],
        items=_shape([form.get("items", {}) for form in lists], named) if lists else None,
        longest=max((form.get("maxItems", float("inf")) for form in lists), default=0),
    )


def _forms(schema: Json, named: Json) -> list[Json]:
    if "$ref" in schema:
        return _forms(named[schema["$ref"].rpartition("/")[2]], named)
    members = schema.get("anyOf") or schema.get("oneOf")
    return [form for each in members for form in _forms(each, named)] if members else [schema]


def _object(form: Json, named: Json) -> _Object:
    fields, others = form.get("properties", {}), form.get("additionalProperties")
    tag = fields.get("type", {})
    return _Object(
        name=form.get("title", ""),
        tags=[tag["const"]] if "const" in tag else tag.get("enum", []),
        fields={name: _shape([field], named) for name, field in fields.items()},
        required=frozenset(form.get("required", ())),
        others=_shape([others], named) if isinstance(others, dict) else None,
    )


def _restored(given: Any, shape: _Shape) -> Any:
    if isinstance(given, list):
        return _restored_list(given, shape.items) if shape.items and 0 < len(given) <= shape.longest else given
    if isinstance(given, dict) and shape.objects:
        return _restored_object(given, _most_like(given, shape.objects))
    if shape.items and not _takes(shape, given) and _holds(shape.items, given):
        return [_restored(given, shape.items)]
    return given


def _takes(shape: _Shape, given: Any) -> bool:
    return not shape.kinds.isdisjoint(_KINDS.get(type(given), ()))


def _holds(shape: _Shape | None, given: Any) -> bool:
    """Whether it takes this, as it is or within lists."""
    return shape is not None and (_takes(shape, given) or _holds(shape.items, given))


def _restored_list(given: list[Any], items: _Shape) -> list[Any]:
    """A list of numbers is judged by its first, since it may have millions."""
    if isinstance(given[0], list):
        return given if items.items else _flattened(given, items)
    if not _takes(items, given[0]) and _holds(items.items, given[0]):
        return [given]
    if not items.objects:
        return given
    restored = [_restored(each, items) for each in given]
    return given if all(map(is_, restored, given)) else restored


def _flattened(rows: list[Any], items: _Shape) -> list[Any]:
    """One row, or one column, where a plain list is wanted."""
    is_vector = len(rows) == 1 or all(isinstance(row, list) and len(row) == 1 for row in rows)
    if not (is_vector and rows[0] and _takes(items, rows[0][0])):
        return rows
    return _restored_list([each for row in rows for each in row], items)


def _most_like(given: Json, objects: list[_Object]) -> _Object:
    def likeness(each: _Object) -> tuple[bool, int, int]:
        is_named = isinstance(tag := given.get("type"), str) and tag in each.tags
        return is_named, sum(name in given for name in each.fields), -len(each.required)

    return objects[0] if len(objects) == 1 else max(objects, key=likeness)


def _restored_object(given: Json, kind: _Object) -> Json:
    restored = {}
    for name, value in (_with_columns(given) if kind.name == Models.__name__ else given).items():
        if (shape := kind.fields.get(name, kind.others)) is None:
            restored[name] = value
        elif name in kind.required or not is_unset(value):
            restored[name] = _restored(value, shape)
    is_same = len(restored) == len(given) and all(map(is_, restored.values(), given.values()))
    return given if is_same else restored


def _with_columns(models: Json) -> Json:
    """Half-spaces have a column of resistivities, and models of two layers a column of thicknesses."""
    resistivity, thickness = models.get("resistivity"), models.get("thickness", [])
    if _is_flat(resistivity) and is_unset(thickness):
        return models | {"resistivity": [[each] for each in models["resistivity"]]}
    if not (_is_flat(thickness) and isinstance(resistivity, list) and len(resistivity) == len(thickness) > 1):
        return models
    has_two_layers = isinstance(resistivity[0], list) and len(resistivity[0]) == 2
    return models | {"thickness": [[each] for each in thickness]} if has_two_layers else models


def _is_flat(given: Any) -> bool:
    return isinstance(given, list) and bool(given) and isinstance(given[0], int | float)
