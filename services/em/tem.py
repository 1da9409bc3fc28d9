"""The transient that a loop induces in a layered earth, as an instrument reads it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schemas.earth import Earths
from schemas.numbers import Floats
from schemas.results import Meta, RealArray
from schemas.tem import POLARISATION, TemBatch, TemJacobian, TemReadings, TemRequest, TemResponse, TemSurvey
from schemas.tem_system import ReceiverCoil, TemSystem, systems_of
from services.em.media import displacement
from services.em.media.stack import MU0
from services.em.systems import advice
from services.em.systems.prepared import DERIVATIVE_EXCESS, Instrument, Wanted
from services.em.timing.transform import FINEST
from services.hankel.engine import Solution
from services.numerics.estimate import Estimate
from services.numerics.tolerance import Tolerance
from services.surveys.batches import Batch, solve_prepared
from services.surveys.parameters import Parameters, shared_size
from services.surveys.reporting import accuracy_warnings, real_array

# The loosest tolerance that is prepared for, and that of the wavenumbers where the contour is needed.
_LOOSEST, _CONTOUR_RTOL = 1e-2, 1e-13
_PER = {"resistivity": " / ohm m", "thickness": " / m", "height": " / m", "time_constant": " / s"}


def forward(request: TemRequest) -> TemResponse:
    """The decay that a time-domain system reads over a layered earth, with its waveform, filters and gates."""
    return _respond(request, request.earths, np.zeros(1))


def batch(request: TemBatch) -> TemResponse:
    """The decays of one system over many earths, on every core."""
    height = systems_of(request.system)[0].transmitter.height
    lift = np.zeros(len(request.earths)) if request.heights is None else request.heights - height
    return _respond(request, request.earths, lift)


def solve(instrument: Instrument, earths: Earths, lift: Floats, wanted: Wanted, tolerance: Tolerance) -> Solution:
    """By the designed filter. A model that misses its tolerance there is solved on the contour."""
    count = len(instrument.coupling_of)

    def size(values: Floats) -> Floats:
        sizes = instrument.schedule.size(values.reshape(len(values), -1, count)[:1]).reshape(1, -1)
        return shared_size(np.concatenate([sizes, np.abs(values[1:])])) if len(values) > 1 else sizes

    def on_contour(model: int) -> Solution:
        own, own_lift = earths[model : model + 1], lift[model : model + 1]
        prepared = instrument.prepare(own, (own_lift[0], own_lift[0]), max(1e-5 * rtol, _CONTOUR_RTOL), None)
        values = prepared.estimate(own, own_lift, wanted)[:, 0]
        return Solution(values, size(values.value), ("designed_filter", "contour"), None)

    rtol = min(max(tolerance.rtol, FINEST), _LOOSEST)
    prepared = instrument.prepare(
        earths, (lift.min(), lift.max()), rtol / DERIVATIVE_EXCESS ** bool(wanted.count), rtol
    )
    solution = solve_prepared(
        Batch(1 + wanted.count, len(earths), count, len(earths.materials), size),
        [prepared],
        lambda part, models: part.estimate(earths[models], lift[models], wanted),
        on_contour,
        tolerance,
    )
    return solution if "contour" in solution.methods else replace(solution, methods=("designed_filter",))


def _respond(request: TemSurvey, earths: Earths, lift: Floats) -> TemResponse:
    request.check(earths, float(lift.min()))
    systems, tolerance = systems_of(request.system), Tolerance(request.rtol, request.atol)
    instrument = Instrument.of(systems)
    wanted = _wanted(request.jacobian, earths, instrument)
    solution = solve(instrument, earths, lift, wanted, tolerance)
    shape, unit = (len(earths), len(instrument.coupling_of))[not earths.is_batch :], unit_of(systems)
    response = solution.values[0].reshape(*shape)
    jacobian = {
        name: real_array(each, unit + _PER.get(name, ""))
        for name, each in _derivatives(solution.values[1:], wanted, earths, shape).items()
    }
    warnings = advice.time_units(instrument)
    warnings += displacement.in_time(earths, instrument.schedule.earliest, instrument.span + 2 * float(lift.max()))
    return TemResponse.model_construct(
        None,
        readings=TemReadings.of(systems),
        response=real_array(response, unit),
        apparent_resistivity=apparent_resistivity(systems, instrument, response),
        jacobian=TemJacobian(**jacobian) if jacobian else None,
        warnings=accuracy_warnings(solution, tolerance) + warnings,
        meta=Meta(method="+".join(solution.methods)),
        **(_with_primary(instrument, response, unit) if request.primary else {}),
    )


def unit_of(systems: Sequence[TemSystem]) -> str:
    return " or ".join(dict.fromkeys(each.unit for each in systems))


def _wanted(jacobian: Sequence[str], earths: Earths, instrument: Instrument) -> Wanted:
    if not jacobian:
        return Wanted()
    layers = [layer for layer, material in enumerate(earths.materials) if material.cole_cole]
    return Wanted(
        Parameters(set(jacobian) & {"resistivity", "thickness"}, len(earths.materials)),
        tuple((name, layer) for name in POLARISATION if name in jacobian for layer in layers),
        instrument.span / 8 if "height" in jacobian else None,
    )


def _derivatives(rows: Estimate, wanted: Wanted, earths: Earths, shape: tuple[int, ...]) -> dict[str, Estimate]:
    """By name, from the rows that follow the readings."""
    by_name = wanted.layers.split(rows, earths, shape)
    for row, (name, layer) in enumerate(wanted.polarisation, wanted.layers.count):
        own = by_name.setdefault(name, Estimate(*np.zeros((2, *shape, len(earths.materials)))))
        scale = getattr(earths.materials[layer].cole_cole, name) if name == "time_constant" else 1
        own[..., layer] = rows[row].reshape(*shape) / scale
    if wanted.height_scale is not None:
        by_name["height"] = rows[-1].reshape(*shape) / wanted.height_scale
    return by_name


def apparent_resistivity(systems: Sequence[TemSystem], instrument: Instrument, response: Estimate) -> RealArray | None:
    """From a half-space's late-time field, B = mu0 m (mu0 sigma / (pi t))^1.5 / 30, or its rate, 1.5 B / t."""
    schedule = instrument.schedule
    is_upright = all(not isinstance(each.receiver, ReceiverCoil) or each.receiver.component == "z" for each in systems)
    if not (is_upright and schedule.since_turn_off.all() and (np.abs(response.value) > response.error).all()):
        return None
    moments = [
        (1 if system.per == "moment" else system.transmitter.area) * gating.current_switched_off
        for system, gating in zip(systems, schedule.gatings, strict=True)
    ]
    time = schedule.since_turn_off
    at_unit_induction = MU0 * np.concatenate(moments) / 30 * (1.5 / time) ** schedule.is_rate
    ratio = at_unit_induction / response.value
    value = np.copysign(np.cbrt(ratio) ** 2, ratio) * (MU0 / (np.pi * time))
    # Two thirds of the relative error, at the nearer end of the reading's own interval.
    return real_array(
        Estimate(value, np.abs(value) * 2 / 3 * response.error / (np.abs(response.value) - response.error)), "ohm m"
    )


def _with_primary(instrument: Instrument, response: Estimate, unit: str) -> dict[str, RealArray | None]:
    gatings = instrument.schedule.gatings
    steady = Estimate.join([each.primary for each in instrument.couplings])[instrument.coupling_of]
    peak = np.abs(steady.value) * np.repeat([min(each.peak_current, 1e200) for each in gatings], [*map(len, gatings)])
    has_peak = peak.all() and all(np.isfinite(each.peak_current) for each in gatings)
    return {
        "primary": real_array(steady * instrument.schedule.weights(0, None).current, unit),
        "ppm": real_array(response * (1e6 / peak), "ppm") if has_peak else None,
    }
