"""The fast path: sample each row of a kernel once on k = exp(STEP m), and weight it for every offset."""

import math

import numpy as np

from schemas.numbers import Floats, Ints
from services.filters.shifting import TINY_OFFSET, grid_weights
from services.filters.tables import LAST, STEP, TABLE_ROUNDING
from services.hankel.integrals import Integrals, Kernel
from services.numerics.bessel import bessel_j
from services.numerics.estimate import EPSILON, Estimate
from services.work import checkpoint

# The grid starts where the terms have fallen to this share of their size at the kernel's lowest feature.
_SMALLEST_TERM = 1e-17

# A term's rounding: from interpolating its weight, from the sum, and from the tables.
_WEIGHT_ROUNDING = 2 * EPSILON + TABLE_ROUNDING

# The matrices are cut into blocks of this many rows and offsets, which stay in the processor's cache.
BLOCK_ROWS, _BLOCK_OFFSETS = 64, 64
# Of the product of all rows and offsets, few may be cells. So they are picked from this many offsets at a time.
SLAB_OFFSETS = 8 * _BLOCK_OFFSETS

# The steps over which the first terms are checked against the power law that continues them.
_TAIL_STEPS = 16

# The trapezoid rule's wavenumbers times the depth. Its error is exp(-2 pi sector / step) of the terms on the
# sector's edge, which are up to 100 times those on the axis.
_TRAPEZOID_STEP = 0.235
_TRAPEZOID_POINTS = 24 * np.exp(_TRAPEZOID_STEP * np.arange(-47, 1))
# It takes this many of a contour's chunks at a time, which is all of a batch's.
_TRAPEZOID_CHUNKS = 2


def transform_on_grid(integrals: Integrals, lowest: float | None = None) -> Estimate:
    """Every integral, as [channel, cell].

    With `lowest`, the grid starts at that k times the largest offset, whatever the kernel. It is then shorter, and
    no row's result depends on the other rows.
    """
    if lowest is None:
        return _transform_in_blocks(integrals, None)
    extent = _offsets_extent(integrals.offsets, lowest)
    return _mend_short_rows(integrals, _transform_in_blocks(integrals, extent), math.exp(STEP * extent[0]))


def _mend_short_rows(integrals: Integrals, sums: Estimate, start: Floats | float) -> Estimate:
    """Redo the rare rows that have structure below the `start` of a short grid, each on its own full one."""
    is_short = integrals.kernel.band.smooth_below[integrals.rows] < start
    for row in np.unique(integrals.rows[is_short]) if is_short.any() else ():
        cells = np.flatnonzero(integrals.rows == row)
        sums[:, cells] = _transform_block(integrals[cells], None)
    return sums


def _transform_in_blocks(integrals: Integrals, extent: tuple[int, int] | None) -> Estimate:
    rows = max(BLOCK_ROWS // (len(integrals.kernel.orders) // 16 + 1), 1)
    if integrals.rows.max() < rows:
        return _transform_block(integrals, extent)
    order = np.argsort(integrals.rows, kind="stable")
    blocks = np.split(order, np.flatnonzero(np.diff(integrals.rows[order] // rows)) + 1)
    joined = Estimate.join([_transform_block(integrals[cells], extent) for cells in blocks])
    return joined if (np.diff(order) > 0).all() else joined[:, np.argsort(order)]


def transform_by_trapezoid(integrals: Integrals, depths: Floats) -> Estimate:
    """Integrals of a kernel that falls as exp(-k depth), with each depth at least twice its offset.

    J has then hardly begun to oscillate when the kernel has died, so a few dozen plain samples are enough.
    """
    step = _TRAPEZOID_CHUNKS * max(integrals.samples_at_once // len(_TRAPEZOID_POINTS), 1)
    parts = (slice(start, start + step) for start in range(0, len(integrals), step))
    sums = Estimate.join([_trapezoid_sums(integrals[cells], depths[cells]) for cells in parts])
    return _mend_short_rows(integrals, sums, _TRAPEZOID_POINTS[0] / depths)


def _trapezoid_sums(integrals: Integrals, depths: Floats) -> Estimate:
    k = _TRAPEZOID_POINTS / depths[:, None]
    samples, orders = integrals.kernel.sample(k, integrals.rows), np.array(integrals.kernel.orders)
    truncation = 100 * np.exp(-2 * np.pi * integrals.kernel.band.sector / _TRAPEZOID_STEP)
    sums = Estimate.unknown(samples.value.shape[:2])
    for order in set(orders):
        chosen = samples if (orders == order).all() else samples[orders == order]
        weights = _TRAPEZOID_STEP * k * bessel_j(order, k * integrals.offsets[:, None])
        # The terms at the two ends stand for the tails beyond them.
        shares = np.abs(weights) * np.concatenate([[1 / _TRAPEZOID_STEP], np.full(k.shape[1] - 2, truncation), [1]])
        value = np.vecdot(weights + 0j, chosen.value)
        error = np.vecdot(shares, np.abs(chosen.value)) + np.vecdot(np.abs(weights), chosen.error)
        sums[orders == order] = Estimate(value, error)
    return sums


def _transform_block(integrals: Integrals, extent: tuple[int, int] | None) -> Estimate:
    """Every row at every offset is one matrix product, from which the cells are picked."""
    rows = np.arange(integrals.rows.min(), integrals.rows.max() + 1)
    offsets, column = np.unique(integrals.offsets, return_inverse=True)
    origin, stop = extent or _extent(integrals)
    k = np.exp(STEP * np.arange(origin, stop))
    parts, rounding = _real_parts(integrals.kernel.sample(k[None], rows), integrals.kernel)
    orders, row = np.array(integrals.kernel.orders), integrals.rows - rows[0]

    def pick(first: int, cells: Ints | slice) -> Floats:
        slab = offsets[first : first + SLAB_OFFSETS]
        sums = _products(orders, parts, rounding, slab, origin, k)
        places = row[cells] * len(slab) + column[cells] - first
        return np.asarray(sums.reshape(*sums.shape[:2], -1).take(places, axis=2))

    if len(offsets) <= SLAB_OFFSETS:
        picked = pick(0, slice(None))
    else:
        picked, by_column = np.empty((len(orders), parts.shape[1] + 1, len(row))), np.argsort(column, kind="stable")
        firsts = range(0, len(offsets), SLAB_OFFSETS)
        groups = np.split(by_column, np.searchsorted(column[by_column], firsts[1:]))
        for first, cells in zip(firsts, groups, strict=True):
            picked[..., cells] = pick(first, cells)
    return Estimate(picked[:, 0] + 1j * picked[:, 1] if parts.shape[1] == 2 else picked[:, 0], picked[:, -1])


def _products(orders: Ints, parts: Floats, rounding: Floats, offsets: Floats, origin: int, k: Floats) -> Floats:
    """The sums as [channel, part, row, offset], with the error as a last part."""
    sums = np.empty((len(orders), parts.shape[1] + 1, parts.shape[2], len(offsets)))
    for order in set(orders.tolist()):
        checkpoint()
        chosen = slice(None) if (orders == order).all() else orders == order
        own_parts, own_rounding = parts[chosen], rounding[chosen]
        for start in range(0, len(offsets), _BLOCK_OFFSETS):
            block = slice(start, start + _BLOCK_OFFSETS)
            sums[chosen, :, :, block] = _weigh(own_parts, own_rounding, *grid_weights(order, offsets[block], origin, k))
    return sums


def _offsets_extent(offsets: Floats, lowest: float) -> tuple[int, int]:
    return math.floor(math.log(lowest / offsets.max()) / STEP), math.floor(LAST - 1 - math.log(offsets.min()) / STEP)


def _extent(integrals: Integrals) -> tuple[int, int]:
    """The first m that any cell needs, and the one past the last."""
    band, inverse_offsets = integrals.kernel.band, 1 / (integrals.offsets + TINY_OFFSET)
    lowest = min(band.smooth_below[integrals.rows].min(), inverse_offsets.min()) * _SMALLEST_TERM ** (1 / band.power)
    highest = np.minimum(band.negligible_above[integrals.rows], math.exp(STEP * (LAST - 1)) * inverse_offsets).max()
    return math.floor(math.log(lowest) / STEP), math.floor(math.log(highest) / STEP)


def _real_parts(samples: Estimate, source: Kernel) -> tuple[Floats, Floats]:
    """Samples as [channel, real or imaginary part, row, m], and what each adds to the error for a unit weight."""
    value, power = samples.value, source.band.power
    parts = np.stack([value.real, value.imag], axis=1) if np.iscomplexobj(value) else value[:, None]
    size = np.abs(parts[:, 0]) + np.abs(parts[:, 1]) if parts.shape[1] == 2 else np.abs(value)
    rounding = samples.error + _WEIGHT_ROUNDING * size
    # The terms before the first are summed as a geometric series. How far the next few are from one is its error.
    growth = np.exp(STEP * _TAIL_STEPS * (np.array(source.orders) + 1 - power))[:, None]
    rounding[..., 0] += 2 * np.abs(value[..., 0] - growth * value[..., _TAIL_STEPS]) / STEP
    parts[..., 0] /= -math.expm1(-STEP * power)
    rounding[..., -1] += size[..., -1]
    return parts, rounding


def _weigh(parts: Floats, rounding: Floats, weights: Floats, moduli: Floats, probe: Floats) -> Floats:
    flat, shape = parts.reshape(-1, parts.shape[-1]), (*parts.shape[:-1], len(weights))
    aliased = np.abs(flat[:, flat.shape[1] - probe.shape[1] :] @ probe.T).reshape(shape).sum(axis=1, keepdims=True)
    rounded = (rounding.reshape(-1, parts.shape[-1]) @ moduli.T).reshape(aliased.shape)
    return np.concatenate([(flat @ weights.T).reshape(shape), rounded + aliased], axis=1)
