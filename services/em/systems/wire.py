"""Gauss rules along a loop's wire, whose panels shrink towards the place where the field varies fastest."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from schemas.numbers import Complexes, Floats
from schemas.tem_system import CircularLoop, PolygonalLoop
from services.runtime.work import checkpoint

_NODES, _WEIGHTS = legendre.leggauss(12)
_PAIR_NODES, _PAIR_WEIGHTS = legendre.leggauss(8)
# As shares of their terms, the errors of the rule along a wire, and of that over pairs of its points.
WIRE_ERROR, PAIR_ERROR = 2e-15, 1e-13
# Pairs of points on a wire are told apart down to this share of its size.
_FINEST = 2.0**-22
_PAIRS_AT_ONCE = 1024

Loop = CircularLoop | PolygonalLoop


@dataclass(frozen=True)
class Elements:
    """Points of the wire and their lengths along the current (m), as x + iy in the loop's own plane."""

    points: Complexes
    steps: Complexes


def elements_for(loop: Loop, receiver: Floats) -> Elements:
    """For a receiver at this point (m) of the loop's own frame."""
    beneath = complex(*receiver[:2])
    if isinstance(loop, CircularLoop):
        angles, weights = _graded(-np.pi, np.pi, min(loop.distance_to(receiver) / loop.radius, 1), np.pi / 4)
        points = loop.radius * np.exp(1j * angles) * (beneath / abs(beneath) if beneath else 1)
        return Elements(points, 1j * points * weights)
    parts = []
    for corner, side in zip(*_sides(loop), strict=True):
        length, nearest = abs(side), min(max(((beneath - corner) / side).real, 0), 1)
        distance = math.hypot(abs(corner + nearest * side - beneath), receiver[2])
        along, weights = _graded(-nearest, 1 - nearest, distance / length)
        parts.append((corner + (nearest + along) * side, side * weights))
    return Elements(*np.concatenate(parts, axis=1))


def _sides(loop: PolygonalLoop) -> tuple[Complexes, Complexes]:
    """Each side's start and its vector, in the sense that gives a moment along +z."""
    corners = np.asarray(loop.points @ [1, 1j], complex)[:: 1 if loop.signed_area > 0 else -1]
    return corners, np.roll(corners, -1) - corners


def _edges(length: float, first: float, longest: float) -> Floats:
    """From 0 to `length`: each panel is as long as all those before it."""
    edges = [0.0]
    while edges[-1] < length:
        edges.append(min(edges[-1] + min(max(edges[-1], first), longest), length))
    return np.array(edges)


def _graded(low: float, high: float, first: float, longest: float = np.inf) -> tuple[Floats, Floats]:
    """Nodes and weights from `low` to `high`, with the shortest panels at zero."""
    return _rule(np.concatenate([-_edges(-low, first, longest)[:0:-1], _edges(high, first, longest)]))


def _rule(edges: Floats) -> tuple[Floats, Floats]:
    middles, halves = (edges[1:, None] + edges[:-1, None]) / 2, np.diff(edges)[:, None] / 2
    return (middles + halves * _NODES).ravel(), (halves * _WEIGHTS).ravel()


def self_coupling(loop: Loop) -> tuple[Floats, Floats]:
    """Distances (m) and weights (m^2) for Neumann's double integral of f(distance) dl . dl' round the loop."""
    if isinstance(loop, CircularLoop):
        angles, weights = _graded(0, np.pi, _FINEST, np.pi / 4)
        return 2 * loop.radius * np.sin(angles / 2), 4 * np.pi * loop.radius**2 * np.cos(angles) * weights
    corners, sides = _sides(loop)
    span = float(np.abs(corners - corners[:, None]).max())
    edges = _edges(span, span * _FINEST, span / 4)
    moments = np.zeros((len(edges) - 1, len(_NODES)))
    for length in np.abs(sides):  # A side with itself is a single integral.
        distances, weights = _rule(np.append(edges[edges < length], length))
        moments += _moments(edges, distances, 2 * (length - distances) * weights)
    first, second = np.triu_indices(len(sides), 1)
    pairs = _apart(np.array([corners[first], sides[first], corners[second], sides[second]]), span * _FINEST)
    for start in range(0, pairs.shape[1], _PAIRS_AT_ONCE):
        checkpoint()
        moments += _moments(edges, *_between(pairs[:, start : start + _PAIRS_AT_ONCE]))
    # The weights on each panel's own nodes that have the same moments.
    to_nodes = (legendre.legvander(_NODES, len(_NODES) - 1) * (np.arange(len(_NODES)) + 0.5)).T * _WEIGHTS
    return _rule(edges)[0], (moments @ to_nodes).ravel()


def _moments(edges: Floats, distances: Floats, weights: Floats) -> Floats:
    """Those of Legendre's polynomials on each panel, as [panel, degree]."""
    panel = np.searchsorted(edges[1:-1], distances)
    within = (2 * distances - edges[panel] - edges[panel + 1]) / np.diff(edges)[panel]
    terms = legendre.legvander(within, len(_NODES) - 1).T * weights
    return np.array([np.bincount(panel, each, len(edges) - 1) for each in terms], float).T


def _apart(pairs: Complexes, shortest: float) -> Complexes:
    """Pairs of straight pieces, as [start, vector, start, vector], cut until their distance exceeds their length."""
    done, pairs = [pairs[:, :0]], pairs[:, (pairs[1] * pairs[3].conj()).real != 0]
    while pairs.shape[1]:
        checkpoint()
        pairs = np.where(np.abs(pairs[1]) >= np.abs(pairs[3]), pairs, pairs[[2, 3, 0, 1]])
        start, longer, other_start, other = pairs
        between_middles = np.abs(start + longer / 2 - other_start - other / 2)
        is_done = (between_middles >= 2.5 * np.abs(longer)) | (np.abs(longer) <= shortest)
        done.append(pairs[:, is_done])
        start, longer, *rest = pairs[:, ~is_done]
        pairs = np.hstack([[start, longer / 2, *rest], [start + longer / 2, longer / 2, *rest]])
    return np.hstack(done)


def _between(pairs: Complexes) -> tuple[Floats, Floats]:
    """The distances between the nodes of each pair, and their weights, for both orders of the two."""
    start, side, other_start, other = pairs[:, :, None, None]
    along, weights = (1 + _PAIR_NODES) / 2, np.outer(_PAIR_WEIGHTS, _PAIR_WEIGHTS) / 2
    distances = np.abs(start + side * along[:, None] - other_start - other * along)
    return distances.ravel(), ((side * other.conj()).real * weights).ravel()
