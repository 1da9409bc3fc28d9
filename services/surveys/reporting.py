"""Estimates and solutions in the form that responses take."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from schemas.base import RefusalError
from schemas.numbers import Bools, Floats
from schemas.results import ComplexArray, Meta, Notice, RealArray
from services.hankel.engine import MAX_REFINED_CELLS, Solution
from services.numerics.compiled import kernel
from services.numerics.estimate import Estimate
from services.numerics.tolerance import Tolerance

# A value that misses this gets the `accuracy` warning, whatever was asked for.
MOSTLY_ERROR = Tolerance(0.1)

_LOWEST_POWER, _LOG10_2, _EXPONENT_BITS = -304, math.log10(2), 2047


def _powers_of_ten() -> Floats:
    """Each as a double, and as the sum of two, of which the first has so few bits that three digits times it is exact.

    Three digits times that sum is then the double with the shortest decimal form.
    """
    exact = [Fraction(10) ** power for power in range(_LOWEST_POWER, 309)]
    high = (np.array(exact, float).view(np.int64) >> 12 << 12).view(float)
    return np.array([exact, high, [whole - Fraction(part) for whole, part in zip(exact, high, strict=True)]], float)


_POWERS = _powers_of_ten()


def real_array(estimate: Estimate, unit: str) -> RealArray:
    return RealArray(value=estimate.value, error=_stated_error(estimate), unit=unit)


def complex_array(estimate: Estimate, unit: str) -> ComplexArray:
    return ComplexArray(re=estimate.value.real, im=estimate.value.imag, error=_stated_error(estimate), unit=unit)


def computed_array(estimate: Estimate, unit: str) -> ComplexArray | RealArray:
    return (complex_array if np.iscomplexobj(estimate.value) else real_array)(estimate, unit)


def estimate_of(array: ComplexArray | RealArray) -> Estimate:
    return Estimate(array.value if isinstance(array, RealArray) else array.re + 1j * array.im, array.error)


def _stated_error(estimate: Estimate) -> Floats:
    """To three digits. An error is known to one or two, and a client would spend much of its time reading all 17."""
    error = np.array(estimate.error, float, order="C")
    values = np.require(estimate.value, complex if estimate.value.dtype.kind == "c" else float, ("C", "W"))
    if not _cut_digits(error.ravel(), values.ravel().view(float), _POWERS):  # JSON would turn NaN into null.
        remedy = "Check the units of the model, survey and filter."
        raise RefusalError("model", f"The result overflows double precision. {remedy}")
    return error


@kernel("b1(f8[::1], f8[::1], f8[:,::1])")
def _cut_digits(errors: Floats, values: Floats, tables: Floats) -> bool:
    """Says whether the errors and the values are all finite."""
    powers, high, low = tables[0], tables[1], tables[2]
    error_bits, largest = errors.view(np.int64), 0
    for bits in values.view(np.int64):
        largest = max(largest, (bits >> 52) & _EXPONENT_BITS)
    for index in range(len(errors)):
        exponent = (error_bits[index] >> 52) & _EXPONENT_BITS
        largest = max(largest, exponent)
        # The binary exponent gives the decade, or the one below it.
        decade = max(math.floor((exponent - 1023) * _LOG10_2) - _LOWEST_POWER, 3)
        last_place = min(decade + (errors[index] >= powers[min(decade + 1, len(powers) - 1)]), len(powers) - 1) - 2
        # Cut rather than rounded up, so that an error that met its tolerance still does.
        digits = np.floor(errors[index] / powers[last_place] + 1e-9)
        errors[index] = digits * high[last_place] + digits * low[last_place]
    return largest < _EXPONENT_BITS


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
        remedy = "That is this filter's own error. Leave out `filter`, and any `adaptive`, for an accurate result."
    elif solution.refinement_capped:
        remedy = (
            f"A request refines {MAX_REFINED_CELLS} integrals, or fewer with derivatives. Split it, or raise `atol`."
        )
    else:
        remedy = "Rounding allows no better here. Raise `rtol` or `atol`, or rely on `error`."
    return missed_accuracy(solution.values.error, solution.size, tolerance, remedy)


def missed_accuracy(error: Floats, size: Floats, tolerance: Tolerance, remedy: str) -> list[Notice]:
    if (error <= min(tolerance.rtol, MOSTLY_ERROR.rtol) * size).all():
        return []
    missed = tolerance.missed(error, size)
    swamped = ~missed & MOSTLY_ERROR.missed(error, size)
    faults = [
        (missed, f"miss the accuracy asked for. {remedy}"),
        (swamped, "meet the tolerance but have an error above a tenth of their size. Lower `atol` or `rtol`."),
    ]
    return [Notice(code="accuracy", message=f"{_count(which)} {text}") for which, text in faults if which.any()]


def _count(which: Bools) -> str:
    return f"{which.sum()} of {which.size} values"
