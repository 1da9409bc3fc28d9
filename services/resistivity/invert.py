"""The layered earth that fits a resistivity sounding."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from schemas.base import RefusalError, refuse_any
from schemas.earth import Above, Earth, Material
from schemas.inversion import ResistivityFit, ResistivityInversion, Segment
from schemas.numbers import Floats, Ints
from schemas.resistivity import ResistivityRequest, Schlumberger
from schemas.results import Notice
from services.inversion import sounding
from services.inversion.layering import Inverted, Sounding
from services.inversion.observations import observations_of
from services.numerics.estimate import Estimate
from services.resistivity.forward import forward
from services.resistivity.layout import Layout
from services.resistivity.prepared import prepare
from services.surveys.batches import Response, whole_response
from services.surveys.reporting import estimate_of, real_array

_STARTS = 21


def invert(request: ResistivityInversion) -> ResistivityFit:
    """The layers that fit a resistivity sounding, by least squares on the logarithm, and how well each is known."""
    return cast(ResistivityFit, sounding.invert(request, sounding_of(request)))


def sounding_of(request: ResistivityInversion) -> Sounding:
    (field, data), layout = request.data, Layout.of(request.array, "j0")
    per_apparent = _per_apparent_resistivity(field, layout)
    apparent = data / per_apparent
    refuse_any(
        (apparent < 1e-8) | (apparent > 1e16), field, "the apparent resistivity is not from 1e-8 to 1e16. Remove it."
    )
    spacings, observations = layout.distances.max(axis=0), observations_of(request, data)
    segments = _segments(request) if isinstance(request.array, Schlumberger) else []
    gains = np.array([np.isin(np.arange(len(data)), each) for each in segments[:-1]], float).reshape(-1, len(data))
    parts = list(prepare(request.array, 2.0 ** np.floor(np.log2(observations.forward_rtol)))[1])

    def in_unit_of_data(materials: Sequence[Material], above: Above) -> Response:
        respond = whole_response(parts, materials, above)
        return respond if field == "apparent_resistivity" else lambda *models: respond(*models) * per_apparent

    def exact(model: Earth, _lift: float, _is_thorough: bool) -> tuple[Estimate, list[Notice]]:
        response = forward(ResistivityRequest.model_construct(model=model, array=request.array))
        return estimate_of(getattr(response, field)), response.warnings

    def respond(fit: Inverted) -> ResistivityFit:
        unit, factors = "ohm" if field == "resistance" else "ohm m", zip(segments, [*fit.gains.value, 1], strict=False)
        corrected = [Segment(readings=each.tolist(), factor=factor) for each, factor in factors]
        return ResistivityFit(
            array=request.array,
            observed=real_array(fit.observed, unit),
            predicted=real_array(fit.predicted, unit),
            segments=corrected if request.correct_segments else None,
            **fit.fields,
        )

    return Sounding(
        replace(observations, logarithmic=True),
        in_unit_of_data,
        exact,
        respond,
        (max(apparent.min() / 1000, 1e-8), min(apparent.max() * 1000, 1e16)),
        lambda _: (spacings.min() / 5, 0.7 * spacings.max()),
        _STARTS,
        gains=gains if request.correct_segments else gains[:0],
        suspected_gains=None if request.correct_segments else gains,
    )


def _per_apparent_resistivity(field: str, layout: Layout) -> Floats:
    if field == "apparent_resistivity":
        return np.ones(layout.readings)
    if layout.inverse_factor is None:
        raise RefusalError("resistance", "An ideal array has none. Give apparent_resistivity, or real electrodes.")
    return layout.inverse_factor.value


def _segments(request: ResistivityInversion) -> list[Ints]:
    """The readings of each MN, or without MN of each run in which AB grows.

    The last is the reference, since the widest MN feels the ground next to the electrodes least.
    """
    array = request.array
    assert isinstance(array, Schlumberger)
    labels = np.cumsum(np.diff(array.ab2, prepend=0) <= 0) if array.mn2 is None else array.mn2
    if len(distinct := np.unique(labels)) <= min(max(len(labels) // 2, 1), 30):
        return [np.flatnonzero(labels == label) for label in distinct]
    if request.correct_segments:
        raise RefusalError("correct_segments", "MN changes too often for the sounding to have segments. Leave it out.")
    return []
