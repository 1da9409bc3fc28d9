"""Data with their errors, and the residuals of a prediction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import chdtri

from schemas.base import RefusalError, refuse_any
from schemas.inversion import Inversion
from schemas.numbers import Bools, Floats, Numbers
from schemas.results import Misfit, Notice

# Right errors give a misfit that is called poor this rarely.
_POOR_FIT_CHANCE = 0.001
_ASSUMED_ERROR = 0.03
# Cauchy's loss at this many errors keeps 95 % of the efficiency of least squares. An outlier is beyond the second.
CAUCHY_SCALE, _OUTLIER = 2.385, 3.5
# That of the modulus of unit noise, which is nearly the same for real and complex noise.
_UPPER_QUARTILE = 1.16


@dataclass(frozen=True)
class Observations:
    """Real or complex readings. A complex one is two residuals, and its error is the rms of the modulus."""

    values: Numbers
    errors: Floats
    kept: Bools
    logarithmic: bool = False
    """Compare logarithms, which agrees to first order and is far more linear in a model's logarithms."""
    cauchy_scale: float | None = None
    """Residuals beyond this many errors count ever less, by Cauchy's loss."""
    assumed: str = ""
    """What was assumed of the errors, if the request has none."""
    knees: Floats | None = None
    """With these, compare asinh(reading / knee): logarithms far above the knee, which may yet pass through zero."""
    excluded: tuple[int, ...] = ()
    """The readings that the request leaves out."""
    unreachable: tuple[int, ...] = ()
    """Those that no model of the kind can give. They are not kept, lest they pull it, but they count in `misfit`."""

    @property
    def is_complex(self) -> bool:
        return self.values.dtype.kind == "c"

    @cached_property
    def count(self) -> int:
        """The real numbers that are fitted."""
        return int(self.kept.sum()) * (1 + self.is_complex)

    @property
    def size(self) -> int:
        """The real residuals, those of readings that are not kept included."""
        return len(self.values) * (1 + self.is_complex)

    @property
    def forward_rtol(self) -> float:
        """An accuracy of the forward model that is slight beside the error of every reading."""
        return 0.01 * float((self.errors / np.maximum(np.abs(self.values), 10 * self.errors))[self.kept].min())

    @property
    def outliers(self) -> list[int]:
        return sorted({*np.flatnonzero(~self.kept).tolist()} - {*self.excluded, *self.unreachable})

    def without(self, unreachable: Sequence[int]) -> "Observations":
        kept = self.kept.copy()
        kept[list(unreachable)] = False
        return replace(self, kept=kept, unreachable=tuple(unreachable)) if kept.any() else self

    def for_search(self) -> "Observations":
        """A form with fewer false minima.

        Complex data become amplitude and phase. Real ones may pass through zero, where a relative error would let one
        reading outweigh the rest.
        """
        if self.logarithmic or self.knees is not None:
            return self
        if self.is_complex and self.values.all():
            return replace(self, logarithmic=True)
        floor = np.median(self.errors) / 2
        return self if self.errors.min() >= floor else replace(self, errors=np.maximum(self.errors, floor))

    def standardised(self, predicted: Numbers) -> Numbers:
        """Each reading's residual over its error."""
        return np.asarray(self._differences(predicted) * self._precision)

    def sizes(self, predicted: Numbers) -> Floats:
        """The same as moduli, and NaN for the excluded readings."""
        sizes = np.abs(self.standardised(predicted))
        sizes[list(self.excluded)] = np.nan
        return sizes

    def residuals(self, predicted: Numbers) -> Floats:
        """From readings and any derivatives as [quantity, model, reading], the real residuals and theirs.

        It overwrites `predicted`. A reading that is not kept has residuals of zero.
        """
        if self.logarithmic and len(predicted) > 1:
            predicted[1:] *= 1 / (predicted[0] + 1e-300)
        elif self.knees is not None and len(predicted) > 1:
            predicted[1:] *= 1 / np.hypot(predicted[0], self.knees)
        predicted[0] = self._differences(predicted[0])
        plain = np.ascontiguousarray(predicted).view(float)
        plain *= self._weights
        if self.cauchy_scale is not None:
            square = (plain[0] / self.cauchy_scale) ** 2 + 1e-30
            shrinking = np.sqrt(np.log1p(square) / square)
            plain[0] *= shrinking
            plain[1:] /= shrinking * (1 + square)
        return plain

    def misfit(self, predicted: Numbers) -> Misfit:
        relative = np.abs(predicted - self.values) / np.maximum(np.abs(self.values), 1e-3 * self.errors)
        counted = self.kept.copy()
        counted[list(self.unreachable)] = True
        return Misfit(
            chi_squared=float(np.mean(np.abs(self.standardised(predicted)[counted]) ** 2)),
            rms_percent=100 * float(np.sqrt(np.mean(relative[counted] ** 2))),
        )

    def excess_variance(self, misfit: float, parameters: int) -> float:
        """1 if chance explains a sum of squares. If not, how many times the stated variance the residuals have."""
        freedom = max(self.count - parameters, 1)
        return misfit / freedom if misfit > chdtri(freedom, _POOR_FIT_CHANCE) else 1.0

    def _differences(self, predicted: Numbers) -> Numbers:
        if self.knees is not None:
            return np.asarray(np.arcsinh(predicted / self.knees) - np.arcsinh(self.values / self.knees))
        if not self.logarithmic:
            return np.asarray(predicted - self.values)
        ratio = predicted / self.values
        return np.asarray(np.log(ratio + 1e-300 if self.is_complex else np.maximum(ratio, 1e-300)))

    @cached_property
    def _precision(self) -> Floats:
        if self.knees is not None:
            return np.asarray(np.hypot(self.values, self.knees) / self.errors)
        return np.asarray((np.abs(self.values) if self.logarithmic else 1) / self.errors)

    @cached_property
    def _weights(self) -> Floats:
        """Of each real residual."""
        return np.repeat(self._precision * self.kept * 2**0.5, 2) if self.is_complex else self._precision * self.kept


def observations_of(request: Inversion, data: Numbers, floor: float = 0, sizes: Floats | None = None) -> Observations:
    """The data as one list, with the request's errors, which broadcast against them.

    Assumed errors have the `floor`. Relative ones are of the `sizes`, if those are not the data's own.
    """
    relative, absolute = (_each(request, name, data) for name in ("relative_error", "absolute_error"))
    refuse_any(relative > 1, "relative_error", "it is over 100 %. Give a fraction, such as 0.03 for 3 %.")
    assumed = ""
    if request.relative_error is None and request.absolute_error is None:
        relative, absolute = relative + _ASSUMED_ERROR, absolute + floor
        assumed = (
            f"The data were taken to have errors of {100 * _ASSUMED_ERROR:g} %{f' and {floor:g} S/m' * bool(floor)}."
        )
    errors = np.hypot(relative * (np.abs(data) if sizes is None else sizes), absolute).ravel()
    kept, is_exact = kept_by(request.exclude, data.size), errors <= np.maximum(1e-9 * np.abs(data.ravel()), 1e-60)
    refuse_any(
        is_exact & kept,
        "absolute_error" if request.relative_error is None else "relative_error",
        "that reading would have next to no error. Raise relative_error or absolute_error, or `exclude` the reading.",
    )
    errors[is_exact] = errors[kept].min()  # These have no weight, but are still divided by.
    return Observations(data.ravel(), errors, kept, assumed=assumed, excluded=tuple(sorted({*request.exclude})))


def kept_by(exclude: list[int], count: int) -> Bools:
    refuse_any(np.greater_equal(exclude, count), "exclude", f"there are {count} readings. Count them from 0.")
    kept = np.ones(count, bool)
    kept[exclude] = False
    if not kept.any():
        raise RefusalError("exclude", "It leaves no reading. Keep some.")
    return kept


def _each(request: Inversion, name: str, data: Numbers) -> Floats:
    given = getattr(request, name)
    try:
        return np.broadcast_to(0.0 if given is None else given, data.shape)
    except ValueError:
        raise RefusalError(name, f"Give one, or one for each datum, as a shape of {list(data.shape[-2:])}.") from None


def inliers(sizes: Floats, scatter: float = 1) -> tuple[Bools, float]:
    """Of residuals over their errors: those that are no outliers, and their scatter, which is at least the one given.

    Where the errors are understated, the data's own scatter is the measure. It must never shrink, or leaving out
    some readings would condemn the next.
    """
    scatter = max(scatter, float(np.nanquantile(sizes, 0.75)) / _UPPER_QUARTILE)
    return sizes <= _OUTLIER * scatter, scatter


def poor_fit(misfit: Misfit, excess_variance: float, remedy: str) -> list[Notice]:
    message = (
        f"The data cannot be fitted to their errors: chi_squared is {misfit.chi_squared:.3g}, and should be about 1. "
        f"The intervals take the errors as {np.sqrt(excess_variance):.2g} times as large. {remedy}"
    )
    return [Notice(code="poor_fit", message=message)] if excess_variance > 1 else []
