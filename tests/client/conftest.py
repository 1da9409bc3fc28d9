import pytest

import sommerfeld
from tests.processes import forget_settings, served

KEY = "a-key-for-the-tests"


@pytest.fixture(autouse=True)
def _no_settings(monkeypatch):
    forget_settings(monkeypatch)


@pytest.fixture(scope="session")
def running(tmp_path_factory):
    with served(tmp_path_factory.mktemp("service"), api_keys=KEY) as started:
        started.client.headers["X-API-Key"] = started.key = KEY
        yield started


@pytest.fixture
def service(running):
    with sommerfeld.connect(running.url, running.key) as connected:
        yield connected
