"""An ocean that was read from an environment file."""

import numpy as np

from app.output.sketch import Plot, Sketch, Trace
from app.output.table import Column, Table, stacked
from schemas.chart import Scale
from schemas.environment import EnvironmentResponse
from schemas.ocean import GRADED, BottomLayer, Ocean

_UNITS = dict(zip(GRADED, ("m/s", "kg/m3", "dB per wavelength", "m/s", "dB per wavelength"), strict=True))


def table(result: EnvironmentResponse) -> Table:
    """The properties at each point of the profile, and at the top and the base of each layer."""
    model = result.model
    return stacked(
        [
            *_layers("above", model.above or [], 0),
            _water(model),
            *_layers("bottom", model.layers, model.water.depth or 0),
        ]
    )


def _water(model: Ocean) -> Table:
    water = model.water
    depths, speeds = ([model.cover, water.depth or 0], water.bottom_speed) if water.profile is None else water.profile.T
    own = {
        "speed": speeds,
        "density": float(water.density),
        "attenuation": 0.0 if water.attenuation is None else water.attenuation,
    }
    return _rows("water", np.array(depths, float), own)


def _layers(medium: str, layers: list[BottomLayer], top: float) -> list[Table]:
    edges = top + np.cumsum([0.0, *(layer.thickness or 0 for layer in layers)])
    return [
        _rows(medium, edges[index : index + 2], {name: np.array(layer.ends(name), float) for name in GRADED})
        for index, layer in enumerate(layers)
    ]


def _rows(medium: str, depths: np.ndarray, properties: dict[str, np.typing.ArrayLike]) -> Table:
    columns = (Column(name, values, _UNITS[name]) for name, values in properties.items())
    return [Column("medium", np.array(medium)), Column("depth", depths, "m"), *columns]


def sketch(result: EnvironmentResponse) -> Sketch:
    columns = {each.name: np.asarray(each.values) for each in table(result)}
    down, is_water = Scale(label="Depth (m)", reversed=True), columns["medium"] == "water"
    speed, depths = Scale(label="Speed (m/s)"), columns["depth"]
    layered = depths.copy()
    if result.model.base is None:  # The half-space has no thickness in the table, and would not be seen.
        layered[-1] += 0.15 * depths[-1]
    plots = [
        Plot(speed, down, [Trace(columns["speed"][is_water], depths[is_water])], "The water"),
        Plot(speed, down, [Trace(columns["speed"], layered, colour=1)], "With the layers"),
    ]
    return Sketch("The ocean, as read", plots, ["The points are joined by straight lines."], 2)
