"""Every request is taken as Matlab's `jsonencode` writes it."""

import json

import numpy as np
import pytest
from pydantic import BaseModel

from app.operation import Inversion, Reading
from app.operations import BY_PATH, OPERATIONS
from app.soundings import validate_each
from app.validation import InvalidRequestError, validate
from schemas import matlab
from schemas.soundings import Soundings

EXAMPLES = [
    pytest.param(operation, json.loads(json.dumps(example)), id=f"{operation.path}-{index}")
    for operation in OPERATIONS
    if not isinstance(operation, Reading)
    for index, example in enumerate(operation.examples.values())
]
WENNER = {"type": "wenner", "a": [1, 10, 100]}
HALF_SPACE = {"layers": {"resistivity": 42, "thickness": []}}
SOUNDING = {"array": WENNER, "apparent_resistivity": [42, 42, 42]}


def jsonencoded(node):
    """A matrix loses its axes of length one, and each member of a struct array has the fields of all."""
    if isinstance(node, dict):
        return {name: jsonencoded(value) for name, value in node.items()}
    if not isinstance(node, list):
        return node
    items = [jsonencoded(each) for each in node]
    if items and all(isinstance(each, dict) for each in items):
        items = [{name: [] for other in items for name in other} | each for each in items]
    return items[0] if len(items) == 1 else items


def with_columns(node):
    if isinstance(node, dict):
        return {name: value if name == "models" else with_columns(value) for name, value in node.items()}
    if isinstance(node, list) and node and isinstance(node[0], dict):
        return [with_columns(each) for each in node]
    return [[each] for each in node] if isinstance(node, list) and np.ndim(node) == 1 else node


def with_all_unset(given, parsed):
    """Every optional field that the request lacks, at any depth, as `[]`."""
    if isinstance(given, dict) and isinstance(parsed, BaseModel):
        unset = {name: [] for name in type(parsed).model_fields}
        return unset | {name: with_all_unset(value, getattr(parsed, name, None)) for name, value in given.items()}
    if isinstance(given, list) and isinstance(parsed, list):
        return [with_all_unset(*pair) for pair in zip(given, parsed, strict=True)]
    return given


def with_one_unset(given, filled):
    """Alone, a `[]` that validation lets pass is not rescued by another that it refuses."""
    if isinstance(given, dict):
        yield from (given | {name: []} for name in filled.keys() - given.keys())
        for name in given:
            yield from (given | {name: each} for each in with_one_unset(given[name], filled[name]))
    elif isinstance(given, list) and given:
        yield from ([each, *given[1:]] for each in with_one_unset(given[0], filled[0]))


def meaning(node):
    """Data and systems have always been taken with or without their axes of length one."""
    if isinstance(node, BaseModel | dict):
        return {name: meaning(value) for name, value in dict(node).items()}
    if isinstance(node, np.ndarray):
        return np.squeeze(node).tolist() if node.size else None
    if isinstance(node, list):
        return meaning(node[0]) if len(node) == 1 else [meaning(each) for each in node] or None
    return node


def faults(path, body):
    with pytest.raises(InvalidRequestError) as refusal:
        validate(BY_PATH[path].request, body)
    return {each.field: each.message for each in refusal.value.faults}


@pytest.mark.parametrize(("operation", "example"), EXAMPLES)
def test_an_example_means_the_same(operation, example):
    parsed = validate(operation.request, example)
    filled = with_all_unset(example, parsed)
    for body in jsonencoded(example), jsonencoded(filled), with_columns(example), *with_one_unset(example, filled):
        assert meaning(validate(operation.request, body)) == meaning(parsed)


@pytest.mark.parametrize(("operation", "example"), [x for x in EXAMPLES if jsonencoded(x.values[1]) != x.values[1]])
@pytest.mark.slow
def test_an_example_gets_the_same_answer(client, operation, example):
    plain, encoded = (client.post(operation.path, json=each) for each in (example, jsonencoded(example)))
    assert plain.status_code == 200
    assert encoded.json() == plain.json()


@pytest.mark.parametrize(("operation", "example"), EXAMPLES)
def test_a_valid_body_is_not_looked_at_again(operation, example, monkeypatch):
    monkeypatch.setattr(matlab, "restore", None)
    assert isinstance(validate(operation.request, example), operation.request)


@pytest.mark.parametrize(("operation", "example"), [x for x in EXAMPLES if isinstance(x.values[0], Inversion)])
def test_an_example_as_the_only_sounding(operation, example):
    many = validate(Soundings, jsonencoded({"soundings": [example], "lateral": [], "calibrate": []}))
    [request] = validate_each(operation.request, many)
    assert meaning(request) == meaning(validate(operation.request, example))


@pytest.mark.parametrize(
    ("resistivity", "thickness"),
    [
        ([[10]], []),
        ([[10], [20], [30]], []),
        ([[10, 20]], [5]),
        ([[10, 20, 30]], [5, 6]),
        ([[1, 2], [3, 4]], [[5], [6]]),
    ],
)
def test_a_batch_keeps_its_models_and_layers(client, resistivity, thickness):
    body = {
        "models": {"resistivity": resistivity, "thickness": thickness},
        "array": WENNER,
        "jacobian": ["resistivity"],
    }
    plain, encoded = (client.post("/v1/resistivity/batch", json=each) for each in (body, jsonencoded(body)))
    assert plain.status_code == 200
    assert encoded.json() == plain.json()


def test_one_layer_and_one_row_of_electrodes(client):
    array = {"type": "electrodes", "a": [0, 0], "b": [], "m": [10, 0], "n": []}
    response = client.post("/v1/resistivity/forward", json={"model": HALF_SPACE, "array": array, "filter": []})
    assert response.json()["apparent_resistivity"]["value"] == pytest.approx([42])


def test_one_component_and_one_filter_of_a_list():
    csem, compare = BY_PATH["/v1/csem/forward"], BY_PATH["/v1/filters/compare"]
    assert validate(csem.request, next(iter(csem.examples.values())) | {"components": "hz"}).components == ["hz"]
    assert validate(compare.request, next(iter(compare.examples.values())) | {"filters": "one"}).filters == ["one"]


def test_one_datum_with_unset_options(client):
    body = {"array": {"type": "wenner", "a": 10}, "apparent_resistivity": 42, "relative_error": [], "lateral": []}
    fit = client.post("/v1/resistivity/invert?layers=1", json=body | {"layers": []}).json()
    assert fit["model"]["layers"][0]["resistivity"] == pytest.approx(42)


def test_an_unset_field_is_taken_from_beside_the_soundings_but_an_empty_list_is_kept():
    body = {"soundings": [{"array": [], "layers": [], "exclude": []}], **SOUNDING, "layers": 2, "exclude": 1}
    [request] = validate_each(BY_PATH["/v1/resistivity/invert"].request, validate(Soundings, body))
    assert (request.layers, request.exclude, request.array.a.tolist()) == (2, [], [1, 10, 100])


def test_an_ocean_keeps_its_empty_list_of_layers():
    model = {"water": {"speed": 1500, "depth": 100}, "layers": [], "base": "rigid", "top": []}
    assert validate(BY_PATH["/v1/acoustics/modes"].request, {"model": model, "frequency": 50}).model.layers == []


@pytest.mark.parametrize(
    ("change", "field", "said"),
    [
        ({"model": {"layers": []}}, "model.layers", "at least 1"),
        ({"model": {"layers": 3}}, "model.layers", "Give a list"),
        ({"model": {"layers": {"resistivity": -1}}}, "model.layers.0.resistivity", "too small"),
        ({"array": {"type": "wenner", "a": [[1, 2], [3, 4]]}}, "array.a.0", "Give a number"),
        ({"array": {"type": "wenner", "a": [[1], 2]}}, "array.a.0", "Give a number"),
        ({"array": {"type": "electrodes", "a": [0, 0, 0], "m": [1, 0]}}, "array.a.0", "at most 2"),
        ({"rtoll": []}, "rtoll", "Did you mean 'rtol'"),
    ],
)
def test_a_real_fault_is_the_only_one_named(change, field, said):
    found = faults("/v1/resistivity/forward", {"model": HALF_SPACE, "array": WENNER} | change)
    assert list(found) == [field]
    assert said in found[field]
