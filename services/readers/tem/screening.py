"""Which readings are fit to use. Each array is [sounding][gate], for one system, with NaN for a reading left out."""

from collections.abc import Iterator

import numpy as np

from schemas.numbers import Bools, Floats, Ints

# Readings over their errors: one that stands alone, one that needs a neighbour, and one that may continue a decay.
_CERTAIN, _CLEAR, _FAINT = 5, 3, 2
# After this many gates with no clear signal, a large reading is a spike.
_LONGEST_GAP = 3
_SAME = 1e-6


def faults(readings: Floats, errors: Floats) -> Iterator[tuple[str, Bools]]:
    """Each reason, with the readings that it is the first to leave out."""
    dead = readings == 0
    yield "dead (exactly 0)", dead
    live = np.where(dead, np.nan, readings)
    flat = clipped(live)
    yield "clipped to one value", flat
    yield "drowned in noise", drowned(np.where(flat, np.nan, live), errors)


def clipped(readings: Floats) -> Bools:
    """Neighbours that share the largest size of their decay, as they do at the end of an amplifier's range."""
    size = np.nan_to_num(np.abs(readings))
    at_peak = (size > 0) & (size >= (1 - _SAME) * size.max(axis=1, keepdims=True))
    return _with_neighbour(at_peak)


def drowned(readings: Floats, errors: Floats) -> Bools:
    """Those after the end of the signal, whatever its sign. Small ones within it, as at a zero crossing, stay."""
    is_live, gate = np.isfinite(readings), np.arange(readings.shape[1])
    # A reading with no error cannot be called noise.
    signal_to_noise = readings / np.where(errors > 0, errors, np.abs(readings) / (2 * _CERTAIN))
    is_signal = np.abs(signal_to_noise) >= _CERTAIN
    is_signal |= _with_neighbour(signal_to_noise >= _CLEAR) | _with_neighbour(signal_to_noise <= -_CLEAR)
    weak_so_far = np.cumsum(is_live & ~is_signal & np.logical_or.accumulate(is_signal, axis=1), axis=1)
    gap: Ints = weak_so_far - np.maximum.accumulate(np.where(is_signal, weak_so_far, 0), axis=1)
    is_signal &= ~np.logical_or.accumulate(gap > _LONGEST_GAP, axis=1)
    last = np.where(is_signal, gate, -1).max(axis=1, keepdims=True)
    sign = np.sign(np.take_along_axis(readings, last, axis=1))
    has_faded = is_live & (gate > last) & ((last < 0) | ~(sign * signal_to_noise >= _FAINT))
    return np.asarray(is_live & np.logical_or.accumulate(has_faded, axis=1))


def _with_neighbour(flags: Bools) -> Bools:
    pairs, paired = flags[:, 1:] & flags[:, :-1], np.zeros_like(flags)
    paired[:, 1:] = pairs
    paired[:, :-1] |= pairs
    return paired
