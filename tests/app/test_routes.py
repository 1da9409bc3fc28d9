import re
from http import HTTPStatus

import libdlf
import numpy as np
import pytest
from fastapi.testclient import TestClient

from app import problems
from app.main import create_app
from app.operation import Reading
from app.operations import OPERATIONS
from tests.support import computed_arrays

EXAMPLES = [pytest.param(each, body, id=title) for each in OPERATIONS for title, body in each.examples.items()]


def test_until_the_kernels_are_loaded_only_health_answers():
    app = create_app()
    starting = TestClient(app)
    assert [starting.get(path).status_code for path in ("/healthz", "/readyz")] == [200, 503]
    assert starting.post("/v1/loops/forward").headers["retry-after"] == "1"
    app.state.service.loading.set_result(None)
    assert starting.get("/readyz").status_code == 200


@pytest.mark.parametrize(("operation", "body"), EXAMPLES)
def test_every_example_runs_as_it_stands(client, operation, body):
    sent = {"content": body["file"], "params": body["options"]} if isinstance(operation, Reading) else {"json": body}
    response = client.post(operation.path, **sent)
    assert response.status_code == 200
    assert "null" not in response.text
    operation.response.model_validate(response.json())
    for array in computed_arrays(response.json()):
        assert np.shape(array["error"]) == np.shape(array.get("value", array.get("re")))


def test_every_route_has_an_example_and_every_field_a_description(client):
    document = client.get("/openapi.json").json()
    for operation in OPERATIONS:
        content = document["paths"][operation.path]["post"]["requestBody"]["content"]
        assert content["application/octet-stream" if isinstance(operation, Reading) else "application/json"]["examples"]
    schemas = document["components"]["schemas"]
    fields = {
        f"{name}.{field}": about for name in schemas for field, about in schemas[name].get("properties", {}).items()
    }
    assert [name for name, about in fields.items() if "description" not in about] == []
    assert set(re.findall(r'#/components/schemas/([^"]+)', client.get("/openapi.json").text)) <= set(schemas)


def test_the_docs_page_loads_nothing_from_outside(client):
    addresses = re.findall(r'(?:src|href)="([^"]+)"', client.get("/docs").text)
    assert addresses
    for address in addresses:
        assert re.match("/[^/]", address)
        assert client.get(address).status_code == 200


def test_the_bank_lists_filters_and_gives_their_weights(client):
    assert {each["name"] for each in client.get("/v1/filters").json()["filters"]} > set(libdlf.hankel.__all__)
    kong = client.get("/v1/filters/kong_241_2007").json()
    np.testing.assert_array_equal([kong["base"], kong["j0"], kong["j1"]], libdlf.hankel.kong_241_2007())
    assert client.get("/v1/filters/kong").status_code == 404


def test_an_axis_is_echoed_expanded(client):
    array = {"type": "wenner", "a": {"start": 1, "stop": 100, "count": 3, "spacing": "log"}}
    response = client.post("/v1/resistivity/forward", json={"model": {"layers": [{"resistivity": 1}]}, "array": array})
    assert response.json()["array"] == {"type": "wenner", "a": [1, 10, 100]}


def test_status_phrases_do_not_follow_pythons(client, monkeypatch):
    """These are the phrases of Python 3.13."""
    monkeypatch.setattr(HTTPStatus(413), "phrase", "Content Too Large")
    monkeypatch.setattr(HTTPStatus(422), "phrase", "Unprocessable Content")
    described = [each["description"] for each in problems.documented(413, 422).values()]
    assert described == ["Request Entity Too Large", "Unprocessable Entity"]
    assert client.post("/v1/loops/forward", json={}).json()["title"] == "Unprocessable Entity"
