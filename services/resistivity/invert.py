"""The layered earth that fits a resistivity sounding."""

import math
from dataclasses import dataclass, replace

import numpy as np

from schemas.base import RefusalError, refuse_any
from schemas.earth import Earth, Earths
from schemas.inversion import ResistivityFit, ResistivityInversion, Segment
from schemas.numbers import Floats, Ints
from schemas.resistivity import ResistivityRequest, Schlumberger
from schemas.results import Notice
from services.filters.shifting import grid_weights
from services.filters.tables import LAST, STEP
from services.inversion import sounding
from services.inversion.layering import Sounding
from services.numerics.estimate import Estimate
from services.parameters import Parameters
from services.reporting import estimate_of, real_array
from services.resistivity.forward import Layout, forward
from services.resistivity.kernels import Ground
from services.work import checkpoint

STARTS = 21
_FIRST_MODEL = np.zeros(1, np.int64)


def invert(request: ResistivityInversion) -> ResistivityFit:
    """The layers that fit a resistivity sounding, by least squares on the logarithm, and how well each is known."""
    (field, data), layout = request.data, Layout.of(request.array, "j0")
    per_apparent = _per_apparent_resistivity(field, layout)
    apparent = data / per_apparent
    refuse_any(
        (apparent < 1e-8) | (apparent > 1e16), field, "the apparent resistivity is not from 1e-8 to 1e16. Leave it out."
    )
    operator, spacings = _Operator.of(layout, per_apparent), layout.offsets[layout.members].max(axis=0)
    segments = _segments(request.array) if request.correct_segments and isinstance(request.array, Schlumberger) else []

    def exact(model: Earth) -> tuple[Estimate, list[Notice]]:
        response = forward(ResistivityRequest.model_construct(model=model, array=request.array))
        return estimate_of(getattr(response, field)), response.warnings

    known = Sounding(
        replace(sounding.observations_of(request, data), logarithmic=True),
        operator,
        (max(apparent.min() / 1000, 1e-8), min(apparent.max() * 1000, 1e16)),
        lambda _: (spacings.min() / 5, 0.7 * spacings.max()),
        STARTS,
        np.array([np.isin(np.arange(len(data)), each) for each in segments[:-1]], float).reshape(-1, len(data)),
    )
    fit, unit = sounding.invert(request, known, exact), "ohm" if field == "resistance" else "ohm m"
    factors = zip(segments, [*fit.gains, 1], strict=False)
    return ResistivityFit(
        array=request.array,
        observed=real_array(fit.observed, unit),
        predicted=real_array(fit.predicted, unit),
        segments=[Segment(readings=each.tolist(), factor=factor) for each, factor in factors] or None,
        **fit.fields,
    )


def _per_apparent_resistivity(field: str, layout: Layout) -> Floats:
    if field == "apparent_resistivity":
        return np.ones(layout.members.shape[1])
    if layout.inverse_factor is None:
        raise RefusalError("resistance", "An ideal array has none. Give apparent_resistivity, or real electrodes.")
    return layout.inverse_factor.value


def _segments(array: Schlumberger) -> list[Ints]:
    """The readings of each MN, or without MN of each run in which AB grows.

    The last is the reference, since the widest MN feels the ground next to the electrodes least.
    """
    labels = np.cumsum(np.diff(array.ab2, prepend=0) <= 0) if array.mn2 is None else array.mn2
    segments = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    if len(segments) > min(max(len(labels) // 2, 1), 30):
        raise RefusalError("correct_segments", "MN changes too often for the sounding to have segments. Leave it out.")
    return segments


@dataclass(frozen=True)
class _Operator:
    """The array as one matrix on the resistivity transform, so that a model is one recursion and one product."""

    k: Floats
    weights: Floats
    """As [k, reading]."""
    per_apparent: Floats

    @staticmethod
    def of(layout: Layout, per_apparent: Floats) -> "_Operator":
        origin = math.floor(math.log(1e-10 / layout.offsets.max()) / STEP)
        k = np.exp(STEP * np.arange(origin, LAST - 1 - math.log(layout.offsets.min()) / STEP))
        weights = np.zeros((layout.members.shape[1], len(k)))
        for integrand, factors in zip(layout.integrands, layout.factors.value, strict=True):
            for members, shares in zip(layout.members, factors, strict=True):
                checkpoint()
                own = grid_weights(integrand.order, layout.offsets[members], origin, k)[0]
                weights += shares[:, None] * (own * k**integrand.power)
        weights /= 1 if layout.inverse_factor is None else layout.inverse_factor.value[:, None]
        # The potentials of most arrays cancel at low wavenumbers.
        needed = np.cumsum(np.abs(weights).max(axis=0)) > 1e-11
        return _Operator(k[None, needed], weights.T[needed], per_apparent)

    def __call__(self, earths: Earths, derivatives: bool) -> Floats:
        ground = Ground.of(earths)
        top = ground.top_layer(Parameters(("resistivity", "thickness") * derivatives, len(earths.materials))).value
        excess = ground.transform(self.k, _FIRST_MODEL, derivatives).value[:, 0]
        return np.asarray((excess @ self.weights + top) * self.per_apparent)
