"""The memory of the acoustic operations."""

import numpy as np

from schemas.acoustic_parts import BroadbandRequest, limit_values
from schemas.acoustics import FieldRequest, GreenRequest, ModesRequest, ReflectionRequest
from schemas.bottom_fit import BottomFitRequest
from schemas.limits import MAX_SLABS
from schemas.pulse import PulseRequest
from services.acoustics import common, plane_waves
from services.acoustics import field as fields
from services.acoustics import modes as poles
from services.acoustics.bottoms import Bottoms
from services.acoustics.media.column import Column
from services.acoustics.poles import expected_count
from services.acoustics.pulse import Synthesis, field_request
from services.acoustics.sommerfeld import PAIRS_AT_ONCE
from services.hankel.trapezoid import most_samples
from services.runtime import cores
from services.runtime.memory import COMPLEX, REAL, Memory

# The wavenumbers that one round of the search holds for each mode.
_MODE_BYTES = 30_000
# The solutions from which one lot of shapes is made.
_SHAPE_BYTES = 100e6


def _of_tones(request: BroadbandRequest, working: float, numbers: float, field: str) -> Memory:
    """From those of the highest frequency."""
    return Memory.of(working, numbers * request.tone_count, field, request.tone_count)


def reflection(request: ReflectionRequest) -> Memory:
    column, count = plane_waves.first_column(request.highest_tone), len(common.echoed_wavenumbers(request, 1))
    return _of_tones(request, 700 * count + _slab_bytes(column), (3 + COMPLEX + REAL) * count + 100, "model")


def green(request: GreenRequest) -> Memory:
    column, count = plane_waves.first_column(request), len(common.echoed_wavenumbers(request, 1))
    receivers = len(request.receivers)
    working = count * (700 + 350 * receivers) + 4000 * receivers + _slab_bytes(column)
    return Memory.of(working, count * (3 + COMPLEX * receivers) + receivers, "model")


def modes(request: ModesRequest) -> Memory:
    column = poles.coarse_column(request.highest_tone).finer()
    poles.require_few(column)
    # The leaky modes' boxes are followed in steps that the fastest wave cannot turn in.
    leaky = (1 + 3 * (request.max_decay or 0.1 * column.k0) / column.k0) * request.leaky
    searched = (expected_count(column) + 2) * (1 + leaky)
    working = _MODE_BYTES * (searched + 30) + _slab_bytes(column)
    heights = 0 if request.shape_heights is None else len(request.shape_heights)
    limit_values(int(request.tone_count * expected_count(column) * heights), "depths")
    working += bool(heights) * (_SHAPE_BYTES + 5000 * heights + 100 * heights * searched)
    numbers = (3 * COMPLEX + 2 * REAL + COMPLEX * heights) * searched + 2 * heights + 100
    return _of_tones(request, working, numbers, "max_decay" if leaky > 2 else "frequency")


def field(request: FieldRequest) -> Memory:
    layout, is_hybrid = fields.layout_of(request.highest_tone), request.method == "hybrid"
    column, ranges, heights = layout.column, len(layout.ranges), layout.interpolation_points
    pairs, parts = heights * len(layout.receivers), 3 if is_hybrid else 1
    values, count, at_once = ranges * len(layout.receivers), expected_count(column), min(pairs, PAIRS_AT_ONCE)
    samples = min(2 * layout.nodes * at_once, 2**17)
    mesh = min(2000 + 30 * count + abs(layout.sources.max() + layout.receivers.max()), 600_000) * (600 + 100 * at_once)
    panels = 300 * samples + mesh + 300 * at_once * ranges
    grid = ranges * (120 * parts * min(pairs, 32 + heights) + 40 * heights + len(layout.legs))
    # On each core the trapezoid rule holds a chunk of samples, a block of Bessel functions, and its own sums.
    together = min(pairs, fields.MOST_PAIRS)
    chunk = 220 * min(layout.nodes * together / 3, most_samples(together)) + 20e6 + together * (100 * ranges + 8000)
    working = 12e6 + max(panels, cores.count() * chunk * (not is_hybrid)) + grid + _slab_bytes(column)
    working += (150 + 100 * parts) * values
    if is_hybrid or request.incoherent:
        poles.require_few(column)
        working += count * (_MODE_BYTES + 64 * 200 * at_once) + 70 * min(count + 2, 16) * samples / at_once
        working += request.incoherent * (
            _SHAPE_BYTES + (5000 + 100 * count) * (len(layout.receivers) + layout.sources.size)
        )
    each = COMPLEX * (1 + 3 * is_hybrid) + REAL * (1 + request.incoherent + (request.frequencies is not None)) + 1
    return _of_tones(request, working, values * each + 2 * (ranges + len(layout.receivers)) + 100, "ranges")


def pulse(request: PulseRequest) -> Memory:
    """That of the longest series that it may come to."""
    synthesis = Synthesis.first(request)
    while synthesis.longer.is_affordable:
        synthesis = synthesis.longer
    highest = field(field_request(request, synthesis.signal.band[1]))
    working = highest.working + 150 * synthesis.values + 500 * synthesis.harmonics_count
    return Memory.of(working, (REAL + 1) * 1.1 * synthesis.values, "pulse", int(synthesis.harmonics_count))


def fit(request: BottomFitRequest) -> Memory:
    bottoms, count = Bottoms(request), len(request.estimate.values)
    # The thickest layers, with the steepest gradients, have the most slabs.
    highest = [name in ("thickness", "speed_bottom") for _, name in bottoms.places]
    column = bottoms.column(bottoms.vector(np.where(highest, bottoms.limits[1], bottoms.limits[0])))
    patterns = 0 if (shared := request.estimate.error_patterns) is None else len(shared.re)
    # Ten members of the search for each parameter are evaluated at once.
    working = 25e6 + count * (3000 + 600 * len(bottoms.places) + 100 * patterns) + _slab_bytes(column)
    return Memory.of(working, 12 * count + 50 * len(bottoms.places), "model")


def _slab_bytes(column: Column) -> float:
    finest = len(column.everything) * 2 ** (common.MAX_HALVINGS * bool(column.order))
    return 2e6 + 400 * min(finest, 2 * MAX_SLABS) + 20_000 * int((column.everything.rows >= 0).sum())
