"""The electrode array that a sheet's spacings describe."""

import re
from dataclasses import dataclass

import numpy as np

from schemas.limits import MAX_LENGTH, MIN_LENGTH
from schemas.numbers import Bools, Floats, Ints
from schemas.resistivity import DipoleArray, EqualSpacing, Schlumberger
from schemas.resistivity_files import ArrayType, SheetArray
from services.readers.lacking import Lack
from services.readers.resistivity.columns import Block
from services.readers.tables.cells import checked
from services.readers.tables.headers import fold
from services.readers.tables.rounding import Rounded

_IN_TITLES = re.compile(r"schlumberger|wenner|(?:di)?pol[eo]?[\W_]*(?:di)?pol[eo]?")


@dataclass(frozen=True)
class Layout:
    kind: ArrayType
    fields: dict[str, Rounded]
    """The array's fields for each row, with its spacing first."""
    polarity: Floats | float = 1.0
    """The sign of V / I over uniform ground, which the order of the electrodes sets."""
    centres: Floats | None = None
    """Where each row's array is centred (m), if it moves along a line."""

    @property
    def spacing(self) -> Floats:
        return next(iter(self.fields.values())).value

    @property
    def complete(self) -> Bools:
        return np.asarray(np.isfinite([each.value for each in self.fields.values()]).all(axis=0))

    def array(self, rows: Ints) -> SheetArray:
        fields = {"type": self.kind} | {name: each.value[rows].tolist() for name, each in self.fields.items()}
        if self.kind == "schlumberger":
            return Schlumberger.model_validate(fields)
        return (DipoleArray if "n" in fields else EqualSpacing).model_validate(fields)

    def factor(self) -> Rounded | None:
        """K (m), which turns V / I into apparent resistivity. A Schlumberger array without MN has none."""
        if list(self.fields) == ["ab2"]:
            return None
        first, last = self.spacing, list(self.fields.values())[-1].value
        match self.kind:
            case "schlumberger":
                factor = np.pi * (first**2 - last**2) / (2 * last)
            case "dipole_dipole":
                factor = np.pi * first * last * (last + 1) * (last + 2)
            case "pole_dipole":
                factor = 2 * np.pi * first * last * (last + 1)
            case _:
                factor = 2 * np.pi * first
        # A spacing is laid out to a round number. Only one of three digits or more can have been rounded.
        doubts = [np.where(each.doubt < 5e-3, each.doubt, 0) for each in self.fields.values()]
        return Rounded(self.polarity * factor, 2 * np.sum(doubts, axis=0))


def layout_of_spacings(block: Block) -> Layout:
    kind = block.options.array or _kind(block)
    ab2 = _half(block, "ab")
    _warn_of_whole_spacings(block)
    if kind == "schlumberger" and ab2 is not None:
        return _schlumberger(block, ab2)
    a = None if kind == "schlumberger" else _length(block, "a") or _length(block, "spacing")
    if kind == "wenner" and a is None and ab2 is not None:
        a = Rounded(ab2.value * 2 / 3, ab2.doubt)
    if kind == "wenner" and a is not None:
        _check_wenner(block, a, ab2)
    n = _multiples(block) if kind.endswith("dipole") else None
    if a is None or (n is None and kind.endswith("dipole")):
        needed = "AB/2 or AB" if kind == "schlumberger" else "a and n" if kind.endswith("dipole") else "a"
        raise block.reader.table.refusal("columns", f"A {kind} array needs {needed}. Name them, or give columns.")
    return Layout(kind, {"a": a} | ({} if n is None else {"n": n}))


def _warn_of_whole_spacings(block: Block) -> None:
    """Many sheets write AB for AB/2. One that has K as well as MN is checked against it."""
    has = set(block.columns)
    is_checked = has & {"ab2", "a"} or ("geometric_factor" in has and has & {"mn", "mn2"})
    if "ab" in has and not is_checked and block.options.columns is None:
        names = block.reader.name(*block.columns["ab"], *(block.columns.get("mn", []) if "mn2" not in has else []))
        remedy = "If the sheet means AB/2, give columns with that name."
        block.reader.warn("whole_spacings", f"{names}: read as the whole distance, and halved. {remedy}")


def _kind(block: Block) -> ArrayType:
    """The array that the headers imply. A title that names another is a reason to ask."""
    table, has = block.reader.table, set(block.columns)
    if has & {"ab2", "ab"} and has & {"mn2", "mn"}:
        return "schlumberger"
    titles = [table.sheet or "", *(" ".join(map(str, row.cells)) for row in checked(table.notes))]
    named = {name for title in checked(titles) for name in _IN_TITLES.findall(fold(title))}
    if has & {"ab2", "ab"} and "a" not in has and named <= {"schlumberger"}:
        return "schlumberger"
    if not has & {"ab2", "ab", "n"} and named == {"wenner"}:
        return "wenner"
    if "a" in has and not has & {"ab2", "ab", "n"} and not named:
        block.reader.warn("assumed_array", "The spacing a was read as a Wenner array's. If it is not, give array.")
        return "wenner"
    choices = "dipole_dipole or pole_dipole" if "n" in has else "schlumberger, wenner or pole_pole"
    cause = f"The sheet mentions {sorted(named)}, and its" if named else "The"
    stand_in = "dipole_dipole" if "n" in has else "wenner"
    raise table.lacking(Lack("array", f"{cause} spacings fit more than one array. Give array={choices}.", stand_in))


def _length(block: Block, meaning: str) -> Rounded | None:
    reader, column = block.reader, block.one(meaning)
    if column is None:
        return None
    length = Rounded.of(reader.written[column], block.length_scale(meaning))
    reader.require_within(column, length.value, 3 * MIN_LENGTH, MAX_LENGTH, "m")
    return length


def _half(block: Block, pair: str) -> Rounded | None:
    """Half the distance between a pair of electrodes, from the half or the whole."""
    half, whole = _length(block, f"{pair}2"), _length(block, pair)
    halved = whole and Rounded(whole.value / 2, whole.doubt)
    if half and halved:
        message = f"{pair.upper()}/2 is not half of {pair.upper()}: {{lines}}. {pair.upper()}/2 was used."
        block.reader.warn_of_rows(half.differs(halved), "inconsistent_columns", message)
        block.reader.annotate(block.columns[pair][0], "only a check")
    return half or halved


def _schlumberger(block: Block, ab2: Rounded) -> Layout:
    mn2 = _half(block, "mn")
    if mn2 is None:
        return Layout("schlumberger", {"ab2": ab2})
    mn2 = _carried_down(block, mn2, ab2)
    message = "M and N do not lie between A and B. Correct the row, or give columns if AB/2 and MN are misnamed."
    block.reader.refuse_rows(mn2.value >= ab2.value, message)
    return Layout("schlumberger", {"ab2": ab2, "mn2": mn2})


def _carried_down(block: Block, mn2: Rounded, ab2: Rounded) -> Rounded:
    """Some sheets give MN only where it changes. In one that repeats it, a gap is a gap."""
    given = np.isfinite(mn2.value)
    if (np.diff(mn2.value[given]) == 0).any() or 2 * given.sum() > np.isfinite(ab2.value).sum():
        return mn2
    source = np.maximum.accumulate(np.where(given, np.arange(len(given)), 0))
    filled = ~given & given[source] & np.isfinite(ab2.value)
    block.reader.warn_of_rows(filled, "filled_down", "An empty MN was taken from the row above: {lines}.")
    return Rounded(mn2.value[source], mn2.doubt[source])


def _check_wenner(block: Block, a: Rounded, ab2: Rounded | None) -> None:
    for half, multiple in ((ab2, 1.5), (_half(block, "mn"), 0.5)):
        if half is not None:
            message = "AB is not 3 a, or MN is not a, as in a Wenner array: {lines}. Try array=schlumberger."
            expected = Rounded(a.value * multiple, a.doubt)
            block.reader.warn_of_rows(half.differs(expected), "inconsistent_columns", message)


def _multiples(block: Block) -> Rounded | None:
    reader, column = block.reader, block.one("n")
    if column is None:
        return None
    reader.record(column, "n")
    reader.require_within(column, reader.written[column], 1e-3, 1e6, "dipole lengths")
    return Rounded.of(reader.written[column], np.ones(1))
