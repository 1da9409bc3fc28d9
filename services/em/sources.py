"""A source as points, each paired with a receiver: one dipole, or the electrodes and the Gauss nodes of a wire."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

from schemas.csem import Dipole, Wire, require_few_panels
from schemas.limits import MAX_WIRE_PANELS
from schemas.numbers import Complexes, Floats, Ints, Numbers
from services.em.projection import direction_of
from services.em.stack import Stack
from services.numerics.estimate import EPSILON
from services.work import checkpoint

NODES = 10
_POINTS, _WEIGHTS = legendre.leggauss(NODES)
# Turns a panel's terms into its last two Legendre coefficients, which show how well it is resolved.
_LAST_COEFFICIENTS = (legendre.legvander(_POINTS, NODES - 1) * (np.arange(NODES) + 0.5))[:, -2:]


@dataclass(frozen=True)
class Pairs:
    """For a wire, whole panels of nodes come first, and any electrodes after them."""

    receiver: Ints
    separation: Complexes
    """The horizontal vector (m) from the point to the receiver, as x + iy."""
    depth: Floats
    moment: Floats
    """As [3, pair]."""
    current: Floats | None = None
    """For a wire: what each point feeds to the earth (A)."""

    @staticmethod
    def of_dipole(source: Dipole, receivers: Floats) -> "Pairs":
        moment, count = source.strength * direction_of(source.azimuth, source.dip), len(receivers)
        depth = np.full(count, source.position[2], float)
        return Pairs(np.arange(count), _horizontal(receivers - source.position), depth, np.tile(moment[:, None], count))

    @staticmethod
    def of_wire(source: Wire, stack: Stack, receivers: Floats, fineness: float) -> "Pairs":
        # In map coordinates a node would be rounded to a nanometre, which shows next to the wire.
        origin = source.points[0] * [1, 1, 0]
        receivers = receivers - origin
        panels, count = [], 0
        for piece in _pieces(source.points - origin, stack):
            checkpoint()
            panels.append(_panels(*piece, receivers, fineness))
            require_few_panels(count := count + len(panels[-1][0]))
        receiver, start, end = (np.concatenate(column) for column in zip(*panels, strict=True))
        half = (end - start)[:, None] / 2
        position = (start[:, None] + half * (1 + _POINTS[:, None])).reshape(-1, 3)
        moment = (source.strength * half * _WEIGHTS[:, None]).reshape(-1, 3)
        ends = np.repeat(source.electrodes - origin, len(receivers), axis=0)
        current = np.repeat([-source.strength, source.strength][: len(source.electrodes)], len(receivers))
        receiver = np.append(np.repeat(receiver, NODES), np.arange(len(ends)) % len(receivers))
        points = np.vstack([position, ends])
        return Pairs(
            receiver,
            _horizontal(receivers[receiver] - points),
            points[:, 2],
            np.vstack([moment, 0 * ends]).T,
            np.append(np.zeros(len(position)), current),
        )

    def quadrature_error(self, terms: Numbers, count: int) -> Floats:
        """For each of `count` receivers, from the wire's terms, whose last axis is the pairs."""
        nodes = int(np.abs(self.moment).any(axis=0).sum())
        panels = terms[..., :nodes].reshape(*terms.shape[:-1], -1, NODES)
        size = np.abs(panels).sum(axis=-1)
        unresolved = np.abs(panels @ _LAST_COEFFICIENTS).max(axis=-1) / (size + 1e-300)
        # Gauss's rule is exact to twice the degree, so its error is near the square of the last coefficients.
        errors = np.zeros((count, *terms.shape[:-1]))
        np.add.at(errors, self.receiver[:nodes:NODES], np.moveaxis(size * np.minimum(unresolved**1.7, 1), -1, 0))
        return np.moveaxis(errors, 0, -1)

    def placement_error(self, terms: Numbers, source: Wire, receivers: Floats) -> Floats:
        """Likewise, from the rounding of the nodes' positions. It counts only very near a long wire."""
        extent = np.ptp(source.points, axis=0)
        rounding = EPSILON * (extent.max() + np.abs(self.depth) * (extent[2] > 0))
        distance = np.hypot(np.abs(self.separation), self.depth - receivers[self.receiver, 2])
        errors = np.zeros((len(receivers), *terms.shape[:-1]))
        np.add.at(errors, self.receiver, np.moveaxis(np.abs(terms) * (rounding / distance), -1, 0))
        return np.moveaxis(errors, 0, -1)


def is_vertical(source: Dipole | Wire) -> bool:
    if isinstance(source, Wire):
        return not np.ptp(source.points[:, :2], axis=0).any()
    return not direction_of(source.azimuth, source.dip)[:2].any()


def _horizontal(vectors: Floats) -> Complexes:
    return np.asarray(vectors[:, 0] + 1j * vectors[:, 1])


def _pieces(points: Floats, stack: Stack) -> list[tuple[Floats, Floats]]:
    """The wire's straight pieces, cut where they cross an interface."""
    pieces: list[tuple[Floats, Floats]] = []
    for start, end in pairwise(points):
        checkpoint()
        crossed = stack.edges[(stack.edges - start[2]) * (stack.edges - end[2]) < 0]
        shares = np.sort((crossed - start[2]) / (end[2] - start[2])) if len(crossed) else crossed
        pieces += pairwise([start, *(start + share * (end - start) for share in shares), end])
    return pieces


def _panels(start: Floats, end: Floats, receivers: Floats, fineness: float) -> tuple[Ints, Floats, Floats]:
    """Halve a piece until each panel is short beside its distance from the receiver. Far receivers share theirs."""
    receiver, low, width = np.arange(len(receivers)), np.zeros(len(receivers)), 1.0
    step, kept = end - start, []
    while len(receiver):
        distance = np.linalg.norm(start + np.outer(low + width / 2, step) - receivers[receiver], axis=1)
        done = (width * np.linalg.norm(step) * fineness <= distance) | (len(receiver) > MAX_WIRE_PANELS)
        kept.append((receiver[done], start + np.outer(low[done], step), start + np.outer(low[done] + width, step)))
        width /= 2
        receiver, low = np.tile(receiver[~done], 2), np.append(low[~done], low[~done] + width)
    receivers_of, starts, ends = (np.concatenate(column) for column in zip(*kept, strict=True))
    return receivers_of, starts, ends
