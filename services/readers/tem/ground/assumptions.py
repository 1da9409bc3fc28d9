"""The ramp and the time zero that a file lacks: what is assumed, and how much it matters."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from schemas.numbers import Floats
from schemas.results import Notice
from schemas.tem_ground_files import TimeZero
from services.readers.tem.ground.contents import Setup
from services.readers.tem.systems import spoken

TIME_ZEROS = {"ramp_start": "the start of the turn-off", "ramp_end": "the end of the turn-off"}
# Gates that an assumption could change by more than this share are left out.
DOMINANT = 0.5
_NOTABLE = 0.03
_LONGER_RAMP = 1.5
_REMEDIES = {"ramp": "Give ramp, in seconds.", "time_zero": "Give time_zero=ramp_start or ramp_end."}


def assume(setup: Setup, first_gate: float) -> tuple[Setup, dict[str, Setup]]:
    """The setup with its timing filled in; and for each option that was assumed, a setup that could as well be true."""
    if setup.waveform or setup.system:
        return setup, {}
    assert setup.sides
    ramp = setup.ramp_per_metre * float(np.mean(setup.sides)) * setup.turns if setup.ramp is None else setup.ramp
    # Nobody records within the ramp, so an earlier gate shows that the times count from its end.
    zero: TimeZero = setup.time_zero or (setup.likely_time_zero if first_gate > ramp else "ramp_end")
    taken, others = replace(setup, ramp=ramp, time_zero=zero), {}
    if setup.ramp is None:
        others["ramp"] = replace(taken, ramp=_LONGER_RAMP * ramp)
    if setup.time_zero is None and ramp > 0:
        other: TimeZero = "ramp_start" if zero == "ramp_end" and first_gate > ramp else "ramp_end"
        others["time_zero"] = replace(taken, time_zero=other)
    return taken, others


@dataclass
class Assumptions:
    """Those of one file, by option."""

    _taken: dict[str, list[Setup]] = field(default_factory=lambda: defaultdict(list))
    _changes: dict[str, list[Floats]] = field(default_factory=lambda: defaultdict(list))

    def add(self, option: str, taken: Setup, times: Floats, shares: Floats) -> None:
        self._taken[option].append(taken)
        self._changes[option].append(np.array([times, shares]))

    def warnings(self) -> list[Notice]:
        return [
            Notice(code=f"assumed_{option}", message=f"{self._what(option)} {self._effect(option)} {_REMEDIES[option]}")
            for option in self._taken
        ]

    def _what(self, option: str) -> str:
        if option == "time_zero":
            zeros = " or ".join(dict.fromkeys(TIME_ZEROS[str(each.time_zero)] for each in self._taken[option]))
            return f"The file does not say what its times count from, and {zeros} was taken. The other"
        ramps = [each.ramp or 0 for each in self._taken[option]]
        taken = " to ".join(dict.fromkeys(map(spoken, (min(ramps), max(ramps)))))
        return f"The file has no ramp, and {taken} was taken from the loop's size. One half as long again"

    def _effect(self, option: str) -> str:
        times, shares = np.hstack(self._changes[option])
        if not shares.any():
            return "would put gates within the ramp."
        worst = f"would change a half-space's reading by {100 * shares.max():.2g} % at {spoken(times[shares.argmax()])}"
        notable = times[shares > _NOTABLE]
        until = f", and by over {100 * _NOTABLE:g} % until {spoken(notable.max())}" if len(notable) else ""
        return f"{worst.replace('1e+02', '100')}{until}. The errors were widened by that."
