"""One survey over many models, on every core, with results that do not depend on how they are shared out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol, TypeVar

import numpy as np

from schemas.earth import Above, Material
from schemas.numbers import Floats, Ints, Numbers
from services.filters.bank import GRID_FILTER
from services.hankel.engine import Solution
from services.numerics.estimate import Estimate
from services.numerics.tolerance import Tolerance
from services.runtime import cores
from services.surveys.reporting import MOSTLY_ERROR, merge

# The readings that are prepared at one time. Their weights take up to 30 MB.
READINGS_AT_ONCE = 2048
# Wavenumbers times layers in one chunk of models: about 10 ms of work. Derivatives take four times as much.
_CHUNK_STEPS, CHUNK_VALUES = 2**20, 2**19

Response = Callable[[Floats, Floats, bool], Numbers]
"""From resistivities and thicknesses as [model, layer], the readings as [1, model, reading].

If they are asked for, the derivatives by ln(resistivity) and then by ln(thickness) follow on the first axis.
"""


class Prepared(Protocol):
    """Some of a survey's readings, as an operator on the samples of a kernel."""

    @property
    def readings(self) -> Ints:
        """Their indices in the survey."""
        ...

    @property
    def samples(self) -> int:
        """Of the kernel, for one model."""
        ...

    def response(self, materials: Sequence[Material], above: Above) -> Response: ...


Part = TypeVar("Part", bound=Prepared)


@dataclass(frozen=True)
class Batch:
    """The sizes of a result, which is [quantity, model and reading], and what `rtol` is relative to."""

    quantities: int
    models: int
    readings: int
    layers: int
    size: Callable[[Numbers], Floats]


def solve_prepared(
    batch: Batch,
    parts: Iterable[Part],
    estimate: Callable[[Part, slice], Estimate],
    solve_alone: Callable[[int], Solution],
    tolerance: Tolerance,
) -> Solution:
    """`estimate` gives the readings of one part for some models, as [quantity, model, reading].

    A model that misses its tolerance there is solved alone, on the full grid and on contours.
    """
    found = [(part.readings, _in_chunks(batch, part, partial(estimate, part))) for part in parts]
    values = Estimate.join([each for _, each in found])
    if len(found) > 1:
        values = values.take(np.argsort(np.concatenate([readings for readings, _ in found])))
    values = values.reshape(batch.quantities, -1)
    solution = Solution(values, batch.size(values.value), ("grid",), GRID_FILTER)
    tolerance = replace(tolerance, rtol=min(tolerance.rtol, MOSTLY_ERROR.rtol))  # Or a loose one would earn a warning.
    missed = tolerance.missed(values.error, solution.size).reshape(batch.quantities, batch.models, -1)
    if not missed.any():
        return solution
    models = np.flatnonzero(missed.any(axis=(0, 2)))
    refined = solve_each(models.tolist(), solve_alone)
    columns = (batch.readings * models[:, None] + np.arange(batch.readings)).ravel()
    values[:, columns], solution.size[:, columns] = refined.values, refined.size
    return replace(solution, methods=refined.methods, refinement_capped=refined.refinement_capped)


def solve_each(models: Iterable[int], solve_alone: Callable[[int], Solution]) -> Solution:
    return merge(cores.spread(lambda model: replace(solve_alone(model), computed=None), list(models)))


def _in_chunks(batch: Batch, part: Prepared, estimate: Callable[[slice], Estimate]) -> Estimate:
    steps = part.samples * batch.layers * (4 if batch.quantities > 2 else 1)
    count = max(min(_CHUNK_STEPS // steps, CHUNK_VALUES // (batch.quantities * len(part.readings))), 1)
    chunks = [slice(start, start + count) for start in range(0, batch.models, count)]
    return Estimate.join(cores.spread(estimate, chunks), axis=1)


def whole_response(parts: Sequence[Prepared], materials: Sequence[Material], above: Above) -> Callable[..., Numbers]:
    """Every reading of a survey without its error, as an inversion needs it."""
    responses = [part.response(materials, above) for part in parts]
    if len(parts) == 1:
        return responses[0]
    order = np.argsort(np.concatenate([part.readings for part in parts]))
    return lambda *models: np.concatenate([respond(*models) for respond in responses], axis=-1).take(order, axis=-1)
