"""A joint fit: each method as it is shown alone, beside the one model."""

from dataclasses import replace
from typing import Any

import numpy as np

from app.methods.csem import views as csem
from app.methods.loops import views as loops
from app.methods.resistivity import views as resistivity
from app.methods.tem import views as tem
from app.output.sketch import Sketch
from app.output.table import Column, Table, stacked
from app.output.views import decays, fits
from schemas.inversion import CsemFit, EarthFit, LoopsFit, ResistivityFit
from schemas.joint import JointFit
from schemas.joint_files import JointFileResponse, JointSounding
from schemas.loop_files import LoopFileResponse
from schemas.resistivity_files import ResistivityFileResponse
from schemas.tem_files import TemFileResponse
from schemas.tem_inversion import TemFit

_METHODS: dict[str, tuple[str, Any, type[EarthFit]]] = {
    "resistivity": ("Resistivity", resistivity, ResistivityFit),
    "loops": ("Loops", loops, LoopsFit),
    "tem": ("TEM", tem, TemFit),
    "csem": ("CSEM", csem, CsemFit),
}
_FILES: dict[str, Any] = {"resistivity": ResistivityFileResponse, "loops": LoopFileResponse, "tem": TemFileResponse}


def _alone(fit: JointFit) -> dict[str, Any]:
    """Each method's part, as a fit of its own."""
    shared = {name: getattr(fit, name) for name in EarthFit.model_fields}
    parts = {name: part for name in _METHODS if (part := getattr(fit, name))}
    return {name: _METHODS[name][2].model_construct(None, **shared | vars(part)) for name, part in parts.items()}


def fit_table(fit: JointFit) -> Table:
    return stacked([_method(name), *_METHODS[name][1].fit_table(own)] for name, own in _alone(fit).items())


def fit_sketch(fit: JointFit) -> Sketch:
    plots, first = [], 0
    for name, own in _alone(fit).items():
        title, views, _ = _METHODS[name]
        data = [each for each in views.fit_sketch(own).plots if each.title != "Model"]
        data = [replace(each, traces=fits.counted_from(first, each.traces)) for each in data]
        plots += [replace(each, title=f"{title}, χ² {own.misfit.chi_squared:.3g}") for each in data]
        first += sum(each.error.size for each in (own.observed.values() if name == "csem" else [own.observed]))
    shift = fit.resistivity and fit.resistivity.static_shift
    notes = [f"Static shift {shift.value[0]:.3g} ± {shift.error[0]:.2g}."] if shift else []
    anisotropy = {
        f"{layer.anisotropy:.3g}"
        for layer, own in zip(fit.model.layers, fit.intervals, strict=True)
        if "anisotropy" in own
    }
    notes += [f"Anisotropy {each}; the resistivities are horizontal." for each in anisotropy if len(anisotropy) == 1]
    notes += [decays.DASHED] * any(each.style == "dashed" for plot in plots for each in plot.traces)
    return fits.sketch(fit, "joint sounding", plots, notes)


def sounding_table(sounding: JointSounding) -> Table:
    parts = {name: part for name in _FILES if (part := getattr(sounding, name))}
    return stacked([_method(name), *_METHODS[name][1].sounding_table(part)] for name, part in parts.items())


def file_sketch(result: JointFileResponse) -> Sketch:
    sketches = [
        _METHODS[name][1].file_sketch(response.model_construct(soundings=own))
        for name, response in _FILES.items()
        if (own := [part for each in result.soundings if (part := getattr(each, name))])
    ]
    plots = [replace(plot, title=plot.title or each.title) for each in sketches for plot in each.plots]
    return Sketch("Soundings, as read", plots, [note for each in sketches for note in each.notes], min(len(plots), 3))


def _method(name: str) -> Column:
    return Column("method", np.array(name, object))
