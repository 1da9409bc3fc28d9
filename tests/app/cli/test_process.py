"""The command as a process: what it imports, its signals, its pipes and its terminal."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.app.cli.support import SHEET, SOUNDING, jobs_in
from tests.processes import COMMAND, wait_for

HEAVY = {"numpy", "scipy", "numba", "fastapi", "starlette", "matplotlib", "services", "schemas"}
pty = pytest.importorskip("pty")
pytestmark = pytest.mark.slow


def imported_by(*arguments, environment):
    line = [sys.executable, "-X", "importtime", COMMAND, *arguments]
    ran = subprocess.run(line, env=os.environ | environment, capture_output=True, text=True, check=True)
    return {each.rpartition("|")[2].strip().partition(".")[0] for each in ran.stderr.splitlines()}


@pytest.mark.parametrize("words", [[], ["invert", "loops"]])
def test_help_imports_nothing_heavy(words):
    imported = imported_by(*words, "--help", environment={})
    assert "typer" in imported
    assert not imported & {*HEAVY, "httpx"}


def test_nor_does_a_client_of_a_url(environment):
    imported = imported_by("invert", "resistivity", SHEET, environment=environment)
    assert "httpx" in imported
    assert not imported & HEAVY


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_stops_the_job(service, environment, tmp_path, number, code):
    (sounding,) = service.client.post("/v1/resistivity/read", content=SHEET.read_bytes()).json()["soundings"]
    (tmp_path / "many.json").write_text(json.dumps({"soundings": [sounding] * 500}))
    before = jobs_in(service)
    line = [COMMAND, "invert", "resistivity", "many.json", "-o", "fits.json"]
    with subprocess.Popen(line, cwd=tmp_path, env=os.environ | environment, stderr=subprocess.PIPE) as process:
        # The command knows its job once it has asked after it.
        polls = service.log.read_text().count("/v1/jobs/{id}")
        wait_for(lambda: service.log.read_text().count("/v1/jobs/{id}") > polls and jobs_in(service)["running"])
        process.send_signal(number)
        assert (process.stderr.read(), process.wait()) == (b"", code)
    assert jobs_in(service) == before | {"dismissed": before["dismissed"] + 1}
    assert not (tmp_path / "fits.json").exists()


def test_a_closed_pipe_loses_neither_the_files_nor_the_warnings(environment, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    line = [COMMAND, "invert", "resistivity", SHEET, "--layers", "1", "-o", "out.json"]
    ran = subprocess.run(line, cwd=tmp_path, env=os.environ | environment, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    saved, *rest = ran.stderr.decode().splitlines()
    assert (ran.returncode, saved, {each.split()[0] for each in rest}) == (141, "Saved out.json", {"Warning"})


def test_closed_streams_do_not_stop_a_file_from_being_saved(environment, tmp_path):
    line = ["sh", "-c", '"$0" filters list -o out.json <&- >&- 2>&-', COMMAND]
    assert subprocess.run(line, cwd=tmp_path, env=os.environ | environment).returncode == 0
    assert json.loads((tmp_path / "out.json").read_text())["filters"]


def test_redirected_input_is_not_overwritten(environment, tmp_path):
    (path := tmp_path / "in.json").write_bytes(SOUNDING.read_bytes())
    with path.open() as source:
        line = [COMMAND, "run", "resistivity/forward", "-", "-o", path]
        ran = subprocess.run(line, env=os.environ | environment, stdin=source, capture_output=True)
    assert (ran.returncode, path.read_bytes()) == (2, SOUNDING.read_bytes())


def in_a_terminal(environment, *arguments):
    ours, theirs = pty.openpty()
    settings = os.environ | environment | {"TERM": "xterm", "COLUMNS": "50"}
    with subprocess.Popen([COMMAND, *arguments], env=settings, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        seen = b""
        with suppress(OSError):  # How Linux ends a terminal.
            while chunk := os.read(ours, 65536):
                seen += chunk
    os.close(ours)
    return process.returncode, seen.decode()


def test_a_narrow_terminal_has_a_bar_and_every_number_that_a_pipe_has(environment, command):
    code, seen = in_a_terminal(environment, "invert", "resistivity", SHEET)
    numbers = re.findall(r"\d+\.\d+", command("invert", "resistivity", SHEET).stdout)
    assert (code, "━" in seen) == (0, True)
    assert len(numbers) > 10
    assert {*numbers} <= {*re.findall(r"\d+\.\d+", seen)}


def test_a_terminal_gets_no_raw_bytes(environment):
    code, seen = in_a_terminal(environment, "run", "resistivity/forward", SOUNDING, "--format", "png")
    assert (code, "not text" in seen) == (2, True)
    code, seen = in_a_terminal(environment, "read", "resistivity", SHEET, "--set", "name=\x9b2J", "--format", "json")
    assert (code, r"\x9b2J" in seen, "\x9b" in seen) == (0, True, False)
