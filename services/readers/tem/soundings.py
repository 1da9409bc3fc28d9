"""Decays of any format into bodies for the inversion, without the readings that are unfit to use."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from schemas.base import RefusalError
from schemas.numbers import Bools, Floats
from schemas.results import Notice
from schemas.tem_files import SystemsJson, TemFileOptions, TemSounding
from services.readers.tables.cells import checked, quoted
from services.readers.tem import screening
from services.readers.tem.omissions import Omissions
from services.readers.tem.recording import Decay, Recording
from services.readers.tem.systems import gate_times, validated, with_gates

FEWEST_READINGS = 3
USUAL_ERROR = 0.03


def usable_soundings(
    recordings: Sequence[Recording], options: TemFileOptions
) -> tuple[list[TemSounding], list[Notice]]:
    """In the files' order. Soundings with the same systems share one list of them."""
    decays = [decay for each in recordings for decay in each.decays]
    omissions, found = Omissions(), dict[int, TemSounding]()
    for group in checked(_with_same_gates(decays)):
        found |= _soundings(group, options, omissions)
    warnings = omissions.warnings(len(decays))
    if not found:
        causes = " ".join(each.message for each in warnings)
        remedy = "Check the file, its units, and first_time and last_time, which are in seconds."
        raise RefusalError("body", f"No sounding has {FEWEST_READINGS} usable readings. {causes} {remedy}")
    if lost := [each.place.name for each in decays if id(each) not in found]:
        names = ", ".join(map(quoted, lost[:6])) + " and more" * (len(lost) > 6)
        message = f"Skipped, with fewer than {FEWEST_READINGS} usable readings: {len(lost)} of the soundings ({names})."
        warnings.append(Notice(code="skipped_soundings", message=message))
    whole = {id(decay) for each in recordings if each.has_whole_errors for decay in each.decays}
    warnings += _add_relative_error(found, whole, options.relative_error)
    return [found[id(each)] for each in decays if id(each) in found], warnings


def _with_same_gates(decays: list[Decay]) -> list[list[Decay]]:
    keys: dict[int, tuple[bytes, ...]] = {}
    groups = defaultdict(list)
    for decay in checked(decays):
        if id(decay.systems) not in keys:
            keys[id(decay.systems)] = tuple(gate_times(each).tobytes() for each in decay.systems)
        groups[keys[id(decay.systems)]].append(decay)
    return list(groups.values())


def _soundings(decays: list[Decay], options: TemFileOptions, omissions: Omissions) -> dict[int, TemSounding]:
    """Those that have enough readings, by the `id` of their decay."""
    times = [gate_times(each) for each in decays[0].systems]
    readings = np.array([each.response for each in decays], float)
    noise = _stacked([each.errors for each in decays], readings.shape)
    kept = _kept(decays, readings, noise, times, options, omissions)
    kept &= kept.sum(axis=1, keepdims=True) >= FEWEST_READINGS
    used = kept.any(axis=0)
    is_read = np.isfinite(readings)
    errors = np.where(is_read, np.hypot(noise, _stacked([each.doubts for each in decays], readings.shape)), 0)
    readings, errors, kept = np.where(is_read, readings, 0)[:, used], errors[:, used], kept[:, used]
    by_system = np.split(used, np.cumsum([len(each) for each in times])[:-1])
    systems: dict[int, SystemsJson] = {}
    found = {}
    for row in checked(np.flatnonzero(kept.any(axis=1)).tolist()):
        decay = decays[row]
        if id(decay.systems) not in systems:
            own = [with_gates(each, gates) for each, gates in zip(decay.systems, by_system, strict=True) if gates.any()]
            validated(own, decay.place.name)
            systems[id(decay.systems)] = own
        found[id(decay)] = TemSounding.model_construct(
            **vars(decay.place),
            system=systems[id(decay.systems)],
            height=_height(decay, systems[id(decay.systems)]),
            response=readings[row],
            relative_error=None,
            absolute_error=errors[row] if errors[row].any() else None,
            exclude=np.flatnonzero(~kept[row]).tolist() or None,
        )
    return found


def _stacked(rows: list[Floats | None], shape: tuple[int, ...]) -> Floats:
    """With 0 for what is not known."""
    stack = np.array([np.zeros(shape[1]) if row is None else row for row in rows], float)
    return np.where(np.isfinite(stack), np.abs(stack), 0)


def _height(decay: Decay, systems: SystemsJson) -> float | None:
    """It is the first transmitter's, and that system may have been dropped."""
    before, after = (each[0]["transmitter"].get("height", 0) for each in (decay.systems, systems))
    return None if decay.height is None else float(decay.height + (after - before))


def _kept(
    decays: list[Decay],
    readings: Floats,
    noise: Floats,
    times: list[Floats],
    options: TemFileOptions,
    omissions: Omissions,
) -> Bools:
    """[sounding][reading]. Each of the others is accounted for by the first reason that it has."""
    kept, time = np.ones(readings.shape, bool), np.concatenate(times)

    def leave_out(reason: str, faulty: Bools) -> None:
        omissions.add(reason, kept & faulty, times)
        kept[kept & faulty] = False

    if options.first_time is not None:
        leave_out("before first_time", time < options.first_time)
    if options.last_time is not None:
        leave_out("after last_time", time > options.last_time)
    none = np.zeros(len(time), bool)
    for reason in dict.fromkeys(reason for each in decays for reason in each.left_out):
        leave_out(reason, np.array([each.left_out.get(reason, none) for each in decays]) & (readings != 0))
    leave_out("missing from the file, or dummies", ~np.isfinite(readings))
    ends = np.cumsum([len(each) for each in times])[:-1]
    parts = zip(np.hsplit(np.where(kept, readings, np.nan), ends), np.hsplit(noise, ends), strict=True)
    faults = [dict(screening.faults(own, errors)) for own, errors in parts if own.size]
    for reason in faults[0] if faults else ():
        leave_out(reason, np.hstack([each[reason] for each in faults]))
    return kept


def _add_relative_error(soundings: dict[int, TemSounding], whole: set[int], given: float | None) -> list[Notice]:
    """`whole` are those whose own errors allow for more than noise."""
    lacking = [each for key, each in soundings.items() if given is not None or key not in whole or _lacks_errors(each)]
    for each in lacking:
        each.relative_error = USUAL_ERROR if given is None else given
    if given is not None or not lacking:
        return []
    done = (
        f"An error of {100 * USUAL_ERROR:g} % was allowed for the system's calibration and geometry, beside any noise."
    )
    return [Notice(code="assumed_error", message=f"{done} For another, give relative_error.")]


def _lacks_errors(sounding: TemSounding) -> bool:
    errors = sounding.absolute_error
    return errors is None or not set(np.flatnonzero(errors == 0).tolist()) <= set(sounding.exclude or ())
