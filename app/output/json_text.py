"""Responses as JSON."""

from typing import Any

import orjson
from pydantic import BaseModel

from schemas.earth import Earth
from schemas.numbers import Numbers
from schemas.ocean import Ocean


def to_json(response: BaseModel) -> bytes:
    """A response's body. A field that does not apply is left out, never null."""
    return orjson.dumps(response, _plain, orjson.OPT_SERIALIZE_NUMPY)


def fields_of(part: BaseModel) -> dict[str, Any]:
    """The fields that are written. A model keeps only what was set, so that it reads as a request would give it."""
    if isinstance(part, Earth | Ocean):
        return part.model_dump(exclude_unset=True, exclude_none=True)
    return {name: value for name, value in vars(part).items() if value is not None}


def _plain(part: BaseModel | Numbers) -> Any:
    """What orjson cannot write as it stands. It takes contiguous arrays of numbers without making lists of them."""
    if isinstance(part, BaseModel):
        return fields_of(part)
    if part.dtype.kind == "c":
        return {"re": part.real, "im": part.imag}
    return part.tolist() if part.flags.c_contiguous else part.copy()
