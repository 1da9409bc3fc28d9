"""The ocean, the recording and the picture of docs/tutorials/thesis-experiment.md.

It is the experiment of Mook (1983), chapter VI, on SYNTHETIC data: the thesis's own data and bottom are lost.
"""

from pathlib import Path

import numpy as np

from app.output.drawing import draw as draw_chart
from app.output.sketch import Plot, Sketch, Trace
from schemas.chart import Scale

MODEL = {
    "water": {"speed": 1495, "density": 1000},
    "layers": [
        {"thickness": 10, "speed": 1470, "density": 1500, "attenuation": 0.1},
        {"speed": 1700, "density": 2000, "attenuation": 0.3},
    ],
}
RECEIVERS = [1.17, 54.55]
RANGES = np.cumsum(np.random.default_rng(0).uniform(2.4, 4.26, 1800))
HEIGHTS = 135 + 3 * np.sin(RANGES / 110) + 1.5 * np.cos(RANGES / 370)


def record(service):
    """The pressure at 220 Hz as [receiver][range], with 1 % noise."""
    track = {"ranges": RANGES, "source_height": HEIGHTS, "receiver_heights": RECEIVERS}
    return service.acoustics.field(model=MODEL, frequency=220, noise={"relative": 0.01}, **track)["pressure"].values


def track_plots(estimate):
    fitted, error = (estimate[f"geometry_source_height{part}"].values[: len(RANGES)] for part in ("", "_error"))
    along, km = Scale(label="Range (km)"), RANGES / 1000
    track = [Trace(km, HEIGHTS, "True", colour=1), Trace(km, fitted, "Fitted", "dashed")]
    miss = Trace(km, fitted - HEIGHTS, spread=(-2 * error, 2 * error))
    return [
        Plot(along, Scale(label="Height (m)"), track, "The source's track"),
        Plot(along, Scale(label="Fitted less true (m)"), [miss], "Its miss, within two stated errors"),
    ]


def draw(path, truth, hankel, least_squares):
    estimates = {
        "The thesis's procedure, lower receiver": hankel,
        "With the track fitted, both receivers": least_squares,
    }
    scale, angles = Scale(label="Grazing angle (degrees)"), truth["grazing_angles"].values
    true, magnitudes, phases = truth["reflection"].values, [], []
    for title, estimate in estimates.items():
        known = estimate["reflection"].where(estimate["covered"]).values
        traces = [Trace(angles, np.abs(true), colour=1), Trace(angles, np.abs(known), style="points")]
        magnitudes.append(Plot(scale, Scale(label="Magnitude", limits=(0, 2.2)), traces, title))
        traces = [
            Trace(angles, np.angle(true, deg=True), "True", colour=1),
            Trace(angles, np.angle(known, deg=True), "Estimate", "points"),
        ]
        phases.append(Plot(scale, Scale(label="Phase (degrees)"), traces))
    note = "Both methods were told only that the source is about 135 m high. The noise is 40 dB down."
    plots = magnitudes + phases + track_plots(least_squares)
    sketch = Sketch("Reflection coefficient from synthetic data", plots, [note], columns=2)
    Path(path).write_bytes(draw_chart(sketch.chart([]), "png"))
