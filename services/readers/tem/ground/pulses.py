"""A ground transmitter's waveform, and how much a doubt about its timing or its receiver changes the readings."""

import json
from functools import lru_cache
from typing import Any

import numpy as np

from schemas.numbers import Floats
from schemas.tem import TemBatch
from services.em import tem
from services.readers.tem.ground.contents import Setup
from services.readers.tem.systems import gate_times, validated

_HALF_SPACES = np.logspace(-1, 4, 16)
# A ramp of 0 is a step, which a waveform can only approach (s).
_SHORTEST_RAMP = 1e-9


def turn_off(setup: Setup) -> tuple[float, float]:
    """When it starts and ends (s), on the gates' clock."""
    if setup.waveform:
        times, currents = setup.waveform["times"], np.abs(setup.waveform["currents"])
        last = max(np.flatnonzero(currents > 0.01 * currents.max()), default=0)
        return times[last], times[min(last + 1, len(times) - 1)]
    ramp = max(setup.ramp or 0, _SHORTEST_RAMP)
    return (0, ramp) if setup.time_zero == "ramp_start" else (-ramp, 0)


def on_time(setup: Setup) -> float | None:
    """Unless it is stated, the current flows for a quarter of the period (s)."""
    return setup.on_time or (0.25 / setup.base_frequency if setup.base_frequency else None)


def waveform(setup: Setup) -> dict[str, Any]:
    repeats = {"base_frequency": setup.base_frequency} if setup.base_frequency else {}
    if setup.waveform:
        return setup.waveform | repeats
    (start, end), duration = turn_off(setup), on_time(setup)
    if duration is None:
        return {"times": [start, end], "currents": [1, 0]}
    rise = min(setup.ramp_on or end - start, 0.99 * duration)
    return {"times": [start - duration, start - duration + rise, start, end], "currents": [0, 1, 1, 0]} | repeats


def change(system: dict[str, Any], other: dict[str, Any], readings: Floats, name: str) -> Floats:
    """The share by which each gate differs between two systems, on the half-space that best fits the readings."""
    outlines = [_outline(system), _outline(other)]
    validated([system], name)
    validated(outlines, name)
    own, others = (_half_spaces(json.dumps(each)) for each in outlines)
    distance = np.abs(np.log(np.abs(own / readings)))
    best = np.where(np.isfinite(distance), distance, 0)[:, : max(3, len(readings) // 2)].sum(axis=1).argmin()
    larger = np.maximum(np.abs(own[best]), np.abs(others[best]))
    return np.asarray(np.nan_to_num(np.abs(others[best] - own[best]) / larger))


def _outline(system: dict[str, Any]) -> dict[str, Any]:
    """With the turn-off alone, rounded, and instants for gates: soundings that differ a little then share the work."""
    ramp = [float(f"{time:.2g}") for time in system["waveform"]["times"][-2:]]
    timing = {"times": gate_times(system).tolist(), "waveform": {"times": ramp, "currents": [1, 0]}}
    return {key: value for key, value in system.items() if key not in ("gates", "filters")} | timing


@lru_cache(maxsize=64)
def _half_spaces(system: str) -> Floats:
    """[half-space][gate]."""
    body = {"system": json.loads(system), "models": {"resistivity": _HALF_SPACES[:, None].tolist()}}
    return np.asarray(tem.batch(TemBatch.model_validate(body | {"rtol": 1e-2})).response.value, float)
