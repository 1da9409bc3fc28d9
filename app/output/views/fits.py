"""What the views of every fit share: data beside a prediction, and the misfit."""

from dataclasses import replace

import numpy as np

from app.output.sketch import OUTLIER, Plot, Sketch, Trace
from app.output.table import Column, Table, computed
from app.output.views import layers
from app.output.views.common import Computed, around, titled
from app.output.views.sweeps import Sweep
from schemas.chart import Scale
from schemas.inversion import EarthFit
from schemas.numbers import Bools, Floats
from schemas.results import Misfit

ERROR_BARS, EXCLUDED = "Bars are one standard deviation.", "Excluded from the fit"


def outliers_of(fit: EarthFit, shape: tuple[int, ...]) -> Bools:
    return chosen(fit.outliers, shape)


def chosen(indices: list[int] | None, shape: tuple[int, ...]) -> Bools:
    return np.isin(np.arange(np.prod(shape)), indices or []).reshape(shape)


def outlier_marks(fit: EarthFit, shape: tuple[int, ...]) -> dict[str, Bools]:
    return {OUTLIER: outliers_of(fit, shape), EXCLUDED: chosen(fit.excluded, shape)}


def columns(name: str, observed: Computed, predicted: Computed, outliers: Bools | None) -> Table:
    table = computed(f"observed_{name}", observed) + computed(f"predicted_{name}", predicted)
    return table if outliers is None else [*table, Column(f"outlier_{name}", outliers)]


def reading_columns(fit: EarthFit, name: str, observed: Computed, predicted: Computed) -> Table:
    shape = observed.error.shape
    table = columns(name, observed, predicted, None if fit.outliers is None else outliers_of(fit, shape))
    return [*table, Column("excluded", chosen(fit.excluded, shape))] if fit.excluded else table


def prediction(x: Floats, y: Floats, scale: Scale, colour: int, label: str | None = None) -> Trace:
    """A line. At a single x it is a short dash, since a point would pass for a datum."""
    if x[0] == x[-1]:
        ends = x[0] * np.array([0.9, 1.1]) if scale.log or x[0] else np.array([-0.1, 0.1])
        return Trace(np.tile([*ends, np.nan], len(y)), np.repeat(y, 3), label, colour=colour)
    return Trace(x, y, label, colour=colour)


def data_traces(sweep: Sweep, observed: Floats, error: Floats, marks: dict[str, Bools]) -> list[Trace]:
    return [
        Trace(
            each.x,
            each.of(observed),
            each.label or None,
            "points",
            colour,
            around(each.of(observed), each.of(error)),
            marked=each.marked(marks),
            readings=each.index,
        )
        for colour, each in enumerate(sweep.series)
    ]


def counted_from(first: int, traces: list[Trace]) -> list[Trace]:
    """For data whose readings follow others in the count of `exclude`."""
    return [each if each.readings is None else replace(each, readings=each.readings + first) for each in traces]


def misfit_note(misfit: Misfit) -> str:
    return f"Misfit {misfit.rms_percent:.3g} % rms, χ² {misfit.chi_squared:.3g} for each datum."


def sketch(fit: EarthFit, name: str, plots: list[Plot], notes: list[str]) -> Sketch:
    """The plots of the data, with the model beside them."""
    count = len(fit.model.layers)
    summary = f"{count} layers." if count > 1 else "A half-space."
    plots = [*plots, layers.earth_plot(fit.model, fit)]
    notes = [summary, misfit_note(fit.misfit), ERROR_BARS, *notes]
    return Sketch(titled(name, fit.name), plots, notes, min(len(plots), 3), misfit=fit.misfit)
