"""Makes the tutorials' files village.csv and paddock.csv from known earths, with seeded noise.

python examples/synthetic.py examples
"""

import sys
from pathlib import Path

import numpy as np
from pyproj import Transformer

import sommerfeld

VILLAGE = [
    {"thickness": 1.2, "resistivity": 250},
    {"thickness": 6, "resistivity": 800},
    {"thickness": 18, "resistivity": 40},
    {"resistivity": 2000},
]
SEGMENTS = {0.25: [1, 1.5, 2, 3, 4.5, 6], 1: [6, 8, 10, 15, 20, 30], 5: [30, 40, 55, 75, 100, 140, 200]}
"""The AB/2 that are read with each MN/2."""
SLIP = 10
"""The reading that is written down at 1.5 times its value."""

SAND, CLAY = 125, 20
CORNER = (660_000, 5_780_000)
"""The paddock's south-west corner, in UTM zone 31N."""


def village(service: sommerfeld.Service) -> str:
    ab2, mn2 = np.array([(ab2, mn2) for mn2, spacings in SEGMENTS.items() for ab2 in spacings]).T
    curve = service.resistivity.forward(
        model={"layers": VILLAGE}, array={"type": "schlumberger", "ab2": ab2, "mn2": mn2}
    )
    readings = curve["apparent_resistivity"].values * np.random.default_rng(0).normal(1, 0.03, len(ab2))
    readings[SLIP] *= 1.5
    rows = [f"{a:g},{m:g},{reading:.1f}\n" for a, m, reading in zip(ab2, mn2, readings, strict=True)]
    return "# Synthetic: see synthetic.py.\nAB/2 (m),MN/2 (m),Apparent resistivity (ohm m)\n" + "".join(rows)


def depth_to_clay(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """0.8 m, and 3 m along a channel that winds from west to east."""
    axis = 45 + 20 * np.sin((x - CORNER[0]) / 22)
    return 0.8 + 2.2 * np.exp(-(((y - CORNER[1] - axis) / 16) ** 2))


def paddock(service: sommerfeld.Service) -> str:
    """Sixteen lines 8 m apart, walked north and south in turn, with a reading every 5 m."""
    random = np.random.default_rng(0)
    north = np.arange(0, 91, 5)
    track = np.array([(8 * line, y) for line in range(16) for y in north[:: -1 if line % 2 else 1]])
    x, y = (CORNER + track + random.normal(0, 0.3, track.shape)).T
    orientations, separations = 3 * ["hcp"] + 3 * ["vcp"], 2 * [1.48, 2.82, 4.49]
    meter = service.loops.batch(
        models={"resistivity": len(x) * [[SAND, CLAY]], "thickness": depth_to_clay(x, y)[:, None]},
        coils={"orientation": orientations, "separation": separations, "frequency": 10_000, "height": 1},
    )
    readings = 1000 * meter["apparent_conductivity"].values
    readings *= random.normal(1, 0.02, readings.shape)
    places = zip(*Transformer.from_crs("EPSG:32631", "EPSG:4326").transform(x, y), strict=True)
    coils = [f"{each.upper()} {apart}m 10kHz (mS/m)" for each, apart in zip(orientations, separations, strict=True)]
    rows = [
        ",".join([*(f"{degrees:.6f}" for degrees in place), *(f"{reading:.2f}" for reading in row)])
        for place, row in zip(places, readings, strict=True)
    ]
    return "\n".join(["# Synthetic: see synthetic.py.", ",".join(["Latitude", "Longitude", *coils]), *rows, ""])


if __name__ == "__main__":
    with sommerfeld.connect() as connected:
        for make in (village, paddock):
            (Path(sys.argv[1]) / f"{make.__name__}.csv").write_text(make(connected))
