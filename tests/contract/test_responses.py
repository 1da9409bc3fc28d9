"""Schemathesis against a real process: no 5xx, and no response that the OpenAPI document does not describe."""

import json
import random
import subprocess
from collections import Counter
from dataclasses import dataclass

import pytest
import schemathesis
from schemathesis.checks import CHECKS, load_all_checks

from app.operation import Inversion, Reading
from app.operations import OPERATIONS
from tests.contract.compose import TOOLS
from tests.contract.mutations import Mutator
from tests.fuzzing import EFFORT, SEED
from tests.processes import Served, served, wait_for

CHECKED = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]
load_all_checks()


@dataclass
class Witness:
    """A client that has Schemathesis check every response."""

    service: Served

    def __post_init__(self):
        self.document = self.service.client.get("/openapi.json").json()
        self._schema = schemathesis.openapi.from_dict(self.document)
        self._requests = {}

    def parameters(self, path, method="post"):
        listed = self.document["paths"][path][method]["parameters"]
        return {each["name"]: each["schema"] for each in listed if each["in"] == "query"}

    def ask(self, method, route, url=None, **sent):
        response = self.service.client.request(method, url or route, **sent)
        self._requests[response.headers["x-request-id"]] = f"{method} {url or route} {sent}"
        case = self._schema[route][method].Case(path_parameters={"id": "id", "name": "name"})
        case.validate_response(response, CHECKS.get_by_names(CHECKED))
        if response.headers["content-type"] == "application/json":
            assert not _has_null(response.json()), "A NaN or an infinity was written as null."
        return response

    def finished_job(self, route, **sent):
        """Its path, unless it was refused."""
        job = self.ask("POST", route, headers={"Prefer": "respond-async"}, **sent).headers.get("location")
        wait_for(lambda: not job or self.ask("GET", "/v1/jobs/{id}", job).json().get("finished"))
        return job

    def result(self, job, **query):
        return self.ask("GET", "/v1/jobs/{id}/result", f"{job}/result", params=query)

    def errors(self):
        """What the log holds of failures, those of one sounding among many included."""
        errors = (event for event in self.service.events() if event["level"] == "error")
        return [f"{self._requests.get(x.get('request_id'))}\n{x.get('traceback', x['message'])[-900:]}" for x in errors]


def _has_null(node):
    parts = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    return node is None or any(map(_has_null, parts))


@pytest.fixture(scope="module")
def patient(tmp_path_factory):
    with served(tmp_path_factory.mktemp("patient")) as service:
        yield Witness(service)


@pytest.fixture(scope="module")
def hasty(tmp_path_factory):
    with served(tmp_path_factory.mktemp("hasty"), request_seconds=1.5, job_seconds=1.5) as service:
        yield Witness(service)


def _sent(operation, example):
    if isinstance(operation, Reading):
        return {"content": example["file"], "params": example.get("options", {})}
    return {"content": json.dumps(example), "params": {}}


@pytest.mark.parametrize("operation", OPERATIONS, ids=lambda each: each.path)
def test_an_example_as_a_job_in_every_format(patient, operation):
    names = patient.parameters(operation.path)["format"]["enum"]
    example = next(iter(operation.examples.values())) | ({"position": [0, 0]} if "gpkg" in names else {})
    job = patient.finished_job(operation.path, **_sent(operation, example))
    for name in names:
        assert patient.result(job, format=name).status_code == 200
    assert patient.ask("DELETE", "/v1/jobs/{id}", job).status_code == 200
    assert patient.result(job).status_code == 410


@pytest.mark.parametrize(("route", "url"), [("/v1/filters", None), ("/v1/filters/{name}", "/v1/filters/kong_241_2007")])
def test_a_lookup_in_every_format(patient, route, url):
    for name in patient.parameters(route, "get")["format"]["enum"]:
        assert patient.ask("GET", route, url, params={"format": name}).status_code == 200


def test_requests_generated_from_the_document(hasty, tmp_path):
    command = [TOOLS / "schemathesis", "run", f"{hasty.service.url}/openapi.json", "--checks", ",".join(CHECKED)]
    command += ["--phases", "examples,fuzzing", "--max-examples", str(6 * EFFORT), "--seed", str(SEED)]
    command += ["--generation-database", "none", "--suppress-health-check", "all", "--request-timeout", "120"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    if run.returncode or hasty.errors():
        pytest.fail("\n\n".join([run.stdout, run.stderr, *hasty.errors()]), pytrace=False)


def _mutated(witness, operation, chance):
    mutator, options = Mutator(witness.document, chance), witness.parameters(operation.path)
    example = chance.choice(list(operation.examples.values()))
    part, schema = example, {"$ref": f"#/components/schemas/{operation.request.__name__}"}
    if isinstance(operation, Reading):
        part, schema = example.get("options", {}), {"type": "object", "properties": options}
    for _ in range(chance.choice((1, 1, 2, 3))):
        part = mutator.changed(part, schema)
    if isinstance(operation, Inversion) and chance.random() < 0.15:
        part = {"soundings": [part, example]}
    sent = _sent(operation, example | {"options": part} if isinstance(operation, Reading) else part)
    return sent | {"params": sent["params"] | {"format": chance.choice(("json", mutator.made(options["format"])))}}


def test_examples_changed_towards_their_limits(hasty):
    statuses, failures = Counter(), []
    for operation in OPERATIONS:
        for trial in range(6 * EFFORT):
            chance = random.Random(f"{SEED} {operation.path} {trial}")
            sent = _mutated(hasty, operation, chance)
            try:
                job = chance.random() < 0.1 and hasty.finished_job(operation.path, **sent)
                statuses[(hasty.result(job) if job else hasty.ask("POST", operation.path, **sent)).status_code] += 1
            except (AssertionError, BaseExceptionGroup) as failure:
                failures.append(f"{operation.path} {sent}\n{getattr(failure, 'exceptions', failure)}")
    print(statuses)
    if failures := failures + hasty.errors():
        pytest.fail("\n\n".join(failures), pytrace=False)
    assert statuses[200] > statuses.total() / 4


@pytest.mark.parametrize("operation", [x for x in OPERATIONS if isinstance(x, Reading)], ids=lambda each: each.path)
def test_a_file_may_still_be_sent_as_text(patient, operation):
    """The document once offered `text/plain`, and the clients made from it send that."""
    sent = _sent(operation, next(iter(operation.examples.values())))
    assert patient.ask("POST", operation.path, headers={"Content-Type": "text/plain"}, **sent).status_code == 200
