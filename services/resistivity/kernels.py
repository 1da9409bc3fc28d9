"""The Hankel kernels of Kim (1985), with the top layer's share taken out in closed form."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.earth import Earths
from schemas.numbers import Floats, Ints, Numbers
from services.hankel.integrals import Band, sample_in_parts
from services.numerics.estimate import EPSILON, Estimate
from services.parameters import Parameters
from services.resistivity.transform import resistivity_transform


@dataclass(frozen=True)
class Integrand:
    """k^power (T + slope k dT/dk), and the order of the Bessel function that multiplies it."""

    order: int
    power: int
    slope: Floats | None = None
    """One for each of the array's kinds of row."""


POTENTIAL_J0 = Integrand(0, 0)  # eq. 13
POTENTIAL_J1 = Integrand(1, -1, -np.ones(1))  # eq. 19
GRADIENT = Integrand(1, 1)  # eq. 22, and with a slope of c, eq. 24
CURVATURE = Integrand(0, 2)  # eq. 23


@dataclass(frozen=True)
class Ground:
    """Earths as electrodes on their surface see them, as [model, layer].

    An anisotropic layer acts as an isotropic one whose resistivity and thickness are times its anisotropy.
    """

    resistivity: Floats
    thickness: Floats
    conductivity_above: float

    @staticmethod
    def of(earths: Earths) -> "Ground":
        stretch, above = np.array([material.anisotropy for material in earths.materials], float), earths.above
        conductivity = 0 if above.resistivity is None else 1 / (above.resistivity * above.anisotropy)
        return Ground(earths.resistivity * stretch, earths.thickness * stretch[:-1], conductivity)

    def top_layer(self, parameters: Parameters) -> Estimate:
        """T at infinite k (ohm m), the top layer in parallel with the half-space above, as [1 + derivative, model]."""
        top, share = self.resistivity[:, 0], 1 / (1 + self.conductivity_above * self.resistivity[:, 0])
        derivatives = np.zeros((2 * self.resistivity.shape[1] - 1, len(top)))
        derivatives[0] = top * share**2
        return Estimate.rounded(np.vstack([top * share, derivatives[parameters.columns]]))

    def transform(self, k: Numbers, models: Ints, derivatives: bool) -> Estimate:
        """T(k) - T(infinity) and any derivatives, with the current that leaks into the half-space above."""
        resistivity, thickness = self.resistivity[models], self.thickness[models]
        out = resistivity_transform(k, resistivity, thickness, derivatives)
        whole, values, cancelled = out[0], out[1:], np.zeros(1)
        if self.conductivity_above > 0:
            share, top_share = (1 / (1 + self.conductivity_above * each) for each in (whole, resistivity[:, :1]))
            values[0] *= share * top_share
            values[1:] *= share**2
            cancelled = np.abs(values[1:2])
            values[1:2] -= self.conductivity_above * resistivity[:, :1] * values[0] * (share + top_share)
        # Each layer adds its rounding at random, and exp(-2 k h) magnifies that of its argument.
        units = 2 + np.sqrt(thickness.shape[1]) + np.abs(k) * thickness[:, :1].sum(axis=1, keepdims=True)
        sizes = np.abs(values)
        sizes[1:] += sizes[0]
        sizes[1:2] += cancelled
        sizes *= EPSILON * units
        return Estimate(values, sizes)


@dataclass(frozen=True)
class ResistivityKernel:
    """Some integrands, each followed by its derivatives. Every model has `kinds` rows."""

    ground: Ground
    integrands: tuple[Integrand, ...]
    parameters: Parameters
    kinds: int = 1

    @cached_property
    def orders(self) -> tuple[int, ...]:
        return tuple(integrand.order for integrand in self.integrands for _ in range(1 + self.parameters.count))

    @cached_property
    def band(self) -> Band:
        resistivity = self.ground.resistivity
        thickness = self.ground.thickness if self.ground.thickness.size else np.ones((len(resistivity), 1))
        # A conductor over a resistor channels the current out to its depth times the contrast.
        lowest = resistivity.min(axis=1) / resistivity.max(axis=1) / thickness.sum(axis=1)
        return Band.decaying(np.repeat(lowest, self.kinds), np.repeat(2 * thickness[:, 0], self.kinds), 0, 1)

    def sample(self, k: Numbers, rows: Ints) -> Estimate:
        return sample_in_parts(self._sample, k, rows, self.ground.resistivity.shape[1])

    def _sample(self, k: Numbers, rows: Ints) -> Estimate:
        needs_slope = any(integrand.slope is not None for integrand in self.integrands)
        values = self.ground.transform(k, rows // self.kinds, needs_slope or self.parameters.count > 0)
        channels = []
        for integrand in self.integrands:
            own = self.parameters.with_value(values)
            if integrand.slope is not None:
                # k enters only as k h, so k dT/dk (eq. 20) is the sum of the derivatives by ln h.
                slope = values[1 + self.ground.resistivity.shape[1] :].sum(axis=0)
                own = own + slope * integrand.slope[rows % self.kinds, None]
            channels.append(own * k**integrand.power if integrand.power else own)
        return Estimate.join(channels, axis=0)
