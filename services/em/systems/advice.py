"""A warning about times that are valid, but may not be what their author meant."""

from schemas.results import Notice
from services.em.systems.prepared import Instrument

# No loop's first gate is this late (s), and hardly any last one is as late as the second.
_LATEST_FIRST, _LATEST_LAST = 0.05, 3.0


def time_units(instrument: Instrument) -> list[Notice]:
    gatings = instrument.schedule.gatings
    first = min(float(each.windows[1, 0] - each.pulse.end[-1]) for each in gatings)
    last = max(float(each.windows[1, -1] - each.pulse.end[-1]) for each in gatings)
    if first < _LATEST_FIRST and last < _LATEST_LAST and not (last >= 0.5 and first >= 0.002):
        return []
    unit, factor = ("microseconds", "1e-6") if first >= 1 else ("milliseconds", "0.001")
    message = (
        f"The readings run from {first:.3g} to {last:.3g} s after the pulse, which is very late for a loop. Times are "
        f"in seconds: if these are {unit}, multiply them by {factor}."
    )
    return [Notice(code="time_units", message=message)]
