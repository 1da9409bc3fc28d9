"""The unknowns of a layer beside its resistivity and thickness: its anisotropy and its polarisation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from schemas.earth import ColeCole, Layer, Material
from schemas.fitting import Bounds
from schemas.free_layers import FreeLayer

# It stands for a chargeability of zero, which has no logarithm.
_LEAST_CHARGEABILITY = 1e-4
# The default bounds, and where a search starts.
_POLARISATION = {"chargeability": (1e-3, 0.95), "time_constant": (1e-7, 10.0), "exponent": (0.1, 1.0)}
_START = {"anisotropy": 1.0, "chargeability": 0.3, "exponent": 0.6}
_COMMON_ANISOTROPY = (0.5, 5.0)
_SHAPE = {"resistivity", "thickness"}


@dataclass(frozen=True)
class Property:
    """One unknown, whose parameter is its logarithm."""

    name: str
    layers: Sequence[int]
    """Those that share it, by their index in the whole model."""
    limits: tuple[float, float]
    start: float

    def value_in(self, layers: Sequence[Layer]) -> float:
        """That of a model, or the start if the model has none."""
        layer = layers[self.layers[0]]
        owner = layer if self.name == "anisotropy" else layer.cole_cole
        return self.start if owner is None else getattr(owner, self.name) or _LEAST_CHARGEABILITY


def free_properties(layers: Sequence[FreeLayer], first: int, typical_time: float) -> Iterator[Property]:
    """Of layers whose indices begin at `first`. A time constant starts at the survey's typical time (s)."""
    for index, layer in enumerate(layers, first):
        given: dict[str, Any] = {"anisotropy": layer.anisotropy} | dict(layer.cole_cole or ())
        for name, value in given.items():
            if isinstance(value, Bounds | None):
                low, high = _POLARISATION[name] if value is None else (value.min, value.max)
                low, high = low or _LEAST_CHARGEABILITY, high or _LEAST_CHARGEABILITY
                yield Property(name, [index], (low, high), min(max(_START.get(name, typical_time), low), high))


def common_anisotropy(layers: Sequence[FreeLayer], first: int) -> list[Property]:
    """One coefficient for all the layers that were given none."""
    indices = [index for index, layer in enumerate(layers, first) if "anisotropy" not in layer.model_fields_set]
    return [Property("anisotropy", indices, _COMMON_ANISOTROPY, 1.0)] if indices else []


def materials_with(
    layers: Sequence[Material], properties: Sequence[Property], values: Sequence[float]
) -> list[Material]:
    """With a number for each of their properties."""
    found: dict[int, dict[str, float]] = {}
    for each, value in zip(properties, values, strict=True):
        for layer in each.layers:
            found.setdefault(layer, {})[each.name] = value
    return [
        _material(layer, found.get(index, {})) if index in found or layer.cole_cole else layer
        for index, layer in enumerate(layers)
    ]


def _material(layer: Material, values: dict[str, float]) -> Material:
    fields: dict[str, Any] = material_of(layer) | {name: values[name] for name in values.keys() - _POLARISATION}
    if layer.cole_cole:
        polarisation: dict[str, Any] = {name: values.get(name, given) for name, given in layer.cole_cole}
        fields["cole_cole"] = ColeCole.model_construct(None, **polarisation)
    return Material.model_construct(None, **fields)


def material_of(layer: Material) -> dict[str, Any]:
    """What a layer was given beside its resistivity and thickness."""
    return {name: getattr(layer, name) for name in layer.model_fields_set - _SHAPE}
