"""A file's list of currents as the one pulse that a system repeats."""

import heapq

import numpy as np

from schemas.base import RefusalError
from schemas.limits import MAX_WAVEFORM_POINTS
from schemas.numbers import Floats
from services.readers.tem.surveys.channel import Findings, Json

_FEW_POINTS = 100
# As shares of the peak current: what thinning may lose, and how far from its start a measured pulse may end.
_THINNING_ERROR, _DRIFT = 1e-6, 0.02
# Periods are written to a few digits.
_ROUNDED = 1e-3


def waveform(points: Floats, base_frequency: float | None, where: str, findings: Findings) -> Json:
    """From rows of time (s) and current, which may list the opposite pulse too."""
    is_new = np.diff(points, axis=0, prepend=np.nan).any(axis=1)
    times, currents = points[is_new].T
    if len(times) < 2 or (np.diff(times) <= 0).any() or not np.ptp(currents):
        raise RefusalError("body", f"{where} is no waveform. Give rising times, each with a current that changes.")
    if base_frequency is not None:
        if base_frequency <= 0:
            raise RefusalError("body", f"{where} repeats at {base_frequency:g} Hz. Give a frequency above 0.")
        times, currents = _one_pulse(times, currents, 0.5 / base_frequency)
        currents = _closed(currents, where, findings)
    if len(times) > _FEW_POINTS:
        times, currents = _thinned(times, currents, where, findings)
    repeats = {} if base_frequency is None else {"base_frequency": base_frequency}
    return {"times": times.tolist(), "currents": (currents + 0.0).tolist()} | repeats


def _one_pulse(times: Floats, currents: Floats, half_period: float) -> tuple[Floats, Floats]:
    changing = np.flatnonzero(np.diff(currents))
    if times[changing[-1] + 1] - times[changing[0]] <= half_period * (1 + _ROUNDED):
        return times, currents
    if times[-1] - times[0] >= 2 * half_period * (1 - 10 * _ROUNDED):
        middle = times[0] + half_period
        is_before = times < middle - 1e-7 * half_period
        return np.append(times[is_before], middle), np.append(currents[is_before], np.interp(middle, times, currents))
    # The gates follow the last pulse, which starts where the current last left zero.
    peak = np.flatnonzero(np.abs(currents) > np.abs(currents).max() / 2)[-1]
    start = np.flatnonzero(currents[:peak] * currents[peak] <= 0).max(initial=0)
    return times[start:], currents[start:]


def _closed(currents: Floats, where: str, findings: Findings) -> Floats:
    """Each pulse starts where the one before ended. A larger gap is left for the system's own checks to refuse."""
    gap = abs(currents[0] + currents[-1]) / max(np.abs(currents).max(), 1e-300)
    if gap > _DRIFT:
        return currents
    if gap > _THINNING_ERROR:
        findings.warn("waveform", f"{where} ends {100 * gap:.2g} % of its peak from the next pulse. It was joined.")
    return np.append(currents[:-1], -currents[0])


def _thinned(times: Floats, currents: Floats, where: str, findings: Findings) -> tuple[Floats, Floats]:
    """Douglas and Peucker's method: add the point that is furthest from the line, until all are near it."""
    peak = np.abs(currents).max()

    def furthest(first: int, last: int) -> tuple[float, int, int, int]:
        line = np.interp(times[first:last], times[[first, last]], currents[[first, last]])
        misses = np.abs(currents[first:last] - line) / peak
        return -float(misses.max()), first, first + int(misses.argmax()), last

    kept, spans = [0, len(times) - 1], [furthest(0, len(times) - 1)]
    while -spans[0][0] > _THINNING_ERROR and len(kept) < MAX_WAVEFORM_POINTS:
        _, first, middle, last = heapq.heappop(spans)
        kept.append(middle)
        heapq.heappush(spans, furthest(first, middle))
        heapq.heappush(spans, furthest(middle, last))
    if (error := -spans[0][0]) > _THINNING_ERROR:
        findings.warn("waveform", f"{where} was thinned to {len(kept)} points, within {error:.1g} of its peak.")
    return times[sorted(kept)], currents[sorted(kept)]


def decay_sign(pulse: Json | None, time: float) -> float:
    """1 if the current last fell before this time (s), so that a central coil reads positive, and -1 if it rose."""
    if pulse is None:
        return 1.0
    times, falls = np.array(pulse["times"]), -np.diff(pulse["currents"])
    ages = time - (times[1:] + times[:-1]) / 2
    if frequency := pulse.get("base_frequency"):
        reversals, ages = np.divmod(ages, 0.5 / frequency)
        falls = falls * (1 - 2 * (reversals % 2))
    return float(np.sign((falls[ages > 0] / ages[ages > 0]).sum()))
