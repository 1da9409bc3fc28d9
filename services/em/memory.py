"""The memory of loop-loop, time-domain and controlled-source soundings, forwards and backwards."""

import numpy as np

from schemas.csem import Component, CsemBatch, CsemGeometry, CsemRequest, Wire
from schemas.csem_transient import CsemTransient
from schemas.earth import Earths
from schemas.inversion import CsemInversion, LoopsInversion
from schemas.loops import LoopsBatch, LoopsRequest
from schemas.numbers import Floats
from schemas.tem import TemBatch, TemRequest
from schemas.tem_inversion import TemInversion
from schemas.tem_system import TemSystem, readings_of, systems_of
from services.em.coils.survey import MOST_MEDIA
from services.em.csem_transient import in_frequency, receiver_chunks
from services.em.dipoles.prepared import MAX_REFINED_TERMS
from services.em.dipoles.wires import NODES, WirePanels
from services.em.media import dispersion
from services.em.media.stack import EPSILON0, MU0, Stack
from services.em.systems.prepared import BLOCK_SAMPLES, gating_of
from services.em.timing.contour import contour_size
from services.em.timing.gating import Gating
from services.em.timing.transform import Schedule, rounded_ringing
from services.hankel.memory import engine_bytes, wave_bytes
from services.inversion.memory import inversion_memory
from services.runtime.memory import COMPLEX, REAL, Memory
from services.surveys.batches import CHUNK_VALUES

# The media of one row in one layer, and all that is derived from them.
_MEDIUM_BYTES = 200
# A wire's panels are seldom halved into more than this many times as many.
_MOST_HALVING = 64
# The wavenumbers of a time-domain system, and what weighing its wire on them takes.
_MOST_WAVENUMBERS, _WIRE_BYTES = 1000, 30e6
# That of a layer with a chargeability of 0.95 and an exponent of 1 (radians).
_STRONGEST_RINGING = 1.4


def loops(request: LoopsRequest | LoopsBatch) -> Memory:
    earths, coils = request.earths, request.coils
    request.check(earths)
    (models, layers), quantities = earths.resistivity.shape, 1 + earths.derivatives(request.jacobian)
    readings, channels = len(coils.frequency), quantities * (3 if earths.above.permittivity else 2)
    working = _coil_bytes(readings, channels, layers)
    if _has_permittivity(earths):
        span = (coils.separation + coils.height + coils.receiver_heights).max()
        working += _wave_bytes(earths, coils.frequency, span, channels)
    numbers = models * readings * (COMPLEX * (1 + quantities) + REAL) + 6 * readings
    return Memory.of(working + 32 * models * layers, numbers, "models" if earths.is_batch else "coils", models)


def invert_loops(request: LoopsInversion) -> Memory:
    readings = len(request.coils.frequency)
    return inversion_memory(request, 2 * readings, lambda layers: _coil_bytes(readings, 6 * layers, layers), "coils")


def csem(request: CsemRequest | CsemBatch) -> Memory:
    earths, components, depths = request.earths, list(dict.fromkeys(request.components)), request.receivers.z
    request.check(earths)
    (models, layers), quantities = earths.resistivity.shape, 1 + earths.derivatives(request.jacobian)
    working = _source_bytes(request, components, earths.thickness[0], quantities, layers)
    if _has_permittivity(earths):
        corners = request.source.points if isinstance(request.source, Wire) else np.array([request.source.position])
        span = np.linalg.norm(request.receivers.points - corners[0], axis=1).max() + np.ptp(corners, axis=0).sum()
        working += _wave_bytes(earths, request.frequencies, span, quantities * _channels(request, components))
    values = models * len(request.frequencies) * len(depths) * len(components) * quantities
    numbers = COMPLEX * values + 5 * len(depths) + len(request.frequencies) + models * (20 + layers)
    return Memory.of(working, numbers, "models" if earths.is_batch else "receivers", models)


def csem_transient(request: CsemTransient) -> Memory:
    earths, components = request.earths, list(dict.fromkeys(request.components))
    request.check(earths)
    layers, quantities, times = len(earths.materials), 1 + earths.derivatives(request.jacobian), request.first_axis[1]
    schedule, chunks = Schedule.of(Gating.of(request)), receiver_chunks(request)
    count = schedule.most_frequencies(_ringing(earths)) + 1
    largest = in_frequency(request, np.ones(count), chunks[0])
    working = _source_bytes(largest, components, earths.thickness[0], quantities, layers)
    working += _timing_bytes(schedule, _ringing(earths)) + 100 * times * len(chunks[0]) * len(components) * quantities
    numbers = REAL * times * len(request.receivers.z) * len(components) * quantities + 5 * len(request.receivers.z)
    return Memory.of(working, numbers + 3 * times + 20 + layers, "receivers", len(chunks))


def tem(request: TemRequest | TemBatch) -> Memory:
    earths, readings = request.earths, readings_of(request.system)
    request.check(earths, np.inf)
    (models, layers), quantities = earths.resistivity.shape, 1 + earths.derivatives(request.jacobian)
    numbers = REAL * models * readings * (1 + quantities + request.primary) + 6 * readings
    working = _system_bytes(systems_of(request.system), _ringing(earths), layers, quantities) + 80 * models * layers
    return Memory.of(working, numbers, "models" if earths.is_batch else "system", models)


def invert_tem(request: TemInversion) -> Memory:
    systems = systems_of(request.system)
    is_polarisable = request.polarisable or any(each.cole_cole for each in request.given_materials)

    def forward_bytes(layers: int) -> float:
        return _system_bytes(systems, _STRONGEST_RINGING * is_polarisable, layers, 2 * layers + 1)

    return inversion_memory(request, readings_of(request.system), forward_bytes, "system")


def invert_csem(request: CsemInversion) -> Memory:
    thickness = np.array([layer.thickness for layer in request.overburden], float)
    data = 2 * len(request.fields) * len(request.frequencies) * len(request.receivers.z)

    def forward_bytes(layers: int) -> float:
        return _source_bytes(request, list(request.fields), thickness, 2 * layers, layers)

    return inversion_memory(request, data, forward_bytes, "receivers")


def _coil_bytes(readings: int, channels: int, layers: int) -> float:
    return engine_bytes(readings, readings, channels, layers) + _MEDIUM_BYTES * min(readings * layers, MOST_MEDIA)


def _system_bytes(systems: list[TemSystem], ringing: float, layers: int, quantities: int) -> float:
    schedule = Schedule.of(*map(gating_of, systems))
    nodes = contour_size(schedule.gatings, ringing)
    readings = len(schedule.scales)
    samples = 80 * max(BLOCK_SAMPLES, (2 * layers + quantities) * _MOST_WAVENUMBERS) + 50 * readings * _MOST_WAVENUMBERS
    spectra = nodes * (_MEDIUM_BYTES * layers + 64 * quantities * len(systems))
    return _timing_bytes(schedule, ringing) + samples + spectra + 64 * CHUNK_VALUES + _WIRE_BYTES


def _ringing(earths: Earths) -> float:
    return rounded_ringing(dispersion.ringing([earths.above, *earths.materials]))


def _timing_bytes(schedule: Schedule, ringing: float) -> float:
    """For the contour's weights, one gate's terms, and the least squares of a design."""
    nodes, count = contour_size(schedule.gatings, ringing), schedule.most_frequencies(ringing)
    ramps, gates = max(len(each.pulse.end) for each in schedule.gatings), len(schedule.scales)
    rates = 8 * count * (1 + bool(ringing))
    return nodes * (100 * gates + 250 * ramps + 8000) + rates * (100 * count + 40 * gates) + 150 * count * gates


def _source_bytes(
    geometry: CsemGeometry, components: list[Component], thickness: Floats, quantities: int, layers: int
) -> float:
    source, depths, frequencies = geometry.source, geometry.receivers.z, len(geometry.frequencies)
    pairs, levels, terms = float(len(depths)), float(len(set(depths.tolist()))), len(components) * quantities
    if isinstance(source, Wire):
        panels = WirePanels.of(source, np.append(0, np.cumsum(thickness)), geometry.receivers.points)
        first, most = NODES * len(panels.receiver), MAX_REFINED_TERMS / frequencies / 2
        pairs = 2 * len(depths) + max(first, min(_MOST_HALVING * first, most / terms))
        # On a slope every node has its own depth.
        levels = max(first, min(pairs, most / layers)) if np.ptp(source.points[:, 2]) else levels
    rows, cells, channels = frequencies * levels, frequencies * pairs, quantities * _channels(geometry, components)
    projections = pairs * (400 + 80 * len(components)) + 80 * cells * terms
    return engine_bytes(rows, cells, channels, layers) + _MEDIUM_BYTES * rows * (layers + 1) + projections


def _channels(geometry: CsemGeometry, components: list[Component]) -> int:
    """Each field takes three integrals in the horizontal and two in the vertical. A level source needs one fewer."""
    source = geometry.source
    is_level = not np.ptp(source.points[:, 2]) if isinstance(source, Wire) else source.dip == 0
    parts = {(name[0], axis == "z") for name in components for axis in name[1:] or "xz"}
    return sum((2 if is_upright else 3) - is_level for _, is_upright in parts)


def _has_permittivity(earths: Earths) -> bool:
    return any(medium.permittivity for medium in (earths.above, *earths.materials))


def _wave_bytes(earths: Earths, frequencies: Floats, span: float, channels: int) -> float:
    """For the shortest wave that any medium carries, over the survey's span (m) and through the layers."""
    stack, omega = Stack.of(earths), 2 * np.pi * frequencies.max()
    is_dielectric = omega * EPSILON0 * stack.permittivity * stack.resistivity.max(axis=0) > 1
    wavenumbers = omega * np.sqrt(MU0 * EPSILON0 * stack.permeability * stack.permittivity) * is_dielectric
    return wave_bytes(wavenumbers.max() * span + wavenumbers[1:-1] @ stack.thickness.max(axis=0), channels)
