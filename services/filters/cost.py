"""What the design of a filter takes, and a comparison of some."""

import math

from schemas.filter_design import CompareRequest, DesignRequest
from services import costs
from services.filters.bank import resolve
from services.filters.search import search_axes
from services.filters.targets import Target, build_target
from services.work import Cost

# One unit of an expression's cost, at one abscissa and one offset.
_UNIT_SECONDS = 3e-9
# A trial's filter, errors and parameters are held to the end, in this many bytes beside their arrays.
_TRIAL_BYTES = 2500


def design(request: DesignRequest) -> Cost:
    target, length = build_target(request.target), request.length
    axes = search_axes(request, target)
    trials = math.prod(len(axis) for axis in axes.values())
    checked = len(target.checks) * len(target.offsets) * length
    seconds = 1e-3 + _sampling(target, checked) + 3e-10 * length**3 + 5e-8 * length**2
    if request.method == "fit":
        kernels = len(target.family + target.guards)
        equations = max(30 * kernels, 3 * length) * length
        seconds += 4e-4 * kernels + _sampling(target, checked + 2 * equations) + equations * (3e-7 + 1.5e-9 * length)
    held = trials * (_TRIAL_BYTES + 8 * (len(target.offsets) + 3 * length))
    working = held + 50 * checked + 1000 * (length + 100) * length + 8e6
    given = [name for name in axes if getattr(request, name) is not None and len(axes[name]) > 1]
    field = max(given, key=lambda name: len(axes[name]), default="length")
    return costs.total(trials * seconds, working, 8 * trials + 3 * length + len(target.offsets), field)


def compare(request: CompareRequest) -> Cost:
    target = build_target(request.target)
    lengths = [len(resolve(choice, f"filters.{index}").base) for index, choice in enumerate(request.filters)]
    values = len(target.own) * len(target.offsets)
    seconds = _sampling(target, values * sum(lengths)) + 1e-3 * len(lengths)
    numbers = 4 * values * (len(lengths) + 1)
    return costs.total(seconds, 80 * len(target.offsets) * max(lengths) + 8e6, numbers, "filters")


def _sampling(target: Target, samples: float) -> float:
    return samples * (1e-8 + _UNIT_SECONDS * target.cost / len(target.own))
