"""What the EM methods share in their costs: the kernel's rates, and whether it is a wave's."""

import numpy as np

from schemas.earth import Earths
from schemas.numbers import Floats
from services.em.stack import EPSILON0, MU0, Stack

# The media of one row in one layer, and all that is derived from them.
MEDIUM_BYTES = 150
# A look at what displacement currents would change: a few readings on a wave's contour.
PROBE_BYTES = 24e6


def wave_radians(earths: Earths, frequencies: Floats, span: float) -> float | None:
    """The phase of the shortest wave over a survey's span (m) and the layers, or None if no medium carries waves."""
    media = (earths.above, *earths.materials)
    if not any(medium.permittivity or medium.cole_cole for medium in media):
        return None
    # The most resistive of the models are the most like a dielectric.
    worst = Earths(
        earths.resistivity.max(0, keepdims=True), earths.thickness.max(0, keepdims=True), earths.materials, earths.above
    )
    stack, omega = Stack.of(worst), 2 * np.pi * np.geomspace(frequencies.min(), frequencies.max(), 24)
    if not stack.is_wavelike(at := stack.media(omega)):
        return None
    wavenumbers = np.sqrt(-at.gamma2[-1])
    # A wave that dies within a wavelength leaves no structure along the axis.
    kept = wavenumbers.real * (np.abs(wavenumbers.imag) * span < np.maximum(30, 0.01 * wavenumbers.real * span))
    in_air = omega[-1] * np.sqrt(MU0 * EPSILON0)
    return float(max(kept.max(), in_air) * span + kept[1:-1] @ stack.thickness[0])


def distinct(values: Floats) -> int:
    return len(np.unique(values))
