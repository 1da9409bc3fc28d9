"""A digital filter from a few real frequencies to one system's gates, designed in the manner of Kong (2007).

A layered earth's response is a sum of decays exp(-a t), each with the spectrum s / (s + a). The weights are those that
give the gates of every such decay, in the sense of least squares. Under polarisation `a` is complex, and a fit on the
edges of its sector holds within it.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.linalg import qr_multiply, solve_triangular

from schemas.numbers import Bools, Complexes, Floats
from services.em.timing.contour import TimeWeights
from services.em.timing.gating import Gating
from services.numerics.estimate import EPSILON
from services.runtime.work import checkpoint

MOST_FREQUENCIES = 300
# The frequencies run from this many radians in the longest time to this many in the shortest.
_LOWEST, _HIGHEST = 0.5, 100
# At a spacing h in ln(omega), the probes stay under _PROBE_SCALE exp(-_PROBE_RATE / h) for 99 % of gates.
_PROBE_SCALE, _PROBE_RATE = 24, 6.2
# A half-space's decays grow as a^1.5, so the fit is weighted by that, up to this a t.
_FASTEST_WEIGHED = 1e6
_RIDGE = 1e-14
_RATES_AT_ONCE = 64


def designed_weights(gatings: Sequence[Gating], exact: TimeWeights, ringing: float, rtol: float) -> TimeWeights:
    """`exact` gives the gates of each decay. Two more fits, each without an eighth of the samples, are the probes."""
    scales = np.concatenate([each.scales for each in gatings])
    omega = frequencies(gatings, ringing, rtol)
    spacing = math.log(omega[-1] / omega[0]) / len(omega) / 4
    rates = np.exp(np.arange(math.log(omega[0]) - 8, math.log(omega[-1]) + 12, spacing))
    chunks = np.array_split(rates, len(rates) // _RATES_AT_ONCE + 1)
    targets = np.concatenate([(_decays(each, ringing, exact.s) @ exact.weights.T).real for each in chunks])
    basis = _decays(rates, ringing, 1j * omega).conj().view(float)
    fits = np.zeros((3, len(scales), basis.shape[1]))
    groups = np.log(scales).round()
    for group in np.unique(groups):
        emphasis = (
            np.clip(rates * math.exp(group), 1, _FASTEST_WEIGHED).repeat(len(basis) // len(rates))[:, None] ** 1.5
        )
        for fit, used in zip(fits, _samples_used(len(omega)), strict=True):
            own = groups == group
            fit[np.ix_(own, used)] = _least_squares(basis[:, used] * emphasis, targets[:, own] * emphasis).T
    weights, *others = fits.view(complex)
    return TimeWeights(1j * omega, weights, np.array(others) - weights, 8 * EPSILON * np.abs(weights), exact.current)


def frequencies(gatings: Sequence[Gating], ringing: float, rtol: float) -> Floats:
    """Angular (1/s), even in the logarithm, but closer at the top, where early gates over resistors need it."""
    step = _PROBE_RATE / math.log(_PROBE_SCALE / rtol) * (1 - ringing / (np.pi / 2))
    highest = _HIGHEST / min(each.scales.min() for each in gatings)
    span = math.log(highest * max(each.memory for each in gatings) / _LOWEST)
    count = min(math.ceil(span / step) + 1, MOST_FREQUENCIES)
    from_top = np.arange(count)[::-1]
    return np.asarray(highest * np.exp(-span / (count - 1) * (from_top + np.exp(-from_top / 3))))


def _decays(rates: Floats, ringing: float, s: Complexes) -> Complexes:
    """Their spectra as [decay, s]. A complex rate and its conjugate give two real decays, which follow each other."""
    checkpoint()
    if not ringing:
        return np.asarray(s / (s + rates[:, None]))
    upper, lower = (s / (s + rates[:, None] * np.exp(sign * 1j * ringing)) for sign in (1, -1))
    return np.stack([upper + lower, 1j * (upper - lower)], axis=1).reshape(-1, len(s))


def _samples_used(frequencies: int) -> Bools:
    """As [fit, real and imaginary part of each frequency]."""
    used = np.ones((3, frequencies, 2), bool)
    used[1, 1::4, 0] = used[2, 3::4, 1] = False
    return used.reshape(3, -1)


def _least_squares(matrix: Floats, targets: Floats) -> Floats:
    """The ridge keeps the weights from magnifying the samples' rounding."""
    checkpoint()
    norms, count = np.linalg.norm(matrix, axis=0), matrix.shape[1]
    padded = np.vstack([targets, np.zeros((count, targets.shape[1]))])
    rotated, triangle = qr_multiply(np.vstack([matrix / norms, _RIDGE * np.eye(count)]), padded.T)
    return np.asarray(solve_triangular(triangle, rotated.T) / norms[:, None])
