"""The layered earth that fits the fields of a controlled source."""

from typing import cast

import numpy as np

from schemas.csem import CsemGeometry, CsemRequest, CsemSurvey, Fields, Wire
from schemas.earth import Earth, Earths
from schemas.inversion import CsemFit, CsemInversion
from schemas.numbers import Numbers
from schemas.results import Notice
from services.em import csem
from services.em.dipoles.prepared import PreparedSource
from services.em.media.stack import Stack, skin_depth
from services.hankel.engine import Method
from services.hankel.grid import KeptWeights
from services.inversion import sounding
from services.inversion.layering import Inverted, Sounding, one_by_one
from services.inversion.observations import observations_of
from services.numerics.estimate import Estimate
from services.numerics.tolerance import Tolerance
from services.surveys.parameters import Parameters
from services.surveys.reporting import complex_array, estimate_of

_STARTS = 9
_RESISTIVITIES = (1e-2, 1e5)


def invert(request: CsemInversion) -> CsemFit:
    """The layers that fit a source's fields, by least squares, and how well each is known."""
    return cast(CsemFit, sounding.invert(request, sounding_of(request)))


def sounding_of(request: CsemInversion) -> Sounding:
    geometry = {name: getattr(request, name) for name in CsemGeometry.model_fields}
    survey = CsemSurvey.model_construct(None, components=list(request.fields), **geometry)
    shape = len(request.fields), len(request.frequencies), len(request.receivers.z)
    observations = observations_of(request, np.reshape([each.ravel() for each in request.fields.values()], shape))
    offsets, floor = (
        request.source.distance_to(request.receivers.points),
        observations.errors.reshape(shape[0], -1) / 100,
    )

    prepared = PreparedSource(survey, KeptWeights())

    def fields_of(earths: Earths, derivatives: bool) -> Numbers:
        survey.check(earths)
        parameters = Parameters(("resistivity", "thickness") * derivatives, len(earths.materials))
        # No value is refined beyond a small share of its datum's error.
        tolerance = Tolerance(1e-3, np.repeat(floor, 1 + parameters.count, axis=0))
        values = prepared.solve(Stack.of(earths), parameters, tolerance, Method()).values.value
        return values.reshape(shape[0], 1 + parameters.count, -1).swapaxes(0, 1).reshape(1 + parameters.count, -1)

    def depths(resistivity: float) -> tuple[float, float]:
        skin = skin_depth(resistivity, request.frequencies)
        return min(skin.min(), offsets.min()) / 10, _buried(request) + min(3 * skin.max(), offsets.max() / 2)

    def by_component(values: Estimate) -> Fields:
        each = values.reshape(*shape)
        return {name: complex_array(each[index], csem.UNITS[name[0]]) for index, name in enumerate(request.fields)}

    def exact(model: Earth, _lift: float, _is_thorough: bool) -> tuple[Estimate, list[Notice]]:
        response = csem.forward(
            CsemRequest.model_construct(None, model=model, components=survey.components, **geometry)
        )
        return Estimate.stack([estimate_of(each) for each in response.fields.values()]).reshape(-1), response.warnings

    def respond(fit: Inverted) -> CsemFit:
        return CsemFit.model_construct(
            frequencies=request.frequencies,
            receivers=request.receivers,
            offsets=offsets.tolist(),
            observed=by_component(fit.observed),
            predicted=by_component(fit.predicted),
            **fit.fields,
        )

    forward = one_by_one(fields_of)
    # A resistor guides the field, and so shows when it is far thinner than a skin depth.
    return Sounding(observations, forward, exact, respond, _RESISTIVITIES, depths, _STARTS, thinnest_share=0.1)


def _buried(request: CsemInversion) -> float:
    """How far (m) the deepest sensor is below the overburden."""
    source = request.source.points[:, 2].max() if isinstance(request.source, Wire) else request.source.position[2]
    known = sum(layer.thickness or 0 for layer in request.overburden)
    return float(max(source, request.receivers.z.max(), known) - known)
