"""A file, flags and `--set` into a request."""

import json
from collections.abc import Iterable
from typing import Any

from app.cli.exits import CommandError, Exit
from app.json_encoding import is_json_object
from sommerfeld.request import Request


def read_changes(flags: dict[str, Any], settings: Iterable[str]) -> dict[str, str]:
    """The flags that were given, and each NAME=VALUE, as text by dotted path."""
    given = {name: value for name, value in flags.items() if value is not None and value is not False}
    changes = {name: "true" if value is True else str(value) for name, value in given.items()}
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not (equals and all(name.split("."))):
            raise CommandError(Exit.USAGE, f"--set {setting}: Give NAME=VALUE, such as --set bounds.thickness.max=50.")
        if name == "format":
            raise CommandError(Exit.USAGE, "--set format: Use --format or --output.")
        if changes.setdefault(name, value) != value:
            raise CommandError(Exit.USAGE, f"--set {name}: It is given twice. Give it once.")
    # A switch says no more than its own options do.
    parents = {name.partition(".")[0] for name in changes if "." in name}
    return {name: text for name, text in changes.items() if not (name in parents and given.get(name) is True)}


def build(body: bytes, changes: dict[str, str], source: str) -> Request:
    """Changes go into a JSON body, over what it has. Beside a table they go into the query, as a picture's do."""
    plot = {name: text for name, text in changes.items() if name.startswith("plot_")}
    if changes == plot:
        return Request(body, plot)
    if is_json_object(body):
        fields = {name: text for name, text in changes.items() if name not in plot}
        return Request(json.dumps(_changed(read_object(body, source), fields)).encode(), plot)
    roots = {name.partition(".")[0] for name in changes if "." in name}
    nested = {name: text for name, text in changes.items() if name.partition(".")[0] in roots}
    flat = {name: text for name, text in changes.items() if name not in nested}
    return Request(body, flat | {name: json.dumps(value) for name, value in _changed({}, nested).items()})


def read_object(body: bytes, source: str) -> dict[str, Any]:
    try:
        document = json.loads(body)
    except (ValueError, RecursionError) as error:
        raise CommandError(Exit.REFUSED, f"{source}: It is not JSON: {error}. Give one JSON object.") from None
    if not isinstance(document, dict):
        raise CommandError(Exit.REFUSED, f"{source}: Give one JSON object.")
    return document


def _changed(document: dict[str, Any], changes: dict[str, str]) -> dict[str, Any]:
    for path, text in changes.items():
        *parents, last = path.split(".")
        node: Any = document
        for step in parents:
            key = _key(node, step, path)
            node = node.setdefault(key, {}) if isinstance(node, dict) else node[key]
        node[_key(node, last, path)] = text if last == "name" else _value(text)
    return document


def _key(node: Any, step: str, path: str) -> str | int:
    if isinstance(node, dict):
        return step
    if not isinstance(node, list):
        raise CommandError(Exit.USAGE, f"--set {path}: What comes before '{step}' is one value. Set that whole.")
    if not (step.isdecimal() and len(step) < 10 and int(step) < len(node)):
        raise CommandError(Exit.USAGE, f"--set {path}: The list has {len(node)} entries. Give an index, from 0.")
    return int(step)


def _value(text: str) -> Any:
    """JSON if it can be, and else text, as in a query."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text
