"""What a transform takes. A formula's mesh is not known until it is made, so `work.expect` looks again then."""

from dataclasses import dataclass

import numpy as np

from schemas.limits import MAX_AXIS_LENGTH
from schemas.transforms import AbelRequest, GridRequest, HankelRequest, TransformRequest
from services import costs
from services.filters.bank import GRID_FILTER
from services.hankel.engine import Method
from services.numerics.bessel import bessel_cost
from services.numerics.expression import parse_expression
from services.transforms import classical
from services.transforms.abel import MAX_INTERVALS
from services.transforms.common import trial_points
from services.transforms.projection import ENTRY_SECONDS
from services.transforms.quadrature import BESSEL_SECONDS
from services.work import Cost

# A formula is first probed at this many points.
_PROBES = 70_000
# The usual nodes of its mesh: if it is smooth, if it oscillates, and if it does so without end.
_NODES = (1500, 8000, 100_000)
_OSCILLATING = {"sin", "cos", "tan", "j0", "j1", "jv", "y0", "y1", "yv"}
# A classical method is expected to double its points up to this many.
_USUAL_POINTS = 2**14


@dataclass(frozen=True)
class _Function:
    nodes: float
    """Of its mesh."""
    most_nodes: float
    seconds: float
    """For one value."""
    setup_seconds: float
    bytes: float
    """With its mesh, and the sums over one chunk of that."""
    end: float
    noisy_samples: int = 0

    @staticmethod
    def of(request: TransformRequest) -> "_Function":
        if (samples := request.samples) is not None:
            count, is_noisy = len(samples.x), samples.noise is not None
            nodes, end = 6 * count + 600, min(request.extent or np.inf, float(samples.x[-1]))
            setup = 3e-3 + count * (8e-6 if is_noisy else 2e-6)
            held = 45e6 + count * (4000 if is_noisy else 1200)
            return _Function(nodes, 8 * count + 600, 1e-7, setup, held, end, count * is_noisy)
        assert request.expression is not None
        expression = parse_expression(request.expression, "expression")
        oscillates = expression.is_complex or any(node.name in _OSCILLATING for node in expression.root.walk())
        seconds = 1e-8 + expression.cost * (8e-9 if expression.is_complex else 3e-9)
        nodes = _NODES[oscillates * (1 + (request.extent is None))]
        setup, most = 3e-3 + (_PROBES + 2 * nodes) * seconds, 2**20 if oscillates else 2**15
        return _Function(nodes, most, seconds, setup, 56e6, request.extent or np.inf)


def hankel(request: HankelRequest) -> Cost:
    function, count = _Function.of(request), len(request.at)
    highest = float(request.at.max()) * (2 * np.pi if request.convention == "bracewell" else 1)
    # Samples are summed wherever they are not many wavelengths apart.
    nodes = function.nodes + (min(2 * highest * function.end, 20 * function.nodes) if request.samples else 0)
    term = BESSEL_SECONDS * bessel_cost(request.order, request.at)
    is_direct = request.method == "quadrature"
    sums = nodes * count * term if is_direct else min(nodes * count * term, 1e-2 + 2e-6 * nodes + 2e-6 * count)
    seconds = function.setup_seconds + (nodes * function.seconds + sums) * (2 if request.rtol < 1e-10 else 1)
    seconds *= 2 if request.domain == "j1" else 1
    working = function.bytes + 1000 * count
    if function.noisy_samples:
        seconds += min(count, max(500_000 / function.noisy_samples, 24)) * nodes * (term + 4e-8)
        working += 40e6 + 1000 * function.noisy_samples
    if request.method in classical.METHODS:
        method, (first, *later) = classical.METHODS[request.method], trial_points(request)
        trials = [first, *(n for n in later if method.work(request.order, request.at, n) <= classical.MOST_TRIAL_WORK)]
        tried = [first, *(points for points in trials[1:] if points <= _USUAL_POINTS)]
        seconds += sum(method.work(request.order, request.at, n) * BESSEL_SECONDS + n * 3e-6 for n in tried)
        working += 520 * max(trials)
    elif request.method in ("filter", "adaptive"):
        digital = Method.chosen(request.filter or GRID_FILTER).filter
        assert digital is not None
        seconds += count * len(digital.base) * (function.seconds + 2e-8)
    return _with_result(request, seconds, working)


def abel(request: AbelRequest) -> Cost:
    function, count = _Function.of(request), len(request.at)
    if function.noisy_samples and request.direction == "inverse":
        splines = min(function.noisy_samples, MAX_INTERVALS)
        seconds = function.setup_seconds + splines * (6e-7 * function.noisy_samples + 1e-9 * splines**2 + 5e-9 * count)
        working = function.bytes + splines * (26 * function.noisy_samples + 100 * splines) + 400 * count
        return _with_result(request, seconds, working)
    seconds = function.setup_seconds + function.nodes * 1e-6
    seconds += count * (function.nodes * ENTRY_SECONDS + 150 * function.seconds)
    working = function.bytes + 150 * function.most_nodes + 700 * count
    if function.noisy_samples:
        lines = min(count, max(1e6 / function.noisy_samples, 24))
        seconds += lines * (5e-4 + 1e-6 * function.noisy_samples)
        working += 40 * lines * function.noisy_samples
    if request.method == "square_root":
        trials = trial_points(request)
        seconds += 1e-6 * (request.points or 16 * _USUAL_POINTS)
        working += 400 * max(trials)
    return _with_result(request, seconds, working)


def grid(request: GridRequest) -> Cost:
    """Only a square-root grid has many more points than half periods."""
    half_periods = request.extent * request.bandwidth / np.pi + 2
    count = min(half_periods * (half_periods if request.kind == "square_root" else 70), MAX_AXIS_LENGTH)
    seconds = 5e-6 * min(half_periods, MAX_AXIS_LENGTH) * (request.kind == "bessel_zeros")
    return costs.total(seconds, 100 * count, count, "bandwidth")


def _with_result(request: TransformRequest, seconds: float, working: float) -> Cost:
    return costs.total(seconds, working, (1 + costs.COMPLEX) * len(request.at), "at")
