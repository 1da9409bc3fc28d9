"""Controlled-source EM in time: each receiver's decay."""

import numpy as np

from app.methods.csem.views import drawn_components, field_columns, receiver_columns, slopes_and_notes, source_name
from app.output.sketch import Sketch, Trace
from app.output.table import Column, Table
from app.output.views import common, decays, layers
from app.output.views.sweeps import MOST_CURVES, Sweep, joined
from schemas.csem_transient import CsemTransient, CsemTransientResponse
from services.em.csem import tolerance_of
from services.surveys.parameters import Parameters

_KINDS = {"e": ("Electric field", "E (V/m)"), "h": ("Magnetic field", "H (A/m)")}


def table(result: CsemTransientResponse) -> Table:
    columns = [Column("time", result.times[:, None], "s")]
    columns += [Column(name, np.asarray(edges)[:, None], "s") for name, edges in result.gates or ()]
    return columns + receiver_columns(result.receivers) + field_columns(result)


def sketch(result: CsemTransientResponse, request: CsemTransient) -> Sketch:
    drawn, points = drawn_components(result), result.receivers.points
    most = max(MOST_CURVES // max(sum(name[0] == kind for name in drawn) for kind in _KINDS), 1)
    sweep = Sweep.along(decays.time_scale(result.times), result.times, most=most).strided(len(points))
    sweep = sweep.across(len(points), 1, lambda index: "({:g}, {:g}, {:g}) m".format(*points[index]))
    plots = []
    for kind, (title, label) in _KINDS.items():
        traces: list[Trace] = []
        for name in drawn:
            field = result.fields[name]
            marks = common.inaccurate(result, tolerance_of(request, [name], Parameters()), field)
            for each in sweep.series if name[0] == kind else []:
                own = joined(name.capitalize(), each.label)
                traces.append(Trace(each.x, each.of(field.value), own, colour=len(traces), marked=each.marked(marks)))
        plots += [decays.plot(sweep.scale, label, traces, title)] * bool(traces)
    slopes, notes = slopes_and_notes(result, drawn, sweep, request.earths)
    plots += [layers.earth_plot(request.model), *slopes]
    return Sketch(
        f"Transient of {source_name(request.source)}", plots, sweep.notes + notes, 3 if len(plots) == 3 else 2
    )
