"""Integrals of h(x) x / sqrt(x^2 - y^2) dx from y on: h summed along a line that passes the centre at distance y."""

import numpy as np
from scipy import sparse

from schemas.numbers import Floats, Ints
from services.hankel.meshes import Gauss, Mesh, spread
from services.numerics.estimate import EPSILON, Estimate
from services.transforms.radial import Function
from services.transforms.tails import TAPERED_OCTAVES, limit, tapers
from services.work import checkpoint, expect

_MATRIX_ENTRIES = 2**19
# One node on one line.
ENTRY_SECONDS = 6e-9


def along(x: Floats, y: Floats) -> Floats:
    """The distance along the line to radius x. In this variable the integral has no singular factor."""
    return np.asarray(np.sqrt(np.maximum(x - y, 0) * (x + y)))


def line_rule(edges: Floats, gauss: Gauss, y: Floats, stop: Ints | int) -> tuple[Floats, sparse.csr_array]:
    """Gauss nodes along each line through the panels before `stop`: their radii, and weights as [line, node]."""
    checkpoint()
    first = np.maximum(np.searchsorted(edges, y, side="right") - 1, 0)
    counts = np.maximum(stop - first, 0)
    line, place = spread(counts)
    panel = first[line] + place
    distance, weights = gauss.on(along(edges[panel], y[line]), along(edges[panel + 1], y[line]))
    layout = (weights.ravel(), np.arange(weights.size), gauss.points * np.append(0, np.cumsum(counts)))
    radii = np.minimum(np.hypot(distance, y[line, None]), edges[panel + 1, None])
    return radii.ravel(), sparse.csr_array(layout, shape=(len(y), weights.size))


def project(h: Function, mesh: Mesh, y: Floats) -> Estimate:
    """The integral for each y. Its error is infinite where it does not converge."""
    edges = mesh.edges
    x, weights = (each.ravel() for each in mesh.gauss.on(edges[:-1], edges[1:]))
    expect(len(x) * len(y) * ENTRY_SECONDS)

    def tapered(radii: Floats) -> np.ndarray:
        return np.asarray(h(radii) * (tapers(radii, edges[-1]) if mesh.is_open else np.ones((1, 1)))).T

    c = tapered(x) * (weights * x)[:, None]
    panel_of_node = np.arange(len(x)) // mesh.gauss.points
    # A panel that lies two widths beyond y is clear of the singularity, and all lines share its nodes.
    clear_of = np.minimum.accumulate((edges[:-1] - 2 * np.diff(edges))[::-1])[::-1]
    parts = []
    for lines in np.array_split(y, len(y) * len(x) // _MATRIX_ENTRIES + 1) if len(x) < _MATRIX_ENTRIES else y[:, None]:
        stop = np.searchsorted(clear_of, lines, side="right")
        radii, near = line_rule(edges, mesh.gauss, lines, stop)
        far = 1 / np.where(panel_of_node >= stop[:, None], along(x, lines[:, None]), np.inf)
        samples = tapered(radii)
        rounding = 16 * EPSILON * (near @ np.abs(samples) + far @ np.abs(c))
        flaw = np.diff(along(edges, lines[:, None])) @ (mesh.flaws / np.diff(edges))
        parts.append(Estimate((near @ samples + far @ c).T, (rounding + flaw[:, None]).T))
    sums = Estimate.join(parts)
    if not mesh.is_open:
        return sums[0]
    integrals = limit(sums)
    integrals.error[y > edges[-1] / 2 ** (TAPERED_OCTAVES + 2)] = np.inf
    return integrals
