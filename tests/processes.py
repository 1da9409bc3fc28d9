"""The service as a process of its own, on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx

COMMAND = Path(sys.executable).with_name("sommerfeld")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=120):
    """The first true value of a condition. The time allowed only stops a test that hangs."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.03)
    return value


@dataclass
class Served:
    process: subprocess.Popen
    client: httpx.Client
    url: str
    log: Path

    def events(self):
        return [json.loads(line) for line in self.log.read_text().splitlines()]

    def is_ready(self):
        assert self.process.poll() is None, self.log.read_text()
        try:
            return self.client.get("/readyz").is_success
        except httpx.TransportError:
            return False


@contextmanager
def served(folder, source=None, **settings):
    """`sommerfeld serve`, ready, with its data and its log in a folder. `source` is a folder with other code."""
    port = free_port()
    settings = {"data_dir": folder, "port": port} | settings
    environment = os.environ | {f"SOMMERFELD_{name.upper()}": str(value) for name, value in settings.items()}
    environment |= {"PYTHONPATH": str(source)} if source else {}
    url, log = f"http://127.0.0.1:{port}", Path(folder) / f"{port}.log"
    with log.open("w") as output, httpx.Client(base_url=url, timeout=120, trust_env=False) as client:
        process = subprocess.Popen([COMMAND, "serve"], env=environment, stdout=output, stderr=output)
        try:
            service = Served(process, client, url, log)
            wait_for(service.is_ready)
            yield service
        finally:
            process.kill()
            process.wait()


def submit(client, path, **sent):
    """Send a request as a job, and return the job's path."""
    response = client.post(path, headers={"Prefer": "respond-async"} | sent.pop("headers", {}), **sent)
    assert response.status_code == 202, response.text
    return response.headers["location"]


def job_when(client, location, *statuses, progress=0, seconds=120, **sent):
    def reached():
        job = client.get(location, **sent).json()
        assert job["status"] in (*statuses, "accepted", "running"), job
        return job if job["status"] in statuses and job["progress"] >= progress else None

    return wait_for(reached, seconds)


def forget_settings(monkeypatch):
    """So that a client here follows neither the developer's settings nor a proxy."""
    for name in [name for name in os.environ if name.startswith("SOMMERFELD_") or name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
