"""The picture of fitted earths that the options ask for, and the other pictures that there are."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from app.output.formats import Answer
from app.output.sketch import Sketch
from app.output.views import cautions, layers, maps, sections
from app.output.views.survey import Survey
from schemas.base import RefusalError
from schemas.chart import Choice
from schemas.inversion import EarthFit
from schemas.plot_options import PlotOptions, PlotScale, PlotVertical, PlotView
from schemas.soundings import Fits

_MOST_INTERFACES, _MOST_LISTED, _MOST_CHOICES = 4, 20, 1000
_ROUND_DEPTHS = np.outer(10.0 ** np.arange(-3, 7), [1, 1.5, 2, 3, 4, 5, 7]).ravel()


def sketch(sketch_of: Callable[[Any], Sketch], answer: Answer) -> Sketch:
    """`sketch_of` draws one sounding."""
    result, options = answer.result, answer.plot or PlotOptions()
    soundings = result.soundings if isinstance(result, Fits) else [result]
    if len(soundings) == 1 or options.plot_sounding is not None:
        fit, scale, is_of_many = _sounding(soundings, options), options.plot_scale or "resistivity", len(soundings) > 1
        one = sketch_of(fit)
        plots = [layers.as_conductivity(plot) for plot in one.plots] if scale == "conductivity" else one.plots
        number, warnings = (options.plot_sounding or 0) + 1, cautions.in_words(fit.warnings) or "none"
        own = f"It is sounding {number} of {len(soundings):,}. Its own warnings: {warnings}."
        return replace(one, plots=plots, notes=one.notes + [own] * is_of_many, choices=[_scales(scale)] * is_of_many)
    assert isinstance(result, Fits)
    survey = Survey.of(result, options.plot_scale)
    view = _view(survey, options)
    drawn = {"sections": _sections, "slices": _slices, "interfaces": _interfaces}[view](survey, options)
    views = _choice("plot_view", "Show", _views(survey), view)
    choices = [each for each in (views, *drawn.choices, _scales(survey.scale)) if len(each.values) > 1]
    return replace(drawn, notes=_notes(survey) + drawn.notes, choices=choices)


def _sounding(soundings: Sequence[Any], options: PlotOptions) -> EarthFit:
    if options.subject and options.plot_sounding is None:
        raise RefusalError(options.subject, "There is one sounding, which has no sections or maps. Leave this out.")
    index = options.plot_sounding or 0
    if index >= len(soundings):
        raise RefusalError("plot_sounding", f"There is no such sounding. Give 0 to {len(soundings) - 1}.")
    if not isinstance(fit := soundings[index], EarthFit):
        raise RefusalError(
            "plot_sounding", f"That sounding has no fit. {fit.errors[0].field}: {fit.errors[0].message} Give another."
        )
    return fit


def _views(survey: Survey) -> list[PlotView]:
    if not maps.is_possible(survey):
        return ["sections"]
    has_interfaces = survey.interfaces.size and not survey.is_smooth
    return ["sections", "slices", "interfaces"] if has_interfaces else ["sections", "slices"]


def _view(survey: Survey, options: PlotOptions) -> PlotView:
    if options.subject is None:
        return "slices" if maps.covers_an_area(survey) and not options.plot_vertical else "sections"
    implied: dict[str, PlotView] = {"plot_line": "sections", "plot_depth": "slices", "plot_interface": "interfaces"}
    view = options.plot_view or implied[options.subject]
    if view not in (possible := _views(survey)):
        need = "a few layers, and not smooth or uniform models" if "slices" in possible else "soundings with positions"
        raise RefusalError(options.subject, f"Such a map needs {need}. Give `plot_view` as {' or '.join(possible)}.")
    return view


def _sections(survey: Survey, options: PlotOptions) -> Sketch:
    names, line = [*survey.lines], options.plot_line
    if line is not None and line not in names:
        listed = ", ".join(f"'{name[:30]}'" for name in names[:_MOST_LISTED])
        more = f", and so on to '{names[-1][:30]}'" * (len(names) > _MOST_LISTED)
        raise RefusalError("plot_line", f"There is no such line. Give one of {listed}{more}.")
    vertical = sections.vertical_of(survey, options.plot_vertical)
    choices = [
        _choice("plot_line", "Line", names, line),
        _choice("plot_vertical", "Axis", get_args(PlotVertical) * sections.has_elevation(survey), vertical),
    ]
    return replace(sections.sketch(survey, names if line is None else [line], vertical), choices=choices)


def _slices(survey: Survey, options: PlotOptions) -> Sketch:
    depth, usual = options.plot_depth, maps.usual_depths(survey)
    depths = usual if depth is None else [depth]
    offered = _ROUND_DEPTHS[(survey.bottom / 100 < _ROUND_DEPTHS) & (survey.bottom > _ROUND_DEPTHS)]
    values = [f"{each:g}" for each in sorted({*offered, *usual, *depths})]
    choice = _choice("plot_depth", "Depth (m)", values, None if depth is None else f"{depth:g}")
    return replace(maps.slices(survey, depths), choices=[choice])


def _interfaces(survey: Survey, options: PlotOptions) -> Sketch:
    number, numbers = options.plot_interface, [*range(1, survey.interfaces.shape[1] + 1)]
    if number is not None and number not in numbers:
        raise RefusalError("plot_interface", f"There is no such interface. Give 1 to {len(numbers)}.")
    drawn = maps.interfaces(survey, numbers[:_MOST_INTERFACES] if number is None else [number])
    notes = [f"These are the first {_MOST_INTERFACES} of {len(numbers)}."] * (len(numbers) > _MOST_INTERFACES)
    choice = _choice("plot_interface", "Interface", [*map(str, numbers)], None if number is None else str(number))
    return replace(drawn, notes=drawn.notes + notes * (number is None), choices=[choice])


def _scales(chosen: PlotScale) -> Choice:
    return _choice("plot_scale", "Scale", get_args(PlotScale), chosen)


def _choice(option: str, label: str, values: Sequence[str], chosen: str | None) -> Choice:
    return Choice(option=option, label=label, values=[*dict.fromkeys(values)][:_MOST_CHOICES], chosen=chosen)


def _notes(survey: Survey) -> list[str]:
    count, fits = len(survey.misfit), survey.fits.values()
    lines = f" on {len(survey.lines):,} lines" * (len(survey.lines) > 1)
    how = f"tied together, with {survey.lateral.changes} changes" if survey.lateral else "each inverted by itself"
    notes = [f"{count:,} soundings{lines}, {how}."]
    notes += ["Heights are fitted."] * any(fit.has_fitted_height for fit in fits)
    notes += ["The coils' gains and offsets are fitted."] * survey.is_calibrated
    for number, what in (count - len(fits), "failed"), (survey.is_down_weighted.sum(), "down-weighted"):
        notes += [f"{number:,} {what}."] * bool(number)
    if survey.crs and len(survey.crs) <= 60:
        notes.append(f"Positions are in {survey.crs}.")
    if len(counts := {len(fit.resistivity) for fit in fits if fit.has_chosen_count}) > 1:
        notes.append(
            f"They have {min(counts)} to {max(counts)} layers, and a change of count can look like geology. "
            "Compare with a fixed count, or smooth."
        )
    return notes
