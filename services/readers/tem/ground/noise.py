"""The noise of a decay: from repeated sweeps, from sweeps with no current, or from its own roughness.

Gates widen in proportion to their time, so that white noise falls as its square root (Munkholm and Auken, 1996).
"""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from schemas.numbers import Floats

_NEIGHBOURS = 5
# The tail that shows the noise has at most this many gates, within this factor of the last time.
_TAIL_GATES, _TAIL_SPAN = 8, 6


def stack(readings: Floats, errors: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The mean of [sweep][gate], and its standard error: the larger of what the scatter and the stated errors give."""
    is_read = np.isfinite(readings)
    shares = np.where(is_read, weights[:, None], 0)
    shares = shares / shares.sum(axis=0)
    mean, count = (shares * np.nan_to_num(readings)).sum(axis=0), is_read.sum(axis=0)
    variance = (shares * np.nan_to_num(readings - mean) ** 2).sum(axis=0) / np.maximum(count - 1, 1)
    scatter = np.sqrt(np.nan_to_num(variance))
    # A few sweeps may agree by chance at one gate, but not at its neighbours too.
    scatter = np.maximum(scatter, median_filter(scatter, _NEIGHBOURS, mode="mirror"))
    return mean, np.maximum(scatter, np.sqrt(((shares * np.nan_to_num(errors)) ** 2).sum(axis=0)))


def from_noise_sweep(noise_times: Floats, noise: Floats, times: Floats) -> Floats:
    """The standard deviation of one such sweep at these times (s)."""
    known = np.isfinite(noise) & (noise_times > 0)
    if not known.any():
        return np.zeros(len(times))
    power = uniform_filter1d(noise[known] ** 2 * noise_times[known], _NEIGHBOURS, mode="mirror").clip(0)
    return np.asarray(np.sqrt(np.interp(times, noise_times[known], power) / np.maximum(times, noise_times[known][0])))


def from_roughness(times: Floats, readings: Floats) -> Floats | None:
    """From how far each late gate lies off the power law through its two neighbours. None if there are too few."""
    tail = np.flatnonzero(np.isfinite(readings) & (readings != 0) & (times > 0))[-_TAIL_GATES:]
    tail = tail[times[tail] * _TAIL_SPAN >= times[tail].max(initial=0)]
    if len(tail) < 5:
        return None
    time, value = np.log(times[tail]), readings[tail]
    share, before, after = (time[1:-1] - time[:-2]) / (time[2:] - time[:-2]), value[:-2], value[2:]
    power_law = np.sign(before) * np.abs(before) ** (1 - share) * np.abs(after) ** share
    expected = np.where(before * after > 0, power_law, before + share * (after - before))
    # The neighbours' own noise adds half to the variance.
    power = np.mean((value[1:-1] - expected) ** 2 * times[tail][1:-1]) / 1.5
    return np.asarray(np.sqrt(power / np.maximum(times, times[times > 0][0])))
