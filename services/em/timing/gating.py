"""A waveform, a receiver's filters and its gates, as one linear function of a transfer function H(s).

A reading is the integral of H(s) G(s) ds / (2 pi i), on a path that has the singularities of H to its left. G holds
only the changes of current that precede the gate, so it decays to the left, and has a closed form.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expm1

from schemas.numbers import Complexes, Floats
from schemas.timing import LowPass, Timed
from services.runtime.work import checkpoint

# A gate may touch its own pulse and the two before it. All the earlier ones make a geometric series.
_NEAR_PULSES = 3
# A gate's edge within this share of the longest time from a corner of the waveform is on that corner.
_ON_CORNER = 1e-12


@dataclass(frozen=True)
class Ramps:
    """The changes of a current, each at an even rate from its start to its end (s)."""

    start: Floats
    end: Floats
    before: Floats
    after: Floats

    @property
    def change(self) -> Floats:
        return self.after - self.before


@dataclass(frozen=True)
class Gating:
    """It holds its arrays as bytes, so that it can be the key of what is designed for it."""

    window_bytes: bytes
    point_bytes: bytes | None
    """The waveform's times and currents, or None for a current that is switched off at time zero."""
    half_period: float | None
    filters: tuple[tuple[float, float | None], ...]
    """Each stage's angular cutoff (1/s), and its damping if it is of second order."""
    is_rate: bool
    """Whether the reading is minus the rate of change of the field, and not the field."""

    @staticmethod
    def of(timed: Timed, filters: Sequence[LowPass] = (), is_rate: bool = False) -> "Gating":
        wave, stages = timed.waveform, tuple((2 * np.pi * each.cutoff, each.damping) for each in filters)
        points = None if wave is None else np.array([wave.times, wave.currents], float).tobytes()
        half_period = 0.5 / wave.base_frequency if wave and wave.base_frequency else None
        return Gating(np.array(timed.windows, float).tobytes(), points, half_period, stages, is_rate)

    def __len__(self) -> int:
        return len(self.window_bytes) // 16

    @cached_property
    def windows(self) -> Floats:
        """The gates (s) as [start or end, gate]."""
        return np.frombuffer(self.window_bytes).reshape(2, -1)

    @cached_property
    def pulse(self) -> Ramps:
        points = np.array([[0, 0], [1.0, 0]]) if self.point_bytes is None else np.frombuffer(self.point_bytes)
        times, currents = points.reshape(2, -1)
        changing = np.flatnonzero(np.diff(currents))
        return Ramps(times[changing], times[changing + 1], currents[changing], currents[changing + 1])

    @cached_property
    def _near(self) -> Ramps:
        """The pulse, after those before it that a gate may touch."""
        if self.half_period is None:
            return self.pulse
        back = np.arange(_NEAR_PULSES)[::-1, None]
        start, end = (each - back * self.half_period for each in (self.pulse.start, self.pulse.end))
        before, after = (each * (-1.0) ** back for each in (self.pulse.before, self.pulse.after))
        return Ramps(start.ravel(), end.ravel(), before.ravel(), after.ravel())

    @cached_property
    def _windows(self) -> tuple[Floats, Floats, Floats]:
        """Each gate's start, end and sign, once moved by half periods to end within one from the pulse's start."""
        start, end = self.windows
        if self.half_period is None:
            return start, end, np.ones(len(start))
        moves = np.ceil((end - self.pulse.start[0] - self._slack) / self.half_period) - 1
        return start - moves * self.half_period, end - moves * self.half_period, (-1.0) ** moves

    @cached_property
    def _slack(self) -> float:
        times = np.concatenate([*self.windows, self.pulse.start, self.pulse.end])
        return _ON_CORNER * float(np.abs(times).max()) if self.point_bytes else 0.0

    def _since_corner(self, times: Floats) -> Floats:
        """The time (s) since the waveform's last corner. It is infinite before the first."""
        corners = np.unique(np.concatenate([[-np.inf], self._near.start, self._near.end]))
        return np.asarray(times - corners[np.searchsorted(corners, times - self._slack) - 1])

    @cached_property
    def lags(self) -> Floats:
        """For each gate, the least time (s) by which one of its edges follows a corner of the waveform."""
        start, end, _ = self._windows
        return np.minimum(self._since_corner(start), self._since_corner(end)).clip(max=self.longest_lag)

    @cached_property
    def longest_lag(self) -> float:
        """From the first change of current that is summed one by one to the last gate (s)."""
        return max(float(self._windows[1].max() - self._near.start[0]), float(self.pulse.end[-1] - self.pulse.start[0]))

    @cached_property
    def scales(self) -> Floats:
        """For each gate, the shortest time (s) that it resolves. Its width and the filters blur what is shorter."""
        start, end, _ = self._windows
        return np.asarray(np.maximum(self.lags, np.maximum((end - start) / 30, self.delay / 10)))

    @cached_property
    def memory(self) -> float:
        """The longest time (s) that the readings resolve. A repeating current has no lower frequency than its own."""
        return max(self.half_period or self.longest_lag, float(self.scales.max()))

    @property
    def delay(self) -> float:
        """The sum of the filters' time constants (s)."""
        return sum(1 / cutoff for cutoff, _ in self.filters)

    @property
    def ringing(self) -> float:
        """How far (radians) the filters' poles lie from the negative real axis."""
        return max((float(np.arccos(min(damping or 1, 1))) for _, damping in self.filters), default=0.0)

    @cached_property
    def _last_fall(self) -> slice:
        """The ramps at the pulse's end that all go one way."""
        signs = np.sign(self.pulse.change)
        return slice(np.flatnonzero(np.append(True, signs != signs[-1]))[-1], None)

    @cached_property
    def current_switched_off(self) -> Floats:
        """For each gate, by how much the current fell at the end of the pulse before it."""
        return np.asarray(-self.pulse.change[self._last_fall].sum() * self._windows[2])

    @cached_property
    def since_turn_off(self) -> Floats:
        """From the middle of that fall to each gate's geometric centre (s). It is 0 for a gate in the pulse."""
        (start, end, _), pulse, fall = self._windows, self.pulse, self._last_fall
        middle = np.average((pulse.start + pulse.end)[fall] / 2, weights=pulse.change[fall])
        return np.asarray(np.sqrt(np.abs((start - middle) * (end - middle))) * (start >= pulse.end[-1] - self._slack))

    @cached_property
    def earliest(self) -> float:
        """The least time (s) from a corner of the waveform to a gate's middle, with the filters' delay."""
        start, end, _ = self._windows
        return min(float((self._since_corner(end) - (end - start) / 2).clip((end - start) / 2).min()), 1e9) + self.delay

    @cached_property
    def unfiltered_current(self) -> Floats:
        """The readings of H = 1 without filters: the current's mean over each gate, or minus that of its slope."""
        near, (start, end, sign) = self._near, self._windows
        if self.point_bytes is None:
            return np.zeros(len(self))
        corners, levels = (
            np.column_stack(each).ravel() for each in ((near.start, near.end), (near.before, near.after))
        )

        def mean(first: float, last: float) -> float:
            if last - first <= self._slack:  # An instant on a corner has the slope before it.
                within = (near.start + self._slack < last) & (last <= near.end + self._slack)
                slope = (near.change / (near.end - near.start))[within].sum()
                return float(-slope if self.is_rate else np.interp(last, corners, levels))
            times = np.concatenate([[first], corners[(first < corners) & (corners < last)], [last]])
            currents = np.interp(times, corners, levels)
            return float(
                (currents[0] - currents[-1] if self.is_rate else np.trapezoid(currents, times)) / (last - first)
            )

        return np.asarray(sign * np.array([*map(mean, start, end)]))

    @property
    def peak_current(self) -> float:
        """The greatest that `unfiltered_current` can be. It is infinite for the rate of a sudden switch-off."""
        pulse = self.pulse
        if not self.is_rate:
            return float(np.abs([pulse.before, pulse.after]).max())
        return np.inf if self.point_bytes is None else float(np.abs(pulse.change / (pulse.end - pulse.start)).max())

    def attenuation(self, s: Complexes) -> Complexes:
        """The filters' transfer function is 1 / (1 + this), which keeps its digits at low frequencies."""
        total = np.zeros_like(s)
        for cutoff, damping in self.filters:
            x = s / cutoff
            own = x if damping is None else x * (2 * damping + x)
            total += own + own * total
        return total

    def spectra(self, s: Complexes) -> tuple[Complexes, Floats]:
        """G(s) without the filters, and what its modulus would be if none of its terms cancelled, as [gate, s]."""
        spectra, moduli = np.zeros((len(self), len(s)), complex), np.zeros((len(self), len(s)))
        near = self._near
        whole = near.change[:, None] * _mean_exponential(np.outer(near.end - near.start, s))
        for gate, (start, end, sign) in enumerate(zip(*self._windows, strict=True)):
            checkpoint()
            for terms in self._terms(s, start, end, whole):
                spectra[gate] += sign * terms.sum(axis=0)
                moduli[gate] += np.abs(terms).sum(axis=0)
        return (-spectra, moduli) if self.is_rate else (spectra / s, moduli / np.abs(s))

    def _terms(self, s: Complexes, start: float, end: float, whole: Complexes) -> Iterator[Complexes]:
        """The mean of exp(s lag) over the gate and each change of current before it, as [change, s].

        `whole` has each ramp's change times that mean over the ramp, as seen from its end.
        """
        near, over_gate = self._near, _mean_exponential((end - start) * s)
        is_past = near.end < start - self._slack
        yield whole[is_past] * np.exp(np.outer(start - near.end[is_past], s)) * over_gate
        if self.half_period is not None:
            first = slice(len(self.pulse.end))
            earlier = np.exp(np.outer(start - near.end[first] + self.half_period, s))
            yield -whole[first] * earlier * (over_gate / (1 + np.exp(self.half_period * s)))
        # A ramp that is not over is the difference of two endless ones, and a gate that of two integrals.
        is_running = ~is_past & (near.start < end - self._slack)
        slope = near.change[is_running] / (near.end - near.start)[is_running]
        edges = (
            [(end, 1 / s)]
            if end - start <= self._slack
            else [(end, s**-2 / (end - start)), (start, s**-2 / (start - end))]
        )
        for time, factor in edges:
            for corner, rate in (near.start[is_running], slope), (near.end[is_running], -slope):
                has_begun = corner < time - self._slack
                yield rate[has_begun, None] * np.exp(np.outer(time - corner[has_begun], s)) * factor


def _mean_exponential(x: Complexes) -> Complexes:
    """(exp(x) - 1) / x."""
    return np.asarray(np.where(x == 0, 1, expm1(x) / np.where(x == 0, 1, x)))
