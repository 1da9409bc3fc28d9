"""A sheet's apparent resistivities and their errors, from the most direct columns, checked against the rest."""

from dataclasses import dataclass

import numpy as np

from schemas.numbers import Floats
from services.readers.lacking import Lack
from services.readers.resistivity.columns import Block
from services.readers.resistivity.headers import (
    CURRENTS,
    FRACTIONS,
    RESISTANCES,
    RESISTIVITIES,
    VOLTAGES,
    are_numbered_alike,
)
from services.readers.resistivity.layout import Layout
from services.readers.tables.columns import LENGTHS, Units
from services.readers.tables.rounding import Rounded

_DISAGREE = "inconsistent_columns"
_OHMS = {unit: scale for unit, scale in RESISTANCES.items() if unit.endswith("ohm")}


@dataclass(frozen=True)
class Curve:
    """One column of readings. Each array has a value for every row, or NaN."""

    column: int
    resistivity: Floats
    relative_error: Floats | None
    sources: list[int]
    """The columns that it is worked from."""


def find_curves(block: Block, layout: Layout) -> list[Curve]:
    reader, given = block.reader, block.options.resistivity_unit
    direct = {
        column: _read(block, column, "apparent_resistivity", RESISTIVITIES, "resistivity_unit", given, "ohmm")
        for column in block.columns.get("apparent_resistivity", [])
    }
    resistances = _resistances(block, needed=not direct)
    factor = _factor(block, layout, needed=not direct)
    derived = {column: factor * resistance for column, resistance in resistances.items()} if factor else {}
    if len(direct) == len(derived):
        for (column, stated), computed in zip(direct.items(), derived.values(), strict=True):
            message = f"{reader.name(column)} is not K V/I, beyond rounding: {{lines}}. It was used as written."
            reader.warn_of_rows(stated.differs(computed), _DISAGREE, message)
    for column in resistances if direct else ():
        reader.annotate(column, "only a check")
    curves = direct or derived
    errors = _error_columns(block, list(curves))
    relative = {column: _relative_error(block, error, curves[column], factor) for column, error in errors.items()}
    sources = {column: [column] if direct else _sources(block, column) for column in curves}
    return [Curve(column, each.value, relative.get(column), sources[column]) for column, each in curves.items()]


def _sources(block: Block, column: int) -> list[int]:
    current = _currents(block).get(column)
    return [column, *([] if current is None else [current]), *block.columns.get("geometric_factor", [])]


def _currents(block: Block) -> dict[int, int]:
    """The column of current for each of voltage: one for all, or one for each in their order."""
    voltages, currents = block.columns.get("voltage", []), block.columns.get("current", [])
    shared = currents * len(voltages) if len(currents) == 1 else currents
    return dict(zip(voltages, shared, strict=True)) if len(shared) == len(voltages) else {}


def _read(block: Block, column: int, meaning: str, units: Units, option: str, given: str | None, usual: str) -> Rounded:
    scale = block.reader.scale(column, meaning, units, option, given, usual)
    return Rounded.of(block.reader.written[column], scale)


def _resistances(block: Block, needed: bool) -> dict[int, Rounded]:
    """V / I by column. A voltage and a current have more digits than the ratio that was worked from them."""
    reader, found = block.reader, block.columns.get("resistance", [])
    stated = {column: _resistance(block, column, needed) for column in found}
    voltages, currents = block.columns.get("voltage", []), block.columns.get("current", [])
    if not (voltages and currents) or (len(voltages + currents) > 2 and (stated or not needed)):
        return stated
    pairs = _currents(block)
    if len(pairs) > 1 and are_numbered_alike([reader.table.headers[column] for column in pairs]):
        return {voltage: _ratio(block, voltage, current, needed) for voltage, current in pairs.items()}
    voltage, current = block.only("voltage"), block.only("current")
    ratio = _ratio(block, voltage, current, needed and not stated)
    if len(stated) == 1:
        message = f"{reader.name(found[0])} is not V over I, beyond rounding: {{lines}}."
        reader.warn_of_rows(stated[found[0]].differs(ratio), _DISAGREE, message)
    for column in (voltage, current) if stated or not needed else ():
        reader.annotate(column, "only a check")
    if len(stated) == 1 and needed and (stated[found[0]].doubt > ratio.doubt).any():
        return {found[0]: _finer(block, stated[found[0]], ratio, voltage, current)}
    return stated or {voltage: ratio}


def _resistance(block: Block, column: int, needed: bool) -> Rounded:
    """The unit of a column that is only a check needs no warning: if it is wrong, the check fails."""
    reader = block.reader
    if needed or reader.stated_scale(column, "resistance", RESISTANCES, "columns", None) is not None:
        return _read(block, column, "resistance", RESISTANCES, "columns", None, "ohm")
    reader.record(column, "resistance", "ohm")
    return Rounded.of(reader.written[column], np.ones(1))


def _finer(block: Block, stated: Rounded, ratio: Rounded, *columns: int) -> Rounded:
    """The ratio of V and I wherever the stated resistance is just that, rounded."""
    same = np.isfinite(ratio.value) & ~stated.differs(ratio) & (stated.doubt > ratio.doubt)
    for column in columns if same.any() else ():
        block.reader.annotate(column, "used where it has more digits than the resistance")
    return Rounded(np.where(same, ratio.value, stated.value), np.where(same, ratio.doubt, stated.doubt))


def _ratio(block: Block, voltage: int, current: int, needed: bool) -> Rounded:
    """With neither unit, mV over mA and V over A are the same. With just one, the other decides a factor of 1000."""
    reader, options = block.reader, block.options
    volts = ("voltage", VOLTAGES, "voltage_unit", options.voltage_unit)
    amperes = ("current", CURRENTS, "current_unit", options.current_unit)
    has_volts = reader.stated_scale(voltage, *volts) is not None
    if needed and has_volts != (reader.stated_scale(current, *amperes) is not None):
        column, (_, _, option, _), units = (current, amperes, "mA or A") if has_volts else (voltage, volts, "mV or V")
        message = f"{reader.name(column)} has no unit. Give {option}={units}."
        raise reader.table.lacking(Lack(option, message, units.split()[0]))
    return _read(block, voltage, *volts, "mv") / _read(block, current, *amperes, "ma")


def _factor(block: Block, layout: Layout, needed: bool) -> Rounded | None:
    """The K to use if one is `needed`, and otherwise the K that the sheet's author used."""
    reader, choice = block.reader, block.options.geometric_factor
    exact, stated = layout.factor(), _stated_factor(block, layout)
    if needed and (factor := {"spacings": exact, "sheet": stated, None: exact or stated}[choice]) is None:
        remedy = "Add a column of MN/2 or of K, or give array=wenner if it is one."
        raise reader.table.refusal("geometric_factor" if choice else "columns", f"A resistance needs its K. {remedy}")
    if exact and stated:
        wrong = stated.differs(exact)
        if needed and not choice and 2 * wrong.sum() > np.isfinite(stated.value).sum():
            remedy = "If MN and MN/2 or AB and AB/2 are confused, give columns. Or give geometric_factor=sheet."
            raise reader.table.refusal("geometric_factor", f"K does not fit the spacings in most rows. {remedy}")
        message = "K does not fit the spacings: {lines}. Check them, and that MN and MN/2 are not confused."
        reader.warn_of_rows(wrong, _DISAGREE, message)
    if stated and not (needed and factor is stated):
        reader.annotate(block.columns["geometric_factor"][0], "only a check")
    return factor if needed else stated or exact


def _stated_factor(block: Block, layout: Layout) -> Rounded | None:
    reader, column = block.reader, block.one("geometric_factor")
    if column is None:
        return None
    unit = reader.unit_of(column)
    if unit not in LENGTHS:
        # A sheet in feet may give K in feet or in metres, and the spacings show which.
        exact, written = layout.factor(), reader.written[column]
        in_feet = exact is not None and np.isclose(written * LENGTHS["ft"], exact.value, rtol=0.02).any()
        unit = "ft" if in_feet else "m"
    assert unit is not None
    reader.record(column, "geometric_factor", unit)
    return Rounded.of(reader.written[column], np.array([LENGTHS[unit]]))


def _error_columns(block: Block, curves: list[int]) -> dict[int, int]:
    """Each curve's error column, if it has one. A lone column at the end serves every curve."""
    errors = sorted(block.columns.get("error", []) + block.columns.get("relative_error", []))
    if len(errors) == 1 and (len(curves) == 1 or not curves[0] < errors[0] < curves[-1]):
        return dict.fromkeys(curves, errors[0])
    if len(errors) == len(curves):
        return dict(zip(curves, errors, strict=True))
    if errors:
        remedy = "Give one for each sounding, or give columns, or error_unit=unused."
        names = block.reader.name(*errors)
        raise block.reader.table.refusal("error_unit", f"The errors {names} do not match the readings. {remedy}")
    return {}


def _relative_error(block: Block, column: int, resistivity: Rounded, factor: Rounded | None) -> Floats:
    reader, given = block.reader, block.options.error_unit
    # What an error in each unit is multiplied by to be relative.
    ones = np.ones_like(resistivity.value)
    per_resistivity = (Rounded(ones, 0 * ones) / resistivity).value
    relative = dict.fromkeys(FRACTIONS, ones) | dict.fromkeys(RESISTIVITIES, per_resistivity)
    relative |= dict.fromkeys(_OHMS, np.abs(factor.value) * per_resistivity) if factor else {}
    if not factor and (given or reader.unit_of(column)) in _OHMS:
        raise reader.table.refusal("error_unit", "An error in ohms needs K. Add a column of MN/2 or of K.")
    written, units = reader.written[column], FRACTIONS | RESISTIVITIES | _OHMS
    # A column of units that serves the readings does not say that their errors are absolute.
    if reader.unit_of(column) is None:
        if given is None and (column not in block.columns.get("relative_error", []) or (written >= 1).any()):
            remedy = "Give error_unit=percent, fraction, ohm_m or unused."
            raise reader.table.lacking(Lack("error_unit", f"{reader.name(column)} has no unit. {remedy}", "percent"))
        if given in (None, "percent", "fraction"):
            units = FRACTIONS
    reader.refuse_rows(written < 0, f"{reader.name(column)} is negative. Correct it.")
    units = {unit: scale for unit, scale in units.items() if unit in relative}
    error = _read(block, column, "error", units, "error_unit", given, "fraction")
    each_row = reader.stated_units(column, "error", units, "error_unit", given) or ["fraction"] * len(written)
    return np.asarray(error.value * [relative[unit][row] for row, unit in enumerate(each_row)])
