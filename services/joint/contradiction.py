"""Whether the methods of a joint fit contradict each other: each has an earth, but no plain one fits all."""

import numpy as np
from scipy.special import chdtri

from schemas.joint import JointFit, JointInversion
from schemas.results import Notice
from services.inversion import sounding as engine
from services.joint.methods import METHODS
from services.joint.sounding import sounding_of

# Methods that agree are said not to this rarely.
_FALSE_ALARM_CHANCE = 0.002
# Below this chi squared no method is fitted alone.
_GOOD_FIT = 1.2
_FEWEST_TO_MIMIC = 3


def contradiction(request: JointInversion, fit: JointFit) -> list[Notice]:
    found = _worse_together(request, fit) or _reconciled_by_layers(request, fit)
    return [Notice(code="methods_disagree", message=found)] if found else []


def _worse_together(request: JointInversion, fit: JointFit) -> str | None:
    together = {name: getattr(fit, name).misfit.chi_squared for name in request.given}
    if max(together.values()) < _GOOD_FIT:
        return None
    alone, counts = np.transpose([_alone(request, fit, name) for name in together])
    # Where a method's errors are understated, its own best fit measures them.
    lost = ((np.array([*together.values()]) - alone) * counts / np.maximum(alone, 1)).sum()
    # Apart, each further method has parameters of its own.
    freedom = (len(together) - 1) * min(sum(map(len, fit.intervals)), counts.min() / 2)
    if lost <= chdtri(max(freedom, 1), _FALSE_ALARM_CHANCE):
        return None
    figures = ", ".join(
        f"{name} {own:.3g} alone and {both:.3g} jointly"
        for (name, both), own in zip(together.items(), alone, strict=True)
    )
    options = " or ".join(f"`{name}`" for name in _unused_options(request))
    remedy = f"Try {options}. " * bool(options) + "Check their units and geometry, and that they share flat layers."
    return f"The methods contradict each other. Their chi_squared is: {figures}. {remedy}"


def _reconciled_by_layers(request: JointInversion, fit: JointFit) -> str | None:
    """Thin layers can mimic a static shift or an anisotropy, and so hide a contradiction behind a good fit."""
    if request.layers not in ("auto", "smooth") or request.csem or not (options := _unused_options(request)):
        return None
    plain = request.model_copy(update={"layers": "auto", "start": None, "robust": False})
    plain.exclude = (fit.outliers or []) + (fit.excluded or [])

    def fewest(changes: dict[str, bool]) -> tuple[int, float]:
        changed = plain.model_copy(update=changes)
        found = engine.solve(changed, sounding_of(changed)).found
        return len(found.layering.layers), found.best.cost

    count, cost = fewest({})
    if count < _FEWEST_TO_MIMIC:
        return None
    (fewer, own), name = min((fewest({name: True}), name) for name in options)
    if fewer >= count or own > cost + chdtri(2 * (count - fewer), _FALSE_ALARM_CHANCE):
        return None
    finding = f"with `{name}`, {fewer} layers fit as well as {count} do without"
    return f"The methods agree only through extra layers: {finding}. Try it, since those layers may not be real."


def _alone(request: JointInversion, fit: JointFit, name: str) -> tuple[float, int]:
    """The chi squared of one method with the same freedom in its layers, and how many data it has."""
    joint = getattr(fit, name)
    left_out = (joint.outliers or []) + (joint.excluded or [])
    layers = len(fit.model.layers) - len(request.overburden) if request.layers == "auto" else request.layers
    part = request.parts[name].model_copy(update={"exclude": left_out, "robust": False, "layers": layers})
    sounding = METHODS[name].sounding_of(part)
    return sounding.observations.misfit(engine.solve(part, sounding).predicted).chi_squared, sounding.observations.count


def _unused_options(request: JointInversion) -> list[str]:
    offered = {"static_shift": request.resistivity, "anisotropy": request.resistivity or request.csem}
    return [name for name, data in offered.items() if data and not getattr(request, name)]
