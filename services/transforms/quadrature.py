"""Hankel integrals by Gauss quadrature on a function's mesh."""

import numpy as np

from schemas.numbers import Floats
from services.hankel.meshes import Mesh
from services.hankel.rules import SMOOTH, Rule
from services.hankel.sums import bands, bessel_sum
from services.numerics.bessel import bessel_cost
from services.numerics.estimate import Estimate
from services.transforms.radial import Function
from services.transforms.tails import limit, tapers
from services.work import expect

# One real J0 in a sum.
BESSEL_SECONDS = 3e-8


def integrate(
    integrand: Function, mesh: Mesh, order: float, k: Floats, tolerance: float, fast: bool | None = None
) -> Estimate:
    """The integral of integrand(x) J(kx) dx for each k. Its error is infinite where it does not converge."""
    groups = bands(k, SMOOTH / np.diff(mesh.edges).max())
    rules = [Rule.of(mesh, order, k[group], "at") for group in groups]
    if fast is False:
        terms = sum(rule.size * len(group) for rule, group in zip(rules, groups, strict=True))
        expect(terms * bessel_cost(order, k) * BESSEL_SECONDS)
    parts = [_sum(integrand, rule, order, k[group], tolerance, fast) for rule, group in zip(rules, groups, strict=True)]
    integrals = Estimate.join(parts)[np.argsort(np.concatenate(groups))]
    if mesh.chirps:  # A wavenumber that the function has yet to reach resonates beyond the mesh.
        integrals.error[k * np.median(np.diff(mesh.edges[-50:])) > 3] = np.inf
    return integrals


def _sum(integrand: Function, rule: Rule, order: float, k: Floats, tolerance: float, fast: bool | None) -> Estimate:
    mesh = rule.mesh
    total = Estimate(np.zeros(1), rule.flaw(order, k))
    for x, weights in rule.chunks():
        c = weights * integrand(x) * (tapers(x, mesh.edges[-1]) if mesh.is_open else np.ones((1, 1)))
        total += bessel_sum(order, x, c, k, tolerance, fast)
    integrals = limit(total) if mesh.is_open else total[0]
    return Estimate(integrals.value, np.where((k == 0) & (order > 0), 0, integrals.error))
