"""Requests that the OpenAPI page shows and the tests run."""

from typing import Any

from app.operation import Examples

_CLAY = {"layers": [{"thickness": 18, "resistivity": 120}, {"thickness": 35, "resistivity": 12}, {"resistivity": 60}]}


def _log(start: float, stop: float, count: int) -> dict[str, Any]:
    return {"start": start, "stop": stop, "count": count, "spacing": "log"}


_GROUND = {
    "transmitter": {"type": "polygon", "points": [[-20, -20], [20, -20], [20, 20], [-20, 20]]},
    "waveform": {"times": [-0.008, -0.0075, 0, 5e-6], "currents": [0, 1, 1, 0], "base_frequency": 30},
    "times": _log(1e-5, 5e-3, 24),
    "filters": [{"cutoff": 450e3}],
}
_FLOWN = {
    "transmitter": {"type": "circle", "radius": 10, "height": 35},
    "receiver": {"offset": [-13, 0], "height": 37},
    "filters": [{"cutoff": 210e3, "order": 2, "damping": 1}, {"cutoff": 300e3}],
    "per": "moment",
}
_HELICOPTER = [
    _FLOWN
    | {
        "waveform": {"times": [-8e-4, -7e-4, 0, 6e-6], "currents": [0, 1, 1, 0], "base_frequency": 275},
        "gates": {"start": _log(1.2e-5, 6e-4, 18), "end": _log(1.5e-5, 7.5e-4, 18)},
    },
    _FLOWN
    | {
        "waveform": {"times": [-0.01, -0.008, 0, 4e-5], "currents": [0, 1, 1, 0], "base_frequency": 25},
        "gates": {"start": _log(8e-5, 7e-3, 21), "end": _log(1e-4, 8.75e-3, 21)},
    },
]

FORWARD: Examples = {
    "On the ground: a 40 m loop over clay": {"model": _CLAY, "system": _GROUND},
    "From a helicopter: two moments": {"model": _CLAY, "system": _HELICOPTER},
    "One loop over polarisable ground, whose decay turns negative": {
        "model": {
            "layers": [
                {"thickness": 4, "resistivity": 150},
                {
                    "thickness": 15,
                    "resistivity": 40,
                    "cole_cole": {"chargeability": 0.35, "time_constant": 4e-4, "exponent": 0.6},
                },
                {"resistivity": 900},
            ]
        },
        "system": {
            "transmitter": {"type": "polygon", "points": [[0, 0], [12, 0], [12, 12], [0, 12]]},
            "receiver": "coincident",
            "times": _log(1e-5, 1e-2, 40),
        },
    },
}

BATCH: Examples = {
    "Clay at two depths, flown at two heights": {
        "models": {"resistivity": [[120, 12, 60], [120, 12, 60]], "thickness": [[18, 35], [40, 35]]},
        "system": _HELICOPTER,
        "heights": [35, 45],
        "jacobian": ["height"],
    },
}
