import pytest
from typer.testing import CliRunner

from app.cli import catalogue, cli
from app.cli.remote import Remote
from tests.app.cli.support import KEY
from tests.processes import forget_settings, served


@pytest.fixture(autouse=True)
def _no_settings(monkeypatch):
    forget_settings(monkeypatch)


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    with served(tmp_path_factory.mktemp("service"), api_keys=KEY) as started:
        started.client.headers["X-API-Key"] = KEY
        yield started


@pytest.fixture
def environment(service, tmp_path):
    """No certificate is needed, and loading the usual ones takes longer than a command."""
    return {
        "SOMMERFELD_URL": service.url,
        "SOMMERFELD_API_KEY": KEY,
        "SSL_CERT_FILE": "",
        "SSL_CERT_DIR": str(tmp_path),
    }


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Runs the command with no service, from an empty folder. An exception is a traceback, and fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=None, env=None):
        return CliRunner().invoke(cli, [*map(str, arguments)], input=stdin, env=env, catch_exceptions=False)

    return run


@pytest.fixture(scope="session")
def known(service):
    return catalogue.fetch(Remote(service.client))


@pytest.fixture
def command(here, environment, known, monkeypatch):
    """The same against the service, whose OpenAPI document is fetched once for all these tests."""
    monkeypatch.setattr(catalogue, "fetch", lambda _: known)
    return lambda *arguments, stdin=None: here(*arguments, stdin=stdin, env=environment)
