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

INVERT: Examples = {
    "On the ground: a 40 m loop over clay": {
        "system": _GROUND,
        "response": [
            *(0.000167, 9.42e-05, 5.66e-05, 3.46e-05, 2.16e-05, 1.36e-05, 8.24e-06, 5.14e-06),
            *(2.99e-06, 1.73e-06, 9.87e-07, 5.15e-07, 2.58e-07, 1.29e-07, 6.3e-08, 3.05e-08),
            *(1.35e-08, 6.18e-09, 2.87e-09, 1.25e-09, 5.74e-10, 2.66e-10, 1.19e-10, 5.31e-11),
        ],
        "relative_error": 0.02,
    },
    "From a helicopter, with an uncertain height": {
        "system": _HELICOPTER,
        "response": [
            *(4.42e-09, 2.59e-09, 1.97e-09, 1.38e-09, 1e-09, 7.79e-10, 5.9e-10, 4.34e-10),
            *(3.18e-10, 2.37e-10, 1.67e-10, 1.18e-10, 7.68e-11, 4.82e-11, 3e-11, 1.72e-11),
            *(9.63e-12, 5.43e-12, 4.21e-10, 2.87e-10, 1.95e-10, 1.33e-10, 8.23e-11, 5.57e-11),
            *(3.42e-11, 1.97e-11, 1.19e-11, 6.7e-12, 3.91e-12, 2.05e-12, 1.15e-12, 6.48e-13),
            *(3.54e-13, 1.78e-13, 9.89e-14, 5.37e-14, 2.8e-14, 1.54e-14, 7.6e-15),
        ],
        "relative_error": 0.02,
        "height": 36,
        "height_error": 2,
        "layers": "smooth",
    },
}

READ: Examples = {
    "A synthetic decay, as a plain table": {
        "file": "time (s),voltage (V/Am2)\n"
        "2e-05,3.53e-05\n5.02e-05,7.65e-06\n0.0001262,1.31e-06\n0.000317,1.41e-07\n0.0007962,1.13e-08\n0.002,7.97e-10\n",
        "options": {"loop_size": "40", "receiver": "central", "ramp": "0"},
    },
}

_GEX = """[General]
RxCoilPosition1=-9 0 0
TxCoilPosition1=0 0 -0.5
TxLoopPoint1=-2 -1
TxLoopPoint2=2 -1
TxLoopPoint3=2 1
TxLoopPoint4=-2 1
WaveformLMPoint01=-2e-4 0
WaveformLMPoint02=0 1
WaveformLMPoint03=2.5e-6 0
GateTime01=1.1e-5 1.0e-5 1.2e-5
GateTime02=2.2e-5 2.0e-5 2.4e-5
GateTime03=4.4e-5 4.0e-5 4.8e-5

[Channel1]
TransmitterMoment=LM
RxCoilNumber=1
ReceiverPolarizationXYZ=Z
RepFreq=1000
"""

SYSTEM: Examples = {"A synthetic towed system with three gates": {"file": _GEX, "options": {}}}
