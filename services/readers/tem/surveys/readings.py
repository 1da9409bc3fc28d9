"""One channel's readings and errors, in its system's unit and sign."""

from dataclasses import dataclass

import numpy as np

from schemas.numbers import Bools, Floats
from schemas.tem_files import TemFileOptions
from services.readers.tables.cells import quoted
from services.readers.tables.columns import PLACEHOLDERS, ColumnReader
from services.readers.tem.surveys import units
from services.readers.tem.surveys.channel import Findings
from services.readers.tem.surveys.matching import RELATIVE, Source
from services.readers.tem.surveys.records import Array, Records
from services.readers.tem.surveys.waveforms import decay_sign

_DUMMIES = (*PLACEHOLDERS, -9999.9, -9999.999, -99999.9, -99999.99, -999999, -9999999, 9999, 99999, 1e32)
# A channel is reversed if this share of its middle gates have the wrong sign.
_NEARLY_ALL = 0.8
_FEWEST_WRONG = 5


@dataclass(frozen=True)
class Readings:
    """[row][gate]"""

    data: Floats
    errors: Floats
    is_masked: Bools
    normalisation: str


def read_channel(reader: ColumnReader, source: Source, options: TemFileOptions, findings: Findings) -> Readings:
    records = reader.table
    assert isinstance(records, Records)
    written = _values(records, source, source.data, findings)
    stated = source.data.unit or next(iter(records.preamble.get("DATA UNIT", [])), None)
    given = options.unit or options.voltage_unit
    factor, normalisation = units.scale(source.channel, given, stated, written, findings)
    if not findings.lacking and units.is_too_large(source.channel, factor * written):
        findings.warn("implausible", f"{quoted(source.data.stem)} is too large for any earth. Check unit.")
    _record(reader, source, source.data, "response", given or stated)
    errors, is_masked = np.full_like(written, np.nan), np.zeros(written.shape, bool)
    if source.errors is not None:
        errors = abs(factor) * _errors(reader, source, source.errors, written, options, findings)
    if options.noise is not None:
        errors = np.hypot(np.nan_to_num(errors), factor * options.noise)
    elif np.isnan(errors).all():
        errors = np.full_like(written, abs(factor) * _estimated_noise(source.data, written, findings))
    if source.mask is not None:
        is_masked = _values(records, source, source.mask, findings) == 0
        _record(reader, source, source.mask, "mask", None)
    return Readings(factor * written, errors, is_masked, normalisation)


def _estimated_noise(array: Array, written: Floats, findings: Findings) -> float:
    """Where a decay has died, the readings of the wrong sign are half of the noise's distribution. NaN if none are."""
    late = written[:, 2 * written.shape[1] // 3 :] * np.sign(np.nansum(np.sign(written)))
    if len(wrong := late[late < 0]) < _FEWEST_WRONG:
        fault = f"{quoted(array.stem)} has no errors, and too few late readings of the wrong sign to show its noise."
        findings.warn("no_noise", f"{fault} Gates in the noise would be fitted as signal, and deep: give noise.")
        return np.nan
    noise = float(np.sqrt(np.mean(wrong**2)))
    done = f"{quoted(array.stem)} has no errors. Its late readings of the wrong sign show a noise of {noise:.2g}"
    findings.warn(
        "assumed_noise", f"{done}, as written. Earlier gates have more, and it sets the depth seen: give noise."
    )
    return noise


def _record(reader: ColumnReader, source: Source, array: Array, meaning: str, unit: str | None) -> None:
    for column, gate in zip(source.columns(array), source.gates, strict=True):
        is_own = source.rows is None
        reader.record(column, meaning, unit, f"channel {source.channel.number}, gate {gate + 1}" if is_own else None)


def _values(records: Records, source: Source, array: Array, findings: Findings) -> Floats:
    values = records.numbers(source.columns(array))
    if (is_dummy := np.isin(values, _DUMMIES)).any():
        findings.warn("placeholder", f"{values[is_dummy][0]:.10g} among the readings was taken for a dummy.")
    values[is_dummy] = np.nan
    if source.rows is not None:
        values[~source.rows] = np.nan
    return values


def _errors(
    reader: ColumnReader, source: Source, array: Array, data: Floats, options: TemFileOptions, findings: Findings
) -> Floats:
    """One standard deviation, in the unit of the data as written."""
    records = reader.table
    assert isinstance(records, Records)
    values = _values(records, source, array, findings)
    if (values < 0).any():
        findings.warn("unused_columns", f"{quoted(array.stem)} has negative values, so it was not read as errors.")
        return np.full_like(data, np.nan)
    kind = options.error_unit or _error_kind(records, array, values, data, findings)
    _record(reader, source, array, f"{'absolute' if kind == 'absolute' else 'relative'}_error", None)
    return values if kind == "absolute" else values * np.abs(data) / (100 if kind == "percent" else 1)


def _error_kind(records: Records, array: Array, values: Floats, data: Floats, findings: Findings) -> str:
    if array.unit in ("%", "percent"):
        return "percent"
    if RELATIVE.search(array.name):
        return "fraction"
    is_known = (values > 0) & (np.abs(data) > 0)
    if not is_known.any() or (array.unit and units.parse(array.unit)):
        return "absolute"
    could_be_relative = 1e-3 < np.median(values[is_known]) < 1
    if could_be_relative and records.preamble:
        return "fraction"
    share = np.median(values[is_known] / np.abs(data[is_known]))
    kind = "fraction" if could_be_relative and not 1e-4 < share < 10 else "absolute"
    typical = 100 * (share if kind == "absolute" else np.median(values[is_known]))
    done = f"{quoted(array.stem)} was read with error_unit={kind}: typically {typical:.2g} % of a reading."
    findings.warn("assumed_errors", f"{done} If that is wrong, give it.")
    return kind


def polarity(source: Source, data: Floats, offset: list[float], options: TemFileOptions, findings: Findings) -> float:
    """-1 if the readings must be reversed. Writers differ in the way z points, and in giving dB/dt or the voltage."""
    if options.polarity is not None:
        return -1.0 if options.polarity == "reversed" else 1.0
    filled = np.flatnonzero(np.isfinite(data).any(axis=0))
    middle = filled[len(filled) // 3 : 2 * len(filled) // 3 + 1]
    if not len(middle):
        return 1.0
    channel = source.channel
    # The field of the currents in the ground points down at the centre, and so inwards above the ground.
    along = {"x": -np.sign(offset[0]), "y": -np.sign(offset[1]), "z": 1}[str(channel.component)]
    time = channel.gates[source.gates[middle[-1]], 0]
    signed = data[:, middle] * along * decay_sign(channel.system["waveform"], time)
    if (signed < 0).sum() <= _NEARLY_ALL * np.isfinite(signed).sum():
        return 1.0
    done = f"{quoted(source.data.stem)} has the opposite sign to a decay with z down, and was reversed."
    findings.warn("flipped_sign", f"{done} To keep it, give polarity=as_written.")
    return -1.0
