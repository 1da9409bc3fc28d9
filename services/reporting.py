"""Estimates and solutions in the form that responses take."""

from collections.abc import Sequence

import numpy as np

from schemas.base import RefusalError
from schemas.numbers import Bools, Floats
from schemas.results import ComplexArray, Meta, Notice, RealArray
from services.hankel.engine import MAX_REFINED_CELLS, Solution
from services.numerics.estimate import Estimate
from services.numerics.tolerance import Tolerance

# A value that misses this gets the `accuracy` warning, whatever was asked for.
MOSTLY_ERROR = Tolerance(0.1)

# In extended precision, so that digits times a power is the double with the shortest decimal form.
_LOWEST_POWER = -303
_POWERS_OF_TEN = np.longdouble(10) ** np.arange(_LOWEST_POWER, 308)


def real_array(estimate: Estimate, unit: str) -> RealArray:
    _require_finite(estimate)
    return RealArray(value=estimate.value, error=_three_digits(estimate.error), unit=unit)


def complex_array(estimate: Estimate, unit: str) -> ComplexArray:
    _require_finite(estimate)
    return ComplexArray(re=estimate.value.real, im=estimate.value.imag, error=_three_digits(estimate.error), unit=unit)


def computed_array(estimate: Estimate, unit: str) -> ComplexArray | RealArray:
    return (complex_array if np.iscomplexobj(estimate.value) else real_array)(estimate, unit)


def estimate_of(array: ComplexArray | RealArray) -> Estimate:
    return Estimate(array.value if isinstance(array, RealArray) else array.re + 1j * array.im, array.error)


def _three_digits(error: Floats) -> Floats:
    """An error is known to a digit or two, and a client would spend a quarter of its time reading all 17."""
    decade = np.floor(np.log10(np.maximum(error, 1e-300))).astype(np.int64)
    last_place = _POWERS_OF_TEN[decade - 2 - _LOWEST_POWER]
    # Cut rather than rounded up, so that an error that met its tolerance still does.
    return np.asarray(np.floor(error / last_place.astype(float) + 1e-9) * last_place, float)


def _require_finite(estimate: Estimate) -> None:
    """JSON would turn NaN into null without a word."""
    if not (np.isfinite(estimate.value).all() and np.isfinite(estimate.error).all()):
        raise RefusalError(
            "model", "The result overflows double precision. Check the units of the model, survey and filter."
        )


def meta_of(solution: Solution, domain: str | None = None, shape: tuple[int, ...] = (-1,)) -> Meta:
    counts = None if solution.evaluations is None else solution.evaluations.reshape(shape)
    return Meta(method="+".join(solution.methods), filter=solution.filter, domain=domain, kernel_evaluations=counts)


def merge(solutions: Sequence[Solution], readings: Sequence[np.ndarray] | None = None) -> Solution:
    """One solution from several that each hold some of the readings, given by their indices or else in order."""
    if len(solutions) == 1:
        return solutions[0]
    order = slice(None) if readings is None else np.argsort(np.concatenate(readings))
    counts = [part.evaluations for part in solutions if part.evaluations is not None]
    return Solution(
        values=Estimate.join([part.values for part in solutions])[:, order],
        size=np.concatenate([part.size for part in solutions], axis=1)[:, order],
        methods=tuple(dict.fromkeys(name for part in solutions for name in part.methods)),
        filter=next((part.filter for part in solutions if part.filter), None),
        evaluations=np.concatenate(counts)[order] if counts else None,
        refinement_capped=any(part.refinement_capped for part in solutions),
    )


def accuracy_warnings(solution: Solution, tolerance: Tolerance) -> list[Notice]:
    """Warn of values that miss their tolerance, and of values that meet it but are mostly error."""
    if solution.methods[0] in ("filter", "adaptive"):
        remedy = "That is this filter's own error. Leave out `filter` and `adaptive` for an accurate result."
    elif solution.refinement_capped:
        remedy = (
            f"A request refines {MAX_REFINED_CELLS} integrals, or fewer with derivatives. Split it, or raise `atol`."
        )
    else:
        remedy = "Rounding allows no better here. Raise `rtol` or `atol`, or rely on `error`."
    return missed_accuracy(solution.values.error, solution.size, tolerance, remedy)


def missed_accuracy(error: Floats, size: Floats, tolerance: Tolerance, remedy: str) -> list[Notice]:
    missed = tolerance.missed(error, size)
    swamped = ~missed & MOSTLY_ERROR.missed(error, size)
    faults = [
        (missed, f"miss the accuracy asked for. {remedy}"),
        (swamped, "meet the tolerance but have an error above a tenth of their size. Lower `atol` or `rtol`."),
    ]
    return [Notice(code="accuracy", message=f"{_count(which)} {text}") for which, text in faults if which.any()]


def _count(which: Bools) -> str:
    return f"{which.sum()} of {which.size} values"
