"""`python -m sommerfeld.generate DOCUMENT` writes the client's methods from an OpenAPI document."""

import json
import keyword
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]

MODULE = Path(__file__).with_name("operations.py")

_HEAD = '''"""The operations as methods. `make openapi` writes this file from the OpenAPI document: do not edit it."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from numpy.typing import ArrayLike

from sommerfeld.calls import Calls, Input
from sommerfeld.results import Result


class _Method:
    def __init__(self, calls: Calls) -> None:
        self._calls = calls
'''
_SCALARS = {"number": "float", "integer": "int", "boolean": "bool", "string": "str", "null": "None"}
_JOB = "Whether it runs as a job, with a progress bar. Left out, long work does."
_WIDTH = 120


def module_of(document: Json) -> str:
    methods: dict[str, list[str]] = {}
    for path, verbs in document["paths"].items():
        if path.startswith("/v1/") and not path.startswith("/v1/jobs"):
            name, schemas = path.removeprefix("/v1/"), document["components"]["schemas"]
            code = _operation(name, verbs["post"], schemas) if "post" in verbs else _lookup(name, verbs["get"])
            methods.setdefault(name.split("/")[0], []).append(code)
    classes = [f"class {name.capitalize()}(_Method):\n" + "\n".join(own) for name, own in methods.items()]
    members = "".join(f"        self.{name} = {name.capitalize()}(calls)\n" for name in methods)
    return "\n\n".join([_HEAD, *classes, f"class Methods:\n    def __init__(self, calls: Calls) -> None:\n{members}"])


def _operation(name: str, about: Json, schemas: Json) -> str:
    fields = dict(_fields(about, schemas)) | {"job": (["bool"], _JOB)}
    assert not any(map(keyword.iskeyword, fields)), f"A field of {name} is a word of Python's."
    parameters = "".join(f"        {each}: {_union(types)} = None,\n" for each, (types, _) in fields.items())
    values = "".join(f'            "{each}": {each},\n' for each in fields if each != "job")
    listed = "\n".join(_wrapped(f"{each}: {text}", 12, 16) for each, (_, text) in fields.items())
    paragraphs = "\n\n".join(_wrapped(each, 8, 8) for each in about["description"].split("\n\n"))
    return (
        f"    def {name.split('/')[1]}(\n        self,\n        *given: Input,\n{parameters}    ) -> Result:\n"
        f'        """{about["summary"]}.\n\n{paragraphs}\n\n        Args:\n{listed}\n        """\n'
        f"        _fields = {{\n{values}        }}\n"
        f'        return self._calls.compute("{name}", given, _fields, job)\n'
    )


def _lookup(name: str, about: Json) -> str:
    """One with a parameter gets a thing, and one with none lists them."""
    parameters = [each["name"] for each in about["parameters"] if each["in"] == "path"]
    declared, passed = "".join(f", {each}: str" for each in parameters), "".join(f", {each}" for each in parameters)
    return (
        f"    def {'get' if parameters else 'list'}(self{declared}) -> Result:\n"
        f'        """{about["summary"]}."""\n'
        f'        return self._calls.look_up("{name}"{passed})\n'
    )


def _fields(about: Json, schemas: Json) -> Iterator[tuple[str, tuple[list[str], str]]]:
    """Those of the JSON bodies and then the options of files, each with its types and its description."""
    body = about["requestBody"]["content"].get("application/json", {}).get("schema", {})
    fields = {name: own for form in _forms(body, schemas) for name, own in form.get("properties", {}).items()}
    for each in about["parameters"]:
        if each["in"] == "query" and each["name"] != "format" and not each["name"].startswith("plot_"):
            own = each["schema"] | {"description": each["description"]}
            fields[each["name"]] = {"anyOf": [first, own]} | first if (first := fields.get(each["name"])) else own
    for name, own in fields.items():
        yield (
            name,
            ([kind for form in _forms(own, schemas) for kind in _types(form, schemas)], own.get("description", "")),
        )


def _forms(schema: Json, schemas: Json) -> list[Json]:
    if "$ref" in schema:
        return _forms(schemas[schema["$ref"].rpartition("/")[2]], schemas)
    members = schema.get("anyOf") or schema.get("oneOf")
    return [form for each in members for form in _forms(each, schemas)] if members else [schema]


def _types(form: Json, schemas: Json) -> list[str]:
    if choices := form.get("enum") or ([form["const"]] if "const" in form else None):
        return [f"Literal[{', '.join(map(json.dumps, choices))}]"]
    if form.get("type") != "array":
        return [_SCALARS.get(form.get("type", ""), "Mapping[Any, Any]" if form.get("type") else "Any")]
    items = [kind for each in _forms(form.get("items", {}), schemas) for kind in _types(each, schemas)]
    return (
        ["ArrayLike"]
        if {*items} <= {"float", "int", "ArrayLike"}
        else [f"Sequence[{' | '.join(dict.fromkeys(items))}]"]
    )


def _union(types: list[str]) -> str:
    covered = {"None", *(("float", "int") if "ArrayLike" in types else ())}
    return " | ".join([*(each for each in dict.fromkeys(types) if each not in covered), "None"])


def _wrapped(text: str, first: int, rest: int) -> str:
    text = " ".join(text.replace("\\", "\\\\").split())
    return textwrap.fill(text, _WIDTH, initial_indent=" " * first, subsequent_indent=" " * rest)


if __name__ == "__main__":
    MODULE.write_text(module_of(json.loads(Path(sys.argv[1]).read_text())))
