"""How the page's files are served. These tests need no browser."""

import re
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[2] / "app" / "workbench"
FILES = sorted(path for path in FOLDER.rglob("*") if path.is_file())


def test_every_file_is_served_without_a_key(start):
    client = start(api_keys="secret")
    assert client.get("/").content == (FOLDER / "index.html").read_bytes()
    for path in FILES:
        assert client.get(f"/workbench/{path.relative_to(FOLDER).as_posix()}").content == path.read_bytes()
    assert client.get("/workbench/main.js").headers["content-type"] == "text/javascript; charset=utf-8"


def test_the_policy_allows_nothing_inline_or_from_outside(client):
    rules = dict(rule.split(" ", 1) for rule in client.get("/").headers["content-security-policy"].split("; "))
    assert rules["default-src"] == rules["frame-ancestors"] == "'none'"
    assert rules["script-src"] == rules["style-src"] == rules["connect-src"] == "'self'"
    # With this the browser itself refuses to make markup from a string.
    assert rules["require-trusted-types-for"] == "'script'"


def test_a_browser_revalidates_what_it_has(client):
    headers = client.get("/workbench/main.js").headers
    assert headers["cache-control"] == "no-cache"
    assert client.get("/workbench/main.js", headers={"If-None-Match": f"W/{headers['etag']}"}).status_code == 304
    assert client.get("/workbench/dom.js", headers={"If-None-Match": headers["etag"]}).status_code == 200


@pytest.mark.parametrize("name", ["nothing.js", "chart", "..%2Fmain.py", "%00"])
def test_nothing_else_is_served(client, name):
    assert client.get(f"/workbench/{name}").status_code == 404


def test_the_page_is_no_part_of_the_api(client):
    assert [path for path in client.get("/openapi.json").json()["paths"] if path == "/" or "workbench" in path] == []


def test_every_route_that_the_page_names_exists(client):
    named = {route for path in FILES for route in re.findall(r'"(/v1/\w+/\w+)"', path.read_text())}
    assert len(named) > 10
    assert named <= set(client.get("/openapi.json").json()["paths"])
