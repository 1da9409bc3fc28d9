"""What a sounding's inversion takes, given what one of its forward models does."""

from collections.abc import Callable

from schemas.inversion import Inversion
from services import costs
from services.work import Cost

# Layers: of a smooth model at most, of the usual end of `auto` and of its farthest, and the slices that are added
# to find the depth of investigation.
_SMOOTH, _USUAL, _MOST_AUTO, _SLICES = 60, 4, 10, 41
# The numbers that a response takes as much room as, for each layer with its intervals.
_LAYER_NUMBERS = 50


def most_layers(request: Inversion) -> int:
    """In any earth that is solved, the overburden included."""
    return len(request.overburden) + _unknown_layers(request, _MOST_AUTO) + _SLICES


def inversion_cost(
    request: Inversion, data: int, starts: int, step_seconds: Callable[[int], float], working: float, field: str
) -> Cost:
    """`data` counts real numbers. A step is a forward model of so many layers, without and then with derivatives."""
    known, is_smooth = len(request.overburden), request.layers == "smooth"
    count = _unknown_layers(request, min(_USUAL, data // 2 + 1))

    def step(layers: int) -> float:
        return 2e-4 + step_seconds(known + layers) + 1e-8 * data * (known + layers + 4) + 2e-9 * data * layers**2

    def search(layers: int) -> float:
        return sum((14 * (starts if n <= 7 else starts / 4) + 30) * step(n) for n in range(2, layers + 1))

    if is_smooth:
        solving, appraising = 35 * step(count), 0.0
    else:
        solving = (40 * step(count) if request.start else search(count)) + 15 * step(1)
        appraising = 40 * count * step(count)
    if request.robust:
        solving = 2 * solving + (search(_USUAL) if is_smooth else solving)
    layers = most_layers(request)
    matrices = 200 * (data + 4 * layers) * (2 * layers + 30)
    numbers = 10 * data + _LAYER_NUMBERS * (layers - _SLICES)
    return costs.total(solving + appraising + step(count + _SLICES), working + matrices, numbers, field)


def _unknown_layers(request: Inversion, automatic: int) -> int:
    if request.start is not None:
        return len(request.start.layers) - len(request.overburden)
    if isinstance(request.layers, str):
        return _SMOOTH if request.layers == "smooth" else automatic
    return request.layers if isinstance(request.layers, int) else len(request.layers)
