"""The `test_page_*` files need Playwright and Chromium. They run only with BROWSER_TESTS=1, and then never skip."""

import os
import shutil
from contextlib import ExitStack

import pytest

from tests.processes import served

collect_ignore_glob = [] if os.environ.get("BROWSER_TESTS") else ["test_page_*.py"]

pytest.register_assert_rewrite("tests.browser.user")

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="package")
def service(tmp_path_factory):
    with served(tmp_path_factory.mktemp("workbench")) as started:
        yield started


def launch(playwright):
    from playwright.sync_api import expect

    chromium = shutil.which("chromium")
    assert chromium, "Put chromium on PATH, or run .ci/check-browser."
    expect.set_options(timeout=60_000)
    return playwright.chromium.launch(executable_path=chromium, args=_QUIET)


@pytest.fixture(scope="package")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def visit(browser, service):
    """Opens the page as a new user. The test fails on an error in its console, or a request that leaves the service."""
    from tests.browser.user import new_user

    with ExitStack() as stack:

        def start(fragment="", url=service.url, **options):
            return stack.enter_context(new_user(browser, url, fragment, **options))

        yield start
