"""The formats in which a response is written. A new one is a row of `FORMATS`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from app.output import brc
from app.output.answer import Answer
from app.output.archive import to_npz
from app.output.json_text import to_json
from app.output.table import to_csv
from app.output.views.registry import chart_of, layers_of, table_of
from schemas.bottom_fit import BottomFit
from schemas.filter_design import DesignResponse
from schemas.filters import FilterDetail
from schemas.inversion import EarthFit
from schemas.results import Result
from services.filters.text import design_origin, write_filter
from services.work import Cost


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

    def added_to(self, work: Cost) -> Cost:
        """An operation's cost covers JSON. A table repeats the axes in every row, and is the largest of the rest."""
        if self is JSON:
            return work
        seconds = work.seconds + self.seconds + 1e-8 * work.kept
        return replace(work, seconds=seconds, bytes=max(work.bytes, 1.5 * work.kept))


def _libdlf(answer: Answer) -> bytes:
    if isinstance(answer.result, FilterDetail):
        return write_filter(answer.result, answer.result.origin, answer.result.licence).encode()
    design = answer.result
    assert isinstance(design, DesignResponse)
    notes = [design_origin(design), *(f"Warning: {notice.message}" for notice in design.warnings)]
    return write_filter(design.filter, " ".join(notes)).encode()


def _picture(kind: Literal["png", "svg"], answer: Answer) -> bytes:
    # Matplotlib takes most of a second to import, which start-up should not wait for.
    from app.output.drawing import draw

    return draw(chart_of(answer), kind)


JSON = Format("json", "application/json", lambda answer: to_json(answer.result), holds_warnings=True)
# Of two with the same media type, `Accept` gets the first.
FORMATS = (
    JSON,
    Format("csv", "text/csv", lambda answer: to_csv(table_of(answer))),
    Format("layers", "text/csv", lambda answer: to_csv(layers_of(answer)), (EarthFit, BottomFit)),
    Format("npz", "application/x-npz", lambda answer: to_npz(answer.result), is_text=False),
    Format("png", "image/png", partial(_picture, "png"), seconds=0.5, is_text=False),
    Format("svg", "image/svg+xml", partial(_picture, "svg"), seconds=0.5),
    Format(
        "chart", "application/vnd.sommerfeld.chart+json", lambda answer: to_json(chart_of(answer)), holds_warnings=True
    ),
    Format("brc", "text/plain", lambda answer: brc.to_brc(answer.result), brc.KINDS),
    Format("libdlf", "text/plain", _libdlf, (FilterDetail, DesignResponse)),
)


def offered(kind: type[Result]) -> dict[str, Format]:
    return {each.name: each for each in FORMATS if issubclass(kind, each.kinds)}
