"""Time-domain systems as an operator on the TE reflection coefficient, for forward models, batches and inversion.

For each wavenumber the earth is a sum of decays, so the transforms in time and in wavenumber commute. The error of each
is therefore judged after the other has been applied, and neither magnifies the other's.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.earth import Above, Earths, Material
from schemas.numbers import Complexes, Floats, Ints
from schemas.tem import POLARISATION
from schemas.tem_system import TemSystem
from services.em.media import dispersion
from services.em.media.reflection import surface_reflection
from services.em.media.stack import MU0, Media, Stack, diffusion_depth
from services.em.systems.coupling import Coupling
from services.em.systems.wavenumbers import Scope, Wavenumbers, choose
from services.em.timing.contour import TimeWeights
from services.em.timing.gating import Gating
from services.em.timing.transform import Schedule
from services.numerics.estimate import EPSILON, Estimate
from services.runtime.work import checkpoint
from services.surveys.parameters import Parameters

# The samples that are held at one time, and the same times the layers.
BLOCK_SAMPLES, _BLOCK_STEPS = 2**17, 2**23
# The kernel of a derivative has two more powers of k, and this many times the aliasing and rounding.
DERIVATIVE_EXCESS = 10


def gating_of(system: TemSystem) -> Gating:
    return Gating.of(system, system.filters, system.quantity == "voltage")


@dataclass(frozen=True)
class Instrument:
    """Some systems, apart from any earth."""

    schedule: Schedule
    couplings: tuple[Coupling, ...]
    """The different ones."""
    paths: Floats
    """That of each coupling (m)."""
    coupling_of: Ints
    """For each reading."""

    @staticmethod
    def of(systems: Sequence[TemSystem]) -> "Instrument":
        gatings = [*map(gating_of, systems)]
        placed = [
            (Coupling.of(each), each.transmitter.height - each.transmitter.droop + each.receiver_height)
            for each in systems
        ]
        distinct = list(dict.fromkeys(placed))
        couplings, paths = zip(*distinct, strict=True)
        coupling_of = np.repeat([*map(distinct.index, placed)], [*map(len, gatings)])
        return Instrument(Schedule.of(*gatings), couplings, np.array(paths), coupling_of)

    @cached_property
    def span(self) -> float:
        """The greatest distance (m) from a receiver to the image of its transmitter."""
        return max(math.hypot(each.reach, path) for each, path in zip(self.couplings, self.paths, strict=True))

    def prepare(
        self, earths: Earths, lifts: tuple[float, float], rtol: float, time_rtol: float | None
    ) -> "PreparedTem":
        """For earths like these, with the system raised by so much (m) at least and at most. See `Schedule.weights`."""
        materials, schedule = earths.materials, self.schedule
        special = [each for each in materials if each.cole_cole or each.is_magnetic]
        ringing = dispersion.ringing(special)
        time = schedule.weights(ringing, time_rtol)
        charged = max((each.cole_cole.chargeability for each in special if each.cole_cole), default=0)
        permeability = max((each.static_permeability for each in special), default=1)
        # What the gates make of H = s, which is all that is left of the kernel at large k.
        leaks = np.abs((time.weights @ time.s).real) * schedule.scales ** (1 + schedule.is_rate)
        scope = Scope(
            float(diffusion_depth(earths, schedule.memory).max()),
            math.sqrt(schedule.scales.min() * earths.resistivity.min() * (1 - charged) / (MU0 * max(permeability, 1))),
            1.0 if special else min(float(leaks.max()), 1),
            any(each.is_magnetic for each in special),
            ringing,
            (max(self.paths.min() + 2 * lifts[0], 0), self.paths.max() + 2 * lifts[1]),
            bool(schedule.is_rate.all()),
        )
        return PreparedTem(self, time, choose(self.couplings, scope, rtol))


@dataclass(frozen=True)
class Wanted:
    """The derivatives that follow a reading: by logarithms of the layers, by polarisation, and by height."""

    layers: Parameters = Parameters()  # noqa: RUF009 - It is frozen.
    polarisation: tuple[tuple[str, int], ...] = ()
    """Each parameter's name and layer. That of the time constant is by its logarithm."""
    height_scale: float | None = None
    """With this, the last is by the height in units of so many metres."""

    @property
    def count(self) -> int:
        return self.layers.count + len(self.polarisation) + (self.height_scale is not None)


@dataclass(frozen=True)
class _Sampler:
    """The reflection coefficient of earths that share their materials."""

    materials: Sequence[Material]
    k: Floats
    s: Complexes

    @cached_property
    def _media(self) -> tuple[Media, Media | None]:
        """At every s, and at zero frequency if the earth reflects a steady field."""
        unit = Stack.of_unit_resistivity(self.materials, _AIR)
        is_magnetic = any(each.is_magnetic for each in self.materials)
        return unit.media(self.s / 1j), unit.media(np.zeros(1)) if is_magnetic else None

    @cached_property
    def _skips(self) -> bool:
        return not self._media[0].gamma2.real.any()

    def steady(self, resistivity: Floats, thickness: Floats, wanted: Wanted) -> Floats | None:
        """As [quantity, model, 1, m]."""
        media = self._media[1]
        if media is None:
            return None
        return np.asarray(self._sample(media, np.zeros(1, complex), resistivity, thickness, wanted).real)

    def blocks(self, resistivity: Floats, thickness: Floats, wanted: Wanted) -> Iterator[tuple[slice, Complexes]]:
        """Some of the s, and the samples there as [quantity, model, s, m]."""
        layers, media = len(self.materials), self._media[0]
        rows = max(2 * layers, 1 + wanted.count) if wanted.layers.count or wanted.polarisation else 2
        step = max(min(BLOCK_SAMPLES // rows, _BLOCK_STEPS // layers) // (len(resistivity) * len(self.k)), 1)
        for start in range(0, len(self.s), step):
            checkpoint()
            some = slice(start, start + step)
            own = media if step >= len(self.s) else media[some]
            yield some, self._sample(own, self.s[some], resistivity, thickness, wanted)

    def _sample(self, media: Media, s: Complexes, resistivity: Floats, thickness: Floats, wanted: Wanted) -> Complexes:
        has_derivatives = bool(wanted.layers.count or wanted.polarisation)
        samples = surface_reflection(self.k[None], media, thickness, has_derivatives, resistivity, self._skips)
        more = []
        for name, layer in wanted.polarisation:
            polarisation = self.materials[layer].cole_cole
            assert polarisation is not None
            more.append(
                samples[1 + layer] * dispersion.polarisation_slopes(polarisation, s)[POLARISATION.index(name), :, None]
            )
        if wanted.height_scale is not None:
            more.append(samples[0] * (-2 * wanted.height_scale * self.k))
        samples = wanted.layers.with_value(samples)
        return np.concatenate([samples, more]) if more else samples


_AIR = Above()


@dataclass(frozen=True)
class PreparedTem:
    """A model's `lift` (m) raises the whole instrument."""

    instrument: Instrument
    time: TimeWeights
    wavenumbers: Wavenumbers

    @property
    def readings(self) -> Ints:
        return np.arange(len(self.instrument.coupling_of))

    @property
    def samples(self) -> int:
        return len(self.time.s) * len(self.wavenumbers.k)

    def estimate(self, earths: Earths, lift: Floats, wanted: Wanted) -> Estimate:
        """The readings and their derivatives, as [quantity, model, reading]."""
        time, waves, own = self.time, self.wavenumbers, self.instrument.coupling_of
        sampler, models = _Sampler(earths.materials, waves.k, time.s), (earths.resistivity, earths.thickness, wanted)
        weights, steady = self._weights(lift), sampler.steady(*models)
        spectra = np.empty((1 + wanted.count, len(earths), len(time.s), 2 * weights.shape[1]), complex)
        # The kernel of each gate, and the rounding that the transform in time leaves in it, as [model, reading, m].
        kernel, rounding = np.zeros((2, len(earths), len(own), len(waves.k)))
        columns = weights[:, :, :2].reshape(len(earths), -1, len(waves.k)).swapaxes(1, 2).astype(complex)
        for some, samples in sampler.blocks(*models):
            rounding += time.noise[:, some] @ np.abs(samples[0])
            samples = samples if steady is None else samples - steady
            spectra[:, :, some] = samples @ columns
            kernel += (time.weights[:, some] @ samples[0]).real
        plain, probed = spectra[..., 0::2], spectra[..., 1::2]
        values, errors = self._gates(time.weights, plain), np.abs(self._gates(time.weights, probed))
        if len(time.probes):
            errors += np.hypot(*(self._gates(each, plain) for each in time.probes))
        if steady is not None:
            static = (steady @ columns.real)[:, :, 0]
            values += static[..., 2 * own] * time.current.value
            errors += np.abs(static[..., 2 * own + 1] * time.current.value)
            errors += np.abs(static[..., 2 * own]) * time.current.error
            kernel += steady[0] * time.current.value[:, None]
            rounding += time.noise.sum(axis=1, keepdims=True) * (np.abs(steady[0]) + 0.5 * self._is_viscous(earths))
        unprobed = self._unprobed(np.abs(kernel), rounding * math.sqrt(1 + len(earths.materials) / 8), weights)
        errors[0] += unprobed
        if wanted.count:
            larger = np.abs(values[1:]) / np.maximum(self.instrument.schedule.size(values[0]), unprobed + 1e-300)
            errors[1:] += DERIVATIVE_EXCESS * unprobed * np.maximum(larger / 3, 1)
        return Estimate(values, errors)

    @staticmethod
    def _is_viscous(earths: Earths) -> bool:
        """The rounding of 1 + chi then differs from one frequency to the next."""
        return any(each.viscosity for each in earths.materials)

    def _unprobed(self, kernel: Floats, rounding: Floats, weights: Floats) -> Floats:
        """The error of the rule in wavenumber, of its two ends, and of rounding, as [model, reading]."""
        waves, own = self.wavenumbers, self.instrument.coupling_of
        sizes, shares = np.abs(weights[:, :, 0]), np.array([each.share for each in self.instrument.couplings])
        by_kernel = waves.aliasing * sizes + (shares[:, None] + 4 * EPSILON) * weights[:, :, 2]
        by_kernel[..., 0] += waves.below * sizes[..., 0]
        by_kernel[..., -2:] += waves.beyond[:, None] * [0.1, 1]
        errors = kernel @ by_kernel.swapaxes(1, 2) + rounding @ sizes.swapaxes(1, 2)
        return np.asarray(errors[:, self.readings, own])

    def response(self, materials: Sequence[Material], _above: Above) -> Callable[..., Floats]:
        """The same without errors, for earths of these materials. It takes layers, lifts, and what is `Wanted`."""
        sampler = _Sampler(materials, self.wavenumbers.k, self.time.s)

        def respond(resistivity: Floats, thickness: Floats, lift: Floats, wanted: Wanted) -> Floats:
            columns = self._weights(lift)[:, :, 0].swapaxes(1, 2).astype(complex)
            spectra = np.concatenate([each @ columns for _, each in sampler.blocks(resistivity, thickness, wanted)], 2)
            if (steady := sampler.steady(resistivity, thickness, wanted)) is None:
                return self._gates(self.time.weights, spectra)
            static = steady @ columns.real
            values = self._gates(self.time.weights, spectra - static)
            return np.asarray(values + static[:, :, 0, self.instrument.coupling_of] * self.time.current.value)

        return respond

    def _weights(self, lift: Floats) -> Floats:
        """As [model, coupling, which, m]."""
        paths = np.maximum(self.instrument.paths + 2 * lift[:, None], 0)
        return np.asarray(self.wavenumbers.weights * np.exp(-paths[:, :, None, None] * self.wavenumbers.k))

    def _gates(self, weights: Complexes, spectra: Complexes) -> Floats:
        """From [quantity, model, s, coupling] to [quantity, model, reading]."""
        own, parts = self.instrument.coupling_of, weights.conj().view(float)
        out = np.empty((*spectra.shape[:2], len(own)))
        for coupling in range(spectra.shape[-1]):
            chosen = slice(None) if spectra.shape[-1] == 1 else own == coupling
            # Model by model, so that no bit of a reading depends on what other models there are.
            by_model = np.ascontiguousarray(spectra[..., coupling].swapaxes(0, 1)).view(float)
            out[..., chosen] = (by_model @ parts[chosen].T).swapaxes(0, 1)
        return out
