"""The field that the earth returns to a receiver, as Hankel integrals of its TE reflection coefficient R.

Over a perfect conductor, where R is 1, it is the field of the transmitter's mirror image. Any earth gives the same with
1 / distance replaced by the integral of R exp(-k path) J0(k offset) dk, the path being the sum of the two heights.
"""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from schemas.numbers import Floats
from schemas.tem_system import MagneticDipole, ReceiverCoil, TemSystem
from services.em.media.stack import MU0
from services.em.systems import wire
from services.hankel.operator import WEIGHT_ROUNDING, Grid
from services.numerics.estimate import Estimate
from services.runtime.work import checkpoint

_MIRROR = np.array([-1, -1, 1])
# A receiver straight above a source is this far (m) to its side, which gives it a bearing and changes no digit.
_NO_OFFSET = 1e-30
_OFFSETS_AT_ONCE = 512
# So many couplings are kept, and twice as many sets of their weights. They take at most 60 MB, and usually 1.
_KEPT = 32


@dataclass(frozen=True)
class Term:
    """The sum of `factors` times the integral of k^power R exp(-k (path + `raised`)) J_order(k `offsets`) dk."""

    order: int
    power: int
    factors: Floats
    offsets: Floats
    raised: Floats


@dataclass(frozen=True)
class Coupling:
    """A transmitter and a receiver, at any height. The path is that from the transmitter's lowest point."""

    shape: str
    """All that it depends on."""
    system: TemSystem = field(compare=False)

    @staticmethod
    def of(system: TemSystem) -> "Coupling":
        transmitter, coil = system.transmitter, system.receiver
        outline = transmitter.points.tobytes() if transmitter.type == "polygon" else getattr(transmitter, "radius", 0)
        place = (
            (coil.offset, round(transmitter.height - system.receiver_height, 9), coil.component, coil.pitch, coil.roll)
            if isinstance(coil, ReceiverCoil)
            else None
        )
        return _first_of_its_kind(
            Coupling(str((outline, transmitter.pitch, transmitter.roll, place, system.per)), system)
        )

    @cached_property
    def _scale(self) -> float:
        return MU0 / (4 * np.pi) / (self.system.transmitter.area if self.system.per == "moment" else 1)

    @cached_property
    def _axis(self) -> Floats:
        coil = self.system.receiver
        assert isinstance(coil, ReceiverCoil)
        return np.asarray(coil.axes["xyz".index(coil.component)])

    @cached_property
    def _sources(self) -> tuple[Floats, Floats]:
        """The points (m) of the wire and its elements there, or the dipole's point and moment, as [source, xyz]."""
        transmitter, axes = self.system.transmitter, self.system.transmitter.axes
        if isinstance(transmitter, MagneticDipole):
            return np.zeros((1, 3)), axes[2:]
        elements = wire.elements_for(transmitter, axes @ self.system.receiver_position)
        points, steps = (np.column_stack([each.real, each.imag]) @ axes[:2] for each in vars(elements).values())
        return points, steps

    @cached_property
    def terms(self) -> list[Term]:
        """They give B (T)."""
        transmitter = self.system.transmitter
        if self.system.receiver == "coincident":
            assert not isinstance(transmitter, MagneticDipole)
            distances, weights = wire.self_coupling(transmitter)
            return [Term(0, 0, -self._scale / transmitter.area * weights, distances, 0 * distances)]
        (points, vectors), axis = self._sources, self._axis
        apart = self.system.receiver_position[:2] - points[:, :2]
        apart[~apart.any(axis=1), 0] = _NO_OFFSET
        offsets = np.hypot(*apart.T)
        bearings = apart / offsets[:, None]
        if isinstance(transmitter, MagneticDipole):
            factors = _dipole_factors(-_MIRROR * vectors[0], axis, bearings[0], offsets)
        else:  # Biot and Savart's law, for the image's elements.
            across = np.cross(_MIRROR * vectors, axis)
            factors = {(0, 1): across[:, 2], (1, 1): -(bearings * across[:, :2]).sum(axis=1)}
        raised = np.maximum(transmitter.droop - points[:, 2], 0)
        return [Term(*key, self._scale * each, offsets, raised) for key, each in factors.items()]

    @cached_property
    def reach(self) -> float:
        """The greatest horizontal distance (m) from the receiver to the transmitter."""
        return float(self.terms[0].offsets.max())

    @cached_property
    def nearest(self) -> float:
        return float(self.terms[0].offsets.min())

    @property
    def share(self) -> float:
        """The error that a weight has for the size of its terms."""
        is_pairs = self.system.receiver == "coincident" and self.system.transmitter.type == "polygon"
        return WEIGHT_ROUNDING + (wire.PAIR_ERROR if is_pairs else wire.WIRE_ERROR)

    @cached_property
    def primary(self) -> Estimate:
        """B (T) in free space, as an array of one."""
        (points, vectors), axis = self._sources, self._axis
        apart = self.system.receiver_position - points
        distances = np.linalg.norm(apart, axis=1)
        if isinstance(self.system.transmitter, MagneticDipole):
            terms = np.array([3 * (apart @ axis) * (apart @ vectors[0]) / distances**2, -vectors @ axis]) / distances**3
        else:
            terms = np.cross(vectors, apart) @ axis / distances**3
        value, error = self._scale * terms.sum(), 8 * self.share * self._scale * np.abs(terms).sum()
        return Estimate(np.array([value * (abs(value) > error)]), np.array([error * (abs(value) > error)]))

    def weights(self, grid: Grid) -> Floats:
        """As [which, m]: the weights without exp(-k path), their probe, and their size if no terms cancelled."""
        weights = np.zeros((3, len(grid.k)))
        for term in self.terms:
            for start in range(0, len(term.offsets) * bool(term.factors.any()), _OFFSETS_AT_ONCE):
                checkpoint()
                some = slice(start, start + _OFFSETS_AT_ONCE)
                factors = term.factors[some, None] * grid.k**term.power * np.exp(-np.outer(term.raised[some], grid.k))
                own, probe = grid.weights(term.order, term.offsets[some])
                probed = slice(len(grid.k) - probe.shape[1], None)
                weights[0] += (factors * own).sum(axis=0)
                weights[1, probed] += (factors[:, probed] * probe).sum(axis=0)
                weights[2] += np.abs(factors * own).sum(axis=0)
        # A component that symmetry forbids is only rounding, wherever the wire's rule follows the Bessel functions.
        is_resolved = grid.k * self.reach < 3
        return weights * bool((np.abs(weights[0]) > 8 * self.share * weights[2])[is_resolved].any())


def _dipole_factors(moment: Floats, axis: Floats, bearing: Floats, offset: Floats) -> dict[tuple[int, int], Floats]:
    """Those of (axis . grad)(moment . grad) (1 / distance), by the order of J and the power of k."""
    outward_moment, outward_axis = moment[:2] @ bearing, axis[:2] @ bearing
    return {
        (0, 2): np.array([axis[2] * moment[2] - outward_axis * outward_moment]),
        (1, 2): np.array([-axis[2] * outward_moment - outward_axis * moment[2]]),
        (1, 1): (2 * outward_axis * outward_moment - axis[:2] @ moment[:2]) / offset,
    }


@lru_cache(_KEPT)
def _first_of_its_kind(coupling: Coupling) -> Coupling:
    """Later requests then find its properties computed."""
    return Coupling(coupling.shape, coupling.system.model_copy(deep=True))
