"""A fitted earth as a response: how well it fits, how well it is known, and what to try next."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import chdtri

from schemas.earth import Earth
from schemas.inversion import EarthFit, Inversion
from schemas.numbers import Floats, Numbers
from schemas.results import Meta, Misfit, Notice
from services.inversion import resolution
from services.inversion.intervals import Ends, deviation
from services.inversion.layering import Inverted, Layering
from services.inversion.observations import Observations, poor_fit
from services.numerics.estimate import Estimate

_OTHER_CAUSES = "A wrong unit, geometry or calibration also does this, as does ground that is not layered."
# A relative error of this much was probably meant as a percentage.
_LARGE_ERROR = 0.5
# Chance alone makes the segments look offset this rarely.
_FALSE_STEP_CHANCE = 0.001


@dataclass(frozen=True)
class Fitted:
    """A model, with its readings by the forward route."""

    layering: Layering
    x: Floats
    model: Earth
    predicted: Estimate
    warnings: list[Notice]
    misfit: Misfit
    scatter: float
    """The chi squared that the data's own scatter gives, and at least 1."""

    @staticmethod
    def of(layering: Layering, x: Floats, is_thorough: bool = True) -> "Fitted":
        model = layering.model(x)
        readings, warnings = layering.sounding.exact(model, float(layering.lift(x)), is_thorough)
        values = layering.as_measured(np.array(readings.value[None, None]), x[None])[0, 0]
        misfit = layering.sounding.observations.misfit(values)
        return Fitted(
            layering, x, model, Estimate(values, readings.error), warnings, misfit, max(misfit.chi_squared, 1)
        )

    @cached_property
    def linear(self) -> Numbers:
        """The readings and their derivatives, as [1 + parameter, 1, reading]."""
        return self.layering.predict(self.x[None], True)

    def variance(self, parameters: int) -> float:
        """How many times their stated variance the data have."""
        observations = self.layering.sounding.observations
        return observations.excess_variance(self.misfit.chi_squared * observations.count, parameters)


def report(
    fitted: Fitted, variance: float, covariance: Floats, ends: Ends, method: str, notices: list[Notice], **more: Any
) -> EarthFit:
    layering, x = fitted.layering, fitted.x
    request, sounding, observations = layering.request, layering.sounding, layering.sounding.observations
    linear, outliers = fitted.linear, observations.outliers
    spread = np.hypot(deviation(covariance, linear[1:, 0]), fitted.predicted.error)
    steps = _segment_steps(layering, linear, covariance / variance)
    fields = more | {
        **{name: getattr(request, name) for name in ("name", "position", "line", "elevation", "crs")},
        "model": fitted.model,
        "misfit": fitted.misfit,
        "intervals": resolution.layer_intervals(layering, ends),
        "equivalences": resolution.equivalences(layering, covariance, x, ends),
        "depth_of_investigation": resolution.depth_of_investigation(layering, x, fitted.scatter),
        "excluded": list(observations.excluded) or None,
        "outliers": outliers if request.robust else None,
        "warnings": poor_fit(fitted.misfit, variance, _remedy(request, sounding.remedies, bool(steps)))
        + _of_errors(request, observations)
        + notices
        + steps
        + _of_outliers(outliers)
        + resolution.at_bounds(layering, x)
        + fitted.warnings,
        "meta": Meta(method=method),
    }
    height = None
    if (given := sounding.height) is not None:
        height = Estimate(given.given + layering.lift(x[None]), given.error * np.sqrt(covariance[-1, -1:]))
    gains = layering.gains(x)
    gain_errors = gains * np.sqrt(np.diag(covariance)[layering.described :][: len(gains)])
    predicted = Estimate(fitted.predicted.value, spread)
    return sounding.respond(Inverted(fields, observations, predicted, Estimate(gains, gain_errors), height))


def _segment_steps(layering: Layering, linear: Numbers, covariance: Floats) -> list[Notice]:
    """Whether a factor for each segment would explain much of what no change of the earth can: a score test."""
    segments, observations = layering.sounding.suspected_gains, layering.sounding.observations
    if segments is None or not len(segments):
        return []
    evaluated = observations.residuals(np.concatenate([linear, linear[0] * segments[:, None]]))[:, 0]
    residuals, by_earth, by_gains = evaluated[0], evaluated[1 : -len(segments)], evaluated[-len(segments) :]
    apart = by_gains - by_gains @ by_earth.T @ covariance @ by_earth
    score = apart @ residuals
    explained = float(score @ np.linalg.pinv(apart @ by_gains.T, hermitian=True) @ score)
    left = max((residuals @ residuals - explained) / max(observations.count - len(segments) - 5, 1), 1)
    if explained <= left * chdtri(len(segments), _FALSE_STEP_CHANCE):
        return []
    message = "The residuals step where MN changes, as ground next to M and N makes them. Give `correct_segments`."
    return [Notice(code="segment_steps", message=message)]


def _remedy(request: Inversion, own: Sequence[str], has_steps: bool) -> str:
    remedies = ["take out the steps with `correct_segments`"] * has_steps + [*own, "raise the errors"]
    remedies += ["allow more layers"] * (request.layers not in ("auto", "smooth"))
    remedies += ["leave out outliers with `robust`"] * (not request.robust)
    *first, last = remedies
    sentence = f"{', '.join(first)}, or {last}" if first else last
    return f"{sentence[0].upper()}{sentence[1:]}. {_OTHER_CAUSES}"


def _of_errors(request: Inversion, observations: Observations) -> list[Notice]:
    if observations.assumed:
        return [Notice(code="assumed_error", message=f"{observations.assumed} Give relative_error or absolute_error.")]
    if request.relative_error is not None and (least := np.min(request.relative_error)) >= _LARGE_ERROR:
        message = f"A relative_error of {least:g} is {100 * least:g} %. For {least:g} %, give {least / 100:g}."
        return [Notice(code="large_error", message=message)]
    return []


def _of_outliers(outliers: list[int]) -> list[Notice]:
    message = f"The readings at index {listed(outliers)} are far from the rest, and were left out. Check them."
    return [Notice(code="outliers", message=message)] if outliers else []


def listed(items: list[Any], most: int = 12) -> str:
    return ", ".join(map(str, items[:most])) + " and more" * (len(items) > most)
