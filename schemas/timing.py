"""When a transmitter's current flows, and when its field is read."""

from collections.abc import Iterable
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from schemas.base import RefusalError, Schema, refuse_any
from schemas.earth import Material
from schemas.limits import MAX_GATES, MAX_WAVEFORM_POINTS
from schemas.numbers import Axis, Floats, Frequency, Number

Time = Annotated[Number, Field(ge=-1e6, le=1e6)]
Times = Annotated[Floats, Axis(Time)]
Currents = Annotated[Floats, Axis(Annotated[Number, Field(ge=-1e9, le=1e9)], ranges=False)]

# Times closer than this (s) are the same.
SHORTEST_TIME = 1e-12
# A pulse that fills its half period may overrun it by this share, since both are written to a few digits.
_ROUNDED_PERIOD = 1e-3


def _require_rising(times: Floats, field: str, most: int) -> None:
    if len(times) > most:
        raise RefusalError(field, f"It has {len(times)} values, and the limit is {most}. Give fewer.")
    is_early = np.diff(times, prepend=-np.inf) < SHORTEST_TIME
    refuse_any(is_early, field, "it is not later than the one before. Give the times in rising order, each once.")


class Waveform(Schema):
    """The current, which is straight between these points. Unless it repeats, it is steady before and after them."""

    times: Times = Field(description="The points' times (s), rising. The gates are on the same clock.")
    currents: Currents = Field(description="The current at each (dimensionless). 1 is the source's own strength.")
    base_frequency: Frequency | None = Field(
        None, description="With this (Hz) the pulse has repeated for ever, its sign reversed every half period."
    )

    @model_validator(mode="after")
    def _is_a_pulse(self) -> Self:
        _require_rising(self.times, "times", MAX_WAVEFORM_POINTS)
        if len(self.currents) != len(self.times):
            raise RefusalError("currents", f"It has {len(self.currents)} values. Give one for each time.")
        if not np.ptp(self.currents):
            raise RefusalError("currents", "A steady current induces nothing. Give one that changes.")
        return self

    @model_validator(mode="after")
    def _can_repeat(self) -> Self:
        if self.base_frequency is None:
            return self
        changing, half_period = np.flatnonzero(np.diff(self.currents)), 0.5 / self.base_frequency
        duration = self.times[changing[-1] + 1] - self.times[changing[0]]
        if duration > half_period * (1 + _ROUNDED_PERIOD):
            fault = f"The pulse lasts {duration:.4g} s, which is longer than its half period, {half_period:.4g} s."
            raise RefusalError("base_frequency", f"{fault} Give one pulse alone, in seconds, or a lower frequency.")
        if abs(self.currents[0] + self.currents[-1]) > 1e-9 * np.ptp(self.currents):
            fault = "The next pulse starts with minus the first current, so this one must end with that."
            raise RefusalError("currents", f"{fault} Give the whole pulse, from 0 to 0 say.")
        return self


class Gates(Schema):
    """Windows of time, over each of which the reading is the mean."""

    start: Times = Field(description="When each opens (s), rising.")
    end: Times = Field(description="When each closes (s).")

    @model_validator(mode="after")
    def _are_in_order(self) -> Self:
        _require_rising(self.start, "start", MAX_GATES)
        if len(self.end) != len(self.start):
            raise RefusalError("end", f"It has {len(self.end)} values but start has {len(self.start)}. Give as many.")
        refuse_any(self.end < self.start, "end", "the gate ends before it starts. Swap the two.")
        return self


class Timed(Schema):
    """A waveform, and `times` or `gates`."""

    waveform: Waveform | None = Field(None, description="Left out, a steady current is switched off at time zero.")
    times: Times | None = Field(None, description="The instants (s) of the readings, rising.")
    gates: Gates | None = Field(None, description="Windows, in place of `times`.")

    @property
    def windows(self) -> tuple[Floats, Floats]:
        """The start and the end (s) of each reading. An instant has both the same."""
        if self.gates is not None:
            return self.gates.start, self.gates.end
        assert self.times is not None
        return self.times, self.times

    @property
    def windows_field(self) -> str:
        return "times" if self.gates is None else "gates.start"

    @model_validator(mode="after")
    def _readings_suit(self) -> Self:
        if (self.times is None) == (self.gates is None):
            raise RefusalError("times", "Give either `times` or `gates`.")
        if self.times is not None:
            _require_rising(self.times, "times", MAX_GATES)
        start, end = self.windows
        if self.waveform is None:
            remedy = "the current is switched off at time zero. Give later times, or a `waveform`."
            refuse_any(start < SHORTEST_TIME, self.windows_field, remedy)
        elif self.waveform.base_frequency is not None:
            remedy = "the gate is longer than half the waveform's period. Check the units: times are in seconds."
            refuse_any(end - start > 0.5 / self.waveform.base_frequency, "gates.end", remedy)
        return self


class LowPass(Schema):
    """One stage of a receiver's filters. With x = i f / cutoff, it is 1 / (1 + x) or 1 / (1 + 2 damping x + x^2)."""

    cutoff: Frequency = Field(description="Its corner (Hz).")
    order: int = Field(1, strict=True, ge=1, le=2, description="1 or 2.")
    damping: Annotated[Number, Field(ge=0.05, le=100)] | None = Field(
        None, description="For order 2 (dimensionless): 1 is two first-order stages, and 0.7071 Butterworth's."
    )

    @model_validator(mode="after")
    def _damping_goes_with_second_order(self) -> Self:
        if self.damping is not None and "order" not in self.model_fields_set:
            self.order = 2
        if (self.order == 2) != (self.damping is not None):
            raise RefusalError(
                "damping", "Only order 2 has it, and must: 1 for two equal poles, 0.7071 for Butterworth."
            )
        return self


def require_quasi_static(media: Iterable[Material], field: str) -> None:
    if any(each.permittivity for each in media):
        remedy = "Transients are computed without displacement currents. Leave out every `permittivity`."
        raise RefusalError(field, remedy)
