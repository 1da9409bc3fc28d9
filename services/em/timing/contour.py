"""The inverse Laplace transform by the trapezoid rule on a hyperbola, as Weideman and Trefethen have it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from schemas.numbers import Complexes, Floats
from services.em.timing.gating import Gating
from services.numerics.estimate import EPSILON, Estimate

# The share of the free sector that the rule counts on, since the integrand is large at its edges.
_USED = 0.85
# The rule is to be within exp(-_DIGITS) of its terms, and ends where they have fallen as far.
_DIGITS = 36
_MOST_NODES = 4000


@dataclass(frozen=True)
class TimeWeights:
    """A reading is Re(weights @ (H(s) - H(0))) + current H(0). Arrays are [reading, s]."""

    s: Complexes
    """Where the Laplace variable (1/s) is sampled. It is i omega."""
    weights: Complexes
    probes: Complexes
    """Weights that give the error of these, as [probe, reading, s]."""
    noise: Floats
    """Weights on |H| that give the error from rounding, and what the probes do not see."""
    current: Estimate
    """The readings of H = 1."""


def contour_size(gatings: Sequence[Gating], ringing: float) -> int:
    return len(_hyperbola(gatings, ringing)[0])


def _hyperbola(gatings: Sequence[Gating], ringing: float) -> tuple[Complexes, Complexes, float]:
    """Its upper half's nodes, their steps over pi i, and the rule's error as a share of its terms."""
    free = np.pi / 2 - max(ringing, *(each.ringing for each in gatings))
    # It crosses the imaginary axis well under a repeated current's first harmonic.
    radius = free / (1.5 * max(each.longest_lag + (each.half_period or 0) for each in gatings))
    reach = math.acosh((1 + (_DIGITS + 10) / (radius * min(each.lags.min() for each in gatings))) / math.sin(free / 2))
    step = max(math.pi * free * _USED / _DIGITS, reach / _MOST_NODES)
    angle = np.asarray(1j * np.arange(step / 2, reach + step, step) - free / 2, complex)
    aliasing = 100 * math.exp(-math.pi * free * _USED / step) * (len(angle) >= _MOST_NODES)
    return radius * (1 + np.sin(angle)), step * radius / np.pi * np.cos(angle), 8 * EPSILON + aliasing


def contour_weights(gatings: Sequence[Gating], ringing: float) -> TimeWeights:
    """For an H whose singularities are within `ringing` (radians) of the negative real axis."""
    s, ds, share = _hyperbola(gatings, ringing)
    parts = [_weights(each, s, ds, share) for each in gatings]
    weights, noise, currents = zip(*parts, strict=True)
    whole = np.concatenate(weights)
    return TimeWeights(s, whole, np.zeros((0, *whole.shape), complex), np.concatenate(noise), Estimate.join(currents))


def _weights(gating: Gating, s: Complexes, ds: Complexes, share: float) -> tuple[Complexes, Floats, Estimate]:
    (spectra, moduli), attenuation = gating.spectra(s), gating.attenuation(s)
    weights, noise = spectra * (ds / (1 + attenuation)), share * moduli * np.abs(ds / (1 + attenuation))
    # What the filters change is integrated, so that a gate long after the pulse has a current of exactly zero.
    change = Estimate(-(weights @ attenuation).real, noise @ np.abs(attenuation))
    change.value[np.abs(change.value) <= change.error] = 0
    return weights, noise, Estimate.rounded(gating.unfiltered_current, 16) + change
