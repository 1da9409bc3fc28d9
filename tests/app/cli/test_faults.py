"""Mistakes and failures: each has a message with its remedy, an exit code, and no traceback."""

import json
import os
import shlex
import shutil
from contextlib import nullcontext

import httpx
import pytest

from app.cli import files
from app.cli.exits import MEANINGS
from app.cli.remote import Remote
from sommerfeld import api
from tests.app.cli.support import EXAMPLES, KEY, SHEET, SOUNDING, jobs_in, tables_in
from tests.processes import free_port

FORWARD = "run resistivity/forward in.json"


@pytest.fixture(autouse=True)
def _inputs(tmp_path):
    shutil.copy(SOUNDING, tmp_path / "in.json")
    shutil.copy(SHEET, tmp_path / "in.csv")
    (tmp_path / "link.csv").symlink_to("in.csv")
    (tmp_path / "loop.csv").symlink_to("loop.csv")
    (tmp_path / "folder.csv").mkdir()
    (tmp_path / "empty.csv").touch()
    (tmp_path / "meter.csv").write_text("x,HCP0.32,HCP0.71\n0,21.4,26.0\n")
    (tmp_path / "broken.json").write_text('{"model": ')


@pytest.mark.parametrize(
    ("line", "code", "said"),
    [
        ("run resistivity/foward in.json", 2, "Did you mean resistivity/forward?"),
        ("run modes in.json", 2, "Did you mean acoustics/modes?"),
        ("example loops/forward 9", 2, "from 1 to 2"),
        ("read loops absent.csv", 2, "absent.csv: It cannot be read: No such file"),
        ("read loops folder.csv", 2, "folder.csv: It cannot be read"),
        ("read loops empty.csv", 2, "It is empty"),
        (f"{FORWARD} -o out.xlsx", 2, "End the name in one of .json"),
        (f"{FORWARD} -o out.layers.csv", 2, "no format with this suffix"),
        (f"{FORWARD} -o absent/out.csv", 2, "Its folder does not exist"),
        (f"{FORWARD} -o in.json/out.csv", 2, "It cannot be written"),
        (f"{FORWARD} -o folder.csv", 2, "It is a folder"),
        (f"{FORWARD} -o loop.csv", 2, "It cannot be written"),
        (f"{FORWARD} -o -", 2, "use --format"),
        (f"{FORWARD} -o ./in.json", 2, "It is the input"),
        ("invert resistivity in.csv -o link.csv", 2, "It is the input"),
        ("invert acoustics in.csv --bottom in.json -o in.json", 2, "It is the input"),
        (f"{FORWARD} --plot out.csv", 2, ".png or .svg"),
        (f"{FORWARD} --format brc", 2, "Give one of json"),
        (f"{FORWARD} --set rtol", 2, "Give NAME=VALUE"),
        (f"{FORWARD} --set model.layers.3.thickness=1", 2, "The list has 3 entries"),
        (f"{FORWARD} --set array.type.x=1", 2, "Set that whole"),
        ("invert resistivity in.csv --layers 2 --set layers=3", 2, "given twice"),
        ("invert resistivity in.csv --set format=png", 2, "Use --format"),
        ("invert resistivity in.csv --sheet '\udcff'", 2, "do not fit in a URL"),
        (f"{FORWARD} --url localhost:8000", 2, "Give one such as http://"),
        (f"{FORWARD} --url http://localhost:port", 2, "Give one such as http://"),
        (f"{FORWARD} --url http://localhost:99999", 2, "Give one such as http://"),
        (f"{FORWARD} --api-key clé", 2, "ASCII"),
        ("run resistivity/forward broken.json", 3, "broken.json: It is not JSON"),
        ("run resistivity/forward broken.json --set rtol=1e-3", 3, "broken.json: It is not JSON"),
        (f"{FORWARD} --set model.layers.0.resistivity=-1", 3, "--set model.layers.0.resistivity: It is too small"),
        ("invert resistivity in.csv --set zzz=1", 3, "`sommerfeld operations resistivity/invert` lists"),
        ("invert loops meter.csv", 3, "Give --frequency (Hz), or give --instrument.\nError: --height: "),
        (f"invert acoustics {shlex.quote(str(EXAMPLES))}/tow.csv", 3, "--water-speed: This field is required"),
        ("filters design", 3, "--length: This field is required"),
        ("filters show ../jobs", 3, "Not Found"),
        ("filters show kong", 3, "kong_241_2007"),
        (f"{FORWARD} --api-key wrong", 4, "does not know this key. Give one as --api-key"),
    ],
)
def test_a_mistake_is_named_before_any_work(command, service, tmp_path, line, code, said):
    jobs, names = jobs_in(service), {*tmp_path.iterdir()}
    ran = command(*shlex.split(line))
    assert (ran.exit_code, ran.stdout) == (code, "")
    assert said in ran.stderr
    assert (jobs_in(service), {*tmp_path.iterdir()}) == (jobs, names)


def test_a_refusal_that_comes_from_the_work_is_a_refusal_too(command, service):
    before = jobs_in(service)
    ran = command("read", "loops", "meter.csv")
    assert (ran.exit_code, "--frequency:" in ran.stderr) == (3, True)
    assert jobs_in(service) == before | {"dismissed": before["dismissed"] + 1}


def test_a_service_that_is_absent_or_is_another_is_named_without_its_password(here, service):
    absent = here("filters", "list", "--url", f"http://me:hidden@127.0.0.1:{free_port()}")
    assert (absent.exit_code, "cannot be reached" in absent.stderr, "hidden" in absent.stderr) == (4, True, False)
    other = here("filters", "list", "--url", f"{service.url}/docs")
    assert (other.exit_code, "does not answer as Sommerfeld" in other.stderr) == (4, True)
    keyless = here("filters", "list", "--url", service.url)
    assert (keyless.exit_code, "needs a key" in keyless.stderr) == (4, True)


def test_a_write_that_fails_leaves_the_old_file_and_the_result_on_the_service(command, service, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, os.strerror(28))

    (tmp_path / "out.json").write_text("old")
    names = {*tmp_path.iterdir()}
    monkeypatch.setattr(os, "fsync", full)
    ran = command(*FORWARD.split(), "-o", "out.json")
    assert (ran.exit_code, (tmp_path / "out.json").read_text(), {*tmp_path.iterdir()}) == (2, "old", names)
    kept = next(word for word in ran.stderr.split() if word.startswith("/v1/jobs/"))
    assert "apparent_resistivity" in service.client.get(kept.rstrip(".")).json()


def test_a_file_is_replaced_through_its_link_and_keeps_its_mode(tmp_path):
    (tmp_path / "in.csv").chmod(0o600)
    files.write(tmp_path / "link.csv", b"new")
    assert (tmp_path / "link.csv").is_symlink()
    assert ((tmp_path / "in.csv").read_bytes(), (tmp_path / "in.csv").stat().st_mode & 0o777) == (b"new", 0o600)


def test_a_service_with_no_store_for_jobs_gets_plain_requests(here, start, tmp_path, monkeypatch):
    storeless = Remote(start(data_dir=tmp_path / "in.json"))
    monkeypatch.setattr("app.cli.session.connect", lambda _: nullcontext(storeless))
    ran = here(*FORWARD.split(), "-o", "out.json")
    assert (ran.exit_code, "takes no jobs" in ran.stderr, len(tables_in(ran.stdout))) == (0, True, 1)
    assert len(json.loads((tmp_path / "out.json").read_text())["apparent_resistivity"]["value"]) == 19


@pytest.fixture
def meddle(service, monkeypatch):
    """Puts a function before the service, which may answer in its place, and gives the seconds that were slept."""
    slept = []

    class Clock:
        sleep = slept.append

        def monotonic():
            return sum(slept)

    def install(answer):
        def handle(request):
            return answer(request) or service.client.send(request)

        client = httpx.Client(base_url=service.url, headers={"X-API-Key": KEY}, transport=httpx.MockTransport(handle))
        monkeypatch.setattr("app.cli.session.connect", lambda _: nullcontext(Remote(client)))
        monkeypatch.setattr(api, "time", Clock)
        return slept

    return install


def test_a_busy_service_and_a_restart_are_waited_out(here, meddle):
    busy, down = iter(range(1, 3)), iter(range(1, 4))

    def answer(request):
        if request.url.path.startswith("/v1/jobs") and next(down, None):
            raise httpx.ConnectError("Refused")
        return request.method == "POST" and next(busy, None) and httpx.Response(503, headers={"Retry-After": "7"})

    slept = meddle(answer)
    ran = here(*FORWARD.split())
    assert (ran.exit_code, slept, ran.stderr.count("Trying again")) == (0, [7, 7, 1, 1, 1], 2)


def test_but_not_for_ever(here, meddle):
    slept = meddle(lambda request: request.method == "POST" and httpx.Response(503, headers={"Retry-After": "60"}))
    assert (here(*FORWARD.split()).exit_code, sum(slept)) == (4, api.PATIENCE_SECONDS)


@pytest.mark.parametrize(
    ("response", "said"),
    [
        (httpx.Response(500, text="<html>"), "answers 500 Internal Server Error"),
        (httpx.Response(301, headers={"Location": "/elsewhere"}), "points to /elsewhere"),
        (httpx.Response(200, text="<html>"), "does not answer as Sommerfeld"),
        (httpx.Response(200, json={"status": "dismissed", "progress": 0}), "stopped from elsewhere"),
        (httpx.Response(404), "has lost the job"),
    ],
)
def test_whatever_else_a_job_is_answered_with_is_a_failure_of_the_service(here, meddle, response, said):
    meddle(lambda request: request.method == "GET" and request.url.path.startswith("/v1/jobs") and response)
    ran = here(*FORWARD.split())
    assert (ran.exit_code, said in ran.stderr) == (4, True)


def test_a_bad_setting_of_this_process_is_named(here):
    ran = here(*FORWARD.split(), env={"SOMMERFELD_THREADS": "0"})
    assert (ran.exit_code, "SOMMERFELD_THREADS" in ran.stderr) == (2, True)


def test_the_help_and_the_manual_list_every_exit_code(here):
    manual, helped = (EXAMPLES.parent / "docs/command-line.md").read_text(), here("--help").stdout
    for code, meaning in MEANINGS.items():
        assert f"| {code} | {meaning} |" in manual.replace("`", "")
        assert f"{code}  {meaning}" in helped
