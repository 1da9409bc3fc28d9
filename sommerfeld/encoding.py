"""Python's values and paths as a request."""

import io
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sommerfeld.errors import ArgumentError
from sommerfeld.multipart import form
from sommerfeld.request import Request

File = str | os.PathLike[str] | bytes
"""A path, or a file's content."""

# An array of so many numbers goes in binary.
_LARGE = 1000


def of_fields(fields: Mapping[str, Any]) -> Request:
    """As JSON or, with large arrays, as an archive of those and of the rest as JSON."""
    arrays: dict[str, Any] = {}
    text = json.dumps(_plain(fields, "", arrays))
    if not arrays:
        return Request(text.encode())
    archive = io.BytesIO()
    np.savez(archive, json=np.array(text.encode()), **arrays)
    return Request(archive.getvalue())


def of_files(files: Sequence[File], fields: Mapping[str, Any]) -> Request:
    """The fields go in the query. A file's name goes with it, since a reader may learn from that."""
    named = [("", each) if isinstance(each, bytes) else (Path(each).name, Path(each).read_bytes()) for each in files]
    query = {
        name: value if isinstance(value, str) else json.dumps(_plain(value, name)) for name, value in fields.items()
    }
    name, content = named[0]
    is_bare = len(named) == 1 and (not name or name.lower().endswith((".json", ".npz")))
    return Request(content if is_bare else form(named), query)


def _plain(value: Any, path: str, arrays: dict[str, Any] | None = None) -> Any:
    """In JSON's types. Large arrays go into `arrays` by their paths, if it is given, and leave a null."""
    if value is None or isinstance(value, str | bool | int | float):
        return value
    if callable(to_json := getattr(value, "json", None)) and isinstance(value, Mapping):  # A result.
        return to_json()
    if isinstance(value, Mapping):
        return {str(name): _plain(own, f"{path}.{name}".lstrip("."), arrays) for name, own in value.items()}
    if isinstance(value, list | tuple) and not any(isinstance(each, complex) for each in value[:1]):
        return [_plain(each, f"{path}.{index}", arrays) for index, each in enumerate(value)]
    if np.ma.is_masked(value):
        raise ArgumentError(f"{path}: Some of its values are masked. Remove them, or list them in `exclude`.")
    array = np.asarray(value)
    if array.dtype.kind == "c":
        return _plain({"re": array.real, "im": array.imag}, path, arrays)
    if array.dtype.kind == "O" and array.ndim:
        return _plain(array.tolist(), path, arrays)
    if array.dtype.kind not in "biufU":
        raise ArgumentError(f"{path}: A {type(value).__name__} cannot be sent. Give numbers, text, lists or dicts.")
    if arrays is None or array.size < _LARGE or array.dtype.kind not in "if" or array.itemsize not in (4, 8):
        return array.tolist()
    arrays[path] = array
    return None
