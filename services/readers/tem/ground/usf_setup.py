"""The loop, the receiver and the pulse that the keys of a USF sweep describe."""

import re
from typing import Any

import numpy as np

from schemas.base import RefusalError
from services.readers.tables.cells import quoted
from services.readers.tables.columns import LENGTHS
from services.readers.tables.headers import parse_unit
from services.readers.tem.ground.contents import FAST_RAMP, Setup
from services.readers.tem.ground.usf_sweeps import Sweep

_BUTTERWORTH = 0.7071


def setup_of(sweeps: list[Sweep]) -> Setup:
    """That of one channel's sweeps."""
    first = sweeps[0]
    ramps = [ramp for each in sweeps if (ramp := each.positive("RAMP_TIME"))]
    sides = [side * metres(first) for side in first.numbers("LOOP_SIZE")[:2]]
    setup = Setup(
        sides=sides if sides and all(side > 0 for side in sides) else None,
        turns=first.positive("LOOP_TURNS") or 1,
        receiver=_receiver(first),
        ramp=float(f"{np.mean(ramps):.6g}") if ramps else None,
        base_frequency=first.positive("FREQUENCY"),
        on_time=abs(first.number("TX_TURNONTIME") or 0) or None,
        ramp_on=first.positive("RAMP_TIME_ON"),
        waveform=_waveform(first),
        filters=_filters(first),
    )
    writer = " ".join(map(first.text, ("INSTRUMENT", "USF_WRITER_PROGRAM"))).lower()
    # These keys are of the Aarhus school, whose clock starts with the turn-off.
    if "walktem" in writer or first.keys.keys() & {"TX_TURNONTIME", "RX_FRONTGATE", "TX_RAMP"}:
        setup.time_zero, setup.ramp_per_metre = "ramp_start", FAST_RAMP
    elif "terratem" in writer:
        # Its first gate moves later as its ramp lengthens.
        setup.likely_time_zero = "ramp_start"
    return setup


def metres(sweep: Sweep) -> float:
    """In the file's unit of length."""
    unit = parse_unit(sweep.text("LENGTH_UNITS")) or "m"
    if unit not in LENGTHS:
        raise RefusalError("body", f"LENGTH_UNITS is {quoted(unit)}, which is not known. Make it M or FT.")
    return LENGTHS[unit]


def _receiver(sweep: Sweep) -> str | dict[str, Any] | None:
    array, offset = sweep.text("ARRAY").lower(), sweep.numbers("COIL_LOCATION")[:2]
    if re.search("single|coincident", array):
        return "coincident"
    if len(offset) == 2 and np.isfinite(offset).all():
        return {"offset": [each * metres(sweep) for each in offset]}
    return {"offset": [0, 0]} if re.search(r"central|\bin.?loop", array) else None


def _pairs(sweep: Sweep, key: str, what: str) -> list[list[float]]:
    values = sweep.numbers(key)
    if not np.isfinite(values).any() or not any(values):
        return []
    if len(values) % 2:
        raise RefusalError("body", f"The sweep at line {sweep.block.line} has a faulty {key}. Give pairs of {what}.")
    return [pair for pair in np.reshape(values, (-1, 2)).tolist() if np.isfinite(pair).all()]


def _waveform(sweep: Sweep) -> dict[str, Any] | None:
    times, currents = np.reshape(_pairs(sweep, "TX_RAMP", "time and current"), (-1, 2)).T
    if not currents.any():
        return None
    return {"times": times.tolist(), "currents": (currents / currents[np.abs(currents).argmax()]).tolist()}


def _filters(sweep: Sweep) -> list[dict[str, float]]:
    """An order other than 1 or 2 is the damping of a second-order stage, as in Aarhus's own files."""
    return [
        {"cutoff": cutoff} if order == 1 else {"cutoff": cutoff, "damping": _BUTTERWORTH if order == 2 else order}
        for cutoff, order in _pairs(sweep, "LOW_PASS", "cutoff and order")
        if cutoff > 0 and order > 0
    ]
