"""A prediction at a few readings, drawn as the smooth curve that it is part of."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from app.output.sketch import Plot, Trace
from schemas.numbers import Bools, Floats, Ints
from services.numerics.runs import run_edges

# A line is drawn in steps of at most this share of its length, which the eye does not see as corners.
_LONGEST_STEP = 1 / 100


def lines(plot: Plot) -> Plot:
    """Its lines are predictions, and have neither bands nor marks."""
    traces = [each if each.style == "points" else line(each, plot.x.log, plot.y.log) for each in plot.traces]
    return replace(plot, traces=traces)


def line(trace: Trace, is_log_x: bool = False, is_log_y: bool = False) -> Trace:
    """Through the same points, and with the same gaps. It turns as often as they do, and no more."""
    points = np.array([trace.x, trace.y], float)
    is_log = np.array([is_log_x, is_log_y])
    drawn = points.copy()
    drawn[is_log] = np.log(np.where(points[is_log] > 0, points[is_log], np.nan))
    pieces, done = [], 0
    for run in runs(np.isfinite(drawn).all(axis=0)):
        pieces += [points[:, done : run[0]], _filled(points[:, run], drawn[:, run], is_log)]
        done = run[-1] + 1
    x, y = np.hstack([*pieces, points[:, done:]])
    return replace(trace, x=x, y=y)


def runs(is_in: Bools) -> list[Ints]:
    """The indices of each stretch that is true."""
    edges = run_edges(is_in)
    return [np.arange(start, stop) for start, stop in edges]


def _filled(points: Floats, drawn: Floats, is_log: Bools) -> Floats:
    """`drawn` are the same points as the axes place them. Both are [x or y, point]."""
    is_new = np.append(True, np.diff(points).any(axis=0))
    x, y = drawn[:, is_new]
    # Two points show no bend, many need no help, and two values at one x do not lie on one curve.
    if not 3 <= len(x) <= 2 / _LONGEST_STEP or (np.diff(x) <= 1e-9 * np.ptp(x)).any():
        return points
    counts = np.ceil(np.diff(x) / np.ptp(x) / _LONGEST_STEP - 1e-6).clip(1).astype(int)
    starts = np.append(0, np.cumsum(counts))
    between = np.interp(np.arange(starts[-1] + 1), starts, x)
    filled = np.array([between, CubicHermiteSpline(x, y, _slopes(x, y))(between)])
    filled[is_log] = np.exp(filled[is_log])
    filled[:, starts] = points[:, is_new]
    return filled


def _slopes(x: Floats, y: Floats) -> Floats:
    """Those of the parabola through each three points, cut as Fritsch and Carlson do so that nothing overshoots."""
    chords = np.diff(y) / np.diff(x)
    before, after = np.append(chords[0], chords), np.append(chords, chords[-1])
    sign = np.where(np.sign(before) == np.sign(after), np.sign(after), 0)
    steepest = 3 * np.minimum(np.abs(before), np.abs(after))
    steepest = np.where(sign, steepest, 0)
    for step in _turns(chords):
        ends, outer = [step, step + 1], chords[[step - 1, step + 1]]
        sign[ends], steepest[ends] = np.sign(outer), np.maximum(steepest[ends], np.abs(outer).min())
    return np.asarray(sign * np.clip(sign * np.gradient(y, x, edge_order=2), 0, steepest))


def _turns(chords: Floats) -> Ints:
    """The steps that lie flat between a rise and a fall. The peak or trough is within such a step, not at its end."""
    before, own, after = chords[:-2], chords[1:-1], chords[2:]
    is_flattest = np.abs(own) < np.minimum(np.abs(before), np.abs(after))
    return np.flatnonzero((np.sign(before) != np.sign(after)) & is_flattest) + 1
