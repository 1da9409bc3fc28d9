"""What the engine takes for a survey, judged from its sizes."""

import math
from dataclasses import dataclass

from services.hankel.engine import MAX_REFINED_CELLS, Method
from services.hankel.grid import BLOCK_ROWS, SLAB_OFFSETS
from services.hankel.integrals import CHUNK_SAMPLES, LAYER_SAMPLES

# Complex wavenumbers: on the longest grid, on a usual contour, and in Anderson's truncated filter.
_LONGEST_GRID, _CONTOUR, _TRUNCATED = 1200, 500, 150
# The cells that share a contour's arrays are never fewer than this, and seldom have more panels each.
_CONTOUR_CELLS, _PANELS = 32, 60


def refined_share(rtol: float, method: Method) -> float:
    """About how many of the cells miss their tolerance on the grid. A forced filter is judged at a tighter one."""
    rtol = rtol if method.filter is None else min(rtol, 1e-7) / 100
    return 1 if rtol < 1e-14 else 0.5 if rtol < 3e-13 else 0.15 if rtol < 3e-11 else 0.005 if rtol < 3e-9 else 0


@dataclass(slots=True)
class Load:
    """One survey: its kernel, and the integrals that are taken of it."""

    rows: float
    cells: float
    offsets: float
    """How many distinct ones."""
    channels: int
    layers: int
    sample_seconds: float
    """For one wavenumber through every layer."""
    layer_bytes: float = 0
    """What the kernel holds for one wavenumber in one layer."""
    integral_bytes: float = 100
    """One integral with its error, and the copies that are made as it is refined and assembled."""

    @property
    def _breadth(self) -> int:
        """The engine takes this many times fewer samples at once."""
        return self.channels // 16 + 1

    @property
    def _sample(self) -> float:
        return self.sample_seconds + 2e-8 * self.channels

    def seconds(self, wavenumbers: float, refined: float, method: Method) -> float:
        """On a grid of so many wavenumbers, then on contours for the share `refined`, and by any forced filter."""
        weighted = min(self.cells, self.offsets * math.ceil(self.rows * self._breadth / BLOCK_ROWS))
        products = weighted * min(self.rows, max(BLOCK_ROWS / self._breadth, 1)) * self.channels
        seconds = wavenumbers * (self.rows * self._sample + 5e-9 * weighted * min(self.channels, 2) + 2e-10 * products)
        seconds += min(refined * self.cells, MAX_REFINED_CELLS / self._breadth) * _CONTOUR * (2 * self._sample + 6e-7)
        return seconds + self.filter_seconds(method) + 1e-7 * self.cells * self.channels

    def filter_seconds(self, method: Method) -> float:
        if method.filter is None:
            return 0
        points = min(len(method.filter.base), _TRUNCATED) if method.adaptive else len(method.filter.base)
        # The truncated filter grows by one point at a time.
        steps = points * math.ceil(self.cells * self._breadth / 800) * method.adaptive
        return self.cells * points * self._sample + steps * (1.5e-4 + 100 * self.sample_seconds)

    def bytes(self, method: Method) -> float:
        rows = min(self.rows, max(BLOCK_ROWS // self._breadth, 1))
        points = 0 if method.filter is None else len(method.filter.base)
        samples = max(rows * _LONGEST_GRID, min(self.cells * 2 * _CONTOUR, CHUNK_SAMPLES / self._breadth), points)
        products = 48 * rows * min(self.offsets, SLAB_OFFSETS)
        panels = 100 * _PANELS * min(self.cells, max(CHUNK_SAMPLES / self._breadth / 200, _CONTOUR_CELLS))
        return self._samples_bytes(samples) + self.channels * max(products, panels) + self._cells_bytes + 4e6

    def wave_seconds(self, radians: float, spread: float, rtol: float) -> float:
        """On a line beside the axis, for waves that turn through these radians and offsets of this greatest ratio."""
        bands = min(1 + math.log(spread, 4) / 2, self.cells / self.rows)
        nodes, offsets = 2500 * bands + 8 * radians, self.cells / self.rows
        sums = 4e-7 * self.channels * (nodes + 4 * offsets) + 2e-3 * bands
        # Weak values are summed again, term by term, and at a tight tolerance they all are.
        direct = min(self.cells, MAX_REFINED_CELLS / self._breadth) * nodes / bands * 4e-7
        return self.rows * (nodes * self._sample + sums) + direct * (1 if rtol < 1e-10 else 0.15)

    def wave_bytes(self, radians: float) -> float:
        nodes = 20_000 + 40 * radians
        samples = min(nodes, 4 * CHUNK_SAMPLES / self.channels)
        mesh = min(nodes / 25, 600_000) * (600 + 100 * self.channels)
        sums = 300 * self.channels * self.offsets + 12e6
        return self._samples_bytes(samples) + 200 * samples * self.channels + mesh + sums + self._cells_bytes

    def _samples_bytes(self, samples: float) -> float:
        return samples * (250 + 70 * self.channels) + self.layer_bytes * min(samples * self.layers, LAYER_SAMPLES)

    @property
    def _cells_bytes(self) -> float:
        return self.cells * (120 + self.integral_bytes * self.channels)
