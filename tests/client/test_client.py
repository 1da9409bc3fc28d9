"""The Python client, against a running service."""

import io
import json
import os
import pickle
import signal
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import httpx
import numpy as np
import psutil
import pytest
import xarray as xr

import sommerfeld
from app.operation import Reading
from app.operations import OPERATIONS
from sommerfeld import api, encoding, generate
from sommerfeld.caller import Caller
from tests.app.cli.support import EXAMPLES, SHEET, jobs_in
from tests.processes import wait_for
from tests.support import call, earth, example, numbers

pytestmark = pytest.mark.filterwarnings("ignore::sommerfeld.SommerfeldWarning")

ROOT = EXAMPLES.parent
KIM = earth([20, 500, 100], [10, 40])
WENNER = {"type": "wenner", "a": np.geomspace(1, 100, 20)}


def test_a_result_is_the_netcdf_of_the_same_request(service, running):
    result = service.resistivity.forward(model=KIM, array=WENNER)
    body = {"model": KIM, "array": WENNER | {"a": WENNER["a"].tolist()}}
    content = running.client.post("/v1/resistivity/forward?format=netcdf", json=body).content
    xr.testing.assert_identical(pickle.loads(pickle.dumps(result)), xr.load_dataset(io.BytesIO(content)))
    assert result["apparent_resistivity_error"].units == "ohm m"
    assert result.to_netcdf(engine="scipy")[:3] == b"CDF"


def test_large_arrays_go_in_binary_and_change_no_bit(service):
    resistivity = np.asfortranarray(10 ** np.random.default_rng(0).uniform(0, 3, (400, 3)))
    request = {"models": {"resistivity": resistivity, "thickness": (5, np.int32(9))}, "array": WENNER}
    assert len(encoding.of_fields(request).body) < 11 * resistivity.size
    expected = numbers(call("/v1/resistivity/batch", **request)["apparent_resistivity"])
    assert (service.resistivity.batch(request)["apparent_resistivity"].values == expected).all()


def test_complex_results_can_be_inverted_and_the_model_computed_again(service):
    coils = {"orientation": "hcp", "separation": 8, "frequency": np.geomspace(400, 1e5, 5), "height": 30}
    secondary = service.loops.forward(model=earth([100, 10], [12]), coils=coils)["secondary"]
    fit = service.loops.invert(coils=coils, secondary=secondary, relative_error=0.01)
    assert fit["resistivity"].values == pytest.approx([100, 10], rel=0.01)
    again = service.loops.forward(model=fit.json()["model"], coils=coils)["secondary"]
    assert again.values == pytest.approx(fit["predicted"].values, rel=1e-9)


@pytest.mark.slow
def test_files_are_paths_and_a_reading_can_be_inverted(service, tmp_path):
    files = EXAMPLES / "towed.xyz", str(EXAMPLES / "towed.gex")
    fit = service.tem.invert(*files, layers=[{}, {"resistivity": {"min": 1, "max": 40}}, {}], lateral=True)
    assert fit.sizes["sounding"] == 40
    assert fit.picture(sounding=3).png != fit.picture().png == fit._repr_mimebundle_()["image/png"]
    fit.save(tmp_path / "line.gpkg")
    assert (tmp_path / "line.gpkg").read_bytes().startswith(b"SQLite")
    direct, stepwise = (service.resistivity.invert(each) for each in (SHEET, service.resistivity.read(SHEET)))
    assert (direct["resistivity"] == stepwise["resistivity"]).all()


@pytest.mark.slow
@pytest.mark.parametrize("operation", OPERATIONS, ids=lambda each: each.path)
def test_every_operation_is_a_method_that_takes_its_example(service, operation):
    _, _, method, name = operation.path.split("/")
    given, function = example(f"{method}/{name}"), getattr(getattr(service, method), name)
    result = (
        function(given["file"].encode(), **given["options"]) if isinstance(operation, Reading) else function(**given)
    )
    assert result.attrs["method"] == result.json()["meta"]["method"]


def test_the_methods_are_those_of_the_document():
    document = json.loads((ROOT / "docs/openapi.json").read_text())
    assert generate.MODULE.read_text() == generate.module_of(document), "Run `make openapi`."


def test_a_refusal_names_its_field(service):
    with pytest.raises(sommerfeld.RefusedError, match="Give a finite number") as refusal:
        service.resistivity.forward(model=KIM, array={"type": "wenner", "a": np.append(np.ones(2000), np.nan)})
    assert pickle.loads(pickle.dumps(refusal.value)).field == "array.a.2000"
    with pytest.raises(sommerfeld.ArgumentError, match=r"array\.a: Some of its values are masked"):
        service.resistivity.forward(model=KIM, array={"type": "wenner", "a": np.ma.masked_less([1, 2], 2)})


def test_a_warning_points_at_the_call(service):
    with pytest.warns(sommerfeld.SommerfeldWarning, match="^assumed_error: ") as caught:
        service.resistivity.invert(SHEET)
    assert (caught[0].message.code, caught[0].filename) == ("assumed_error", __file__)


def test_a_key_and_a_closed_connection_are_explained(running, service):
    with sommerfeld.connect(running.url) as keyless, pytest.raises(sommerfeld.ServiceError, match="needs a key"):
        keyless.filters.list()
    result = service.resistivity.forward(model=KIM, array=WENNER)
    with pytest.raises(sommerfeld.ArgumentError, match="a selection"):
        result.isel(reading=0).picture()
    service.close()
    with pytest.raises(sommerfeld.ServiceError, match="closed"):
        result.picture()
    assert "apparent_resistivity" in result._repr_mimebundle_()["text/html"]


def test_a_notebook_is_offered_no_html_that_would_hide_the_picture(service):
    result = service.resistivity.forward(model=KIM, array=WENNER)
    assert set(result._repr_mimebundle_()) == {"image/png", "text/plain"}
    assert result._repr_html_() is None


def test_a_result_is_kept_only_while_it_is_in_use(service, running):
    kept = [service.resistivity.invert(SHEET) for _ in range(2)]
    assert jobs_in(running)["successful"] == 2
    kept.pop()
    service.resistivity.forward(model=KIM, array=WENNER)
    assert jobs_in(running)["successful"] == 1
    service.close()
    assert jobs_in(running).get("successful", 0) == 0


def meddled(running, answer):
    transport = httpx.MockTransport(lambda request: answer(request) or running.client.send(request))
    client = httpx.Client(base_url=running.url, headers={"X-API-Key": running.key}, transport=transport)
    return sommerfeld.Service(nullcontext(client), Caller())


def test_a_busy_service_is_tried_again_and_long_work_becomes_a_job(running, monkeypatch):
    late = {"status": 422, "detail": "Send it as a job, with the header `Prefer: respond-async`.", "errors": []}
    answers = [
        httpx.Response(503, headers={"Retry-After": "2"}),
        httpx.Response(422, json=late, headers={"content-type": "application/problem+json"}),
    ]
    monkeypatch.setattr(api.time, "sleep", (slept := []).append)
    with meddled(running, lambda _: answers and answers.pop(0)) as service:
        result = service.resistivity.forward(model=earth([42]), array=WENNER)
        assert (result["apparent_resistivity"].values[0], slept[0], jobs_in(running)["successful"]) == (42, 2, 1)


def test_ctrl_c_stops_the_job(running):
    def interrupt(request):
        if request.method == "GET":
            raise KeyboardInterrupt

    before = jobs_in(running).get("dismissed", 0)
    with meddled(running, interrupt) as service, pytest.raises(KeyboardInterrupt):
        service.csem.invert(example("csem/invert"))
    assert jobs_in(running)["dismissed"] == before + 1


def test_a_notebook_gets_a_bar(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ipykernel", None)
    monkeypatch.setattr("sommerfeld.caller._BRIEF_SECONDS", 0)
    with Caller().progress("tem/invert") as advance:
        wait_for(lambda: advance(0.5) or "tem/invert:  50%" in capsys.readouterr().err)


@pytest.mark.slow
def test_a_private_service_ignores_the_users_app_and_ends_with_its_client(tmp_path):
    (tmp_path / "app.py").write_text("raise SystemExit('Not this one.')")
    (scratch := tmp_path / "scratch").mkdir()
    script = (
        "import sommerfeld; service = sommerfeld.connect();"
        f"print(service.resistivity.invert({str(SHEET)!r}, relative_error=0.02).sizes['layer'], flush=True); input()"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "TMPDIR": str(scratch), "SOMMERFELD_PORT": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, env=environment, **pipes) as client:
        assert client.stdout.readline() == b"3\n"
        (private,) = psutil.Process(client.pid).children()
        client.send_signal(signal.SIGKILL)
    wait_for(lambda: not private.is_running() or private.status() == psutil.STATUS_ZOMBIE)
    assert [*Path(scratch).glob("sommerfeld-*")] == []


@pytest.mark.slow
def test_a_private_service_that_cannot_start_says_why(monkeypatch):
    monkeypatch.setenv("SOMMERFELD_THREADS", "0")
    with pytest.raises(sommerfeld.ServiceError, match="SOMMERFELD_THREADS"):
        sommerfeld.connect()
