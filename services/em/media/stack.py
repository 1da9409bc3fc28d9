"""The layers of EM models as arrays, with the half-space above as layer 0."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schemas.earth import Above, Earths, Material
from schemas.numbers import Complexes, Floats, Ints, Numbers
from services.em.media import dispersion
from services.numerics.estimate import EPSILON

# The value of the papers, and of SI until 2019. The measured one differs by 5e-10.
MU0 = 4e-7 * np.pi
EPSILON0 = 1 / (MU0 * 299_792_458.0**2)

# Air conducts this little (ohm m), so that every formula reaches its insulating limit without a special case.
AIR_RESISTIVITY = 1e50
_FAR = 1e30

# Past this phase of a medium's admittivity, its branch point is too near the real axis for the grid.
WAVE_PHASE = np.radians(40)


def skin_depth(resistivity: float, frequency: Floats) -> Floats:
    """The depth (m) over which a plane wave falls by e."""
    return np.asarray(np.sqrt(resistivity / (np.pi * frequency * MU0)))


def diffusion_depth(earths: Earths, time: float) -> Floats:
    """For each model, the depth z (m) at which mu0 z times the conductance above it equals the time (s)."""
    sigma, tops, above = 1 / earths.resistivity, *np.zeros((2, *earths.resistivity.shape))
    np.cumsum(earths.thickness, axis=1, out=tops[:, 1:])
    np.cumsum(earths.thickness * sigma[:, :-1], axis=1, out=above[:, 1:])
    holding = np.arange(len(earths)), (tops * above <= time / MU0).sum(axis=1) - 1
    sigma, top, conductance = sigma[holding], tops[holding], above[holding]
    linear, left = conductance + sigma * top, time / MU0 - conductance * top
    return np.asarray(top + 2 * left / (linear + np.sqrt(linear**2 + 4 * sigma * left)))


@dataclass(frozen=True)
class Media:
    """Every layer at some frequencies, as [row, layer]. Time goes as exp(+i omega t)."""

    impedivity: Complexes
    """i omega mu (ohm/m)."""
    conductivity: Complexes
    """The horizontal one (S/m), with any polarisation."""
    displacement: Complexes
    """i omega epsilon (S/m)."""
    anisotropy: Floats
    """As [layer]."""
    permeability: Complexes
    """The relative one, with any viscosity."""

    def __getitem__(self, rows: Ints | slice) -> "Media":
        by_row = self.impedivity[rows], self.conductivity[rows], self.displacement[rows]
        return Media(*by_row, self.anisotropy, self.permeability[rows])

    @cached_property
    def horizontal(self) -> Complexes:
        """The admittivity (S/m)."""
        return self.conductivity + self.displacement

    @cached_property
    def vertical(self) -> Complexes:
        return self.conductivity / self.anisotropy**2 + self.displacement

    @cached_property
    def gamma2(self) -> Complexes:
        """The square of the propagation constant (1/m^2)."""
        return self.impedivity * self.horizontal

    @cached_property
    def gamma2_parts(self) -> Complexes:
        """That of conduction and that of displacement, as [part, row, layer]."""
        return np.asarray(self.impedivity * np.stack([self.conductivity, self.displacement]))

    @cached_property
    def conduction_shares(self) -> tuple[Complexes, Complexes]:
        """-d ln(admittivity) / d ln(resistivity), horizontally and vertically."""
        return self.conductivity / self.horizontal, self.conductivity / self.anisotropy**2 / self.vertical


@dataclass(frozen=True)
class Stack:
    """Resistivity (ohm m) of the half-space above, the layers and the half-space below, as [model, layer].

    Depths and media are those of the first model.
    """

    resistivity: Floats
    thickness: Floats
    materials: tuple[Material, ...]

    @staticmethod
    def of(earths: Earths) -> "Stack":
        above = np.full((len(earths), 1), earths.above.resistivity or AIR_RESISTIVITY)
        return Stack(
            np.concatenate([above, earths.resistivity], 1), earths.thickness, (earths.above, *earths.materials)
        )

    @staticmethod
    def of_unit_resistivity(materials: Sequence[Material], above: Above) -> "Stack":
        """Layers of 1 ohm m, whose conduction a kernel then divides by each model's resistivities."""
        return Stack.of(Earths(np.ones((1, len(materials))), np.ones((1, len(materials) - 1)), materials, above))

    def with_displacement(self) -> "Stack":
        """The same, with the permittivity of a vacuum wherever none is given."""
        filled = (each.model_copy(update={"permittivity": each.permittivity or 1}) for each in self.materials)
        return replace(self, materials=tuple(filled))

    def without_displacement(self) -> "Stack":
        plain = (
            each.model_copy(update={"permittivity": None}) if each.permittivity else each for each in self.materials
        )
        return replace(self, materials=tuple(plain))

    @cached_property
    def permeability(self) -> Floats:
        return np.array([material.permeability for material in self.materials], float)

    @cached_property
    def permittivity(self) -> Floats:
        return np.array([material.permittivity or 0 for material in self.materials], float)

    @cached_property
    def anisotropy(self) -> Floats:
        return np.array([material.anisotropy for material in self.materials], float)

    @property
    def under_air(self) -> bool:
        """Whether the half-space above carries no current of either kind."""
        return bool(self.resistivity[0, 0] == AIR_RESISTIVITY and self.permittivity[0] == 0)

    @property
    def conductors(self) -> slice:
        """The layers that carry current."""
        return slice(int(self.under_air), None)

    @cached_property
    def is_real(self) -> bool:
        """Whether every admittivity and permeability is real."""
        return not any(each.permittivity or each.cole_cole or each.viscosity for each in self.materials)

    @cached_property
    def edges(self) -> Floats:
        """Layer j lies between depths edges[j] and edges[j + 1]."""
        return np.concatenate([[-_FAR, 0], np.cumsum(self.thickness[0]), [_FAR]])

    def locate(self, depth: Floats) -> tuple[Floats, Ints]:
        """Each depth and its layer. One on an interface, to rounding, is put on it, in the better conductor."""
        resistivity = self.resistivity[0]
        slack = EPSILON * len(resistivity) * np.abs(depth)
        upper = np.searchsorted(self.edges, depth - slack, side="left") - 1
        lower = np.searchsorted(self.edges, depth + slack, side="right") - 1
        layer = np.where(resistivity[lower] < resistivity[upper], lower, upper)
        return np.where(upper == lower, depth, self.edges[lower]), layer

    def media(self, omega: Numbers) -> Media:
        """`omega` (1/s) is complex on a contour of the Laplace variable, i omega."""
        conductivity, permeability = np.empty((2, len(omega), len(self.materials)), complex)
        conductivity[:], permeability[:] = 1 / self.resistivity[0], self.permeability
        for layer, material in enumerate(self.materials):
            if material.cole_cole is not None:
                conductivity[:, layer] *= dispersion.polarised(material.cole_cole, 1j * omega)
            if material.viscosity is not None:
                permeability[:, layer] += dispersion.viscous(material.viscosity, 1j * omega)
        turn = 1j * omega[:, None]
        impedivity, displacement = turn * (MU0 * permeability), turn * (EPSILON0 * self.permittivity)
        return Media(impedivity, conductivity, displacement, self.anisotropy, permeability)

    def phase(self, media: Media, layers: slice = slice(None)) -> float:
        """The largest phase of any admittivity. It narrows the sector where a kernel is analytic by half as much."""
        if self.is_real:
            return 0.0
        return float(max(np.angle(each[:, layers]).max() for each in (media.horizontal, media.vertical)))

    def is_wavelike(self, media: Media) -> bool:
        return bool(self.phase(media) > WAVE_PHASE)

    def propagation(self, media: Media) -> tuple[Floats, Floats]:
        """The least and the greatest |gamma| (1/m) of each row, over both modes and the layers that carry current."""
        sizes, stretch = np.abs(media.gamma2[:, self.conductors]), self.anisotropy[self.conductors] ** 2
        least, greatest = (sizes / np.maximum(stretch, 1)).min(axis=1), (sizes / np.minimum(stretch, 1)).max(axis=1)
        return np.sqrt(least), np.sqrt(greatest)
