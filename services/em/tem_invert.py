"""The layered earth that fits a time-domain sounding."""

import math
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from schemas.base import refuse_any
from schemas.earth import Earth
from schemas.numbers import Floats
from schemas.results import Notice
from schemas.tem import TemReadings
from schemas.tem_inversion import TemFit, TemInversion
from schemas.tem_system import TemSystem, systems_of
from services.em import tem
from services.em.media import displacement
from services.em.media.stack import MU0
from services.em.systems import advice
from services.em.systems.descent import TemDescent
from services.em.systems.prepared import Instrument, Wanted
from services.inversion import sounding
from services.inversion.layering import HEIGHT_BOUND, Height, Inverted, Sounding
from services.inversion.observations import Observations, kept_by, observations_of
from services.numerics.estimate import Estimate
from services.numerics.tolerance import Tolerance
from services.surveys.reporting import accuracy_warnings, real_array

# A decay is blind to thin resistors, in which many starts waste a layer.
_STARTS = 30
_RESISTIVITIES = (1e-1, 1e5)
# A reading of fewer errors than this is compared as it is, and a larger one ever more by its logarithm.
_NOISY = 3
_POLARISATION_REMEDY = "allow for the induced polarisation that the negative readings show, with `polarisable`"


def invert(request: TemInversion) -> TemFit:
    """The layers that fit a time-domain sounding, by least squares, and how well each is known."""
    return cast(TemFit, sounding.invert(request, sounding_of(request)))


def sounding_of(request: TemInversion) -> Sounding:
    systems = systems_of(request.system)
    instrument = Instrument.of(systems)
    observations, wander = _observations(request, instrument), HEIGHT_BOUND * (request.height_error or 0)
    times = instrument.schedule.scales[observations.kept]
    polarised = _polarised_readings(request, instrument, observations)
    has_polarisation = request.polarisable or any(each.cole_cole for each in request.given_materials)
    if not (has_polarisation or request.robust):
        observations = observations.without(polarised)
    height = None
    if request.height_error:
        height = Height(systems[0].transmitter.height + request.lift, request.height_error, request.clearance)
    return Sounding(
        observations,
        TemDescent(instrument, request.lift, wander, observations.forward_rtol).over,
        partial(_exact, instrument, request.lift, observations),
        partial(_respond, request),
        _RESISTIVITIES,
        partial(_depths, float(times.min()), float(times.max())),
        _STARTS,
        height=height,
        has_polarisable_layer=request.polarisable,
        typical_time=math.sqrt(times.min() * times.max()),
        polarised_readings=polarised if has_polarisation else (),
        remedies=[_POLARISATION_REMEDY] if polarised and not has_polarisation else [],
    )


def _observations(request: TemInversion, instrument: Instrument) -> Observations:
    """Beside a change of sign a relative error is of the larger reading, or the lesser would rule the fit."""
    data, kept = request.data, kept_by(request.exclude, len(request.data))
    remedy = "no earth gives so much. Give the readings in SI units, for 1 A and one turn of 1 m2 in the receiver."
    refuse_any(kept & (np.abs(data) > 1e3), "response", remedy)
    sizes = np.where(kept, instrument.schedule.size(data * kept), np.abs(data))
    plain = observations_of(request, data, sizes=sizes)
    return replace(plain, knees=(_NOISY * plain.errors) ** 2 / np.maximum(np.abs(data), plain.errors))


def _depths(first: float, last: float, resistivity: float) -> tuple[float, float]:
    """From the diffusion depth, sqrt(2 t rho / mu0), at the first and the last reading (s)."""
    shallow, deep = (math.sqrt(2 * time * resistivity / MU0) for time in (first, last))
    return shallow / 16, deep


def _exact(
    instrument: Instrument, given: float, observations: Observations, model: Earth, lift: float, _is_thorough: bool
) -> tuple[Estimate, list[Notice]]:
    # A reading that is left out, or lost in noise, needs no digits.
    floor = np.where(observations.kept, 0.01 * observations.errors, np.inf)
    tolerance, earliest = Tolerance(1e-4, floor[None]), float(instrument.schedule.scales[observations.kept].min())
    solution = tem.solve(instrument, model.earths, np.array([given + lift]), Wanted(), tolerance)
    warnings = accuracy_warnings(solution, tolerance) + advice.time_units(instrument)
    return solution.values[0], warnings + displacement.in_time(model.earths, earliest, instrument.span + 2 * given)


def _polarised_readings(request: TemInversion, instrument: Instrument, observations: Observations) -> list[int]:
    """Over ground that is not polarisable, a central or coincident loop reads positive after its pulse."""
    is_negative = observations.kept & (observations.values < -_NOISY * observations.errors)
    if not is_negative.any():
        return []
    systems, schedule = systems_of(request.system), instrument.schedule
    is_central = np.repeat([*map(_is_central, systems)], [*map(len, schedule.gatings)])
    switched_off = np.concatenate([each.current_switched_off for each in schedule.gatings])
    return np.flatnonzero(is_negative & is_central & (schedule.since_turn_off > 0) & (switched_off > 0)).tolist()


def _is_central(system: TemSystem) -> bool:
    """Or near enough: within the loop's own size of its middle."""
    if isinstance(system.receiver, str):
        return True
    loop = system.transmitter
    middle: Floats = loop.points.mean(axis=0) if loop.type == "polygon" else np.zeros(2)
    offset = float(np.linalg.norm(system.receiver.offset - middle))
    return system.receiver.component == "z" and offset < max(math.sqrt(loop.area) / 2, loop.height / 2)


def _respond(request: TemInversion, fit: Inverted) -> TemFit:
    systems = systems_of(request.system)
    return TemFit(
        readings=TemReadings.of(systems),
        observed=real_array(fit.observed, tem.unit_of(systems)),
        predicted=real_array(fit.predicted, tem.unit_of(systems)),
        height=fit.height and real_array(fit.height, "m"),
        **fit.fields,
    )
