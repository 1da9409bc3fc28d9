"""The first gates, in which an instrument still reads itself. Their errors do not show it."""

import numpy as np

from schemas.numbers import Bools, Floats

UNSETTLED = "distorted while the instrument settles"
# A loop's ringing has died by this time (s), or by four times its stated delay.
_LONGEST_RINGING = 25e-6
_FIRST_STEPS, _LATER_STEPS = 6, 4
# The most that an earth's slope grows while time grows by e, and the excess over later slopes that is still a plunge.
_SHARPEST_BEND, _STEEPER = 2, 1.2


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
    """The primary field, where a receiver's filter or a slow turn-off has delayed it: flat, then plunging, then easing.

    An earth's decay that starts flat steepens slowly: its slope on logarithmic axes takes a decade to reach 2.5.
    """
    log_time = np.log(times)
    slopes = -np.diff(np.log(np.abs(readings))) / np.diff(log_time)
    steepening = np.diff(slopes) / ((log_time[2:] - log_time[:-2]) / 2)
    is_knee = (steepening > _SHARPEST_BEND) & (np.maximum.accumulate(slopes)[:-1] < 1)
    knees = np.flatnonzero(is_knee[:_FIRST_STEPS])
    last = knees[-1] + 1 if len(knees) else -1
    while 0 <= last < len(slopes) - _LATER_STEPS - 1:
        if not slopes[last + 1] > _STEEPER * np.median(slopes[last + 2 : last + 2 + _LATER_STEPS]):
            break
        last += 1
    return np.asarray(np.arange(len(times)) <= last)
