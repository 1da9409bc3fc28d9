"""How polarisation and magnetic viscosity depend on the Laplace variable s = i omega (1/s)."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import log1p

from schemas.earth import ColeCole, Material, Viscosity
from schemas.numbers import Complexes


def polarised(polarisation: ColeCole, s: Complexes) -> Complexes:
    """The conductivity over that at zero frequency, in Pelton's form of the Cole-Cole model."""
    relaxed = (s * polarisation.time_constant) ** polarisation.exponent
    return np.asarray((1 + relaxed) / (1 + (1 - polarisation.chargeability) * relaxed))


def polarisation_slopes(polarisation: ColeCole, s: Complexes) -> Complexes:
    """d ln(resistivity) by the chargeability, by ln(time constant) and by the exponent, as [parameter, s]."""
    m, c, s_tau = polarisation.chargeability, polarisation.exponent, s * polarisation.time_constant
    relaxed = s_tau**c
    by_chargeability = -relaxed / (1 + (1 - m) * relaxed)
    by_log_relaxed = m * by_chargeability / (1 + relaxed)
    return np.array([by_chargeability, c * by_log_relaxed, np.log(np.where(s == 0, 1, s_tau)) * by_log_relaxed])


def viscous(viscosity: Viscosity, s: Complexes) -> Complexes:
    """The susceptibility of Debye relaxations whose time constants are uniform in the logarithm."""
    relaxed = log1p(s * viscosity.longest) - log1p(s * viscosity.shortest)
    return np.asarray(viscosity.susceptibility * (1 - relaxed / np.log(viscosity.longest / viscosity.shortest)))


def ringing(materials: Iterable[Material]) -> float:
    """How far (radians) a response's poles may lie from the negative real axis of s. Only polarisation moves them."""
    polarised = [(each.cole_cole.chargeability, each.cole_cole.exponent) for each in materials if each.cole_cole]
    return max((ringing_of(*each) for each in polarised), default=0.0)


@lru_cache(256)
def ringing_of(chargeability: float, exponent: float) -> float:
    """A pole needs arg s + arg(conductivity) >= pi. On a ray, the second is greatest where |s tau|^2c = 1 / (1 - m)."""
    root = np.sqrt(1 - chargeability)
    contrast = (1 - root) / (1 + root)

    def excess(angle: float) -> float:
        return float(angle + 2 * np.arctan(contrast * np.tan(exponent * angle / 2)) - np.pi)

    return np.pi - brentq(excess, np.pi / 2, np.pi, xtol=1e-6) if excess(np.pi) > 0 else 0.0
