"""The earth's TE reflection coefficient and its derivatives, by the step of `recursion.py`."""

import math

import numpy as np

from schemas.numbers import Complexes, Floats, Ints, Numbers
from services.em.media.recursion import cross_layer
from services.em.media.stack import Media
from services.numerics.compiled import inline, kernel
from services.numerics.vector_math import decay, multiply, reciprocal, root

# What has come back from this many decay lengths is below rounding. The loops take so many wavenumbers at a time.
_OPAQUE, _VECTOR = 18.0, 4
# The admittance's excess over the air's, and one layer's partial derivatives of it.
Sweep = tuple[Complexes, Complexes, Complexes, Complexes]
# gamma^2, 1 / mu, and the a and b for which (u / mu)^2 exceeds the air's by a k^2 + b.
LayerConstants = tuple[complex, complex, complex, complex]


def surface_reflection(
    k: Numbers, media: Media, thickness: Floats, derivatives: bool, scale: Floats | None = None, skips: bool = False
) -> Complexes:
    """R = (Y - Y0) / (Y + Y0) as [1, model, row, k], Y being the earth's TE admittance. Eq. 7 of Kim's coaxial loops.

    A model is its `thickness` (m), and a `scale` on the resistivities of the media, both as [model, layer]. With
    `derivatives`, those by the logarithms of the resistivities and then of the thicknesses follow R. `skips` leaves
    out the layers that no field reaches. It needs a real and rising k, and media whose gamma^2 is imaginary.
    """
    models, layers = len(thickness), len(media.anisotropy) - 1
    out = np.empty((1 + derivatives * (2 * layers - 1), models, len(media.impedivity), k.shape[1]), complex)
    scale = np.ones((models, layers)) if scale is None else scale
    _reflect(np.ascontiguousarray(k, complex), media.gamma2_parts, media.permeability, scale, thickness, skips, out)
    return out


@inline
def _count_reaching(k: Complexes, gamma2: Complexes, scale: Floats, thickness: Floats, reaching: Ints) -> None:
    """For each layer, how many of the wavenumbers reach its top. Re u is at least k, and at least Re gamma."""
    count, depth, skin_depths = len(k), 0.0, 0.0
    for layer in range(2, len(reaching)):
        depth += thickness[layer - 2]
        skin_depths += thickness[layer - 2] * math.sqrt(0.5 * gamma2[layer - 1].imag / scale[layer - 2])
        while count > _VECTOR and k[count - _VECTOR].real * depth > _OPAQUE:
            count -= _VECTOR
        reaching[layer] = count if skin_depths < _OPAQUE else 0


@inline
def _admittance(square: complex, air: complex, layer: LayerConstants) -> tuple[complex, complex, complex]:
    """u, u / mu, and the excess of that over the air's without cancellation."""
    gamma2, inverse_mu, static_gap, induced_gap = layer
    u = root(square + gamma2)
    own = u * inverse_mu
    return u, own, (square * static_gap + induced_gap) * reciprocal(own + air)


@inline
def _scaled(z: complex, factor: float) -> complex:
    return complex(z.real * factor, z.imag * factor)


@inline
def _rise(squares: Complexes, air: Complexes, layer: LayerConstants, h: float, excess: Complexes) -> None:
    for m in range(len(squares)):
        u, own, gap = _admittance(squares[m], air[m], layer)
        remaining, lost = decay(_scaled(u, 2 * h))
        excess[m] = cross_layer(excess[m], air[m], own, gap, remaining, lost)[0]


@inline
def _rise_with_partials(
    squares: Complexes, air: Complexes, layer: LayerConstants, h: float, drift: complex, sweep: Sweep
) -> None:
    """Also keep the step's derivatives: by the load, by ln(resistivity) and by ln(thickness).

    `drift` is u du / d(ln resistivity).
    """
    excess, gain, by_rho, by_thickness = sweep
    mu = reciprocal(layer[1])
    length, quarter_mu = _scaled(mu, h), _scaled(mu, 0.25)
    for m in range(len(squares)):
        u, own, gap = _admittance(squares[m], air[m], layer)
        remaining, lost = decay(_scaled(u, 2 * h))
        below, load = excess[m], air[m] + excess[m]
        carried, ratio = cross_layer(below, air[m], own, gap, remaining, lost)
        passed = ratio * ratio * remaining
        by_own = lost * (2 * load * own * lost + (1 + remaining) * (load * load + own * own)) * ratio * ratio
        thicker = passed * (gap - below) * (own + load) * length
        inverse = reciprocal(u)
        by_rho[m] = (thicker + by_own * inverse * quarter_mu) * drift * inverse * inverse
        excess[m], gain[m], by_thickness[m] = carried, passed, thicker


@inline
def _start_below(squares: Complexes, air: Complexes, layer: LayerConstants, drift: complex, sweep: Sweep) -> None:
    excess, _, by_rho, _ = sweep
    for m in range(len(squares)):
        u, _own, gap = _admittance(squares[m], air[m], layer)
        excess[m], by_rho[m] = gap, drift * layer[1] * reciprocal(u)


@inline
def _start_above(squares: Complexes, gamma2: complex, inverse_mu: complex, air: Complexes) -> None:
    for m in range(len(squares)):
        air[m] = root(squares[m] + gamma2) * inverse_mu


@kernel("void(c16[:,::1], c16[:,:,::1], c16[:,::1], f8[:,:], f8[:,:], b1, c16[:,:,:,::1])")
def _reflect(
    k: Complexes,
    gamma2_parts: Complexes,
    permeability: Complexes,
    scale: Floats,
    thickness: Floats,
    skips: bool,
    out: Complexes,
) -> None:
    """Recurring on Y - Y0 keeps R exact at low induction numbers, where the two almost cancel."""
    last, count = permeability.shape[1] - 1, out.shape[3]
    # Separate allocations: the compiler cannot tell that rows of one array are disjoint, and would not vectorise.
    air, excess = np.empty(count, np.complex128), np.empty(count, np.complex128)
    kept = last + 1 if len(out) > 1 else 1
    gains, by_rho = np.empty((kept, count), np.complex128), np.empty((kept, count), np.complex128)
    by_thickness, all_squares = np.empty((kept, count), np.complex128), k * k
    reaching = np.full(last + 1, count)
    for model in range(out.shape[1]):
        for row in range(out.shape[2]):
            squares, air2 = all_squares[min(row, len(k) - 1)], gamma2_parts[0, row, 0] + gamma2_parts[1, row, 0]
            airs = reciprocal(permeability[row, 0])
            _start_above(squares, air2, airs, air)
            if skips:
                _count_reaching(k[0], gamma2_parts[0, row], scale[model], thickness[model], reaching)
                excess[:] = 0
            for index in range(last, 0, -1):
                if reaching[index] == 0:
                    continue
                live = squares[: reaching[index]]
                conduction = _scaled(gamma2_parts[0, row, index], 1 / scale[model, index - 1])
                gamma2 = conduction + gamma2_parts[1, row, index]
                own = reciprocal(permeability[row, index])
                layer = gamma2, own, (own - airs) * (own + airs), gamma2 * own * own - air2 * airs * airs
                if index < last and len(out) == 1:
                    _rise(live, air, layer, thickness[model, index - 1], excess)
                    continue
                slot = min(index, kept - 1)
                sweep = excess, gains[slot], by_rho[slot], by_thickness[slot]
                if index < last:
                    _rise_with_partials(live, air, layer, thickness[model, index - 1], -0.5 * conduction, sweep)
                else:
                    _start_below(live, air, layer, -0.5 * conduction, sweep)
            _finish(air, excess, out[0, model, row])
            if len(out) > 1:
                _backpropagate(air, gains, by_rho, by_thickness, reaching, out, model, row)


@inline
def _finish(air: Complexes, excess: Complexes, reflection: Complexes) -> None:
    """R from the excess at the surface. `air` is left holding dR / dY."""
    for m in range(len(air)):
        inverse = reciprocal(excess[m] + 2 * air[m])
        air[m], reflection[m] = 2 * air[m] * inverse * inverse, excess[m] * inverse


@inline
def _backpropagate(
    adjoint: Complexes,
    gains: Complexes,
    by_rho: Complexes,
    by_thickness: Complexes,
    reaching: Ints,
    out: Complexes,
    model: int,
    row: int,
) -> None:
    """The reverse sweep, in which `adjoint` is dR / dY at the top of each layer in turn."""
    last = len(gains) - 1
    for layer in range(1, last):
        _chain(adjoint, by_rho[layer], reaching[layer], out[layer, model, row])
        _chain(adjoint, by_thickness[layer], reaching[layer], out[last + layer, model, row])
        for m in range(reaching[layer]):
            adjoint[m] *= gains[layer, m]
    _chain(adjoint, by_rho[last], reaching[last], out[last, model, row])


@inline
def _chain(adjoint: Complexes, partial: Complexes, count: int, derivative: Complexes) -> None:
    multiply(adjoint, partial, derivative[:count])
    derivative[count:] = 0
