import sqlite3
from contextlib import closing

import pytest

from app.operation import Reading
from app.operations import OPERATIONS
from services.runtime.memory import Memory
from tests.gates import ASYNC, COILS, FORWARD, GATED, SOUNDING, altered, gated
from tests.processes import job_when, submit, wait_for

SHEET = "AB/2;MN/2;VES1;VES2\n1;0,2;50,0;7,0\n3;0,2;50,0;7,0\n10;0,2;50,0;7,0\n30;0,2;50,0;7,0\n"
QUICK = [each for each in OPERATIONS if each.path not in ("/v1/csem/invert", "/v1/acoustics/fit")]


@pytest.mark.parametrize("operation", QUICK, ids=lambda each: each.path)
@pytest.mark.slow
def test_a_jobs_result_is_what_the_plain_request_returns(client, operation):
    body = list(operation.examples.values())[-1]
    sent = {"content": body["file"], "params": body["options"]} if isinstance(operation, Reading) else {"json": body}
    job = job_when(client, submit(client, operation.path, **sent), "successful")
    assert (job["operation"], job["progress"]) == (operation.path, 1)
    assert client.get(job["result"]).content == client.post(operation.path, **sent).content


def test_a_result_is_given_in_any_format_and_by_default_in_the_one_that_was_asked_for(client):
    path, options = "/v1/resistivity/invert", {"layers": 1, "relative_error": 0.01}
    job = job_when(client, submit(client, path, content=SHEET, params=options | {"format": "csv"}), "successful")
    assert client.get(job["result"]).headers["content-type"].startswith("text/csv")
    for name in next(each.view.formats for each in OPERATIONS if each.path == path):
        plain = client.post(path, content=SHEET, params=options | {"format": name})
        assert client.get(job["result"], params={"format": name}).content == plain.content, name
    assert client.get(job["result"], params={"format": "wav"}).status_code == 406


def test_a_result_is_drawn_as_its_request_chose_unless_another_picture_is_asked_for(client):
    options = {"layers": 1, "plot_sounding": 1, "format": "chart"}
    job = job_when(client, submit(client, "/v1/resistivity/invert", content=SHEET, params=options), "successful")
    assert "VES2" in client.get(job["result"]).json()["title"]
    assert client.get(job["result"], params={"plot_scale": "conductivity"}).json()["title"] == "Conductivity section"
    assert client.get(job["result"], params={"plot_line": "none"}).json()["errors"][0]["field"] == "plot_line"
    assert "one picture" in client.post(FORWARD, json=SOUNDING, params={"plot_depth": 1}).json()["detail"]


def test_a_request_that_is_not_valid_makes_no_job(client):
    assert client.post(FORWARD, json={}, headers=ASYNC).status_code == 422


def test_a_refusal_during_the_work_fails_the_job_with_that_refusal(client):
    sent = {"content": "no table\nat all\n"}
    job = job_when(client, submit(client, "/v1/resistivity/read", **sent), "failed")
    result, plain = client.get(job["result"]), client.post("/v1/resistivity/read", **sent)
    assert (result.status_code, result.json(), job["error"]) == (422, plain.json(), plain.json())


def test_a_failure_shows_nothing_of_its_cause(client):
    with altered(GATED, service=lambda _: {}["a secret"]):
        job = job_when(client, submit(client, GATED, json=COILS), "failed")
    assert client.get(job["result"]).status_code == 500
    assert "secret" not in str(job)


def test_a_job_may_do_what_a_plain_request_may_not(client):
    with gated() as gate:
        location = submit(client, GATED, json=COILS, headers={"Prefer": "wait=1, Respond-Async; x=y"})
        job_when(client, location, "running")
        assert client.get(f"{location}/result").status_code == 409
        gate.opened.set()
        job_when(client, location, "successful")


def test_delete_stops_a_running_job_and_a_waiting_one_never_starts(start):
    client = start(job_workers=1)
    with gated() as gate:
        running, waiting = (submit(client, GATED, json=COILS) for _ in range(2))
        assert job_when(client, running, "running", progress=0.01)["progress"] < 1
        assert [client.delete(each).json()["status"] for each in (waiting, running, running)] == ["dismissed"] * 3
        job_when(client, submit(client, FORWARD, json=SOUNDING), "successful")
        assert (len(gate.entries), len(gate.stops)) == (1, 1)
    assert client.get(f"{running}/result").status_code == 410


def test_a_job_stops_at_its_deadline(start):
    client = start(job_seconds=0.2)
    with gated():
        job = job_when(client, submit(client, GATED, json=COILS), "failed")
    assert "longer than the limit of 0.2 s" in job["error"]["detail"]


def test_a_finished_job_expires_and_is_deleted(start):
    client = start(job_expiry_seconds=0.2)
    location = submit(client, FORWARD, json=SOUNDING)
    wait_for(lambda: not any(client.app.state.service.store.counts().values()))
    assert client.get(location).status_code == 404


def test_the_queue_of_jobs_is_bounded(start):
    client = start(job_workers=1, job_queue=1)
    with gated():
        job_when(client, submit(client, GATED, json=COILS), "running")
        submit(client, GATED, json=COILS)
        refused = client.post(GATED, json=COILS, headers=ASYNC)
    assert (refused.status_code, refused.headers["retry-after"]) == (503, "30")


def spacings(count):
    return {"json": SOUNDING | {"array": {"type": "wenner", "a": {"start": 1, "stop": 2, "count": count}}}}


def test_every_job_that_a_small_store_accepts_keeps_its_result(start):
    client = start(job_disk_mb=1, job_workers=1)
    assert client.post(FORWARD, headers=ASYNC, **spacings(40_000)).status_code == 422
    with gated():
        accepted = [submit(client, GATED, json=COILS)]
        while (response := client.post(FORWARD, headers=ASYNC, **spacings(2000))).status_code == 202:
            accepted.append(response.headers["location"])
    assert response.status_code == 503
    assert {client.get(job_when(client, each, "successful")["result"]).status_code for each in accepted} == {200}
    assert len(accepted) > 2
    assert client.app.state.service.store.used_bytes() < 1e6
    for location in accepted:
        client.delete(location)
    submit(client, FORWARD, **spacings(2000))


def test_a_result_far_larger_than_expected_does_not_break_the_cap(start):
    client = start(job_disk_mb=1)
    with altered(FORWARD, memory=lambda _: Memory()):
        assert job_when(client, submit(client, FORWARD, **spacings(40_000)), "failed")["error"]["status"] == 507


def test_a_job_is_not_held_to_a_plain_requests_time(start):
    client, sheet = start(request_seconds=1e-6), "AB/2,rhoa\n" + "# A long remark.\n" * 20_000 + "1,50\n3,50\n10,50\n"
    location = submit(client, "/v1/resistivity/invert?layers=1&format=csv", content=sheet)
    assert client.get(job_when(client, location, "successful")["result"]).text.count("\n") == 4


def test_a_store_that_is_deleted_is_not_made_again(start, tmp_path):
    client = start()
    (tmp_path / "jobs.sqlite").unlink()
    assert (client.post(FORWARD, json=SOUNDING, headers=ASYNC).status_code, client.get("/metrics").status_code) == (
        503,
        200,
    )
    assert not (tmp_path / "jobs.sqlite").exists()


def _from_the_future(folder):
    with closing(sqlite3.connect(folder / "jobs.sqlite")) as connection:
        connection.execute("PRAGMA user_version = 999")


def _damaged(folder):
    (folder / "jobs.sqlite").write_text("not a database " * 100)


@pytest.mark.parametrize("spoil", [_from_the_future, _damaged])
def test_a_store_that_cannot_be_read_is_left_alone_and_plain_requests_work(start, tmp_path, caplog, spoil):
    spoil(tmp_path)
    before, client = (tmp_path / "jobs.sqlite").read_bytes(), start()
    assert [client.post(FORWARD, json=SOUNDING, headers=each).status_code for each in ({}, ASYNC)] == [200, 503]
    assert "Jobs are off" in caplog.text
    assert (tmp_path / "jobs.sqlite").read_bytes() == before
