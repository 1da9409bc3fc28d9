"""The formats in which a response is written. A new one is a row of `FORMATS`."""

from collections.abc import Callable
from dataclasses import dataclass

from app.output.answer import Answer
from app.output.json_text import to_json
from schemas.filter_design import DesignResponse
from schemas.filters import FilterDetail
from schemas.results import Result
from services.filters.text import design_origin, write_filter


@dataclass(frozen=True)
class Format:
    name: str
    media_type: str
    write: Callable[[Answer], bytes]
    kinds: tuple[type[Result], ...] = (Result,)
    """The responses that have it."""
    seconds: float = 0
    """What writing even a small result takes."""
    is_text: bool = True
    """Whether it is worth compressing."""
    holds_warnings: bool = False


def _libdlf(answer: Answer) -> bytes:
    if isinstance(answer.result, FilterDetail):
        return write_filter(answer.result, answer.result.origin, answer.result.licence).encode()
    design = answer.result
    assert isinstance(design, DesignResponse)
    notes = [design_origin(design), *(f"Warning: {notice.message}" for notice in design.warnings)]
    return write_filter(design.filter, " ".join(notes)).encode()


JSON = Format("json", "application/json", lambda answer: to_json(answer.result), holds_warnings=True)
FORMATS = (JSON, Format("libdlf", "text/plain", _libdlf, (FilterDetail, DesignResponse)))


def offered(kind: type[Result]) -> dict[str, Format]:
    return {each.name: each for each in FORMATS if issubclass(kind, each.kinds)}
