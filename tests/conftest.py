from contextlib import ExitStack, contextmanager

import pytest
from fastapi.testclient import TestClient

from app.main import create_app
from app.settings import Settings

pytest.register_assert_rewrite("tests.support")


@contextmanager
def _started(**settings):
    with TestClient(create_app(Settings(**settings)), raise_server_exceptions=False) as started:
        started.app.state.service.loading.result()
        yield started


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    with _started(data_dir=tmp_path_factory.mktemp("data")) as started:
        yield started


@pytest.fixture
def start(tmp_path):
    """Starts a service in this process with the settings given, and returns its client."""
    with ExitStack() as stack:
        yield lambda **settings: stack.enter_context(_started(**{"data_dir": tmp_path} | settings))
