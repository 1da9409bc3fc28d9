"""The soundings of several methods as one, for the engine."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from schemas.earth import Above, Earth, Material
from schemas.joint import JointFit, JointInversion, Part
from schemas.numbers import Floats, Numbers
from schemas.results import Notice
from services.inversion.combined import Combined
from services.inversion.layering import Inverted, Sounding
from services.inversion.observations import kept_by
from services.joint.methods import METHODS, soundings_of
from services.numerics.estimate import Estimate
from services.surveys.reporting import real_array


def sounding_of(request: JointInversion) -> Sounding:
    soundings = soundings_of(request)
    each = list(soundings.values())
    observations = Combined.of([own.observations for own in each])
    kept = kept_by([*request.exclude, *observations.excluded], len(observations.values))
    observations = replace(observations, kept=observations.kept & kept, excluded=tuple(np.flatnonzero(~kept).tolist()))
    joint, transient = _Joint(request, soundings), soundings.get("tem", each[0])
    first = dict(zip(soundings, observations.places, strict=True)).get("tem", slice(0, 0)).start
    return Sounding(
        observations,
        joint.forward,
        joint.exact,
        joint.respond,
        (min(own.resistivities[0] for own in each), max(own.resistivities[1] for own in each)),
        joint.depths,
        max(own.starts for own in each),
        gains=joint.gains(len(kept)),
        height=next((own.height for own in each if own.height), None),
        omits_displacement=any(own.omits_displacement for own in each),
        has_common_anisotropy=request.anisotropy,
        polarised_readings=[first + at for at in transient.polarised_readings],
        typical_time=transient.typical_time,
        remedies=['allow for induced polarisation, with `"cole_cole": {}` in a layer'] * bool(transient.remedies),
    )


@dataclass(frozen=True)
class _Joint:
    request: JointInversion
    soundings: dict[str, Sounding]

    def gains(self, readings: int) -> Floats:
        """Those of the resistivity data, which come first: their segments, and last the static shift."""
        if (own := self.soundings.get("resistivity")) is None:
            return np.zeros((0, readings))
        count = len(own.observations.values)
        rows = np.vstack([own.gains, np.ones((int(self.request.static_shift), count))])
        return np.pad(rows, [(0, 0), (0, readings - count)])

    def depths(self, resistivity: float) -> tuple[float, float]:
        shallow, deep = zip(*(each.depths(resistivity) for each in self.soundings.values()), strict=True)
        return min(shallow), max(deep)

    def forward(self, materials: Sequence[Material], above: Above) -> Callable[..., Numbers]:
        responses = [(each.forward(materials, above), each.height is not None) for each in self.soundings.values()]

        def respond(resistivity: Floats, thickness: Floats, derivatives: bool, *lift: Floats) -> Numbers:
            each = [own(resistivity, thickness, derivatives, *lift * is_lifted) for own, is_lifted in responses]
            if lift and derivatives:  # The methods that are not lifted get a derivative of zero.
                each = [np.pad(own, [(0, max(map(len, each)) - len(own)), (0, 0), (0, 0)]) for own in each]
            return np.concatenate(each, axis=-1)

        return respond

    def exact(self, model: Earth, lift: float, is_thorough: bool) -> tuple[Estimate, list[Notice]]:
        each = [own.exact(model, lift * bool(own.height), is_thorough) for own in self.soundings.values()]
        return Estimate.join([readings for readings, _ in each]), [notice for _, own in each for notice in own]

    def respond(self, fit: Inverted) -> JointFit:
        whole = cast(Combined, fit.observations)
        parts: dict[str, Any] = {}
        for name, place, (observations, predicted) in zip(
            self.soundings, whole.places, whole.split(fit.predicted.value), strict=True
        ):
            own = replace(fit, observations=observations, predicted=Estimate(predicted, fit.predicted.error[place]))
            parts[name] = self._part(name, own)
        if self.request.static_shift:
            parts["resistivity"].static_shift = real_array(fit.gains[-1:], "1")
        return JointFit(**parts, **fit.fields)

    def _part(self, name: str, fit: Inverted) -> Part:
        sounding, observations, schema = self.soundings[name], fit.observations, METHODS[name].part
        fit = replace(fit, gains=fit.gains[: len(sounding.gains)], height=fit.height if sounding.height else None)
        fields: dict[str, Any] = vars(sounding.respond(fit)) | {
            "misfit": observations.misfit(fit.predicted.value),
            "outliers": observations.outliers if self.request.robust else None,
            "excluded": list(observations.excluded) or None,
        }
        return schema.model_construct(None, **{key: fields[key] for key in schema.model_fields if key in fields})
