"""What a resistivity sounding takes, forwards and backwards."""

import math
from dataclasses import replace

import numpy as np

from schemas.inversion import ResistivityInversion
from schemas.resistivity import (
    ElectrodeArray,
    IdealDipole,
    ResistivityBatch,
    ResistivityRequest,
    Schlumberger,
    readings_of,
)
from services import costs
from services.batches import models_at_once
from services.hankel.cost import Load, refined_share
from services.hankel.engine import Method
from services.inversion.cost import inversion_cost, most_layers
from services.resistivity.forward import models_in_a_chunk
from services.resistivity.invert import STARTS
from services.work import Cost

_DISTANCES = {"wenner": 2, "pole_pole": 1, "dipole_dipole": 3, "pole_dipole": 2, "electrodes": 4, "ideal_dipole": 1}
_GRID = 450
# One wavenumber through one layer, without derivatives and with them.
_LAYER_SECONDS = (3e-9, 1e-8)


def forward(request: ResistivityRequest | ResistivityBatch) -> Cost:
    earths, array, readings = request.earths, request.array, request.readings
    request.check(earths)
    (models, layers), quantities = earths.resistivity.shape, 1 + earths.derivatives(request.jacobian)
    method, offsets = Method.chosen(request.filter, request.adaptive), readings * _distances(array)
    is_ideal = isinstance(array, IdealDipole)
    # The J1 forms take a slope, from the derivatives, and a kernel for each constant of an ideal dipole.
    has_slope = request.domain == "j1" or method.lacks_j0 or (is_ideal and request.domain == "auto")
    kinds = len(np.unique(array.c)) if has_slope and isinstance(array, IdealDipole) else 1
    # Chunks are largest when readings share distances, so that each has only one of its own.
    chunk = models_at_once(models, method, 1 if kinds > 1 else models_in_a_chunk(readings * quantities))
    is_derived = has_slope or quantities > 1
    sample = layers * _LAYER_SECONDS[is_derived]
    channels = quantities * (1 + is_ideal)
    load = Load(chunk * kinds, chunk * offsets, offsets, channels, layers, sample, 60 * is_derived, integral_bytes=45)
    chunks, values = math.ceil(models / chunk), models * readings * quantities
    seconds = chunks * (3e-4 + load.seconds(_GRID, refined_share(request.rtol, method), method))
    working = costs.side_by_side(chunks, load.bytes(method) + 32 * chunk * layers)
    working += 130 * values + 32 * models * layers + 400 * readings
    numbers = costs.REAL * (values + models * readings) + 8 * readings
    return costs.total(seconds, working, numbers, "models" if earths.is_batch else "array")


def invert(request: ResistivityInversion) -> Cost:
    readings, layers = readings_of(request.array), most_layers(request)
    offsets = readings * _distances(request.array)
    exact = Load(1, offsets, offsets, 2, layers, 0, 60 * isinstance(request.array, IdealDipole)).bytes(Method())

    def step_seconds(layers: int) -> float:
        return _GRID * layers * (2e-8 + 1.5e-10 * readings)

    # The operator's wavenumbers span the array's, which are at most 20 decades, and 13 more.
    operator = 40 * 1200 * (readings + 4 * layers)
    cost = inversion_cost(request, readings, STARTS, step_seconds, operator + exact, "array")
    return replace(cost, seconds=cost.seconds + 1.5e-5 * offsets)


def _distances(array: ElectrodeArray) -> int:
    """Between the electrodes of one reading."""
    return 1 + (array.mn2 is not None) if isinstance(array, Schlumberger) else _DISTANCES[array.type]
