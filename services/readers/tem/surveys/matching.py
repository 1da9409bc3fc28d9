"""Which columns hold each channel's readings, errors and masks."""

import re
from dataclasses import dataclass, replace

import numpy as np

from schemas.base import RefusalError
from schemas.numbers import Bools, Ints
from schemas.tem_survey_files import SurveyOptions
from services.readers.tables.cells import quoted
from services.readers.tables.headers import name_of
from services.readers.tem.surveys.channel import Channel, Findings
from services.readers.tem.surveys.records import Array, Records

_ERROR = re.compile(r"std|stdev|err|(?<!plus)(?<!with)noise|sigma|uncert|relunc|deviation|sd$|^sd")
_MASK = re.compile("inuse")
_MODEL = re.compile("^(rho|resist|conduct|thk|thick|dep|sigmai)")
RELATIVE = re.compile("rerr|rel")


@dataclass(frozen=True)
class Source:
    """Where one channel's readings are."""

    channel: Channel
    gates: Ints
    """The channel's gate for each of its columns."""
    data: Array
    errors: Array | None = None
    mask: Array | None = None
    rows: Bools | None = None
    """Those that are this channel's, if not all are."""
    places: Ints | None = None
    """The same of each array's columns."""

    def columns(self, array: Array) -> list[int]:
        return array.columns if self.places is None else [array.columns[place] for place in self.places]


def is_standardised(array: Array) -> bool:
    """Tempest's readings come both raw and corrected to a standard height, pitch, roll and geometry (HPRG)."""
    return bool(re.search("(?<!non)hprg", array.name))


def named_arrays(records: Records, names: str, option: str) -> list[Array]:
    by_name = {each.name: each for each in records.arrays}
    for name in names.split(","):
        if name_of(name) not in by_name:
            raise RefusalError(option, f"No numbered columns are headed {quoted(name)}. {_offer(records)}")
    return [by_name[name_of(name)] for name in names.split(",")]


def _offer(records: Records) -> str:
    arrays = [f"{each.stem[:40]} ({len(each.columns)})" for each in records.arrays if len(each.columns) > 1]
    return f"The file has {', '.join(arrays[:20])}." if arrays else "Head each gate's column as in LM_1, LM_2."


def find_sources(records: Records, channels: list[Channel], options: SurveyOptions, findings: Findings) -> list[Source]:
    """By the option, or else by the arrays' lengths and names."""
    if options.data_columns is not None:
        return _given(named_arrays(records, options.data_columns, "data_columns"), channels)
    readings = [each for each in records.arrays if not any(kind.search(each.name) for kind in (_ERROR, _MASK, _MODEL))]
    sources: list[Source] = []
    for channel in channels:
        for axis in channel.component or options.components or "xz":
            free = [each for each in readings if all(each != source.data for source in sources)]
            if source := _best(replace(channel, component=axis), free, findings):
                sources.append(source)
    absent = [each for each in channels if all(each.number != source.channel.number for source in sources)]
    if absent:
        counts = " or ".join(f"channel {each.number}'s {len(each.gates)}" for each in absent)
        fault = f"No numbered columns suit {counts} gates. {_offer(records)}"
        if sources:
            findings.warn("unused_channel", f"{fault} The other channels were read.")
        else:
            findings.ask("data_columns", f"{fault} Give data_columns, or the system that measured these readings.")
    return sources


def _given(arrays: list[Array], channels: list[Channel]) -> list[Source]:
    """In the channels' order, if they are as many. Otherwise each goes to the first free channel that it suits."""
    sources: list[Source] = []
    for index, array in enumerate(arrays):
        taken = [(each.channel.number, each.channel.component) for each in sources]
        offered = [replace(each, component=each.component or _component(array) or "z") for each in channels]
        fitting = [
            each for each in offered if _gates(each, array) is not None and (each.number, each.component) not in taken
        ]
        fitting.sort(key=lambda each: (not _suits(each, array), each.number != index + 1))
        if not fitting or (gates := _gates(fitting[0], array)) is None:
            counts = [len(each.gates) for each in channels]
            fault = f"{quoted(array.stem)} has {len(array.columns)} columns, and the system has {counts} gates."
            raise RefusalError("data_columns", f"{fault} Name one array for each, with as many columns.")
        sources.append(Source(fitting[0], gates, array))
    return sources


def _best(channel: Channel, arrays: list[Array], findings: Findings) -> Source | None:
    fitting = [each for each in arrays if _gates(channel, each) is not None and _suits(channel, each)]
    if not fitting:
        return None
    best = min(fitting, key=lambda each: (not is_standardised(each), len(each.name)))
    if others := [
        each.stem[:40] for each in fitting if each != best and is_standardised(each) == is_standardised(best)
    ]:
        done = f"{quoted(best.stem)} was read for channel {channel.number}, though {', '.join(others[:6])} would suit."
        findings.warn("assumed_columns", f"{done} To choose, give data_columns.")
    gates = _gates(channel, best)
    assert gates is not None
    return Source(channel, gates, best)


def _gates(channel: Channel, array: Array) -> Ints | None:
    """A file has all of a channel's gates, or those in use."""
    if len(array.columns) == len(channel.gates):
        return np.arange(len(channel.gates))
    return np.flatnonzero(channel.in_use) if len(array.columns) == channel.in_use.sum() else None


def _component(array: Array) -> str | None:
    words = re.findall("[a-z]+", array.stem.lower())
    found = (re.fullmatch("(?:em|[lh]m|d?b|sf|bf|obs|data|dbdt)?([xyz])(?:dt|[lh]m|off|on|s)?", word) for word in words)
    return next((each[1] for each in found if each), None)


def _suits(channel: Channel, array: Array) -> bool:
    """Whether nothing in its name tells of another component, moment or channel."""
    moment = re.search("(?<![a-z])[xyz]?([lh]m)", array.stem.lower())
    number = re.search("ch([0-9]+)gt", array.name)
    if number:
        return int(number[1]) == channel.number
    is_other_moment = moment and channel.moment in ("lm", "hm") and moment[1] != channel.moment
    return (_component(array) or "z") == channel.component and not is_other_moment


def with_errors(records: Records, sources: list[Source], options: SurveyOptions) -> list[Source]:
    """Each with the arrays of its errors and its mask, which are named as its readings are, with a word more."""
    sources = [replace(each, mask=_companion(records, each.data, _MASK)) for each in sources]
    if options.error_columns is None:
        alone = len({each.data.name for each in sources}) == 1
        return [replace(each, errors=_companion(records, each.data, _ERROR, alone)) for each in sources]
    if options.error_columns == "none" or not sources:
        return sources
    arrays = named_arrays(records, options.error_columns, "error_columns")
    data = {each.data.name: each.data for each in sources}
    if [len(each.columns) for each in arrays] != [len(each.columns) for each in data.values()]:
        stems = ", ".join(each.stem[:40] for each in data.values())
        raise RefusalError("error_columns", f"Name an array for each of {stems}, in that order and as long.")
    errors = dict(zip(data, arrays, strict=True))
    return [replace(each, errors=errors[each.data.name]) for each in sources]


def _companion(records: Records, data: Array, kind: re.Pattern[str], alone: bool = False) -> Array | None:
    """Absolute errors go before relative ones. Those of the only array of readings need not repeat its name."""

    def core(name: str) -> str:
        return re.sub("stdev|std|relative|relunc|rerr|rel|abs|errors?|err|noise|sigma|sd|inuse|data|dbdt", "", name)

    found = [
        each
        for each in records.arrays
        if each != data and len(each.columns) == len(data.columns) and kind.search(each.name)
        if core(each.name) == core(data.name) or (alone and core(each.name) in ("", "uncertainty"))
    ]
    return min(found, key=lambda each: bool(RELATIVE.search(each.name)), default=None)
