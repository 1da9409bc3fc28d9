"""The transform in time of some gates: designed once, and kept while it is in use."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from schemas.numbers import Bools, Floats
from services.em.timing.contour import TimeWeights, contour_weights
from services.em.timing.design import designed_weights, frequencies
from services.em.timing.gating import Gating

# No design is finer than the first of these, or coarser than the second.
FINEST, _COARSEST = 1e-10, 1e-2
# So many sets of weights are kept, if they are small. They take at most 100 MB, and usually 4.
_KEPT, _MOST_KEPT_GATES, _LEAST_KEPT_SECTOR = 48, 160, np.pi / 6
# Earths whose free sectors are within this ratio share their weights.
_SECTOR_RATIO = 0.85


@dataclass(frozen=True)
class Schedule:
    """The gates of one or more systems, which follow one another and share their frequencies."""

    gatings: tuple[Gating, ...]

    @staticmethod
    def of(*gatings: Gating) -> "Schedule":
        schedule = Schedule(gatings)
        return _first_of_its_kind(schedule) if schedule._is_small else schedule

    @property
    def _is_small(self) -> bool:
        return sum(map(len, self.gatings)) <= _MOST_KEPT_GATES

    def weights(self, ringing: float, rtol: float | None) -> TimeWeights:
        """A design for this tolerance, or with None the contour. `ringing` is that of the earth's poles (radians)."""
        ringing, level = rounded_ringing(ringing), None if rtol is None else _level(rtol)
        sector = np.pi / 2 - max(ringing, *(each.ringing for each in self.gatings))
        is_kept = self._is_small and sector >= _LEAST_KEPT_SECTOR
        return (_weights if is_kept else _weights.__wrapped__)(self, ringing, level)

    def most_frequencies(self, ringing: float) -> int:
        """Those of the finest design."""
        return len(frequencies(self.gatings, rounded_ringing(ringing), FINEST))

    @cached_property
    def scales(self) -> Floats:
        return np.concatenate([each.scales for each in self.gatings])

    @cached_property
    def memory(self) -> float:
        return max(each.memory for each in self.gatings)

    @cached_property
    def earliest(self) -> float:
        return min(each.earliest for each in self.gatings)

    @cached_property
    def since_turn_off(self) -> Floats:
        return np.concatenate([each.since_turn_off for each in self.gatings])

    @cached_property
    def is_rate(self) -> Bools:
        return np.concatenate([np.full(len(each), each.is_rate) for each in self.gatings])

    @cached_property
    def _follows(self) -> Bools:
        """For each reading but the first, whether it is of the same system as the one before."""
        return np.concatenate([np.arange(len(each)) > 0 for each in self.gatings])[1:]

    def size(self, values: Floats) -> Floats:
        """What `rtol` is relative to, along the last axis: a reading, or the larger across a change of sign."""
        size = np.abs(values)
        is_change = (values[..., 1:] * values[..., :-1] < 0) & self._follows
        if is_change.any():
            larger = np.maximum(size[..., 1:], size[..., :-1]) * is_change
            np.maximum(size[..., 1:], larger, out=size[..., 1:])
            np.maximum(size[..., :-1], larger, out=size[..., :-1])
        return np.asarray(size)


def rounded_ringing(ringing: float) -> float:
    """Upwards, to one that is designed for."""
    return float(
        np.pi / 2 * (1 - _SECTOR_RATIO ** math.ceil(math.log(1 - ringing / (np.pi / 2), _SECTOR_RATIO) - 1e-9))
    )


def _level(rtol: float) -> float:
    """The power of ten that is designed for."""
    return float(10.0 ** math.floor(math.log10(min(max(rtol, FINEST), _COARSEST)) + 1e-9))


@lru_cache(4 * _KEPT)
def _first_of_its_kind(schedule: Schedule) -> Schedule:
    """Later requests then find its properties computed."""
    return schedule


@lru_cache(_KEPT)
def _weights(schedule: Schedule, ringing: float, rtol: float | None) -> TimeWeights:
    exact = contour_weights(schedule.gatings, ringing)
    return exact if rtol is None else designed_weights(schedule.gatings, exact, ringing, rtol)
