"""The operations, their fields and their examples, for a person to read."""

import json
import shlex
import textwrap
from typing import Any

from app.cli import tables, terminal
from app.cli.catalogue import Catalogue, Route
from app.cli.exits import CommandError, Exit

_LINE = 100


def show_all(catalogue: Catalogue) -> None:
    tables.show(["operation", "result"], [[name, each.about["summary"]] for name, each in catalogue.operations.items()])
    terminal.note("`sommerfeld operations NAME` lists one's fields, and `sommerfeld example NAME` prints a request.")


def show_one(route: Route) -> None:
    terminal.show(f"{route.name}: {route.about['summary']}", is_heading=True)
    terminal.show(f"Formats: {', '.join(route.formats)}")
    fields = route.request_fields
    options = [(name, about) for name, about in route.option_fields if name not in dict(fields)]
    examples = [(str(number), title) for number, title in enumerate(route.examples, 1)]
    for header, rows in (("field", fields), ("option", options), ("example", examples)):
        if rows:
            terminal.show("")
            tables.show([header, "about"], rows)


def show_example(route: Route, number: int) -> None:
    examples = [*route.examples.items()]
    if not 1 <= number <= len(examples):
        raise CommandError(Exit.USAGE, f"NUMBER: The examples of {route.name} run from 1 to {len(examples)}.")
    title, example = examples[number - 1]
    terminal.show_raw(example.encode() if isinstance(example, str) else f"{_json_text(example)}\n".encode())
    terminal.note(f"Example {number} of {len(examples)}. {title}.")
    given = {name: each["examples"][title] for name, each in route.options.items() if title in each.get("examples", {})}
    if given:
        settings = (shlex.join(["--set", f"{name}={each['value']}"]) for name, each in given.items())
        terminal.note(f"It goes with {' '.join(settings)}")


def _json_text(node: Any, used: int = 0) -> str:
    """JSON to edit: whatever fits a line stays on one, and a long list of numbers fills its lines."""
    flat = json.dumps(node)
    if used + len(flat) <= _LINE or not isinstance(node, dict | list):
        return flat
    if isinstance(node, dict):
        inner = ",\n".join(f"{json.dumps(name)}: {_json_text(each, len(name) + 8)}" for name, each in node.items())
    elif all(isinstance(each, int | float) for each in node):
        inner = textwrap.fill(flat[1:-1], _LINE, break_long_words=False, break_on_hyphens=False)
    else:
        inner = ",\n".join(map(_json_text, node))
    return f"{flat[0]}\n{textwrap.indent(inner, '  ')}\n{flat[-1]}"
