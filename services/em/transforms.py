"""Which transforms suit an EM kernel. With displacement currents it is a wave's, and no filter or grid is safe."""

from functools import partial
from typing import Protocol

import numpy as np

from schemas.numbers import Complexes, Floats, Ints
from services.em.stack import Media, Stack
from services.hankel.engine import Transform
from services.hankel.integrals import Integrals, Kernel
from services.hankel.waves import WaveKernel, transform_on_line
from services.numerics.estimate import Estimate


class EmKernel(Kernel, Protocol):
    @property
    def stack(self) -> Stack: ...

    @property
    def media(self) -> Media: ...

    @property
    def path(self) -> Floats: ...


def wave_transforms(kernel: EmKernel, field: str) -> list[tuple[str, Transform]]:
    """A line beside the real axis with fast sums, and then with direct ones."""
    return [("wave_contour", partial(_on_line, kernel, field, tolerance)) for tolerance in (1e-13, 0)]


def _on_line(kernel: EmKernel, field: str, tolerance: float, integrals: Integrals) -> Estimate:
    result = Estimate.unknown((len(kernel.orders), len(integrals)))
    lowest, highest = kernel.stack.propagation(kernel.media)
    for row in np.unique(integrals.rows):
        cells = np.flatnonzero(integrals.rows == row)
        offsets, path = integrals.offsets[cells], float(kernel.path[row])
        body = max(float(np.sqrt(np.maximum(-kernel.media.gamma2[row].real, 0)).max()), 1 / (offsets.max() + path))
        sample = partial(_mirrored, kernel, np.array([row]))
        line = WaveKernel(sample, kernel.orders, body, 2 * highest[row], path, body, lowest[row])
        sums = transform_on_line(line, offsets, field, tolerance)
        result[:, cells] = Estimate(sums.value.conj(), sums.error)
    return result


def _mirrored(kernel: Kernel, row: Ints, k: Complexes) -> Estimate:
    """The kernel in exp(-i omega t), whose singularities lie above the real axis as the line needs."""
    samples = kernel.sample(k.conj()[None], row)[:, 0]
    return Estimate(samples.value.conj(), samples.error)
