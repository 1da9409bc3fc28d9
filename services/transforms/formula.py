"""A formula as a radial function: where it matters, and panels that resolve it."""

from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from schemas.base import RefusalError
from schemas.numbers import Bools, Floats, Numbers
from services.hankel.meshes import PROBED_GAUSS, Mesh, probe_points, unresolved_part
from services.numerics.estimate import EPSILON
from services.numerics.expression import Expression
from services.transforms.radial import Function, Need
from services.transforms.tails import TAPERED_OCTAVES
from services.work import checkpoint

# The odd factor keeps round numbers, where functions tend to be singular, off the edges.
_OCTAVES = 1.0371 * 2.0 ** np.arange(-200, 61)
_PROBES = np.linspace(0, 1, 257)
_NEGLIGIBLE = 1e-18
# Bounds the time between checkpoints, and the temporary arrays of a deeply nested formula.
_SAMPLES_AT_ONCE = 2**14

_PANELS_PER_OCTAVE, _THOROUGH_PANELS_PER_OCTAVE = 256, 8192


@dataclass(frozen=True)
class Formula:
    expression: Expression
    end: float
    differentiated: bool = False
    marks: tuple[float, ...] = ()
    """Where to probe it, besides at its constants."""

    def __call__(self, x: Floats) -> Numbers:
        """Once `mesh` has accepted the formula, it is not finite only at single points or where it is negligible."""
        values = self._raw(x)
        return np.where(np.isfinite(values) & (x <= self.end), values, 0)

    def derivative(self) -> "Formula":
        return replace(self, differentiated=True)

    def mesh(self, need: Need) -> Mesh:
        def integrand(x: Floats) -> Numbers:
            with np.errstate(all="ignore"):
                return self._raw(x) * need.weight(x)

        outline = _Outline(integrand, need, self.end, np.append(self.expression.landmarks, self.marks))
        mesh = outline.resolve(_THOROUGH_PANELS_PER_OCTAVE if need.thorough else _PANELS_PER_OCTAVE)
        if not (mesh.is_open and outline.has_features_beyond(mesh.edges[-1])):
            return mesh
        if need.thorough:
            _refuse(f"It oscillates too often to follow past x = {mesh.edges[-1]:.3g}. Give an extent below that.")
        return self.mesh(replace(need, thorough=True))

    def jumps(self, edges: Floats) -> bool:
        """Whether it changes across its mesh by more than its slope explains, as abs(x - 1) / (x - 1) does."""
        # From middle to middle, since on an edge the formula may be 0 / 0.
        middles = (edges[:-1] + edges[1:]) / 2
        points = np.insert(middles, np.arange(1, len(middles)), edges[1:-1])
        x, weights = PROBED_GAUSS.on(points[:-1], points[1:])
        rises = (self.derivative()(x) * weights).sum(axis=1)
        values = self(middles)
        # No rule integrates an infinite slope on the narrow panels beside it.
        slack = np.where(np.diff(points) < 1e-6 * points[1:], 10, 1e-6) * np.abs(rises)
        unexplained = np.abs(np.diff(values) - rises[::2] - rises[1::2]) - slack[::2] - slack[1::2]
        return bool((unexplained > 1e-7 * np.abs(values).max()).any())

    def _raw(self, x: Floats) -> Numbers:
        checkpoint()
        if x.size > _SAMPLES_AT_ONCE:
            parts = np.array_split(x.ravel(), x.size // _SAMPLES_AT_ONCE + 1)
            return np.concatenate([self._raw(part) for part in parts]).reshape(x.shape)
        return self.expression.slope(x) if self.differentiated else self.expression(x)


class _Outline:
    """An integrand's size in every octave of x. An octave's `mass` is about the most that it adds to an integral."""

    def __init__(self, integrand: Function, need: Need, end: float, landmarks: Floats) -> None:
        self._integrand, self._is_bounded = integrand, bool(np.isfinite(end))
        inner = _OCTAVES[(1.01 * need.start < _OCTAVES) & (end / 1.01 > _OCTAVES)]
        self._edges = np.concatenate([[need.start] * (need.start > 0), inner, [end] * self._is_bounded])
        x = self._edges[:-1, None] + np.outer(np.diff(self._edges), _PROBES)
        raw = np.abs(integrand(x))
        finite = raw < 1e250
        sizes = np.where(finite, raw, 0)
        peaks = x[np.arange(len(x)), sizes.argmax(axis=1)][sizes.max(axis=1) > 1.5 * sizes[:, [0, -1]].max(axis=1)]
        self._marks = np.union1d(peaks, landmarks[(landmarks > self._edges[0]) & (landmarks < self._edges[-1])])
        self._size = sizes.max(axis=1)
        np.maximum.at(self._size, np.searchsorted(self._edges, self._marks) - 1, np.abs(self._sample(self._marks)))
        self._fading = np.minimum(self._edges[1:] / need.scale, 1) ** need.order
        self._mass = self._size * np.diff(self._edges) * self._fading
        # An octave's error is judged against all that lies nearer in, and a little farther out.
        self._pivot = min(int(np.searchsorted(self._edges, need.scale)), len(x) - 1)
        ahead = np.minimum(np.maximum(np.arange(len(x)), self._pivot) + 4, len(x) - 1)
        self._scale = np.maximum.accumulate(self._mass)[ahead]
        self._first, self._stop = self._support(x, finite)
        self._remainder = self._below_first() if need.start == 0 else 0.0

    def _sample(self, x: Floats) -> Numbers:
        values = self._integrand(x)
        return np.where(np.abs(values) < 1e250, values, 0)

    def _support(self, x: Floats, finite: Bools) -> tuple[int, int]:
        """The octaves that matter. Overflow and 0 / 0 are harmless only where the function has died away."""
        broken = (~finite).sum(axis=1) > 1
        matters = np.flatnonzero(self._mass > _NEGLIGIBLE * self._scale)
        first, stop = (int(matters[0]), int(matters[-1]) + 1) if len(matters) else (self._pivot, self._pivot + 1)
        first = max(first, 1 + int(np.flatnonzero(broken[: self._pivot]).max(initial=-1)))
        cut_short = first > 0 and broken[first - 1] and self._mass[first] >= 1e-9 * self._scale[first]
        faulty = np.flatnonzero(broken[first - cut_short : stop + 1]) + first - cut_short
        if len(faulty):
            where = x[faulty[0]][~finite[faulty[0]]][-1 if cut_short else 0]
            _refuse(
                f"It is not finite at x = {where:.4g}, or its integral diverges. Give an extent that ends before "
                "that, or add 0j under a root or logarithm of a negative number."
            )
        return first, max(stop, first + 1)

    def _below_first(self) -> float:
        """What the octaves below the first add, as a geometric series."""
        lowest, next_lowest = self._mass[:4].max(), self._mass[4:8].max()
        if self._first > 0 or lowest == 0:
            return float(self._mass[self._first - 1]) * 4
        if lowest >= 0.999 * next_lowest:
            _refuse("Its integral diverges at x = 0. Check the power of x that the transform multiplies it by.")
        return float(lowest / (1 - (lowest / next_lowest) ** 0.25))

    def has_features_beyond(self, x: float) -> bool:
        """Whether an end or a second swell lies past x, which a taper at x would miss."""
        last = int(np.searchsorted(self._edges, x)) - 1
        amplitude = (self._size / np.sqrt(self._edges[1:]))[last:]
        swells = amplitude.max() > max(1.05 * amplitude[0], 2 * amplitude[-1])
        return bool(swells or (self._is_bounded and self._stop == len(self._mass)))

    def resolve(self, budget: int) -> Mesh:
        """Bisect each octave into at most `budget` panels, and stop at an oscillation that outgrows them."""
        span = self._edges[self._first : self._stop + 1]
        edges = np.union1d(span, self._marks[(self._marks > span[0]) & (self._marks < span[-1])])
        left, right = edges[:-1], edges[1:]
        octave = np.searchsorted(self._edges, left, side="right") - 1
        allowed = 1e-15 * self._scale / np.maximum(self._fading, 1e-100)
        resolved, flaws = self._examine(left, right, allowed[octave])
        parts, end, count = [(left[resolved], flaws[resolved])], span[-1], 0
        for rough in np.unique(octave[~resolved]):
            chosen = ~resolved & (octave == rough)
            starts, flaws, is_done = self._bisect(left[chosen], right[chosen], allowed[rough], budget)
            if not is_done and count > budget / 16 and flaws.sum() > 1e3 * allowed[rough]:
                end = self._edges[rough]
                break
            parts.append((starts, flaws))
            # Many panels that each fit well are an oscillation. Many that do not are rounding noise.
            count = len(starts) * (is_done and flaws.sum() < 1e-6 * self._mass[rough])
        starts, flaws = (np.concatenate(column) for column in zip(*parts, strict=True))
        order = np.argsort(starts)[: (starts < end).sum()]
        return self._finish(np.append(starts[order], end), flaws[order], oscillates=end < span[-1])

    def _bisect(self, left: Floats, right: Floats, allowed: float, budget: int) -> tuple[Floats, Floats, bool]:
        starts, flaws = np.zeros(0), np.zeros(0)
        while len(left):
            middle = (left + right) / 2
            left, right = np.append(left, middle), np.append(middle, right)
            resolved, found = self._examine(left, right, allowed)
            # One singular point takes a hundred panels, so only those that are still open count.
            is_spent = (~resolved).sum() > budget / 2 or len(starts) > 4 * budget
            kept = resolved | is_spent
            starts, flaws = np.append(starts, left[kept]), np.append(flaws, found[kept])
            if is_spent:
                return starts, flaws, False
            left, right = left[~kept], right[~kept]
        return starts, flaws, True

    def _examine(self, left: Floats, right: Floats, allowed: Floats | float) -> tuple[Bools, Floats]:
        """Whether each panel is resolved as well as it can be, and its flaw."""
        width = right - left
        values = self._sample(probe_points(left, right))
        largest, tail = np.abs(values).max(axis=1), unresolved_part(values)
        is_smooth = (tail <= 1e-14 * largest) | (tail * width <= allowed)
        # Next to a singular point, the rounding of x itself is all that is left.
        is_noise = tail * width <= 4 * EPSILON * right * np.abs(np.diff(values)).sum(axis=1)
        infinite = (width < 1e-12 * right) & (largest * width > 1e12 * allowed) & is_noise & ~is_smooth
        if infinite.any():
            _refuse(f"Its integral diverges at x = {left[infinite][0]:.6g}. Move the pole off the real axis.")
        is_rough = (tail > 1e-4 * largest) & ~is_noise
        return is_smooth | is_noise, width * np.where(is_rough, np.minimum(30 * tail, 2 * largest), tail)

    def _finish(self, edges: Floats, flaws: Floats, oscillates: bool) -> Mesh:
        flaws[0] += self._remainder
        reaches_end = self._stop == len(self._mass)
        if not oscillates and (self._is_bounded or not reaches_end):
            return Mesh(edges, flaws, PROBED_GAUSS, ends_abruptly=reaches_end)
        power = np.log2((self._size[-1] + 1e-300) / (self._size[-9] + 1e-300)) / 8 if reaches_end else -np.inf
        counts = np.diff(np.searchsorted(edges, edges[-1] / 2.0 ** np.arange(3, -1, -1)))
        # The tapers that end an open integral need panels of their own.
        finer = np.union1d(edges, edges[-1] * 2 ** np.linspace(-TAPERED_OCTAVES, 0, 8 * TAPERED_OCTAVES + 1)[:-1])
        finer = finer[finer >= edges[0]]
        parent = np.searchsorted(edges, finer[:-1], side="right") - 1
        shared = flaws[parent] * np.diff(finer) / np.diff(edges)[parent]
        return Mesh(finer, shared, PROBED_GAUSS, False, float(power), chirps=oscillates and counts[2] > 6 * counts[0])


def _refuse(message: str) -> NoReturn:
    raise RefusalError("expression", message)
