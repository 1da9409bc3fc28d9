"""The changes from one OpenAPI document to another that would break a client of the first."""

from dataclasses import dataclass

_LEAST = ("minimum", "exclusiveMinimum", "minItems", "minLength", "minProperties")
_MOST = ("maximum", "exclusiveMaximum", "maxItems", "maxLength", "maxProperties")
# A change to one of these cannot be judged, so it counts as a break.
_OPAQUE = ("pattern", "format", "multipleOf", "uniqueItems", "allOf", "not", "if", "patternProperties")
_ANYTHING = {}


def find_breaks(old, new):
    """A sentence for each. New routes, formats, enum values, optional inputs and response fields are not breaks."""
    requests, responses = _Schemas(old, new, is_request=True), _Schemas(old, new, is_request=False)
    found = []
    for path, methods in old["paths"].items():
        for method, before in methods.items():
            route, after = f"{method.upper()} {path}", new["paths"].get(path, {}).get(method)
            if after is None:
                found.append(f"{route} was removed")
                continue
            if before.get("operationId") != after.get("operationId"):
                found.append(f"{route} has another operationId")
            if _ways_in(old, before) - _ways_in(new, after):
                found.append(f"{route} no longer takes the same credentials")
            found += _in_request(requests, before, after, route)
            found += _in_responses(responses, before["responses"], after["responses"], route)
    return found


def _ways_in(document, operation):
    schemes = document["components"].get("securitySchemes", {})
    ways = operation.get("security", document.get("security")) or [{}]
    return {tuple(schemes[name].get(key) for name in way for key in ("scheme", "in", "name")) for way in ways}


def _in_request(schemas, before, after, route):
    parameters = (_as_object({each["name"]: each for each in x.get("parameters", [])}) for x in (before, after))
    yield from schemas.compare(*parameters, f"{route} parameters")
    old, new = before.get("requestBody", {}), after.get("requestBody", {})
    if new.get("required") and not old.get("required"):
        yield f"{route} body is now required"
    yield from _in_content(schemas, old, new, f"{route} body")


def _in_responses(schemas, before, after, route):
    for status, old in before.items():
        if new := after.get(status):
            headers = (_as_object(each.get("headers", {})) for each in (old, new))
            yield from schemas.compare(*headers, f"{route} {status} headers")
            yield from _in_content(schemas, old, new, f"{route} {status}")
        elif status.startswith("2"):
            yield f"{route} {status} was removed"


def _in_content(schemas, before, after, where):
    for media_type, old in before.get("content", {}).items():
        if new := after.get("content", {}).get(media_type):
            yield from schemas.compare(old["schema"], new["schema"], f"{where} {media_type}")
        else:
            yield f"{where} {media_type} was removed"


def _as_object(parameters):
    named = {f"{each['in']}:{name}" if "in" in each else name: each for name, each in parameters.items()}
    return {
        "type": "object",
        "properties": {name: each["schema"] for name, each in named.items()},
        "required": [name for name, each in named.items() if each.get("required")],
    }


@dataclass(frozen=True)
class _Schemas:
    """A request may only come to allow more, and a response must keep all that it promised."""

    old: dict
    new: dict
    is_request: bool

    def compare(self, old, new, where, above=()):
        """`above` holds the pairs that lead here, since a schema may refer to itself."""
        if (old is _ANYTHING and new is _ANYTHING) or (id(old), id(new)) in above:
            return []
        above = (*above, (id(old), id(new)))
        before, after = forms_of(self.old, old), forms_of(self.new, new)
        narrow, wide = (before, after) if self.is_request else (after, before)
        if not all(any(_is_within(each, other) for other in wide) for each in narrow):
            return [f"{where} was {_types(before)} and is now {_types(after)}"]
        found = []
        if self.is_request and _default(old) not in (None, _default(new)):
            found.append(f"{where} has another default")
        # Each old form of a union is held against the new one that is most like it.
        for form in before:
            alike = [each for each in after if _is_within(form, each) or _is_within(each, form)]
            found += min(([*self._in_form(form, each, where, above)] for each in alike), key=len, default=[])
        return found

    def _in_form(self, old, new, where, above):
        if _values(new) is not None and (removed := [x for x in _values(old) or () if x not in _values(new)]):
            yield f"{where} has lost the values {removed}"
        yield from (f"{where} has another {key}" for key in _OPAQUE if old.get(key) != new.get(key))
        if self.is_request:
            yield from (f"{where} is narrowed by {key}" for key in _tightened(old, new))
        for key in ("items", "additionalProperties", "propertyNames"):
            if False not in (parts := (old.get(key, True), new.get(key, True))):
                yield from self.compare(*(_ANYTHING if x is True else x for x in parts), f"{where}[]", above)
        for index, parts in enumerate(zip(old.get("prefixItems", []), new.get("prefixItems", []), strict=False)):
            yield from self.compare(*parts, f"{where}[{index}]", above)
        yield from self._in_fields(old, new, where, above)

    def _in_fields(self, old, new, where, above):
        kept = new.get("properties", {})
        for name, field in old.get("properties", {}).items():
            if name in kept:
                yield from self.compare(field, kept[name], f"{where}.{name}", above)
            else:
                yield f"{where}.{name} was removed"
        before, after = set(old.get("required", [])), set(new.get("required", []))
        if self.is_request:
            yield from (f"{where}.{name} is now required" for name in sorted(after - before))
        else:
            yield from (f"{where}.{name} is now optional" for name in sorted((before - after) & set(kept)))


def forms_of(document, schema):
    """The members of a union, however it is nested or named."""
    if "$ref" in schema:
        return forms_of(document, document["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
    members = schema.get("anyOf") or schema.get("oneOf")
    return [form for each in members for form in forms_of(document, each)] if members else [schema]


def _default(schema):
    return schema.get("x-default", schema.get("default"))


def _is_within(narrow, wide):
    inner, outer = narrow.get("type"), wide.get("type")
    return outer in (None, inner) or (inner, outer) == ("integer", "number")


def _types(forms):
    return " or ".join(sorted({str(each.get("type", "anything")) for each in forms}))


def _values(schema):
    return [schema["const"]] if "const" in schema else schema.get("enum")


def _tightened(old, new):
    yield from (key for key in _LEAST if key in new and (key not in old or new[key] > old[key]))
    yield from (key for key in _MOST if key in new and (key not in old or new[key] < old[key]))
    if _values(old) is None and _values(new) is not None:
        yield "enum"
    if new.get("additionalProperties") is False and old.get("additionalProperties") is not False:
        yield "additionalProperties"
