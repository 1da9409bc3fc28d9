"""The OpenAPI document is valid, and breaks no client of its committed copy."""

import json
from functools import reduce
from operator import getitem

import pytest
from openapi_spec_validator import validate

from tests.contract.breaks import find_breaks
from tests.contract.document import COPY, rewrite, served

FORWARD = "paths /v1/resistivity/forward post"
GONE = object()


def committed():
    return json.loads(COPY.read_text())


def changed(place, value):
    """The copy with one change. A place that does not start with `paths` is among the schemas."""
    document = committed()
    *way, last = (int(step) if len(step) == 1 and step.isdigit() else step for step in place.split())
    node = reduce(getitem, way, document if way[0] == "paths" else document["components"]["schemas"])
    if value is GONE:
        del node[last]
    else:
        node[last] = value(node[last]) if callable(value) else value
    return document


def test_it_is_valid_openapi():
    validate(served())


def test_it_breaks_no_client_of_the_copy():
    breaks = find_breaks(committed(), served())
    assert not breaks, "\n".join(["If these are meant: make openapi FORCE=1", *breaks])


def test_the_copy_is_fresh():
    is_fresh = committed() == served()
    assert is_fresh, "The document has changed. Run `make openapi`, and commit docs/openapi.json."


@pytest.mark.parametrize(
    ("place", "value", "said"),
    [
        ("paths /v1/csem/batch", GONE, "POST /v1/csem/batch was removed"),
        ("paths /v1/jobs/{id} delete", GONE, "DELETE /v1/jobs/{id} was removed"),
        (f"{FORWARD} operationId", "other", "another operationId"),
        (f"{FORWARD} security", [{"bearer": []}], "credentials"),
        (f"{FORWARD} responses 202", GONE, "202 was removed"),
        (f"{FORWARD} responses 202 headers Location", GONE, "Location was removed"),
        ("paths /v1/filters/design post responses 200 content text/plain", GONE, "text/plain was removed"),
        ("paths /v1/loops/read post requestBody content multipart/form-data", GONE, "form-data was removed"),
        (f"{FORWARD} parameters 0", GONE, "query:format was removed"),
        (f"{FORWARD} parameters 0 required", True, "query:format is now required"),
        (f"{FORWARD} parameters 0 schema enum", lambda names: names[1:], "has lost the values ['json']"),
        ("ColeCole properties exponent", GONE, "layers[].cole_cole.exponent was removed"),
        ("Schlumberger required", lambda names: [*names, "mn2"], "array.mn2 is now required"),
        ("Schlumberger properties ab2 oneOf 0", GONE, "ab2 was array or number or object and is now array or object"),
        ("Schlumberger properties ab2 oneOf 1 maxItems", 10, "ab2 is narrowed by maxItems"),
        ("Schlumberger properties ab2 oneOf 1 items minimum", 1, "ab2[] is narrowed by minimum"),
        ("Schlumberger properties ab2 oneOf 0 exclusiveMaximum", 1e8, "ab2 is narrowed by exclusiveMaximum"),
        ("Schlumberger properties ab2 oneOf 0 type", "integer", "is now array or integer or object"),
        ("ResistivityRequest properties array oneOf 0", GONE, "body application/json.array"),
        ("ResistivityRequest properties domain enum", ["auto", "j0"], "domain has lost the values ['j1']"),
        ("ResistivityRequest properties rtol x-default", 1e-3, "rtol has another default"),
        ("Soundings properties soundings items", {"type": "object"}, "was anything and is now object"),
        ("Soundings additionalProperties", False, "narrowed by additionalProperties"),
        ("Job properties status enum", ["accepted", "running"], "status has lost the values"),
        ("Job properties progress", GONE, "progress was removed"),
        ("Job required", lambda names: names[1:], "id is now optional"),
        ("Job properties progress type", "string", "progress was number and is now string"),
        ("Job properties progress", lambda old: {"anyOf": [old, {"type": "null"}]}, "is now null or number"),
        ("Job properties created format", "date", "created has another format"),
        ("Problem properties status type", "number", "status was integer and is now number"),
        ("Failure properties errors", GONE, "soundings[].errors was removed"),
    ],
)
def test_a_break_is_found(place, value, said):
    assert said in "\n".join(find_breaks(committed(), changed(place, value)))


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("paths /v1/new", {"get": {"responses": {}}}),
        (f"{FORWARD} summary", "Other words"),
        (f"{FORWARD} parameters 0 schema enum", lambda names: [*names, "xml"]),
        (f"{FORWARD} responses 200 content text/xml", {"schema": {"type": "string"}}),
        ("ResistivityRequest properties new", {"type": "number"}),
        ("ResistivityRequest required", []),
        ("ResistivityRequest properties array oneOf", lambda forms: [{"type": "object"}, *reversed(forms)]),
        ("Schlumberger properties ab2 oneOf 1 maxItems", GONE),
        ("Job properties new", {"type": "number"}),
        ("Job required", lambda names: [*names, "started"]),
        ("Job properties started", {"type": "string", "format": "date-time"}),
    ],
)
def test_an_addition_is_not_a_break(place, value):
    assert find_breaks(committed(), changed(place, value)) == []


def test_the_copy_takes_a_break_only_by_force(tmp_path):
    copy = tmp_path / "openapi.json"
    copy.write_text(COPY.read_text())
    broken = changed("paths /v1/csem/batch", GONE)
    with pytest.raises(SystemExit, match="/v1/csem/batch was removed"):
        rewrite(copy, broken, forced=False)
    assert json.loads(copy.read_text()) == committed()
    rewrite(copy, broken, forced=True)
    rewrite(copy, committed(), forced=False)
    assert json.loads(copy.read_text()) == committed()
