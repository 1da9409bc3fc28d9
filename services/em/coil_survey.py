"""Pairs of coils over some earths, as surveys for the engine."""

from dataclasses import dataclass

import numpy as np

from schemas.base import RefusalError
from schemas.earth import Earths
from schemas.loops import Coils
from schemas.numbers import Floats, Ints, Numbers
from services.batches import CHUNK_UNIT, solve_models
from services.em.coil_kernels import SINGLE_J1_TERMS, TM_TERMS, USUAL_TERMS, CoilKernel
from services.em.single_j1 import coaxial_half_space
from services.em.stack import Stack
from services.em.transforms import wave_transforms
from services.hankel.contours import transform_on_rays
from services.hankel.engine import Method, Solution, Survey, one_to_one, solve
from services.hankel.grid import transform_by_trapezoid, transform_on_grid
from services.hankel.integrals import Integrals
from services.numerics.estimate import Estimate
from services.numerics.tolerance import Tolerance
from services.parameters import Parameters, size_with_derivatives
from services.reporting import merge

# The rows of the kernel in one chunk of a batch.
_CHUNK_ROWS = 1024
# A model whose rows times layers are this many is solved alone, since a whole chunk of them would fill the memory.
_MOST_SHARED_MEDIA = 2**15


@dataclass(frozen=True)
class Flight:
    """Coils over some earths. The quantities are `coupling`, `secondary`, and the latter's derivatives."""

    coils: Coils
    earths: Earths
    heights: Floats | None = None
    domain: str = "j0"
    jacobian: tuple[str, ...] = ()

    @property
    def parameters(self) -> Parameters:
        return Parameters(self.jacobian, len(self.earths.materials))

    def height_sums(self, models: Ints, readings: Ints) -> Floats:
        """The two coils' heights (m) added, as [model, reading]."""
        own, drop = self.coils.height[readings], (self.coils.height - self.coils.receiver_heights)[readings]
        return 2 * (own + np.zeros((len(models), 1)) if self.heights is None else self.heights[models, None]) - drop

    def solve(self, method: Method, tolerance: Tolerance) -> Solution:
        count = len(self.coils.frequency)
        groups = [np.flatnonzero(self.coils.orientation == each) for each in np.unique(self.coils.orientation)]

        def solver(models: Ints, method: Method) -> Solution:
            stack = Stack.of(self.earths[models])
            parts = [solve(self.survey(stack, models, group), tolerance, method) for group in groups]
            return merge(parts, [(count * np.arange(len(models))[:, None] + group).ravel() for group in groups])

        return solve_models(len(self.earths), solver, method, tolerance, self.chunk)

    @property
    def chunk(self) -> int:
        """How many models are solved together."""
        rows = len(self.coils.frequency) * (1 + self.parameters.count // 8)
        is_small = rows < 512 and rows * len(self.earths.materials) < _MOST_SHARED_MEDIA
        if not (is_small and Stack.of(self.earths[:1]).is_real):
            return 1
        return max(_CHUNK_ROWS // rows // CHUNK_UNIT, 1) * CHUNK_UNIT

    def survey(self, stack: Stack, models: Ints, readings: Ints) -> Survey:
        """Some readings of one orientation, over each model of the stack."""
        coils, orientation = self.coils, str(self.coils.orientation[readings[0]])
        r, drop = coils.separation[readings], (coils.height - coils.receiver_heights)[readings]
        inverse_z0 = inverse_free_coupling(orientation, r, drop, readings)
        direct = direct_coupling(orientation, r, drop, inverse_z0)
        kernel, rows = self._kernel(stack, models, readings)
        factors = np.stack([r**term.r_power for term in kernel.terms])[:, None, None]

        def assemble(integrals: Estimate) -> Estimate:
            by_term = integrals.reshape(len(kernel.terms), kernel.quantities, len(models), len(r))
            secondary = (by_term * factors).sum(axis=0) * inverse_z0
            if self.domain == "j1_ground":
                secondary += coaxial_half_space(np.sqrt(kernel.media.gamma2[rows, 1]) * r)
            return Estimate.join([direct + secondary[:1], secondary], axis=0).reshape(1 + kernel.quantities, -1)

        def size(values: Numbers) -> Floats:
            return np.vstack([np.abs(values[0]), size_with_derivatives(values[1:])])

        integrals = Integrals(kernel, rows.ravel(), np.tile(r, len(models)))
        transforms = wave_transforms(kernel, "coils") if stack.is_wavelike(kernel.media) else _TRANSFORMS
        return Survey(integrals, assemble, one_to_one(len(integrals)), transforms, size)

    def _kernel(self, stack: Stack, models: Ints, readings: Ints) -> tuple[CoilKernel, Ints]:
        """Readings with the same frequency and heights share a row. Also gives each one's, as [model, reading]."""
        orientation, omega = str(self.coils.orientation[readings[0]]), 2 * np.pi * self.coils.frequency[readings]
        paths = self.height_sums(models, readings)
        # Packed as complex numbers, so that one sort finds the distinct pairs.
        _, first, own = np.unique(omega + 1j * self.height_sums(np.zeros(1, np.int64), readings)[0], True, True)
        terms = (USUAL_TERMS if self.domain == "j0" else SINGLE_J1_TERMS)[orientation]
        terms += () if stack.under_air else TM_TERMS.get(orientation, ())
        index, path = np.arange(len(models)), paths[:, first].ravel()
        scale = path + self.coils.separation.max() if "height" in self.jacobian else None
        rows = np.repeat(index, len(first)), np.tile(omega[first], len(models))
        kernel = CoilKernel(stack, terms, *rows, path, self.parameters, scale, self.domain == "j1_ground")
        return kernel, len(first) * index[:, None] + own


def _on_short_grid(integrals: Integrals) -> Estimate:
    """Coils that are high beside their separation need fewer wavenumbers still."""
    assert isinstance(integrals.kernel, CoilKernel)
    depths = integrals.kernel.path[integrals.rows]
    is_high = depths >= 2 * integrals.offsets
    if is_high.all():
        return transform_by_trapezoid(integrals, depths)
    # Every cell goes through the grid, so that the shapes of its matrices do not depend on the heights.
    result = transform_on_grid(integrals, lowest=1e-6)
    if is_high.any():
        result[:, is_high] = transform_by_trapezoid(integrals[np.flatnonzero(is_high)], depths[is_high])
    return result


_TRANSFORMS = (("grid", _on_short_grid), ("grid", transform_on_grid), ("contour", transform_on_rays))


def inverse_free_coupling(orientation: str, r: Floats, drop: Floats, readings: Ints) -> Estimate:
    """1 / Z0 (m^3), in the scale and sign of the reflected terms, for a receiver `drop` below the source."""
    distance2 = r**2 + drop**2
    along_axis = {"hcp": drop, "prp": drop, "vcp": 0 * r, "vcx": r}[orientation]
    lobe = Estimate.rounded(distance2) - Estimate.rounded(3 * along_axis**2)
    null = np.abs(lobe.value) < 1e-9 * distance2
    if null.any():
        raise RefusalError(
            "coils.receiver_height",
            f"At index {readings[null][0]}: the coils are null-coupled, so Z / Z0 is infinite. Move one of them.",
        )
    sign = np.sign(lobe.value) if orientation == "prp" else -1 if orientation == "vcx" else 1
    inverse = sign * distance2**2.5 / lobe.value
    return Estimate(inverse, np.abs(inverse * lobe.error / lobe.value))


def direct_coupling(orientation: str, r: Floats, drop: Floats, inverse_z0: Estimate) -> Estimate:
    """The free-space part of Z / Z0. Perpendicular coils have one only at different heights."""
    if orientation == "prp":
        return inverse_z0 * (3 * r * drop / (r**2 + drop**2) ** 2.5)
    return Estimate.rounded(np.ones(len(r)), 1)
