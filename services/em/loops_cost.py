"""What a loop-loop sounding takes, forwards and backwards."""

import math

import numpy as np

from schemas.inversion import LoopsInversion
from schemas.limits import MAX_FILTER_LENGTH
from schemas.loops import Coils, LoopsBatch, LoopsRequest
from schemas.numbers import Floats
from services import costs
from services.batches import models_at_once
from services.em import loops_invert
from services.em.coil_survey import Flight
from services.em.cost import MEDIUM_BYTES, PROBE_BYTES, distinct, wave_radians
from services.hankel.cost import Load, refined_share
from services.hankel.engine import Method
from services.hankel.integrals import LAYER_SAMPLES
from services.inversion.cost import inversion_cost, most_layers
from services.work import Cost

# Wavenumbers, for coils that are high beside their separation and for the rest.
_TRAPEZOID, _GRID = 48, 400
# One wavenumber through one layer: compiled, with derivatives too, and in NumPy as the J1 forms and TM waves are.
_LAYER_SECONDS, _DERIVED_SECONDS, _NUMPY_SECONDS = 1e-8, 2.5e-8, 2e-7
# Above about this (Hz), some readings are solved again to see what displacement currents would change.
_PROBED_FREQUENCY = 5000
# The phase up to which an inversion's waves are allowed for. Its earth is not yet known.
_INVERTED_RADIANS = 1000


def forward(request: LoopsRequest | LoopsBatch) -> Cost:
    earths, coils = request.earths, request.coils
    request.check(earths)
    (models, layers), quantities = earths.resistivity.shape, 1 + earths.derivatives(request.jacobian)
    method, readings = Method.chosen(request.filter, request.adaptive), len(coils.frequency)
    chunk = models_at_once(models, method, Flight(coils, earths, jacobian=tuple(request.jacobian)).chunk)
    chunks, values = math.ceil(models / chunk), models * readings
    load = _load(request, method, chunk)
    seconds, held = _solving(request, method, load)
    held = costs.side_by_side(chunks, held + MEDIUM_BYTES * load.rows * (layers + 1))
    working = max(held, PROBE_BYTES + _sweep_bytes(layers, 20_000))
    working += 130 * values * (1 + quantities) + 32 * (models + chunk) * layers
    probes = min(readings, 6) * (coils.frequency.max() > _PROBED_FREQUENCY)
    seconds = chunks * (seconds + 1e-3 + 3e-6 * layers) + 1e-7 * values * quantities + probes * (3e-3 + 5e-5 * layers)
    numbers = values * (costs.COMPLEX * (1 + quantities) + costs.REAL) + 6 * readings
    return costs.total(seconds, working, numbers, "models" if earths.is_batch else "coils")


def _load(request: LoopsRequest | LoopsBatch, method: Method, models: int) -> Load:
    """Of all the orientations together."""
    earths, coils = request.earths, request.coils
    layers, derivatives = len(earths.materials), earths.derivatives(request.jacobian)
    orientations, readings = set(coils.orientation.tolist()), len(coils.frequency)
    rows = min(readings, len(orientations) * distinct(coils.frequency + 1j * _paths(coils)))
    has_tm = bool(earths.above.permittivity and orientations & {"vcp", "vcx"})
    is_numpy = request.domain.startswith("j1") or method.lacks_j0 or (has_tm and derivatives)
    rate = _NUMPY_SECONDS if is_numpy else _DERIVED_SECONDS if derivatives or has_tm else _LAYER_SECONDS
    channels = (1 + derivatives) * (3 if has_tm else 2 if "vcx" in orientations else 1)
    layer_bytes = 100 if derivatives and has_tm else 0
    offsets = distinct(coils.separation)
    return Load(models * rows, models * readings, offsets, channels, layers, 6e-8 + layers * rate, layer_bytes)


def _solving(request: LoopsRequest | LoopsBatch, method: Method, load: Load) -> tuple[float, float]:
    """The seconds and the bytes of one chunk."""
    r, paths = request.coils.separation, _paths(request.coils)
    if isinstance(request, LoopsBatch) and request.heights is not None:
        paths = np.full(len(r), 2 * request.heights.mean())
    radians = wave_radians(request.earths, request.coils.frequency, float(r.max() + paths.max()))
    if radians is not None:
        seconds = load.wave_seconds(radians, float(r.max() / r.min()), request.rtol) + load.filter_seconds(method)
        return seconds, max(load.wave_bytes(radians), load.bytes(method)) + _sweep_bytes(load.layers, 2**17)
    high = float(np.mean(paths >= 2 * r))
    refined = refined_share(request.rtol, method)
    # The few samples under high coils are right to about 1e-7.
    on_grid = load.seconds(_GRID * (high < 1 or request.rtol < 1e-7 or method.filter is not None), refined, method)
    on_trapezoid = high * load.cells * _TRAPEZOID * (load.sample_seconds + 4e-8 * load.channels)
    return on_grid + on_trapezoid, load.bytes(method) + _sweep_bytes(load.layers, MAX_FILTER_LENGTH)


def _sweep_bytes(layers: int, wavenumbers: int) -> float:
    """The recursion keeps three numbers for each layer and each wavenumber of one row."""
    return 50 * min(layers * wavenumbers, LAYER_SAMPLES)


def _paths(coils: Coils) -> Floats:
    return coils.height + coils.receiver_heights


def invert(request: LoopsInversion) -> Cost:
    coils, layers = request.coils, most_layers(request)
    readings, paths = len(coils.frequency), _paths(coils)
    wavenumbers = _TRAPEZOID if (paths >= 2 * coils.separation).all() else _GRID
    frequencies, is_wavelike = distinct(coils.frequency), loops_invert.is_wavelike(request)

    def step_seconds(layers: int) -> float:
        if is_wavelike:
            return readings * (2e-2 + 2e-3 * layers)
        return 1e-4 + wavenumbers * layers * (frequencies * _DERIVED_SECONDS + 3e-9 * readings)

    # The operator's wavenumbers span the lengths, and six decades more.
    longest = 16 * (15 + math.log((coils.separation + paths).max() / coils.separation.min()))
    operator = longest * (100 * readings + 32 * layers * (readings + frequencies + 4))
    exact = Load(readings, readings, readings, 6 * layers if is_wavelike else 2, layers, 0, 100 * is_wavelike)
    held = exact.wave_bytes(_INVERTED_RADIANS) if is_wavelike else max(exact.bytes(Method()), PROBE_BYTES)
    working = operator + held + _sweep_bytes(layers, 1000)
    return inversion_cost(request, 2 * readings, loops_invert.STARTS, step_seconds, working, "coils")
