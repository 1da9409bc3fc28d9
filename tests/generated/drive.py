"""Calls a service through the generated Python client, and holds each answer against that of plain HTTP.

Arguments: the service's URL, and its OpenAPI document as a file.
"""

import builtins
import json
import sys
from collections.abc import Iterator
from importlib import import_module
from io import BytesIO
from pathlib import Path
from typing import Any

import httpx
from sommerfeld_client import Client, models
from sommerfeld_client.api.jobs import job_result
from sommerfeld_client.types import File

Json = dict[str, Any]

URL, DOCUMENT = sys.argv[1], json.loads(Path(sys.argv[2]).read_text())
CLIENT = Client(URL, raise_on_unexpected_status=True, httpx_args={"trust_env": False})
PLAIN = httpx.Client(base_url=URL, timeout=120, trust_env=False)


def endpoint(operation: Json) -> Any:
    name = operation["operationId"]
    return import_module(f"sommerfeld_client.api.{operation['tags'][0]}.{name}{'_' * hasattr(builtins, name)}")


def model_of(schema: Json) -> Any:
    return getattr(models, schema.get("anyOf", [schema])[0]["$ref"].rpartition("/")[2])


def check_completeness() -> int:
    operations = [each for methods in DOCUMENT["paths"].values() for each in methods.values()]
    assert all(callable(endpoint(each).sync) for each in operations)
    assert not (lost := DOCUMENT["components"]["schemas"].keys() - set(models.__all__)), lost
    assert not (ugly := [name for name in models.__all__ if "Type0" in name or "Annotated" in name]), ugly
    assert len(models.ReflectionRequestTimeConvention) == 2
    return len(operations)


def json_calls(path: str, operation: Json, content: Json) -> Iterator[tuple[Any, httpx.Response]]:
    examples = [each["value"] for each in content["examples"].values()]
    for example in examples:
        assert model_of(content["schema"]).from_dict(example).to_dict() == example, f"{path} sends something else"
    first = min(examples, key=lambda each: len(json.dumps(each)))
    body = model_of(content["schema"]).from_dict(first)
    yield endpoint(operation).sync(client=CLIENT, body=body), PLAIN.post(path, json=first)
    if "anyOf" in content["schema"]:
        many = {"soundings": [first, {}]}
        yield (
            endpoint(operation).sync(client=CLIENT, body=models.Soundings.from_dict(many)),
            PLAIN.post(path, json=many),
        )


def file_calls(path: str, operation: Json, content: Json) -> Iterator[tuple[Any, httpx.Response]]:
    title, example = next(iter(content["examples"].items()))
    named = (each for each in operation["parameters"] if title in each.get("examples", {}))
    options = {each["name"]: each["examples"][title]["value"] for each in named}
    # The client's own parameters want its enums, and these options are plain JSON.
    client = Client(URL, httpx_args={"trust_env": False, "params": options})
    file = example["value"].encode()
    answer = endpoint(operation).sync(client=client, body=File(BytesIO(file)))
    yield answer, PLAIN.post(path, content=file, params=options)


def check_operation(path: str, operation: Json) -> None:
    content = operation["requestBody"]["content"]
    calls = json_calls if "application/json" in content else file_calls
    for answer, plain in calls(path, operation, next(iter(content.values()))):
        assert plain.status_code == 200, f"{path}: {plain.text}"
        assert answer.to_dict() == plain.json(), f"{path} gives another answer"
        of_job = job_result._parse_response(client=CLIENT, response=plain)
        assert of_job is not None
        assert of_job.to_dict() == plain.json(), f"As a job, {path} loses fields to {type(of_job).__name__}"


if __name__ == "__main__":
    count = check_completeness()
    for route, methods in DOCUMENT["paths"].items():
        if "post" in methods:
            check_operation(route, methods["post"])
    print(f"The Python client has all {count} routes, and each POST gives the service's answer.")
