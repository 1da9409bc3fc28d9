"""The built image, run as the compose file runs it. `.ci/check-image` builds it, and starts these tests."""

import json
import os
import signal
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx
import psutil
import pytest

from tests.contract import compose
from tests.processes import wait_for

ROOT = Path(os.environ["IMAGE_ROOT"])
IMAGE = json.loads(Path(os.environ["IMAGE_JSON"]).read_text())["Docker"]["config"]
HEALTH = IMAGE["Healthcheck"]["Test"][1:]
SERVICES = compose.with_cluster()["services"]
ALONE = compose.configuration()["services"]["sommerfeld"]["environment"]
CACHE = ROOT / "var/cache/sommerfeld"

SOUNDING = {"model": {"layers": [{"resistivity": 42}]}, "array": {"type": "wenner", "a": [1, 10]}}
SHEET = (compose.ROOT / "examples/schlumberger.csv").read_bytes()
AIRBORNE = (compose.ROOT / "examples/airborne.csv").read_bytes()


def _mount(*arguments):
    subprocess.run(["mount", *arguments], check=True)


@pytest.fixture(scope="module", autouse=True)
def _container(tmp_path_factory):
    """What an engine would do: a read-only root, volumes that start as the image's folders, /tmp and a network."""
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    (ROOT / "etc/hosts").write_text("127.0.0.1 localhost scheduler\n")
    _mount("--bind", ROOT, ROOT)
    _mount("-o", "remount,bind,ro", ROOT)
    _mount("--rbind", "/dev", ROOT / "dev")
    _mount("-t", "proc", "proc", ROOT / "proc")
    target, options = SERVICES["sommerfeld"]["tmpfs"][0].split(":")
    _mount("-t", "tmpfs", "-o", f"noexec,nosuid,nodev,{options}", "tmpfs", f"{ROOT}{target}")
    for volume in SERVICES["sommerfeld"]["volumes"]:
        folder, target = tmp_path_factory.mktemp(volume["source"]), f"{ROOT}{volume['target']}"
        subprocess.run(["cp", "--archive", f"{target}/.", folder], check=True)
        _mount("--bind", folder, target)


def _inside(command, variables):
    user, group = IMAGE["User"].split(":")
    confined = ["setpriv", "--no-new-privs", f"--reuid={user}", f"--regid={group}", "--clear-groups"]
    environment = [*IMAGE["Env"], *(f"{name}={value}" for name, value in variables.items())]
    return ["chroot", ROOT, *confined, "--bounding-set=-all", "env", "-i", *environment, *command]


def _run(*command, **variables):
    return subprocess.run(_inside(command, variables), capture_output=True, text=True)


@contextmanager
def _running(command, variables):
    with subprocess.Popen(_inside(command, variables)) as process:
        try:
            yield process
        finally:
            process.terminate()
    assert process.returncode in (0, -signal.SIGTERM)


@contextmanager
def _service(variables):
    url = f"http://127.0.0.1:{variables.get('SOMMERFELD_PORT', 8000)}"
    with _running(IMAGE["Cmd"], variables) as process, httpx.Client(base_url=url, trust_env=False, timeout=120) as http:
        wait_for(lambda: process.poll() is not None or _run(*HEALTH, **variables).returncode == 0, seconds=600)
        yield http


def _submit(client, path, body):
    return client.post(path, content=body, headers={"Prefer": "respond-async"}).raise_for_status().headers["Location"]


def _result(client, job):
    wait_for(lambda: client.get(job).json()["status"] not in ("accepted", "running"), seconds=300)
    return client.get(f"{job}/result").raise_for_status().json()


def _kernels():
    return {path: path.stat().st_mtime_ns for path in CACHE.rglob("*.nb[ic]")}


def test_it_is_not_root_and_cannot_change_its_files():
    assert _run("id", "-un").stdout == "sommerfeld\n"
    assert "Read-only file system" in _run("touch", "/var/tmp/file").stderr


def test_its_python_needs_no_compiling_either():
    imported = _run("python3", "-v", "-c", "import app.server").stderr
    assert "app/server" in imported
    assert [line for line in imported.splitlines() if "could not create" in line] == []


def test_it_serves_and_then_starts_again_with_its_jobs_and_no_compile(capfd):
    assert _kernels() == {}
    with _service(ALONE) as client:
        forward = client.post("/v1/resistivity/forward", json=SOUNDING)
        assert forward.json()["apparent_resistivity"]["value"] == [42, 42]
        assert client.post("/v1/resistivity/forward?format=png", json=SOUNDING).content.startswith(b"\x89PNG")
        assert [client.get(page).status_code for page in ("/", "/docs")] == [200, 200]
        job = _submit(client, "/v1/resistivity/invert", SHEET)
        result = _result(client, job)
    compiled = _kernels()
    assert compiled
    with _service(ALONE) as client:
        assert _result(client, job) == result
    assert _kernels() == compiled
    assert [line for line in capfd.readouterr().err.splitlines() if "Read-only" in line or "writ" in line] == []


def test_the_health_check_follows_the_port_and_needs_neither_key_nor_proxy():
    variables = {"SOMMERFELD_PORT": 8123, "SOMMERFELD_API_KEYS": "a-key", "http_proxy": "http://127.0.0.1:9"}
    with _service(variables) as client:
        assert client.post("/v1/resistivity/forward", json=SOUNDING).status_code == 401
        assert _run(*HEALTH, **variables).returncode == 0
    assert _run(*HEALTH, **variables).returncode == 1


def test_a_job_waits_for_the_clusters_workers_and_they_compute_it():
    with ExitStack() as stack:
        stack.enter_context(_running(SERVICES["scheduler"]["command"], {}))
        client = stack.enter_context(_service(SERVICES["sommerfeld"]["environment"]))
        compiled, job = _kernels(), _submit(client, "/v1/loops/invert?layers=2", AIRBORNE)
        expected = client.post("/v1/loops/invert?layers=2", content=AIRBORNE).raise_for_status().json()
        assert client.get(job).json()["status"] == "running"
        for _ in range(SERVICES["worker"]["scale"]):
            stack.enter_context(_running(SERVICES["worker"]["command"], {}))
        assert _result(client, job) == expected
        assert _kernels() == compiled
        listening = [each.laddr for each in psutil.net_connections() if each.status == psutil.CONN_LISTEN]
        # The service, and each worker for its peers. Here the scheduler's name leads to loopback.
        assert len({each.port for each in listening if each.ip != "127.0.0.1"}) == 1 + SERVICES["worker"]["scale"]
