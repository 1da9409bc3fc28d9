"""The view of each kind of response. A new forward model adds one row to `VIEWS`."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from app.output.answer import Answer
from app.output.sketch import Sketch
from app.output.table import Table
from app.output.views import acoustics, csem, filters, layers, loops, reflection, resistivity, soundings, transforms
from schemas.acoustic_inversion import InvertResponse, PlanResponse
from schemas.acoustics import FieldResponse, GreenResponse, ModesResponse, ReflectionResponse
from schemas.bottom_fit import BottomFit
from schemas.chart import Chart
from schemas.csem import CsemResponse
from schemas.filter_design import CompareResponse, DesignResponse
from schemas.filters import FilterDetail, FilterList
from schemas.inversion import CsemFit, EarthFit, LoopsFit, ResistivityFit
from schemas.loop_files import LoopFileResponse
from schemas.loops import LoopsResponse
from schemas.pressure_files import PressureFileResponse
from schemas.resistivity import ResistivityResponse
from schemas.resistivity_files import ResistivityFileResponse
from schemas.results import Result
from schemas.soundings import Failure, Fits
from schemas.transforms import GridResponse, TransformResponse

Made = TypeVar("Made")


@dataclass(frozen=True)
class View:
    """Each function takes the result and, if it has a parameter of that name, the `request`."""

    table: Callable[..., Table]
    sketch: Callable[..., Sketch]
    together: Callable[[list[Any]], Sketch] = soundings.section
    """For an inversion: the picture of several soundings."""


def _file(table_of_one: Callable[[Any], Table], sketch: Callable[..., Sketch]) -> View:
    return View(lambda result: soundings.table(result.soundings, table_of_one), sketch)


VIEWS: dict[type[Result], View] = {
    ResistivityResponse: View(resistivity.forward_table, resistivity.forward_sketch),
    ResistivityFit: View(resistivity.fit_table, resistivity.fit_sketch),
    ResistivityFileResponse: _file(resistivity.sounding_table, resistivity.file_sketch),
    LoopsResponse: View(loops.forward_table, loops.forward_sketch),
    LoopsFit: View(loops.fit_table, loops.fit_sketch),
    LoopFileResponse: _file(loops.sounding_table, loops.file_sketch),
    CsemResponse: View(csem.forward_table, csem.forward_sketch),
    CsemFit: View(csem.fit_table, csem.fit_sketch),
    ReflectionResponse: View(reflection.forward_table, reflection.forward_sketch),
    InvertResponse: View(reflection.estimate_table, reflection.estimate_sketch, reflection.estimates_sketch),
    BottomFit: View(reflection.fit_table, reflection.fit_sketch),
    FieldResponse: View(acoustics.field_table, acoustics.field_sketch),
    GreenResponse: View(acoustics.green_table, acoustics.green_sketch),
    ModesResponse: View(acoustics.modes_table, acoustics.modes_sketch),
    PlanResponse: View(acoustics.plan_table, acoustics.plan_sketch),
    PressureFileResponse: _file(acoustics.sounding_table, acoustics.file_sketch),
    TransformResponse: View(transforms.table, transforms.sketch),
    GridResponse: View(transforms.grid_table, transforms.grid_sketch),
    DesignResponse: View(filters.design_table, filters.design_sketch),
    CompareResponse: View(filters.comparison_table, filters.comparison_sketch),
    FilterList: View(filters.bank_table, filters.bank_sketch),
    FilterDetail: View(filters.weights_table, filters.weights_sketch),
}


def table_of(answer: Answer) -> Table:
    if isinstance(result := answer.result, Fits):
        return soundings.table(result.soundings, _view_of_each(result).table)
    return _apply(VIEWS[type(result)].table, answer)


def layers_of(answer: Answer) -> Table:
    if isinstance(result := answer.result, Fits):
        return soundings.table(result.soundings, layers.table)
    assert isinstance(result, EarthFit | BottomFit)
    return layers.table(result)


def chart_of(answer: Answer) -> Chart:
    if not isinstance(result := answer.result, Fits):
        return _apply(VIEWS[type(result)].sketch, answer).chart(result.warnings)
    view, fits = _view_of_each(result), result.soundings
    return (view.sketch(fits[0]) if len(fits) == 1 else view.together(fits)).chart(result.warnings)


def _view_of_each(many: Fits[Any]) -> View:
    return next(VIEWS[type(each)] for each in many.soundings if not isinstance(each, Failure))


def _apply(function: Callable[..., Made], answer: Answer) -> Made:
    if "request" in inspect.signature(function).parameters:
        return function(answer.result, answer.request)
    return function(answer.result)
