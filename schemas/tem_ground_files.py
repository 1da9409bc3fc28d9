"""The options for the files of ground instruments, and for a plain table of one decay."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.base import RefusalError
from schemas.numbers import Frequency, Number
from schemas.reading import PlaceOptions

TimeZero = Literal["ramp_start", "ramp_end"]
Listed = Annotated[str, Field(max_length=200, coerce_numbers_to_str=True)]
Positive = Annotated[Number, Field(ge=1e-6, le=1e9)]


def _numbers(text: str | None, field: str, least: float, most: float, count: int, remedy: str) -> list[float]:
    try:
        numbers = [] if text is None else [float(each) for each in re.split("[,x]", text)]
    except ValueError:
        raise RefusalError(field, remedy) from None
    if len(numbers) > count or not all(least <= each <= most for each in numbers):
        raise RefusalError(field, remedy)
    return numbers


class GroundOptions(PlaceOptions):
    """What such a file lacks. Each takes the place of what the file says."""

    ramp: Listed | None = Field(
        None, description="How long the turn-off lasts (s): one time, or one for each moment, as in `3e-6,5.5e-6`."
    )
    time_zero: TimeZero | None = Field(None, description="The instant of the turn-off that the times count from.")
    base_frequency: Frequency | None = Field(None, description="That of a ground transmitter's square wave (Hz).")
    loop_size: Listed | None = Field(None, description="The side (m) of a square loop, or two sides, as in `40,60`.")
    loop_turns: int | None = Field(None, ge=1, le=10_000, description="The turns of a ground transmitter's loop.")
    receiver: Literal["central", "coincident"] | None = Field(
        None, description="A coil at the loop's centre, or the loop itself."
    )
    receiver_offset: Listed | None = Field(None, description="A coil's x, or x,y (m), from the loop's centre.")
    receiver_area: Positive | None = Field(
        None, description="The receiver's area times its turns (m2), for readings that still hold it."
    )
    current: Positive | None = Field(None, description="The current (A), for readings that still hold it.")
    voltage_unit: str | None = Field(
        None, max_length=40, description="That of the readings, such as `V/Am2`, `uV/A`, `mV` or `nT/s`."
    )
    time_unit: Literal["s", "ms", "us"] | None = Field(None, description="That of a ground file's times.")
    error_unit: Literal["absolute", "percent", "fraction"] | None = Field(
        None, description="That of the errors. `absolute` is the unit of its readings."
    )

    @property
    def ramps(self) -> list[float]:
        remedy = "Give seconds, from 0 to 0.1: one time such as 5e-6, or one for each moment, parted by commas."
        return _numbers(self.ramp, "ramp", 0, 0.1, 32, remedy)

    @property
    def sides(self) -> list[float]:
        return _numbers(self.loop_size, "loop_size", 0.01, 1e5, 2, "Give one side in metres, or two, as in 40,60.")

    @property
    def offset(self) -> list[float]:
        return _numbers(self.receiver_offset, "receiver_offset", -1e6, 1e6, 2, "Give x or x,y in metres, as in 60,0.")

    @model_validator(mode="after")
    def _lists_are_numbers(self) -> Self:
        _, _, offset = self.ramps, self.sides, self.offset
        if offset and self.receiver:
            raise RefusalError("receiver_offset", "`receiver` places the receiver too. Give one of them.")
        return self
