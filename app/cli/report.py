"""A result for a person to read. Its readings come from the `csv` format and its layers from `layers`."""

import math
import re
from collections.abc import Callable, Iterator
from functools import partial

from app.cli import tables, terminal
from app.cli.catalogue import Json, Route
from app.cli.wording import Wording
from sommerfeld.formats import Fetch

# The data seldom set a layer's parameters to more.
_FIT_DIGITS = 4
_MOST_FAILURES = 10
_EQUIVALENT_UNITS = {"conductance": "S", "transverse_resistance": "ohm m2"}
_OPEN = " *"
# Columns that say the same in every row of a sounding.
_LABELS = ("sounding", "name")
_OF_THE_WHOLE_FIT = ("position_x (m)", "position_y (m)", "depth_of_investigation (m)", "chi_squared", "rms_percent")
_short = partial(tables.number, digits=_FIT_DIGITS)


def show(route: Route, result: Json, fetch: Fetch, all_rows: bool) -> None:
    show_columns(result, all_rows)
    soundings = result.get("soundings", [result])
    is_alone = len(soundings) == 1
    if is_alone and "name" in soundings[0]:
        terminal.show(f"Name: {soundings[0]['name']}", "", is_heading=True)
    labels = _LABELS if is_alone and "name" in soundings[0] else ()
    tabled: set[str] = set()
    if "layers" in route.formats:
        _show_layers(fetch("layers"), all_rows, (*labels, *_OF_THE_WHOLE_FIT))
    else:
        header, rows = tables.read_csv(fetch("csv"))
        tables.show(header, rows, all_rows, without=labels)
        tabled = {each.partition(" (")[0] for each in header}
    if route.name.endswith("/invert") and not is_alone:
        terminal.show("")
        _show_summary(soundings, all_rows)
        _show_survey(result)
    elif is_alone and (facts := [*_figures(route, soundings[0], tabled), *_findings(soundings[0])]):
        terminal.show("", *facts)


def _show_layers(content: bytes, all_rows: bool, without: tuple[str, ...]) -> None:
    """The three columns of each interval, `low`, `high` and `closed`, become one."""
    header, rows = tables.read_csv(content)
    starts = [index - 2 for index, name in enumerate(header) if name.endswith("_closed")]

    def joined(row: tables.Row, join: Callable[..., str]) -> list[str]:
        cells = [*row]
        for start in reversed(starts):
            cells[start : start + 3] = [join(*row[start : start + 3])]
        return cells

    def interval(low: str, high: str, closed: str) -> str:
        return low and _interval(float(low), float(high), closed == "true")

    layers = [joined(row, interval) for row in rows]
    tables.show(joined(header, lambda *_: "interval (95 %)"), layers, all_rows, _FIT_DIGITS, without)
    if any(cell.endswith(_OPEN) for row in layers for cell in row):
        terminal.show(f"{_OPEN.strip()} A bound of the search, and not the data, set an end of this interval.")


def _interval(low: float, high: float, closed: bool) -> str:
    """With digits down to the first of its width, so that its ends differ."""
    size, width = max(abs(low), abs(high)), high - low
    digits = max(_FIT_DIGITS, math.floor(math.log10(size)) - math.floor(math.log10(width)) + 1 if width > 0 else 0)
    return f"{tables.number(low, digits)} to {tables.number(high, digits)}{'' if closed else _OPEN}"


def show_columns(result: Json, all_rows: bool) -> None:
    """Files and sheets that were read alike share their rows."""
    names = ["column", "header", "meaning", "unit", "note"]
    sheets: dict[tuple[str, ...], list[str]] = {}
    for column in result.get("columns", []):
        sheets.setdefault(tuple(str(column.get(name, "")) for name in names), []).append(_origin(column))
    for each in result.get("conventions", []):
        title = ": ".join(each[name] for name in ("file", "format") if name in each)
        terminal.show(title, f"  Normalisation: {each['normalisation']}", f"  Time zero: {each['time_zero']}", "")
    if sheets:
        origin = "file" if "file" in result["columns"][0] else "sheet"
        tables.show([*names, origin], [[*row, ", ".join(within)] for row, within in sheets.items()], all_rows)
        terminal.show("")


def _origin(column: Json) -> str:
    return " ".join(column[name] for name in ("file", "sheet") if name in column)


def _figures(route: Route, result: Json, tabled: set[str]) -> Iterator[str]:
    """The single numbers of any result that its table lacks, with the units that their descriptions give."""
    descriptions = dict(route.result_fields)
    for name, value in result.items():
        if type(value) in (int, float) and name not in tabled and name not in result.get("geometry", ()):
            unit = re.search(r"\((?!dimensionless)([^()]+)\)", descriptions.get(name, ""))
            yield f"{name.replace('_', ' ').capitalize()}: {tables.number(value)} {unit[1] if unit else ''}".rstrip()


def _findings(fit: Json) -> Iterator[str]:
    if misfit := fit.get("misfit"):
        yield f"Misfit: {_misfit(misfit)}"
    for name, part in fit.items():
        if isinstance(part, dict) and "misfit" in part:
            yield f"  {name}: {_misfit(part['misfit'])}"
            if shift := part.get("static_shift"):
                yield f"  {name}: static shift {shift['value'][0]:.3g} +- {shift['error'][0]:.2g}"
    for each in fit.get("equivalences", []):
        known = f"{each['kind'].replace('_', ' ')}, {_short(each['value'])} {_EQUIVALENT_UNITS[each['kind']]}"
        yield f"Layer {each['layer']} is known mainly by its {known} ({_interval(**each['interval'])})"
    for name, found in fit.get("geometry", {}).items():
        if any(found["error"]) or name == "water_speed":
            yield f"{name.replace('_', ' ').capitalize()}: {_span(found)} +- {max(found['error']):.2g} {found['unit']}"
    if "outliers" in fit:
        yield f"Outliers, counted from 0: {', '.join(map(str, fit['outliers'])) or 'none'}"
    if "segments" in fit:
        yield f"Factors of the segments: {', '.join(_short(each['factor']) for each in fit['segments'])}"


def _misfit(misfit: Json) -> str:
    return f"chi squared {misfit['chi_squared']:.3g} for each datum, rms {misfit['rms_percent']:.3g} %"


def _span(found: Json) -> str:
    if "re" in found:
        return f"{complex(found['re'][0], found['im'][0]):.4g}"
    return " to ".join(dict.fromkeys(f"{pick(found['value']):.6g}" for pick in (min, max)))


def _show_summary(fits: list[Json], all_rows: bool) -> None:
    header = ["sounding", "name", "layers", "chi squared", "rms (%)", "depth of investigation (m)", "warnings"]
    rows = []
    for index, fit in enumerate(fits):
        misfit, layers = fit.get("misfit", {}), len(fit["model"]["layers"]) if "model" in fit else None
        figures = [layers, misfit.get("chi_squared"), misfit.get("rms_percent"), fit.get("depth_of_investigation")]
        codes = ["FAILED"] if "errors" in fit else dict.fromkeys(each["code"] for each in fit["warnings"])
        cells = ["" if each is None else str(each) for each in figures]
        rows.append([str(index), fit.get("name", ""), *cells, ", ".join(codes)])
    tables.show(header, rows, all_rows, 3)


def _show_survey(result: Json) -> None:
    if lateral := result.get("lateral"):
        strengths = [f"{name.replace('_', ' ')} {value:g}" for name, value in lateral.items() if "strength" in name]
        how = f"{lateral['changes']} changes that follow the {lateral['follow']}"
        terminal.show("", f"Lateral constraints: {how}, {', '.join(strengths)}")
    if calibration := result.get("calibration"):
        gain, offset = calibration["gain"], calibration["offset"]
        offsets = {f"offset_{part}".removesuffix("_value"): offset[part] for part in offset.keys() - {"error", "unit"}}
        columns = {
            "orientation": calibration["orientation"],
            "separation (m)": calibration["separation"],
            "frequency (Hz)": calibration["frequency"],
            "gain": gain["value"],
            "gain_error": gain["error"],
            **{f"{name} ({offset['unit']})": offsets[name] for name in sorted(offsets, reverse=True)},
            f"offset_error ({offset['unit']})": offset["error"],
        }
        terminal.show("")
        tables.show([*columns], [[*map(str, row)] for row in zip(*columns.values(), strict=True)], True, 3)


def warn(result: Json, wording: Wording) -> None:
    """The warnings, and then why each sounding that failed did so."""
    is_alone = len(result.get("soundings", [])) == 1
    notices = [(each["code"], each["message"]) for each in result["warnings"] if each["code"] != "failed_sounding"]
    notices += [("missing", f"To invert it, give `{name}`.") for name in result.get("missing", [])]
    for code, message in notices:
        terminal.warn(code, wording.message(message.removeprefix("Sounding 0: ") if is_alone else message))
    for line in _failures(result, wording):
        terminal.complain(line)


def _failures(result: Json, wording: Wording) -> list[str]:
    lines = []
    for index, fit in enumerate(result.get("soundings", [])):
        if "errors" in fit:
            causes = " ".join(wording.fault(each["field"], each["message"]) for each in fit["errors"])
            name = f" ({fit['name']})" if "name" in fit else ""
            lines.append(f"Sounding {index}{name} failed. {causes}")
    if len(lines) > _MOST_FAILURES:
        lines[_MOST_FAILURES:] = [f"{len(lines) - _MOST_FAILURES} more failed. --output NAME.json has every cause."]
    return lines
