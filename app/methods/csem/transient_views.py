"""Controlled-source EM in time: each receiver's decay."""

from operator import itemgetter

import numpy as np

from app.methods.csem.views import receiver_columns, source_name
from app.output.sketch import Sketch, Trace
from app.output.table import Column, Table, computed
from app.output.views import common, decays, layers
from app.output.views.sweeps import MOST_CURVES, Sweep, joined
from schemas.csem_transient import CsemTransient, CsemTransientResponse
from services.em.csem import tolerance_of
from services.surveys.parameters import Parameters

_KINDS = {"e": ("Electric field", "E (V/m)"), "h": ("Magnetic field", "H (A/m)")}


def table(result: CsemTransientResponse) -> Table:
    columns = [Column("time", result.times[:, None], "s")]
    columns += [Column(name, np.asarray(edges)[:, None], "s") for name, edges in result.gates or ()]
    columns += receiver_columns(result.receivers)
    for name, field in result.fields.items():
        columns += computed(name, field)
    for name in result.fields:
        columns += common.derivative_columns(name, common.derivatives_in(result.jacobian, itemgetter(name)))
    return columns


def sketch(result: CsemTransientResponse, request: CsemTransient) -> Sketch:
    drawn = {name: each for name, each in result.fields.items() if (np.abs(each.value) > each.error).any()}
    absent, drawn = [name for name in result.fields if drawn and name not in drawn], drawn or result.fields
    points, most = (
        result.receivers.points,
        max(MOST_CURVES // max(sum(n[0] == kind for n in drawn) for kind in "eh"), 1),
    )
    sweep = Sweep.along(decays.time_scale(result.times), result.times, most=most).strided(len(points))
    sweep = sweep.across(len(points), 1, lambda index: "({:g}, {:g}, {:g}) m".format(*points[index]))
    plots = []
    for kind, (title, label) in _KINDS.items():
        traces: list[Trace] = []
        for name, field in drawn.items():
            marks = common.inaccurate(result, tolerance_of(request, [name], Parameters()), field)
            for each in sweep.series if name[0] == kind else []:
                own = joined(name.capitalize(), each.label)
                traces.append(Trace(each.x, each.of(field.value), own, colour=len(traces), marked=each.marked(marks)))
        plots += [decays.plot(sweep.scale, label, traces, title)] * bool(traces)
    name, field = next(iter(drawn.items()))
    derivatives = common.derivatives_in(result.jacobian, itemgetter(name))
    slopes, notes = common.sensitivities(name.capitalize(), field, derivatives, sweep, request.earths)
    notes += [f"Zero to within their error, and not drawn: {', '.join(map(str.capitalize, absent))}."] * bool(absent)
    plots += [layers.earth_plot(request.model), *slopes]
    return Sketch(
        f"Transient of {source_name(request.source)}", plots, sweep.notes + notes, 3 if len(plots) == 3 else 2
    )
