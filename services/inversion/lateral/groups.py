"""The soundings of a survey in groups, each of which can be sent to another process or machine."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from schemas.base import RefusalError
from schemas.free_layers import FreeLayer
from schemas.inversion import Inversion
from schemas.numbers import Bools, Floats, Ints, Numbers
from services.inversion.lateral.calibration import Calibrator
from services.inversion.layering import Layering, Sounding
from services.inversion.observations import CAUCHY_SCALE, Observations
from services.inversion.sounding import given_layers
from services.runtime import cores
from services.runtime.work import checkpoint

_GROUP_SIZE = 16
# It stands for a residual that is not finite, so that the step is taken back.
_HUGE = 1e20


@dataclass(frozen=True)
class Plan:
    """What the soundings have in common.

    A sounding's parameters are its layers' ln(resistivity), their ln(thickness) unless the model is smooth, and then
    any properties and the instrument's, which are not tied. One that has fewer of the last is padded.
    """

    sounding_of: Callable[[Any], Sounding]
    layers: Sequence[FreeLayer]
    """For the requests that give none of their own."""
    depths: tuple[float, float]
    is_smooth: bool
    instrument: int
    residuals: int
    """The most that a sounding has."""
    calibrator: Calibrator | None

    @property
    def earth(self) -> int:
        return len(self.layers) if self.is_smooth else 2 * len(self.layers) - 1

    @property
    def size(self) -> int:
        return self.earth + self.instrument

    @property
    def shared(self) -> int:
        return self.calibrator.size if self.calibrator else 0

    def columns(self, layering: Layering) -> Ints:
        """Where a sounding's parameters are among those of its layering."""
        count, known = len(layering.materials), layering.known
        thicknesses = () if self.is_smooth else range(count + known, layering.count)
        return np.array([*range(known, count), *thicknesses, *range(layering.count, layering.size)])


@dataclass(frozen=True)
class Member:
    request: Inversion
    shift: Numbers | None = None
    """For the displacement currents."""
    kept: Bools | None = None
    """The readings that are no outliers, once those are known."""

    def layering(self, plan: Plan, shared: Floats | None = None) -> Layering:
        sounding = replace(plan.sounding_of(self.request), shift=self.shift)
        if self.kept is not None:
            sounding = replace(sounding, observations=replace(sounding.observations, kept=self.kept))
        if plan.calibrator and shared is not None:
            places, (gains, offsets) = plan.calibrator.places(sounding), plan.calibrator.gains_and_offsets(shared)
            sounding = replace(sounding, calibration=(gains[places], offsets[places]))
        return Layering(sounding, self.request, given_layers(self.request) or plan.layers, plan.depths)


class PreparedMember:
    def __init__(self, member: Member, plan: Plan, shared: Floats | None = None) -> None:
        self.layering = layering = member.layering(plan, shared)
        self.columns, self._plan = plan.columns(layering), plan
        self._is_doubted = member.request.robust and member.kept is None
        self._places = plan.calibrator.places(layering.sounding) if plan.calibrator else np.zeros(0, int)

    def whole(self, x: Floats) -> Floats:
        """The parameters of the layering."""
        whole = np.array(self.layering.bounds[0])
        whole[self.columns] = x[: len(self.columns)]
        return whole

    def own(self, whole: Floats) -> Floats:
        """The inverse, along the last axis."""
        own = np.zeros((*whole.shape[:-1], self._plan.size))
        own[..., : len(self.columns)] = whole[..., self.columns]
        return own

    def predict(self, x: Floats, shared: Floats) -> Numbers:
        """The readings, and their derivatives by the parameters and the shared unknowns, as [quantity, reading]."""
        whole, plan = self.layering.predict(self.whole(x)[None], True)[:, 0], self._plan
        out: Numbers = np.zeros((1 + plan.size + plan.shared, whole.shape[1]), whole.dtype)
        out[0], out[1 : 1 + len(self.columns)] = whole[0], whole[1 + self.columns]
        if plan.calibrator:
            gains, offsets = plan.calibrator.gains_and_offsets(shared)
            out = out * gains[self._places]
            out[1 + plan.size :] = plan.calibrator.derivatives(self._places, out[0])
            out[0] += offsets[self._places]
        return out

    def observations(self, is_search: bool) -> Observations:
        plain = self.layering.sounding.observations
        chosen = plain.for_search() if is_search else plain
        return replace(chosen, cauchy_scale=CAUCHY_SCALE) if self._is_doubted else chosen


@dataclass(frozen=True)
class Group:
    plan: Plan
    members: Sequence[Member]

    @cached_property
    def prepared(self) -> list[PreparedMember]:
        return [PreparedMember(member, self.plan) for member in self.members]

    def __reduce__(self) -> tuple[Any, ...]:
        """What is prepared stays behind."""
        return Group, (self.plan, self.members)


def in_groups(plan: Plan, members: Sequence[Member]) -> list[Group]:
    return [Group(plan, members[start : start + _GROUP_SIZE]) for start in range(0, len(members), _GROUP_SIZE)]


def with_parts(groups: Sequence[Group], *arrays: Any) -> list[Any]:
    """Each group, with its part of arrays whose first axis runs over the soundings."""
    starts = range(0, len(groups) * _GROUP_SIZE, _GROUP_SIZE)
    return [(g, *(each[at : at + _GROUP_SIZE] for each in arrays)) for g, at in zip(groups, starts, strict=True)]


def linearise(groups: Sequence[Group], x: Floats, shared: Floats, is_search: bool) -> Floats:
    """As [sounding, residual, quantity]: the residuals, and their derivatives by the parameters and shared unknowns."""
    return np.concatenate(cores.spread(partial(_linearise, shared, is_search), with_parts(groups, x)))


def _linearise(shared: Floats, is_search: bool, chunk: tuple[Group, Floats]) -> Floats:
    group, x = chunk
    quantities = 1 + group.plan.size + group.plan.shared
    out = np.zeros((len(x), min(group.plan.residuals, quantities), quantities))
    for index, member in enumerate(group.prepared):
        checkpoint()
        with suppress(RefusalError):  # It then follows its neighbours, and fails alone when it is reported.
            rows = member.observations(is_search).residuals(member.predict(x[index], shared)[:, None])[:, 0].T
            if not np.isfinite(rows.sum()):
                rows = np.nan_to_num(rows, nan=_HUGE, posinf=_HUGE, neginf=_HUGE)
            # A rotation that leaves fewer rows changes no sum of squares.
            out[index, : len(rows)] = rows if len(rows) <= quantities else np.linalg.qr(rows, mode="r")
    return out
