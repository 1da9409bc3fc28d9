"""The first gates, in which an instrument still reads itself. Their errors do not show it."""

import numpy as np

from schemas.numbers import Bools, Floats

UNSETTLED = "distorted while the instrument settles"
# A loop's ringing has died by this time (s), or by four times its stated delay.
_LONGEST_RINGING = 25e-6
_FIRST_STEPS, _LATER_STEPS = 6, 4


def ringing(times: Floats, readings: Floats, errors: Floats, delay: float) -> Bools:
    """Of a loop that both sends and receives, and that states this delay (s).

    It has settled at twice the delay; at twice the time at which its amplifier came out of saturation; and a gate
    after the last rise to a positive reading, since the voltage that any earth gives such a loop falls while positive.
    """
    live = np.flatnonzero(readings != 0)
    recovery = times[live[0]] if len(live) and live[0] > 0 else 0
    rises = (np.diff(readings) > 3 * np.nan_to_num(errors[1:])) & (readings[1:] > 3 * np.nan_to_num(errors[1:]))
    last_rise = times[1:][rises & (times[1:] < max(_LONGEST_RINGING, 4 * delay))].max(initial=0)
    return np.asarray(times < max(2 * delay, 2 * recovery, 1.25 * last_rise))


def shoulder(times: Floats, readings: Floats) -> Bools:
    """The primary field, which a receiver's filter has delayed: the decay starts flat, plunges, and then eases.

    An earth's decay that starts flat steepens slowly, over a decade or so of time.
    """
    slopes = -np.diff(np.log(np.abs(readings))) / np.diff(np.log(times))
    last = -1
    for step in range(1, min(_FIRST_STEPS, len(slopes) - _LATER_STEPS)):
        later = np.median(slopes[step + 1 : step + 1 + _LATER_STEPS])
        if slopes[step] > max(1.4 * later, 2) and slopes[0] < slopes[1 : step + 1].max() / 2:
            last = step
    return np.arange(len(times)) <= last
