"""How a result's values fall into curves: one quantity runs along the axis, and the others tell the curves apart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.output.sketch import Trace
from app.output.thinning import evenly
from schemas.chart import Scale
from schemas.numbers import Bools, Floats, Ints, Numbers

MOST_CURVES = 8

Key = tuple[str, Numbers]
"""A format for a legend, such as `{:g} Hz`, and the value that each reading has."""


@dataclass(frozen=True)
class Series:
    label: str
    x: Floats
    """Rising."""
    index: Ints
    """The place of each of its values in the result's flattened arrays."""

    def of(self, values: Numbers) -> Numbers:
        return np.asarray(values.flat[self.index])

    def marked(self, marks: dict[str, Bools]) -> dict[str, Bools]:
        return {reason: self.of(which) for reason, which in marks.items()}


@dataclass(frozen=True)
class Sweep:
    scale: Scale
    series: list[Series]
    total: int
    """How many curves there are, with those that are not drawn."""
    most: int = MOST_CURVES

    @staticmethod
    def along(
        scale: Scale, x: Floats, keys: Sequence[Key] = (), always: Sequence[Key] = (), most: int = MOST_CURVES
    ) -> "Sweep":
        """Readings are parted by `always`, and by each of `keys` that tells some at the same x apart."""
        place, group = _ranks(x), np.zeros(len(x), np.int64)
        used: list[Key] = []
        for key in (*always, *keys):
            finer = _ranks(group * len(x) + _ranks(key[1]))
            if len(used) < len(always) or _distinct(finer * len(x) + place) > _distinct(group * len(x) + place):
                group, used = finer, [*used, key]
        series = []
        for number in evenly(_distinct(group), most):
            own = np.flatnonzero(group == number)
            own = own[np.argsort(x[own], kind="stable")]
            series.append(Series(joined(*(form.format(values[own[0]]) for form, values in used)), x[own], own))
        return Sweep(scale, series, _distinct(group), most)

    def strided(self, stride: int) -> "Sweep":
        """For readings whose neighbours are `stride` values apart, because theirs is not the last axis."""
        return replace(self, series=[replace(each, index=each.index * stride) for each in self.series])

    def across(self, count: int, stride: int, name: Callable[[int], str]) -> "Sweep":
        """The same curves for each index of another axis, whose neighbours are `stride` values apart."""
        series = [
            Series(joined(name(outer) * (count > 1), each.label), each.x, each.index + outer * stride)
            for outer in evenly(count, max(self.most // len(self.series), 1))
            for each in self.series
        ]
        return replace(self, series=series, total=self.total * count)

    def over_models(self, values: Numbers, survey_axes: int = 1) -> "Sweep":
        """The curves of a batch, if `values` has an axis more than the survey. A single reading runs along it."""
        if values.ndim == survey_axes:
            return self
        count, stride = len(values), values[0].size
        if count == 1 or any(len(each.x) > 1 for each in self.series):
            return self.across(count, stride, lambda index: f"Model {index + 1}")
        models = np.arange(count)
        series = [Series(each.label, (models + 1).astype(float), each.index + stride * models) for each in self.series]
        return replace(self, scale=Scale(label="Model"), series=series)

    @property
    def notes(self) -> list[str]:
        return share_drawn(len(self.series), self.total, "curves")

    def traces(self, values: Floats, marks: dict[str, Bools]) -> list[Trace]:
        return [
            Trace(each.x, each.of(values), each.label or None, colour=colour, marked=each.marked(marks))
            for colour, each in enumerate(self.series)
        ]


def share_drawn(drawn: int, total: int, things: str) -> list[str]:
    return [f"{drawn} of the {total:,} {things} are drawn."] * (drawn < total)


def joined(*labels: str | None) -> str:
    return ", ".join(filter(None, labels))


def most_varied(candidates: dict[str, Floats]) -> str:
    """The name of the one that has the most different values, or of the first such."""
    return max(candidates, key=lambda name: _distinct(candidates[name]))


def _ranks(values: Numbers) -> Ints:
    return np.unique(values, return_inverse=True)[1]


def _distinct(values: Numbers) -> int:
    return len(np.unique(values))
