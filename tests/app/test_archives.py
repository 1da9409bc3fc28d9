"""A request as NumPy's .npz."""

import io
import json

import numpy as np
import pytest

from tests.support import earth

FORWARD = "/v1/resistivity/forward"


def archive(save=np.savez, **arrays):
    content = io.BytesIO()
    save(content, **arrays)
    return content.getvalue()


def wenner(a, **more):
    return archive(json=json.dumps({"model": earth([42])}), **{"array.type": "wenner", "array.a": a} | more)


@pytest.mark.parametrize("kind", ["<f8", ">f4", "i8", "u1"])
def test_arrays_take_their_places_among_the_other_fields(client, kind):
    response = client.post(FORWARD, content=wenner(np.array([1, 10], kind))).raise_for_status().json()
    assert (response["array"]["a"], response["apparent_resistivity"]["value"]) == ([1, 10], [42, 42])


def test_an_inversion_does_not_take_it_for_a_workbook(client):
    arrays = {"array.type": "wenner", "array.a": [1, 3, 10], "soundings.0.apparent_resistivity": [7, 7, 7]}
    response = client.post("/v1/resistivity/invert?layers=1", content=archive(json='{"soundings": [{}]}', **arrays))
    assert response.json()["soundings"][0]["model"]["layers"][0]["resistivity"] == pytest.approx(7)


@pytest.mark.parametrize(
    ("body", "field"),
    [
        (wenner([1, np.nan]), "array.a.1"),
        (wenner(np.array([{}])), "body"),
        (wenner(np.zeros((10**9, 0))), "body"),
        (wenner(np.ones(2000, "i1")), "array.a"),
        (wenner(np.zeros(1, "M8[s]")), "array.a"),
        (wenner(1, **{"model.layers.5.resistivity": 1}), "model.layers.5.resistivity"),
        (wenner(1, model=1), "model"),
        (wenner(1)[:-30], "body"),
        (archive(json=3), "json"),
        (archive(np.savez_compressed, json="{}"), "body"),
    ],
    ids=range(10),
)
def test_refusals(client, body, field):
    response = client.post(FORWARD, content=body)
    assert (response.status_code, response.json()["errors"][0]["field"]) == (422, field)


@pytest.mark.parametrize("value", [5.0, np.nan, np.inf, -1.0, 1e30])
@pytest.mark.parametrize("route", ["batch", "forward", "invert"])
@pytest.mark.parametrize("name", ["resistivity", "thickness"])
def test_a_table_of_models_is_answered_or_refused_as_its_lists_are(client, name, route, value):
    models = {"resistivity": np.arange(1.0, 10).reshape(3, 3).T.astype(">f4"), "thickness": np.full((3, 2), 2.0)}
    models[name][1, 1] = value
    path, rest = f"/v1/resistivity/{route}", {"array": {"type": "wenner", "a": [1, 10]}}
    arrays = {f"models.{key}": each for key, each in models.items()}
    binary = client.post(path, content=archive(json=json.dumps(rest), **arrays))
    if route == "batch" and not np.isfinite(value):
        assert binary.json()["errors"][0]["field"] == f"models.{name}.1.1"
    else:
        lists = {key: np.nan_to_num(each, posinf=0).tolist() for key, each in models.items()}
        assert binary.json() == client.post(path, json=rest | {"models": lists}).json()


def test_a_damaged_archive_is_never_a_failure_of_the_service(client):
    rng, whole = np.random.default_rng(0), wenner([1.0, 2])
    for _ in range(200):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[rng.integers(len(whole), size=2)] = rng.integers(256, size=2)
        assert client.post(FORWARD, content=damaged.tobytes()).status_code in (200, 422)
