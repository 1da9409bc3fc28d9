"""The field that the earth reflects between two coils, as Hankel integrals of E(k) = R(k) exp(-u (h + z)).

u is the air's vertical wavenumber, which is k unless it has a permittivity. Equation numbers are those of Kim's paper
on coaxial loops, here in metres rather than skin depths.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.numbers import Floats, Ints, Numbers
from services.em.coils.geometry import Term
from services.em.coils.single_j1 import layering_and_slope, reflection_and_slope
from services.em.media.lines import solve_lines
from services.em.media.reflection import surface_reflection
from services.em.media.stack import Media, Stack
from services.hankel.integrals import Band, sample_in_parts
from services.numerics.estimate import EPSILON, Estimate
from services.surveys.parameters import Parameters


@dataclass(frozen=True)
class CoilKernel:
    """One orientation's terms over one earth, with a row for each frequency and sum of the two coils' heights (m).

    Each term is followed by its derivatives, and then by that by the logarithm of `height_scale` if there is one.
    """

    stack: Stack
    terms: tuple[Term, ...]
    omega: Floats
    path: Floats
    parameters: Parameters
    height_scale: Floats | None = None
    without_half_space: bool = False
    """Use G of eq. 19 in place of R."""

    @property
    def quantities(self) -> int:
        return 1 + self.parameters.count + (self.height_scale is not None)

    @cached_property
    def orders(self) -> tuple[int, ...]:
        return tuple(term.order for term in self.terms for _ in range(self.quantities))

    @cached_property
    def media(self) -> Media:
        return self.stack.media(self.omega)

    @cached_property
    def band(self) -> Band:
        sector = np.pi / 4 - self.stack.phase(self.media) / 2
        return Band.decaying(self.stack.propagation(self.media)[0], self.path, 0, 3, sector)

    def sample(self, k: Numbers, rows: Ints) -> Estimate:
        return sample_in_parts(self._sample, k, rows, len(self.stack.materials) * (4 if self.parameters.count else 1))

    def _sample(self, k: Numbers, rows: Ints) -> Estimate:
        media = self.media if np.array_equal(rows, np.arange(len(self.omega))) else self.media[rows]
        u = k if self.stack.under_air else np.sqrt(k * k + media.gamma2[:, :1])
        exponent = u * self.path[rows, None]
        # Each layer adds its rounding at random, and the exponential magnifies that of its argument.
        units = 2 + np.sqrt(len(self.stack.materials)) + np.abs(exponent)
        if any(term.slope for term in self.terms):
            return self._single_j1(k, rows, exponent, 4 * units + self._conditioning(k))
        modes = {is_tm: self._reflection(k, rows, media, units, is_tm) for is_tm in {term.is_tm for term in self.terms}}
        through_air, obliquity = np.exp(-exponent), 1 if self.stack.under_air else u / k
        channels = []
        for term in self.terms:
            channels.append(
                modes[term.is_tm] * (through_air * (term.value * k**term.k_power * obliquity**term.u_power))
            )
            if self.height_scale is not None:
                channels.append(channels[-1][:1] * (-2 * u * self.height_scale[rows, None]))
        return Estimate.join(channels, axis=0)

    def _reflection(self, k: Numbers, rows: Ints, media: Media, units: Floats, is_tm: bool) -> Estimate:
        """R and its derivatives, as [1 + parameter, row, k]."""
        stack, parameters = self.stack, self.parameters
        if is_tm:
            surface = np.zeros((len(rows), 2))
            line = solve_lines(k, media, stack, surface, surface.astype(np.int64), parameters)[1]
            # R is twice the air's share of the two impedances, less 1.
            shape = 1 + parameters.count, *line.green.value.shape
            share = Estimate(np.zeros(shape, complex), np.zeros(shape))
            line.green.add_to(share, 2 * line.upward.value, EPSILON * units)
            share.value[0] -= 1
            share.error[0] += EPSILON
            return share * np.asarray(media.gamma2[:, :1] / k**2)
        values = surface_reflection(k, media, stack.thickness, parameters.count > 0)[:, 0]
        # The derivatives have the rounding of R too. One array for all of them is close enough, and much faster.
        error = np.abs(values[0]) * (EPSILON * units * (8 if parameters.count else 1))
        return parameters.with_value(Estimate(values, np.broadcast_to(error, values.shape)))

    def _single_j1(self, k: Numbers, rows: Ints, exponent: Numbers, units: Floats) -> Estimate:
        with_slope = layering_and_slope if self.without_half_space else reflection_and_slope
        gamma2, thickness = self.media.gamma2[rows, 1:].T[..., None], self.stack.thickness[0]
        (reflection, slope), through_air = with_slope(k, gamma2, thickness), np.exp(-exponent)
        field = Estimate.rounded(reflection * through_air, units)
        log_slope = Estimate.rounded(k * slope * through_air, units) - field * exponent  # eq. 12
        return Estimate.stack([(field * t.value + log_slope * t.slope) * k**t.k_power for t in self.terms])

    def _conditioning(self, k: Numbers) -> Floats:
        """Extra rounding in G: it decays through the top layer, and is an excess over that layer's admittance."""
        if not self.without_half_space or self.stack.thickness.size == 0:
            return np.zeros(1)
        resistivity = self.stack.resistivity[0, 1:]
        return np.asarray(4 * np.sqrt(resistivity.max() / resistivity[0]) + 2 * np.abs(k) * self.stack.thickness[0, 0])
