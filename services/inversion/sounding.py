"""One sounding's inversion from end to end, for any method."""

from dataclasses import dataclass, replace

import numpy as np

from schemas.free_layers import FreeLayer
from schemas.inversion import EarthFit, Inversion, LayerCount
from schemas.numbers import Bools, Floats, Numbers
from schemas.results import Notice
from services.inversion import occam
from services.inversion.descent import by_cost, descend, descend_together
from services.inversion.intervals import Appraisal, linear_intervals
from services.inversion.layering import Layering, Sounding
from services.inversion.observations import CAUCHY_SCALE, inliers
from services.inversion.properties import material_of
from services.inversion.report import Fitted, report
from services.inversion.search import LayerSearch, Minima, fewest_layers, least_extreme

# A smooth model's intervals let neighbouring layers differ by at least the inverse root of this, in the logarithm.
APPRAISAL_WEIGHT = 10
_MOST_CORRECTIONS = 4
# A step in ln(resistivity) from one layer to the next that is no longer smooth.
_SPIKE = 1.5
# A chi squared that understated errors seldom explain.
_GROSS = 10


@dataclass(frozen=True)
class Solved:
    found: Minima
    search: LayerSearch
    smooth: occam.Smooth | None = None

    @property
    def predicted(self) -> Numbers:
        return np.asarray(self.found.layering.predict(self.found.best.x[None])[0, 0])

    def chosen(self) -> Floats:
        """The parameters of the model that is reported."""
        is_plain = self.smooth is not None or self.search.request.start is not None
        return (self.found.best if is_plain else least_extreme(self.found, self.search.typical)).x


def invert(request: Inversion, sounding: Sounding) -> EarthFit:
    for _ in range(_MOST_CORRECTIONS):
        solved = solve(request, sounding)
        layering, x = solved.found.layering, solved.chosen()
        if (shift := displacement_shift(layering, x)) is None:
            break
        sounding = replace(sounding, shift=shift)
    return _appraise(request, solved, Fitted.of(layering, x))


def displacement_shift(layering: Layering, x: Floats) -> Numbers | None:
    """What the displacement currents add to this model's readings, if that is not what has been allowed for."""
    sounding = layering.sounding
    if not sounding.omits_displacement:
        return None
    exact = sounding.exact(layering.model(x), float(layering.lift(x)), False)[0].value
    shift = exact - replace(layering, sounding=replace(sounding, shift=None, calibration=None)).predict(x[None])[0, 0]
    missing = shift if sounding.shift is None else shift - sounding.shift
    return None if (np.abs(missing) < 0.1 * sounding.observations.errors).all() else np.asarray(shift)


def solve(request: Inversion, sounding: Sounding) -> Solved:
    return _solve_robustly(request, sounding) if request.robust else _solve(request, sounding)


def _solve(request: Inversion, sounding: Sounding) -> Solved:
    """Search on the data's easiest form, and finish on the data themselves."""
    search = LayerSearch(replace(sounding, observations=sounding.observations.for_search()), request)
    is_final = search.sounding.observations is sounding.observations
    if request.layers == "smooth":
        easy = search.layering(given_layers(request) or occam.mesh(*search.depths, sounding.observations.count))
        layering, smooth = replace(easy, sounding=sounding), _smooth(search, easy)
        smooth = smooth if is_final else occam.smoothest(layering, smooth.fit.x, smooth.weight)
        return Solved(Minima(layering, [smooth.fit]), search, smooth)
    found = _blocky(request, search)
    if not is_final:
        layering = replace(found.layering, sounding=sounding)
        problem, points = layering.problem, np.array([fit.x for fit in found.fits])
        found = Minima(layering, by_cost(descend_together(problem, points[:2]) + problem.fits_at(points)[2:]))
    return Solved(found, search)


def _smooth(search: LayerSearch, layering: Layering) -> occam.Smooth:
    """A poor fit may start again from a few layers.

    A spike that has grown at the wrong depth cannot move, and a gross misfit passes for noise that calls for smoothing.
    """
    smooth, steps = occam.smoothest(layering, smooth_start(search, layering)), occam.roughness(layering)
    count, has_spike = layering.sounding.observations.count, np.abs(steps @ smooth.fit.x).max() >= _SPIKE
    if search.request.start or smooth.fit.misfit <= (1.1 if has_spike else _GROSS) * count:
        return smooth
    few = search.with_count(fewest_layers([search]))
    (resistivity, thickness, carried), gain = few.unknowns, smooth.fit.misfit / max(few.best.misfit, count)
    mesh = layering.unknowns(smooth.fit.x)[1]
    # Each layer of the mesh gets the same transverse resistance.
    bases = np.append(0, np.cumsum([*thickness, mesh.sum()]))
    summed = np.interp(np.append(0, np.cumsum(mesh)), bases, np.append(0, np.cumsum(resistivity * np.diff(bases))))
    start = layering.vector(np.append(np.diff(summed) / mesh, resistivity[-1]), mesh, carried)
    other = occam.smoothest(layering, start, smooth.weight / max(gain, 1))
    problem = layering.problem.penalised(np.sqrt(min(smooth.weight, other.weight)) * steps)
    return min(smooth, other, key=lambda each: problem.cost_at(each.fit.x))


def _blocky(request: Inversion, search: LayerSearch) -> Minima:
    if search.sounding.has_polarisable_layer:
        return search.with_polarisable_layer(request.layers if isinstance(request.layers, int) else None)
    if (layers := given_layers(request)) is None:
        return search.with_count(request.layers if isinstance(request.layers, int) else fewest_layers([search]))
    if request.start is None:
        return search.with_layers(layers)
    layering = search.layering(layers)
    return Minima(layering, [descend(layering.problem, layering.vector_of(request.start))])


def given_layers(request: Inversion) -> list[FreeLayer] | None:
    """Those that it lists, or else those of its start, whose thicknesses a smooth model keeps."""
    if isinstance(request.layers, list) or request.start is None:
        return request.layers if isinstance(request.layers, list) else None
    is_smooth = request.layers == "smooth"
    return [
        FreeLayer.model_validate(material_of(layer) | {"thickness": layer.thickness if is_smooth else None})
        for layer in request.start.layers[len(request.overburden) :]
    ]


def smooth_start(search: LayerSearch, layering: Layering) -> Floats:
    if search.request.start is not None:
        return layering.vector_of(search.request.start)
    return layering.vector(np.full(len(layering.layers), search.typical), np.ones(len(layering.layers) - 1))


def _solve_robustly(request: Inversion, sounding: Sounding) -> Solved:
    """Find the outliers under Cauchy's loss, then fit the rest by least squares until the two sets settle."""
    plain = sounding.observations
    # A smooth model would bend to reach an outlier, so a few layers look for them.
    few_layers = request.model_copy(update={"layers": "auto", "start": None}) if request.layers == "smooth" else request
    solved = _solve(few_layers, replace(sounding, observations=replace(plain.for_search(), cauchy_scale=CAUCHY_SCALE)))
    kept: Bools | None = None
    scatter = 1.0
    for _ in range(3):
        within, scatter = inliers(plain.sizes(solved.predicted), scatter)
        if kept is not None and (kept == within).all():
            break
        kept = within
        solved = _solve(request, replace(sounding, observations=replace(plain, kept=kept)))
    return solved


def _appraise(request: Inversion, solved: Solved, fitted: Fitted) -> EarthFit:
    layering, problem = fitted.layering, fitted.layering.problem
    if solved.smooth is not None:
        variance = fitted.variance(0)
        rows = np.sqrt(min(solved.smooth.weight, APPRAISAL_WEIGHT * variance)) * occam.roughness(layering)
        covariance = Appraisal(problem.penalised(rows), solved.found.fits, variance).covariance
        return report(
            fitted,
            variance,
            covariance,
            linear_intervals(problem, fitted.x, covariance, layering.described),
            "occam",
            [],
        )
    variance = fitted.variance(int(problem.free.sum()))
    spares, appraisal = (
        solved.search.with_spare_layer(solved.found, variance),
        Appraisal(problem, solved.found.fits, variance),
    )
    ends = appraisal.intervals(layering.described).including([fitted.x, *spares])
    counts = _counts(solved.search) if request.layers == "auto" and not layering.own_properties else None
    method, notices = "descent" if request.start else "multistart", [_spare_layer(request)] * bool(spares)
    return report(fitted, variance, appraisal.covariance, ends, method, notices, counts=counts)


def _counts(search: LayerSearch) -> list[LayerCount]:
    count = search.sounding.observations.count
    return [LayerCount(layers=n, chi_squared=each.best.misfit / count) for n, each in enumerate(search.by_count, 1)]


def _spare_layer(request: Inversion) -> Notice:
    remedy = "Compare with one fewer, or with `smooth`." if request.layers == "auto" else "Use `auto`."
    message = f"One layer fewer fits about as well, so the data do not say which layer is which. {remedy}"
    return Notice(code="spare_layer", message=message)
