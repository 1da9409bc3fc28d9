"""The fields of a dipole or a wire in time: marine and long-offset soundings."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schemas.csem import Component, CsemOptions, CsemSurvey, Wire
from schemas.csem_transient import CsemTransient, CsemTransientResponse, TransientJacobian
from schemas.numbers import Floats, Ints
from services.em import csem
from services.em.dipoles.prepared import PreparedSource
from services.em.media import dispersion, displacement
from services.em.media.stack import Stack
from services.em.timing.contour import TimeWeights
from services.em.timing.gating import Gating
from services.em.timing.transform import FINEST, Schedule
from services.hankel.engine import Method, Solution
from services.numerics.estimate import Estimate
from services.numerics.tolerance import Tolerance
from services.runtime import cores
from services.surveys.parameters import Parameters, shared_size
from services.surveys.reporting import accuracy_warnings, merge, meta_of, real_array

# A current this slow (Hz) is steady for any earth.
_STEADY = 1e-20
# The spectrum's tolerance, first and then for the receivers that miss. A late field is a small difference of values.
_SPECTRUM_RTOL = 1e-9, 1e-12
# Receivers, times a wire's pieces and the derivatives, in one chunk.
_PAIRS_AT_ONCE = 128


def transient(request: CsemTransient) -> CsemTransientResponse:
    """The total electric and magnetic field of a dipole or a wire against time, for any waveform."""
    earths = request.earths
    request.check(earths)
    csem.require_smooth_in_thickness(request, earths)
    survey, (start, end) = _Transient(request), request.windows
    solution = merge(cores.spread(survey.solve, receiver_chunks(request)))
    by_receiver = solution.values.reshape(-1, len(request.receivers.z), len(start))
    values = Estimate(by_receiver.value.swapaxes(1, 2), by_receiver.error.swapaxes(1, 2))
    fields, jacobian = csem.by_component(
        values, survey.components, survey.parameters, earths, values.value.shape[1:], real_array
    )
    span = float(request.source.distance_to(request.receivers.points).max()) * survey.stack.under_air
    return CsemTransientResponse.model_construct(
        times=(start + end) / 2,
        gates=request.gates,
        receivers=request.receivers,
        fields=fields,
        jacobian=TransientJacobian(**jacobian) if jacobian else None,
        warnings=accuracy_warnings(solution, survey.tolerance)
        + displacement.in_time(earths, survey.schedule.earliest, span),
        meta=meta_of(solution),
    )


def receiver_chunks(request: CsemTransient) -> list[Ints]:
    pieces = 8 * (len(request.source.points) - 1) if isinstance(request.source, Wire) else 1
    step = max(_PAIRS_AT_ONCE // (pieces * (1 + request.earths.derivatives(request.jacobian))), 1)
    return np.split(np.arange(len(request.receivers.z)), range(step, len(request.receivers.z), step))


def in_frequency(request: CsemTransient, frequencies: Floats, chosen: Ints) -> CsemSurvey:
    """The same survey at some frequencies (Hz) and some of its receivers."""
    axes = {name: axis[chosen] for name, axis in request.receivers if axis is not None}
    fields = {name: getattr(request, name) for name in CsemOptions.model_fields}
    fields |= {"receivers": request.receivers.model_copy(update=axes), "frequencies": frequencies}
    return CsemSurvey.model_construct(None, **fields)


@dataclass(frozen=True)
class _Transient:
    """Its solutions have each component followed by its derivatives, and readings as [receiver][time]."""

    request: CsemTransient

    @cached_property
    def components(self) -> list[Component]:
        return list(dict.fromkeys(self.request.components))

    @cached_property
    def stack(self) -> Stack:
        return Stack.of(self.request.earths)

    @cached_property
    def parameters(self) -> Parameters:
        return Parameters(self.request.jacobian, len(self.request.earths.materials))

    @cached_property
    def tolerance(self) -> Tolerance:
        return csem.tolerance_of(self.request, self.components, self.parameters)

    @cached_property
    def schedule(self) -> Schedule:
        return Schedule.of(Gating.of(self.request))

    @cached_property
    def _usual_weights(self) -> TimeWeights:
        return self.schedule.weights(dispersion.ringing(self.stack.materials), self.request.rtol / 100)

    @cached_property
    def _finest_weights(self) -> TimeWeights:
        return self.schedule.weights(dispersion.ringing(self.stack.materials), FINEST)

    def solve(self, receivers: Ints) -> Solution:
        solution, times = self._solve(receivers, self._usual_weights, _SPECTRUM_RTOL[0]), len(self.schedule.scales)
        missed = self.tolerance.missed(solution.values.error, solution.size).any(axis=0).reshape(-1, times).any(axis=1)
        if not missed.any():
            return solution
        finer, columns = self._solve(receivers[missed], self._finest_weights, _SPECTRUM_RTOL[1]), missed.repeat(times)
        solution.values[:, columns] = solution.values[:, columns].best(finer.values)
        methods = tuple(dict.fromkeys(solution.methods + finer.methods))
        size = self._size(solution.values.value)
        return replace(solution, size=size, methods=methods, refinement_capped=finer.refinement_capped)

    def _solve(self, receivers: Ints, time: TimeWeights, rtol: float) -> Solution:
        survey = in_frequency(self.request, np.append(_STEADY, time.s.imag / (2 * np.pi)), receivers)
        tolerance, method = Tolerance(rtol, self.tolerance.atol), Method.chosen(self.request.filter)
        solution = PreparedSource(survey).solve(self.stack, self.parameters, tolerance, method)
        values = _in_time(time, solution.values.reshape(-1, len(survey.frequencies), len(receivers)))
        values = values.reshape(len(values.value), -1)
        methods = (*solution.methods, "designed_filter")
        return Solution(values, self._size(values.value), methods, solution.filter, None, solution.refinement_capped)

    def _size(self, values: Floats) -> Floats:
        """The length of the electric or the magnetic vector, over the components that were asked for."""
        sizes = self.schedule.size(
            values.reshape(len(self.components), 1 + self.parameters.count, -1, len(self.schedule.scales))
        )
        kinds = np.array([name[0] for name in self.components])
        return np.array([shared_size(np.hypot.reduce(sizes[kinds == kind])) for kind in kinds]).reshape(values.shape)


def _in_time(time: TimeWeights, spectra: Estimate) -> Estimate:
    """From [quantity, frequency, receiver], the steady field being the first, to [quantity, receiver, time]."""
    steady, errors = spectra[:, :1].real, spectra.error[:, 1:]
    changes, current = spectra.value[:, 1:] - steady.value, time.current[:, None]
    values = (time.weights @ changes).real + current.value * steady.value
    error = np.hypot(*((probe @ changes).real for probe in time.probes))
    error += np.abs(time.weights) @ errors + time.noise @ (np.abs(changes) + np.abs(steady.value))
    error += np.abs(current.value - time.weights.real.sum(axis=1, keepdims=True)) * steady.error
    return Estimate(values.swapaxes(1, 2), (error + current.error * np.abs(steady.value)).swapaxes(1, 2))
