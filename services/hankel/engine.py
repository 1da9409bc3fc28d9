"""Turn a survey's integrals into readings that meet a tolerance, spending effort only where it is needed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from schemas.base import RefusalError
from schemas.filters import FilterWeights
from schemas.numbers import Bools, Floats, Ints, Numbers
from services.filters.bank import ANDERSON_FILTER, GRID_FILTER, Filter, resolve
from services.hankel.digital import apply_adaptive, apply_filter
from services.hankel.integrals import Integrals
from services.numerics.estimate import Estimate
from services.numerics.tolerance import Tolerance
from services.work import checkpoint

Transform = Callable[[Integrals], Estimate]

# A contour costs about a millisecond for each cell. Past this many, values keep their honest grid error.
MAX_REFINED_CELLS = 10_000


@dataclass(frozen=True)
class Survey:
    """Readings that are linear in some Hankel integrals, plus whatever is known in closed form."""

    integrals: Integrals
    assemble: Callable[[Estimate], Estimate]
    """Turns integrals as [channel, cell] into values as [quantity, reading]."""
    links: tuple[Ints, Ints]
    """Pairs of a reading and a cell that it depends on."""
    transforms: Sequence[tuple[str, Transform]]
    """By name. The first takes every cell, and each of the others those that still miss."""
    size: Callable[[Numbers], Floats] = np.abs
    """What `rtol` is relative to, for values as [quantity, reading]."""


def one_to_one(count: int) -> tuple[Ints, Ints]:
    return np.arange(count), np.arange(count)


@dataclass(frozen=True)
class Method:
    """The caller's choice of transform. The default leaves it to the engine."""

    filter: Filter | None = None
    adaptive: bool = False
    refines: bool = True
    """If not, values that miss their tolerance on the first transform are left as they are."""

    @staticmethod
    def chosen(choice: str | FilterWeights | None, adaptive: bool = False) -> "Method":
        if choice is None:
            return Method(resolve(ANDERSON_FILTER) if adaptive else None, adaptive)
        return Method(resolve(choice), adaptive)

    @property
    def lacks_j0(self) -> bool:
        return self.filter is not None and self.filter.j0 is None


@dataclass(frozen=True)
class Solution:
    """A survey's values as [quantity, reading], and how they were reached."""

    values: Estimate
    size: Floats
    methods: tuple[str, ...]
    filter: str | None
    evaluations: Ints | None = None
    """Kernel evaluations for each reading, on the adaptive filter."""
    refinement_capped: bool = False
    integrals: Estimate | None = None
    """The engine's own, as [channel, cell]."""


def solve(survey: Survey, tolerance: Tolerance, method: Method) -> Solution:
    """The survey by the engine's own choice, or by a forced filter with its true error."""
    if method.filter is None:
        return _refine(survey, tolerance, survey.transforms[: None if method.refines else 1])
    sums, evaluations = _forced(survey, method.filter, tolerance.rtol if method.adaptive else None)
    # The judge is held to a tighter tolerance than asked, so that its own error hardly counts.
    reference = _refine(survey, Tolerance(min(tolerance.rtol, 1e-7) / 100, tolerance.atol / 100), survey.transforms)
    values = reference.values.judge(survey.assemble(Estimate(sums, np.zeros(sums.shape))).value)
    name = "adaptive" if method.adaptive else "filter"
    return Solution(values, reference.size, (name,), method.filter.name, evaluations, False, reference.integrals)


def _forced(survey: Survey, digital: Filter, rtol: float | None) -> tuple[Numbers, Ints | None]:
    if survey.integrals.offsets.min() < 1e-12:
        raise RefusalError("filter", "No digital filter works at zero offset. Leave the filter out.")
    if rtol is None:
        return apply_filter(survey.integrals, digital), None
    sums, counts = apply_adaptive(survey.integrals, digital, rtol)
    readings, cells = np.unique(survey.links, axis=1)
    return sums, np.bincount(readings, counts.sum(axis=0)[cells]).astype(np.int64)


def _refine(survey: Survey, tolerance: Tolerance, transforms: Sequence[tuple[str, Transform]]) -> Solution:
    (name, transform), *later = transforms
    integrals = transform(survey.integrals)
    values = survey.assemble(integrals)
    size = survey.size(values.value)
    methods, capped = [name], False
    for name, transform in later:
        checkpoint()
        missed = tolerance.missed(values.error, size)
        if not missed.any() or len(cells := _cells_of(survey, missed)) == 0:
            break
        most = len(cells) if name == "grid" else MAX_REFINED_CELLS // (len(integrals.value) // 16 + 1)
        cells, capped = cells[:most], capped or len(cells) > most
        refined = transform(survey.integrals[cells])
        if (refined.error < integrals.error[:, cells]).any():
            methods.append(name)
        integrals[:, cells] = integrals[:, cells].best(refined if np.iscomplexobj(integrals.value) else refined.real)
        values = survey.assemble(integrals)
        size = survey.size(values.value)
    used = tuple(dict.fromkeys(methods))
    return Solution(values, size, used, GRID_FILTER if "grid" in used else None, None, capped, integrals)


def _cells_of(survey: Survey, missed: Bools) -> Ints:
    readings, cells = survey.links
    return np.unique(cells[np.asarray(missed.any(axis=0))[readings]])
