"""Fewer points and cells, with the same look on a screen."""

import math

import numpy as np

from schemas.numbers import Floats, Ints


def extremes(position: Floats, heights: list[Floats], slots: int) -> Ints:
    """The points to keep: the ends, and in each of `slots` equal stretches the least and greatest of each height.

    `position` rises. A stretch that has a gap, which is a NaN in the first height, keeps one.
    """
    span = position[-1] - position[0]
    share = (position - position[0]) / span if span > 0 else np.linspace(0, 1, len(position))
    slot = np.minimum(share * slots, slots - 1).astype(int)
    starts = np.flatnonzero(np.diff(slot, prepend=-1))
    lengths = np.diff(starts, append=len(slot))
    wanted = [np.isnan(heights[0])] + [
        height == np.repeat(extreme.reduceat(height, starts), lengths)
        for height in heights
        for extreme in (np.fmin, np.fmax)
    ]
    firsts = [found[np.diff(slot[found], prepend=-1) != 0] for found in map(np.flatnonzero, wanted)]
    return np.unique(np.concatenate([[0, len(slot) - 1], *firsts]))


def merged(edges: Floats, values: Floats, axis: int, most: int) -> tuple[Floats, Floats]:
    """At most so many cells along one axis, each the mean of those that it replaces, blanks aside."""
    if values.shape[axis] <= most:
        return edges, values
    count = values.shape[axis]
    bounds = np.append(np.arange(0, count, math.ceil(count / most)), count)
    is_known = ~np.isnan(values)
    total = np.add.reduceat(np.where(is_known, values, 0), bounds[:-1], axis)
    known = np.add.reduceat(is_known.astype(int), bounds[:-1], axis)
    return edges[bounds], total / np.where(known > 0, known, np.nan)


def evenly(count: int, most: int) -> list[int]:
    """At most so many of `count` indices, from the first to the last."""
    return [round(each) for each in np.linspace(0, count - 1, min(count, most))]
