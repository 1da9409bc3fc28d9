"""The unit of a survey's readings, as a factor to that of its system."""

import re
import unicodedata

import numpy as np

from schemas.base import RefusalError
from schemas.numbers import Floats
from services.readers.tables.cells import quoted
from services.readers.tem.surveys.channel import Channel, Findings

_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
# By what follows the prefix: the quantity, and what has been divided out.
_BASES = {
    **dict.fromkeys(("v/am4", "v/m4a", "v/m4", "t/sam2"), ("voltage", "moment")),
    **dict.fromkeys(("v/am2", "v/m2a", "t/sa", "t/as"), ("voltage", "current")),
    **dict.fromkeys(("v/m2", "t/s"), ("voltage", None)),
    **dict.fromkeys(("t/am2", "t/m2", "vs/am4"), ("b", "moment")),
    "t/a": ("b", "current"),
    "t": ("b", None),
}
_EXAMPLES = "such as V/Am4, pV/Am4, V/Am2, nT/s or fT"
# No survey reads more than this for 1 A m^2, in V/m^2 or in T.
_LARGEST = {"voltage": 1e-3, "b": 1e-9}


def parse(text: str) -> tuple[float, str, str | None] | None:
    """The prefix's factor, the quantity, and what has been divided out."""
    plain = unicodedata.normalize("NFKC", text).lower().replace("\u03bc", "u").replace("db/dt", "")
    top, _, bottom = re.sub(r"[^a-z0-9/]", "", plain).partition("/")
    spelling = f"{top}/{bottom.replace('/', '')}".rstrip("/")
    for prefix, factor in _PREFIXES.items():
        if spelling.startswith(prefix) and (base := _BASES.get(spelling[len(prefix) :])):
            return factor, *base
    return None


def scale(channel: Channel, given: str | None, stated: str | None, data: Floats, found: Findings) -> tuple[float, str]:
    """The factor and its words: from the option, or the table, or the system's file."""
    own = None if channel.scales is None else channel.scales[str(channel.component)]
    if given is not None and parse(given) is None:
        raise RefusalError("unit", f"It is not known. Give one {_EXAMPLES}.")
    if unit := given or (stated if stated and parse(stated) else None):
        factor = _factor(channel, unit)
        others = {
            channel.file: own,
            "the table": _factor(channel, stated) if given and stated and parse(stated) else None,
        }
        for name, other in others.items():
            if other and not np.isclose(factor, abs(other), rtol=1e-3, atol=0):
                found.warn("unit", f"The readings were taken in {unit}, which is {factor / other:.4g} times {name}'s.")
        return factor, f"{unit}, as {'given' if given else 'the table says'}, brought to {_target(channel)}"
    if own is not None:
        if not own:
            raise RefusalError("components", f"There is no primary field along {channel.component}. Leave it out.")
        return own, channel.normalisation
    if stated or is_too_large(channel, data):
        fault = f"The unit {quoted(stated)} is not known." if stated else f"The readings are not in {_target(channel)}."
        found.ask("unit", f"{fault} Give unit, {_EXAMPLES}.")
    effect = "Another unit would scale every reading. If so, give unit."
    found.warn("assumed_unit", f"The table states no unit, and {_target(channel)} was taken. {effect}")
    return 1.0, channel.normalisation


def is_too_large(channel: Channel, data: Floats) -> bool:
    sizes = np.abs(data[np.isfinite(data)]) / (1 if channel.system.get("per") == "moment" else channel.area)
    return bool(len(sizes) and np.median(sizes) > _LARGEST[channel.system.get("quantity", "voltage")])


def _target(channel: Channel) -> str:
    names = ("T/A", "T/(A m2)") if channel.system.get("quantity") == "b" else ("V/(A m2)", "V/(A m4)")
    return names[channel.system.get("per") == "moment"]


def _factor(channel: Channel, unit: str) -> float:
    factor, quantity, per = parse(unit) or (1.0, "", None)
    if quantity != channel.system.get("quantity", "voltage"):
        fault = f"The readings are in {unit}, but the system from {channel.file} reads {_target(channel)}."
        raise RefusalError("unit", f"{fault} Correct the unit, or the system's quantity.")
    if per is None:
        return factor / channel.strength
    if per == channel.system.get("per", "current"):
        return factor
    return factor * channel.area if per == "moment" else factor / channel.area
