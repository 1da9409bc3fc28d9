"""A request as NumPy's `.npz`: arrays under their dotted names, and any other fields as JSON text under `json`."""

import io
import math
import struct
import zipfile
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib import format as npy

from schemas.base import RefusalError
from schemas.limits import MAX_JSON_CONTAINERS

_MOST_ARRAYS, _MOST_SHORT_VALUES, _DEEPEST = 100_000, 1000, 32
_HEADERS = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0}
# Their schema takes an array, which spares a batch a fifth of its time.
_KEPT_AS_ARRAYS = ("models.resistivity", "models.thickness")
_REMEDY = "Write it with numpy.savez, which does not compress."


def is_archive(body: bytes) -> bool:
    """A workbook is a ZIP file too, so the first member's name decides."""
    if not body.startswith(b"PK\3\4") or len(body) < 30:
        return False
    return body[30 : 30 + struct.unpack_from("<H", body, 26)[0]].endswith(b".npy")


def read_archive(body: bytes, read_json: Callable[[bytes], Any]) -> Any:
    """As the same request in JSON would be read."""
    arrays = _arrays(body)
    if sum(math.prod(each.shape[:axis]) for each in arrays.values() for axis in range(each.ndim)) > MAX_JSON_CONTAINERS:
        raise RefusalError("body", f"Its arrays have over {MAX_JSON_CONTAINERS} rows. Split the request.")
    text = arrays.pop("json", np.array("{}"))
    if text.ndim or text.dtype.kind not in "SU":
        raise RefusalError("json", "It holds the other fields. Give one JSON object, as text.")
    document = read_json(text.item() if text.dtype.kind == "S" else text.item().encode(errors="replace"))
    for name, array in arrays.items():
        _place(document, name, _listed(name, array))
    return document


def _arrays(body: bytes) -> dict[str, np.ndarray]:
    try:
        if body.count(b"PK\1\2") > _MOST_ARRAYS:
            raise ValueError(f"it has over {_MOST_ARRAYS} arrays")
        with zipfile.ZipFile(io.BytesIO(body)) as archive:
            members = archive.infolist()
            if any(each.compress_type for each in members) or sum(each.compress_size for each in members) > len(body):
                raise ValueError("it is compressed")
            return {each.filename.removesuffix(".npy"): _array(archive.read(each)) for each in members}
    except Exception as error:  # The parsers of ZIP and of a header raise many kinds.
        raise RefusalError("body", f"It is not an archive of arrays: {str(error)[:100]}. {_REMEDY}") from None


def _array(content: bytes) -> np.ndarray:
    """Not `numpy.load`, which allocates whatever a header claims."""
    stream = io.BytesIO(content)
    shape, is_fortran, kind = _HEADERS[npy.read_magic(stream)](stream)
    return np.frombuffer(content, kind, offset=stream.tell()).reshape(shape, order="F" if is_fortran else "C")


def _listed(name: str, array: np.ndarray) -> Any:
    is_short = array.itemsize < 4 and array.size > _MOST_SHORT_VALUES
    if array.dtype.kind not in "biufcU" or array.dtype.char in "gG" or is_short:
        raise RefusalError(name[:100], f"Its type is {array.dtype}. Give numbers of 32 or 64 bits, or text.")
    if name in _KEPT_AS_ARRAYS and array.ndim == 2 and array.dtype.kind == "f":
        return array
    return {"re": array.real.tolist(), "im": array.imag.tolist()} if array.dtype.kind == "c" else array.tolist()


def _place(node: Any, name: str, value: Any) -> None:
    steps = name.split(".")
    for remaining, step in zip(range(len(steps) - 1, -1, -1), steps, strict=True):
        is_index = isinstance(node, list) and step.isdecimal() and len(step) < 10 and int(step) < len(node)
        if len(steps) > _DEEPEST or not (is_index or isinstance(node, dict)):
            raise RefusalError(name[:100], "The request has no such place. An index needs its list in `json`.")
        key = int(step) if is_index else step
        if (node[key] if is_index else node.get(key)) is None:
            node[key] = {} if remaining else value
        elif not remaining:
            raise RefusalError(name[:100], "It is given twice. Give it once.")
        node = node[key]
