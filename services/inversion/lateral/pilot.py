"""A few soundings inverted alone, from which a survey takes its layers and its starting model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from schemas.free_layers import FreeLayer
from schemas.inversion import Inversion
from schemas.numbers import Floats
from services.inversion import occam
from services.inversion.descent import Problem, descend_together
from services.inversion.layering import Layering, Sounding
from services.inversion.search import LayerSearch, fewest_layers
from services.inversion.sounding import given_layers, smooth_start

_FOR_SMOOTH, _FOR_LAYERS = 5, 9
# In judging a start, a parameter's logarithm is expected to vary by this over the survey.
_VARIATION = 0.5
# And to lie within about this of a plain earth's.
_MODERATE = 1.5

Start = tuple[Floats, Floats]
"""Resistivities (ohm m) and thicknesses (m)."""


@dataclass(frozen=True)
class Pilot:
    layers: Sequence[FreeLayer]
    depths: tuple[float, float]
    resistivity: Floats
    """The start's (ohm m)."""
    thickness: Floats
    """The start's (m)."""
    least_weight: float = 0
    """Of a smooth model's roughness: the least that one sounding's evidence allows, where chi squared is 1."""
    chi_squared: float = 1


def pilot(requests: Sequence[Inversion], soundings: Sequence[Sounding]) -> Pilot:
    """From all the soundings, in their order along the track."""
    is_smooth = requests[0].layers == "smooth"
    count = min(_FOR_SMOOTH if is_smooth else _FOR_LAYERS, len(requests))
    chosen = ((np.arange(count) + 0.5) * len(requests) / count).astype(int).tolist()
    searches = [
        LayerSearch(replace(soundings[each], observations=soundings[each].observations.for_search()), requests[each])
        for each in chosen
    ]
    shallow, deep = np.quantile([each.depths for each in searches], [0.25, 0.75], axis=0).diagonal().tolist()
    return (_smooth if is_smooth else _layered)(searches, (shallow, deep))


def _layerings(searches: list[LayerSearch], layers: Sequence[FreeLayer], depths: tuple[float, float]) -> list[Layering]:
    return [Layering(each.sounding, each.request, given_layers(each.request) or layers, depths) for each in searches]


def _smooth(searches: list[LayerSearch], depths: tuple[float, float]) -> Pilot:
    data = min(each.sounding.observations.count for each in searches)
    layers = given_layers(searches[0].request) or occam.mesh(*depths, data)
    models, weights, misfits = [], [], []
    for search, layering in zip(searches, _layerings(searches, layers, depths), strict=True):
        smooth = occam.smoothest(layering, smooth_start(search, layering), is_rough=True)
        models.append(layering.unknowns(smooth.fit.x)[0])
        misfits.append(max(smooth.fit.misfit / search.sounding.observations.count, 1))
        weights.append(smooth.least_weight / misfits[-1])
    thickness = np.array([each.thickness for each in layers[:-1]], float)
    return Pilot(
        layers, depths, np.median(models, axis=0), thickness, float(np.median(weights)), float(np.median(misfits))
    )


def _layered(searches: list[LayerSearch], depths: tuple[float, float]) -> Pilot:
    """The start is the one that leads all these soundings to good fits that are alike, layer for layer."""
    request = searches[0].request
    if (layers := given_layers(request)) is None:
        layers = [FreeLayer()] * (request.layers if isinstance(request.layers, int) else fewest_layers(searches))
    layerings = _layerings(searches, layers, depths)
    problems = [_moderated(layering, each.typical) for each, layering in zip(searches, layerings, strict=True)]
    starts = [
        each.with_layers(layering.layers).unknowns[:2] for each, layering in zip(searches, layerings, strict=True)
    ]
    for _ in range(2):
        starts.append(_best_median(layerings, problems, starts))
    return Pilot(layers, depths, *starts[-1])


def _moderated(layering: Layering, typical: float) -> Problem:
    """With a pull towards plain layers.

    Noise drives one sounding to the thin end of an equivalence, where a survey's descent would feel no way back.
    """
    count = len(layering.layers)
    interfaces = np.geomspace(*layering.depths, count + 1)[1:-1]
    centre = layering.vector(np.full(count, typical), np.diff(interfaces, prepend=0))
    return replace(layering.problem.penalised(np.eye(layering.count, len(centre)) / _MODERATE), centre=centre)


def _best_median(layerings: list[Layering], problems: list[Problem], starts: list[Start]) -> Start:
    """Of the fits that the best start leads to."""
    costs, ends = np.empty((len(layerings), len(starts))), []
    for index, (layering, problem) in enumerate(zip(layerings, problems, strict=True)):
        fits = descend_together(problem, np.array([layering.vector(*each) for each in starts]), 12, 1e-2)
        costs[index] = [fit.cost for fit in fits]
        ends.append([np.log(np.concatenate(layering.unknowns(fit.x)[:2])) for fit in fits])
    variances = np.maximum(costs.min(axis=1) / [each.sounding.observations.count for each in layerings], 1)
    medians: Floats = np.median(ends, axis=0)
    scores = costs / variances[:, None] + np.square((ends - medians) / _VARIATION).sum(axis=2)
    # The logarithm keeps one bad sounding from choosing.
    best, count = np.exp(medians[np.log(scores + medians.shape[1]).sum(axis=0).argmin()]), len(layerings[0].layers)
    return best[:count], best[count:]
