"""Where time zero is: one ramp and its gates on two clocks, and the error from confusing them.

python examples/time_zero.py picture.png
"""

import sys
from pathlib import Path

import numpy as np

from app.output.drawing import draw
from app.output.sketch import Plot, Sketch, Trace
from schemas.chart import Scale
from schemas.tem import TemRequest
from services.em.tem import forward

RAMP = 5e-6
AFTER_START = np.geomspace(1e-5, 1e-3, 21)


def decay(zero: float) -> np.ndarray:
    """Of a 20 m loop on 50 ohm m, if the ramp starts at `zero` (s) on the clock of the gates."""
    system = {
        "transmitter": {"type": "circle", "radius": 20},
        "waveform": {"times": [zero, zero + RAMP], "currents": [1, 0]},
        "times": AFTER_START.tolist(),
    }
    request = TemRequest.model_validate({"model": {"layers": [{"resistivity": 50}]}, "system": system})
    return np.asarray(forward(request).response.value)


def clock(zero: float, title: str) -> Plot:
    ramp = Trace(1e6 * (zero + np.array([-4e-6, 0, RAMP, 22e-6])), np.array([1.0, 1, 0, 0]), "Current")
    gates = Trace(1e6 * (zero + AFTER_START[:4]), np.zeros(4), "Gates", style="points")
    return Plot(Scale(label="Time (µs)"), Scale(label="Current"), [ramp, gates], title)


def sketch() -> Sketch:
    error = Trace(1e6 * AFTER_START, 100 * (decay(-RAMP) / decay(0) - 1))
    wrong = Plot(Scale(label="Gate (µs)", log=True), Scale(label="Error (%)"), [error], "With the wrong clock")
    clocks = [clock(0, "Zero at the ramp's start"), clock(-RAMP, "Zero at its end")]
    return Sketch("Time zero", [*clocks, wrong], [], 3)


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(draw(sketch().chart([]), "png"))
