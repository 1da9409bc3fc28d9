"""One sounding's inversion from end to end, for any method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from schemas.base import RefusalError, refuse_any
from schemas.earth import Earth, Earths
from schemas.inversion import FreeLayer, Inversion, LayerCount
from schemas.numbers import Bools, Floats, Numbers
from schemas.results import Meta, Notice
from services.inversion import occam, resolution
from services.inversion.descent import descend
from services.inversion.intervals import Appraisal
from services.inversion.layering import Sounding, material_of
from services.inversion.observations import Observations, poor_fit
from services.inversion.search import Found, Ladder, least_extreme
from services.numerics.estimate import Estimate

Exact = Callable[[Earth], tuple[Estimate, list[Notice]]]
"""An earth's readings by the forward route, and that route's warnings."""

_ASSUMED_ERROR = 0.03
# Cauchy's loss at this many errors keeps 95 % of the efficiency of least squares. An outlier is beyond the second.
_SOFTNESS, _OUTLIER = 2.385, 3.5
# That of the modulus of unit noise, which is nearly the same for real and complex noise.
_UPPER_QUARTILE = 1.16
# A smooth model's intervals let neighbouring layers differ by at least the inverse root of this, in the logarithm.
_APPRAISAL_WEIGHT = 10
_OTHER_CAUSES = "A wrong unit, geometry or calibration also does this, as does ground that is not layered."
# A relative error of this much was probably meant as a percentage.
_LARGE_ERROR = 0.5


@dataclass(frozen=True)
class Inverted:
    fields: dict[str, Any]
    """Those of `EarthFit`."""
    observed: Estimate
    predicted: Estimate
    gains: Floats


@dataclass(frozen=True)
class _Solved:
    found: Found
    ladder: Ladder
    weight: float | None = None
    """That of a smooth model's roughness."""

    @property
    def predicted(self) -> Numbers:
        return self.found.layering.predict(self.found.best.x)


def observations_of(request: Inversion, data: Numbers) -> Observations:
    """The data as one list, with the request's errors, which broadcast against them."""
    relative, absolute = (_each(request, name, data) for name in ("relative_error", "absolute_error"))
    refuse_any(relative > 1, "relative_error", "it is over 100 %. Give a fraction, such as 0.03 for 3 %.")
    errors = np.hypot((_ASSUMED_ERROR if _assumes_errors(request) else relative) * np.abs(data), absolute).ravel()
    refuse_any(
        errors <= np.maximum(1e-9 * np.abs(data.ravel()), 1e-60),
        "absolute_error" if request.relative_error is None else "relative_error",
        "that reading would have next to no error. Raise relative_error or absolute_error, or leave the reading out.",
    )
    return Observations(data.ravel(), errors, np.ones(data.size, bool))


def _each(request: Inversion, name: str, data: Numbers) -> Floats:
    given = getattr(request, name)
    try:
        return np.broadcast_to(0.0 if given is None else given, data.shape)
    except ValueError:
        raise RefusalError(name, f"Give one, or one for each datum, as a shape of {list(data.shape[-2:])}.") from None


def _assumes_errors(request: Inversion) -> bool:
    return request.relative_error is None and request.absolute_error is None


def invert(request: Inversion, sounding: Sounding, exact: Exact) -> Inverted:
    """`sounding.forward` need only be close to `exact`: where it is not, their difference is added and refitted."""
    working = sounding
    for _ in range(4):
        solved = _solve_robustly(request, working) if request.robust else _solve(request, working)
        layering, x = solved.found.layering, _chosen(request, solved)
        values, warnings = exact(layering.model(x))
        if (
            np.abs(values.value - working.forward(layering.earths(x), False)[0]) < 0.1 * working.observations.errors
        ).all():
            break
        working = _corrected(sounding, values.value - sounding.forward(layering.earths(x), False)[0])
    return _appraise(request, solved, x, values * layering.factors(x), warnings)


def _corrected(sounding: Sounding, difference: Numbers) -> Sounding:
    def forward(earths: Earths, derivatives: bool) -> Numbers:
        out = sounding.forward(earths, derivatives)
        out[0] += difference
        return out

    return replace(sounding, forward=forward)


def _chosen(request: Inversion, solved: _Solved) -> Floats:
    is_plain = solved.weight is not None or request.start is not None
    return (solved.found.best if is_plain else least_extreme(solved.found, solved.ladder.typical)).x


def _solve(request: Inversion, sounding: Sounding) -> _Solved:
    """Search on the data's easiest form, and finish on the data themselves."""
    ladder = Ladder(replace(sounding, observations=sounding.observations.for_search()), request)
    is_final = ladder.sounding.observations is sounding.observations
    if request.layers == "smooth":
        layers = (
            occam.mesh(*ladder.depths, sounding.observations.count)
            if request.start is None
            else _start_layers(request, True)
        )
        rough = ladder.layering(layers)
        layering, (fit, weight) = replace(rough, sounding=sounding), occam.smoothest(rough, _start(ladder, layers))
        fit, weight = (fit, weight) if is_final else occam.smoothest(layering, fit.x, weight)
        return _Solved(Found(layering, [fit]), ladder, weight)
    found = _search(request, ladder)
    if not is_final:
        layering = replace(found.layering, sounding=sounding)
        fits = [descend(layering.problem, fit.x) for fit in found.fits[:2]]
        fits += [layering.problem.fit_at(fit.x) for fit in found.fits[2:]]
        found = Found(layering, sorted(fits, key=lambda fit: fit.cost))
    return _Solved(found, ladder)


def _search(request: Inversion, ladder: Ladder) -> Found:
    if request.start is not None:
        layering = ladder.layering(
            request.layers if isinstance(request.layers, list) else _start_layers(request, False)
        )
        return Found(layering, [descend(layering.problem, _start(ladder, layering.layers))])
    if isinstance(request.layers, list):
        return ladder.search(request.layers)
    return ladder.rung(request.layers) if isinstance(request.layers, int) else ladder.fewest()


def _start_layers(request: Inversion, keep_thickness: bool) -> list[FreeLayer]:
    assert request.start is not None
    return [
        FreeLayer.model_validate(material_of(layer) | {"thickness": layer.thickness if keep_thickness else None})
        for layer in request.start.layers[len(request.overburden) :]
    ]


def _start(ladder: Ladder, layers: Sequence[FreeLayer]) -> Floats:
    layering, start = ladder.layering(layers), ladder.request.start
    if start is None:
        return layering.vector(np.full(len(layers), ladder.typical), np.ones(len(layers) - 1))
    return layering.vector(start.earths.resistivity[0, layering.known :], start.earths.thickness[0, layering.known :])


def _solve_robustly(request: Inversion, sounding: Sounding) -> _Solved:
    """Find the outliers under Cauchy's loss, then fit the rest by least squares until the two sets settle."""
    plain = sounding.observations
    # A smooth model would bend to reach an outlier, so a few layers look for them.
    scout = request.model_copy(update={"layers": "auto", "start": None}) if request.layers == "smooth" else request
    solved = _solve(scout, replace(sounding, observations=replace(plain.for_search(), softness=_SOFTNESS)))
    kept: Bools | None = None
    scatter = 1.0
    for _ in range(3):
        sizes = np.abs(plain.standardised(solved.predicted))
        # Where the errors are understated, the data's own scatter is the measure. It never shrinks, or leaving out
        # some readings would condemn the next.
        scatter = max(scatter, np.quantile(sizes, 0.75) / _UPPER_QUARTILE)
        within = sizes <= _OUTLIER * scatter
        if kept is not None and (kept == within).all():
            break
        kept = within
        solved = _solve(request, replace(sounding, observations=replace(plain, kept=kept)))
    return solved


def _appraise(request: Inversion, solved: _Solved, x: Floats, predicted: Estimate, warnings: list[Notice]) -> Inverted:
    layering, fits, is_smooth = solved.found.layering, solved.found.fits, solved.weight is not None
    observations, problem = layering.sounding.observations, layering.problem
    misfit = observations.misfit(predicted.value)
    variance = observations.excess_variance(
        misfit.chi_squared * observations.count, 0 if is_smooth else int(problem.free.sum())
    )
    if solved.weight is not None:
        problem = problem.penalised(
            np.sqrt(min(solved.weight, _APPRAISAL_WEIGHT * variance)) * occam.roughness(layering)
        )
    spares = [] if is_smooth else solved.ladder.with_spare_layer(solved.found, variance)
    appraisal = Appraisal(problem, fits, variance)
    ends = (appraisal.linear_intervals if is_smooth else appraisal.intervals)(layering.count).including([x, *spares])
    outliers = np.flatnonzero(~observations.kept).tolist()
    fields = {
        "name": request.name,
        "position": request.position,
        "model": layering.model(x),
        "misfit": misfit,
        "intervals": resolution.layer_intervals(layering, ends),
        "equivalences": resolution.equivalences(layering, appraisal, x, ends),
        "depth_of_investigation": resolution.depth_of_investigation(layering, x, variance),
        "counts": _counts(solved.ladder) if request.layers == "auto" else None,
        "outliers": outliers if request.robust else None,
        "warnings": poor_fit(misfit, variance, _remedy(request))
        + _notices(request, outliers, bool(spares))
        + resolution.at_bounds(layering, x)
        + warnings,
        "meta": Meta(method="occam" if is_smooth else "descent" if request.start else "multistart"),
    }
    spread = np.hypot(appraisal.deviation(layering.linearise(x)[1]), predicted.error)
    observed = Estimate(observations.values, observations.errors)
    return Inverted(fields, observed, Estimate(predicted.value, spread), np.exp(x[layering.count :]))


def _counts(ladder: Ladder) -> list[LayerCount]:
    count = ladder.sounding.observations.count
    return [LayerCount(layers=n, chi_squared=rung.best.misfit / count) for n, rung in enumerate(ladder.rungs, 1)]


def _remedy(request: Inversion) -> str:
    more = "" if request.layers in ("auto", "smooth") else " allow more layers,"
    return f"Raise the errors,{more} or leave out outliers with `robust`. {_OTHER_CAUSES}"


def _notices(request: Inversion, outliers: list[int], has_spare: bool) -> list[Notice]:
    notices = []
    if _assumes_errors(request):
        message = (
            f"The data were taken to have errors of {100 * _ASSUMED_ERROR:g} %. Give relative_error or absolute_error."
        )
        notices.append(Notice(code="assumed_error", message=message))
    if request.relative_error is not None and (least := np.min(request.relative_error)) >= _LARGE_ERROR:
        message = f"A relative_error of {least:g} is {100 * least:g} %. For {least:g} %, give {least / 100:g}."
        notices.append(Notice(code="large_error", message=message))
    if has_spare:
        message = "One layer fewer fits about as well, so the data do not say which layer is which. Use `auto`."
        notices.append(Notice(code="spare_layer", message=message))
    if outliers:
        listed = ", ".join(map(str, outliers[:12])) + " and more" * (len(outliers) > 12)
        message = f"The readings at index {listed} are far from the rest, and were left out. Check them."
        notices.append(Notice(code="outliers", message=message))
    return notices
