"""Whether the displacement currents that a quasi-static request leaves out would change its result."""

from collections.abc import Callable

import numpy as np

from schemas.base import RefusalError
from schemas.earth import Earths
from schemas.numbers import Floats
from schemas.results import Notice
from services.em.media.stack import EPSILON0, MU0, Stack, diffusion_depth
from services.hankel.engine import Solution

# A rough bound on the change that is below this needs no closer look, and a look needs no more than RTOL.
HARMLESS, RTOL = 0.002, 1e-4
_MATTERS = 0.01
# A survey that spans more of a free wave than this is not worth solving for a warning.
_MAX_RADIANS = 300
# Nothing is left of a field after this many skin depths.
MAX_EXPONENT = 700


def _shares(stack: Stack, omega: float) -> Floats:
    """A vacuum's displacement current over the least conduction current, as [model, layer]."""
    return np.asarray(omega * EPSILON0 * stack.resistivity * np.maximum(stack.anisotropy, 1) ** 2)


def warnings(
    solve: Callable[[Stack], Solution], stack: Stack, omega: float, span: float, counts_zeros: bool = True
) -> list[Notice]:
    """Compare readings over `span` (m) with and without a vacuum's permittivity in each medium that has none.

    Any change is infinite beside a reading that is exactly zero without them, so those may be left out.
    """
    if (_shares(stack, omega)[0, stack.permittivity == 0] * MAX_EXPONENT < HARMLESS).all():  # Only metals have none.
        return []
    transparent = stack.thickness[0] @ (omega * EPSILON0 * stack.resistivity[0, 1:-1] > 0.1)
    if omega * np.sqrt(MU0 * EPSILON0 * stack.permeability.max()) * (span + transparent) > _MAX_RADIANS:
        return notice("may dominate the result", omega)
    try:
        without = solve(stack)
        difference = solve(stack.with_displacement()).values - without.values
    except RefusalError:  # The comparison is too large, but the request itself has been answered.
        return notice("may change the result by more than 1 %", omega)
    size = np.maximum(without.size, 1e-9 * np.abs(difference.value) + 1e-300)
    changes = (np.abs(difference.value) - difference.error) / size
    change = changes.max(where=counts_zeros | (without.size > 0), initial=0)
    effect = f"would change the result by {100 * change:.3g} %" if change < 1 else "would dominate the result"
    return notice(effect, omega) if change > _MATTERS else []


def notice(effect: str, omega: float) -> list[Notice]:
    message = (
        f"At {omega / (2 * np.pi):.4g} Hz displacement currents {effect}. Give `above` and the layers a "
        "`permittivity`, which is 1 for air."
    )
    return [Notice(code="displacement_currents", message=message)]


def in_time(earths: Earths, time: float, span: float) -> list[Notice]:
    """For a reading so long (s) after a change of current, whose field has crossed `span` (m) of air.

    To first order they change it by 4 (length / c t)^2, the length being that span and the diffusion depth in squares.
    Over a half-space this is 4 epsilon rho / t: put sigma + s epsilon in the late-time term, (s sigma)^1.5.
    """
    change = 4 * MU0 * EPSILON0 * (span**2 + float(diffusion_depth(earths, time).max()) ** 2) / time**2
    if change < _MATTERS:
        return []
    effect = f"change it by about {100 * change:.2g} %" if change < 0.5 else "dominate it"
    message = (
        f"The earliest reading is {time:.3g} s after a change of current. Displacement currents, which are left out, "
        f"would {effect}, and more in moist ground. Rely on later readings."
    )
    return [Notice(code="displacement_currents", message=message)]
